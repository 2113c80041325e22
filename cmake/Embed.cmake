# Compiles the files of `directory` that match the patterns into `target`. They are then given by
# `std::string_view clearway::embedded::<name>(std::string_view path)`, which is empty for no file.
function(clearway_embed target name directory)
  list(TRANSFORM ARGN PREPEND ${directory}/)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(data "")
  set(lookups "")
  foreach(file ${files})
    cmake_path(RELATIVE_PATH file BASE_DIRECTORY ${directory} OUTPUT_VARIABLE path)
    string(MAKE_C_IDENTIFIER clearway_${name}_${path} symbol)
    string(CONFIGURE [[
asm(".pushsection .rodata\n"
    ".hidden @symbol@_begin, @symbol@_end\n"
    ".globl @symbol@_begin, @symbol@_end\n"
    "@symbol@_begin: .incbin \"@file@\"\n"
    "@symbol@_end: .byte 0\n"
    ".popsection");
extern "C" const char @symbol@_begin[], @symbol@_end[];
]] bytes @ONLY)
    string(APPEND data "${bytes}")
    string(APPEND lookups "  if (path == \"${path}\") return {${symbol}_begin, ${symbol}_end};\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded_${name}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>
@data@
namespace clearway::embedded {
std::string_view @name@(std::string_view path) {
@lookups@  return {};
}
}
]])
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS "${files}")
  target_sources(${target} PRIVATE ${source})
endfunction()
