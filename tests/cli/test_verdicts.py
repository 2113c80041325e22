"""The safe defaults, and how the command reports a violated hard constraint."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from command import (
    CASES,
    ROBOTS,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
    write_raw_map,
)

RISK_CASE = CASES / "max-risk-exceeded"
RISK_LIMIT = ["--robot", RISK_CASE / "robot.yaml", "--position-error=0.1", "--max-risk=0.01"]
RISKY_PLAN = ["plan", RISK_CASE / "map.yaml", *RISK_LIMIT, "--start=1,2", "--goal=5,2"]


@pytest.mark.parametrize("options", [[], ["--robot-radius=0.2"], ["--cells"]])
def test_the_default_planner_is_pilot(options):
    result = run_json(
        "plan", write_raw_map("map", np.zeros((40, 40))), "--start=1,1", "--goal=3,3", *options
    )
    assert result["planner"] == "pilot"


def test_a_radius_wider_than_the_door_has_no_path():
    query = [CASES / "radius-overlaps/map.yaml", "--robot-radius=0.29", "--start=1,1", "--goal=5,3"]
    assert run_json("plan", *query, code=1)["status"] == "no_path"
    assert (
        run_json("plan", *query, "--planner=pareto", "--output=path.csv", code=1)["status"]
        != "found"
    )
    assert run_json("front", *query, code=1)["status"] != "found"
    assert not Path("path.csv").exists()


@pytest.mark.parametrize(
    ("robot", "expected_status"),
    [
        ([], "found"),
        (["--robot-radius=0.3"], "start_blocked"),
        (["--footprint=0.6x0.6"], "start_blocked"),
        (["--robot=round.yaml"], "start_blocked"),
        (["--robot-radius=0.3", "--border=open"], "found"),
    ],
)
def test_the_border_is_blocked_for_a_robot_with_a_size(robot, expected_status):
    write("round.yaml", "radius: 0.3\n")
    map_file, code = write_raw_map("map", np.zeros((40, 20))), int(expected_status != "found")
    result = run_json("plan", map_file, "--start=1,0.1", "--goal=3,1", *robot, code=code)
    assert result["status"] == expected_status
    run("score", map_file, write("path.csv", "x,y\n1,1\n2,0.1\n3,1\n"), *robot, code=code)


@pytest.mark.parametrize("options", [[], ["--max-speed=1"], ["--format=vda5050"]])
def test_a_path_over_max_risk_is_reported_and_not_saved(options):
    output = write("path.csv", "unchanged")
    result = run_json(*RISKY_PLAN, *options, "--output", output, code=1)
    (violation,) = result["violations"]
    assert (result["status"], violation["constraint"]) == ("constraint_violated", "max_risk")
    assert violation["value"] == pytest.approx(result["collision_risk"])
    assert violation["value"] > violation["limit"] == 0.01
    assert result["message"] == violation["message"]
    assert [result["path"][0], result["path"][-1]] == [[1, 2], [5, 2]]
    assert output.read_text() == "unchanged"


def test_text_and_image_mark_rejected_path():
    process = run(*RISKY_PLAN, "--image=plan.svg", code=1)
    assert process.stdout.startswith("constraint_violated: ")
    assert "clearway: violation: " in process.stderr
    assert "constraint violated: max_risk" in Path("plan.svg").read_text()


@pytest.mark.parametrize("options", [[], ["--max-speed=1"], ["--footprint=0.4x0.4"]])
def test_the_output_of_queries_omits_rejected_paths(options):
    queries = write("q.csv", "start_x,start_y,goal_x,goal_y\n1,2,5,2\n1,2,2,2\n")
    arguments = [*RISKY_PLAN[:-2], *options, "--queries", queries, "--output=paths.csv"]
    results = run_json_lines(*arguments, "--image=plan.png", code=1)
    assert [result["status"] for result in results] == ["constraint_violated", "found"]
    with open("paths.csv") as file:
        assert {row["query"] for row in csv.DictReader(file)} == {"1"}


def test_score_reports_same_violations_as_plan():
    planned = run_json(*RISKY_PLAN, code=1)
    arguments = ["score", RISK_CASE / "map.yaml", write("plan.json", json.dumps(planned))]
    scored = run_json(*arguments, *RISK_LIMIT, code=1)
    assert (scored["status"], scored["valid"]) == ("constraint_violated", True)
    assert [violation["constraint"] for violation in scored["violations"]] == ["max_risk"]
    assert run(*arguments, *RISK_LIMIT, code=1).stdout.startswith("constraint_violated: ")
    assert run_json(*arguments, *RISK_LIMIT[:-1])["violations"] == []


@pytest.mark.parametrize(
    ("arguments", "constraint"),
    [
        ("map.yaml --zones zones.json --planner astar --start 7,1.5 --goal 1,1.5", "one_way"),
        ("door.yaml --footprint 2x0.6 --planner pareto --start 2,1.2 --goal 4,2.8", "obstacle"),
    ],
)
def test_grid_planner_fails_on_constraint_violation(arguments, constraint):
    output = Path("path.csv").absolute()
    result = run_json(
        "plan", *arguments.split(), "--output", output, cwd=CASES / "rules-ignored", code=1
    )
    assert result["status"] == "constraint_violated"
    assert result["violations"][0]["constraint"] == constraint
    assert result["path"]
    assert not output.exists()


def test_a_robot_file_needs_a_map_with_a_resolution():
    query = [RISK_CASE / "map.png", "--robot", RISK_CASE / "robot.yaml"]
    assert "--resolution" in run_expecting_error("plan", *query, "--start=10,20", "--goal=50,20")
    run("plan", *query, "--resolution=0.05", "--start=1,1", "--goal=1.2,1")


def test_score_applies_the_limits_of_a_nav2_file():
    controller = "controller_server: {ros__parameters: {FollowPath: {max_vel_x: 0.5}}}\n"
    robot = ["--robot", write("nav2.yaml", (ROBOTS / "nav2_params.yaml").read_text() + controller)]
    map_file = write_raw_map("map", np.zeros((80, 40)))
    track = write("track.csv", "t,x,y\n" + "".join(f"{i / 10},{1 + i / 2},2\n" for i in range(9)))
    scored = run_json("score", map_file, track, *robot, code=1)
    assert "max_speed" in {violation["constraint"] for violation in scored["violations"]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--previous=first.csv", "--output=first.csv"], "an input"),
        (["--previous=first.csv", "--stages=./first.csv"], "an input"),
        (["--output=new.json", "--stages=./new.json"], "another output"),
        (["--goal-yaw=90"], "90 degrees would be 1.57"),
        (["--soft-cells=blocked"], "--planner pareto"),
    ],
)
def test_input_that_cannot_be_applied_is_an_error(options, cause):
    previous = write("first.csv", "x,y\n1,1\n3,1\n")
    map_file = write_raw_map("map", np.pad([[20] * 20], ((20, 20), (0, 0))))
    assert cause in run_expecting_error("plan", map_file, "--start=1,1", "--goal=3,1", *options)
    assert previous.read_text() == "x,y\n1,1\n3,1\n"
