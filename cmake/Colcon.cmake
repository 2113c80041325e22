# colcon takes the top of a checkout for the package, and passes it no option of ours. It is known
# by the mark that it leaves beside each package's build directory.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR AND EXISTS ${CMAKE_BINARY_DIR}/../.built_by)
  get_filename_component(colcon_package ${CMAKE_BINARY_DIR} NAME)
  if(NOT colcon_package STREQUAL "clearway_nav2")
    message(FATAL_ERROR "colcon has not read package.xml, so Nav2 would not find the plugin. "
      "Install colcon's ROS extension (python3-colcon-ros), then build again.")
  endif()
  set(CLEARWAY_NAV2 ON)
endif()
