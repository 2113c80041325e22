"""Diagnostics for point clouds, and the vertical extent of their maps."""

import os
import re
import sqlite3

import numpy as np
import pytest
from clouds import convert_cloud, sample_surface, sample_wall, sample_walls, write_pcd
from command import CASES, ROOT, run, run_expecting_error, run_json, write, write_raw_map

ROOM = (0, 0, 8, 6)
FENCE = CASES / "cloud-no-sky/cloud.pcd"
FLIGHT_QUERY = "--planner", "pilot", "--resolution", 0.2, "--start", "1,1.5,1", "--goal", "7,1.5,1"


def get_warnings(file, *options, resolution=0.1):
    return run("info", file, "--resolution", resolution, *options).stderr


def write_interior_cloud(floor=0.0):
    rng = np.random.default_rng(0)
    points = np.vstack([sample_surface(rng, ROOM, 0.02, 900), sample_walls(rng, ROOM, 0, 2.5, 900)])
    return write_pcd([*(points + np.array([0.03, 0.03, floor])), (1, 1, floor - 0.5)])


def test_level_dense_room_has_no_warning():
    assert get_warnings(write_interior_cloud(), "--slice", "0.1,1.5") == ""
    assert get_warnings("a.pcd", "--slice", "0.1,1.5", "--ground") == ""
    assert get_warnings("a.pcd") == ""


@pytest.mark.parametrize(
    ("floor", "expected"),
    [(-1.7, "lies far below the slice"), (0.5, "runs into the slice"), (1.6, "lies above")],
)
def test_slice_at_wrong_floor_height_is_rejected(floor, expected):
    message = run_expecting_error("info", write_interior_cloud(floor), "--slice", "0.1,1.5")
    assert expected in message
    assert "--ground" in message
    assert float(re.search(r"at z (\S+) to", message)[1]) == pytest.approx(floor, abs=0.03)


def test_slice_below_cloud_is_rejected():
    assert "--ground" in run_expecting_error(
        "info", write_interior_cloud(300), "--slice", "0.1,1.5"
    )


def test_slice_of_a_sloped_floor_requires_ground():
    message = run_expecting_error(
        "info", CASES / "slice-sloped-floor/cloud.pcd", "--slice", "0.1,1.5"
    )
    assert "runs into the slice" in message
    assert "--ground" in message


def test_space_outside_a_building_is_unknown_without_ground():
    cells = convert_cloud(CASES / "slice-outside-is-free/cloud.pcd", "--slice", "0.1,1.5")
    assert np.isnan(cells.within((2.5, 2.5, 9, 9))).all()


def test_sparse_hill_warns_that_its_ground_is_filled():
    message = get_warnings(CASES / "cloud-under-ground/cloud.pcd", resolution=1)
    assert "the cells below it are occupied" in message


def test_float32_spacing_above_resolution_is_rejected():
    floats, doubles = CASES / "cloud-float32-utm/utm.pcd", CASES / "cloud-float32-utm/utm.ply"
    message = run_expecting_error("info", floats, "--resolution", 0.1, "--slice", "0.1,0.9")
    assert "32-bit floats" in message
    assert "steps of 0.5 m" in message
    assert run_json("info", floats, "--resolution", 0.5)["occupied"] > 0
    assert run_json("info", doubles, "--resolution", 0.1)["occupied"] > 0


@pytest.mark.parametrize(("kind", "digits", "code"), [("f4", 8, 2), ("f8", 12, 0)])
def test_text_cloud_is_rejected_only_with_float32_precision(kind, digits, code):
    points = sample_wall(np.random.default_rng(0), (500_000, 5_400_000), (500_002, 5_400_002), 0, 1)
    rows = "".join(" ".join(f"{v:.{digits}g}" for v in row) + "\n" for row in points.astype(kind))
    file = write("a.pcd", f"FIELDS x y z\nPOINTS {len(points)}\nDATA ascii\n{rows}")
    assert ("32-bit" in run("info", file, code=code).stderr) == (code == 2)


@pytest.mark.parametrize("top", [("--max-z", 2.6), ("--max-z", 1e9), ("--crop=-9,-9,-9,9,9,2.6",)])
@pytest.mark.parametrize("rules", [(), ("--border", "open", "--unknown", "free")])
def test_3d_path_passes_above_highest_point(top, rules):
    result = run_json("plan", FENCE, *FLIGHT_QUERY, "--robot-radius", 0.3, *top, *rules)
    assert 2.3 < max(z for _, _, z in result["path"]) < (2.61 if top[-1] == 2.6 else 3.5)


def test_failure_without_max_z_reports_map_ceiling():
    for query in (FLIGHT_QUERY, (*FLIGHT_QUERY[:-1], "7,1.5,4")):
        message = run_json("plan", FENCE, *query, code=1)["message"]
        assert "ends at the cloud's highest point" in message
        assert "--max-z" in message
    assert (
        "highest" not in run_json("plan", FENCE, *FLIGHT_QUERY[:-1], "99,1.5,1", code=1)["message"]
    )


def test_map_does_not_extend_above_crop():
    file = write_pcd([(0, 0, 0), (4, 4, 1), (2, 2, 3.05)])
    crop = "--crop=-9,-9,-9,9,9,3"
    assert run_json("info", file, "--resolution", 0.1, crop, "--robot-radius", 0.5)["size"][2] == 30
    assert convert_cloud(file, crop).z.max() == pytest.approx(2.95)


def test_2d_mask_applies_above_cloud():
    mask = write_raw_map("mask", np.full((4, 40), 100), origin=(2, -0.5, 0))
    result = run_json("plan", FENCE, *FLIGHT_QUERY, "--max-z", 5, "--keepout", mask, code=1)
    assert result["status"] == "no_path"


def test_schema_2_bench_resumes_on_map_without_sky():
    bench = "bench", FENCE, "--resolution", 0.2, "--max-z", 5, "--planner", "astar", "--count", 2
    for _ in range(2):
        assert "as in the stored results" not in run(*bench, "--out", "new").stderr
    os.mkdir("old")
    with sqlite3.connect("old/results.sqlite") as store:
        store.executescript((ROOT / "tests/cli/store-2-cloud.sql").read_text())
        stored = store.execute("SELECT * FROM results").fetchall()
    assert "as in the stored results" in run(*bench, "--out", "old").stderr
    assert store.execute("SELECT * FROM results").fetchall() == stored


def test_text_output_skips_references_on_large_map():
    query = "plan", write_pcd([(0, 0, 0), (20, 20, 14)]), "--resolution", 0.1, "--planner", "pilot"
    query += "--start", "5,5,5", "--goal", "6,6,6"
    assert "OptiSafe   left out" in run(*query, "--output", "path.csv").stdout
    assert "shortest grid path" in run(*query, "--references").stdout
    with_references, without_references = run_json(*query), run_json(*query, "--no-references")
    assert with_references["shortest_length"] == pytest.approx(3**0.5)
    assert (
        without_references["shortest_length"]
        is without_references["widest_clearance"]
        is without_references["optisafe"]
        is None
    )
    assert (without_references["cost"], without_references["min_clearance"]) == (
        with_references["cost"],
        with_references["min_clearance"],
    )
