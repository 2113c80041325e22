"""clearway drive follows its plan to the goal, without a stall, a loop or a retreat."""

import numpy as np
import pytest
from command import CASES, run_json, run_json_lines, write, write_raw_map

ROUND = ("--robot-radius", 0.25, "--max-speed", 1, "--max-acceleration", 1, "--max-turn-rate", 1.5)
CAR = ("--footprint", "0.8x0.6", "--turning-radius", 0.8, "--max-speed", 1)


def get_positions(result):
    return np.array(result["trajectory"])[:, 1:3]


# A plan's duration does not include slowing for occlusions.
NO_OCCLUSIONS = ("--occlusion-speed", 0)


def write_wall(*doors):
    """Writes a hall of 12 x 16 m with a wall at x = 6. Each door is a range of y in decimetres."""
    cells = np.zeros((120, 160))
    cells[59:61] = 100
    for low, high in doors:
        cells[59:61, low:high] = 0
    return write_raw_map("hall", cells)


@pytest.mark.parametrize("delay", [0, 0.2])
@pytest.mark.parametrize("steering", [(), ("--turning-radius", 1.2)], ids=["in place", "car"])
def test_truck_enters_its_bay_as_planned(steering, delay):
    case = CASES / "drive-truck-stuck"
    query = (case / "map.yaml", "--robot", case / "truck.yaml", *steering)
    query += ("--start", "2.5,2.4", "--start-yaw", 0, "--goal", "9.75,3.2", "--goal-yaw", 1.5708)
    plan = run_json("plan", *query)
    drive = run_json("drive", *query, "--command-delay", delay, *NO_OCCLUSIONS)
    assert drive["duration"] < 1.2 * plan["duration"]
    assert drive["body_clearance"] > 0.6 * plan["body_clearance"]


def test_plan_with_a_gap_of_millimetres_is_driven():
    case = CASES / "planned-but-blocked"
    query = (case / "office.yaml", "--keepout", case / "ko.yaml", "--footprint", "1x0.5")
    query += ("--max-speed", 1.2, "--max-acceleration", 0.7, "--max-turn-rate", 1.2)
    query += ("--start", "11.85,4.93", "--start-yaw=-1.93", "--goal", "15.5,8.83")
    query += ("--goal-yaw", 2.34)
    assert (
        run_json("drive", *query, *NO_OCCLUSIONS)["duration"]
        < 1.5 * run_json("plan", *query)["duration"]
    )


@pytest.mark.parametrize("start", ["2.625,2.425", "2.025,2.025", "2.725,2.625"])
def test_round_robot_passes_door_with_a_gap_of_millimetres(start):
    cells = np.zeros((60, 50))
    cells[30] = 100
    cells[30, 23:28] = 0
    robot = ("--robot-radius", 0.245, "--max-speed", 0.5, "--max-acceleration", 2.5)
    hall = write_raw_map("hall", cells)
    assert run_json("drive", hall, *robot, "--start", start, "--goal", "4,2.6")["arrived"]


@pytest.mark.parametrize(
    "limits",
    [
        ("--max-acceleration", 1),
        pytest.param(
            ("--max-acceleration", 0.4, "--max-lateral-acceleration", 0.3), marks=pytest.mark.slow
        ),
    ],
)
def test_cars_arrive_the_first_time(limits):
    case = CASES / "car-circles-goal"
    query = (case / "map.yaml", *CAR, *limits, "--queries", case / "queries.csv")
    goals = np.loadtxt(case / "queries.csv", delimiter=",", skiprows=1)[:, [2, 3, 5]]
    plans, drives = run_json_lines("plan", *query), run_json_lines("drive", *query)
    for plan, drive, goal in zip(plans, drives, goals, strict=True):
        _, x, y, yaw, _ = drive["trajectory"][-1]
        assert drive["length"] < plan["length"] + 1
        assert np.hypot(x - goal[0], y - goal[1]) <= 0.25
        assert np.cos(yaw - goal[2]) >= np.cos(0.25)


def test_round_robot_does_not_orbit_its_goal():
    case = CASES / "round-robot-orbits-goal"
    robot = ("--robot-radius", 0.25, "--max-speed", 1.5, "--max-acceleration", 0.4)
    robot += ("--max-lateral-acceleration", 0.3, "--max-turn-rate", 1.5)
    scene = ("--border", "blocked", "--zones", case / "zones.json", "--moving", case / "people.csv")
    query = ("--start", "1.43,5.81", "--start-yaw=-2.79", "--via", "3.66,5.8", "--via", "1.3,9.56")
    query += ("--goal", "3.21,4.76", "--goal-yaw=-1.13")
    assert run_json("drive", case / "map.yaml", *robot, *scene, *query)["duration"] < 40


def test_occupied_via_point_is_passed():
    case = CASES / "drive-orbits-person-on-via"
    robot = ("--robot-radius", 0.3, "--max-speed", 0.6, "--max-acceleration", 0.8)
    query = ("--max-turn-rate", 1, "--start", "2,6", "--via", "10,6", "--goal", "18,6")
    result = run_json("drive", case / "map.yaml", *robot, *query, "--moving", case / "person.csv")
    assert result["length"] < 17.5
    assert result["moving_clearance"] > 0.2


def test_car_waits_before_an_occupied_goal():
    case = CASES / "drive-orbits-person-on-via"
    query = ("--start", "5,6", "--start-yaw", 0, "--goal", "10,6", "--max-duration", 12)
    result = run_json(
        "drive", case / "map.yaml", *CAR, *query, "--moving", case / "person.csv", code=1
    )
    assert get_positions(result)[:, 0].max() < 10
    assert result["length"] < 5


def test_oncoming_pedestrian_is_passed_in_a_corridor():
    case = CASES / "drive-flees-walker"
    query = ("--start", "1,1.05", "--start-yaw", 0, "--goal", "14,1.05")
    result = run_json("drive", case / "map.yaml", *ROUND, *query, "--moving", case / "walker.csv")
    x = get_positions(result)[:, 0]
    assert np.max(np.maximum.accumulate(x) - x) < 0.5
    assert result["duration"] < 20
    assert result["moving_clearance"] > 0.05


@pytest.mark.parametrize(("departure_time", "uses_other_door"), [(500, True), (7, False)])
def test_other_door_is_used_if_a_person_stays_in_the_first(departure_time, uses_other_door):
    rows = f"-2,1,6,2\n{departure_time},1,6,2\n{departure_time + 4},1,10,4\n"
    people = write("people.csv", "time,id,x,y\n" + rows)
    query = ("--start", "1,2", "--goal", "11,2", "--moving", people)
    result = run_json("drive", write_wall((15, 25), (135, 147)), *ROUND, *query)
    assert (get_positions(result)[:, 1].max() > 13.5) == uses_other_door
    assert result["duration"] < 45
