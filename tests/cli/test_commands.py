"""The command-line contract."""

import csv
import math
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from command import (
    HANGAR,
    WAREHOUSE,
    YAML,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
    write_ros_map,
)
from PIL import Image

ENDPOINTS = ["--start", "2,2", "--goal", "30,14"]
PLANNERS = "pareto upp astar widest voronoi rrt cbf-rrt sdf-astar opt-astar fs pilot"


def test_plan_prints_metrics_as_text():
    text = run("plan", WAREHOUSE, *ENDPOINTS, "--planner", "upp").stdout
    for word in ("length", "clearance", "turning", "OptiSafe", "(O ", ", C "):
        assert word in text


@pytest.mark.parametrize("start", [["--start", "-1.3,2.1"], ["--start=-1.3,2.1"]])
def test_positions_are_metres_and_snap_to_cell_centres(start):
    result = run_json("plan", write_ros_map(), *start, "--goal", "1.7,2.2", "--planner", "astar")
    assert (result["status"], result["planner"]) == ("found", "astar")
    assert (result["path"][0], result["path"][-1]) == ([-1.25, 2.25], [1.75, 2.25])
    assert result["length"] == result["shortest_length"] == pytest.approx(0.5 * (4 + 4 * 2**0.5))
    assert result["min_clearance"] == result["widest_clearance"] == 0.5
    assert result["optimality"] == result["safety"] == result["optisafe"] == 1
    assert {"turning_deg", "prepare_ms", "plan_ms"} <= result.keys()


def test_yaw_rotates_map_about_origin():
    rotated_map = write_ros_map(YAML.replace("2, 0]", f"2, {math.pi / 2}]"))
    result = run_json(
        "plan", rotated_map, "--start=-1.7,2.2", "--goal=-1.7,2.8", "--planner=pareto"
    )
    assert np.allclose(result["path"], [[-1.75, 2.25], [-1.75, 2.75]])
    assert result["min_clearance"] == pytest.approx(1)


def test_info_and_the_common_options():
    info = run_json("info", write_ros_map())
    assert (info["size"], info["resolution"], info["origin"]) == ([7, 5], 0.5, [-1.5, 2, 0])
    assert (info["occupied"], info["free"], info["unknown"]) == (6, 28, 1)
    assert run_json("info", "map.yaml", "--resolution", 2)["resolution"] == 2
    unknown_start_query = ["plan", "map.yaml", "--cells", "--start", "5,3", "--goal", "6,0"]
    assert run_json(*unknown_start_query, code=1)["status"] == "start_blocked"
    assert run_json(*unknown_start_query, "--unknown", "free")["status"] == "found"
    diagonal_query = [
        "plan",
        "map.yaml",
        "--cells",
        "--start",
        "0,0",
        "--goal",
        "6,0",
        "--planner=astar",
    ]
    assert run_json(*diagonal_query, "--corner-cutting")["length"] == pytest.approx(6 * 2**0.5)
    assert (
        run_json(*diagonal_query, "--robot-radius", 1, "--border=open", code=1)["status"]
        == "no_path"
    )


def test_undefined_numbers_are_null():
    empty = write("empty.map", "type octile\nheight 1\nwidth 3\nmap\n...\n")
    result = run_json("plan", empty, "--cells", "--start", "0,0", "--goal", "2,0")
    assert (result["min_clearance"], result["widest_clearance"], result["safety"]) == (
        None,
        None,
        1,
    )
    assert run_json("plan", empty, "--cells", "--start", "0,0", "--goal", "0,0")["optisafe"] is None


def test_failure_messages_include_remedy():
    blocked = run_json(
        "plan", WAREHOUSE, "--start", "8.02,3.52", "--goal", "2,2", "--planner=pareto", code=1
    )
    assert "the nearest free position is 7.975,3.525" in blocked["message"]
    outside = run_json("plan", WAREHOUSE, "--start", "2,2", "--goal", "600,200", code=1)
    assert outside["status"] == "goal_outside"
    assert "x -0.5 to 32.5" in outside["message"]
    assert "--cells" in outside["message"]
    assert run_json("plan", WAREHOUSE, *ENDPOINTS, "--timeout", 1e-9, code=1)["status"] == "timeout"


def test_an_overlap_fails_every_command():
    door = write(
        "door.map",
        "type octile\nheight 5\nwidth 9\nmap\n....@....\n" + ".........\n" * 3 + "....@....\n",
    )
    robot = ["--cells", "--robot-radius=1.75"]
    query = [door, *robot, "--start=2,2", "--goal=6,2"]
    for command in (["plan"], ["plan", "--planner=pareto"], ["front"]):
        assert run_json(*command, *query, code=1)["status"] in ("no_path", "constraint_violated")
    scoring = ["score", door, write("path.csv", "x,y\n2,2\n6,2\n"), *robot]
    scored = run_json(*scoring, code=1)
    assert (scored["valid"], scored["body_clearance"]) == (True, -0.25)
    assert "overlaps an obstacle by 0.25 cells" in scored["message"]
    assert "body       -0.250 cells" in run(*scoring, code=1).stdout
    assert "must be open, blocked or auto" in run_expecting_error("plan", *query, "--border=wall")


def test_tolerance_reports_start_escape_and_moved_goal():
    endpoints = ["--start", "7.9,3.52", "--goal", "24.38,3.52", "--robot-radius", 0.3]
    result = run_json("plan", WAREHOUSE, *endpoints, "--tolerance", 0.5, "--planner=pareto")
    assert result["start_escape"]["distance"] == pytest.approx(0.25)
    assert result["goal_moved"]["position"] == result["path"][-1]
    assert result["optisafe"] > 0


@pytest.mark.parametrize("name", ["path.csv", "path.JSON"])
@pytest.mark.parametrize(
    "query", [[WAREHOUSE, *ENDPOINTS], [HANGAR, "--start=1,1,1", "--goal=7,2,2"]]
)
def test_a_saved_path_scores_as_it_was_planned(name, query):
    planned = run_json("plan", *query, "--corner-cutting", "--planner=pareto", "--output", name)
    scored = run_json("score", query[0], name, "--corner-cutting")
    assert scored["valid"]
    for key in ("length", "min_clearance", "turning_deg", "optisafe", "mean_clearance"):
        assert scored[key] == planned[key]


def test_csv_has_no_rounding_noise():
    file = write_ros_map(YAML.replace("0.5", "0.05").replace("-1.5, 2", "-0.1, 1"))
    run(
        "plan",
        file,
        "--start=-0.07,1.02",
        "--goal=0.02,1.07",
        "--planner=pareto",
        "--output=path.csv",
    )
    assert Path("path.csv").read_text() == "x,y\n-0.075,1.025\n0.025,1.075\n"
    run("bench", WAREHOUSE, "--out=out", "--count=9", "--planner=astar")
    for name in ("queries.csv", "results.csv"):
        assert not re.search(r"(0{9}|9{9})\d", Path("out", name).read_text())


def test_score_names_the_first_collision():
    path = write("path.csv", "x,y\n2,2\n2,3.52\n20,3.52\n")
    scored = run_json("score", WAREHOUSE, path, code=1)
    assert scored["collision"] == pytest.approx([8, 3.52])
    assert "at 8,3.52, between waypoints 2 and 3" in run("score", WAREHOUSE, path, code=1).stdout


def test_results_are_in_query_order():
    queries = write("q.csv", "start_x,start_y,goal_x,goal_y\n2,2,30,14\n2,2,99,99\n30,14,2,2\n")
    results = run_json_lines("plan", WAREHOUSE, "--queries", queries, "--output", "all.csv", code=1)
    assert [r["status"] for r in results] == ["found", "goal_outside", "found"]
    assert {row["query"] for row in csv.DictReader(Path("all.csv").read_text().splitlines())} == {
        "0",
        "2",
    }


def test_the_trace_follows_the_settings():
    run(
        "plan",
        WAREHOUSE,
        *ENDPOINTS,
        "--planner=upp",
        "--set",
        "adapt_alpha=no",
        "--trace",
        "t.csv",
    )
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert {row["alpha"] for row in rows} == {"0.5"}
    assert len({row["beta"] for row in rows}) > 10


def test_front_is_monotonic_and_best_point_matches_plan():
    points = run_json_lines("front", WAREHOUSE, *ENDPOINTS, "--points", 8)
    assert len(points) == 8
    for key in ("clearance", "length"):
        assert (np.diff([p[key] for p in points]) > 0).all()
    (best,) = [p for p in points if p["best"]]
    assert best["optisafe"] == pytest.approx(
        run_json("plan", WAREHOUSE, *ENDPOINTS, "--planner=pareto")["optisafe"]
    )
    assert "<- best" in run("front", WAREHOUSE, *ENDPOINTS).stdout


def test_planners_lists_defaults_that_set_accepts():
    planners = run_json_lines("planners")
    assert [p["name"] for p in planners] == PLANNERS.split()
    settings = [f"--set={p['name']}={p['default']}" for p in planners[1]["parameters"]]
    upp = ["plan", WAREHOUSE, *ENDPOINTS, "--planner", "upp"]
    assert run_json(*upp, *settings)["path"] == run_json(*upp)["path"]


@pytest.mark.parametrize(
    "command",
    [
        ["plan", WAREHOUSE, *ENDPOINTS],
        ["plan", WAREHOUSE, *ENDPOINTS, "--shading", "safety"],
        ["plan", HANGAR, "--start=1,1,1", "--goal=7,2,2"],
        ["front", WAREHOUSE, *ENDPOINTS],
    ],
)
def test_image_contains_path(command):
    run(*command, "--image", "a.png")
    pixels = np.asarray(Image.open("a.png"))
    assert (pixels == (29, 99, 237)).all(axis=2).sum() > 500


def test_an_svg_keeps_names_as_text():
    name = "a <b> & 'é'.yaml"
    run(
        "plan", write_ros_map(name=name), "--cells", "--start=0,0", "--goal=6,0", "--image", "a.svg"
    )
    assert f"pilot on {name}" in [element.text for element in ET.parse("a.svg").iter()]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a command"),
        (["plan", "nowhere.yaml", *ENDPOINTS], "nowhere.yaml: cannot read the file"),
        (["plan", WAREHOUSE, "--start", "2,2"], "--goal"),
        (["plan", WAREHOUSE, "--start", "2,2,2,2", "--goal", "3,3"], "--start must be X,Y"),
        (["plan", WAREHOUSE, "--start", "nan,2", "--goal", "3,3"], "finite"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--planner", "dijkstra"], "choose from pareto"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--planner=upp", "--set", "R_max=1e6"], "from 1 to 64"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--planner=upp", "--clearance", 1], "use the pareto"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--robot-radius", -1], "--robot-radius"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--image", "a.gif"], ".png or .svg"),
        (["plan", WAREHOUSE, *ENDPOINTS, "--frobnicate"], "--frobnicate"),
    ],
)
def test_invalid_argument_prints_one_error_line(arguments, cause):
    assert cause in run_expecting_error(*arguments)
