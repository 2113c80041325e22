# Rejects a CMake that is too old, and says how to get a newer one. It runs before
# cmake_minimum_required(), whose own message does not, and also as a script (cmake -P).
if(CLEARWAY_NAV2)
  # A Nav2 plugin builds with its ROS distribution's own tools.
  set(CLEARWAY_ROS_TOOLCHAIN ON)
endif()
if(CLEARWAY_ROS_TOOLCHAIN)
  set(clearway_min_cmake_version 3.28)
else()
  set(clearway_min_cmake_version 4.4)
endif()
if(CMAKE_VERSION VERSION_LESS clearway_min_cmake_version)
  message(FATAL_ERROR "Clearway needs CMake ${clearway_min_cmake_version} or later, but "
    "${CMAKE_COMMAND} is version ${CMAKE_VERSION}. One way to get it:\n"
    "  pipx install cmake\n")
endif()
