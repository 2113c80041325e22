"""The collision risk against shifted paths that Shapely checks, and planning within a maximum."""

import os
import warnings

import numpy as np
import pytest
import shapely
from command import OFFICE
from rows import make_obstacle_squares, make_sweeps
from scipy.stats import norm

import clearway

SHIFT_COUNT = 20_000
QUERY_COUNT = int(os.environ.get("CLEARWAY_TRIPS", "25")) // 8
BODIES = {
    "round": {"robot_radius": 0.22, "border": "blocked"},
    "box": {"footprint": (0.8, 0.5)},
    "car": {"footprint": (0.8, 0.5), "turning_radius": 0.7, "reverse": True},
}


def estimate_overlap_fraction(grid_map, poses, sigma):
    """Shifts the obstacles instead of the path, so that Shapely can prepare the sweep."""
    sweeps, radius = make_sweeps(grid_map, poses[:, :2], poses[:, 2])
    sweep = shapely.union_all(sweeps).buffer(radius, quad_segs=32)
    shapely.prepare(sweep)
    shifts = np.random.default_rng(0).normal(0, sigma, (SHIFT_COUNT, 2))
    sizes = np.linalg.norm(shifts, axis=1)
    obstacles = make_obstacle_squares(grid_map)
    near = obstacles.geometries[obstacles.query(sweep, "dwithin", sizes.max())]
    gaps = shapely.distance(sweep, near)
    overlaps = np.zeros(SHIFT_COUNT, bool)
    for i in np.argsort(gaps):
        open_ = np.flatnonzero(~overlaps & (sizes >= gaps[i]))
        corners = near[i].bounds - np.tile(shifts[open_], 2)
        overlaps[open_] = shapely.intersects(sweep, shapely.box(*corners.T))
    return overlaps.mean()


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.slow
def test_the_risk_is_that_of_shifted_paths(body):
    random = np.random.default_rng(5)
    grid_map = clearway.load_map(OFFICE, **BODIES[body])
    positions = np.argwhere(grid_map.clearance > 0.55)
    for _ in range(QUERY_COUNT):
        sigma = random.uniform(0.03, 0.15)
        ends = grid_map.to_world(random.choice(positions, 2))
        result = clearway.plan(grid_map, *ends, position_error=sigma, references=False)
        if result:
            expected = estimate_overlap_fraction(grid_map, result.poses, sigma)
            assert result.collision_risk == pytest.approx(expected, abs=0.01, rel=0.03)


@pytest.mark.parametrize("dims", [2, 3])
@pytest.mark.parametrize("deviations", [0.3, 1, 2.5, 4, 6])
def test_beside_one_wall_the_risk_is_the_normal_tail(dims, deviations):
    grid = np.zeros((60,) * dims)
    grid[:, :10] = 1
    grid_map = clearway.Map(grid, resolution=0.05, robot_radius=0.2)
    path = np.array([[1, 0.8, 1.5], [2, 0.8, 1.5]])[:, :dims]
    score = clearway.score(grid_map, path, position_error=0.1 / deviations)
    assert score.collision_risk == pytest.approx(norm.sf(deviations), rel=0.06)
    assert score.riskiest[1] == pytest.approx(0.8)


def make_two_door_map(door, **robot):
    """A door of this width straight ahead, and one of 2.4 m far to the side."""
    grid = np.zeros((200, 300))
    grid[97:103] = 1
    grid[97:103, 60 - round(door * 10) : 60 + round(door * 10)] = 0
    grid[97:103, 230:278] = 0
    return clearway.Map(grid, resolution=0.05, border="blocked", **robot)


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("max_risk", [0.05, 0.001])
def test_position_error_decides_between_narrow_and_wide_door(body, max_risk):
    robot = {key: value for key, value in BODIES[body].items() if key != "border"}
    grid_map = make_two_door_map(0.9, **robot)
    gap = 0.23 if body == "round" else 0.2
    threshold_sigma = gap / norm.isf(max_risk / 2)
    for sigma, is_narrow in [
        (0.5 * threshold_sigma, True),
        (0.85 * threshold_sigma, True),
        (1.1 * threshold_sigma, False),
        (2 * threshold_sigma, False),
    ]:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            result = clearway.plan(
                grid_map, (2, 3), (8, 3), position_error=sigma, max_risk=max_risk
            )
        assert result.collision_risk <= max_risk
        assert (result.length < 7) == is_narrow, sigma / threshold_sigma
        assert result.length < 23


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.slow
def test_no_found_path_exceeds_the_maximum(body):
    random = np.random.default_rng(6)
    grid_map = clearway.load_map(OFFICE, **BODIES[body])
    positions = np.argwhere(grid_map.clearance > 0.4)
    for _ in range(4 * QUERY_COUNT):
        ends = grid_map.to_world(random.choice(positions, 2))
        options = {"position_error": random.uniform(0.02, 0.2), "references": False}
        max_risk = 10 ** random.uniform(-3, -0.5)
        result = clearway.plan(grid_map, *ends, **options, max_risk=max_risk)
        baseline = clearway.plan(grid_map, *ends, **options)
        assert (len(result.path) > 0) == bool(baseline)
        if baseline:
            is_within_limit = result.collision_risk <= max_risk
            assert result.status == ("found" if is_within_limit else "constraint_violated")
            assert result.collision_risk <= 1.04 * baseline.collision_risk
            if baseline.collision_risk < 0.9 * max_risk:
                assert np.array_equal(result.poses, baseline.poses)


def test_riskiest_position_is_the_door():
    result = clearway.plan(
        make_two_door_map(0.9, robot_radius=0.22), (2, 3), (8, 3), position_error=0.1
    )
    assert result.riskiest == pytest.approx([5, 3], abs=0.4)


def test_risk_without_position_error_indicates_overlap():
    grid_map = make_two_door_map(0.9, robot_radius=0.22)
    assert clearway.score(grid_map, [(2, 3), (8, 3)], position_error=0).collision_risk == 0
    with pytest.warns(clearway.PathWarning):
        assert clearway.score(grid_map, [(2, 4), (8, 4)], position_error=0).collision_risk == 1
