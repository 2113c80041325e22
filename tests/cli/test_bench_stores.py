"""The bench's output directory: stored runs resume, and other files are never replaced."""

import json
import shutil
from pathlib import Path

import pytest
from command import CASES, run, run_expecting_error, run_json_lines, write
from stores import query_store, read_csv_rows, restore_store, write_grey_map


def make_radius_run():
    return ["bench", write_grey_map(), "--robot-radius=0.15", "--count=2", "--planner=astar"]


def make_mixed_border_run():
    """Only the OctoMap's border was blocked."""
    return ["bench", CASES / "octomap-box-edge/m.bt", *make_radius_run()[1:]]


def make_robot_run():
    robot = write("robot.yaml", "footprint: 0.3x0.2\nmax_speed: 1\nmax_acceleration: 2\n")
    queries = write("q.csv", "sx,sy,gx,gy,start_yaw,start_time\n1,2,3,2,0,0\n3,1,1,1,3,5\n")
    pedestrian = write("walker.csv", "time,id,x,y\n0,a,3.6,0.3\n20,a,3.6,2.7\n")
    inputs = ["--robot", robot, "--queries", queries, "--moving", pedestrian]
    return ["bench", write_grey_map(), *inputs, "--planner=astar"]


def make_holonomic_run():
    """The robot file's reverse and sideways limits were not read."""
    case = CASES / "omni-sideways-limit"
    robot = ["--robot", case / "robot.yaml", "--max-speed=0.4"]
    queries = write("q.csv", "1,1,3,1\n3,1,1,2\n")
    return ["bench", case / "map.yaml", *robot, "--queries", queries, "--planner=astar"]


# Each dump's command, and its schema version.
STORED_RUNS = {
    "store-1-grey.sql": (make_radius_run, 1),
    "store-2-grey.sql": (make_mixed_border_run, 2),
    "store-2-holonomic.sql": (make_holonomic_run, 2),
    "store-2-robot.sql": (make_robot_run, 2),
}


@pytest.mark.parametrize("dump", STORED_RUNS)
def test_stored_run_resumes_under_its_original_defaults(dump):
    arguments = [*STORED_RUNS[dump][0](), "--out=out"]
    restore_store(dump)
    stored_rows = query_store("out", "SELECT * FROM results ORDER BY map")
    stored_configuration = query_store("out", "SELECT * FROM configuration")
    for _ in range(2):
        run(*arguments)
        rows = query_store("out", "SELECT * FROM results WHERE query = 0 ORDER BY map")
        assert [row[: len(stored_rows[0])] for row in rows] == stored_rows
        assert [row["query"] for row in read_csv_rows("out")] == ["0", "1"] * len(stored_rows)
    assert query_store("out", "SELECT * FROM configuration") == stored_configuration


@pytest.mark.parametrize("dump", STORED_RUNS)
def test_stored_run_accepts_another_planner(dump):
    arguments = [*STORED_RUNS[dump][0](), "--out=out", "--planner=widest"]
    restore_store(dump)
    stored_rows = query_store("out", "SELECT * FROM results")
    for _ in range(2):
        run(*arguments)
    rows = query_store("out", "SELECT * FROM results")
    assert set(stored_rows) < {row[: len(stored_rows[0])] for row in rows}
    assert len(rows) == 4 * len(stored_rows)


def test_new_run_has_current_defaults_and_resumes():
    run(*make_radius_run(), "--out=out")
    ((description,),) = query_store("out", "SELECT value FROM configuration WHERE key = 'map grey'")
    assert json.loads(description)["border"] == "blocked"
    assert json.loads(description)["unknown"] == 8 * 6 + 4 * 3
    assert "2 of 2 queries are already done" in run(*make_radius_run(), "--out=out").stderr


def read_directory(directory):
    return {file.name: file.read_bytes() for file in Path(directory).iterdir()}


def test_case_bench_overwrites_input():
    shutil.copytree(CASES / "bench-overwrites-input", ".", dirs_exist_ok=True)
    expected = read_directory("res")
    arguments = ["bench", "map.yaml", "--out=res", "--count=1", "--planners=astar"]
    assert "queries.csv: it is an input" in run_expecting_error(
        *arguments, "--queries=res/queries.csv"
    )
    assert "holds no bench's results" in run_expecting_error(*arguments)
    assert read_directory("res") == expected


@pytest.mark.parametrize(
    "name", ["results.csv", "tables.md", "tables.tex", "report.html", "ompl-1-grey.log"]
)
@pytest.mark.parametrize("has_empty_store", [False, True])
def test_foreign_file_is_not_replaced(name, has_empty_store):
    write(f"out/{name}", "mine")
    if has_empty_store:
        write("out/results.sqlite", "")
    assert name in run_expecting_error(*make_radius_run(), "--out=out")
    assert Path("out", name).read_text() == "mine"


def test_input_beside_a_store_is_replaced_only_by_itself():
    write("out/notes.txt", "mine")
    arguments = [*make_radius_run(), "--out=out"]
    run(*arguments, "--queries", write("q.csv", "1,1,3,1\n"))
    assert Path("out/notes.txt").read_text() == "mine"
    queries = Path("out/queries.csv").read_text()
    run(*arguments, "--queries=out/queries.csv")
    write("out/queries.csv", queries + "# mine\n")
    Path("link.csv").symlink_to("out/queries.csv")
    assert "it is an input" in run_expecting_error(*arguments, "--queries=link.csv")
    assert Path("out/queries.csv").read_text().endswith("# mine\n")


def test_violation_of_imported_path_is_a_failure():
    lane = {"zoneId": "east", "zoneType": "DIRECTED", "direction": 0, "limitation": "STRICT"}
    lane["vertices"] = [{"x": x, "y": y} for x, y in [(1, 0), (3, 0), (3, 0.7), (1, 0.7)]]
    paths = [
        [[0.5, 0.4], [3.5, 0.4]],
        [[3.5, 0.4], [0.5, 0.4]],  # Against the lane.
        [[0.5, 0.67], [3.5, 0.67]],  # 0.13 m from the wall, but 0.2 m between the cells' centres.
    ]
    queries = "".join(",".join(map(str, start + goal)) + "\n" for start, goal in paths)
    summaries = run_json_lines(
        *("bench", write_grey_map(), "--robot-radius=0.15", "--planner=astar", "--out=out"),
        *("--zones", write("zones.json", json.dumps([lane])), "--queries", write("q.csv", queries)),
        *("--paths", write("mine.jsonl", "\n".join(json.dumps({"path": p}) for p in paths))),
    )
    rows = [row for row in read_csv_rows("out") if row["planner"] == "mine"]
    assert [row["status"] for row in rows] == ["found", *["constraint_violated"] * 2]
    assert float(rows[2]["body_clearance"]) == pytest.approx(0.13 - 0.15)
    (imported,) = [summary for summary in summaries if summary["planner"] == "mine"]
    assert (imported["found"], imported["violations"], imported["collisions"]) == (1, 2, 1)
    assert imported["optisafe"] == pytest.approx(float(rows[0]["optisafe"]) / 3)
    assert imported["body_clearance"] == pytest.approx(float(rows[0]["body_clearance"]))
    assert "Violations" in Path("out/tables.md").read_text()


def test_unknown_setting_is_rejected():
    settings = {"maps": [write_grey_map().name], "count": 1, "robot_raduis": 0.3}
    file = write("run.json", json.dumps(settings))
    assert "no setting 'robot_raduis'" in run_expecting_error("bench", file, "--out=out")
