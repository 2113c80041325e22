"""The safe defaults, and how the package reports a broken hard constraint."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from command import CASES
from matplotlib.figure import Figure

import clearway

RISK_CASE = CASES / "max-risk-exceeded"


@pytest.fixture
def door_map():
    return clearway.load_map(RISK_CASE / "map.yaml", robot=RISK_CASE / "robot.yaml")


def test_the_default_planner_is_pilot():
    grid = np.zeros((20, 20))
    assert clearway.plan(grid, (2, 2), (15, 9)).planner == "pilot"
    assert clearway.plan_many(grid, [((2, 2), (15, 9))])[0].planner == "pilot"
    assert clearway.Map(grid).default_planner == "pilot"


def test_the_default_border_follows_the_robot():
    point_map = clearway.Map(np.zeros((20, 20)))
    disc_map = point_map.with_rules(robot_radius=3)
    assert clearway.plan(point_map, (1, 10), (10, 10))
    assert clearway.plan(disc_map, (1, 10), (10, 10)).status == "start_blocked"
    assert clearway.plan(disc_map, (1, 10), (10, 10), robot_radius=0)


def test_a_rejected_result_is_false_keeps_its_path_and_is_not_saved(door_map):
    options = {"position_error": 0.1, "max_risk": 0.01, "max_speed": 1}
    result = clearway.plan(door_map, (1, 2), (5, 2), **options)
    for rejected in (result, pickle.loads(pickle.dumps(result))):
        assert not rejected
        assert rejected.status == "constraint_violated"
        assert rejected.path[[0, -1]].tolist() == [[1, 2], [5, 2]]
        assert rejected.violations[0]["value"] == pytest.approx(rejected.collision_risk)
        with pytest.raises(clearway.Error, match="rejected"):
            rejected.save_trajectory("trajectory.csv")
    assert not Path("trajectory.csv").exists()
    (line,) = clearway.plot(door_map, result, ax=Figure().subplots()).lines
    assert (line.get_label(), line.get_linestyle()) == ("pilot: constraint_violated", ":")


def test_a_robot_file_needs_a_map_with_a_resolution():
    with pytest.raises(clearway.Error, match="needs a resolution"):
        clearway.load_map(RISK_CASE / "map.png", robot=RISK_CASE / "robot.yaml")


def test_a_score_is_false_if_it_has_a_violation(door_map):
    path = clearway.plan(door_map, (1, 2), (5, 2)).path
    assert clearway.score(door_map, path, position_error=0.1)
    with pytest.warns(clearway.PathWarning, match="risk"):
        score = clearway.score(door_map, path, position_error=0.1, max_risk=0.01)
    assert not score
    assert (score.valid, score.status) == (True, "constraint_violated")
    assert score.message in repr(score)
