"""Robots in adjacent opposite lanes keep their bodies on their own sides, measured with Shapely."""

import math

import numpy as np
import pytest
import shapely
from command import CASES, run, run_json
from zone_oracle import RESOLUTION, make_bodies, make_lane

import clearway

BOX = [(0.5, 0.25), (-0.5, 0.25), (-0.5, -0.25), (0.5, -0.25)]
ROBOTS = {
    "round": {"robot_radius": 0.3},
    "box": {"footprint": BOX},
    "holonomic": {"footprint": BOX, "holonomic": True},
    "car": {"footprint": BOX, "turning_radius": 0.8, "reverse": True},
}
CENTRE = (8, 8)


def rotate(geometry, degrees):
    return shapely.affinity.rotate(geometry, degrees, origin=CENTRE)


def make_aisle(robot, *, lane_width=1.5, gap=0.0, degrees=0, limitation="RESTRICTED"):
    """An aisle from x = 4 to 12 with its divider at y = 8, rotated about the map's centre."""
    half_width = lane_width + gap / 2
    walls = shapely.box(4, -9, 12, 25).difference(
        shapely.box(0, 8 - half_width, 16, 8 + half_width)
    )
    x, y = (np.indices((320, 320)) + 0.5) * RESOLUTION
    east = shapely.box(4, 8 - half_width, 12, 8 - gap / 2)
    west = shapely.box(4, 8 + gap / 2, 12, 8 + half_width)
    zones = [
        make_lane("east", rotate(east, degrees), degrees, limitation),
        make_lane("west", rotate(west, degrees), degrees + 180, limitation),
    ]
    occupied = shapely.contains_xy(rotate(walls, degrees), x, y)
    return clearway.Map(occupied, resolution=RESOLUTION, zones=zones, **ROBOTS[robot])


def measure_divider_gap(result, robot, degrees=0):
    body = {"radius": 0.3} if robot == "round" else {"footprint": BOX}
    shapes, radius = make_bodies(result.poses, **body)
    divider = rotate(shapely.LineString([(4, 8), (12, 8)]), degrees)
    return shapely.distance(shapes, divider).min() - radius


@pytest.mark.parametrize("keep", [(), ("--keep", "right")])
def test_case_robots_pass_without_collision(keep):
    case = CASES / "lanes-hug-divider"
    grid_map = (case / "map.yaml", "--robot-radius", 0.3)
    rules = ("--max-speed", 1, "--zones", case / "lanes.json", *keep)
    run("plan", *grid_map, *rules, "--start", "1.5,7", "--goal", "22.5,7", "--output", "east.csv")
    run("plan", *grid_map, *rules, "--start", "22.5,3", "--goal", "1.5,3", "--output", "west.csv")
    score = run_json("score", grid_map[0], "east.csv", *grid_map[1:], "--moving", "west.csv")
    assert score["moving_clearance"] > 0.2


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.parametrize(
    "layout",
    [{}, {"lane_width": 0.8}, {"gap": 0.3}, {"degrees": 25}, {"limitation": "SOFT"}],
    ids=str,
)
def test_body_stays_on_its_side_of_divider(robot, layout):
    grid_map = make_aisle(robot, **layout)
    degrees = layout.get("degrees", 0)
    # Both ends lie on the oncoming lane's side, so the shortest path hugs the divider.
    for ends, keep in [([(1.5, 9.5), (14.5, 9.5)], None), ([(14.5, 6.5), (1.5, 6.5)], "right")]:
        result = clearway.plan(
            grid_map, *rotate(shapely.LineString(ends), degrees).coords, keep=keep
        )
        assert result, result.message
        assert result.wrong_way_length == 0
        assert measure_divider_gap(result, robot, degrees) > 0


@pytest.mark.parametrize("robot", ROBOTS)
def test_perpendicular_crossing_stays_straight(robot):
    grid_map = make_aisle(robot, lane_width=3)
    result = clearway.plan(grid_map, (8, 6, math.pi / 2), (8, 10, math.pi / 2))
    assert result.length == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize("robot", ROBOTS)
def test_body_stays_on_its_side_in_tight_lane(robot):
    result = clearway.plan(make_aisle(robot, lane_width=0.7), (1.5, 9.5), (14.5, 9.5))
    assert measure_divider_gap(result, robot) > 0


def test_holonomic_body_that_faces_sideways_stays_on_its_side():
    grid_map = make_aisle("holonomic", lane_width=2)
    result = clearway.plan(grid_map, (3, 7.9, math.pi / 2), (13, 7.9, math.pi / 2))
    assert measure_divider_gap(result, "holonomic") > 0


def test_lane_narrower_than_body_does_not_push_robot_to_wall():
    result = clearway.plan(make_aisle("round", lane_width=0.5), (1.5, 7.9), (14.5, 7.9))
    assert result.body_clearance > 0.1
