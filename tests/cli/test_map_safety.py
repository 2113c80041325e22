"""Under default settings, a map file frees no blocked space and `convert` loses no data."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from command import (
    CASES,
    SHADES,
    YAML,
    encode_pgm,
    read_cell_shades,
    run,
    run_expecting_error,
    run_json,
    write,
    write_raw_map,
    write_ros_map,
)
from PIL import Image

GREY_CASE = CASES / "grey-is-free"


def read_directory():
    return {file: file.is_file() and file.read_bytes() for file in Path().iterdir()}


def test_plan_does_not_cross_grey_205_unless_unknown_is_free():
    query = "--robot", GREY_CASE / "robot.yaml", "--start", "1,2", "--goal", "5,2"
    run("convert", GREY_CASE / "map.yaml", "copy.yaml")
    expected = np.array(Image.open(GREY_CASE / "map.png")) == 205
    np.testing.assert_array_equal(np.array(Image.open("copy.pgm")) == 205, expected)
    for file in (GREY_CASE / "map.yaml", "copy.yaml"):
        assert run_json("plan", file, *query, code=1)["status"] == "no_path"
        assert run_json("plan", file, *query, "--unknown", "free")["length"] == pytest.approx(4)


@pytest.mark.parametrize("free_thresh", ["0", "0.196", "0.2", "0.25", "0.6", "1"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_grey_205_is_unknown_under_any_free_thresh(free_thresh, mode):
    Image.fromarray(np.where(SHADES == 254, 255, SHADES)).convert(mode).save("map.png")
    file = write("map.yaml", YAML.replace("0.196", free_thresh).replace("pgm", "png"))
    assert read_cell_shades(file) == SHADES.tolist()


def test_other_greys_follow_free_thresh():
    file = write_ros_map(YAML.replace("0.196", "0.25"))
    write("map.pgm", encode_pgm(np.array([[204, 205, 206, 0]], np.uint8)))
    assert read_cell_shades(file) == [[254, 205, 254, 0]]


def test_bare_image_takes_negate_from_its_yaml():
    write_ros_map(YAML.replace("negate: 0", "negate: 1"))
    assert run_json("info", "map.pgm")["free"] == (SHADES == 0).sum()


def test_minus_one_is_unknown_under_a_threshold():
    np.save("a.npy", np.array([[0], [-1], [40], [65]]))
    assert read_cell_shades("a.npy", "--values=65") == [[254, 205, 254, 0]]
    np.save("a.npy", np.array([[-2], [-1], [40], [65]]))
    assert read_cell_shades("a.npy", "--values=65") == [[254, 254, 254, 0]]


def test_flat_polygon_is_a_wall_without_holes():
    scene = {"gridSize": 20, "dimensionOfGrid": 2, "polygons": [[[3, -1], [10, 21]]]}
    file = write("a.json", json.dumps(scene))
    assert run_json("plan", file, "--start=1,10", "--goal=18,10", code=1)["status"] == "no_path"


@pytest.mark.parametrize("option", ["--keepout", "--costs", "--speeds"])
def test_mask_without_effect_is_an_error(option):
    command = "info", write_raw_map("floor", np.zeros((30, 20))), option
    assert "check its origin" in run_expecting_error(
        *command, write_raw_map("far", [[50]], origin=(50, 50, 0))
    )
    write("map.pgm", encode_pgm(np.full((4, 4), 128, np.uint8)))
    trinary = write("map.yaml", YAML.replace("-1.5, 2", "0, 0"))
    assert "mode" in run_expecting_error(*command, trinary)
    assert "marks no cell" in run(*command, write_raw_map("blank", [[0]])).stderr


@pytest.mark.parametrize("existing_yaml", [None, "mine", YAML, YAML.replace("map.", "other/site.")])
def test_convert_keeps_an_image_that_was_not_named(existing_yaml):
    write_ros_map()
    write("site.pgm", encode_pgm(SHADES * 0))
    if existing_yaml:
        write("site.yaml", existing_yaml)
    before = read_directory()
    assert "would replace site.pgm" in run_expecting_error("convert", "map.yaml", "site.yaml")
    assert read_directory() == before


def test_convert_replaces_the_map_that_was_named():
    run("convert", write_raw_map("first", [[0, 100]]), "site.yaml")
    run("convert", write_ros_map(), "site.yaml")
    assert Path("site.pgm").read_bytes() == encode_pgm()


def test_convert_writes_no_image_if_the_yaml_is_a_directory():
    write_ros_map()
    os.mkdir("site.yaml")
    before = read_directory()
    assert "site.yaml" in run_expecting_error("convert", "map.yaml", "site.yaml")
    assert read_directory() == before
