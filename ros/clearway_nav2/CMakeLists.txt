# The directory may be reached through a link in a workspace.
file(REAL_PATH CMakeLists.txt this_file)
cmake_path(GET this_file PARENT_PATH this_directory)
set(CLEARWAY_NAV2 ON)
include(${this_directory}/../../cmake/RequireCMake.cmake)
cmake_minimum_required(VERSION 3.28...4.4)
project(clearway_nav2 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()

# When this directory is built on its own, it brings the core in.
if(NOT TARGET clearway::core)
  add_subdirectory(${this_directory}/../.. core EXCLUDE_FROM_ALL)
  include(${this_directory}/../../cmake/Toolchain.cmake)
endif()

find_package(ament_cmake QUIET)
if(NOT ament_cmake_FOUND)
  message(FATAL_ERROR "The Nav2 plugin needs ROS 2. Source its setup.bash, then build again.")
endif()
foreach(package ament_index_cpp lifecycle_msgs nav2_core nav2_costmap_2d nav2_map_server
    nav2_msgs nav_msgs pluginlib rclcpp rclcpp_action rclcpp_lifecycle rosgraph_msgs sensor_msgs
    std_msgs std_srvs tf2_msgs tf2_ros visualization_msgs)
  find_package(${package} REQUIRED)
endforeach()

# Only from Kilted on does every Nav2 package export CMake targets.
function(depend_on target)
  foreach(package ${ARGN})
    if(${package}_TARGETS)
      target_link_libraries(${target} PUBLIC ${${package}_TARGETS})
    else()
      target_include_directories(${target} SYSTEM PUBLIC ${${package}_INCLUDE_DIRS})
      target_link_libraries(${target} PUBLIC ${${package}_LIBRARIES})
    endif()
  endforeach()
endfunction()

# All that needs no ROS.
file(GLOB costmap_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(costmap_planning STATIC ${costmap_sources})
set_target_properties(costmap_planning PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(costmap_planning PUBLIC include)
target_link_libraries(costmap_planning PUBLIC clearway::core)

add_library(clearway_nav2 SHARED src/node/controller_listener.cpp src/node/costmap_reader.cpp
  src/node/detection_queue.cpp src/node/filter_listener.cpp src/node/parameters.cpp
  src/node/planner_parameters.cpp src/node/planner_plugin.cpp src/node/rule_announcement.cpp
  src/node/stage_markers.cpp src/node/zone_markers.cpp src/node/zone_source.cpp)
target_link_libraries(clearway_nav2 PRIVATE costmap_planning clearway::zone_reader)
ament_package_xml()
target_compile_definitions(clearway_nav2 PRIVATE CLEARWAY_VERSION="${clearway_nav2_VERSION}")
depend_on(clearway_nav2 nav2_core nav2_costmap_2d nav2_msgs nav_msgs pluginlib rclcpp rclcpp_lifecycle
  std_msgs tf2_ros visualization_msgs)
pluginlib_export_plugin_description_file(nav2_core plugin.xml)
install(TARGETS clearway_nav2 LIBRARY DESTINATION lib)

add_library(server_harness STATIC tools/ros_session.cpp tools/server_harness.cpp)
target_include_directories(server_harness PUBLIC tools)
depend_on(server_harness ament_index_cpp lifecycle_msgs nav2_msgs nav_msgs rclcpp rclcpp_action tf2_ros)
add_executable(ask_planner tools/ask_planner.cpp)
target_link_libraries(ask_planner PRIVATE server_harness)
depend_on(ask_planner nav2_map_server)
set(programs lib/${PROJECT_NAME})
install(TARGETS ask_planner RUNTIME DESTINATION ${programs})
install(PROGRAMS tools/compare_planners.py DESTINATION ${programs} RENAME compare_planners)
install(DIRECTORY tools/comparison DESTINATION ${programs} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY params DESTINATION share/${PROJECT_NAME})

# Lyrical's controller_server, which came with this package, has another loop and other interfaces.
find_package(nav2_ros_common QUIET)
if(NOT nav2_ros_common_FOUND)
  target_sources(clearway_nav2 PRIVATE src/node/controller_parameters.cpp src/node/controller_plugin.cpp
    src/node/progress_checker_plugin.cpp src/node/rule_listener.cpp src/node/traffic_listener.cpp)
  pluginlib_export_plugin_description_file(nav2_core controller_plugins.xml)
  find_package(vision_msgs QUIET)
  if(vision_msgs_FOUND)
    target_compile_definitions(clearway_nav2 PRIVATE CLEARWAY_WITH_VISION_MSGS)
    depend_on(clearway_nav2 vision_msgs)
  endif()

  add_library(clearway_lockstep SHARED tools/lockstep.cpp tools/timed_controller.cpp)
  target_include_directories(clearway_lockstep PRIVATE src)
  depend_on(clearway_lockstep nav2_core nav2_costmap_2d pluginlib rclcpp rclcpp_lifecycle std_msgs std_srvs
    tf2_ros)
  pluginlib_export_plugin_description_file(nav2_core tools/lockstep_checker.xml)
  pluginlib_export_plugin_description_file(nav2_costmap_2d tools/lockstep_layer.xml)
  add_library(simulation STATIC tools/simulation.cpp tools/world/navigation_goals.cpp tools/world/random_boxes.cpp)
  target_link_libraries(simulation PUBLIC costmap_planning server_harness)
  depend_on(simulation rosgraph_msgs sensor_msgs std_msgs std_srvs tf2_msgs)
  add_executable(drive_robot tools/drive_robot.cpp tools/navigator.cpp tools/tree_navigator.cpp)
  target_link_libraries(drive_robot PRIVATE simulation)
  depend_on(drive_robot nav2_map_server)
  install(TARGETS clearway_lockstep drive_robot LIBRARY DESTINATION lib RUNTIME DESTINATION ${programs})
endif()

if(BUILD_TESTING)
  find_package(GTest REQUIRED)
  function(server_test name library)
    add_executable(${name} test/${name}.cpp)
    target_link_libraries(${name} PRIVATE ${library} GTest::gtest_main)
    set(results ${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/${name}.gtest.xml)
    ament_add_test(${name} COMMAND $<TARGET_FILE:${name}> --gtest_output=xml:${results}
      RESULT_FILE ${results} TIMEOUT 300)
  endfunction()
  server_test(planner_server_test server_harness)
  depend_on(planner_server_test std_msgs visualization_msgs)
  if(TARGET drive_robot)
    server_test(controller_server_test simulation)
    if(vision_msgs_FOUND)
      target_compile_definitions(controller_server_test PRIVATE CLEARWAY_WITH_VISION_MSGS)
      depend_on(controller_server_test vision_msgs)
    endif()
    find_package(Python3 REQUIRED COMPONENTS Interpreter)
    ament_add_test(drive_test
      COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test/drive_test.py
      ENV PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/tools DRIVE_ROBOT=$<TARGET_FILE:drive_robot>
      GENERATE_RESULT_FOR_RETURN_CODE_ZERO TIMEOUT 600)
  endif()
endif()

get_directory_property(targets BUILDSYSTEM_TARGETS)
foreach(target ${targets})
  get_target_property(type ${target} TYPE)
  if(type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|STATIC_LIBRARY)$")
    clearway_unite(${target})
  endif()
  if(type MATCHES "^(EXECUTABLE|SHARED_LIBRARY)$")
    clearway_link_static_libstdcxx(${target})
  endif()
endforeach()

ament_package()
