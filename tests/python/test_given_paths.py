"""The controller follows loops, coverage paths and recordings in order and in full."""

import math

import numpy as np
import pytest
from closed_loop import PERIOD, KinematicBase
from floors import BOX

import clearway

GRID = np.zeros((240, 240))
YARD = clearway.Map(GRID, resolution=0.05, robot_radius=0.25)
LIMITS = {"max_speed": 0.5, "max_acceleration": 2.5, "max_turn_rate": 2}


def follow_path(controller, base, grid_map=YARD, start_time=0, get_path=None):
    """Returns the poses up to the arrival. get_path supplies a path once a second."""
    poses = [base.pose]
    for step in range(2400):
        if get_path and step % 20 == 0:
            controller.set_path(get_path())
        control = controller.update(grid_map, start_time + step * PERIOD, base.pose, base.velocity)
        if control.status == "arrived":
            return np.array(poses)
        base.step(control.forward, control.turn)
        poses.append(base.pose)
    pytest.fail(f"the status is {control.status} at {base.pose}")


def measure_length(rows):
    return np.hypot(*np.diff(rows[:, :2], axis=0).T).sum()


def make_loop(radius=2, lap_count=1):
    angles = np.linspace(0, 2 * math.pi * lap_count, 300 * lap_count)
    return np.column_stack([6 + radius * np.sin(angles), 6 - radius * np.cos(angles)])


def make_rows(spacing):
    return np.array(
        [(x, 3 + row * spacing) for row in range(6) for x in (3, 7)[:: -1 if row % 2 else 1]]
    )


@pytest.mark.parametrize(("tolerance", "resets"), [(0.5, True), (1, False)])
@pytest.mark.parametrize(
    "path", [make_loop(), np.array([(6, 4), (10, 4), (6, 4)])], ids=["circle", "out and back"]
)
def test_every_lap_of_a_closed_path_is_driven(path, tolerance, resets):
    controller = clearway.Controller(**LIMITS, goal_tolerance=(tolerance, 0.5))
    base = KinematicBase((*path[0], 0))
    for lap in range(2):
        if resets:
            controller.reset()
        controller.set_path(path)
        poses = follow_path(controller, base, start_time=1000 * lap)
        assert measure_length(poses) == pytest.approx(measure_length(path), abs=2 * tolerance + 0.2)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_resent_path_of_two_laps_is_driven_once(noise):
    rng, path = np.random.default_rng(0), make_loop(1.5, lap_count=2)
    controller = clearway.Controller(**LIMITS, goal_tolerance=(0.3, 0.5))
    poses = follow_path(
        controller, KinematicBase((*path[0], 0)), get_path=lambda: path + rng.normal(0, noise, 2)
    )
    assert measure_length(poses) == pytest.approx(measure_length(path), abs=0.6)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))]
)
def test_coverage_path_is_resumed_in_the_current_row(seed):
    rng = np.random.default_rng(seed)
    spacing, row, x = rng.uniform(0.1, 0.3), rng.integers(1, 6), rng.uniform(3.5, 6.5)
    path = make_rows(spacing)
    position = (x, 3 + row * spacing + rng.uniform(-0.03, 0.03))
    controller = clearway.Controller(**LIMITS, goal_tolerance=(0.1, 0.1))
    controller.set_path(path)
    yaw = math.pi * (row % 2) + rng.uniform(-0.4, 0.4)
    poses = follow_path(controller, KinematicBase((*position, yaw)))
    expected_length = measure_length(np.vstack([position, path[2 * row + 1 :]]))
    # The turns between close rows are wider than the path's.
    assert expected_length - 0.3 < measure_length(poses) < 1.15 * expected_length


def test_coverage_path_begins_with_its_first_row_at_any_heading():
    path = make_rows(0.12)
    controller = clearway.Controller(**LIMITS, goal_tolerance=(0.1, 0.1))
    controller.set_path(path)
    poses = follow_path(controller, KinematicBase((3, 3.02, math.pi)))
    assert 0.98 < measure_length(poses) / measure_length(path) < 1.15


@pytest.mark.parametrize("has_headings", [False, True])
@pytest.mark.parametrize("robot", [{"robot_radius": 0.25}, {"footprint": BOX, "reverse": True}])
@pytest.mark.parametrize(
    ("noise", "pause_index", "pause_rows"),
    [
        (0.01, 134, 200),
        *(
            pytest.param(*pause, marks=pytest.mark.slow)
            for pause in [(0.005, 60, 2000), (0.02, 200, 100), (0.01, 0, 200), (0.01, 267, 200)]
        ),
    ],
)
def test_pause_in_a_recording_adds_no_motion(noise, pause_index, pause_rows, robot, has_headings):
    line = np.linspace((2, 2, 0), (10, 2, 0), 268)
    path = np.insert(line, [pause_index] * pause_rows, line[pause_index], axis=0)
    path += np.random.default_rng(0).normal(0, noise, path.shape)
    controller = clearway.Controller(
        **LIMITS, max_turn_acceleration=3.2, goal_tolerance=(0.25, 0.5)
    )
    controller.set_path(path if has_headings else path[:, :2])
    grid_map = clearway.Map(GRID, resolution=0.05, **robot)
    poses = follow_path(controller, KinematicBase((2, 2, 0)), grid_map)
    assert math.dist(poses[-1, :2], (10, 2)) < 0.3
    assert len(poses) * PERIOD < 18
    assert np.abs(poses[:, 2]).max() < 0.3


def test_car_stops_after_repeated_misses():
    grid_map = clearway.Map(GRID, resolution=0.05, footprint=BOX, turning_radius=0.8)
    controller = clearway.Controller(**LIMITS)
    # The car stands beside its goal, and each replan alternates between a loop and a last step.
    loop, last_step = make_loop(1), np.array([(5.5, 5), (6, 5)])
    for attempt in range(3):
        controller.set_path(last_step)
        assert controller.update(grid_map, attempt, (5.9, 5.3, 0)).status != "missed_goal"
        controller.set_path(loop)
        control = controller.update(grid_map, attempt + 0.5, (5.9, 5.3, 0))
    assert control.status == "missed_goal"
    assert "missed the goal 3 times" in control.message
    controller.set_path([(5.9, 5.3), (10, 5.3)])
    assert controller.update(grid_map, 3, (5.9, 5.3, 0)).status == "following"
