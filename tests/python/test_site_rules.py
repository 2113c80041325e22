"""Zones, for every kind of robot, against Shapely and Dijkstra."""

import itertools
import json
import math
import pickle
import warnings

import numpy as np
import pytest
import shapely
from command import ROOT, WAREHOUSE, write
from matplotlib.figure import Figure
from scipy.interpolate import BSpline
from zone_oracle import (
    RESOLUTION,
    DirectedGraph,
    assert_keeps_hard_rules,
    make_bodies,
    make_lane,
    make_random_grid,
    make_random_zones,
    make_zone,
    overlaps_zone,
    wrong_way_length,
)

import clearway

RULES = ROOT / "examples/warehouse_rules.json"
BOX = [(0.35, 0.22), (-0.35, 0.22), (-0.35, -0.22), (0.35, -0.22)]
ROBOTS = {
    "round": {"robot_radius": 0.22},
    "box": {"footprint": BOX},
    "holonomic": {"footprint": BOX, "holonomic": True},
    "car": {"footprint": BOX, "turning_radius": 0.5},
    "reversing car": {"footprint": BOX, "turning_radius": 0.5, "reverse": True},
}
LIMITS = {"max_speed": 1, "max_acceleration": 1}
every_robot = pytest.mark.parametrize("robot", ROBOTS)


def make_site(zones, *walls, robot="round", size=(12, 8)):
    """An open floor in metres, with boxes as (x0, y0, x1, y1)."""
    grid = np.zeros([round(side / RESOLUTION) for side in size])
    for x0, y0, x1, y1 in np.round(np.reshape(walls, (-1, 4)) / RESOLUTION).astype(int):
        grid[x0:x1, y0:y1] = 1
    rules = ROBOTS[robot] | LIMITS
    return clearway.Map(
        grid, resolution=RESOLUTION, border="blocked", zones=zones, values="nonzero", **rules
    )


def get_body_options(robot):
    return {"radius": 0.22} if robot == "round" else {"footprint": BOX}


def get_entered_ids(result):
    return [visit["id"] for visit in result.zones_entered]


def make_ring(limitation):
    """Four lanes that touch, anticlockwise round a block."""
    boxes = [(0, 0, 9.5, 2.5), (9.5, 0, 12, 5.5), (2.5, 5.5, 12, 8), (0, 2.5, 2.5, 8)]
    names = ["south", "east", "north", "west"]
    return [make_lane(names[i], boxes[i], 90 * i, limitation) for i in range(4)]


def make_random_queries(seed, count):
    rng = np.random.default_rng(seed)
    grid, zones = make_random_grid(rng), make_random_zones(rng, (10, 8), 12)
    graph = DirectedGraph(grid, zones, 0.22, 1)
    free = np.argwhere(graph.fits)
    queries = []
    for start in rng.choice(free, count):
        costs = graph.costs_from(start)
        queries += [
            ((start + 0.5) * RESOLUTION, (goal + 0.5) * RESOLUTION, costs[tuple(goal)])
            for goal in rng.choice(free, 5)
        ]
    return grid, zones, graph, queries


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::clearway.MapWarning")
def test_a_round_robot_agrees_with_dijkstra_among_random_zones():
    ratios, failure_count = [], 0
    for seed in range(100, 124):
        grid, zones, graph, queries = make_random_queries(seed, 4)
        grid_map = clearway.Map(
            grid, resolution=RESOLUTION, robot_radius=0.22, zones=zones, **LIMITS
        )
        for start, goal, min_cost in queries:
            result = clearway.plan(grid_map, start, goal, references=False)
            # The graph keeps over half a cell more from the walls, so it may lack a path.
            assert result or min_cost == math.inf, (seed, start, goal, result.message)
            failure_count += not result
            if result:
                assert_keeps_hard_rules(result, zones, radius=0.22)
            if 0 < min_cost < math.inf:
                ratios.append(graph.compute_cost(result.path) / min_cost)
    assert failure_count > 10
    assert np.median(ratios) < 1.02
    assert np.mean(ratios) < 1.03


@pytest.mark.filterwarnings("ignore::clearway.MapWarning", "ignore::clearway.PathWarning")
@every_robot
@pytest.mark.slow
def test_no_robot_with_headings_breaks_a_hard_rule_among_random_zones(robot):
    checked = 0
    for seed in range(200, 208):
        rng = np.random.default_rng(seed)
        grid, zones = make_random_grid(rng), make_random_zones(rng, (10, 8), 12)
        grid_map = clearway.Map(grid, resolution=RESOLUTION, zones=zones, **ROBOTS[robot], **LIMITS)
        free = grid_map.to_world(np.argwhere(grid_map.clearance > 0.5))
        for ends in rng.choice(free, (10, 2)):
            start, goal = np.column_stack([ends, rng.uniform(-3, 3, 2)])
            result = clearway.plan(grid_map, start, goal, references=False)
            if not result or any("starts facing" in warning for warning in result.warnings):
                continue
            assert_keeps_hard_rules(result, zones, **get_body_options(robot))
            assert result.body_clearance >= 0
            assert result.drivable is not False
            # A replan from beside the path keeps the rules too.
            x, y, yaw, _ = result.poses[len(result.poses) // 3]
            replanned = clearway.plan(
                grid_map, (x + 0.03, y - 0.03, yaw + 0.05), goal, previous=result
            )
            if replanned and not any("starts facing" in warning for warning in replanned.warnings):
                assert wrong_way_length(replanned.poses[:, :2], zones) < 1e-6
            checked += 1
    assert checked > 45


@every_robot
@pytest.mark.parametrize("limitation", ["RESTRICTED", "STRICT"])
def test_one_way_ring_forces_detour(robot, limitation):
    grid_map = make_site(make_ring(limitation), (2.5, 2.5, 9.5, 5.5), robot=robot)
    result = clearway.plan(grid_map, (7, 1.25, 0), (4, 1.25, 0))
    assert get_entered_ids(result) == ["south", "east", "north", "west", "south"]
    assert result.wrong_way_length == 0
    assert result.reverse_length < 0.1
    assert result.body_clearance > 0.25
    assert wrong_way_length(result.poses[:, :2], make_ring("RESTRICTED")) < 1e-6


@every_robot
@pytest.mark.parametrize("turn", [0, 25])
def test_restricted_lane_is_crossed_perpendicularly(robot, turn):
    strip = shapely.affinity.rotate(shapely.box(-5, 3, 17, 5), turn, origin=(6, 4))
    zones = [make_lane("road", strip, turn)]
    across = 2.5 * np.array([-math.sin(math.radians(turn)), math.cos(math.radians(turn))])
    middle, yaw = np.array([6, 4]), math.radians(90 + turn)
    result = clearway.plan(
        make_site(zones, robot=robot), (*middle - across, yaw), (*middle + across, yaw)
    )
    assert result.length < 5.05
    assert_keeps_hard_rules(result, zones, **get_body_options(robot))


@every_robot
@pytest.mark.parametrize("west", [math.pi, 3.14])
def test_two_opposite_lanes_that_touch_can_be_crossed_and_changed(robot, west):
    zones = [
        make_lane("east", (0, 2, 12, 4), 0),
        make_lane("west", (0, 4, 12, 6), math.degrees(west)),
    ]
    grid_map = make_site(zones, robot=robot)
    for start, goal in [((6, 1, 1.57), (6, 7, 1.57)), ((6, 7, -1.57), (6, 1, -1.57))]:
        assert clearway.plan(grid_map, start, goal).length < 6.3
    turned = clearway.plan(
        make_site(zones, (0, 0, 12, 2), (0, 6, 12, 8), robot=robot), (6, 3, 0), (3, 5)
    )
    assert turned.length < 8
    assert wrong_way_length(turned.poses[:, :2], zones, math.radians(8)) == 0
    assert turned.wrong_way_length == 0


AISLE = [(2, 0, 10, 3.4), (2, 4.6, 10, 6)]


def test_reversing_against_lane_is_forbidden():
    zones = [make_lane("aisle", (2, 3.4, 10, 4.6), 0)]
    endpoints = (7, 4, 0), (5, 4, 0)
    assert clearway.plan(make_site([], *AISLE, robot="reversing car"), *endpoints).length < 2.1
    result = clearway.plan(make_site(zones, *AISLE, robot="reversing car"), *endpoints)
    assert result.length > 20
    assert wrong_way_length(result.poses[:, :2], zones) == 0


@pytest.mark.parametrize("robot", ["round", "box", "reversing car"])
@pytest.mark.parametrize("limitation", ["RESTRICTED", "STRICT"])
def test_a_robot_that_faces_the_wrong_way_turns_or_backs_out(robot, limitation):
    zones = [make_lane("aisle", (2, 3.4, 10, 4.6), 0, limitation)]
    result = clearway.plan(make_site(zones, *AISLE, robot=robot), (7, 4, math.pi), (1, 4))
    assert_keeps_hard_rules(result, zones, **get_body_options(robot))
    assert (result.reverse_length > 2.9) == (robot == "reversing car")


@pytest.mark.parametrize(("walls", "max_length"), [(AISLE, 2.2), ([], 1.2)], ids=["narrow", "wide"])
def test_car_starting_against_lane_violates_it_briefly_with_warning(walls, max_length):
    zones = [make_lane("aisle", (2, 0, 10, 6), 0)]
    with pytest.warns(clearway.PathWarning, match=r"starts facing the wrong way.*'aisle'"):
        result = clearway.plan(make_site(zones, *walls, robot="car"), (4, 4, math.pi), (11, 4))
    assert result.drivable
    assert 0.3 < result.wrong_way_length < max_length
    beyond = np.cumsum(np.hypot(*np.diff(result.poses[:, :2], axis=0).T)) > max_length
    assert wrong_way_length(result.poses[1:][beyond, :2], zones) == 0


@every_robot
@pytest.mark.parametrize("degrees", [0, 20])
@pytest.mark.parametrize("limitation", ["RESTRICTED", "STRICT"])
def test_unreachable_goal_names_blocking_lane(robot, degrees, limitation):
    zones = [
        make_lane("far", (0, 0, 1, 1), 0),
        make_lane("only way", (3, 3.02, 6.02, 5), degrees, limitation),
        make_lane("more", (6.02, 3.02, 9, 5), degrees, limitation),
    ]
    result = clearway.plan(
        make_site(zones, (2, 0, 10, 3.4), (2, 4.6, 10, 8), robot=robot), (11, 4), (5, 4)
    )
    assert result.status == "no_path"
    assert "'only way'" in result.message
    assert "'far'" not in result.message


def test_adjacent_lanes_leave_no_path_along_their_boundary():
    zones = [make_lane("left", (3, 4.025, 9, 5), 0), make_lane("right", (3, 3, 9, 4.025), 0)]
    grid_map = make_site(zones, (2, 0, 10, 3.4), (2, 4.6, 10, 8))
    assert clearway.plan(grid_map, (11, 4.025), (1, 4.025)).status == "no_path"


def test_a_goal_heading_against_a_lane_needs_reversing():
    zones = [make_lane("aisle", (2, 2, 10, 6), 0)]
    failed = clearway.plan(make_site(zones, robot="car"), (1, 1, 0), (6, 4, math.pi))
    assert failed.status == "no_path"
    assert "'aisle'" in failed.message
    result = clearway.plan(make_site(zones, robot="reversing car"), (1, 1, 0), (6, 4, math.pi))
    assert result.poses[-1, 3] == -1
    assert result.wrong_way_length == 0


def test_soft_lane_is_violated_only_without_detour():
    zones = [make_lane("aisle", (2, 3.4, 10, 4.6), 0, "SOFT")]
    assert clearway.plan(make_site(zones, *AISLE), (11, 4), (1, 4)).wrong_way_length == 0
    forced = clearway.plan(make_site(zones, (2, 0, 10, 3.4), (2, 4.6, 10, 8)), (11, 4), (1, 4))
    assert forced.wrong_way_length == pytest.approx(8, abs=0.01)
    assert forced.warnings == []


def test_a_two_way_lane_is_driven_both_ways_but_not_crossed():
    zones = [make_lane("track", (2, 3, 10, 5), 0, kind="BIDIRECTED")]
    grid_map = make_site(zones)
    for endpoints in itertools.permutations([(1, 4), (11, 4)]):
        assert clearway.plan(grid_map, *endpoints).length == pytest.approx(10)
    across = clearway.plan(grid_map, (6, 1), (6, 7))
    assert across.length > 8
    assert_keeps_hard_rules(across, zones, radius=0.22)


def test_a_strict_lane_at_any_angle_is_followed():
    for turn in range(3, 180, 22):
        strip = shapely.affinity.rotate(shapely.box(2, 5.3, 10, 6.7), turn, origin=(6, 6))
        ends = shapely.affinity.rotate(
            shapely.LineString([(3, 5.8), (9, 6.2)]), turn, origin=(6, 6)
        )
        zones = [make_lane("track", strip, turn, "STRICT")]
        result = clearway.plan(make_site(zones, size=(12, 12)), *ends.coords)
        assert result.length < 6.05
        assert_keeps_hard_rules(result, zones, radius=0.22)


def test_penalties_and_priorities_choose_the_route():
    def length(*zones):
        return clearway.plan(make_site(zones, (2, 2, 10, 6)), (1, 1), (11, 1)).length

    def penalty(factor, box=(5.9, 0, 6.1, 2)):
        return make_zone(f"penalty {factor}", "PENALTY", box, penaltyFactor=factor)

    def priority(factor):
        shape = shapely.box(0, 0, 12, 8).difference(shapely.box(2, 0, 10, 6))
        return make_zone(f"priority {factor}", "PRIORITY", shape, priorityFactor=factor)

    direct = pytest.approx(10, abs=0.01)
    assert length(penalty(0)) == length(penalty(0.5)) == length(priority(0)) == direct
    assert length(penalty(1)) > 18
    assert length(penalty(1, (5.9, 0, 6.1, 8))) == direct
    assert length(penalty(0.2, (3, 0, 9, 2))) == direct
    assert length(penalty(0.2, (3, 0, 9, 2)), priority(1)) > 18
    # Where they overlap, the most restrictive zone applies.
    assert length(penalty(0.5), penalty(1)) > 18
    assert length(penalty(0.2, (3, 0, 9, 2)), priority(1), priority(0.1)) == direct
    assert length(penalty(0.01, (0, 0, 12, 8)), priority(1)) == direct


@every_robot
def test_a_priority_zone_attracts_every_robot(robot):
    zones = [make_zone("road", "PRIORITY", (1, 4.5, 11, 5.5), priorityFactor=1)]
    (visit,) = clearway.plan(make_site(zones, robot=robot), (1, 4, 0), (11, 4, 0)).zones_entered
    assert visit["to"] - visit["from"] > 7


def test_the_highest_penalty_costs_no_clearance():
    everywhere = make_zone("all", "PENALTY", (0, 0, 12, 8), penaltyFactor=1)
    baseline, costly = (
        clearway.plan(make_site(zones, (5, 0, 7, 5)), (1, 1), (11, 1))
        for zones in ([], [everywhere])
    )
    assert costly.min_clearance > baseline.min_clearance - 0.08


@every_robot
def test_speed_limits_count_the_body_and_penalties_the_centre(robot):
    beside = (4, 4.15, 8, 4.6)
    zones = [
        make_zone("slow", "SPEED_LIMIT", beside, maximumSpeed=0.6),
        make_zone("slower", "SPEED_LIMIT", (6, 3, 7, 5), maximumSpeed=0.3),
        make_zone("penalty", "PENALTY", beside, penaltyFactor=1),
    ]
    grid_map = make_site(zones, (2, 0, 10, 3.65), (2, 4.35, 10, 8), robot=robot)
    result = clearway.plan(grid_map, (1, 4, 0), (11, 4, 0))
    assert get_entered_ids(result) == ["slow", "slower"]
    body_extent = 0.22 if robot == "round" else 0.35
    assert result.zones_entered[1]["from"] == pytest.approx(5 - body_extent, abs=0.02)
    assert result.zones_entered[1]["to"] == pytest.approx(6 + body_extent, abs=0.02)
    rows = result.trajectory
    for entry in zones[:2]:
        inside = overlaps_zone(entry, *make_bodies(rows[:, 1:4], **get_body_options(robot)))
        assert rows[inside, 4].max() == pytest.approx(entry["maximumSpeed"])
    assert rows[:, 4].max() == pytest.approx(1)
    assert clearway.score(grid_map, rows).speeding_length == 0

    with pytest.warns(clearway.PathWarning, match="local speed limit"):
        speeding = clearway.score(
            grid_map, [(1, 4), (11, 4)], yaws=[0, 0], times=[0, 11]
        ).speeding_length
    assert speeding > 4


def test_a_blocked_zone_is_named_at_an_end_and_in_a_score():
    grid_map = make_site([make_zone("spill", "BLOCKED", (5, 3, 7, 5))])
    for start, goal, status in [
        ((6, 4), (1, 1), "start_blocked"),
        ((1, 1), (6, 4), "goal_blocked"),
        ((1, 1), (4.9, 4), "goal_blocked"),
    ]:
        result = clearway.plan(grid_map, start, goal)
        assert result.status == status
        assert "the BLOCKED zone 'spill'" in result.message
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert "'spill'" in clearway.score(grid_map, [(1, 4), (11, 4)]).message


def test_grid_planners_respect_blocked_zones_and_warn_of_ignored_costs():
    zones = [
        make_zone("spill", "BLOCKED", (5, 3, 7, 5)),
        make_lane("aisle", (0, 0, 4, 8), 180, "SOFT"),
    ]
    with pytest.warns(clearway.PathWarning) as warned:
        result = clearway.plan(make_site(zones), (1, 4), (11, 4), "astar", keep="left")
    messages = " ".join(str(warning.message) for warning in warned)
    assert "astar ignores the cost of the DIRECTED zone 'aisle'" in messages
    assert "does not keep left" in messages
    assert shapely.distance(shapely.linestrings(result.path), shapely.box(5, 3, 7, 5)) > 0.22 - 1e-6
    assert result.wrong_way_length > 2.9


@pytest.mark.filterwarnings("ignore::clearway.PathWarning")
def test_the_wrong_way_is_measured_on_any_track_without_its_noise():
    grid_map = make_site([make_lane("aisle", (4, 3, 8, 5), 0)])
    assert clearway.score(grid_map, [(11, 4), (1, 4)]).wrong_way_length == pytest.approx(4)
    assert clearway.score(grid_map, [(1, 4), (11, 4)]).wrong_way_length == 0
    assert clearway.score(grid_map, [(6, 1), (5.9, 7)]).wrong_way_length == 0
    assert clearway.score(grid_map, [(5, 4), (7, 4), (6, 4)]).wrong_way_length == pytest.approx(1)
    xs = np.concatenate([np.arange(1, 6, 0.02), np.full(500, 6), np.arange(6, 11, 0.02)])
    track = np.column_stack([xs, np.full_like(xs, 4)])
    track += np.random.default_rng(0).normal(0, 0.005, track.shape)
    assert clearway.score(grid_map, track).wrong_way_length == 0
    assert clearway.score(
        grid_map, track[np.abs(xs - 6) > 0][::-1]
    ).wrong_way_length == pytest.approx(4, rel=0.1)


def test_a_map_changes_its_zones_and_keeps_its_masks():
    mask = np.zeros((240, 160))
    mask[20:30, 100:110] = 1
    base_map = make_site(None).with_masks(keepout=mask)
    closed = base_map.with_zones({"zones": [make_zone("spill", "BLOCKED", (5, 3, 7, 5))]})
    assert closed.keepout.sum() == 100 + 40 * 40
    rebuilt = make_site(closed.zones).with_masks(keepout=mask)
    np.testing.assert_array_equal(closed.clearance, rebuilt.clearance)
    for grid_map in (closed, pickle.loads(pickle.dumps(closed))):
        assert clearway.plan(grid_map, (1, 4), (11, 4)).length > 10.3
        opened = grid_map.with_zones(None)
        assert opened.zones == []
        np.testing.assert_array_equal(opened.clearance, base_map.clearance)


def test_a_file_a_message_a_set_and_a_list_give_the_same_path():
    message = json.loads(RULES.read_text())
    halves = message["zoneSet"]["zones"][:3], message["zoneSet"]["zones"][3:]
    several = [write("first.json", json.dumps({"zones": halves[0]})), {"zones": halves[1]}]
    grid_map = clearway.load_map(WAREHOUSE, robot_radius=0.22, max_speed=1)
    paths = [
        clearway.plan(grid_map, (22, 5), (10, 5), zones=zones).path
        for zones in (RULES, message, message["zoneSet"], message["zoneSet"]["zones"], several)
    ]
    assert all(np.array_equal(path, paths[0]) for path in paths)
    assert wrong_way_length(paths[0], message["zoneSet"]["zones"]) == 0


def test_zones_are_in_metres_on_rotated_and_cell_unit_maps():
    grid_map = clearway.load_map(WAREHOUSE, robot_radius=0.22, max_speed=1, zones=RULES)
    metres = clearway.plan(grid_map, (22, 5), (10, 5))
    cells = clearway.load_map(WAREHOUSE, cells=True, robot_radius=4.4, max_speed=20)
    cells = pickle.loads(pickle.dumps(cells)).with_zones(RULES)
    result = clearway.plan(cells, *grid_map.to_cells([(22, 5), (10, 5)]))
    assert get_entered_ids(result) == get_entered_ids(metres)
    assert result.duration == pytest.approx(metres.duration, rel=0.02)

    zones = [make_lane("aisle", (-5, 2, -3, 10), 90)]
    turned = clearway.Map(np.zeros((240, 160)), resolution=0.05, yaw=math.pi / 2, zones=zones)
    assert clearway.plan(turned, (-4, 1), (-4, 11)).length == pytest.approx(10)
    assert wrong_way_length(clearway.plan(turned, (-4, 11), (-4, 1)).path, zones) == 0


def test_a_number_that_is_not_finite_names_its_zone():
    with pytest.raises(clearway.Error, match=r"'aisle'.*direction"):
        make_site([make_lane("aisle", (0, 0, 1, 1), math.nan)])


def test_the_exported_spline_keeps_the_lanes():

    zones = [make_lane("road", (0, 3, 12, 5), 0), make_lane("track", (3, 5.5, 9, 7), 180, "STRICT")]
    for goal in [(2, 5.3), (4, 6.2)]:
        result = clearway.plan(make_site(zones), (8, 1), goal, start_time=1.8e9)
        result.save_trajectory("state.json", "vda5050")
        with open("state.json") as file:
            nurbs = json.load(file)["plannedPath"]["trajectory"]
        points = [(point["x"], point["y"]) for point in nurbs["controlPoints"]]
        curve = BSpline(nurbs["knotVector"], points, 3)(np.linspace(0, 1, 5000))
        assert wrong_way_length(curve, zones) == 0


def test_a_plot_shows_the_zones():

    ax = Figure().subplots()
    clearway.plot(make_site([make_lane("aisle", (2, 3, 10, 4), 180)]), ax=ax)
    assert len(ax.patches) == 1
    shafts = [line.get_xydata() for line in ax.lines[::2]]
    assert shafts
    assert all(tail[0] > head[0] and tail[1] == pytest.approx(3.5) for tail, head in shafts)
