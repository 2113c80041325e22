cmake_minimum_required(VERSION 4.4)
project(clearway_examples LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# The programs then run where the system's libstdc++ and libgcc_s are older than GCC 16's.
add_link_options(-static-libstdc++ LINKER:--exclude-libs,libstdc++.a)
string(APPEND CMAKE_CXX_STANDARD_LIBRARIES " -lgcc")

find_package(clearway REQUIRED)

foreach(example 01_plan 02_car 03_replan 04_score 05_control 06_lidar)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE clearway::io)
endforeach()

add_executable(own_planner own_planner.cpp)
target_link_libraries(own_planner PRIVATE clearway::bench)
