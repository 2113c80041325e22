"""Replans through the Python package."""

from command import CASES

import clearway


def test_python_replans_from_a_result_from_poses_and_from_a_path():
    case = CASES / "replan-tiny-cusp"
    grid_map = clearway.load_map(case / "map.yaml", robot=case / "robot.yaml")
    first = clearway.plan(grid_map, (2, 2, 0), (7, 5, 1.57))
    start = first.poses[-8, :3] + (0.08, 0, 0)
    for previous in (first, first.poses, first.poses[:, :3], first.path):
        second = clearway.plan(
            grid_map, start, (7, 5, 1.57), previous=previous, goal_tolerance=(0.2, 0.2), stages=True
        )
        assert second.cusps == 0
        assert 0 < second.goal_error["distance"] < 0.1
        assert second.stages[1]["name"] == "path_repair"
        assert second.stages[1]["outcome"] == "used"
