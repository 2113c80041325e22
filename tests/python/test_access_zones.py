"""RELEASE and LINE_GUIDED zones are entered only where there is no detour."""

import numpy as np
import pytest
import shapely
from command import CASES, run_json
from zone_oracle import RESOLUTION, make_bodies, make_zone, overlaps_zone

import clearway

BOX = [(0.35, 0.22), (-0.35, 0.22), (-0.35, -0.22), (0.35, -0.22)]
ROBOTS = [{"robot_radius": 0.22}, {"footprint": BOX}, {"footprint": BOX, "turning_radius": 0.5}]


def make_hall(zones, doors=((0, 8),), **robot):
    """12 x 8 m, with a wall at x = 6 that is open over the y ranges of ``doors``."""
    occupied = np.zeros((240, 160), bool)
    occupied[119:121] = True
    for low, high in doors:
        occupied[:, round(low / RESOLUTION) : round(high / RESOLUTION)] = False
    return clearway.Map(occupied, resolution=RESOLUTION, zones=zones, **(robot or ROBOTS[0]))


def get_entered_ids(result):
    return [visit["id"] for visit in result.zones_entered]


def test_case_path_goes_round_release_zone():
    case = CASES / "rules-ignored"
    endpoints = ("--robot-radius", 0.2, "--start", "7,1.5", "--goal", "1,1.5")
    assert (
        run_json("plan", case / "map.yaml", "--zones", case / "rel.json", *endpoints)[
            "zones_entered"
        ]
        == []
    )


@pytest.mark.parametrize("kind", ["RELEASE", "LINE_GUIDED"])
@pytest.mark.parametrize("robot", ROBOTS)
def test_body_avoids_zone_by_a_long_detour(kind, robot):
    gate = make_zone("gate", kind, (5, 0, 7, 6.8))
    result = clearway.plan(make_hall([gate], **robot), (2, 1), (10, 1))
    assert not overlaps_zone(gate, *make_bodies(result.poses, 0.22, robot.get("footprint"))).any()
    assert result.warnings == []


@pytest.mark.parametrize(("gate_height", "is_entered"), [(6.8, False), (8, True)])
def test_front_enters_zone_only_without_detour(gate_height, is_entered):
    gate = make_zone("gate", "RELEASE", (5, 0, 7, gate_height))
    points = clearway.front(make_hall([gate]), (2, 1), (10, 1), points=3)
    paths = [shapely.LineString(point.path) for point in points]
    assert set(overlaps_zone(gate, paths, 0.22)) == {is_entered}


@pytest.mark.parametrize("planner", ["astar", "pareto", "upp"])
def test_grid_planner_avoids_zone_and_can_be_reused(planner):
    grid_map = make_hall([make_zone("gate", "RELEASE", (5, 0, 7, 6.8))])
    expected = clearway.plan(grid_map, (1, 1), (4, 7), planner).path
    assert get_entered_ids(clearway.plan(grid_map, (2, 1), (10, 1), planner)) == []
    assert np.array_equal(clearway.plan(grid_map, (1, 1), (4, 7), planner).path, expected)


def test_only_nearest_unavoidable_zone_is_entered():
    zones = [
        make_zone("avoidable", "RELEASE", (3, 1, 4, 3)),
        make_zone("near door", "RELEASE", (5.5, 1, 6.5, 3)),
        make_zone("far door", "RELEASE", (5.5, 6, 6.5, 8)),
    ]
    with pytest.warns(clearway.PathWarning, match="enters the RELEASE zone 'near door', since"):
        result = clearway.plan(make_hall(zones, [(1, 3), (6, 8)]), (1, 2), (11, 2))
    assert get_entered_ids(result) == ["near door"]


def test_goal_in_zone_is_reached_despite_tolerance():
    zones = [
        make_zone("avoidable", "RELEASE", (3, 1, 4, 3)),
        make_zone("lift", "RELEASE", (10, 1, 12, 3)),
    ]
    with pytest.warns(clearway.PathWarning, match="'lift'"):
        result = clearway.plan(make_hall(zones), (1, 2), (11, 2), tolerance=2)
    assert get_entered_ids(result) == ["lift"]
    assert tuple(result.path[-1]) == (11, 2)
