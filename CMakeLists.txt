include(cmake/Colcon.cmake)
include(cmake/RequireCMake.cmake)
if(CLEARWAY_NAV2 OR CLEARWAY_ROS_TOOLCHAIN)
  # A Nav2 plugin builds with its ROS distribution's own tools.
  cmake_minimum_required(VERSION 3.28...4.4)
else()
  cmake_minimum_required(VERSION 4.4)
endif()

project(clearway VERSION 0.12.0 LANGUAGES CXX
  DESCRIPTION "Short robot paths that keep clear of obstacles")

option(CLEARWAY_BASELINES "All of the paper's baseline planners (need Qhull and nanoflann)" ON)
option(CLEARWAY_TOOLS "File formats, pictures, the bench and the command" ON)
option(CLEARWAY_TESTS "The tests" OFF)
option(CLEARWAY_BENCHMARKS "The speed benchmarks" OFF)
option(CLEARWAY_FUZZERS "libFuzzer targets (need Clang)" OFF)
option(CLEARWAY_PYTHON "The Python extension module" OFF)
option(CLEARWAY_NAV2 "The Nav2 plugin, with the core alone (needs ROS 2)" OFF)
option(CLEARWAY_ROS_TOOLCHAIN "The core alone, with the older tools that CLEARWAY_NAV2 accepts" OFF)
option(CLEARWAY_UNITY "Compile each directory as one file: faster once, slower after a small change" ON)
option(CLEARWAY_CCACHE "Compile through ccache, if it is installed" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Toolchain.cmake)
include(cmake/Ccache.cmake)
if(CLEARWAY_NAV2 OR CLEARWAY_ROS_TOOLCHAIN)
  set(CLEARWAY_TOOLS OFF)
  set(CLEARWAY_BASELINES OFF)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()

# Parsing the standard headers would otherwise take a third of the build.
function(clearway_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <cmath> <filesystem>
    <expected> <format> <functional> <map> <memory> <optional> <ranges> <span>
    <string> <variant> <vector> ${ARGN})
endfunction()

# With CLEARWAY_UNITY, each directory of a target is compiled as one file, in about half the time.
function(clearway_unite target)
  if(NOT CLEARWAY_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # g++ takes an included source for a header, whose types may not use private ones.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source NORMALIZE OUTPUT_VARIABLE directory)
    cmake_path(REMOVE_FILENAME directory)
    cmake_path(RELATIVE_PATH directory BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${directory} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)
add_subdirectory(src)

if(CLEARWAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CLEARWAY_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
if(CLEARWAY_PYTHON)
  add_subdirectory(python)
endif()
if(PROJECT_IS_TOP_LEVEL AND CLEARWAY_NAV2)
  include(CTest)
  add_subdirectory(ros/clearway_nav2)
elseif(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
