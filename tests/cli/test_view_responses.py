"""The responses of `clearway view` match the results of the other commands."""

import io
import json
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from command import (
    CASES,
    HANGAR,
    OFFICE,
    ROBOTS,
    WAREHOUSE,
    run,
    run_json,
    run_json_lines,
    write,
    write_raw_map,
)
from PIL import Image
from viewer import Viewer, extract_archive, parse_rows, run_displayed_command

ENDS = {"start": "1,1", "goal": "22,13"}
METRICS = ("length", "min_clearance", "body_clearance", "exposure", "cost", "optisafe")
OBSTACLE_COLOUR = (31, 41, 55)


def get_metrics(result):
    return [result[key] for key in METRICS]


def run_copied_and_compare(viewer, query):
    track = viewer.ask("compare", query)
    assert track["status"] == "found", track["message"]
    extract_archive(viewer.ask("files", query))
    planned = run_displayed_command(track["snippets"]["command"] + " --output planned.csv")
    assert viewer.ask("path", query) == Path("planned.csv").read_bytes()
    return track, planned


def make_stroke(tool, *points, **extra):
    return {"tool": tool, "points": points, **extra}


@pytest.fixture(scope="module")
def office():
    with Viewer(OFFICE) as running:
        yield running


@pytest.mark.parametrize(
    ("robot", "query"),
    [
        ({}, {"planner": "upp", "start-yaw": 1, "via": ["7,7"], "max-detour": 3}),
        ({"robot-radius": 0.2, "clearance": 0.6}, {"planner": "pareto", "max-detour": 3}),
        ({"robot-radius": 0.2, "unknown": "free"}, {"via": ["7,7", "12,9.5"], "goal-yaw": -1.5}),
        ({"footprint": "0.6x0.4", "turning-radius": 0.5, "reverse": True}, {"start-yaw": 1.5}),
        ({"footprint": "[[0.3,0],[-0.2,0.2],[-0.2,-0.2]]", "holonomic": True}, {}),
    ],
)
def test_the_copied_command_gives_the_same_path(office, robot, query):
    track, planned = run_copied_and_compare(office, office.scene(robot) | ENDS | query)
    assert get_metrics(track) == get_metrics(planned)
    assert shapely.LineString(planned["path"]).hausdorff_distance(
        shapely.LineString([point[:2] for point in track["line"]])
    ) == pytest.approx(0, abs=1e-3)
    poses = shapely.LineString([pose[:2] for pose in track["poses"]])
    assert poses.distance(shapely.points(planned["path"])).max() < 0.005
    assert min(track["profile"]) == pytest.approx(track["min_clearance"], abs=1e-3)
    assert track["ignored"] == (
        ["maximum detour", "headings", "via points"] if query.get("planner") == "upp" else []
    )


def test_preview_omits_only_slow_metrics(office):
    query = office.scene() | ENDS
    live, full = office.ask("plan", query), office.ask("compare", query)
    slow_fields = {"body_clearance": None, "optisafe": None}
    assert get_metrics(live) == pytest.approx(get_metrics(full | slow_fields))
    assert live["poses"] == full["poses"]


STROKES = [
    make_stroke("obstacles", (25, -5), (27, 24), radius=1),
    make_stroke("keepout", (45, 45), (47, 18), radius=2),
    make_stroke("costs", (30, 5), (60, 14), cost=37),
    make_stroke("erase", (46, 30), radius=3),
]


@pytest.mark.parametrize(
    ("name", "flags", "ends"),
    [
        ("it's turned.yaml", [], ("-2.8,1.6", "1.8,6.6")),
        ("it's turned.yaml", ["--ignore-yaw", "--resolution", 0.2], ("-2,2", "10,7")),
        ("it's turned.yaml", ["--cells", "--corner-cutting"], ("4,4", "64,30")),
        ("it's bare.pgm", ["--unknown", "free", "--border", "blocked"], ("4,4", "64,30")),
        ("solid.npy", ["--cells", "--max-z", 3], ("4,4,1", "64,30,3")),
    ],
)
def test_downloaded_masks_reproduce_strokes(name, flags, ends):
    cells = np.zeros((70, 40))
    cells[12:14, 10:] = 100
    write_raw_map("it's turned", cells, origin=(-3, 1, 0.5))
    if name.endswith("pgm"):
        Image.fromarray(np.uint8(254 - cells.T[::-1] * 2.54)).save(name)
    np.save("solid.npy", np.repeat(cells[..., None], 5, axis=2))
    with Viewer(name, *flags) as viewer:
        query = {"start": ends[0], "goal": ends[1]}
        unpainted = viewer.ask("plan", viewer.scene() | query)
        track, planned = run_copied_and_compare(viewer, viewer.scene({}, STROKES) | query)
    assert get_metrics(track) == get_metrics(planned)
    assert track["cost"] > unpainted["cost"]


def test_masks_hold_the_cells_that_the_strokes_cover():
    with Viewer(write_raw_map("open", np.zeros((70, 40)))) as viewer:
        extract_archive(viewer.ask("files", viewer.scene({}, STROKES)))
    centres = shapely.points(*np.mgrid[:70, :40])
    expected = np.zeros((70, 40), int)
    for value, (_, points, *extra) in zip(
        (101, 100, 37, 0), map(dict.values, STROKES), strict=True
    ):
        line = shapely.LineString([points[0], *points])
        covered = (
            line.envelope.intersects(centres) if value == 37 else line.distance(centres) <= extra[0]
        )
        expected[covered] = value
    masks = {
        name: np.asarray(Image.open(f"clearway-files/{name}.pgm"))[::-1].T
        for name in ("obstacles", "keepout", "costs")
    }
    assert ((masks["obstacles"] == 0) == (expected == 101)).all()
    assert ((masks["keepout"] == 0) == (expected == 100)).all()
    assert (masks["costs"] == np.where(expected == 37, 37, 0)).all()
    metadata = yaml.safe_load(Path("clearway-files/costs.yaml").read_text())
    assert (metadata["image"], metadata["mode"], metadata["resolution"]) == (
        "costs.pgm",
        "raw",
        0.1,
    )


def test_the_thinnest_wall_has_no_gap():
    with Viewer(write_raw_map("open", np.zeros((40, 40))), "--cells", "--corner-cutting") as viewer:
        scene = viewer.scene({}, [make_stroke("obstacles", (-3, -2.5), (44, 44.5), radius=0)])
        query = {"start": "30,2", "goal": "2,30", "planner": "astar"}
        assert viewer.ask("plan", scene | query)["status"] == "no_path"


def test_example_download_includes_map():
    with Viewer() as viewer:
        initial = viewer.ask("about")["initial"]
        assert (initial["start"], initial["goal"], initial["radius"]) == ([2, 2], [30, 14], 0.3)
        query = viewer.scene() | {"start": "2,2", "goal": "30,14"}
        track, _ = run_copied_and_compare(viewer, query)
    from_file = run_json(
        "plan", WAREHOUSE, "--start", "2,2", "--goal", "30,14", "--planner", "pilot"
    )
    assert get_metrics(track) == get_metrics(from_file)


def test_robot_file_becomes_options_and_nav2_parameters():
    ends = ("--start", "2,2", "--goal", "30,14")
    with Viewer(WAREHOUSE, "--robot", ROBOTS / "tugger.yaml") as viewer:
        initial = viewer.ask("about")["initial"]
        robot = {"footprint": str(initial["footprint"]), "reverse": initial["reverse"]}
        scene = viewer.scene(robot | {"turning-radius": initial["turning_radius"]})
        track, planned = run_copied_and_compare(viewer, scene | {"start": "2,2", "goal": "30,14"})
    for file in (ROBOTS / "tugger.yaml", write("nav2.yaml", track["snippets"]["nav2"])):
        assert run_json("plan", WAREHOUSE, "--robot", file, *ends)["poses"] == planned["poses"]


@pytest.mark.parametrize("planner", ["pilot", "pareto"])
def test_failures_have_position(planner):
    cells = np.zeros((60, 30))
    cells[30, :20] = cells[30, 23:] = 100
    with Viewer(write_raw_map("door", cells)) as viewer:
        query = viewer.scene({"robot-radius": 0.3}) | {"planner": planner, "start": "1,1"}
        narrow, blocked, outside = (
            viewer.ask("plan", query | {"goal": goal}) for goal in ("5,1", "3.05,1.05", "9,1")
        )
        assert "obstacle" in viewer.ask("path", query | {"goal": "3.05,1.05"}, status=400)["error"]
    assert (narrow["status"], narrow["position"]) == (
        "no_path",
        pytest.approx([3.05, 2.15], abs=0.11),
    )
    assert (blocked["status"], blocked["position"]) == ("goal_blocked", pytest.approx([3.05, 1.05]))
    assert (outside["status"], outside["position"]) == ("goal_outside", [9, 1])
    assert "--" not in blocked["message"]


def test_a_rejected_path_is_shown_and_cannot_be_downloaded():
    with Viewer(CASES / "max-risk-exceeded/map.yaml") as viewer:
        scene = viewer.scene({"robot-radius": 0.25, "position-error": 0.1})
        query = scene | {"start": "1,2", "goal": "5,2", "max-risk": 0.01}
        for endpoint in ("plan", "compare"):
            track = viewer.ask(endpoint, query)
            expected = run_displayed_command(track["snippets"]["command"], code=1)
            assert (track["status"], track["constraint"]) == ("constraint_violated", "max_risk")
            assert track["message"] == expected["message"]
            assert track["position"] == expected["violations"][0]["position"]
            assert track["line"][-1][:2] == [5, 2]
        assert viewer.ask("path", query, status=400)["error"] == expected["message"]


def test_a_grid_planner_does_not_drop_a_hard_constraint(office):
    scene = office.scene({"position-error": 0.1, "max-speed": 1})
    pedestrians = "time,id,x,y\n0,a,5,5\n9,a,6,5\n"
    for constraint in ({"max-risk": 0.01}, {"pedestrians": pedestrians}):
        query = scene | ENDS | constraint | {"planner": "astar"}
        assert "use the pilot planner" in office.ask("compare", query, status=400)["error"]


def test_front_and_path_files_match_commands():
    run("plan", OFFICE, "--start", "1,1", "--goal", "22,13", "--output", "good.csv")
    write("bad.csv", "x,y\n1,1\n22,13\n1e9,13\n")
    with Viewer(OFFICE, "--path", "good.csv", "--path", "bad.csv") as viewer:
        scene = viewer.scene()
        front = viewer.ask("front", scene | ENDS)
        good, bad = (viewer.ask("recorded", scene | {"index": index}) for index in (0, 1))
    points = run_json_lines("front", OFFICE, "--start", "1,1", "--goal", "22,13")
    assert [p["length"] for p in front["points"]] == pytest.approx([p["length"] for p in points])
    assert points[front["best"]]["best"]
    assert get_metrics(good) == get_metrics(run_json("score", OFFICE, "good.csv"))
    assert (bad["status"], bad["position"]) == (
        "constraint_violated",
        run_json("score", OFFICE, "bad.csv", code=1)["violations"][0]["position"],
    )


def test_tiles_keep_thin_walls_at_every_level():
    cells = np.zeros((700, 300))
    cells[601, :] = cells[:, 7] = 100
    with Viewer(write_raw_map("walls", cells)) as viewer:
        scene = viewer.scene()
        for level, x, width, height in [(0, 2, 188, 256), (1, 1, 94, 150), (2, 0, 175, 75)]:
            png = viewer.ask("tile", scene | {"level": level, "x": x, "y": 0, "z": 0})
            dark = (np.asarray(Image.open(io.BytesIO(png))) == OBSTACLE_COLOUR).all(axis=2)[::-1].T
            assert dark.shape == (width, height)
            assert np.flatnonzero(dark.all(axis=1)) == [(601 >> level) - 256 * x]
            assert np.flatnonzero(dark.all(axis=0)) == [7 >> level]
        probe = viewer.ask("probe", scene | {"x": 590, "y": 100, "z": 0})
    assert probe == {"barrier": "", "clearance": pytest.approx(1.1), "cost": 0}


def test_a_3d_map_is_shown_slice_by_slice():
    cells = np.zeros((8, 6, 3))
    cells[2, 1, 1] = 1
    np.save("solid.npy", cells)
    with Viewer("solid.npy") as viewer:
        scene = viewer.scene()
        for z in range(3):
            png = viewer.ask("tile", scene | {"level": 0, "x": 0, "y": 0, "z": z})
            dark = (np.asarray(Image.open(io.BytesIO(png))) == OBSTACLE_COLOUR).all(axis=2)[::-1].T
            assert (dark == cells[..., z]).all()
    with Viewer(HANGAR) as viewer:
        query = viewer.scene({"robot-radius": 0.1}) | {"start": "0.5,1,1", "goal": "7.5,2,1.5"}
        assert parse_rows(viewer.ask("path", query))[-1] == [7.5, 2, 1.5]


def test_cloud_ground_and_sky_apply_to_every_robot():
    options = "--resolution", 1, "--ground", "--max-z", 20
    with Viewer(CASES / "cloud-under-ground/cloud.pcd", *options) as viewer:
        for radius in (0.3, 2.5):
            query = viewer.scene({"robot-radius": radius}) | {"start": "5,10,6", "goal": "55,10,6"}
            assert max(z for _, _, z in parse_rows(viewer.ask("path", query))) > 12 + radius
            assert viewer.scene(
                {"robot-radius": radius}, [make_stroke("obstacles", (0, 0), radius=1)]
            )


def test_newer_request_cancels_older():
    cells = np.zeros((400, 400))
    cells[200, 2:] = 100
    # 1,000 legs for a car take far longer than the second request takes to arrive.
    slow_fields = {"start": "100,390", "goal": "300,390", "via": ["100,390", "300,390"] * 499}
    with (
        ThreadPoolExecutor() as pool,
        Viewer(write_raw_map("wall", cells), "--cells", "--timeout", 1e6) as viewer,
    ):
        query = viewer.scene({"footprint": "3x0.5", "turning-radius": 20}) | slow_fields
        body = json.dumps(query | {"page": "test"})
        futures = [
            pool.submit(viewer.request, "POST", viewer.root + "plan", body) for _ in range(2)
        ]
        (older,), (newer,) = wait(futures, return_when=FIRST_COMPLETED)
        assert older.result()[0] == 409
    # SIGINT cancelled the newer request.
    assert newer.result()[0] == 409


@pytest.mark.parametrize("planner", ["pilot", "astar"])
def test_closest_pose_has_minimum_body_clearance(planner):
    cells = np.zeros((120, 60))
    # The second obstacle is closer to the straight line between the ends.
    cells[30, 42] = cells[85, 21] = 100
    with Viewer(write_raw_map("posts", cells)) as viewer:
        query = {"planner": planner, "start": "2.05,3.05", "goal": "10.05,3.05"}
        track = viewer.ask("compare", viewer.scene({"footprint": "0.8x0.4"}) | query)
    x, y, _, yaw = track["closest_pose"]
    body = shapely.affinity.rotate(
        shapely.box(x - 0.4, y - 0.2, x + 0.4, y + 0.2), yaw, use_radians=True
    )
    assert body.distance(shapely.box(8.5, 2.1, 8.6, 2.2)) == pytest.approx(
        track["body_clearance"], abs=0.02
    )


def test_pedestrians_are_not_parsed_for_planner_that_rejects_them(office):
    query = office.scene({"max-speed": 1}) | ENDS | {"pedestrians": "not a table"}
    error = office.ask("compare", query | {"planner": "astar"}, status=400)["error"]
    assert error == "astar takes no moving obstacles; use the pilot planner"
