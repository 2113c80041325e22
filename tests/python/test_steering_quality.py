"""pilot on the shared worlds and poses, with every path checked by Shapely."""

import numpy as np
import pytest
import shapely
from command import SHARED
from rows import make_obstacle_squares
from shared_maps import get_reference_options

import clearway

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared maps are absent")
MAPS = {
    "depot": "nav2/depot",
    "hospital": "aws_hospital/hospital",
    "willow": "willow/willow-2010-02-18-0.10",
}
SUBSTEP_COUNT = 4


def assert_is_valid(result, grid_map, obstacles):
    rules = grid_map.info["rules"]
    positions, yaws = result.poses[:, :2] @ (1, 1j), np.unwrap(result.poses[:, 2])
    steps, turns = np.diff(positions), np.diff(yaws)
    assert np.abs(steps).max() <= grid_map.resolution
    assert np.degrees(np.abs(turns)).max() <= 5
    assert np.all(np.abs(turns) * rules["turning_radius"] <= 1.001 * np.abs(steps) + 1e-7)
    local_steps = steps * np.exp(-1j * (yaws[:-1] + turns / 2))
    assert np.all(np.abs(local_steps.imag) <= 0.025 * np.abs(steps) + 1e-7)
    assert rules["reverse"] or local_steps.real.min() > -1e-7

    indices = np.arange(len(positions))
    sample_indices = np.arange(SUBSTEP_COUNT * len(steps) + 1) / SUBSTEP_COUNT
    rotations = np.exp(1j * np.interp(sample_indices, indices, yaws))[:, None]
    corners = np.interp(sample_indices, indices, positions)[:, None] + rotations * (
        np.array(rules["footprint"]) @ (1, 1j)
    )
    bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    assert obstacles.query(bodies, predicate="intersects").size == 0


@pytest.mark.slow
def test_the_barn_worlds_are_crossed():
    random = np.random.default_rng(0)
    solved = np.zeros(3, int)
    for file in sorted((SHARED / "maps/barn").glob("*.yaml")):
        world = clearway.load_map(file)
        obstacles = make_obstacle_squares(world)
        first, last = random.uniform(-np.pi, np.pi, 2)
        queries = [
            ({"footprint": (0.42, 0.33)}, 1.57, None),
            ({"footprint": (0.9, 0.4), "reverse": True}, 1.57, None),
            ({"footprint": (0.42, 0.33), "turning_radius": 0.5, "reverse": True}, first, last),
        ]
        for kind, (robot, start_yaw, goal_yaw) in enumerate(queries):
            grid_map = world.with_rules(**robot)
            result = clearway.plan(
                grid_map, (-2.25, 3), (-2.25, 13), start_yaw=start_yaw, goal_yaw=goal_yaw
            )
            if result:
                assert_is_valid(result, grid_map, obstacles)
                solved[kind] += 1
    assert np.all(solved >= (300, 297, 290)), solved


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.filterwarnings("ignore:.*grey 205")
@pytest.mark.slow
def test_the_shared_poses_are_joined(name):
    grid_map = clearway.load_map(
        SHARED / f"maps/ros/{MAPS[name]}.yaml",
        footprint=(1, 0.5),
        reverse=True,
        **get_reference_options(name),
    )
    poses = np.loadtxt(SHARED / f"expected/poses-{name}.csv", delimiter=",", skiprows=1).reshape(
        -1, 3
    )
    poses[:, :2] = grid_map.to_world(poses[:, :2])
    results = clearway.plan_many(grid_map, poses.reshape(-1, 2, 3))
    obstacles = make_obstacle_squares(grid_map)
    for result in filter(None, results):
        assert_is_valid(result, grid_map, obstacles)
    assert sum(map(bool, results)) >= 0.98 * len(results)
