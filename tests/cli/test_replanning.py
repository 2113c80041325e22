"""Regression tests of replanning and manoeuvres for steered robots."""

import re

import numpy as np
import pytest
import shapely
from command import CASES, run, run_expecting_error, run_json, write

GOAL = ["--goal=7,5", "--goal-yaw=1.57"]


def make_plan_arguments(case):
    return ["plan", CASES / case / "map.yaml", "--robot", CASES / case / "robot.yaml"]


@pytest.mark.parametrize(
    ("case", "start"), [("replan-loop", "6.852,4.478"), ("replan-tiny-cusp", "6.83,4.49")]
)
@pytest.mark.parametrize("previous", [None, "stored", "own.csv", "own.json"])
def test_replan_on_last_curve_has_no_loop_or_cusp(case, start, previous):
    replan = [*make_plan_arguments(case), *GOAL, "--start", start, "--start-yaw=1.021"]
    if previous == "stored":
        replan += ["--previous", CASES / case / "first.csv"]
    elif previous:
        run(*make_plan_arguments(case), *GOAL, "--start=2,2", "--start-yaw=0", "--output", previous)
        replan += ["--previous", previous]
    result = run_json(*replan, "--goal-tolerance", "0.2,0.2")
    assert (result["cusps"], result["drivable"]) == (0, True)
    assert result["length"] < 0.7
    assert result["poses"][-1][:3] == pytest.approx([7, 5, 1.57], abs=0.05)


def test_goal_error_is_reported_and_tolerance_is_read_from_robot_file():
    query = [*GOAL, "--start=6.75,4.5", "--start-yaw=1"]
    exact = run_json(*make_plan_arguments("replan-loop"), *query)
    assert exact["goal_error"] is None
    assert exact["length"] > 6
    near = run_json(*make_plan_arguments("replan-loop"), *query, "--goal-tolerance=0.2,0.2")
    x, y, yaw, _ = near["poses"][-1]
    goal_error = {"distance": np.hypot(x - 7, y - 5), "yaw": yaw - 1.57}
    assert near["goal_error"] == pytest.approx(goal_error)

    robot = (CASES / "replan-loop/robot.yaml").read_text()
    write("tolerant.yaml", robot + "goal_tolerance: 0.2\ngoal_yaw_tolerance: 0.2\n")
    command = ["plan", CASES / "replan-loop/map.yaml", "--robot", "tolerant.yaml", *query]
    assert run_json(*command)["poses"] == near["poses"]
    assert "within the tolerance" in run(*command).stdout
    assert run_json(*command, "--goal-tolerance=0,0")["poses"] == exact["poses"]


@pytest.mark.parametrize("text", ["-1", "a", "0.1,", "0.1,-1", "0.1,0.1,0.1", "nan"])
def test_invalid_goal_tolerance_is_rejected(text):
    query = [*make_plan_arguments("replan-loop"), *GOAL, "--start=2,2"]
    error = run_expecting_error(*query, f"--goal-tolerance={text}")
    assert re.search("--goal-(yaw-)?tolerance is .*, but must be", error)


def test_a_car_keeps_its_manoeuvre():
    first = CASES / "previous-flips/first.csv"
    endpoints = [
        "--start=8.0523,6.0275",
        "--start-yaw=-2.6938",
        "--goal=2.4,3.7",
        "--goal-yaw=-0.3",
    ]
    result = run_json(
        *make_plan_arguments("previous-flips"),
        *endpoints,
        "--previous",
        first,
        "--set=switch_margin=100",
    )
    previous_path = shapely.LineString(np.loadtxt(first, delimiter=",", skiprows=1, usecols=(0, 1)))
    assert shapely.distance(shapely.points(result["path"]), previous_path).max() < 0.02
    assert (result["cusps"], result["length"]) == (0, pytest.approx(8.26, abs=0.05))


def test_short_lateral_offset_uses_turns_in_place():
    endpoints = ["--start=3,3", "--start-yaw=0", "--goal=3,3.05", "--goal-yaw=0"]
    result = run_json(*make_plan_arguments("turns-in-place-but-circles"), *endpoints)
    assert result["length"] == pytest.approx(0.05)
    assert result["turn_in_place_deg"] == pytest.approx(180)


def test_a_car_passes_its_via_point_without_a_loop():
    endpoints = ["--start=3,4", "--start-yaw=0", "--goal=12,6", "--goal-yaw=1.5708"]
    result = run_json(*make_plan_arguments("via-loop"), *endpoints, "--via=12,5")
    assert result["length"] < 12
    assert result["turning_deg"] < 180


def test_escape_from_keepout_zone_avoids_dead_end():
    endpoints = ["--start=6,2.4", "--start-yaw=0", "--goal=12,3", "--goal-yaw=0", "--tolerance=4"]
    zone = CASES / "escape-into-trap/zone.yaml"
    assert run_json(*make_plan_arguments("escape-into-trap"), *endpoints, "--keepout", zone)[
        "start_escape"
    ]


@pytest.mark.parametrize("tolerance", [0.15, 0.5])
def test_a_blocked_goal_moves_out_of_its_slot(tolerance):
    endpoints = ["--start=2,3", "--start-yaw=0", "--goal=8,1.55", "--goal-yaw=1.5708"]
    result = run_json(
        *make_plan_arguments("tolerance-misses-slot"), *endpoints, "--tolerance", tolerance
    )
    assert result["goal_moved"]["position"] == pytest.approx([8, 1.625], abs=0.03)
