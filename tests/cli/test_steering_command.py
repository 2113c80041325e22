"""Footprints, headings and steering in the command and the bench."""

import csv
import json
import math
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from command import (
    CASES,
    HANGAR,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
    write_raw_map,
)
from PIL import Image

CAR = ["--footprint", "1x0.5", "--turning-radius", 0.8, "--reverse"]
DOCKING = ["--start", "1,2.8", "--start-yaw", 0, "--goal", "4,0.8", "--goal-yaw", 1.5708]
REVERSING = (8, 125, 115)


@pytest.fixture
def yard():
    cells = np.zeros((70, 40))
    cells[:, :15] = 100
    cells[36:44, 1:15] = 0
    return write_raw_map("yard", cells)


def test_corner_blocks_long_footprint_but_not_short_one():
    query = ["plan", CASES / "long-robot/m.yaml", "--start", "1.2,0.5", "--goal", "5.5,4.8"]
    for extra in ([], ["--reverse"], ["--holonomic"]):
        failure = run_json(*query, "--footprint", "1.7x0.6", *extra, code=1)
        assert failure["status"] == "no_path"
        assert "insufficient space to pass 5." in failure["message"]
        assert ("--reverse" in failure["message"]) == (not extra)
    passed = run_json(*query, "--footprint", "0.8x0.6")
    assert passed["drivable"]
    assert passed["body_clearance"] > 0.02


@pytest.mark.parametrize(
    "option",
    [
        ["--footprint", "[[0.3,0.2],[-0.1,0.2],[-0.1,-0.2],[0.3,-0.2]]"],
        ["--turning-radius", 0],
        ["--start-yaw", -1.5],
        ["--goal-yaw=-3"],
        ["--holonomic"],
    ],
)
def test_the_default_planner_takes_each_option(yard, option):
    assert run_json("plan", yard, "--start", "1,3", "--goal", "6,3", *option)["planner"] == "pilot"


@pytest.mark.parametrize("name", ["path.csv", "path.json"])
def test_a_saved_path_keeps_its_headings(yard, name):
    planned = run_json("plan", yard, *CAR, *DOCKING, "--output", name)
    assert planned["cusps"] == 1
    assert planned["poses"][-1] == [4, 0.8, 1.5708, -1]
    write("whole.json", json.dumps(planned))
    for file in (name, "whole.json"):
        scored = run_json("score", yard, file, *CAR)
        for field in ("length", "body_clearance", "reverse_length", "min_turning_radius"):
            assert scored[field] == pytest.approx(planned[field])
        assert scored["drivable"]
    summary = f"1 cusp, least turning radius {planned['min_turning_radius']:.3f} m"
    assert summary in run("score", yard, name, *CAR).stdout
    failure = run("score", yard, name, "--footprint", "1x0.5", "--turning-radius", 2, code=1)
    assert failure.stdout.startswith("constraint_violated: ")
    assert "turning radius is 2 m" in failure.stderr
    assert "add --reverse" in failure.stderr
    assert "footprint overlaps" in run("score", yard, name, "--footprint", "1x0.9", code=1).stderr


def test_image_shows_footprint_and_reverse_segments(yard):
    run("plan", yard, *CAR, *DOCKING, "--image", "plan.png", "--output", "path.csv")
    colours = {colour for _, colour in Image.open("plan.png").convert("RGB").getcolors(1 << 24)}
    assert REVERSING in colours
    run("score", yard, "path.csv", *CAR, "--image", "car.svg")
    run("score", yard, "path.csv", "--image", "point.svg")
    car, point = Path("car.svg").read_text(), Path("point.svg").read_text()
    assert "reversing" in car
    assert "reversing" not in point
    assert car.count("<") > point.count("<") + 20


def format_rows(pattern, header=""):
    """Rows of a translation along x at a constant yaw of 1 rad."""
    half = {"z": math.sin(0.5), "w": math.cos(0.5), "deg": math.degrees(1)}
    return header + "".join(pattern.format(x=x, **half) for x in (2.0, 3.0, 4.0))


ECHO = (
    "- pose:\n    position:\n      x: {x}\n      y: 2.8\n      z: 0.0\n"
    "    orientation:\n      x: 0.0\n      y: 0.0\n      z: {z}\n      w: {w}\n"
)
JSON_POSE = (
    '{{"pose":{{"position":{{"x":{x},"y":2.8}},"orientation":{{"x":0,"y":0,"z":{z},"w":{w}}}}}}},'
)
PLOTTED = [f"/odom/pose/position/{axis}" for axis in "xy"] + [
    f"/{topic}/orientation/{axis}" for topic in ("imu", "odom/pose") for axis in "wxyz"
]


@pytest.mark.parametrize(
    "text",
    [
        format_rows("{x},2.8,1\n", "x,y,yaw\n"),
        format_rows("1;2,8;{x:.0f};9\n", "Theta [rad];Y;X;yaw_rate\n"),
        format_rows("{x},2.8,{deg}\n", "x,y,heading (°)\n"),
        format_rows("{x},2.8,{deg}\n", "x_m,y_m,yaw_deg\n"),
        format_rows("{x} 2.8 1\n"),
        format_rows("0 {x} 2.8 0 0 0 {z} {w}\n"),
        format_rows("{x},2.8,0,0,{z},{w}\n", "x,y,qx,qy,qz,qw\n"),
        format_rows("{x},2.8,1,0,0,0,{w},0,0,{z}\n", ",".join(PLOTTED) + "\n"),
        format_rows("1,0,map,{x},2.8,0,0,0,{z},{w}\n"),
        format_rows(ECHO, "poses:\n"),
        format_rows("[{x},2.8,1],", '{"poses":[')[:-1] + "]}",
        format_rows('{{"x":{x},"y":2.8,"theta":1}},', "[")[:-1] + "]",
        format_rows(JSON_POSE, '{"poses":[')[:-1] + "]}",
    ],
)
def test_headings_are_read_from_every_format(yard, text):
    scored = run_json("score", yard, write("path.txt", text), "--footprint", "1x0.5", code=1)
    assert scored["valid"]
    assert not scored["drivable"]
    assert scored["max_slip_deg"] == pytest.approx(math.degrees(1))
    assert run_json("score", yard, "path.txt", "--footprint", "1x0.5", "--holonomic")["drivable"]
    assert run_json("score", yard, "path.txt")["max_slip_deg"] is None


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("x,y\n2,2\n2,3\n", ""),
        ("2,2,0\n2,3,0\n", ""),
        ("x,y,yaw\n2,2.2,0\n2,2.5,\n2,3,0\n", "1 of its waypoints have no heading"),
        ("".join(f"0 2 {y} 0 0 0 0 1\n" for y in (2.2, 2.5, 3)), "orientations are not set"),
        ("x,y,yaw\n2,2.2,90\n2,3,90\n", "read as degrees"),
        (f"x,y,yaw\n2,2.2,{2.5 * math.pi}\n2,3,{2.5 * math.pi}\n", ""),
    ],
)
def test_missing_or_ambiguous_headings_warn(yard, text, warning):
    process = run("score", yard, write("path.csv", text), "--footprint", "0.8x0.5", "--json")
    assert json.loads(process.stdout)["max_slip_deg"] == pytest.approx(0, abs=1e-6)
    assert warning in process.stderr
    assert bool(warning) == bool(process.stderr)


def test_queries_may_have_headings(yard):
    header = "start_x,start_y,goal_x,goal_y,start_yaw,Goal Yaw (deg)\n"
    queries = write("q.csv", header + "2,2.8,5,2.8,0.5,-90\n2,2.8,5,2.8,,NaN\n")
    constrained, free = run_json_lines("plan", yard, "--queries", queries, "--output", "all.csv")
    assert (constrained["poses"][0][2], constrained["poses"][-1][2]) == pytest.approx(
        (0.5, -math.pi / 2)
    )
    assert (free["planner"], free["length"]) == ("pilot", pytest.approx(3))
    assert Path("all.csv").read_text().startswith("query,x,y,yaw,direction\n0,2,2.8,0.5,1\n")
    assert "are ignored" in run("plan", yard, "--queries", queries, "--planner", "astar").stderr
    write(queries, "sx,sy,gx,gy,goal_yaw\n2,2.8,5,2.8,90\n")
    assert "goal_yaw_deg" in run_expecting_error("plan", yard, "--queries", queries)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--footprint", "1 by 2"], "LENGTHxWIDTH"),
        (["--footprint", "[[0,0],[1,0]"], "LENGTHxWIDTH"),
        (["--footprint", "0x1"], "above 0"),
        (["--footprint", "[[1,1],[-1,-1],[1,-1],[-1,1]]"], "in order around the body"),
        (["--footprint", "900x400"], "limit of 500 cells; check its unit"),
        (["--footprint", "1x1", "--robot-radius", 1], "not both"),
        (["--turning-radius", "-1"], "--turning-radius is -1, but must be"),
        (["--turning-radius", 1, "--holonomic"], "must be 0 for a holonomic robot"),
        (["--reverse", "--no-reverse"], "not both"),
        (["--start-yaw", "north"], "--start-yaw is 'north', but must be"),
        (["--goal-yaw", 1, "--planner", "pareto"], "takes no headings"),
    ],
)
def test_invalid_option_error_names_cause(yard, options, cause):
    assert cause in run_expecting_error("plan", yard, "--start", "1,3", "--goal", "6,3", *options)


def test_steering_needs_a_2d_map():
    query = ["plan", HANGAR, "--start", "0.5,1,1", "--goal", "7.5,2,1.5"]
    assert "2D map" in run_expecting_error(*query, "--footprint", "1x0.5")
    assert "2D map" in run_expecting_error(*query, "--start-yaw", 0)


def read_statuses(output_directory):
    with Path(output_directory, "results.csv").open() as file:
        return {(row["planner"], int(row["query"])): row["status"] for row in csv.DictReader(file)}


def test_bench_validates_every_planner_against_robot(yard):
    header = "start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw\n"
    queries = write("q.csv", header + "1,2.8,0,4,0.8,1.5708\n1.5,2.2,,5.5,3.1,\n")
    run("plan", yard, *CAR, "--queries", queries, "--output", "mine.csv")
    bench = ["bench", yard, *CAR, "--queries", queries, "--out", "out", "--paths", "mine=mine.csv"]
    run(*bench, "--planners", "pilot,astar")
    assert read_statuses("out") == {
        ("pilot", 0): "found",
        ("pilot", 1): "found",
        ("mine", 0): "found",
        ("mine", 1): "found",
        ("astar", 0): "constraint_violated",
        ("astar", 1): "constraint_violated",
    }
    assert Path("out/queries.csv").read_text().splitlines()[1].endswith(",0,1.5708")
    bench += ["--planners", "pilot,astar"]
    assert "has changed" in run_expecting_error(*[0.9 if word == 0.8 else word for word in bench])
    write(queries, header + "1,2.8,0.1,4,0.8,1.5708\n1.5,2.2,,5.5,3.1,\n")
    assert "'headings of yard' has changed" in run_expecting_error(*bench)


def test_run_file_footprint_fits_generated_queries(yard):
    footprint = [[0.6, 0.3], [-0.6, 0.3], [-0.6, -0.3], [0.6, -0.3]]
    keys = {"maps": [str(yard)], "planners": ["pilot"], "footprint": footprint, "reverse": True}
    run("bench", write("run.json", json.dumps(keys | {"count": 6})), "--out", "out")
    assert set(read_statuses("out").values()) == {"found"}
    with closing(sqlite3.connect("out/results.sqlite")) as store:
        assert store.execute("SELECT min(body_clearance) FROM results").fetchone()[0] > 0


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--start-yaw", 0], "no_path"),
        (["--goal-yaw", 3], "no_path"),
        (["--start-yaw", 0.78, "--goal-yaw", 1.5, "--reverse"], "gave_up"),
        (["--via", "6,2"], "gave_up"),
    ],
)
def test_a_turning_radius_beyond_the_map_is_named_as_the_cause(options, status):
    empty_map = write_raw_map("room", np.zeros((80, 80)))
    query = ["plan", empty_map, "--start", "2,2", "--goal", "6,6", "--turning-radius", 4000]
    result = run_json(*query, *options, code=1)
    assert result["status"] == status
    assert "turning radius of 4000 m is too large" in result["message"]
    # A nearly straight path is still feasible.
    assert run_json(*query, "--start-yaw", math.pi / 4 + 5e-4)["status"] == "found"


@pytest.mark.parametrize("command", [["plan", *CAR], ["drive", "--max-speed=2"]])
def test_third_coordinate_on_a_2d_map_is_the_heading(yard, command):
    arguments = [command[0], yard, *command[1:]]
    by_flags = run_json(
        *arguments, "--start=1,3", "--start-yaw=0.3", "--goal=6,3", "--goal-yaw=-0.2"
    )
    by_poses = run_json(*arguments, "--start=1,3,0.3", "--goal=6,3,-0.2")
    assert by_poses["poses"] == by_flags["poses"]
    assert by_poses["poses"][0][2] == pytest.approx(0.3)
    conflict = run_expecting_error(*arguments, "--start=1,3,0.3", "--start-yaw=0.3", "--goal=6,3")
    assert "--start '1,3,0.3' has a heading, and --start-yaw gives another" in conflict
    assert "--goal-yaw is in radians" in run_expecting_error(
        *arguments, "--start=1,3", "--goal=6,3,90"
    )
