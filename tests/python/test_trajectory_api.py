"""Trajectories in the Python package, and the polynomials of drones."""

import os
import pickle

import numpy as np
import pytest
from command import HANGAR, ROBOTS, ROOT, WAREHOUSE, run_json
from numpy.polynomial import polynomial

import clearway

ENDPOINTS = (2, 2), (30, 14)
LIMITS = {"max_speed": 1.2, "max_acceleration": 0.6, "max_lateral_acceleration": 0.5}


def test_limits_from_map_call_and_cli_agree():
    unlimited_map = clearway.load_map(WAREHOUSE, robot_radius=0.2)
    on_call = clearway.plan(unlimited_map, *ENDPOINTS, **LIMITS, slow_within=(0.5, 0.4))
    on_map = clearway.plan(unlimited_map.with_rules(**LIMITS, slow_within=(0.5, 0.4)), *ENDPOINTS)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in LIMITS.items()]
    command = run_json(
        "plan",
        WAREHOUSE,
        "--start=2,2",
        "--goal=30,14",
        "--robot-radius=0.2",
        *flags,
        "--slow-within=0.5,0.4",
    )
    assert on_call.trajectory.tolist() == on_map.trajectory.tolist() == command["trajectory"]
    assert on_call.duration == command["duration"]
    untimed = clearway.plan(unlimited_map, *ENDPOINTS)
    assert (untimed.duration, untimed.trajectory.shape) == (None, (0, 5))


def test_invalid_argument_error_names_argument():
    with pytest.raises(TypeError, match="top_speed"):
        clearway.load_map(WAREHOUSE, top_speed=1)
    for options, expected_message in [
        ({"max_speed": float("nan")}, "max_speed"),
        ({"slow_within": 1}, "slow_within is '1', but must be D,V"),
        ({"speeds": np.full((3, 3), 5)}, "shape"),
    ]:
        with pytest.raises(clearway.Error, match=expected_message):
            clearway.plan(WAREHOUSE, *ENDPOINTS, **options)


def test_sampled_derivatives_integrate_to_positions():
    result = clearway.plan(WAREHOUSE, *ENDPOINTS, robot=ROBOTS / "round.yaml", **LIMITS)
    times = np.arange(-1, result.duration + 1, 0.01)
    states = result.at(times)
    assert np.cumsum(states.velocity, axis=0) * 0.01 + ENDPOINTS[0] == pytest.approx(
        states.position, abs=0.02
    )
    assert np.cumsum(states.acceleration, axis=0) * 0.01 == pytest.approx(states.velocity, abs=0.02)
    assert np.linalg.norm(states.velocity, axis=1).max() <= 1.2 + 1e-9
    row = result.trajectory[40]
    state = clearway.sample(result.trajectory, row[0])
    assert [
        float(state.time),
        *state.position,
        float(state.yaw),
        float(state.speed),
    ] == pytest.approx(row)


def test_pickle_preserves_limits():
    zones = np.zeros(clearway.load_map(WAREHOUSE).shape)
    zones[100:200] = 40
    robot = ROOT / "ros/clearway_nav2/params/round_robot.yaml"
    grid_map = clearway.load_map(
        WAREHOUSE, robot=robot, speeds=zones, speed_unit="m/s", position_error=0.1
    )
    result = clearway.plan(grid_map, *ENDPOINTS)
    replanned = clearway.plan(pickle.loads(pickle.dumps(grid_map)), *ENDPOINTS)
    assert result.delay > 1
    for other in (replanned, pickle.loads(pickle.dumps(result))):
        assert np.array_equal(other.trajectory, result.trajectory)
        assert other.collision_risk == result.collision_risk


def test_score_uses_timestamps():
    grid_map = clearway.load_map(WAREHOUSE)
    assert clearway.score(grid_map, [(2, 2), (6, 2)], max_speed=2).duration == pytest.approx(2)
    with pytest.warns(clearway.PathWarning, match="above the limit"):
        assert not clearway.score(
            grid_map, [(2, 2), (6, 2)], times=[0, 1], max_speed=2
        ).keeps_limits
    with pytest.raises(clearway.Error, match="is 0, but must be at least the previous time, 1"):
        clearway.score(grid_map, [(2, 2), (6, 2)], times=[1, 0], max_speed=2)


def sample_states(file):
    """Returns each segment's position, velocity and acceleration at 200 times, and the duration."""
    table = np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2)
    assert table.shape[1] == 33
    segments = []
    for row in table:
        axes, times = row[1:25].reshape(3, 8).T, np.linspace(0, row[0], 200)
        segments.append(
            [polynomial.polyval(times, polynomial.polyder(axes, order)).T for order in range(3)]
        )
    return np.array(segments), table[:, 0].sum()


@pytest.mark.filterwarnings("ignore::clearway.PathWarning")
def test_polynomials_are_smooth_collision_free_and_within_limits():
    random = np.random.default_rng(7)
    grid_map = clearway.load_map(HANGAR, robot_radius=0.15, border="blocked")
    free_cells = np.argwhere(grid_map.clearance > 0.35)
    counts, slowdowns = [], []
    for query_index in range(int(os.environ.get("CLEARWAY_TRIPS", "25"))):
        speed, max_tangential, max_lateral = random.uniform((0.3, 0.3, 0.3), (3, 3, 3))
        limits = {
            "max_speed": speed,
            "max_acceleration": max_tangential,
            "max_lateral_acceleration": max_lateral,
        }
        if query_index % 8 == 7:
            limits, max_tangential, max_lateral = {"max_speed": speed}, np.inf, np.inf
        result = clearway.plan(
            grid_map, *grid_map.to_world(random.choice(free_cells, 2)), **limits, references=False
        )
        if not result:
            continue
        result.save_trajectory("flight.poly.csv")
        states, seconds = sample_states("flight.poly.csv")
        assert states[1:, :, 0] == pytest.approx(states[:-1, :, -1], abs=1e-6)
        position, velocity, acceleration = states.swapaxes(0, 1).reshape(3, -1, 3)
        assert position[[0, -1]] == pytest.approx(result.path[[0, -1]])
        assert np.abs([velocity[[0, -1]], acceleration[[0, -1]]]).max() < 1e-6
        speeds = np.linalg.norm(velocity, axis=1)
        moving = speeds > 1e-4
        tangents = velocity[moving] / speeds[moving, None]
        assert speeds.max() <= speed
        assert np.abs((acceleration[moving] * tangents).sum(axis=1)).max() <= max_tangential
        assert np.linalg.norm(np.cross(acceleration[moving], tangents), axis=1).max() <= max_lateral
        assert clearway.score(grid_map, position, references=False).body_clearance >= 0
        counts.append(len(states))
        slowdowns.append(seconds / result.duration)
    assert np.median(counts) <= 12
    assert np.mean(np.less_equal(counts, 31)) > 0.9
    assert np.median(slowdowns) < 1.12
