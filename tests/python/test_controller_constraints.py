"""The controller respects the hard constraints, as checked by independent geometry."""

from collections import deque

import numpy as np
import pytest
import shapely
from floors import ROBOTS, make_body, make_floor
from rows import make_obstacle_squares, measure_gaps, measure_peaks
from traffic_oracle import Body, measure_min_gap, to_traffic_table
from zone_oracle import (
    make_bodies,
    make_lane,
    make_random_grid,
    make_random_zones,
    make_zone,
    overlaps_zone,
    to_polygon,
    wrong_way_length,
)

import clearway

PERIOD = 0.05
DIRECTION_TOLERANCE = np.radians(5)


def mark_slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def run_controller(grid_map, path, pose, duration, people=(), delay=0.0, speed=0.0, **options):
    """Simulates a differential robot. Returns rows of t, x, y and yaw, and the last Control."""
    controller = clearway.Controller(**options)
    controller.set_path(path)
    position, yaw, velocity = complex(*pose[:2]), pose[2], (speed, 0.0)
    pending = deque([velocity] * round(delay / PERIOD))
    rows = []
    for time in np.arange(0, duration, PERIOD):
        rows.append((time, position.real, position.imag, yaw))
        detections = [person.at(np.array([time]))[0][:2] for person in people] or None
        control = controller.update(grid_map, time, rows[-1][1:], velocity, detections)
        pending.append((control.forward, control.turn))
        velocity = pending.popleft()
        position += velocity[0] * PERIOD * np.exp(1j * (yaw + velocity[1] * PERIOD / 2))
        yaw += velocity[1] * PERIOD
    return np.array(rows), control


def get_step_speeds(rows):
    return np.hypot(*np.diff(rows[:, 1:3], axis=0).T) / np.diff(rows[:, 0])


def make_standing_person(x, y, until=200):
    return Body([(-2, x, y), (until, x, y)])


@pytest.mark.parametrize(
    ("delay", "options"), [(0, {}), (0.3, {}), (0.8, {"command_delay": 0.8})], ids=str
)
def test_speed_mask_is_respected_on_curved_entry(delay, options):
    mask = np.zeros((240, 160))
    mask[100:160, 90:] = 80
    path = [(1, 4.4), (6, 4.4), (7, 5.5), (7, 6)]
    rows, control = run_controller(
        make_floor(speeds=mask), path, (1, 4.4, 0), 24, (), delay, **options
    )
    steps = shapely.linestrings(np.stack([rows[:-1, 1:3], rows[1:, 1:3]], axis=1))
    speeds = get_step_speeds(rows)
    assert control.status == "arrived"
    assert speeds.max() > 0.9
    assert 0.15 < speeds[shapely.intersects(steps, shapely.box(5, 4.5, 8, 8))].max() < 0.2001


@pytest.mark.parametrize("robot", ["round", "box", *mark_slow("holonomic", "car")])
def test_slow_within_is_respected_in_door(robot):
    grid_map = make_floor(
        (5.9, 0, 6.1, 3.5), (5.9, 4.5, 6.1, 8), robot=robot, slow_within=(0.4, 0.2)
    )
    result = clearway.drive(grid_map, (2, 1.5), (10, 6), command_delay=0.2)
    rows = result.trajectory
    gaps = measure_gaps(grid_map, make_obstacle_squares(grid_map), rows[:, 1:3], rows[:, 3])
    assert result, result.message
    assert 0.15 < get_step_speeds(rows)[gaps < 0.4].max() < 0.2001


def test_excessive_start_speed_in_zone_brakes_immediately():
    slow = make_zone("slow", "SPEED_LIMIT", (0, 0, 12, 8), maximumSpeed=0.3)
    rows, control = run_controller(
        make_floor(zones=[slow]), [(1, 4), (11, 4)], (1, 4, 0), 2, speed=1
    )
    expected = np.maximum(1 - rows[1:, 0], 0.3)
    assert get_step_speeds(rows) == pytest.approx(expected, abs=1e-6)
    assert control.status == "following"


@pytest.mark.parametrize("kind", ["RELEASE", *mark_slow("BLOCKED")])
def test_robot_waits_rather_than_sidestep_into_a_zone(kind):
    zones = [make_zone("south", kind, (3, 0, 9, 3.4)), make_zone("north", kind, (3, 4.6, 9, 8))]
    person = make_standing_person(6, 4)
    rows, control = run_controller(
        make_floor(zones=zones), [(1, 4), (11, 4)], (1, 4, 0), 15, [person]
    )
    assert control.status == "waiting"
    assert not any(
        overlaps_zone(entry, *make_bodies(rows[:, 1:], radius=0.25)).any() for entry in zones
    )
    assert np.hypot(rows[:, 1] - 6, rows[:, 2] - 4).min() > 0.5


def test_robot_enters_a_release_zone_on_its_path():
    grid_map = make_floor(zones=[make_zone("gate", "RELEASE", (5, 0, 7, 8))])
    assert run_controller(grid_map, [(1, 4), (11, 4)], (1, 4, 0), 13)[1].status == "arrived"


def test_robot_leaves_a_keepout_zone_but_does_not_drive_deeper():
    grid_map = make_floor(zones=[make_zone("closed", "BLOCKED", (4, 0, 9, 8))])
    _, control = run_controller(grid_map, [(4.5, 4), (2, 4)], (4.5, 4, 0), 8)
    assert control.status == "arrived"
    rows, control = run_controller(grid_map, [(4.5, 4), (11, 4)], (4.5, 4, 0), 8)
    assert (control.status, "keep-out zone" in control.message) == ("blocked", True)
    assert rows[:, 1].max() < 4.6


def test_robot_does_not_follow_a_path_against_a_lane():
    zones = [make_lane("west", (4, 0, 9, 8), 180)]
    rows, control = run_controller(make_floor(zones=zones), [(1, 4), (11, 4)], (1, 4, 0), 8)
    assert (control.status, "'west'" in control.message) == ("blocked", True)
    assert 3 < rows[:, 1].max() <= 4


@pytest.mark.parametrize("limitation", [*mark_slow("RESTRICTED"), "STRICT"])
@pytest.mark.parametrize("robot", ["round", *mark_slow("box", "holonomic", "car")])
def test_robot_waits_in_a_narrow_lane_beside_an_oncoming_one(robot, limitation):
    zones = [
        make_lane("east", (2, 0, 10, 1.2), 0, limitation),
        make_lane("west", (2, 1.2, 10, 4), 180, limitation),
    ]
    person = make_standing_person(6, 0.6, until=12)
    grid_map = make_floor(robot=robot, size=(12, 4), zones=zones)
    result = clearway.drive(grid_map, (1, 0.6), (11, 0.6), moving=to_traffic_table([person]))
    assert result, result.message
    assert result.statuses["waiting"] > 20
    assert result.length < 11
    assert wrong_way_length(result.trajectory[:, 1:3], zones, DIRECTION_TOLERANCE) == 0
    assert measure_min_gap(make_body(result), [person]) > 0


@pytest.mark.parametrize("robot", ["round", *mark_slow("holonomic", "car")])
@pytest.mark.parametrize(("max_deviation", "passes"), [(0, False), (0.3, False), (0.8, True)])
def test_max_deviation_is_respected_across_replans(robot, max_deviation, passes):
    person = make_standing_person(6, 4)
    options = {
        "moving": to_traffic_table([person]),
        "max_deviation": max_deviation,
        "max_duration": 16,
    }
    result = clearway.drive(make_floor(robot=robot), (1, 4), (11, 4), **options)
    assert np.abs(result.trajectory[:, 2] - 4).max() <= max_deviation + 1e-3
    assert result.arrived == passes
    assert measure_min_gap(make_body(result), [person]) > 0


@pytest.mark.parametrize(("goal", "min_duration"), [((5, 6), 7), ((3, 4), 6), ((3.5, 2.5), 5)])
def test_holonomic_robot_respects_sideways_and_reverse_limits(goal, min_duration):
    grid_map = make_floor(robot="holonomic", max_sideways_speed=0.25, max_reverse_speed=0.3)
    controller = clearway.Controller()
    controller.set_path([(5, 4, 0), (*goal, 0)])
    position, command, commands = np.array([5.0, 4.0]), (0, 0, 0), []
    for time in np.arange(0, 12, PERIOD):
        control = controller.update(grid_map, time, (*position, 0), command)
        commands.append(command := control.command)
        position += np.multiply(command[:2], PERIOD)
    forward, left, turn = np.transpose(commands)
    assert control.status == "arrived"
    assert np.abs(turn).max() < 1e-9
    assert np.abs(left).max() <= 0.25 + 1e-9
    assert forward.min() >= -0.3 - 1e-9
    assert np.count_nonzero(np.hypot(forward, left)) * PERIOD > min_duration


def test_long_command_delay_retains_tracks():
    person = make_standing_person(6, 4)
    result = clearway.drive(
        make_floor(), (1, 4), (11, 4), moving=to_traffic_table([person]), command_delay=2
    )
    assert measure_min_gap(make_body(result), [person]) > 0


def test_drive_with_a_collision_is_false_but_has_arrived():
    moving = to_traffic_table([make_standing_person(6, 4)])
    result = clearway.drive(make_floor(), (1, 4), (11, 4), moving=moving, sensing_range=0)
    assert (bool(result), result.arrived, result.status) == (False, True, "constraint_violated")
    assert result.moving_clearance == pytest.approx(-0.5, abs=0.01)
    assert result.trajectory[-1, 1] > 10.7


@pytest.mark.parametrize(
    ("robot", "limit"),
    [
        ("holonomic", 0.4),
        ("round", 0.2),
        ("gentle car", 0.3),
    ],
)
def test_sidestep_respects_lateral_acceleration_and_steering_rate(robot, limit):
    moving = to_traffic_table([Body([(-2, 13, 4), (11, 0, 4)])])
    grid_map = make_floor(robot=robot, max_lateral_acceleration=limit)
    result = clearway.drive(grid_map, (1, 4, 0.7), (11, 4), moving=moving, max_turn_acceleration=2)
    peaks = measure_peaks(result.trajectory, faces_along=robot != "holonomic")
    assert result, result.message
    assert peaks["max_lateral_acceleration"] <= 1.02 * limit


@pytest.mark.parametrize("seed", [*range(4), *mark_slow(*range(4, 24))])
def test_seeded_drives_among_zones_respect_constraints(seed):
    rng = np.random.default_rng(seed)
    robot = list(ROBOTS.values())[seed % len(ROBOTS)]
    grid, zones = make_random_grid(rng), make_random_zones(rng, (10, 8), 6)
    grid_map = clearway.Map(grid, resolution=0.05, values="nonzero", zones=zones, **robot)
    queries = (endpoints for endpoints in rng.uniform(0.5, (9.5, 7.5), (200, 2, 2)))
    start, goal = next(
        endpoints
        for endpoints in queries
        if np.hypot(*(endpoints[0] - endpoints[1])) > 3 and clearway.plan(grid_map, *endpoints)
    )
    result = clearway.drive(grid_map, start, goal, command_delay=rng.choice([0, 0.2]))
    rows = result.trajectory
    assert result, result.message
    assert (
        measure_gaps(grid_map, make_obstacle_squares(grid_map), rows[:, 1:3], rows[:, 3]).min() > 0
    )
    assert wrong_way_length(rows[:, 1:3], zones, DIRECTION_TOLERANCE) == 0
    shapes, radius = make_bodies(
        rows[1:, 1:4], robot.get("robot_radius", 0), robot.get("footprint")
    )
    for entry in zones:
        if entry["zoneType"] == "SPEED_LIMIT":
            is_inside = shapely.dwithin(shapes, to_polygon(entry), radius)
            assert np.all(get_step_speeds(rows)[is_inside] <= entry["maximumSpeed"] + 1e-6)
