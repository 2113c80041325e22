#pragma once

/// The differences in behaviour between Humble, Jazzy and Lyrical. CMakeLists.txt defines the
/// macros from Nav2's version.
namespace clearway_nav2::distro {

#ifdef CLEARWAY_NAV2_HUMBLE
inline constexpr bool is_humble = true;
#else
inline constexpr bool is_humble = false;
#endif
#ifdef CLEARWAY_NAV2_LYRICAL
inline constexpr bool is_lyrical = true;
#else
inline constexpr bool is_lyrical = false;
#endif

/// Whether controller_server calls reset() at the end of a task.
inline constexpr bool resets_controller = !is_humble;
/// Whether controller_server ends a task with InvalidPath, from which the stock tree does not
/// recover, once the path's nearest pose is outside the local costmap.
inline constexpr bool requires_path_in_costmap = is_lyrical;
/// Whether a costmap layer resolves a relative topic in the parent of the costmap's namespace.
inline constexpr bool layers_use_parent_namespace = is_lyrical;
/// Whether the control loop sleeps on the simulated clock under use_sim_time.
inline constexpr bool loop_uses_sim_time = is_lyrical;

}  // namespace clearway_nav2::distro
