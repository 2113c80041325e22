"""No success breaks a hard constraint, over combinations of all of them."""

import dataclasses

import numpy as np
import pytest
from constraint_oracle import find_geometry_violations, find_violations, make_scenario

import clearway

pytestmark = pytest.mark.filterwarnings(
    "ignore::clearway.PathWarning", "ignore::clearway.MapWarning"
)


def parametrize_seeds(quick_count, total_count):
    sweep = pytest.param(range(quick_count, total_count), id="sweep", marks=pytest.mark.slow)
    return pytest.mark.parametrize("seeds", [pytest.param(range(quick_count), id="quick"), sweep])


def run_scenario(function, scenario):
    grid_map = clearway.Map(scenario.grid, **scenario.get_map_options())
    return function(
        grid_map, scenario.start, scenario.goal, moving=scenario.get_moving(), **scenario.yaws
    )


@parametrize_seeds(20, 200)
def test_successful_plans_keep_all_constraints(seeds):
    statuses = []
    for seed in seeds:
        scenario = make_scenario(seed)
        if result := run_scenario(clearway.plan, scenario):
            assert find_violations(scenario, result.trajectory) == [], seed
        statuses.append(result.status)
    assert statuses.count("found") >= 0.7 * len(seeds)
    assert statuses.count("constraint_violated") <= 0.02 * len(seeds)


@parametrize_seeds(5, 40)
def test_successful_drives_keep_all_constraints(seeds):
    success_count = 0
    for seed in seeds:
        scenario = make_scenario(seed)
        if result := run_scenario(clearway.drive, scenario):
            assert find_violations(scenario, result.trajectory) == [], seed
            success_count += 1
    assert success_count >= 0.5 * len(seeds)


@parametrize_seeds(4, 30)
@pytest.mark.parametrize("planner", ["astar", "upp", "pareto", "widest", "sdf-astar"])
def test_successful_grid_plans_keep_the_body_and_the_lanes(planner, seeds):
    success_count = 0
    for seed in seeds:
        scenario = dataclasses.replace(
            make_scenario(seed), robot={"robot_radius": 0.27}, limits={"max_speed": 1}
        )
        grid_map = clearway.Map(scenario.grid, **scenario.get_map_options())
        if result := clearway.plan(grid_map, scenario.start, scenario.goal, planner):
            poses = np.column_stack([result.path, np.zeros(len(result.path))])
            assert find_geometry_violations(scenario, poses) == [], seed
            success_count += 1
    assert success_count >= 0.5 * len(seeds)


def test_the_validator_and_the_oracle_reject_plans_that_ignore_the_constraints():
    broken_constraints = set()
    for seed in range(20):
        scenario = make_scenario(seed)
        unconstrained_robot = {
            "robot_radius": 0.05,
            "holonomic": True,
            "max_speed": 2,
            "comfort": 0.06,
        }
        unconstrained = clearway.plan(
            scenario.grid, scenario.start, scenario.goal, resolution=0.05, **unconstrained_robot
        )
        if not unconstrained:
            continue
        broken_constraints.update(find_violations(scenario, unconstrained.trajectory))
        grid_map = clearway.Map(scenario.grid, **scenario.get_map_options())
        assert not clearway.score(grid_map, unconstrained.trajectory), seed
    assert broken_constraints >= {"obstacle", "one_way", "max_speed", "local_speed"}
