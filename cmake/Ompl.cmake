# Defines the target clearway_ompl if OMPL is installed. It is a peer in the tests and benchmarks.
# OMPL's own CMake package asks for Boost libraries that differ from system to system.
find_library(OMPL_LIBRARY ompl)
find_path(OMPL_INCLUDE_DIR ompl/config.h PATH_SUFFIXES ompl-1.5 ompl-1.6 ompl-1.7 ompl-2.0)
if(OMPL_LIBRARY AND OMPL_INCLUDE_DIR)
  find_package(Eigen3 REQUIRED)
  add_library(clearway_ompl INTERFACE IMPORTED)
  target_include_directories(clearway_ompl INTERFACE ${OMPL_INCLUDE_DIR})
  target_link_libraries(clearway_ompl INTERFACE ${OMPL_LIBRARY} Eigen3::Eigen)
endif()
