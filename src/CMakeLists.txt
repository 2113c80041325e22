function(clearway_library name)
  add_library(clearway_${name} STATIC ${ARGN})
  add_library(clearway::${name} ALIAS clearway_${name})
  set_target_properties(clearway_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_features(clearway_${name} PUBLIC cxx_std_23)
  target_include_directories(clearway_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  clearway_precompile(clearway_${name})
  clearway_unite(clearway_${name})
endfunction()

# The public headers of a library: those that match the patterns in include/clearway.
function(clearway_headers name)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/include/clearway/)
  file(GLOB headers CONFIGURE_DEPENDS ${ARGN})
  target_sources(clearway_${name} PUBLIC FILE_SET HEADERS BASE_DIRS ${PROJECT_SOURCE_DIR}/include
    FILES ${headers})
endfunction()

# A level below -O3 compiles faster: -O1, in half the time, is for a target
# with no inner loop.
function(clearway_limit_optimisation target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
endfunction()

function(clearway_sources variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

set(core_layers base geometry robot map collision cost search smoothing trajectory metrics planners scoring
  perception control simulation config)
list(TRANSFORM core_layers APPEND /*.cpp OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ${patterns})
list(FILTER core_sources EXCLUDE REGEX "/kernels_avx[0-9]+\\.cpp$")
if(NOT CLEARWAY_BASELINES)
  # fs and sdf-astar need no library, so the Nav2 plugin has them too.
  list(FILTER core_sources EXCLUDE REGEX "/baselines/(opt_astar|rrt|voronoi[a-z_]*)\\.cpp$")
endif()
clearway_library(core ${core_sources})
list(TRANSFORM core_layers APPEND /* OUTPUT_VARIABLE patterns)
clearway_headers(core core.hpp grid/random.hpp ${patterns})
target_link_libraries(clearway_core PUBLIC Threads::Threads)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Only these two files use wider instructions, and only after a check at run time.
  target_sources(clearway_core PRIVATE map/simd/kernels_avx2.cpp map/simd/kernels_avx512.cpp)
  set_source_files_properties(map/simd/kernels_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2
    SKIP_PRECOMPILE_HEADERS ON)
  set_source_files_properties(map/simd/kernels_avx512.cpp PROPERTIES COMPILE_OPTIONS -mavx512f
    SKIP_PRECOMPILE_HEADERS ON)
endif()
if(CLEARWAY_BASELINES)
  target_compile_definitions(clearway_core PRIVATE CLEARWAY_WITH_BASELINES)
  target_link_libraries(clearway_core PRIVATE ${Qhull_target} $<BUILD_INTERFACE:${nanoflann_target}>)
endif()

if(CLEARWAY_NAV2 OR CLEARWAY_NAV2_WITHOUT_ROS)
  # The plugin's only file format. Nav2 needs this JSON library too.
  clearway_library(zone_reader io/file.cpp io/json.cpp io/text.cpp io/value.cpp io/zone_file.cpp)
  target_link_libraries(clearway_zone_reader PUBLIC clearway::core PRIVATE ${nlohmann_json_target})
endif()

if(NOT CLEARWAY_TOOLS)
  return()
endif()

clearway_sources(io_sources io io/clouds io/ground io/images io/maps io/robots io/tables
  io/voxelisation render)
clearway_library(io ${io_sources})
clearway_headers(io io/* render/*)
clearway_limit_optimisation(clearway_io -O2)
cmake_path(GET FONT_FILE PARENT_PATH font_directory)
clearway_embed(clearway_io font ${font_directory} DejaVuSans.ttf)
target_include_directories(clearway_io SYSTEM PRIVATE ${STB_INCLUDE_DIR})
target_link_libraries(clearway_io
  PUBLIC clearway::core
  PRIVATE ${Qhull_target} ${yaml-cpp_target} ${PNG_target} ${JPEG_target} ${TIFF_target}
    ${liblzf_target} ICU::uc
    $<BUILD_INTERFACE:${nanoflann_target}> $<BUILD_INTERFACE:${nlohmann_json_target}>)

if(CLEARWAY_FUZZERS)
  target_compile_options(clearway_io PRIVATE -fsanitize=fuzzer-no-link)
endif()

clearway_sources(bench_sources bench)
clearway_library(bench ${bench_sources})
clearway_headers(bench bench/*)
clearway_limit_optimisation(clearway_bench -O1)
clearway_embed(clearway_bench report_file ${CMAKE_CURRENT_SOURCE_DIR}/web drawing.js report/*)
target_compile_definitions(clearway_bench PRIVATE CLEARWAY_VERSION="${PROJECT_VERSION}")
target_link_libraries(clearway_bench PUBLIC clearway::io PRIVATE ${SQLite3_target})

clearway_sources(cli_sources cli cli/view)
add_executable(clearway_cli ${cli_sources})
set_target_properties(clearway_cli PROPERTIES
  OUTPUT_NAME clearway RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(clearway_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(clearway_cli PRIVATE CLEARWAY_VERSION="${PROJECT_VERSION}")
clearway_precompile(clearway_cli)
clearway_unite(clearway_cli)
clearway_limit_optimisation(clearway_cli -O1)
clearway_link_static_libstdcxx(clearway_cli)
clearway_embed(clearway_cli view_file ${CMAKE_CURRENT_SOURCE_DIR}/web drawing.js view/*)
clearway_embed(clearway_cli example_file ${PROJECT_SOURCE_DIR}/examples warehouse.png warehouse.yaml)
target_link_libraries(clearway_cli PRIVATE clearway::bench ${Boost_target} ${CLI11_target} ${ZLIB_target})
