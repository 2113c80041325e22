"""Runs the command, and writes small maps."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("CLEARWAY_BUILD", ROOT / "build"))
COMMAND = BUILD / "clearway"
WAREHOUSE = ROOT / "examples/warehouse.yaml"
OFFICE = ROOT / "examples/office.yaml"
HANGAR = ROOT / "examples/hangar.json"
ROBOTS = ROOT / "examples/robots"
SHARED = Path(os.environ.get("CLEARWAY_SHARED", ROOT.parent / "shared"))
CASES = ROOT / "tests/cases"
SANITIZED = BUILD.name.endswith("san")

# Top row first. No flip or transposition maps it to itself.
SHADES = np.array(
    [
        [0, 0, 0, 254, 254, 254, 254],
        [254, 254, 254, 254, 254, 205, 254],
        [254, 254, 254, 0, 254, 254, 254],
        [254, 254, 254, 0, 254, 254, 254],
        [254, 254, 254, 0, 254, 254, 254],
    ],
    dtype=np.uint8,
)
YAML = (
    "image: map.pgm\nresolution: 0.5\norigin: [-1.5, 2, 0]\nnegate: 0\n"
    "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
)


def run(*arguments, code=0, **options):
    options.setdefault("stdout", subprocess.PIPE)
    process = subprocess.run(
        [COMMAND, *map(str, arguments)],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        **options,
    )
    assert process.returncode == code, (process.stdout, process.stderr)
    return process


def run_json_lines(*arguments, **options):
    return [json.loads(line) for line in run(*arguments, "--json", **options).stdout.splitlines()]


def run_json(*arguments, **options):
    (only,) = run_json_lines(*arguments, **options)
    return only


def run_expecting_error(*arguments, **options):
    """Runs a command that must exit with code 2, and returns its single error line."""
    lines = run(*arguments, code=2, **options).stderr.splitlines()
    (line,) = [
        line for line in lines if not line.startswith(("clearway: warning", "clearway: note"))
    ]
    assert line.startswith("clearway: error: ")
    return line


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def encode_pgm(shades=SHADES):
    return b"P5\n%d %d\n255\n" % shades.shape[::-1] + shades.tobytes()


def write_ros_map(yaml=YAML, name="map.yaml"):
    write(Path(name).with_name("map.pgm"), encode_pgm())
    return write(name, yaml)


def write_raw_map(name, values, resolution=0.1, origin=(0, 0, 0)):
    """Writes a map or a mask whose cells, indexed [x, y], have these OccupancyGrid values."""
    write(f"{name}.pgm", encode_pgm(np.ascontiguousarray(np.asarray(values, np.uint8).T[::-1])))
    text = f"image: {name}.pgm\nmode: raw\nresolution: {resolution}\norigin: {list(origin)}\n"
    return write(f"{name}.yaml", text)


def read_cell_shades(file, *options):
    """Returns each cell of a 2D map as a value of SHADES, top row first, by planning from it."""
    width, height = run_json("info", file, *options)["size"]
    rows = [f"{x},{y},{x},{y}\n" for y in reversed(range(height)) for x in range(width)]
    queries = write("every-cell.csv", "".join(rows))
    arguments = ["--cells", "--planner=pareto", "--queries", queries, *options]
    results = run_json_lines("plan", file, *arguments, code=1)
    shades = [254 if a["path"] else 205 if "unknown" in a["message"] else 0 for a in results]
    return np.reshape(shades, (height, width)).tolist()
