"""clearway bench and its reports."""

import csv
import json
import re
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from command import (
    CASES,
    COMMAND,
    OFFICE,
    ROOT,
    WAREHOUSE,
    run,
    run_expecting_error,
    run_json_lines,
    write,
    write_raw_map,
)
from stores import query_store, read_csv_rows, restore_store

SCENE = {
    "gridSize": 60,
    "cellSize": 0.1,
    "dimensionOfGrid": 2,
    "polygons": [[[20, 10], [25, 10], [25, 50], [20, 50]], [[40, 5], [50, 5], [45, 30]]],
}
VERSION_1_PLANNERS = [
    "pareto",
    "upp",
    "astar",
    "widest",
    "voronoi",
    "rrt",
    "cbf-rrt",
    "sdf-astar",
    "opt-astar",
    "fs",
]
SPECIAL_NAME = (
    '=1+1 </script><img src=x onerror="document.title=1"> \'); DROP TABLE results; % \\x_&|'
)


def write_scene(name="scene.json", **overrides):
    return write(name, json.dumps(SCENE | overrides))


def test_bench_runs_with_defaults():
    summaries = run_json_lines("bench", write_scene(), "--out", "out")
    assert len(summaries) == 11
    assert summaries[0]["planner"] == "pareto"
    assert query_store("out", "PRAGMA user_version") == [(2,)]
    rows = read_csv_rows("out")
    assert len(rows) == 1100
    assert {row["status"] for row in rows} == {"found", "gave_up"}
    assert all(len(json.loads(row["path"])) > 2 for row in rows if row["planner"] == "astar")
    for summary in summaries:
        selected = [row for row in rows if row["planner"] == summary["planner"]]
        assert summary["optisafe"] == pytest.approx(
            sum(float(r["optisafe"] or 0) for r in selected) / 100
        )
        assert summary["prepare_ms"] > 0


def test_bench_uses_scene_queries():
    pairs = [{"start": [1, 2], "goal": [58, 30]}]
    selected = write_scene(randomStartGoal=False, startGoalPairs=pairs, timesEachGoal=3)
    run("bench", selected, "--out", "out", "--planner", "rrt")
    rows = read_csv_rows("out")
    assert [float(row["start_y"]) for row in rows] == [0.25] * 3
    assert len({row["path"] for row in rows}) == 3


@pytest.mark.parametrize("stop_signal", [signal.SIGKILL, signal.SIGINT])
def test_resumes_without_losing_or_repeating_a_query(stop_signal):
    arguments = [
        "bench",
        write_scene(),
        "--count",
        "600",
        "--planners",
        "pareto,rrt,upp",
        "--timeout=99",
    ]
    stored = "SELECT map, query, planner, plan_ms FROM results"
    process = subprocess.Popen([COMMAND, *arguments, "--out", "out", "--threads", "1"])
    observed = []
    while len(observed) < 20 and process.poll() is None:
        time.sleep(0.002)
        with suppress(sqlite3.Error):
            observed = query_store("out", stored)
    process.send_signal(stop_signal)
    assert process.wait() == (130 if stop_signal == signal.SIGINT else -stop_signal)
    before = query_store("out", stored)
    assert set(observed) <= set(before)
    assert len(before) < 1800

    assert f"{len(before)} of 1800" in run(*arguments, "--out", "out", "--threads", 3).stderr
    assert set(before) <= set(query_store("out", stored)), "a repeated query would have a new time"
    run(*arguments, "--out", "whole")
    times = ("plan_ms", "prepare_ms")
    assert read_csv_rows("out", times) == read_csv_rows("whole", times)


def test_changed_configuration_is_rejected():
    arguments = ["bench", write_scene(), "--out", "out", "--count", 3, "--planner", "upp"]
    run(*arguments)
    before = Path("out/results.csv").read_bytes()
    assert "'option seed' has changed" in run_expecting_error(*arguments, "--seed", 1)
    write_scene(polygons=[[[y, x] for x, y in polygon] for polygon in SCENE["polygons"]])
    assert "'map scene' has changed" in run_expecting_error(*arguments)
    query_store("out", "PRAGMA user_version = 9")
    assert "schema version is 9" in run_expecting_error(*arguments)
    assert Path("out/results.csv").read_bytes() == before


def read_version_1_columns(directory):
    return [row[:24] for row in query_store(directory, "SELECT * FROM results")]


def test_row_counts_by_version_are_reported():
    version = run("--version").stdout.split()[1]
    arguments = ["bench", write_scene(), "--count", 2, "--planner", "astar"]
    assert "version" not in run(*arguments, "--out", "new").stderr
    ((counts,),) = query_store("new", "SELECT value FROM meta WHERE key = 'clearway_versions'")
    assert json.loads(counts) == {version: 2}
    restore_store("store-1.sql", then="DELETE FROM results WHERE query = 1")
    for _ in range(2):
        assert f"1 by 0.1.0, 1 by {version}" in run(*arguments, "--out", "out").stderr
    assert "mix versions" in Path("out/report.html").read_text()


def test_opens_a_store_of_schema_1():
    restore_store("store-1.sql")
    stored = query_store("out", "SELECT * FROM results")
    completed = run("bench", write_scene(), "--out", "out", "--count", 2, "--planner", "astar")
    assert "made by Clearway 0.1.0" in completed.stderr
    assert read_version_1_columns("out") == stored
    assert len(read_csv_rows("out")) == 2


def test_a_migrated_store_equals_a_new_one():
    arguments = ["bench", write_scene(), "--count", 2, "--planner", "astar"]
    restore_store("store-1.sql")
    assert "has changed" in run_expecting_error(*arguments, "--out", "out", "--seed", 1)
    assert query_store("out", "PRAGMA user_version") == [(1,)]
    for directory in ("out", "new"):
        run(*arguments, "--out", directory)
    assert query_store("out", "PRAGMA user_version") == [(2,)]
    assert query_store("out", "PRAGMA table_info(results)") == query_store(
        "new", "PRAGMA table_info(results)"
    )
    added = "body_clearance, exposure, soft_cost, cost, max_curvature"
    scores = f"SELECT {added} FROM results ORDER BY query"
    assert query_store("out", scores) == query_store("new", scores)
    assert all(row[1] > 0 for row in query_store("out", scores))


def test_partial_version_1_run_keeps_its_planners():
    soft = write_raw_map("soft", np.pad(np.full((4, 12), 40), 8))
    arguments = ["bench", soft, "--count", 2, "--out", "out"]
    restore_store("store-1-half.sql")
    stored = query_store("out", "SELECT * FROM results")
    assert "'layers of soft' is new" in run_expecting_error(
        *arguments, "--costs", write_raw_map("more", [[9]])
    )
    for _ in range(2):
        assert {summary["planner"] for summary in run_json_lines(*arguments)} == set(
            VERSION_1_PLANNERS
        )
    assert len(stored) == 10
    assert set(stored) < set(read_version_1_columns("out"))
    assert [row["planner"] for row in read_csv_rows("out")] == VERSION_1_PLANNERS * 2
    assert "pilot\n" not in next(Path("out").glob("ompl-*.log")).read_text()
    run(*arguments, "--planners", ",".join([*VERSION_1_PLANNERS, "pilot"]))
    assert set(stored) < set(read_version_1_columns("out"))
    assert len(run_json_lines(*arguments)) == len(VERSION_1_PLANNERS) + 1


def test_a_robot_and_masks_apply_to_every_planner():
    zone = write_raw_map("run/zone", [[100]], resolution=0.8, origin=(3, 4, 0))
    write("run/zone.yaml", zone.read_text().replace("run/", ""))
    write("run/robot.yaml", "radius: 0.12\nclearance: 0.4\n")
    settings = {"robot": "robot.yaml", "count": 12, "planners": ["pilot", "pareto"]}
    entry = {"file": write_scene("run/scene.json").name, "keepout": "zone.yaml"}
    file = write("run/run.json", json.dumps(settings | {"maps": [entry]}))
    found = {
        summary["planner"]: summary for summary in run_json_lines("bench", file, "--out", "out")
    }
    assert found["pilot"]["found"] == found["pareto"]["found"] == 12
    assert found["pilot"]["cost"] < found["pareto"]["cost"]
    flags = ["bench", "run/scene.json", "--out=out", "--count=12", "--planners=pilot,pareto"]
    flags += ["--robot", "run/robot.yaml"]
    assert "24 of 24" in run(*flags, "--keepout", zone).stderr
    assert "'layers of scene' is gone" in run_expecting_error(*flags)
    assert "Exposure (m)" in Path("out/tables.md").read_text()


def test_long_path_fits_spreadsheet_cell():
    wall = np.zeros((1500, 300))
    wall[100::200, :250], wall[200::200, 50:] = 100, 100
    queries = write("queries.csv", "1,1,74,14\n")
    run(
        "bench",
        write_raw_map("long", wall, 0.05),
        "--queries",
        queries,
        "--planner=pilot",
        "--out=out",
    )
    ((full_path,),) = query_store("out", "SELECT path FROM results")
    assert len(read_csv_rows("out")[0]["path"]) < 32767 < len(full_path)


def test_octomap_store_keeps_original_border():
    arguments = ["bench", CASES / "octomap-box-edge/m.bt", "--count=2", "--planner=astar"]
    restore_store("store-1-octomap.sql")
    stored = query_store("out", "SELECT * FROM results")
    assert "its border stays open" in run(*arguments, "--out=out").stderr
    assert read_version_1_columns("out") == stored
    assert "is new" in run_expecting_error(*arguments, "--out=out", "--border=open")
    for _ in range(2):
        assert "stays open" not in run(*arguments, "--out=new").stderr
    assert "'map m' has changed" in run_expecting_error(*arguments, "--out=new", "--border=open")


def test_notes_stored_overlaps():
    arguments = ["bench", write_scene(), "--out=out", "--count=2", "--planner=astar"]
    assert "overlaps" not in run(*arguments).stderr
    with closing(sqlite3.connect("out/results.sqlite")) as store, store:
        store.execute("UPDATE results SET body_clearance = -0.1, message = 'x' WHERE query = 0")
    assert "on 1 valid path(s) the robot's body overlaps" in run(*arguments).stderr


def test_external_paths_are_ranked_and_collisions_counted():
    queries = write("q.csv", "2,2,30,14\n2,3.5,30,3.5\n30,14,2,2\n")
    run("plan", WAREHOUSE, "--queries", queries, "--output", "good.csv")
    write("bad.jsonl", '{"query": 1, "path": [[2, 3.5], [30, 3.5]], "plan_ms": 7}\n')
    paths = ["--paths", "mine=good.csv", "--paths", "bad.jsonl", "--planner", "astar"]
    imported, _, bad = run_json_lines(
        "bench", WAREHOUSE, "--queries", queries, "--out", "out", *paths
    )
    assert (imported["planner"], imported["found"], imported["plan_ms"]) == ("mine", 3, None)
    assert (bad["found"], bad["collisions"], bad["optisafe"], bad["plan_ms"]) == (0, 1, 0, 7)


def test_paths_from_a_pipe_are_fingerprinted():
    arguments = ["bench", write_scene(), "--out=out", "--count=1", "--planner=astar"]
    arguments += ["--paths", "mine=/dev/stdin"]
    run(*arguments, input="query,x,y\n0,1,1\n")
    assert "'planner mine' has changed" in run_expecting_error(
        *arguments, input="query,x,y\n0,1,2\n"
    )


def test_counts_timeouts_and_fallbacks():
    summaries = run_json_lines(
        "bench", OFFICE, "--out=a", "--count=2", "--planner=upp", "--timeout=1e-9"
    )
    assert summaries[0]["timeouts"] == 2
    text = run("bench", write_scene(), "--out=b", "--count=4", "--safe-reference", "voronoi").stdout
    assert "voronoi, which fell back to UPP on 4 of 4 queries" in text


def test_reads_the_authors_run_files():
    write_scene("env1.json", randomStartGoal=True, numStartGoals=2)
    planners = [
        {"name": "UPP", "args": {"betaBase": 2}},
        {"name": "RRT", "args": {"pointSamples": 9}},
    ]
    authors = {"algoDetails": planners, "envDetails": [{"generateGrid": [{"name": "env1"}]}]}
    notes = run("bench", write("run1.json", json.dumps(authors)), "--out", "out").stderr
    assert "pointSamples (in RRT) has no meaning here" in notes
    assert [row["planner"] for row in read_csv_rows("out")] == ["upp", "rrt"] * 2
    assert (
        '"beta":"2"'
        in query_store("out", "SELECT value FROM configuration WHERE key='planner upp'")[0][0]
    )


@pytest.mark.parametrize(
    ("name", "rows"), [("ablation", 8), ("initialisation", 6), ("comparison", 120)]
)
def test_run_files_accept_maps_directory(name, rows):
    for number in range(1, 13):
        write_scene(f"scenes/env{number}.json")
    file = ROOT / f"runs/{name}.json"
    assert len(run_json_lines("bench", file, "scenes", "--out", "out", "--count", 1)) == rows


@pytest.fixture
def run_with_special_names():
    cube = [[x, y, z] for x in (8, 11) for y in (3, 16) for z in (0, 14)]
    write_scene("cube.json", gridSize=20, dimensionOfGrid=3, polygons=[cube])
    maps = [{"file": write_scene().name, "name": SPECIAL_NAME}, "cube.json"]
    planners = ["pareto", {"planner": "upp", "name": SPECIAL_NAME}, "voronoi"]
    write("run.json", json.dumps({"maps": maps, "planners": planners, "count": 5}))
    run("bench", "run.json", "--out", "out")


def test_names_are_escaped(run_with_special_names):
    assert query_store("out", "SELECT count(*) FROM results WHERE map = planner") == [(5,)]
    assert read_csv_rows("out")[1]["planner"] == "'" + SPECIAL_NAME
    assert r"\% \textbackslash{}x\_\&\textbar{} &" in Path("out/tables.tex").read_text()
    assert "<" not in Path("out/tables.md").read_text()
    with Path("out/paired_differences.csv").open(encoding="utf-8") as table:
        pair = next(csv.DictReader(table))
    assert pair["map"] == pair["planner_b"] == "'" + SPECIAL_NAME
    for figure in Path("out/figures").iterdir():
        elements = list(ElementTree.parse(figure).iter())
        assert {element.tag.split("}")[1] for element in elements} == {
            "svg",
            "rect",
            "polyline",
            "text",
        }
        assert any((element.text or "").startswith("=1+1 </sc") for element in elements)


@pytest.mark.skipif(not shutil.which("ompl_benchmark_statistics"), reason="OMPL is not installed")
def test_ompl_script_reads_logs(run_with_special_names):
    logs = sorted(Path("out").glob("ompl-*.log"))
    script = shutil.which("ompl_benchmark_statistics")
    subprocess.run(["/usr/bin/python3", script, *logs, "-d", "results.sqlite"], check=True)
    ompl_totals = query_store(".", "SELECT count(*), sum(solved), sum(solution_length) FROM runs")
    store_totals = query_store(
        "out", "SELECT count(*), sum(status = 'found'), sum(length) FROM results"
    )
    assert ompl_totals[0] == pytest.approx(store_totals[0])
    assert (SPECIAL_NAME,) in query_store(".", "SELECT name FROM plannerConfigs")


DRIVER = """<script type="module">
const [flat, solid] = document.querySelectorAll("section");
const lines = (part) => [...part.querySelectorAll(".path")].map((p) => p.getAttribute("points"));
const observed = {title: document.title, heading: flat.querySelector("h2").textContent};
observed.first = lines(flat);
flat.querySelector(".next").click();
observed.second = lines(flat);
flat.querySelector("input[type=checkbox]").click();
observed.toggled = lines(flat);
const pairs = () => [...flat.querySelectorAll(".paired tbody tr")]
  .map((row) => [row.cells[0].textContent, row.cells[1].textContent]);
observed.pairCount = pairs().length;
flat.querySelector("select").selectedIndex = 3;
flat.querySelector("select").onchange();
observed.pairs = pairs();
observed.solid = lines(solid).length;
const selectors = ["img", ".chart", ".summary .swatch"];
observed.counts = selectors.map((s) => document.querySelectorAll(s).length);
const textContent = JSON.stringify(observed);
const findings = Object.assign(document.createElement("pre"), {textContent});
document.body.replaceChildren(findings);
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_works_offline(run_with_special_names):
    page = write("page.html", Path("out/report.html").read_text().replace("</body>", DRIVER))
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir=profile"]
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    dom = subprocess.check_output([*browser, *offline, "--dump-dom", page.absolute()], text=True)
    observed = json.loads(unescape(re.search("<pre>(.*)</pre>", dom)[1]))
    assert (observed["title"], observed["heading"]) == ("Clearway bench report", SPECIAL_NAME)
    assert observed["counts"] == [0, 6, 6]
    assert observed["first"] != observed["second"]
    assert (len(observed["second"]), len(observed["toggled"]), observed["solid"]) == (2, 1, 6)
    assert observed["pairCount"] == 2
    assert observed["pairs"] == [
        ["pareto", SPECIAL_NAME],
        ["pareto", "voronoi"],
        [SPECIAL_NAME, "voronoi"],
    ]


def test_run_file_in_another_encoding_is_rejected():
    settings = {"maps": [write_scene().name], "planners": [{"planner": "astar", "name": "Müller"}]}
    file = write("run.json", json.dumps(settings, ensure_ascii=False).encode("cp1252"))
    assert "UTF-8" in run_expecting_error("bench", file, "--out=out")


def test_flags_override_run_file():
    settings = {
        "maps": [write_scene().name],
        "max_speed": 1,
        "slow_within": [0.5, 0.2],
        "comfort": 2,
    }
    flags = "--count=1", "--planner=astar", "--slow-within=0.4,0.3", "--clearance=0.7"
    run("bench", write("run.json", json.dumps(settings)), "--out=out", *flags)
    ((text,),) = query_store("out", "SELECT value FROM configuration WHERE key = 'map scene'")
    description = json.loads(text)
    assert description["limits"] == {"max_speed": 1, "slow_distance": 0.4, "slow_speed": 0.3}
    assert description["comfort"] == 0.7
