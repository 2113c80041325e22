"""Grid planners with a body or lanes, against Shapely and SciPy's Dijkstra."""

import math

import numpy as np
import pytest
import shapely
from command import CASES, run_json
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from zone_oracle import RESOLUTION, make_lane, wrong_way_length

import clearway

COMPLETE_PLANNERS = ["astar", "pareto", "widest", "upp", "sdf-astar"]
INCOMPLETE_PLANNERS = ["voronoi", "rrt", "cbf-rrt", "opt-astar", "fs"]
SIZE = 36


def make_obstacles(occupied):
    """The blocked squares and the border, with cell centres at integers."""
    x, y = np.nonzero(np.pad(occupied, 1, constant_values=True))
    obstacles = shapely.union_all(shapely.box(x - 1.5, y - 1.5, x - 0.5, y - 0.5))
    shapely.prepare(obstacles)
    return obstacles


def build_step_graph(occupied, radius, corner_cutting):
    """The steps between neighbours that are valid, and along which the disc overlaps nothing."""
    is_valid = ndimage.distance_transform_edt(np.pad(~occupied, 1)) > radius
    obstacles = make_obstacles(occupied)
    graph = sparse.lil_array((occupied.size, occupied.size))
    for dx, dy in [(1, 0), (0, 1), (1, 1), (1, -1)]:
        x, y = np.nonzero(is_valid)
        is_allowed = is_valid[x + dx, y + dy]
        if not corner_cutting:
            is_allowed &= is_valid[x + dx, y] & is_valid[x, y + dy]
        starts = np.column_stack([x, y])[is_allowed] - 1
        segments = np.stack([starts, starts + np.array([dx, dy])], axis=1)
        is_free = ~shapely.dwithin(obstacles, shapely.linestrings(segments), radius - 1e-6)
        sources, targets = (segments[is_free] @ [SIZE, 1]).T
        graph[sources, targets] = math.hypot(dx, dy)
    return graph.tocsr()


@pytest.mark.parametrize("seed", range(6))
def test_swept_disc_is_clear_whenever_a_grid_path_is(seed):
    rng = np.random.default_rng(seed)
    radius, corner_cutting = rng.uniform(0.8, 2), seed % 2 == 1
    occupied = rng.random((SIZE, SIZE)) < 0.075 / radius**1.5
    grid_map = clearway.Map(occupied, robot_radius=radius, corner_cutting=corner_cutting)
    obstacles = make_obstacles(occupied)
    graph = build_step_graph(occupied, radius, corner_cutting)
    nodes = np.unique(graph.nonzero())
    found_count = 0
    for source, target in rng.choice(nodes, (10, 2), replace=False):
        expected_length = dijkstra(graph, directed=False, indices=source)[target]
        ends = [divmod(source, SIZE), divmod(target, SIZE)]
        for planner in COMPLETE_PLANNERS + INCOMPLETE_PLANNERS:
            result = clearway.plan(grid_map, *ends, planner)
            if planner in COMPLETE_PLANNERS and expected_length < math.inf:
                assert result, (planner, result.message)
            if not result:
                continue
            found_count += 1
            assert result.min_clearance > radius
            assert shapely.distance(obstacles, shapely.linestrings(result.path)) > radius - 1e-6
            if planner == "astar":
                assert result.length == pytest.approx(expected_length)
        if expected_length < math.inf:
            points = clearway.front(grid_map, *ends)
            paths = [shapely.linestrings(point.path) for point in points]
            assert shapely.distance(obstacles, paths).min() > radius - 1e-6
            assert (np.diff([(p.length, p.clearance) for p in points], axis=0) > 0).all()
    assert found_count > 25


@pytest.mark.parametrize("planner", COMPLETE_PLANNERS)
def test_sphere_clears_edge_of_block(planner):
    occupied = np.zeros((24, 24, 12), bool)
    occupied[10:14, :14] = True
    result = clearway.plan(clearway.Map(occupied, robot_radius=2.7), (4, 4, 4), (19, 4, 7), planner)
    block = shapely.box(9.5, -0.5, 13.5, 13.5)
    assert shapely.distance(block, shapely.linestrings(result.path[:, :2])) > 2.7 - 1e-6


def test_end_whose_disc_overlaps_a_cell_is_blocked_or_moved():
    occupied = np.zeros((20, 20), bool)
    occupied[10, 10] = True
    grid_map = clearway.Map(occupied, robot_radius=2.7)
    assert clearway.plan(grid_map, (4, 4), (13, 10), "astar").status == "goal_blocked"
    assert clearway.plan(grid_map, (13, 10), (4, 4), "astar").status == "start_blocked"
    assert clearway.plan(grid_map, (4, 4), (13, 10), "astar", tolerance=2).body_clearance >= 0


@pytest.mark.parametrize("planner", COMPLETE_PLANNERS)
@pytest.mark.parametrize("limitation", ["RESTRICTED", "STRICT"])
def test_path_goes_round_opposing_lane(planner, limitation):
    zones = [make_lane("aisle", (2, 0, 4, 3), 0, limitation)]
    grid_map = clearway.Map(np.zeros((120, 80)), resolution=RESOLUTION, zones=zones)
    result = clearway.plan(grid_map, (5, 1), (1, 1), planner)
    assert result, result.message
    assert wrong_way_length(result.path, zones) < 1e-6


@pytest.mark.parametrize("planner", COMPLETE_PLANNERS)
def test_footprint_clears_corner_in_open_space(planner):
    occupied = np.zeros((120, 100), bool)
    occupied[55:65, :50] = True
    grid_map = clearway.Map(occupied, resolution=RESOLUTION, footprint=(1, 0.4))
    result = clearway.plan(grid_map, (1, 1), (5, 1), planner)
    assert result, result.message
    assert result.body_clearance >= 0


@pytest.mark.parametrize(
    ("map_file", "options"),
    [
        ("radius-overlaps/map.yaml", "--robot-radius 0.29 --start 1,1 --goal 5,3"),
        ("rules-ignored/map.yaml", "--zones zones.json --start 7,1.5 --goal 1,1.5"),
        ("rules-ignored/door.yaml", "--footprint 2x0.6 --start 2,1.2 --goal 4,2.8"),
    ],
)
@pytest.mark.parametrize("planner", ["astar", "pareto"])
def test_case_without_grid_path_fails_and_names_pilot(map_file, options, planner):
    path = CASES / map_file
    result = run_json("plan", path, "--planner", planner, *options.split(), code=1, cwd=path.parent)
    assert result["status"] == "constraint_violated"
    assert "pilot" in result["message"]
