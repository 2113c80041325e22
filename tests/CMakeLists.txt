clearway_use_compilers_libstdcxx()
if(CMAKE_CROSSCOMPILING)
  set(INSTALL_GTEST OFF)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()

# Brute force needs the optimiser; the tests themselves compile far quicker without.
add_library(clearway_test_support STATIC support/brute_force.cpp support/grids.cpp support/reference_upp.cpp
  support/swept_body.cpp support/swept_footprint.cpp)
target_include_directories(clearway_test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(clearway_test_support PUBLIC CLEARWAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(clearway_test_support PUBLIC clearway::core GTest::gtest_main)
clearway_unite(clearway_test_support)

function(clearway_test name)
  list(TRANSFORM ARGN APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE clearway_test_support)
  clearway_precompile(${name} <gtest/gtest.h>)
  clearway_unite(${name})
  # Two shards, which ctest can run in parallel.
  foreach(shard 0 1)
    add_test(NAME ${name}_${shard} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}_${shard} PROPERTIES
      ENVIRONMENT "GTEST_TOTAL_SHARDS=2;GTEST_SHARD_INDEX=${shard}")
  endforeach()
endfunction()

clearway_test(core_tests base geometry robot map collision cost search smoothing trajectory metrics planners
  scoring perception control simulation config ros)
if(NOT CLEARWAY_BASELINES)
  set_source_files_properties(planners/baselines_test.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()
target_link_libraries(core_tests PRIVATE clearway_nav2_without_ros)

if(CLEARWAY_TOOLS)
  find_package(octomap REQUIRED)
  clearway_test(tool_tests io bench peers)
  target_link_libraries(tool_tests PRIVATE clearway::bench octomap)
  # OctoMap's headers include <ciso646>, which has a #warning.
  target_compile_options(tool_tests PRIVATE -Wno-cpp)
  include(${PROJECT_SOURCE_DIR}/cmake/Ompl.cmake)
  if(TARGET clearway_ompl)
    target_compile_definitions(tool_tests PRIVATE CLEARWAY_WITH_OMPL)
    target_link_libraries(tool_tests PRIVATE clearway_ompl)
  endif()

  # All that ThreadSanitizer needs, and quicker to build.
  add_executable(threaded_tests EXCLUDE_FROM_ALL map/fields_test.cpp bench/bench_test.cpp)
  target_link_libraries(threaded_tests PRIVATE clearway_test_support clearway::bench)
  clearway_unite(threaded_tests)

  foreach(example 01_plan 02_car 03_replan 04_score 05_control 06_lidar own_planner)
    add_executable(example_${example} ../examples/cpp/${example}.cpp)
    target_link_libraries(example_${example} PRIVATE clearway::bench)
  endforeach()
endif()

if(CLEARWAY_FUZZERS)
  add_executable(clearway_fuzzer fuzz/parsers.cpp)
  target_include_directories(clearway_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_options(clearway_fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_libraries(clearway_fuzzer PRIVATE clearway::io)
endif()
