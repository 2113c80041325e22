import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import clearway

GRID = np.zeros((60, 60))
GRID[10:50, 28:32] = 1


def read_results(directory):
    with Path(directory, "results.csv").open() as table:
        rows = list(csv.DictReader(table))
    return [{k: v for k, v in row.items() if not k.endswith("_ms")} for row in rows]


def test_functions_are_scored_like_builtin_planners():
    def astar_wrapper(grid_map, start, goal):
        return clearway.plan(grid_map, start, goal, "astar").path

    def raise_error(grid_map, start, goal):
        raise ZeroDivisionError("oops")

    planners = ["astar", astar_wrapper, raise_error, lambda grid_map, start, goal: [start, goal]]
    report = clearway.bench(GRID, "out", planners=planners, count=6)
    by_name = {summary["planner"]: summary for summary in report.summaries}
    assert by_name["astar_wrapper"]["optisafe"] == by_name["astar"]["optisafe"] > 0
    assert by_name["<lambda>"]["collisions"] == 6
    failed = read_results("out")[2]
    assert (failed["status"], failed["message"]) == ("error", "ZeroDivisionError: oops")
    with pytest.raises(clearway.Error, match="has changed"):
        clearway.bench(GRID, "out", planners=[*planners[:3], lambda *_: None], count=6)


def test_a_prepared_map_keeps_its_robot():
    grid_map = clearway.Map(GRID, robot_radius=3)
    queries = [[(30, 5), (30, 55)]]
    report = clearway.bench({"wall": grid_map}, "out", planners={"a": "astar"}, queries=queries)
    assert report.summaries[0]["min_clearance"] > 3


def test_resumes_after_an_interruption():
    calls = []

    def count_calls(grid_map, start, goal):
        calls.append(start)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        clearway.bench(GRID, "out", planners=[count_calls], count=3000, threads=1)
    clearway.bench(GRID, "out", planners=[count_calls], count=3000, threads=1)
    assert len(calls) == len(read_results("out")) == 3000


def test_extended_bench_runs_only_missing_jobs():
    calls = []

    def count_calls(grid_map, start, goal):
        calls.append(start)
        return clearway.plan(grid_map, start, goal, "astar")

    clearway.bench({"a": GRID}, "out", planners=[count_calls], count=3)
    arguments = {"maps": {"a": GRID, "b": GRID.T}, "planners": [count_calls, "astar"], "count": 5}
    report = clearway.bench(out="out", **arguments)
    assert len(calls) == 10
    clearway.bench(out="direct", **arguments)
    assert read_results("out") == read_results("direct")
    with pytest.raises(clearway.Error, match="'option seed' has changed"):
        clearway.bench(out="out", seed=1, **arguments)

    assert report.markdown == Path("out/tables.md").read_text(encoding="utf-8")
    lengths = [row for row in report.paired_differences if row["metric"] == "length"]
    assert [(row["map"], row["ties"]) for row in lengths] == [("a", 5), ("b", 5)]
    assert (report.folder / "figures/2-b-length_vs_clearance.svg").exists()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_equals_a_local_run():
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    http = {"dashboard_address": "127.0.0.1:0"}
    planners = {"pareto": "pareto", "rrt": "rrt", "mine": lambda m, s, g: [s, (0, 0), g]}
    arguments = {"maps": {"a": GRID, "b": GRID.T}, "planners": planners, "count": 150}
    package = str(Path(clearway.__file__).parents[1])
    with (
        LocalCluster(n_workers=0, processes=True, scheduler_kwargs=http, **loopback) as cluster,
        Client(cluster) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        workers = []
        for name in "ab":
            Path(name).mkdir()
            environment = os.environ | {"PYTHONPATH": package}
            options = ["--no-nanny", "--nthreads=1"]
            workers.append(subprocess.Popen(command + options, cwd=name, env=environment))
        killed_at = []

        def kill_first_worker(done, total):
            if done >= 60 and not killed_at:
                workers[0].kill()
                killed_at.append(done)

        try:
            client.wait_for_workers(2, timeout=120)
            clearway.bench(out="cluster", client=client, progress=kill_first_worker, **arguments)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert 0 < killed_at[0] < 900
    assert [*Path("a").iterdir(), *Path("b").iterdir()] == []
    clearway.bench(out="local", **arguments)
    assert read_results("cluster") == read_results("local")
    assert Path("cluster/report.html").exists()


def test_a_cluster_gets_the_traffic_and_the_start_times():
    from distributed import Client, LocalCluster

    Path("t.csv").write_text("time,id,x,y\n0,1,9,2\n8,1,1,2\n")
    Path("q.csv").write_text("start_x,start_y,goal_x,goal_y,start_time\n1,2,9,2,0\n1,2,9,2,20\n")
    grid_map = clearway.Map(np.zeros((100, 40)), resolution=0.1, robot_radius=0.2, max_speed=1)
    arguments = {"planners": ["pilot", "astar"], "queries": "q.csv", "moving": "t.csv"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    http = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, scheduler_kwargs=http, **loopback) as cluster,
        Client(cluster) as client,
    ):
        clearway.bench(grid_map, "cluster", client=client, **arguments)
    clearway.bench(grid_map, "local", **arguments)
    assert read_results("cluster") == read_results("local")
    assert (
        sorted(row["status"] for row in read_results("cluster"))
        == ["constraint_violated"] + ["found"] * 3
    )


@pytest.mark.slow
def test_query_that_kills_worker_is_stored_as_error():
    import dask
    from distributed import Client, LocalCluster

    queries = [[(row, 5), (row, 55)] for row in range(45)]

    def kill_worker_on_row_27(grid_map, start, goal):
        if start[0] == 27:
            os.kill(os.getpid(), signal.SIGKILL)
        return clearway.plan(grid_map, start, goal)

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    http = {"dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(
            n_workers=1, threads_per_worker=2, scheduler_kwargs=http, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        for _ in range(2):
            clearway.bench(
                GRID, "out", planners=[kill_worker_on_row_27], queries=queries, client=client
            )
    rows = read_results("out")
    assert [row["status"] for row in rows] == ["found"] * 27 + ["error"] + ["found"] * 17
    assert "worker died" in rows[27]["message"]
