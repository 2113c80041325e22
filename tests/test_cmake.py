"""The ways in which users configure the build. Nothing here is compiled."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from command import ROOT, write

PLUGIN = ROOT / "ros/clearway_nav2"
ROS_PACKAGES = (
    "ament_index_cpp lifecycle_msgs nav2_core nav2_costmap_2d nav2_map_server nav2_msgs nav_msgs "
    "pluginlib rclcpp rclcpp_action rclcpp_lifecycle rosgraph_msgs sensor_msgs std_msgs std_srvs "
    "tf2_msgs tf2_ros visualization_msgs"
)
AMENT = """
function(pluginlib_export_plugin_description_file)
endfunction()
function(ament_add_test name)
  add_test(NAME ${name} COMMAND ${name})
endfunction()
function(ament_package_xml)
endfunction()
function(ament_package)
  message(STATUS "packaged ${PROJECT_NAME}")
endfunction()
"""


def run_configure(source, *options, build_directory="build"):
    """Runs CMake without the prefix paths of a sourced ROS installation."""
    command = ["cmake", "-G", "Ninja", "-S", source, "-B", build_directory, *options]
    command += [f"-DCMAKE_PREFIX_PATH={Path('prefix').absolute()}"]
    environment = {k: v for k, v in os.environ.items() if not k.endswith("PREFIX_PATH")}
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)


def write_package(name, script=""):
    write(f"prefix/share/{name}/cmake/{name}Config.cmake", script)


@pytest.mark.parametrize("source", [ROOT, PLUGIN], ids=["a clone", "a link to the plugin"])
def test_colcon_configures_the_plugin_once(source):
    write_package("ament_cmake", AMENT)
    for name in ROS_PACKAGES.split():
        write_package(name)
    Path("link").symlink_to(source)
    write("build/.built_by", "colcon\n")
    process = run_configure(Path("link").absolute(), build_directory="build/clearway_nav2")
    assert process.returncode == 0, process.stderr
    assert process.stdout.count("packaged clearway_nav2") == 1
    rules = Path("build/clearway_nav2/build.ninja").read_text()
    assert "libclearway_nav2.so" in rules
    assert "clearway_io" not in rules
    if source == ROOT:
        test_listing = subprocess.getoutput("ctest --test-dir build/clearway_nav2 -N")
        assert "planner_server_test" in test_listing
        assert "drive_test" in test_listing


def test_colcon_without_its_ros_extension_is_an_error():
    write("build/.built_by", "colcon\n")
    process = run_configure(ROOT, build_directory="build/clearway")
    assert process.returncode != 0
    assert "python3-colcon-ros" in process.stderr


@pytest.mark.parametrize("enabled", ["ON", "OFF"])
def test_ccache_is_used_where_it_is_installed(enabled):
    ccache = write("prefix/bin/ccache", '#!/bin/sh\nexec "$@"\n')
    ccache.chmod(0o755)
    process = run_configure(ROOT, f"-DCLEARWAY_CCACHE={enabled}")
    assert process.returncode == 0, process.stderr
    rules = "".join(file.read_text() for file in Path("build").rglob("*.ninja"))
    assert (str(ccache.absolute()) in rules) == (enabled == "ON")


def test_the_plugin_without_ros_is_an_error():
    process = run_configure(
        ROOT, "-DCLEARWAY_NAV2=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_ament_cmake=ON"
    )
    assert "needs ROS 2" in process.stderr


def test_dependencies_come_from_the_packages_of_a_prefix():
    targets = {
        "CLI11": "CLI11::CLI11",
        "nanoflann": "nanoflann::nanoflann",
        "nlohmann_json": "nlohmann_json::nlohmann_json",
        "Qhull": "Qhull::qhullstatic_r",
        "yaml-cpp": "yaml-cpp::yaml-cpp",
    }
    for name, target in targets.items():
        write_package(
            name,
            f"add_library({target} INTERFACE IMPORTED)\n"
            f"target_compile_options({target} INTERFACE -DOWN={name})\n",
        )
    process = run_configure(ROOT)
    assert process.returncode == 0, process.stderr
    rules = Path("build/build.ninja").read_text()
    assert [name for name in targets if f"-DOWN={name}" not in rules] == []


def test_an_old_compiler_gets_one_message():
    compiler = write(
        "old-g++", f'#!/bin/sh\nexec {shutil.which("c++")} -U__GNUC__ -D__GNUC__=12 "$@"\n'
    )
    compiler.chmod(0o755)
    process = run_configure(ROOT, f"-DCMAKE_CXX_COMPILER={compiler.absolute()}")
    assert process.stderr.count("CMake Error") == 1
    assert re.search(r"needs GCC 16 .* is\s+GNU\s+12\..*micromamba create", process.stderr, re.S)


@pytest.mark.parametrize(
    ("version", "for_ros", "required"), [("4.3.9", "OFF", "4.4"), ("3.22.1", "ON", "3.28")]
)
def test_an_old_cmake_gets_one_message(version, for_ros, required):
    script = write("old.cmake", f"set(CMAKE_VERSION {version})\ninclude({ROOT}/CMakeLists.txt)\n")
    command = ["cmake", f"-DCLEARWAY_NAV2={for_ros}", "-P", script.absolute()]
    process = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert process.stderr.count("CMake Error") == 1
    assert re.search(
        rf"needs CMake {required} .*{version}.*pipx install cmake", process.stderr, re.S
    )


def test_all_missing_dependencies_are_named_at_once():
    process = run_configure(
        ROOT, *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{n}=ON" for n in ("JPEG", "PNG"))
    )
    assert "apt-get install libpng-dev libjpeg-dev" in process.stderr
