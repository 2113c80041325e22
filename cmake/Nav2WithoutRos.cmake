# The part of the Nav2 package that needs no ROS, for the tests and to try a compiler.
set(nav2_package ${PROJECT_SOURCE_DIR}/ros/clearway_nav2)
file(GLOB nav2_sources CONFIGURE_DEPENDS ${nav2_package}/src/*.cpp ${nav2_package}/tools/world/*.cpp)
add_library(clearway_nav2_without_ros STATIC ${nav2_sources})
target_include_directories(clearway_nav2_without_ros PUBLIC ${nav2_package}/include ${nav2_package}/tools)
target_compile_options(clearway_nav2_without_ros PRIVATE -O0)
target_link_libraries(clearway_nav2_without_ros PUBLIC clearway::core)
clearway_unite(clearway_nav2_without_ros)
