execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "nanobind is missing. Run:\n  ${Python_EXECUTABLE} -m pip install nanobind\n")
endif()

# The warnings are for our code, not for nanobind's own sources.
get_directory_property(project_options COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
nanobind_add_module(_core NB_SUPPRESS_WARNINGS
  binding/bench.cpp binding/control.cpp binding/convert.cpp binding/map.cpp binding/map_files.cpp
  binding/module.cpp binding/paths.cpp binding/planning.cpp binding/traffic.cpp
  binding/trajectories.cpp binding/wording.cpp)
clearway_unite(_core)
target_compile_options(_core PRIVATE ${project_options})
target_compile_definitions(_core PRIVATE CLEARWAY_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE clearway::bench)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION clearway)
  install(TARGETS clearway_cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  # PYTHONPATH=build/python then gives the package without installing it.
  set(package ${CMAKE_CURRENT_BINARY_DIR}/clearway)
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
  file(MAKE_DIRECTORY ${package})
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/clearway clearway/*.py)
  foreach(module ${modules})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/clearway/${module} ${package}/${module} SYMBOLIC)
  endforeach()
endif()
