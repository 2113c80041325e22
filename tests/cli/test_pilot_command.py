"""pilot's options and output in the command."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import HANGAR, OFFICE, ROBOTS, run, run_expecting_error, run_json, write, write_raw_map

QUERY = [OFFICE, "--start", "1.01,1.02", "--goal", "22,13"]
ROUND = ["--robot", ROBOTS / "round.yaml"]


def test_poses_follow_the_path_in_the_world():
    rotated_map = write_raw_map("turned", np.zeros((60, 40)), origin=(1, 2, 1.0))
    result = run_json("plan", rotated_map, "--start=0.5,3.5", "--goal=2,7", "--via=1.5,4", *ROUND)
    poses = np.array(result["poses"])
    assert result["path"][0] == [0.5, 3.5] == list(poses[0, :2])
    assert result["path"][-1] == [2, 7] == list(poses[-1, :2])
    assert np.hypot(*(poses[:, :2] - (1.5, 4)).T).min() < 1e-9
    steps = np.diff(poses[:, :2], axis=0)
    assert np.hypot(*steps.T).max() <= 0.1
    assert np.arctan2(steps[:, 1], steps[:, 0]) == pytest.approx(poses[1:, 2], abs=np.radians(5))
    assert set(poses[:, 3]) == {1}
    assert "poses" not in run_json("plan", *QUERY, "--planner=pareto")


def test_pilot_plans_in_3d():
    result = run_json(
        "plan", HANGAR, "--cells", "--start=5,5,5", "--goal=70,70,20", "--planner=pilot"
    )
    assert len(result["poses"][0]) == 5
    assert result["body_clearance"] > 0


@pytest.mark.parametrize("options", [[], ["--clearance", 1.1]])
def test_saved_path_score_matches_plan(options):
    planned = run_json("plan", *QUERY, *ROUND, *options, "--output", "path.csv")
    assert planned["comfort"] == pytest.approx(1.1 if options else 0.72)
    for file in ("path.csv", write("answer.json", json.dumps(planned))):
        scored = run_json("score", OFFICE, file, *ROUND, *options)
        for key in ("exposure", "cost", "body_clearance", "max_curvature"):
            assert scored[key] == pytest.approx(planned[key], rel=1e-3)


def test_a_path_over_soft_cells_is_valid_unless_they_are_blocked():
    soft = write_raw_map("soft", np.pad([[20] * 30] * 5, ((20, 20), (0, 0))))
    path = write("path.csv", "1,1.5\n4,1.5\n")
    assert not run_json("score", soft, path, "--soft-cells=blocked", code=1)["valid"]
    for options in ([], ROUND, ["--soft-cells", "free"]):
        assert run_json("score", soft, path, *options)["soft_cost"] == pytest.approx(0.2 * 0.5)


def test_unknown_space_has_a_cost():
    unknown_band = write_raw_map("foggy", np.pad([[255] * 30] * 10, ((20, 20), (0, 0))))
    query = [
        "plan",
        unknown_band,
        "--start=1,1.5",
        "--goal=4,1.5",
        "--unknown=free",
        "--planner=pilot",
    ]
    assert run_json(*query)["cost"] == pytest.approx(3 + 4)
    assert run_json(*query, "--unknown-cost", 0.25)["cost"] == pytest.approx(3 + 1)
    assert "--unknown-cost is 2, but must be in [0, 1]" in run_expecting_error(
        *query, "--unknown-cost", 2
    )


def test_image_shows_proximity_costs_zones_and_ticks():
    mask = write_raw_map("mask", [[100], [40]], origin=(11, 1, 0), resolution=0.5)
    run("plan", *QUERY, *ROUND, "--keepout", mask, "--via=7,7.5", "--image", "plan.svg")
    svg_text = Path("plan.svg").read_text()
    for text in (
        "keep-out zone",
        "soft cost",
        "path: clear to touching",
        ">via<",
        "axes in m",
        ">10<",
    ):
        assert text in svg_text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--via", "1"], "--via must be X,Y"),
        (["--via", "2,2", "--planner", "upp"], "upp takes no via points"),
        (["--robot", "none.yaml"], "none.yaml: cannot read the file"),
        (["--keepout", "none.yaml"], "none.yaml: cannot read the file"),
        (["--soft-cells", "maybe"], "must be blocked or free"),
        ([*ROUND, "--set", "exposure_weight=-1"], "from 0 to 1000"),
    ],
)
def test_invalid_option_error_names_cause(options, cause):
    assert cause in run_expecting_error("plan", *QUERY, *options)


def test_no_output_replaces_a_robot_or_a_mask():
    robot = write("robot.csv", "radius: 0.2\n")
    assert "an input" in run_expecting_error("plan", *QUERY, "--robot", robot, "--output", robot)
    mask = write_raw_map("mask", [[100]])
    assert "an input" in run_expecting_error(
        "plan", *QUERY, "--keepout", mask, "--output", "mask.pgm"
    )
