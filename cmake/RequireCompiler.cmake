# Rejects a C++ compiler that is too old, and says how to get a newer one.
if(CLEARWAY_ROS_TOOLCHAIN)
  set(clearway_min_gcc_version 13)
else()
  set(clearway_min_gcc_version 16)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  string(REGEX MATCH "^[0-9]+" clearway_gcc_version ${CMAKE_CXX_COMPILER_VERSION})
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  # Clang is accepted with that GCC's standard library.
  execute_process(COMMAND sh -c "echo '#include <version>' | \"$0\" ${CMAKE_CXX_FLAGS} -xc++ -E -dM -"
    ${CMAKE_CXX_COMPILER} OUTPUT_VARIABLE clearway_macros)
  string(REGEX MATCH "_GLIBCXX_RELEASE ([0-9]+)" clearway_macros "${clearway_macros}")
  set(clearway_gcc_version ${CMAKE_MATCH_1})
endif()
if(NOT clearway_gcc_version GREATER_EQUAL clearway_min_gcc_version)
  message(FATAL_ERROR "Clearway needs GCC ${clearway_min_gcc_version} or later, or Clang 22 with that "
    "GCC's libstdc++, but ${CMAKE_CXX_COMPILER} is ${CMAKE_CXX_COMPILER_ID} "
    "${CMAKE_CXX_COMPILER_VERSION}. One way to get it:\n"
    "  micromamba create -p ~/gcc16 -c conda-forge gxx_impl_linux-64=16\n"
    "  export CXX=\"$HOME/gcc16/bin/x86_64-conda-linux-gnu-g++ --sysroot=/\"\n"
    "Then delete ${CMAKE_BINARY_DIR}/CMakeCache.txt, and build again.\n")
endif()
