"""Regression tests on the small inputs in tests/cases."""

import json
import math

import numpy as np
import pytest
from command import CASES, run, run_expecting_error, run_json
from PIL import Image


def run_case(case, arguments, code=0):
    process = run(*arguments.split(), "--json", cwd=CASES / case, code=code)
    return json.loads(process.stdout), process.stderr


def test_door_narrower_than_robot_reports_bottleneck():
    query = "plan m.yaml --start 1,1.45 --goal 4,1.45 --robot-radius 0.29"
    failure, _ = run_case("door-narrower-than-robot", query, code=1)
    assert failure["status"] == "no_path"
    assert "bottleneck at 2." in failure["message"]
    assert "a robot radius of 0.249 m would fit" in failure["message"]


@pytest.mark.parametrize("planner", ["pareto", "pilot"])
def test_path_starts_without_sharp_turn(planner):
    query = "plan m.yaml --start 5.625,2.725 --goal 1,3 --robot-radius 0.22 --clearance 0.67"
    result, _ = run_case("hook-at-start", f"{query} --max-detour 5 --planner {planner}")
    (x, y), (next_x, next_y) = result["path"][:2]
    assert 0 < math.degrees(math.atan2(next_y - y, x - next_x)) < 60
    assert result["turning_deg"] < 65


def test_pilot_has_less_wall_exposure_than_pareto():
    query = "plan m.yaml --start 0.8,2.02 --goal 8.02,9.2 --robot-radius 0.22"
    assert run_case("wall-hug-default", query + " --planner pareto")[0]["exposure"] > 11
    assert run_case("wall-hug-default", query)[0]["exposure"] < 0.3


def test_map_border_is_blocked_by_default():
    query = "plan m.yaml --start 1,1.5 --goal 9,1.5 --robot-radius 0.3 --planner pareto"
    assert "leaves the map" in run_case("map-edge", query + " --border open")[1]
    result, warnings = run_case("map-edge", query)
    assert min(y for _, y in result["path"]) == pytest.approx(0.5, abs=0.026)
    assert warnings == ""


@pytest.mark.parametrize("file", ["m.bt", "same_plus_one_far_voxel.bt"])
def test_octomap_border_is_blocked_by_default(file):
    query = f"plan {file} --start 1,2,1 --goal 5,2,1 --robot-radius 0.4"
    assert run_case("octomap-box-edge", query, code=1)[0]["status"] == "no_path"
    assert (
        run_case("octomap-box-edge", query + " --unknown free --border open")[0]["status"]
        == "found"
    )


def test_tolerance_moves_goal_within_reachable_component():
    query = "plan m.yaml --start 1,1.5 --goal 4.88,1.5 --robot-radius 0.22 --tolerance "
    failure, _ = run_case("tolerance-other-room", query + "0.5", code=1)
    assert failure["status"] == "goal_blocked"
    result, _ = run_case("tolerance-other-room", query + failure["message"].split()[-1])
    assert result["path"][-1][0] < 5


def test_soft_cells_block_only_grid_planners():
    query = "plan m.yaml --start 1,1.5 --goal 4,1.5"
    _, warnings = run_case("soft-cost-is-wall", query + " --planner pareto", code=1)
    assert "soft cost" in warnings
    assert "pilot" in warnings
    result, _ = run_case("soft-cost-is-wall", query)
    costs = np.array(Image.open(CASES / "soft-cost-is-wall/m.pgm"))[30, 20:80]
    band = 0.05 * np.count_nonzero(costs != costs[0])
    assert (result["length"], result["soft_cost"]) == pytest.approx((3, 0.13 * band))
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "file", ["tum.txt", "race.csv", "rostopic.csv", "ompl_se2.txt", "poses.json"]
)
def test_column_names(file):
    score, warnings = run_case("path-column-names", f"score m.yaml {file}")
    assert round(score["length"], 3) == 4.324
    assert all("these columns are ignored" in line for line in warnings.splitlines())


def test_foreign_frame_is_rejected_and_pandas_header_warns():
    assert "'odom'" in run_expecting_error(
        "score", "m.yaml", "odom-frame.txt", cwd=CASES / "path-column-names"
    )
    score, warnings = run_case("pandas-header-as-point", "score m.yaml p.csv")
    assert round(score["length"], 3) == 4.324
    assert "pandas" in warnings


def test_occupancy_array_requires_values_option():
    query = "plan og.npy --cells --start 20,20 --goal 70,20 --unknown free"
    assert "--values occupancy" in run_case("npy-minus-one", query, code=1)[1]
    assert run_case("npy-minus-one", query + " --values occupancy")[0]["status"] == "found"


@pytest.mark.parametrize(
    ("arguments", "counts"),
    [
        ("yaw-nan/m.yaml", (394, 5606, 0)),
        ("npy-minus-one/og.npy --values occupancy", (394, 5206, 400)),
        ("npy-other-conventions/ones_are_free.npy --values one-free", (394, 5606, 0)),
        ("npy-other-conventions/weights.npy --values one-free", (394, 5606, 0)),
        ("tiff/m.yaml", (394, 5606, 0)),
        ("images/rgba.bmp", (757, 165, 3366)),
        ("images/extra.jpg", (1539, 838, 1911)),
    ],
)
def test_cell_counts(arguments, counts):
    info = run_json("info", *arguments.split(), cwd=CASES)
    assert (info["occupied"], info["free"], info["unknown"]) == counts
