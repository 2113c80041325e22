#pragma once

#include "cli/view/cancellable_lock.hpp"
#include "cli/view/scenes.hpp"
#include "cli/view/server.hpp"
#include "cli/view/traffic.hpp"

namespace clearway::cli::view {

/// Handles the page's requests for one map. Files are read only in the constructor.
class Session {
 public:
  explicit Session(const Options& options);

  /// A RequestHandler. Every endpoint except "about" and "scene" requires `scene` in `body`.
  Response handle_request(const std::string& endpoint, const Value& body);

 private:
  /// A mutex, and the planners whose scratch memory is reused under it.
  struct Worker {
    /// Whether it serves requests during a drag, which omit the slow metrics.
    bool is_live = false;
    CancellableMutex mutex{};
    std::int64_t scene = 0;
    std::map<std::string, Planner> planners{};
  };

  /// The request of `options`, among the moving obstacles of --moving and of `body`.
  [[nodiscard]] Request make_request(const Scene& scene, const Options& options, const Value& body,
                                     const CancellableMutex::Lock& lock) const;
  /// Simulates the drive of `options`. `recording` may be null.
  [[nodiscard]] Drive run_drive(const Scene& scene, const Options& options, const Value& body,
                                const CancellableMutex::Lock& lock,
                                LidarRecording* recording) const;
  /// Plans `options` on `worker`.
  Result run_planner(Worker& worker, const Scene& scene, const Options& options, const Value& body,
                     const CancellableMutex::Lock& lock) const;
  Record create_scene(const Value& body);
  Record plan(const Scene& scene, const Value& body, Worker& worker);
  Record drive_with_lidar(const Scene& scene, const Value& body);
  Record plan_stages(const Scene& scene, const Value& body);
  Record compute_front(const Scene& scene, const Value& body);
  Record score_recorded_path(const Scene& scene, const Value& body);
  std::string export_path(const Scene& scene, const Value& body);

  OpenedMap opened_map_;
  Scenes scenes_;
  ViewTraffic traffic_;
  std::vector<LoadedPath> paths_;
  std::string metadata_json_;
  CancellableMutex scene_mutex_;
  Worker live_{.is_live = true};
  Worker details_;
  Worker download_;
};

}  // namespace clearway::cli::view
