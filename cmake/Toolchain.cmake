# The language standard, the compiler's options, and how binaries get GCC 16's libstdc++.
include(${CMAKE_CURRENT_LIST_DIR}/RequireCompiler.cmake)

set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# Fused multiply-add would break ties differently on ARM64 than on x86-64.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # On Intel's Skylake family, a jump across a 32-byte boundary slows a search's inner loop by 5 to 10%.
  add_compile_options(-Wa,-mbranches-within-32B-boundaries)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 16)
  set(CLEARWAY_STATIC_LIBSTDCXX ON CACHE INTERNAL "")
  # std::format converts 16-bit floats, with functions that an older libgcc_s lacks. libgcc.a has them.
  string(APPEND CMAKE_CXX_STANDARD_LIBRARIES " -lgcc")
endif()

# GCC 16's binaries need GLIBCXX_3.4.35, which the system's libstdc++ may lack. So each binary that
# is installed links its own copy, and does not export it to libraries that use the system's.
function(clearway_link_static_libstdcxx target)
  if(CLEARWAY_STATIC_LIBSTDCXX)
    target_link_options(${target} PRIVATE -static-libstdc++ LINKER:--exclude-libs,libstdc++.a)
  endif()
endfunction()

# Tests and benchmarks pass streams to other C++ libraries, so they share the compiler's copy.
function(clearway_use_compilers_libstdcxx)
  find_library(CLEARWAY_LIBSTDCXX stdc++ PATHS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES}
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(REAL_PATH ${CLEARWAY_LIBSTDCXX} library)
  cmake_path(GET library PARENT_PATH directory)
  get_directory_property(options LINK_OPTIONS)
  if(NOT LINKER:-rpath,${directory} IN_LIST options)
    add_link_options(LINKER:-rpath,${directory})
  endif()
endfunction()
# So do Clang's builds, whose sanitizers intercept the shared library's functions.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  clearway_use_compilers_libstdcxx()
endif()
