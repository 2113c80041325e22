"""Saving maps."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from command import (
    HANGAR,
    ROOT,
    SHADES,
    encode_pgm,
    run,
    run_expecting_error,
    run_json,
    write,
    write_raw_map,
    write_ros_map,
)
from PIL import Image

LAB = ROOT / "examples/lab.pcd"


def test_converts_cloud_to_nav2_map():
    name = "a: #1.yaml"
    result = run("convert", LAB, name, "--resolution", 0.1, "--slice", "0.1,1.5")
    assert result.stderr == ""
    assert yaml.safe_load(Path(name).read_text()) == {
        "image": "a: #1.pgm",
        "mode": "trinary",
        "resolution": 0.1,
        "origin": [0, 0, 0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    shades = np.array(Image.open("a: #1.pgm"))[::-1].T
    # The door, the wall under the window, the table and the floor.
    assert [shades[30, 10], shades[30, 30], shades[48, 25], shades[10, 10]] == [254, 0, 0, 254]
    assert run_json("info", name) == run_json(
        "info", LAB, "--resolution", 0.1, "--slice", "0.1,1.5"
    )


def test_ros_map_keeps_its_unknown_cells_and_its_frame():
    run("convert", write_ros_map(), "copy.yaml")
    assert Path("copy.pgm").read_bytes() == encode_pgm()
    assert run_json("info", "copy.yaml") == run_json("info", "map.yaml")


def test_ros_map_keeps_its_soft_costs():
    run("convert", write_raw_map("a", [[0, 1, 57], [99, 100, 255]], origin=(1, 2, 0.5)), "b.yaml")
    assert Path("b.pgm").read_bytes() == Path("a.pgm").read_bytes()
    assert run_json("info", "b.yaml") == run_json("info", "a.yaml")
    assert "only a ROS map holds soft costs" in run("convert", "a.yaml", "b.npy").stderr


def test_numpy_reads_converted_array():
    assert "holds no resolution" in run("convert", write_ros_map(), "a.npy").stderr
    expected = np.where(SHADES == 205, np.nan, SHADES == 0)[::-1].T
    np.testing.assert_array_equal(np.load("a.npy"), expected)
    assert run_json("info", "a.npy")["unknown"] == 1


@pytest.mark.parametrize("name", ["a.bt", "a.ot"])
def test_octomap_round_trip_preserves_map(name):
    written = run_json("convert", LAB, name, "--resolution", 0.1)
    assert written.items() <= run_json("info", name).items()
    run("convert", LAB, "a.npy", "--resolution", 0.1)
    run("convert", name, "b.npy")
    np.testing.assert_array_equal(np.load("b.npy"), np.load("a.npy"))


@pytest.mark.parametrize(
    ("source", "output", "cause"),
    [
        (HANGAR, "a.yaml", "--slice ZMIN,ZMAX"),
        ("map.yaml", "a.bt", "OctoMap is 3D"),
        ("map.yaml", "a.png", "saved as .yaml"),
        ("map.yaml", "map.yaml", "an input"),
        ("map.yaml", "map.yml", "'map.pgm' is empty, an input"),
        ("map.yaml", "no/a.yaml", "cannot write"),
    ],
)
def test_failed_conversion_writes_no_file(source, output, cause):
    write_ros_map()
    write("a.yaml", "mine")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    assert cause in run_expecting_error("convert", source, output)
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
