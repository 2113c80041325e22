"""Keeping right or left."""

import numpy as np
import pytest
from command import SHARED, WAREHOUSE, write
from shared_maps import get_reference_options
from zone_oracle import make_lane, measure_conflict_lengths

import clearway


def make_corridor(width, door=None, **rules):
    """20 m along x, with its middle at y = 0, and perhaps a door at x = 10."""
    half = round(width / 0.1)
    grid = np.ones((400, 2 * half + 4))
    grid[:, 2:-2] = 0
    if door:
        grid[198:202] = np.abs(np.arange(2 * half + 4) - half - 1.5) * 0.05 > door / 2
    origin = 0, -(half + 2) * 0.05
    return clearway.Map(grid, resolution=0.05, origin=origin, **(rules or {"robot_radius": 0.22}))


def get_offsets(result, first=6, last=14):
    x, y = result.poses[:, :2].T
    return y[(x > first) & (x < last)]


@pytest.mark.parametrize("width", [1.6, 2, 3, 4])
@pytest.mark.parametrize(("keep", "sign"), [("right", -1), ("left", 1)])
def test_two_robots_pass_in_a_corridor(width, keep, sign):
    grid_map = make_corridor(width)
    outbound = clearway.plan(grid_map, (1, 0), (19, 0), keep=keep)
    inbound = clearway.plan(grid_map, (19, 0), (1, 0), keep=keep)
    assert (sign * get_offsets(outbound)).min() > 0.23
    assert (sign * get_offsets(inbound)).max() < -0.23
    assert outbound.body_clearance > 0.25
    assert outbound.length < 18.15
    assert outbound.turning_deg < 70


@pytest.mark.parametrize("steering", [{}, {"turning_radius": 0.8}, {"holonomic": True}])
def test_a_footprint_keeps_right_by_its_width(steering):
    grid_map = make_corridor(3, footprint=(1.0, 0.6), keep="right", **steering)
    assert get_offsets(clearway.plan(grid_map, (1, 0, 0), (19, 0, 0))).max() < -0.3


def test_a_narrow_door_is_taken_in_the_middle():
    grid_map = make_corridor(3, door=0.9)
    result, baseline = (
        clearway.plan(grid_map, (1, 0), (19, 0), keep=k) for k in ("right", "middle")
    )
    assert np.abs(get_offsets(result, 9.9, 10.1)).max() < 0.02
    assert result.body_clearance > baseline.body_clearance - 0.02
    assert get_offsets(result, 5, 7).max() < -0.23


def test_a_corridor_too_narrow_for_two_and_an_open_hall_stay_straight():
    for width in (1.1, 6, 12):
        assert len(clearway.plan(make_corridor(width), (1, 0), (19, 0), keep="right").path) == 2


def test_a_one_way_lane_is_driven_in_the_middle():
    grid_map = make_corridor(3, robot_radius=0.22, zones=[make_lane("aisle", (0, -2, 20, 2), 0)])
    assert len(clearway.plan(grid_map, (1, 0), (19, 0), keep="right").path) == 2


def test_a_robot_that_replans_stays_on_its_side():
    grid_map = make_corridor(3, robot_radius=0.22, keep="right")
    result = clearway.plan(grid_map, (1, 0.5), (19, 0))
    track = []
    while result.length > 4:
        track.append(result.poses[np.argmax(result.poses[:, 0] > result.poses[0, 0] + 0.5), :2])
        result = clearway.plan(grid_map, track[-1], (19, 0), previous=result)
    assert max(y for x, y in track if x > 4) < -0.25


def test_a_robot_file_and_a_map_may_state_the_side():
    robot = write("robot.yaml", "radius: 0.22\nkeep: left\n")
    grid_map = make_corridor(3, robot=robot)
    assert get_offsets(clearway.plan(grid_map, (1, 0), (19, 0))).min() > 0.23
    assert len(clearway.plan(grid_map, (1, 0), (19, 0), keep="middle").path) == 2
    (many,) = clearway.plan_many(grid_map.with_rules(keep="right"), [((1, 0), (19, 0))])
    assert get_offsets(many).max() < -0.23
    with pytest.raises(clearway.Error, match="keep is 'up', but must be right, left or middle"):
        clearway.plan(grid_map, (1, 0), (19, 0), keep="up")
    with pytest.raises(clearway.Error, match="2D map"):
        clearway.plan(np.zeros((9, 9, 9)), (1, 1, 1), (7, 7, 7), keep="right")


def measure_conflicts(file, count):
    """Returns the conflict lengths and the total length, for keep="middle" and keep="right"."""
    grid_map = clearway.load_map(
        file, robot_radius=0.22, border="blocked", **get_reference_options(file)
    )
    clearance = grid_map.clearance
    rng, free = np.random.default_rng(0), grid_map.to_world(np.argwhere(clearance > 0.5))
    sums = np.zeros((2, 3))
    while count > 0:
        start, goal = rng.choice(free, 2)
        if np.hypot(*(goal - start)) <= 3 or not clearway.plan(grid_map, start, goal, "pilot"):
            continue
        count -= 1
        for row, keep in zip(sums, ("middle", "right"), strict=True):
            outbound = clearway.plan(grid_map, start, goal, keep=keep, references=False)
            inbound = clearway.plan(grid_map, goal, start, keep=keep, references=False)
            row[:2] += measure_conflict_lengths(
                grid_map, clearance, outbound.path, inbound.path, 0.22
            )
            row[2] += outbound.length + inbound.length
    return sums


def test_keep_right_reduces_conflicts_in_example_warehouse():
    baseline, keeping_right = measure_conflicts(WAREHOUSE, 40)
    assert keeping_right[1] < 0.2 * baseline[1]
    assert keeping_right[2] < 1.045 * baseline[2]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared maps are absent")
@pytest.mark.filterwarnings("ignore:.*grey 205")
@pytest.mark.slow
def test_keep_right_reduces_conflicts_on_shared_maps():
    names = ["aws_hospital/hospital", "nav2/depot", "nav2/warehouse"]
    sums = np.array([measure_conflicts(SHARED / f"maps/ros/{name}.yaml", 100) for name in names])
    assert sums[:, 1, 1].sum() < 0.2 * sums[:, 0, 1].sum()
    assert (sums[:, 1, 1] < 0.4 * sums[:, 0, 1]).all()
    assert (sums[:, 1, 2] < 1.03 * sums[:, 0, 2]).all()
