"""Point clouds as maps, and slices of any 3D map."""

import os
import pty
import re
import struct
import subprocess

import numpy as np
import pytest
from clouds import write_pcd
from command import CASES, COMMAND, HANGAR, OFFICE, run, run_expecting_error, run_json, write

POINTS = np.loadtxt(CASES / "clouds/points.txt")
PLY = (
    "ply\nformat {} 1.0\nelement vertex 2\n"
    "property float x\nproperty float y\nproperty float z\nend_header\n"
)


def read_occupied_cells(file, *options, resolution=0.25):
    info = run_json("convert", file, "cells.npy", "--resolution", resolution, *options)
    corner = np.round(np.divide(info["origin"][: len(info["size"])], resolution))
    return set(map(tuple, corner + np.argwhere(np.load("cells.npy"))))


def to_cell_set(points, resolution=0.25):
    return set(map(tuple, np.floor(np.asarray(points) / resolution)))


@pytest.mark.parametrize("file", sorted((CASES / "clouds").glob("*.p??")), ids=lambda f: f.name)
def test_reads_pcl_and_open3d_files(file):
    assert read_occupied_cells(file) == to_cell_set(POINTS)
    content = file.read_bytes()
    header = re.search(rb"(DATA \w+|end_header)\n", content).end()
    for size in (header - 9, header, header + 7, header + 300):
        assert "a.bin: " in run_expecting_error("info", write("a.bin", content[:size]))


@pytest.mark.parametrize("name", ["pcl-text.pcd", "open3d-text.ply"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_windows_text_encodings(name, encoding):
    text = (CASES / "clouds" / name).read_text().replace("\n", " \r\n")
    assert read_occupied_cells(write("a.txt", text.encode(encoding))) == to_cell_set(POINTS)


@pytest.mark.parametrize(("order", "name"), [("<", "little"), (">", "big")])
def test_reads_ply_with_faces_first_and_integer_coordinates(order, name):
    header = (
        f"ply\r\nformat binary_{name}_endian 1.0\r\nelement face 1\r\n"
        "property list uchar int vertex_indices\r\nelement vertex 2\r\nproperty short z\r\n"
        "property list ushort char notes\r\nproperty uchar y\r\nproperty double x\r\nend_header\r\n"
    )
    body = struct.pack(order + "B3ihH2bBdhHBd", 3, 0, 1, 0, -3, 2, 0, 0, 200, 0.5, -3, 0, 200, -2)
    file = write("a.ply", header.encode() + body)
    assert read_occupied_cells(file, resolution=1) == {(0, 200, -3), (-1, 200, -3), (-2, 200, -3)}


def test_cloud_has_default_resolution_and_blocked_border():
    result = run("info", CASES / "pcd-called-scenario/c.pcd")
    assert "11 x 11 x 11" in result.stdout
    assert "cells are 0.1 m; --resolution" in result.stderr
    query = "plan", CASES / "pcd-called-scenario/c.pcd", "--start=.15,.95,.5", "--goal=.5,.5,.5"
    assert run_json(*query)["min_clearance"] == pytest.approx(0.2)
    assert run_json(*query, "--unknown", "free", "--planner", "pareto")["min_clearance"] > 0.7


def test_wall_sampled_on_cell_boundaries_has_no_gap():
    steps = np.arange(-80, 80, dtype=np.float32) * np.float32(0.1)
    wall = [(np.float32(f"{x:.1f}"), 0, 0) for x in steps]
    assert run_json("info", write_pcd(wall), "--resolution", 0.1)["free"] == 0


def test_survey_coordinates_keep_their_precision():
    points = POINTS + np.array([500_000, 5_400_000, 300])
    assert read_occupied_cells(write_pcd(points)) == to_cell_set(points)


@pytest.mark.parametrize("min_points", [1, 2, 3])
def test_min_points_filters_cells(min_points):
    points = np.random.default_rng(1).uniform(-1, 1, (900, 3))
    cells, counts = np.unique(np.floor(points / 0.25), axis=0, return_counts=True)
    assert read_occupied_cells(write_pcd(points), "--min-points", min_points) == set(
        map(tuple, cells[counts >= min_points])
    )


@pytest.mark.parametrize("coordinate", [1e5, -3e38])
def test_outlier_error_suggests_crop(coordinate):
    file = write_pcd([*POINTS[:7], (np.nan, 0, 0), (coordinate, 2, 1), *POINTS[7:], *POINTS])
    message = run_expecting_error("info", file, "--resolution", 0.05)
    assert "point 9 at " in message
    assert ",2,1 lies far" in message
    clean = run_json("info", write_pcd(POINTS, "b.pcd"), "--resolution", 0.05)
    cropped = run_json("info", file, "--resolution", 0.05, re.search(r"--crop=\S+", message)[0])
    # A cropped map extends to the top of the crop box.
    assert (cropped["size"][:2], cropped["occupied"]) == (clean["size"][:2], clean["occupied"])
    assert run_json("info", file, "--resolution", 0.05, "--min-points", 2) == clean


def test_outlier_within_size_limit_warns():
    result = run("info", write_pcd([*POINTS, (90, 0, 0)]), "--resolution", 0.25)
    assert "point 61 at 90,0,0 lies far" in result.stderr
    assert run("info", write_pcd(POINTS), "--resolution", 0.01).stderr == ""
    assert "exceeds the limit" in run_expecting_error("info", "a.pcd", "--resolution", 0.001)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("FIELDS x y\nPOINTS 1\nDATA ascii\n1 2\n", "no field z"),
        ("FIELDS x y z\nSIZE 4 4\nPOINTS 1\nDATA ascii\n1 2 3\n", "one value for each"),
        ("FIELDS x y z\nSIZE 4 4 3\nPOINTS 1\nDATA ascii\n1 2 3\n", "field 'z'"),
        ("FIELDS x y z" + " a" * 70 + "\nPOINTS 1\nDATA binary\n", "limit of 60 fields"),
        ("FIELDS x y z\nPOINTS 1\nDATA zip\n", "DATA must be"),
        ("FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 a\n", "line 4: 'a'"),
        ("FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 3 4\n", "more values"),
        ("FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 3\n4 5 6\n", "more than the 1 points"),
        ("FIELDS x y z\nPOINTS 1\nDATA ascii\nnan nan nan\n", "no finite point"),
        ("FIELDS x y z\nPOINTS 0\nDATA binary\n", "no finite point"),
        ("FIELDS x y z\nPOINTS 99999999\nDATA binary\n", "truncated"),
        ("FIELDS x y z\nPOINTS 4000000000\nDATA binary\n", "limit of 100000000"),
        (
            b"FIELDS x y z\nPOINTS 99999999\nDATA binary_compressed\n"
            + struct.pack("<III", 4, 12 * 99999999, 0),
            "damaged",
        ),
        (PLY.format("ascii") + "1 2 3\n1 2\n", "line 9: the record has fewer values"),
        (PLY.format("binary"), "format must be"),
        (PLY.format("ascii").replace("vertex", "point"), "no vertex"),
        (PLY.format("ascii").replace("float", "real"), "'real' is not a PLY property type"),
    ],
)
def test_invalid_cloud_is_rejected(content, cause):
    assert cause in run_expecting_error("info", write("a.txt", content))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.pcd", "--slice", "2,1"], "ZMIN,ZMAX"),
        (["a.pcd", "--slice", "8,9"], "outside the cloud"),
        (["a.pcd", "--crop", "1,2,3"], "XMIN,YMIN"),
        (["a.pcd", "--crop", "8,8,8,9,9,9"], "crop contains none of the cloud's 60 points"),
        (["a.pcd", "--min-points", "0"], "is 0, but must be finite and >= 1"),
        (["a.pcd", "--min-points", "9"], "holds 9 points"),
        ([HANGAR, "--slice", "8,9"], "outside the map"),
        ([HANGAR, "--crop", "0,0,0,1,1,1"], "only a point cloud"),
        ([OFFICE, "--slice", "0,1"], "needs a 3D map"),
        ([OFFICE, "--max-z", "1"], "require a 3D map"),
    ],
)
def test_invalid_options_are_rejected(arguments, cause):
    write_pcd(POINTS)
    assert cause in run_expecting_error("info", *arguments)


def test_cloud_slice_uses_exact_heights():
    inside = POINTS[(POINTS[:, 2] >= -0.1) & (POINTS[:, 2] <= 0.6)]
    assert read_occupied_cells(write_pcd(POINTS), "--slice=-0.1,0.6") == to_cell_set(inside[:, :2])
    flat = run_json("info", "a.pcd", "--resolution", 0.25, "--slice", "-0.1,0.6")
    assert flat["size"] == run_json("info", "a.pcd", "--resolution", 0.25)["size"][:2]


def test_slice_of_a_grid_is_occupied_if_any_cell_is_and_unknown_if_all_are():
    values = np.random.default_rng(2).choice([0, 1, np.nan], (70, 9, 8), p=[0.2, 0.1, 0.7])
    np.save("a.npy", values)
    layers = values[:, :, 2:5]
    expected = np.where(np.isnan(layers).all(axis=2), np.nan, (layers == 1).any(axis=2))
    run("convert", "a.npy", "b.npy", "--resolution", 0.1, "--slice", "0.2,0.5")
    np.testing.assert_array_equal(np.load("b.npy"), expected)
    assert run_json("info", "a.npy", "--cells", "--slice", "2,4") == run_json("info", "b.npy")


def test_slow_load_shows_progress_on_a_terminal():
    master, terminal = pty.openpty()
    os.mkfifo("slow.pcd")
    command = [COMMAND, "info", "slow.pcd", "--resolution", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        output = os.read(master, 1000)
        write_pcd(POINTS, "slow.pcd")
        assert b"occupied" in process.communicate()[0]
    output += os.read(master, 100_000)
    os.close(master)
    assert re.match(rb"\rclearway: \d+\.\d s loading slow.pcd", output)
    assert output.endswith(b"\r\x1b[K")
