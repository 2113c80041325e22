"""Running a bench again with more planners, maps or queries runs only the missing jobs."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import CASES, run, run_expecting_error, write, write_raw_map
from stores import query_store, read_csv_rows, write_grey_map

TIMES = ("plan_ms", "prepare_ms")
TABLES = ("results", "queries", "configuration", "preparation", "meta")
QUERIES = "sx,sy,gx,gy,start_yaw,start_time\n1,2,3,2,0,0\n3,1,1,1,3,5\n"


def read_store(directory):
    return {table: query_store(directory, f"SELECT * FROM {table}") for table in TABLES}


def extend_and_compare(first_arguments, extended_arguments):
    """Asserts that extending keeps every stored row, and equals a direct run. Returns stderr."""
    run("bench", *first_arguments, "--out=out")
    stored_rows = read_store("out")["results"]
    messages = run("bench", *extended_arguments, "--out=out").stderr
    extended = read_store("out")
    assert set(stored_rows) < set(extended["results"]), "a repeated job would have a new plan_ms"
    run("bench", *extended_arguments, "--out=out")
    assert read_store("out") == extended

    run("bench", *extended_arguments, "--out=direct")
    assert read_csv_rows("out", TIMES) == read_csv_rows("direct", TIMES)
    for table in ("queries", "configuration"):
        assert set(extended[table]) == set(read_store("direct")[table])
    return messages


def test_added_planner_map_and_random_queries():
    first, second = write_grey_map("first"), write_grey_map("second")
    messages = extend_and_compare(
        [first, "--planners=rrt", "--count=3"], [second, first, "--planners=astar,rrt", "--count=5"]
    )
    assert "3 of 20 queries are already done" in messages
    logs = sorted(file.name for file in Path("out").glob("ompl-*"))
    assert logs == ["ompl-1-first.log", "ompl-2-second.log"]


def test_appended_queries_with_headings_and_traffic():
    pedestrian = write("pedestrian.csv", "time,id,x,y\n0,a,3.6,0.3\n20,a,3.6,2.7\n")
    common = [write_grey_map(), "--planner=pilot", "--max-speed=1", "--moving", pedestrian]
    extend_and_compare(
        [*common, "--queries", write("two.csv", QUERIES)],
        [*common, "--queries", write("three.csv", QUERIES + "1,1,3,1,0,2\n")],
    )
    for change in (QUERIES.replace("3,5", "3,6"), QUERIES.replace("3,5", "2,5")):
        changed = write("changed.csv", change + "1,1,3,1,0,2\n1,2,3,1,0,0\n")
        error = run_expecting_error("bench", *common, "--queries", changed, "--out=out")
        assert "of grey' has changed" in error


def test_added_planner_adds_optional_metrics():
    settings = {"maps": [write_grey_map().name], "count": 2, "planners": ["astar"]}
    first = write("first.json", json.dumps(settings))
    settings["planners"].append({"planner": "pilot", "max_speed": 1})
    extend_and_compare([first], [write("second.json", json.dumps(settings))])
    assert [bool(row["duration"]) for row in read_csv_rows("out")] == [False, True] * 2


def test_added_cloud_keeps_its_sky():
    cloud = CASES / "cloud-under-ground/cloud.pcd"
    common = ["--resolution=1", "--max-z=20", "--planner=astar", "--count=1"]
    np.save("block.npy", np.pad(np.ones((2, 6, 6)), 4))
    extend_and_compare(["block.npy", *common], ["block.npy", cloud, *common])
    assert "sky_layers" in dict(read_store("out")["configuration"])["map cloud"]


def test_higher_count_keeps_queries_when_non_trivial_ones_run_out():
    cells = np.zeros((200, 200))
    cells[1, 1] = 100
    arguments = ["bench", write_raw_map("open", cells), "--planner=astar", "--out=out"]
    assert "straight lines" not in run(*arguments, "--count=1").stderr
    queries = read_store("out")["queries"]
    for count in (20, 30):
        assert "straight lines" in run(*arguments, f"--count={count}").stderr
        extended = read_store("out")["queries"]
        assert (extended[: len(queries)], len(extended)) == (queries, count)
        queries = extended


def test_imported_file_may_gain_paths_for_added_queries():
    paths = ["0,0.5,0.4\n0,3.5,0.4\n", "1,3.5,0.4\n1,0.5,0.4\n"]
    queries = write("q.csv", "0.5,0.4,3.5,0.4\n3.5,0.4,0.5,0.4\n")
    common = [write_grey_map(), "--planner=astar", "--queries", queries, "--paths"]
    first = write("first.csv", "query,x,y\n" + paths[0])
    second = write("second.csv", "query,x,y\n" + "".join(paths))
    extend_and_compare([*common, f"mine={first}", "--count=1"], [*common, f"mine={second}"])
    error = run_expecting_error("bench", *common, f"mine={first}", "--out=out")
    assert "'planner mine' has changed at query 1" in error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ["a.yaml", "b.yaml", "--count=4", "--planners=astar,upp", "--seed=1"],
            "'option seed' has",
        ),
        (["a.yaml", "--count=4", "--planners=astar,upp", "--clearance=1"], "'map a' has changed"),
        (["a.yaml", "--count=2", "--planners=astar,upp"], "has changed from 3 to 2 queries"),
        (["a.yaml", "--count=4", "--planners=upp"], "'planner astar' is gone; list the stored"),
        (["b.yaml", "--count=4", "--planners=astar"], "'map a' is gone"),
        (["a.yaml", "--queries=q.csv", "--planners=astar,upp"], "'queries of a' has changed"),
        (["run.json", "--count=4"], "'planner astar' has changed"),
    ],
)
def test_incompatible_change_is_rejected_and_loses_nothing(arguments, cause):
    write_grey_map("b")
    write("q.csv", "1,1,3,1\n" * 4)
    planners = [{"name": "astar", "planner": "upp"}, "widest"]
    write("run.json", json.dumps({"maps": ["a.yaml"], "planners": planners}))
    run("bench", write_grey_map("a"), "--count=3", "--planner=astar", "--out=out")

    def read_outputs():
        files = [file for file in Path("out").rglob("*.*") if "sqlite" not in file.name]
        return read_store("out"), {file: file.read_bytes() for file in files}

    expected = read_outputs()
    assert cause in run_expecting_error("bench", *arguments, "--out=out")
    assert read_outputs() == expected
