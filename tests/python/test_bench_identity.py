"""A resumed bench accepts the same Python planner, and rejects a changed one."""

import functools
import hashlib
import json
import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import clearway

pytestmark = pytest.mark.filterwarnings("ignore::clearway.PathWarning")
GRID = np.zeros((30, 30))
GRID[5:25, 14:16] = 1


def plan_with_clearance(grid_map, start, goal, clearance=1):
    return clearway.plan(grid_map, start, goal, clearance=clearance)


class StatefulPlanner:
    def __init__(self, clearance):
        self.settings = {"clearance": np.array([clearance]), "tags": {"a", "b", "c"}}
        self.lock = threading.Lock()
        self.cycle = self
        self.calls = 0

    def __call__(self, grid_map, start, goal):
        self.calls += 1
        return plan_with_clearance(grid_map, start, goal, self.settings["clearance"][0])

    def plan(self, grid_map, start, goal):
        return self(grid_map, start, goal)


def compile_planner(source, clearance):
    names = {"plan": plan_with_clearance}
    exec(source.replace("VALUE", str(clearance)), names)
    return names["planner"]


CLASS = "class P:\n {}\n def __call__(self, *query): return plan(*query, {})\nplanner = P()"
SOURCES = {
    "a default": "def planner(m, s, g, c=VALUE): return plan(m, s, g, c)",
    "a keyword's default": "def planner(*query, c=VALUE): return plan(*query, c)",
    "a method's code": CLASS.format("pass", "VALUE"),
    "a class attribute": CLASS.format("c = VALUE", "self.c"),
}
FACTORIES = {
    "partial": lambda c: functools.partial(plan_with_clearance, clearance=c),
    "partial of plan": lambda c: functools.partial(clearway.plan, clearance=c),
    "object": StatefulPlanner,
    "method": lambda c: StatefulPlanner(c).plan,
    "closure": lambda c: lambda *query: plan_with_clearance(*query, c),
    "partial of a map": lambda c: functools.partial(
        lambda _, *ends, on: plan_with_clearance(on, *ends),
        on=clearway.Map(GRID, robot_radius=c / 9),
    ),
    **{name: functools.partial(compile_planner, source) for name, source in SOURCES.items()},
}


def run_bench(planner):
    return clearway.bench(GRID, "out", planners={"mine": planner}, count=2, threads=1)


@pytest.mark.parametrize("name", FACTORIES)
def test_changed_setting_is_rejected(name):
    first = run_bench(FACTORIES[name](2))
    assert run_bench(FACTORIES[name](2)).summaries == first.summaries
    with pytest.raises(clearway.Error, match="'planner mine' has changed"):
        run_bench(FACTORIES[name](3))


def test_self_modifying_planner_resumes():
    planner = StatefulPlanner(2)
    run_bench(planner)
    run_bench(planner)
    assert planner.calls == 2
    planner.settings["clearance"][0] = 3
    with pytest.raises(clearway.Error, match="has changed"):
        run_bench(planner)


def test_bench_identity_attribute_overrides_fingerprint():
    for clearance in (2, 3):
        planner = StatefulPlanner(clearance)
        planner.bench_identity = "the same"
        run_bench(planner)
    assert planner.calls == 0


def test_another_process_resumes():
    script = (
        "from test_bench_identity import *\n"
        "planners = {name: make(2) for name, make in FACTORIES.items()}\n"
        "clearway.bench(GRID, 'out', planners=planners, count=1)"
    )
    python_path = f"{Path(__file__).parent}:{Path(clearway.__file__).parents[1]}"
    for seed in "12":
        environment = os.environ | {"PYTHONPATH": python_path, "PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)


def test_legacy_identity_resumes_with_warning():
    first = run_bench(FACTORIES["partial"](2))
    legacy_identity = json.dumps({"outside": hashlib.sha256(b"partial").hexdigest()[:16]}).replace(
        " ", ""
    )
    with closing(sqlite3.connect("out/results.sqlite")) as store, store:
        store.execute(
            "UPDATE configuration SET value = ? WHERE key = 'planner mine'", [legacy_identity]
        )
    with pytest.warns(UserWarning, match="stored without its settings"):
        assert run_bench(FACTORIES["partial"](2)).summaries == first.summaries
