"""The validator of hard constraints, on motions whose violations are known by construction."""

import math

import numpy as np
import pytest
from command import CASES, run_json

import clearway

pytestmark = pytest.mark.filterwarnings("ignore::clearway.PathWarning")


def make_map(*boxes, **options):
    """10 x 6 m, with obstacles from x0,y0 to x1,y1."""
    grid = np.zeros((200, 120), bool)
    for box in boxes:
        x0, y0, x1, y1 = (round(value / 0.05) for value in box)
        grid[x0:x1, y0:y1] = True
    return clearway.Map(grid, resolution=0.05, **options)


def make_zone(kind, x0, y0, x1, y1, **fields):
    corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    vertices = [{"x": x, "y": y} for x, y in corners]
    return {"zoneId": "a", "zoneType": kind, "vertices": vertices} | fields


def get_violations(grid_map, path, **options):
    return clearway.score(grid_map, path, references=False, **options).to_dict()["violations"]


def get_constraints(grid_map, path, **options):
    return [entry["constraint"] for entry in get_violations(grid_map, path, **options)]


def make_track(speeds, direction=(1, 0)):
    """Positions from 1,3 and their times, for speeds that each hold for 0.1 s."""
    lengths = np.concatenate([[0], np.cumsum(speeds) / 10])
    return np.add((1, 3), np.outer(lengths, direction)), np.arange(len(lengths)) / 10


def test_exceeding_max_risk_is_rejected():
    query = (
        "map.yaml --robot robot.yaml --start 1,2 --goal 5,2 --position-error 0.1 --max-risk 0.01"
    )
    result = run_json("plan", *query.split(), cwd=CASES / "max-risk-exceeded", code=1)
    assert result["status"] == "constraint_violated"
    (violation,) = result["violations"]
    assert (violation["constraint"], violation["limit"]) == ("max_risk", 0.01)
    assert violation["value"] == pytest.approx(0.42, abs=0.02)
    assert "the collision risk is 0.4" in result["message"]
    assert result["path"][-1] == [5, 2]


def test_a_grid_path_that_a_car_cannot_steer_is_rejected():
    grid_map = make_map((4, 0, 5, 4), footprint=(0.4, 0.3), turning_radius=2)
    result = clearway.plan(grid_map, (2, 1), (7, 1), planner="pareto")
    assert not result
    assert result.status == "constraint_violated"
    assert "use the pilot planner" in result.message


@pytest.mark.parametrize("body", [{"robot_radius": 0.3}, {"footprint": (0.6, 0.6)}])
def test_each_overlap_has_its_depth_and_time(body):
    grid_map = make_map((3, 3.25, 3.05, 4), (7, 2, 7.05, 2.8), **body)
    first, second = get_violations(grid_map, [(1, 3), (9, 3)], times=[100, 108])
    assert (first["value"], second["value"]) == pytest.approx((0.05, 0.1))
    assert (first["time"], second["time"]) == pytest.approx((102, 106), abs=0.31)
    assert second["position"] == pytest.approx([7, 3], abs=0.31)
    assert "at time 10" in first["message"]


def test_overlaps_are_named_by_constraint():
    zones = [make_zone("BLOCKED", 4, 3.2, 5, 4)]
    grid_map = make_map(robot_radius=0.3, border="blocked", zones=zones)
    assert get_constraints(grid_map, [(1, 3), (9.8, 3)]) == ["keepout", "border"]
    assert get_constraints(make_map(), [(1, 3), (11, 3)]) == ["border"]
    assert get_constraints(make_map(robot_radius=0.3, border="open"), [(1, 3), (9.8, 3)]) == []


def test_a_point_obeys_the_touch_rule():
    boxes, diagonal = [(2, 3, 3, 4), (3, 2, 4, 3)], [(2, 2), (4, 4)]
    assert get_constraints(make_map(*boxes), diagonal) == ["obstacle"]
    assert get_constraints(make_map(*boxes, corner_cutting=True), diagonal) == []


@pytest.mark.parametrize(
    "body", [{"robot_radius": 0.3}, {"footprint": (0.6, 0.6), "holonomic": True}]
)
@pytest.mark.parametrize(
    ("path", "is_safe"),
    [
        ([(2, 1.2), (2, 3)], True),
        ([(2, 1.2), (2, 1.15), (2, 3)], False),
        ([(2, 1.2), (2, 1.25)], False),
        ([(2, 1.2), (2, 3), (3, 1.25), (3, 3)], False),
        ([(2, 0.5), (2, 3)], False),
    ],
    ids=["leaves", "deepens", "stays", "returns", "buried"],
)
def test_a_start_in_an_obstacle_may_only_be_left(body, path, is_safe):
    grid_map = make_map((0, 0, 10, 1), **body)
    assert get_constraints(grid_map, path, yaws=[0] * len(path)) == (
        [] if is_safe else ["obstacle"]
    )


def test_a_round_robot_may_turn_before_it_leaves_an_overlap():
    grid_map = make_map((0, 0, 10, 1), robot_radius=0.22, max_speed=1)
    result = clearway.plan(grid_map, (2, 1.15, -1), (5, 3), tolerance=1)
    assert result.status == "found"


def test_a_start_in_a_keepout_zone_may_only_be_left():
    grid_map = make_map(robot_radius=0.2, zones=[make_zone("BLOCKED", 3, 0, 7, 6)])
    assert get_constraints(grid_map, [(3.5, 3), (1, 3)]) == []
    assert get_constraints(grid_map, [(3.5, 3), (9, 3)]) == ["keepout"]


def test_a_start_in_a_moving_obstacle_may_only_be_left():
    with open("person.csv", "w") as file:
        file.write("time,id,x,y\n0,a,5.3,3\n60,a,5.3,3\n")
    grid_map = make_map(robot_radius=0.2)
    options = {"times": [0, 4], "moving": "person.csv"}
    assert get_constraints(grid_map, [(5, 3), (1, 3)], **options) == []
    (violation,) = get_violations(grid_map, [(5, 3), (9, 3)], **options)
    assert (violation["value"], violation["time"]) == pytest.approx((0.45, 0.3))


@pytest.mark.parametrize(
    ("speeds", "is_safe"),
    [
        (np.linspace(1.5, 0, 30), True),
        (np.full(30, 1.5), False),
        (np.concatenate([np.full(20, 1.5), np.linspace(1.5, 0, 30)]), False),
    ],
    ids=["brakes", "continues", "brakes late"],
)
def test_a_start_above_the_speed_limit_must_brake(speeds, is_safe):
    path, times = make_track(speeds)
    found = get_constraints(make_map(), path, times=times, max_speed=1)
    assert found == ([] if is_safe else ["max_speed"])


@pytest.mark.parametrize(
    ("yaw", "expected"),
    [(0, []), (math.pi / 2, ["max_sideways_speed"]), (math.pi, ["max_reverse_speed"])],
)
def test_holonomic_limits_apply_in_the_frame_of_the_robot(yaw, expected):
    path, times = make_track(np.full(30, 0.8))
    limits = {"max_speed": 1, "max_reverse_speed": 0.3, "max_sideways_speed": 0.25}
    grid_map = make_map(footprint=(0.6, 0.4), holonomic=True)
    assert get_constraints(grid_map, path, times=times, yaws=np.full(31, yaw), **limits) == expected


def test_an_instant_reversal_without_yaws_is_an_acceleration():
    path, times = make_track([0.8] * 20 + [-0.8] * 10)
    (violation,) = get_violations(make_map(), path, times=times, max_speed=1, max_acceleration=1)
    assert (violation["constraint"], violation["time"]) == ("max_acceleration", 2)
    assert violation["value"] == pytest.approx(16)


def test_a_wrong_way_has_its_length_and_time():
    lane = make_zone("DIRECTED", 3, 2, 7, 4, direction=0, directedLimitation="STRICT")
    grid_map = make_map(zones=[lane])
    (violation,) = get_violations(grid_map, [(9, 3), (1, 3)], times=[0, 8])
    assert violation["constraint"] == "one_way"
    assert (violation["value"], violation["time"]) == pytest.approx((4, 2))
    assert get_constraints(grid_map, [(4, 3), (1, 3)]) == ["one_way"]
