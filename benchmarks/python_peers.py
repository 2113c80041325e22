"""Times Clearway beside tcod, dijkstra3d and edt, all called from Python on one thread."""

import csv
import os
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import dijkstra3d
import edt
import numpy as np
import tcod.path

import clearway

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("CLEARWAY_SHARED", ROOT.parent / "shared"))
Cell = tuple[int, int]


def measure_milliseconds(operation: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start_time = time.perf_counter()
        operation()
        times.append(1000 * (time.perf_counter() - start_time))
    return statistics.median(times)


def compare(file: Path, queries: list[tuple[Cell, Cell]]) -> dict[str, float]:
    """Returns the time in milliseconds of each operation."""
    # The other packages allow diagonal steps between obstacles, so Clearway does too.
    grid_map = clearway.load_map(file, cells=True, corner_cutting=True)
    blocked = np.ascontiguousarray(grid_map.blocked)
    free = ~blocked
    graph = tcod.path.SimpleGraph(cost=free.astype(np.int8), cardinal=1000, diagonal=1414)
    voxels = np.asfortranarray(free)

    def plan_with_tcod(start: Cell, goal: Cell) -> object:
        finder = tcod.path.Pathfinder(graph)
        finder.add_root(start)
        return finder.path_to(goal)

    planners: dict[str, Callable[[Cell, Cell], object]] = {
        "astar-prepared": lambda s, g: clearway.plan(grid_map, s, g, "astar").path,
        "astar-array": lambda s, g: clearway.plan(blocked, s, g, "astar").path,
        "pareto-array": lambda s, g: clearway.plan(blocked, s, g, "pareto").path,
        "tcod": plan_with_tcod,
        "dijkstra3d": lambda s, g: dijkstra3d.binary_dijkstra(voxels, s, g, connectivity=8),
    }
    times = {
        operation: statistics.mean(
            measure_milliseconds(partial(planner, *query), 3) for query in queries
        )
        for operation, planner in planners.items()
    }
    times["clearance-array"] = measure_milliseconds(lambda: clearway.Map(blocked).clearance, 21)
    times["edt"] = measure_milliseconds(lambda: edt.edt(free, parallel=1), 21)

    overheads = []
    for start, goal in queries * 20:
        start_time = time.perf_counter()
        result = clearway.plan(grid_map, start, goal, "astar")
        _ = result.path
        overheads.append(1000 * (time.perf_counter() - start_time) - result.plan_ms)
    return times | {"call-overhead": statistics.median(overheads)}


def load_workloads() -> Iterator[tuple[str, Path, list[tuple[Cell, Cell]]]]:
    if not (SHARED / "expected").exists():
        yield "example-warehouse", ROOT / "examples/warehouse.yaml", [((50, 50), (610, 290))]
        return
    files = ["scenes/env1.json", "scenes/env2.json", "ros/nav2/warehouse.yaml"]
    for file in (SHARED / "maps" / name for name in files):
        with (SHARED / "expected" / f"{file.stem}.csv").open() as table:
            rows = [[int(field) for field in row[:4]] for row in list(csv.reader(table))[1:]]
        yield file.stem, file, [((r[0], r[1]), (r[2], r[3])) for r in rows]


def measure() -> dict[str, float]:
    """Returns milliseconds by OPERATION/MAP, which is how the C++ benchmarks are named."""
    return {
        f"{operation}/{name}": elapsed_ms
        for name, file, queries in load_workloads()
        for operation, elapsed_ms in compare(file, queries).items()
    }


if __name__ == "__main__":
    for label, elapsed_ms in measure().items():
        print(f"{label:36} {elapsed_ms:9.3f} ms")
