"""Input that exceeds the limits, and output that cannot be written."""

import json
import os
import resource
import struct
from pathlib import Path

import pytest
from command import SANITIZED, WAREHOUSE, YAML, run, run_expecting_error, write, write_ros_map

ENDPOINTS = ["--start", "2,2", "--goal", "30,14"]
NPY = b"{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }\n"
SCENE = '{"gridSize": %d, "dimensionOfGrid": 3, "polygons": []}'
OVERSIZED_FILES = {
    "a.pgm": (b"P5 1000000 1000000 255\n", "limit"),
    "b.pgm": (b"P5 20000 20000 255\nabc", "truncated"),
    "c.pgm": (b"P2 99999999999999999999 1 255\n", "limit"),
    "a.bmp": (b"BM" + struct.pack("<IIIIiiHH", 0, 0, 54, 40, 2**31 - 1, -(2**31), 1, 24), "limit"),
    "a.npy": (b"\x93NUMPY\x01\x00\x60\x00" + (NPY % (2**40, 2**40)).ljust(96), "limit"),
    "b.npy": (b"\x93NUMPY\x01\x00\x60\x00" + (NPY % (20000, 20000)).ljust(96), "truncated"),
    "a.map": ("type octile\nheight 20000\nwidth 20000\nmap\n", "truncated"),
    "a.3dmap": ("voxel 5000 5000 5000\n", "limit"),
    "a.bt": (b"# Octomap OcTree binary file\nres 0.1\ndata\n\x01\0", "limit"),
    "b.bt": (b"# Octomap OcTree binary file\nres 0.1\ndata\n" + b"\xff" * 99999, "deeper"),
    "a.json": (SCENE % 2000, "limit"),
    "b.json": ("[" * 100000, "nesting"),
    "c.json": (json.dumps(dict.fromkeys(range(1001))), "1000 keys"),
    "a.yaml": ("image: " + "[" * 100000, "nesting"),
    "b.yaml": (YAML + "#" * 2**20, "limit"),
}


def limit_resources():
    """With these limits, a size check that follows the allocation fails as out of memory."""
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    if not SANITIZED:  # The sanitizers reserve terabytes of addresses.
        resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))


@pytest.mark.parametrize("name", OVERSIZED_FILES)
def test_oversized_map_is_rejected_before_allocation(name):
    content, cause = OVERSIZED_FILES[name]
    assert cause in run_expecting_error("info", write(name, content), preexec_fn=limit_resources)


def test_oversized_file_is_rejected_before_reading():
    os.truncate(write("big.pgm", "P5"), 3 << 30)
    assert "limit of 2048 MiB" in run_expecting_error("info", "big.pgm", preexec_fn=limit_resources)
    assert "limit of 256 MiB" in run_expecting_error(
        "score", write_ros_map(), "big.pgm", preexec_fn=limit_resources
    )


def test_waypoint_and_query_limits():
    path = write("path.csv", "1,1\n" * 1_000_001)
    assert "1000000 waypoints" in run_expecting_error(
        "score", write_ros_map(), path, preexec_fn=limit_resources
    )
    queries = write("q.csv", "1,1,1,1\n" * 1_000_001)
    assert "1000000 queries" in run_expecting_error(
        "plan", "map.yaml", "--queries", queries, preexec_fn=limit_resources
    )


@pytest.mark.parametrize("flag", ["--output", "--image"])
def test_failed_write_preserves_existing_file(flag):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))

    write("out.png", "earlier")
    assert "out.png" in run_expecting_error(
        "plan", WAREHOUSE, *ENDPOINTS, flag, "out.png", preexec_fn=limit_file_size
    )
    assert [(f.name, f.read_text()) for f in Path().iterdir()] == [("out.png", "earlier")]
    assert "no/out.png" in run_expecting_error("plan", WAREHOUSE, *ENDPOINTS, flag, "no/out.png")


def test_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        assert "No space left" in run_expecting_error("info", WAREHOUSE, stdout=full)


def test_output_never_replaces_an_input():
    file = write_ros_map()
    assert "input" in run_expecting_error("plan", file, *ENDPOINTS, "--output", "./map.pgm")
    run("info", file)
