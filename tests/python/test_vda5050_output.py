"""The paths of a VDA 5050 state message follow the plan, clear the obstacles and fit the schema."""

import json
import os
from datetime import datetime
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import shapely
from command import HANGAR, OFFICE, ROBOTS, SHARED, run, run_expecting_error
from rows import make_obstacle_squares, measure_gaps
from scipy.interpolate import BSpline

import clearway

SCHEMA = Path(os.environ.get("CLEARWAY_VDA5050", SHARED / "vda5050")) / "state.schema"
QUERY_COUNT = int(os.environ.get("CLEARWAY_TRIPS", "25")) // 2
QUERY = ("plan", OFFICE, "--robot", ROBOTS / "tugger.yaml", "--start=1.2,3.5", "--goal=12.5,11.2")
SAVE = ("--output=state.json", "--format=vda5050")
BODIES = {
    "round": {"robot_radius": 0.22, "border": "blocked"},
    "box": {"footprint": (0.8, 0.5)},
    "car": {"footprint": (0.8, 0.5), "turning_radius": 0.7, "reverse": True},
    "holonomic": {"footprint": (0.7, 0.5), "holonomic": True},
}


def read_state():
    return json.loads(Path("state.json").read_text())


def make_spline(state):
    """Checks the rules that the standard's text has for knots, and its schema lacks."""
    nurbs = state["plannedPath"]["trajectory"]
    degree, knots = nurbs["degree"], nurbs["knotVector"]
    points = [(point["x"], point["y"]) for point in nurbs["controlPoints"]]
    values, counts = np.unique(knots, return_counts=True)
    assert knots == sorted(knots)
    assert len(knots) == len(points) + degree + 1
    assert (values[0], values[-1], counts[0], counts[-1]) == (0, 1, degree + 1, degree + 1)
    assert all(counts[1:-1] <= degree)
    return BSpline(knots, points, degree)


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("exposure_weight", [0, 8])
@pytest.mark.slow
def test_the_nurbs_follows_the_path_and_clears(body, exposure_weight):
    """Without exposure, paths graze the walls."""
    random = np.random.default_rng(7)
    grid_map = clearway.load_map(OFFICE, **BODIES[body])
    obstacles, positions = make_obstacle_squares(grid_map), np.argwhere(grid_map.clearance > 0.5)
    controls = poses = 0
    for _ in range(QUERY_COUNT):
        ends = np.c_[grid_map.to_world(random.choice(positions, 2)), random.uniform(-3, 3, 2)]
        settings = {"exposure_weight": exposure_weight}
        result = clearway.plan(grid_map, *ends, "pilot", settings=settings, references=False)
        if not result:
            continue
        with pytest.warns(clearway.PathWarning, match="no intermediatePath"):
            result.save_trajectory("state.json", "vda5050")
        spline, path = make_spline(read_state()), result.poses[:, :2]
        assert spline.c[[0, -1]].tolist() == path[[0, -1]].tolist()

        # Four samples to a step, with the path's own headings.
        sample_indices = np.arange(4 * len(path) - 3) / 4
        reached = np.r_[0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))]
        fractions, yaws = (
            np.interp(sample_indices, np.arange(len(path)), values)
            for values in (reached / reached[-1], np.unwrap(result.poses[:, 2]))
        )
        points = spline(fractions)
        on_path = shapely.line_interpolate_point(
            shapely.LineString(path), fractions, normalized=True
        )
        assert shapely.distance(shapely.points(points), on_path).max() <= 0.2 * grid_map.resolution
        assert measure_gaps(grid_map, obstacles, points, yaws).min() > (
            -1e-8 if body == "round" else 0
        )
        controls, poses = controls + len(spline.c), poses + len(path)
    assert 0 < controls < poses / 4


def test_the_intermediate_path_is_the_trajectory_in_utc():
    start = 1709251195.25  # Just before the end of a leap day.
    process = run(*QUERY, *SAVE, "--max-speed=1", f"--start-time={start}", "--json")
    rows, polyline = (
        json.loads(process.stdout)["trajectory"],
        read_state()["intermediatePath"]["polyline"],
    )
    assert not process.stderr
    assert polyline[0]["eta"] == "2024-02-29T23:59:55.250Z"
    assert [[point[key] for key in ("x", "y", "theta")] for point in polyline] == [
        row[1:4] for row in rows
    ]
    etas = [datetime.strptime(point["eta"], "%Y-%m-%dT%H:%M:%S.%f%z") for point in polyline]
    assert [eta.timestamp() for eta in etas] == pytest.approx([row[0] for row in rows], abs=6e-4)
    assert "Unix time" in run(*QUERY, *SAVE, "--max-speed=1").stderr


@pytest.mark.skipif(not SCHEMA.exists(), reason="VDA 5050's schemas are absent")
def test_both_paths_fit_the_published_schema():
    run(*QUERY, *SAVE, "--max-speed=1", "--start-yaw=-3.141592653589793")
    schema = json.loads(SCHEMA.read_text())
    assert read_state().keys() <= schema["properties"].keys()
    schema["required"] = ["plannedPath", "intermediatePath"]
    jsonschema.validate(read_state(), schema, jsonschema.Draft202012Validator)


def test_a_robot_that_stays_has_a_valid_curve():
    run("plan", OFFICE, "--planner=pilot", "--start=1,1", "--goal=1,1", *SAVE)
    assert make_spline(read_state())([0, 0.5, 1]) == pytest.approx(np.ones((3, 2)))


def test_unrepresentable_paths_are_rejected():
    flight = ("plan", HANGAR, "--planner=pilot", "--start=0.5,1,1", "--goal=7.5,2,1.5")
    in_cells = ("plan", OFFICE, "--planner=pilot", "--cells", "--start=30,30", "--goal=40,30")
    assert "2D map in metres" in run_expecting_error(*flight, *SAVE)
    assert "2D map in metres" in run_expecting_error(*in_cells, *SAVE)
    assert "only pilot" in run_expecting_error(
        "plan", OFFICE, "--start=1,1", "--goal=2,1", "--planner=astar", *SAVE
    )
    assert not Path("state.json").exists()
