clearway_use_compilers_libstdcxx()
find_package(benchmark REQUIRED)
find_package(ompl REQUIRED)
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)
find_library(OPENCV_IMGPROC opencv_imgproc REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(clearway_benchmarks ${sources})
target_include_directories(clearway_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/src)
target_include_directories(clearway_benchmarks SYSTEM PRIVATE ${OPENCV_INCLUDE_DIR}
  ${OMPL_INCLUDE_DIRS})
target_compile_definitions(clearway_benchmarks PRIVATE CLEARWAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(clearway_benchmarks PRIVATE
  clearway::bench Boost::headers benchmark::benchmark ${OPENCV_IMGPROC} ${OPENCV_CORE} ${OMPL_LIBRARIES})
