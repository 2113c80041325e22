"""The text and the images of clearway drive --lidar and --unknown-map."""

import base64
import io
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from command import run, run_expecting_error, write
from PIL import Image

SVG = "{http://www.w3.org/2000/svg}"
DRIVE = ("drive", "room.yaml", "--robot-radius", 0.2, "--max-speed", 1, "--max-acceleration", 1)
UNKNOWN, FREE, OCCUPIED = range(3)


def write_map(yaw):
    """Writes an 8 x 6 m room at a yaw, with a closed cupboard from (3, 4) to (5, 6).

    Returns the arguments for the endpoints and a pedestrian.
    """
    shades = np.pad(np.full((116, 156), 254, np.uint8), 2)
    shades[:40, 60:100] = 0
    shades[2:38, 62:98] = 254
    Image.fromarray(shades).save("room.png")
    write("room.yaml", f"image: room.png\nresolution: 0.05\norigin: [0, 0, {yaw}]\n")
    start, goal, first, last = np.array([1 + 2j, 7 + 2j, 6 + 3.4j, 1 + 3.4j]) * np.exp(1j * yaw)
    rows = f"0,a,{first.real},{first.imag}\n6,a,{last.real},{last.imag}\n"
    moving = write("pedestrian.csv", "time,id,x,y\n" + rows)
    start, goal = (f"{point.real},{point.imag}" for point in (start, goal))
    return f"--start={start}", f"--goal={goal}", "--moving", moving


def compose_overlays(root, fraction):
    """The palette indices of the map overlays that are visible at `fraction` of the period."""
    composed = UNKNOWN
    for image in root.iter(SVG + "image"):
        animation = image.find(SVG + "animate")
        if animation is None:
            continue
        _, begin, end = map(float, animation.get("keyTimes").split(";"))
        if begin <= fraction < end:
            data = image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
            indices = np.array(Image.open(io.BytesIO(base64.b64decode(data))))
            composed = np.where(indices == UNKNOWN, composed, indices)
    return composed


def get_index(indices, x, y):
    return indices[int((1 - y / 6) * indices.shape[0]), int(x / 8 * indices.shape[1])]


def get_path_frames(root, name):
    return root.find(f".//{SVG}path[@class='{name}']/{SVG}animate").get("values").split(";")


@pytest.mark.parametrize("yaw", [0, 0.5])
def test_svg_shows_map_as_discovered_with_scans_and_tracks(yaw):
    endpoints = write_map(yaw)
    process = run(*DRIVE, *endpoints, "--unknown-map", "--lidar-range", 4, "--image", "drive.svg")
    assert "sensing    a lidar and no map\n" in process.stdout
    root = ET.parse("drive.svg").getroot()
    first, last = compose_overlays(root, 0), compose_overlays(root, 0.99)
    assert [get_index(first, *point) for point in ((2, 1), (7, 1))] == [FREE, UNKNOWN]
    assert [get_index(last, *point) for point in ((7, 1), (4, 5))] == [FREE, UNKNOWN]
    assert OCCUPIED in [get_index(last, 4, y) for y in (3.97, 4.02, 4.07)]
    assert min(len(get_path_frames(root, name)) for name in ("scan", "returns", "route")) > 30
    # The first frame has no track. Later ones have a line and a ring for the pedestrian.
    line_counts = [len(re.findall("m", frame)) for frame in get_path_frames(root, "tracks")]
    assert (line_counts[0], np.median(line_counts)) == (0, 2)
    assert Path("drive.svg").stat().st_size < 400_000


def test_png_shows_unobserved_space_only_without_map():
    endpoints, grey_counts = write_map(0), []
    for flag in ("--lidar", "--unknown-map"):
        run(*DRIVE, *endpoints, flag, "--image", "drive.png")
        pixels = np.array(Image.open("drive.png").convert("RGB"), int)
        grey_counts.append(np.all(np.abs(pixels - (211, 215, 222)) <= 1, axis=2).sum())
    # The cupboard's inside has 1.8 x 1.8 m, at over 130 pixels per metre.
    assert grey_counts[0] < 5_000
    assert grey_counts[1] > (1.8 * 130) ** 2


def test_lidar_option_needs_lidar():
    error = run_expecting_error(*DRIVE, "--lidar-range", 4)
    assert "--lidar-range needs --lidar" in error
