"""pilot against fast marching, and its body against Shapely."""

import csv

import numpy as np
import pytest
import shapely
import skfmm
from command import OFFICE, ROBOTS, SHARED, WAREHOUSE
from shared_maps import get_reference_options

import clearway

RADIUS, COMFORT = 0.22, 0.72
MAPS = {
    "depot": "nav2/depot",
    "hospital": "aws_hospital/hospital",
    "tb3_sandbox": "nav2/tb3_sandbox",
    "warehouse": "nav2/warehouse",
    "willow": "willow/willow-2010-02-18-0.10",
}


def measure_max_turn(path):
    """Returns the maximum heading change within 0.1 m, in degrees."""
    steps = np.diff(path, axis=0)
    ends = np.cumsum(np.hypot(*steps.T))
    headings = np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
    lookahead_indices = np.minimum(np.searchsorted(ends, ends + 0.1), len(ends) - 1)
    return np.degrees(np.abs(headings[lookahead_indices] - headings).max())


def make_obstacles(grid_map):
    x, y = grid_map.to_world(np.argwhere(grid_map.blocked)).T
    half = grid_map.resolution / 2
    return shapely.STRtree(shapely.box(x - half, y - half, x + half, y + half))


def measure_body_clearance(obstacles, path):
    sides = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1))
    return obstacles.query_nearest(sides, return_distance=True)[1].min() - RADIUS


@pytest.mark.parametrize("file", [OFFICE, WAREHOUSE])
@pytest.mark.slow
def test_with_random_patches_the_cost_is_that_of_fast_marching(file):
    random = np.random.default_rng(3)
    base_map = clearway.load_map(file, robot=ROBOTS / "round.yaml")
    costs = np.zeros(base_map.shape)
    for _ in range(40):
        (x, y), (width, height) = random.integers(0, base_map.shape), random.integers(6, 80, 2)
        costs[x : x + width, y : y + height] = random.integers(1, 100) / 100
    grid_map = base_map.with_masks(costs=costs)
    clearance = np.ascontiguousarray(grid_map.clearance)
    weight = 1 + 8 * np.clip((COMFORT - clearance) / (COMFORT - RADIUS), 0, 1) ** 2 + 4 * costs
    closed = clearance < RADIUS + 0.71 * grid_map.resolution
    positions = np.argwhere(~closed)
    obstacles = make_obstacles(grid_map)

    costs_found, reference_costs = [], []
    for start in random.choice(positions, 4):
        source = np.ones(grid_map.shape)
        source[tuple(start)] = 0
        times = skfmm.travel_time(
            np.ma.MaskedArray(source, closed), 1 / weight, grid_map.resolution
        )
        for goal in random.choice(np.argwhere(times.filled(0) > 5), 8):
            result = clearway.plan(grid_map, *grid_map.to_world([start, goal]))
            assert measure_body_clearance(obstacles, result.path) >= 0
            costs_found.append(result.cost)
            reference_costs.append(times[tuple(goal)])
    assert np.mean(costs_found) == pytest.approx(np.mean(reference_costs), rel=0.02)
    assert np.max(np.divide(costs_found, reference_costs)) < 1.1


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared maps are absent")
@pytest.mark.filterwarnings("ignore::clearway.MapWarning")
@pytest.mark.parametrize("name", MAPS)
@pytest.mark.slow
def test_cost_and_smoothness_on_the_public_maps(name):
    grid_map = clearway.load_map(
        SHARED / f"maps/ros/{MAPS[name]}.yaml",
        robot=ROBOTS / "round.yaml",
        **get_reference_options(name),
    )
    with (SHARED / f"expected/cost-{name}.csv").open() as table:
        rows = np.array(list(csv.reader(table))[1:], dtype=float)
    results = clearway.plan_many(
        grid_map, grid_map.to_world(rows[:, :2]), grid_map.to_world(rows[:, 2:4])
    )
    costs = np.array([result.cost for result in results]) / grid_map.resolution
    assert costs.mean() / rows[:, 6].mean() < (1.03 if name == "tb3_sandbox" else 1.01)
    assert (costs / rows[:, 6]).max() < 1.1
    assert np.mean([measure_max_turn(result.path) <= 25 for result in results]) >= 0.9
    obstacles = make_obstacles(grid_map)
    assert min(measure_body_clearance(obstacles, result.path) for result in results[:6]) >= 0
    assert min(result.body_clearance for result in results) >= 0
