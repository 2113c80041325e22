"""Plans with a start speed: the velocity changes within the limits, or the plan is rejected."""

import numpy as np
import pytest
from command import HANGAR
from floors import ROBOTS, make_body, make_floor
from rows import make_obstacle_squares, measure_gaps, measure_peaks
from traffic_oracle import Body, measure_min_gap, to_traffic_table
from zone_oracle import make_zone

import clearway

ROBOT_NAMES = [name for name in ROBOTS if name != "agile"]


def assert_velocity_is_continuous(result, velocity):
    """Checks the first step against `velocity` by finite differences, for max_acceleration=1."""
    assert result, result.message
    rows = result.trajectory
    period = rows[1, 0] - rows[0, 0]
    first = (rows[1, 1:-2] - rows[0, 1:-2]) / period
    # The second term is a change of direction by 5 degrees, as between two poses.
    assert np.linalg.norm(first - velocity) <= period / 2 + 0.09 * np.linalg.norm(velocity)
    peaks = measure_peaks(rows, faces_along=rows.shape[1] == 5 and not result.robot["holonomic"])
    for name, limit in result.limits.items():
        assert peaks[name] <= 1.01 * limit, name


@pytest.mark.parametrize("robot", ROBOT_NAMES)
@pytest.mark.parametrize("goal", [(2, 4), (6, 7), (6.1, 4), (6, 4)])
def test_replan_brakes_along_previous_path(robot, goal):
    grid_map = make_floor(robot=robot)
    previous = clearway.plan(grid_map, (1, 4), (11, 4))
    result = clearway.plan(grid_map, (6, 4), goal, start_speed=1, previous=previous)
    assert_velocity_is_continuous(result, (1, 0))
    assert result.trajectory[:, 1].max() >= 6.49
    assert result.path[-1] == pytest.approx(goal)


@pytest.mark.parametrize("robot", ["round", "holonomic", "reversing car"])
@pytest.mark.parametrize("speed", [1e-9, 1e-3, 0.05])
def test_odometry_noise_is_valid_start_speed(robot, speed):
    result = clearway.plan(make_floor(robot=robot), (6, 4, 0), (5, 4, 0), start_speed=speed)
    assert_velocity_is_continuous(result, (speed, 0))


def test_reversing_car_brakes_before_driving_forward():
    result = clearway.plan(make_floor(robot="reversing car"), (6, 4, 0), (10, 4), start_speed=-0.8)
    assert_velocity_is_continuous(result, (-0.8, 0))


def test_drone_brakes_along_previous_path():
    grid_map = clearway.load_map(HANGAR, robot_radius=0.1, max_speed=1, max_acceleration=1)
    previous = clearway.plan(grid_map, (0.5, 1, 1), (7.5, 2, 1.5), references=False)
    state = previous.at(1.2)
    speed = np.linalg.norm(state.velocity)
    result = clearway.plan(
        grid_map, state.position, (0.5, 1, 1), start_speed=speed, previous=previous
    )
    assert_velocity_is_continuous(result, state.velocity)


@pytest.mark.parametrize("robot", ["round", "gentle", "box", "holonomic", "car"])
def test_replans_along_trajectory_add_little_duration(robot):
    grid_map = make_floor((3, 2, 4, 8), (7, 0, 8, 5), robot=robot)
    first = clearway.plan(grid_map, (1, 6), (11, 2))
    for time in np.linspace(0.5, first.duration - 0.5, 8):
        state = first.at(time)
        speed = np.linalg.norm(state.velocity)
        start = (*state.position, state.yaw)
        result = clearway.plan(grid_map, start, (11, 2), start_speed=speed, previous=first)
        assert_velocity_is_continuous(result, state.velocity)
        assert result.duration < first.duration - time + 1.5


def test_car_brakes_before_curve_that_exceeds_steering_rate():
    grid_map = make_floor(robot="gentle car")
    for speed in (0.3, 0.6, 1):
        assert_velocity_is_continuous(
            clearway.plan(grid_map, (6, 4, 0), (6, 6), start_speed=speed), (speed, 0)
        )


def test_robot_brakes_on_arc_if_line_is_blocked():
    # Braking straight for 0.5 m would move 0.27 m towards the wall, which is 0.25 m away.
    grid_map = make_floor((6.5, 0, 7, 8))
    result = clearway.plan(grid_map, (6, 4, 1), (2, 2), start_speed=1)
    assert_velocity_is_continuous(result, (np.cos(1), np.sin(1)))
    rows = result.trajectory
    assert (
        measure_gaps(grid_map, make_obstacle_squares(grid_map), rows[:, 1:3], rows[:, 3]).min() > 0
    )


@pytest.mark.parametrize("robot", ["round", "box", "reversing car"])
def test_start_speed_that_causes_collision_is_rejected(robot):
    grid_map = make_floor((6.5, 0, 7, 8), robot=robot)
    result = clearway.plan(grid_map, (6, 4, 0), (2, 4), start_speed=1)
    assert result.status == "constraint_violated"
    assert "start speed" in result.message


@pytest.mark.parametrize(("edge", "is_found"), [(6.5, False), (6.8, True)])
def test_speed_zone_requires_braking_distance(edge, is_found):
    grid_map = make_floor(
        zones=[make_zone("slow", "SPEED_LIMIT", (edge, 0, 9, 8), maximumSpeed=0.2)]
    )
    result = clearway.plan(grid_map, (6, 4, 0), (11, 4), start_speed=1)
    assert result.status == ("found" if is_found else "constraint_violated")


def test_robot_brakes_among_traffic():
    pedestrians = [Body([(0, 4, 1), (8, 4, 7)]), Body([(0, 1, 4), (12, 11, 4.4)])]
    options = {"start_speed": 1, "moving": to_traffic_table(pedestrians)}
    result = clearway.plan(make_floor(), (6, 4, 0), (1, 5), **options)
    assert_velocity_is_continuous(result, (1, 0))
    assert measure_min_gap(make_body(result), pedestrians) >= 0
