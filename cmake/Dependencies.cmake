# Finds every dependency before it reports an error, so that one command installs all that is missing.
set(missing_packages "")

macro(clearway_require found package)
  if(NOT ${found})
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# clearway_find(PACKAGE DEBIAN_PACKAGE TARGET...) sets PACKAGE_target to the first target that the
# package defines. Their names differ between versions and between package managers.
macro(clearway_find name debian_package)
  find_package(${name} QUIET)
  set(${name}_target "")
  foreach(target ${ARGN})
    if(NOT ${name}_target AND TARGET ${target})
      set(${name}_target ${target})
    endif()
  endforeach()
  clearway_require(${name}_target ${debian_package})
endmacro()

# The same for a library that is not only headers. Ours are static, so their users link it too.
set(linked_packages Threads)
macro(clearway_find_linked name)
  clearway_find(${ARGV})
  list(APPEND linked_packages ${name})
endmacro()

if(CLEARWAY_TOOLS AND NOT CLEARWAY_BASELINES)
  message(FATAL_ERROR "CLEARWAY_TOOLS needs CLEARWAY_BASELINES")
endif()

find_package(Threads REQUIRED)
if(CLEARWAY_BASELINES)
  clearway_find_linked(Qhull libqhull-dev Qhull::qhull_r Qhull::qhullstatic_r)
  clearway_find(nanoflann libnanoflann-dev nanoflann::nanoflann)
endif()
if(CLEARWAY_TOOLS OR CLEARWAY_NAV2 OR CLEARWAY_NAV2_WITHOUT_ROS)
  clearway_find(nlohmann_json nlohmann-json3-dev nlohmann_json::nlohmann_json)
endif()
if(CLEARWAY_TOOLS)
  clearway_find(CLI11 libcli11-dev CLI11::CLI11)
  clearway_find_linked(yaml-cpp libyaml-cpp-dev yaml-cpp::yaml-cpp yaml-cpp)
  clearway_find_linked(PNG libpng-dev PNG::PNG)
  clearway_find_linked(JPEG libjpeg-dev JPEG::JPEG)
  clearway_find_linked(TIFF libtiff-dev TIFF::TIFF)
  clearway_find_linked(liblzf liblzf-dev liblzf::liblzf)
  clearway_find_linked(SQLite3 libsqlite3-dev SQLite3::SQLite3)
  clearway_find(ZLIB zlib1g-dev ZLIB::ZLIB)
  clearway_find(Boost libboost-dev Boost::headers)
  # stb has no CMake package of its own, and only one header is needed.
  find_path(STB_INCLUDE_DIR stb_truetype.h PATH_SUFFIXES stb)
  clearway_require(STB_INCLUDE_DIR libstb-dev)
  find_file(FONT_FILE DejaVuSans.ttf PATHS /usr/share/fonts
    PATH_SUFFIXES truetype/dejavu dejavu-sans-fonts dejavu TTF)
  clearway_require(FONT_FILE fonts-dejavu-core)
endif()
if(CLEARWAY_PYTHON)
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
  clearway_require(Python_FOUND python3-dev)
endif()

if(missing_packages)
  list(REMOVE_DUPLICATES missing_packages)
  list(JOIN missing_packages " " packages)
  message(FATAL_ERROR "Build dependencies are missing. On Debian or Ubuntu, run:\n"
    "  sudo apt-get install ${packages}\n")
endif()
