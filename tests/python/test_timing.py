"""Trajectories respect every limit, by finite differences, and match TOPP-RA's durations."""

import os

import numpy as np
import pytest
import skfmm
import toppra
from command import HANGAR, OFFICE, ROBOTS, SHARED, WAREHOUSE
from rows import make_obstacle_squares, measure_gaps, measure_peaks
from scipy.interpolate import BSpline
from shared_maps import get_reference_options

import clearway

pytestmark = pytest.mark.filterwarnings("ignore::clearway.MapWarning")
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared maps are absent")
QUERY_COUNT = int(os.environ.get("CLEARWAY_TRIPS", "25"))
BODIES = {
    "round": {"robot_radius": 0.22, "border": "blocked"},
    "box": {"footprint": (0.8, 0.5)},
    "reversing box": {"footprint": (0.8, 0.5), "reverse": True},
    "car": {"footprint": (0.8, 0.5), "turning_radius": 0.7, "reverse": True},
    "holonomic": {"footprint": (0.7, 0.5), "holonomic": True},
}
MAPS = {
    "depot": "nav2/depot",
    "hospital": "aws_hospital/hospital",
    "tb3_sandbox": "nav2/tb3_sandbox",
    "warehouse": "nav2/warehouse",
    "willow": "willow/willow-2010-02-18-0.10",
}


def sample_limits(random):
    speed = random.uniform(0.2, 2.5)
    limits = {
        "max_acceleration": random.uniform(0.2, 3),
        "max_lateral_acceleration": random.uniform(0.1, 2),
        "max_turn_rate": random.uniform(0.3, 2),
        "max_reverse_speed": speed * random.uniform(0.2, 1),
        "max_steering_rate": random.uniform(0.5, 5),
    }
    return {"max_speed": speed} | {k: v for k, v in limits.items() if random.random() < 0.7}


def check_rows(result, limits, faces_along):
    rows = result.trajectory
    assert rows[0, 1:-2].tolist() == result.path[0].tolist()
    assert rows[-1, 1:-2].tolist() == result.path[-1].tolist()
    assert rows[-1, -1] == 0
    assert np.abs(rows[:, -1]).max() <= limits["max_speed"] * (1 + 1e-9)
    for name, peak in measure_peaks(rows, faces_along).items():
        assert peak <= 1.01 * limits.get(name, np.inf), (name, limits)


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.slow
def test_trajectory_respects_limits_and_is_collision_free(body):
    random = np.random.default_rng(1)
    zones = np.zeros(clearway.load_map(OFFICE).shape)
    for _ in range(8):
        (x, y), (width, height) = random.integers(0, zones.shape), random.integers(3, 60, 2)
        zones[x : x + width, y : y + height] = random.integers(10, 80)
    grid_map = clearway.load_map(OFFICE, speeds=zones, **BODIES[body])
    obstacles, free_cells = make_obstacle_squares(grid_map), np.argwhere(grid_map.clearance > 0.3)
    found_count = 0
    for query_index in range(QUERY_COUNT):
        limits = sample_limits(random)
        start, goal, *via = grid_map.to_world(
            random.choice(free_cells, 3 if query_index % 4 == 0 else 2)
        )
        yaws = random.uniform(-3, 3, 2) if query_index % 2 else (None, None)
        slow = (
            (random.uniform(0.05, 0.5), limits["max_speed"] / 3) if query_index % 3 == 0 else None
        )
        endpoints = {"start_yaw": yaws[0], "goal_yaw": yaws[1], "via": via or None}
        result = clearway.plan(grid_map, start, goal, **endpoints, **limits, slow_within=slow)
        if not result:
            continue
        found_count += 1
        check_rows(result, limits, body != "holonomic")
        rows = result.trajectory
        gaps = measure_gaps(grid_map, obstacles, rows[:, 1:3], rows[:, 3])
        assert gaps.min() > (-1e-8 if body == "round" else 0)
        speeds = np.linalg.norm(np.diff(rows[:, 1:3], axis=0), axis=1) / np.diff(rows[:, 0])
        for fraction in np.linspace(0, 1, 5):
            cells = grid_map.to_cells((1 - fraction) * rows[:-1, 1:3] + fraction * rows[1:, 1:3])
            max_speeds = limits["max_speed"] * (1 - zones[tuple(cells.round().astype(int).T)] / 100)
            assert np.all(speeds <= 1.002 * max_speeds)
        if slow:
            assert np.all(speeds[gaps < slow[0]] <= 1.002 * slow[1])
        score = clearway.score(grid_map, rows, **limits, slow_within=slow, references=False)
        assert score.keeps_limits, score.warnings
    assert found_count >= QUERY_COUNT / 3


def test_drone_respects_limits():
    random = np.random.default_rng(2)
    grid_map = clearway.load_map(HANGAR, robot_radius=0.2)
    free_cells = np.argwhere(grid_map.clearance > 0.45)
    for _ in range(QUERY_COUNT):
        limits = sample_limits(random)
        result = clearway.plan(grid_map, *grid_map.to_world(random.choice(free_cells, 2)), **limits)
        check_rows(result, limits, faces_along=False)
        assert clearway.score(grid_map, result.trajectory, references=False).body_clearance >= 0


def compute_topp_ra_duration(poses, limits):
    """Runs TOPP-RA on the poses' cubic B-spline, between each pair of stops."""
    steps = np.linalg.norm(np.diff(poses[:, :2], axis=0), axis=1)
    yaws = np.unwrap(poses[:, 2])
    seconds = np.abs(np.diff(yaws))[steps == 0].sum() / limits["max_turn_rate"]
    gears = np.where(steps > 0, poses[1:, 3], 0)
    for run in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(gears)) + 1):
        if gears[run[0]] == 0:
            continue
        arc_lengths = np.r_[0, np.cumsum(steps[run])]
        points = poses[run[0] : run[-1] + 2, :2]
        points = np.pad(points, ((1, 1), (0, 0)), "reflect", reflect_type="odd")
        curve = BSpline(np.pad(arc_lengths, 3, "reflect", reflect_type="odd"), points, 3)
        # The curvature peaks at the knots, so the grid includes all knots.
        grid = np.interp(np.arange(4 * len(run) + 1) / 4, np.arange(len(arc_lengths)), arc_lengths)
        midpoints = arc_lengths[1:] - steps[run] / 2
        yaw_slope = np.abs(np.interp(grid, midpoints, np.diff(yaws)[run] / steps[run])) + 1e-9
        curvature = np.maximum(np.linalg.norm(curve(grid, 2), axis=1), yaw_slope)
        speed_limits = np.minimum(
            np.sqrt(limits["max_lateral_acceleration"] / curvature),
            np.minimum(limits["max_turn_rate"] / yaw_slope, limits["max_speed"]),
        )
        constraints = [
            toppra.constraint.JointVelocityConstraintVarying(
                lambda s, grid=grid, speed_limits=speed_limits: (
                    np.array([[-1.0, 1.0]]) * np.interp(s, grid, speed_limits)
                )
            ),
            toppra.constraint.JointAccelerationConstraint([limits["max_acceleration"]]),
        ]
        length = toppra.SplineInterpolator(grid[[0, -1]], grid[[0, -1], None])
        solver = toppra.algorithm.TOPPRA(constraints, length, grid, solver_wrapper="seidel")
        speeds = solver.compute_parameterization(0, 0)[1]
        seconds += np.sum(2 * np.diff(grid) / (speeds[1:] + speeds[:-1]))
    return seconds


def load_shared_queries(name, kind):
    robot = {"robot": ROBOTS / "round.yaml"} if kind == "cost" else BODIES["car"]
    grid_map = clearway.load_map(
        SHARED / f"maps/ros/{MAPS[name]}.yaml", **robot, **get_reference_options(name)
    )
    table = np.loadtxt(SHARED / f"expected/{kind}-{name}.csv", delimiter=",", skiprows=1)
    endpoints = table[:, :4].reshape(-1, 2) if kind == "cost" else table.reshape(-1, 3)
    endpoints[:, :2] = grid_map.to_world(endpoints[:, :2])
    return grid_map, endpoints.reshape(len(table), 2, -1)


LIMITS = {
    "max_speed": 1.0,
    "max_acceleration": 0.5,
    "max_lateral_acceleration": 0.5,
    "max_turn_rate": 1.0,
}
SHARED_QUERIES = [(name, "cost") for name in MAPS] + [("depot", "poses"), ("willow", "poses")]


@needs_shared
@pytest.mark.parametrize(("name", "kind"), SHARED_QUERIES)
@pytest.mark.slow
def test_durations_match_topp_ra(name, kind):
    results = list(filter(None, clearway.plan_many(*load_shared_queries(name, kind), **LIMITS)))
    ratios = [
        result.trajectory[-1, 0] / compute_topp_ra_duration(result.poses, LIMITS)
        for result in results
    ]
    assert ratios == pytest.approx(np.ones(len(ratios)), abs=0.01)


def compute_fast_marching_cost(grid_map, speed_fractions, start):
    """Returns the fast-marching cost field with speed limits, for a radius of 0.22 m."""
    clearance = np.ascontiguousarray(grid_map.clearance)
    weight = 1 / speed_fractions + 8 * np.clip((0.72 - clearance) / 0.5, 0, 1) ** 2
    source = np.ones(grid_map.shape)
    source[tuple(start)] = 0
    closed = clearance < 0.22 + 0.71 * grid_map.resolution
    slowness = np.ascontiguousarray(1 / weight)
    return skfmm.travel_time(np.ma.MaskedArray(source, closed), slowness, grid_map.resolution)


@needs_shared
@pytest.mark.parametrize("name", ["depot", "warehouse"])
@pytest.mark.slow
def test_cost_with_speed_mask_matches_fast_marching(name):
    mask = SHARED / f"maps/ros/nav2/{name}_speed.yaml"
    file = SHARED / f"maps/ros/nav2/{name}.yaml"
    grid_map = clearway.load_map(
        file, robot=ROBOTS / "round.yaml", speeds=mask, max_speed=1, **get_reference_options(name)
    )
    speed_fractions = 1 - clearway.load_map(mask).costs
    random, free_cells = np.random.default_rng(4), np.argwhere(grid_map.clearance > 0.4)
    ratios, delays = [], []
    for start in random.choice(free_cells, 3):
        costs = compute_fast_marching_cost(grid_map, speed_fractions, start)
        reachable_cells = np.argwhere((costs.filled(0) > 5) & (grid_map.clearance > 0.4))
        for goal in random.choice(reachable_cells, 12):
            result = clearway.plan(grid_map, *grid_map.to_world([start, goal]), references=False)
            ratios.append(result.cost / costs[tuple(goal)])
            delays.append(result.delay or 0)
    assert np.count_nonzero(delays) > 5
    assert np.mean(ratios) == pytest.approx(1, abs=0.02)
    assert max(ratios) < 1.05


def test_limits_do_not_change_path():
    grid_map = clearway.load_map(WAREHOUSE, robot=ROBOTS / "tugger.yaml")
    endpoints = (2, 2, 0), (30.6, 12.6, 3.14)
    timed = clearway.plan(
        grid_map, *endpoints, **LIMITS, max_reverse_speed=0.1, max_steering_rate=0.5
    )
    assert np.array_equal(timed.poses, clearway.plan(grid_map, *endpoints).poses)
