"""Python functions as planners in a bench."""

import time
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_points
from ._identity import compute_code_identity
from ._map import Map
from ._paths import split_headings
from ._results import Result

PlannerFunction: TypeAlias = Callable[[Map, Points, Points], ArrayLike | Result | None]


def add_function(
    plan: _core.BenchPlan,
    name: str,
    function: PlannerFunction,
    maps: Mapping[str, Map],
    identity: str = "",
) -> None:
    def run_query(
        map_name: str, start: list[float], goal: list[float]
    ) -> tuple[Points, Points | None, float, str]:
        start_time = time.perf_counter()
        try:
            output = function(maps[map_name], np.array(start), np.array(goal))
            elapsed_ms = 1000 * (time.perf_counter() - start_time)
            if isinstance(output, Result):
                has_poses = maps[map_name]._handle.is_steered and len(output.poses) > 0
                output = output.poses if has_poses else output.path
            rows = as_points([] if output is None else output, "the path")
            return *split_headings(rows, maps[map_name]), elapsed_ms, ""
        except Exception as error:  # A planner that raises fails its query, not the run.
            elapsed_ms = 1000 * (time.perf_counter() - start_time)
            return np.empty((0, 2)), None, elapsed_ms, f"{type(error).__name__}: {error}"

    plan.add_function(name, identity, compute_code_identity(function), run_query)
