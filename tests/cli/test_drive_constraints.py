"""clearway drive respects the hard constraints, and fails if one is violated."""

from pathlib import Path

import numpy as np
import pytest
from command import CASES, WAREHOUSE, run, run_json, run_json_lines, write

ROBOT = ("--robot-radius", 0.25, "--max-speed", 1, "--max-acceleration", 1, "--max-turn-rate", 1.5)


@pytest.mark.parametrize("delay", [0, pytest.param(0.3, marks=pytest.mark.slow)])
def test_speed_mask_is_entered_at_its_limit(delay):
    case = CASES / "speed-mask-entered-fast"
    robot = ("--robot-radius", 0.25, "--max-speed", 1.2, "--max-acceleration", 0.7)
    options = ("--max-turn-rate", 1.2, "--speeds", case / "slow.yaml", "--command-delay", delay)
    drives = run_json_lines(
        "drive", case / "map.yaml", *robot, *options, "--queries", case / "queries.csv"
    )
    speeds = []
    for result in drives:
        rows = np.array(result["trajectory"])
        is_inside = np.all((rows[:, 1:3] > (4, 3)) & (rows[:, 1:3] < (8, 7)), axis=1)
        step_speeds = np.hypot(*np.diff(rows[:, 1:3], axis=0).T) / np.diff(rows[:, 0])
        speeds.extend(step_speeds[is_inside[:-1] | is_inside[1:]])
    assert len(drives) == 30
    assert 0.2 < max(speeds) < 0.2401


@pytest.mark.parametrize("zones", ["restricted.json", "strict.json"])
def test_person_is_passed_inside_the_lane(zones):
    case = CASES / "sidestep-into-oncoming-lane"
    scene = ("--zones", case / zones, "--moving", case / "people.csv")
    result = run_json(
        "drive", case / "map.yaml", *ROBOT, *scene, "--start", "1,1.1", "--goal", "15,1.1"
    )
    _, x, y, _, _ = np.transpose(result["trajectory"])
    assert result["duration"] < 25
    assert y.max() <= 2.1 - 0.25
    assert np.diff(x).min() >= 0
    assert np.hypot(x - 8, y - 1.1).min() > 0.5


def test_max_deviation_is_respected_with_oncoming_pedestrian():
    case = CASES / "max-deviation-ratchets"
    robot = ("--robot-radius", 0.22, "--max-speed", 0.5, "--max-acceleration", 2.5)
    options = ("--max-turn-rate", 1.9, "--moving", case / "walker.csv", "--max-deviation", 0.1)
    # The recorded pedestrian walks along the path and does not react to the robot.
    result = run_json(
        "drive", case / "hall.yaml", *robot, *options, "--start", "1,3", "--goal", "9,3", code=1
    )
    assert np.abs(np.array(result["trajectory"])[:, 2] - 3).max() <= 0.1
    assert {violation["constraint"] for violation in result["violations"]} == {"moving_obstacle"}


@pytest.mark.parametrize("delay", [0.7, 2])
def test_long_command_delay_causes_no_collision(delay):
    robot = ("--robot-radius", 0.25, "--max-speed", 1.5, "--max-acceleration", 1)
    options = (
        "--max-turn-rate",
        1.5,
        "--command-delay",
        delay,
        "--start",
        "1,0.6",
        "--goal",
        "7.4,5",
    )
    result = run_json("drive", CASES / "drive-hits-wall-exit-0/map.yaml", *robot, *options)
    assert result["arrived"]
    assert result["body_clearance"] > 0.05


@pytest.fixture
def sensorless_arguments():
    people = write("people.csv", "time,id,x,y\n0,a,13,5.1\n20,a,13,5.1\n")
    return "drive", WAREHOUSE, *ROBOT, "--moving", people, "--sensing-range", 0


def test_violation_is_named_and_the_drive_is_not_saved(sensorless_arguments):
    arguments = (
        *sensorless_arguments,
        "--start",
        "8,5.1",
        "--goal",
        "18,5.1",
        "--output",
        "driven.csv",
    )
    result = run_json(*arguments, code=1)
    assert (result["status"], result["arrived"]) == ("constraint_violated", True)
    assert [violation["constraint"] for violation in result["violations"]] == ["moving_obstacle"]
    status_line = run(*arguments, code=1).stdout.splitlines()[0]
    assert "constraint_violated" in status_line
    assert result["message"] in status_line
    assert not Path("driven.csv").exists()


def test_only_queries_without_a_violation_are_saved(sensorless_arguments):
    table = "start_x,start_y,goal_x,goal_y,start_time\n8,5.1,18,5.1,0\n8,5.1,18,5.1,30\n"
    run(
        *sensorless_arguments,
        "--queries",
        write("queries.csv", table),
        "--output",
        "driven.csv",
        code=1,
    )
    assert set(np.loadtxt("driven.csv", delimiter=",", skiprows=1)[:, 0]) == {1}
