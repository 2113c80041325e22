"""pilot in 3D against fast marching, and heights through every front end."""

import pickle

import numpy as np
import pytest
import skfmm
from command import CASES, HANGAR, ROOT, SHARED, run, run_expecting_error, run_json

import clearway

LAB = ROOT / "examples/lab.pcd"


@pytest.mark.parametrize("file", [HANGAR, SHARED / "maps/scenes/env12.json"], ids=lambda f: f.stem)
@pytest.mark.slow
def test_the_cost_is_that_of_fast_marching(file):
    if not file.exists():
        pytest.skip("the shared maps are absent")
    grid_map = clearway.load_map(file, robot_radius=0.15, border="blocked")
    clearance = np.ascontiguousarray(grid_map.clearance)
    weight = 1 + 8 * np.clip((0.65 - clearance) / 0.5, 0, 1) ** 2
    closed = clearance < 0.15 + 0.87 * grid_map.resolution
    random = np.random.default_rng(5)
    costs_found, reference_costs = [], []
    for start in random.choice(np.argwhere(~closed), 2):
        source = np.ones(grid_map.shape)
        source[tuple(start)] = 0
        times = skfmm.travel_time(
            np.ma.MaskedArray(source, closed), 1 / weight, grid_map.resolution
        )
        for goal in random.choice(np.argwhere(times.filled(0) > 3), 8):
            result = clearway.plan(grid_map, *grid_map.to_world([start, goal]), planner="pilot")
            assert result.body_clearance >= 0
            costs_found.append(result.cost)
            reference_costs.append(times[tuple(goal)])
    assert 0.95 < np.mean(costs_found) / np.mean(reference_costs) < 1.02


def test_heights_choose_between_the_door_and_the_window():
    query = "plan", LAB, "--resolution=0.1", "--robot-radius=0.2", "--planner=pilot"
    ends = "--start=1,3.1,1", "--goal=5.7,3.1,1"
    free, low = (np.array(run_json(*query, *ends, *more)["path"]) for more in ([], ["--max-z=1.1"]))
    assert free[:, 2].max() > 1.4
    assert free[:, 1].min() > 2.7
    assert low[:, 2].max() <= 1.1
    assert low[:, 1].min() < 1.5
    np.savetxt("free.csv", free)
    scored = run("score", LAB, "free.csv", "--resolution=0.1", "--max-z=1.1", code=1)
    assert "above max_z of 1.1 m" in scored.stdout
    assert "--min-z is 'low', but must be a finite number" in run_expecting_error(
        *query, *ends, "--min-z=low"
    )


def test_a_map_keeps_its_heights():
    grid_map = clearway.load_map(HANGAR, min_z=1, max_z=2)
    for same in (pickle.loads(pickle.dumps(grid_map)), grid_map.with_rules(robot_radius=0.01)):
        assert clearway.plan(same, (1, 1, 1.5), (7, 7, 1.5)).status == "no_path"
    assert clearway.plan(grid_map, (1, 1, 1.5), (7, 7, 1.5), max_z=None).status == "found"


def test_bench_rejects_resume_with_other_height_limits():
    bench = "bench", LAB, "--out=out", "--planners=pilot,astar", "--count=4", "--resolution=0.1"
    run(*bench, "--min-z=0.5", "--max-z=0.9", "--crop=0,0,-1,5,5,5")
    assert "different configuration" in run_expecting_error(
        *bench, "--min-z=0.5", "--crop=0,0,-1,5,5,5"
    )
    flat = clearway.bench(LAB, "flat", planners="astar", count=2, resolution=0.1, slice=(0.1, 1))
    assert flat.summaries


def test_plan_prefers_short_segment_over_detour():
    query = "--start=1.6,6,1.1", "--goal=1.6,10,1.1", "--robot-radius=0.25"
    result = run_json("plan", CASES / "slow-3d-short/m.bt", *query, "--planner=pareto")
    assert (result["length"], result["min_clearance"]) == pytest.approx((4, 0.32))


def test_ground_and_height_limit_of_point_array():
    x, y = np.random.default_rng(0).uniform(0, (12, 4), (20_000, 2)).T
    hillside = np.column_stack([x, y, 0.2 * x + 0.15 * (x > 8)])
    flat = clearway.Map.from_points(hillside, 0.1, ground=True, slice=(0.2, 1.5))
    assert flat.occupancy[78:82].any(axis=0).all()
    assert not flat.occupancy[:75].any()
    assert not clearway.Map.from_points(
        hillside, 0.1, ground=True, slice=(0.2, 1.5), max_step=0.2
    ).occupancy.any()

    solid = pickle.loads(pickle.dumps(clearway.Map.from_points(hillside, 0.2, ground=True)))
    assert solid.occupancy[50, :, :10].all()
    assert "max_z=Z" in clearway.plan(solid, (1, 2, 1), (11, 2, 4)).message
    flight = clearway.plan(solid, (1, 2, 1), (11, 2, 4), max_z=5, references=False)
    assert flight.length > 10
    assert flight.shortest_length is None


def test_float32_points_at_large_coordinates_are_rejected():
    points = np.random.default_rng(0).uniform(0, 5, (99, 3)) + np.array([5e5, 54e5, 0])
    with pytest.raises(clearway.Error, match="32-bit floats"):
        clearway.Map.from_points(points.astype(np.float32), 0.1)
    assert clearway.Map.from_points(points, 0.1).occupancy.any()
