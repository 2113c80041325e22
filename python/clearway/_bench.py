"""Comparing planners."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import as_starts_and_goals, split_query_headings
from ._cluster import run_on_cluster
from ._functions import PlannerFunction, add_function
from ._identity import IdentityCache
from ._keywords import list_keywords, reject_unknown_keywords
from ._layers import is_array
from ._map import Map, MapLike, as_map
from ._options import LOAD_OPTIONS, MAP_OPTIONS, REQUEST_OPTIONS, get_option_names
from ._planning import accepts_poses
from ._tables import format_columns, has_coordinate_titles
from ._warnings import emit_warnings

if TYPE_CHECKING:
    from distributed import Client

PlannerSpec: TypeAlias = str | Mapping[str, Any] | PlannerFunction
PlannerSpecs: TypeAlias = Sequence[PlannerSpec] | Mapping[str, PlannerSpec]
_FILE_OPTIONS = LOAD_OPTIONS - {"resolution", "values"}
_MAP_OPTIONS = MAP_OPTIONS - _FILE_OPTIONS - {"threads"}
# With the options of a planner's entry, for which BenchPlan has a more specific error.
_RUN_FILE_KEYS = MAP_OPTIONS.union(
    REQUEST_OPTIONS,
    get_option_names("traffic", "scoring", "bench"),
    [
        "clearance",
        "description",
        "paths",
        "strict",
        "reader_version",
        "default_border",
        "default_limits",
        "default_sky",
    ],
)


@dataclass(frozen=True)
class BenchReport:
    """A finished bench. ``str()`` gives its tables."""

    folder: Path
    """Holds report.html, results.sqlite, results.csv, figures/ and the rest."""
    summaries: list[dict[str, Any]]
    """For each map and planner, the counts and the means."""
    markdown: str
    """The content of tables.md."""
    paired_differences: list[dict[str, Any]] = field(default_factory=list)
    """For each map, pair of planners and metric, a row of paired_differences.csv."""

    def __str__(self) -> str:
        return self.markdown


def _to_json(value: object) -> str:
    def to_builtin(item: Any) -> object:
        return item.tolist() if isinstance(item, (np.generic, np.ndarray)) else os.fspath(item)

    return json.dumps(value, default=to_builtin)


def _is_file(source: object) -> bool:
    return isinstance(source, (str, PathLike))


def _create_plan(
    maps: Any, queries: Any, has_planners: bool, options: dict[str, Any]
) -> _core.BenchPlan:
    if _is_file(queries):
        options, queries = options | {"queries": queries}, None
    arrays = [key for key in ("keepout", "costs", "speeds") if is_array(options.get(key))]
    if not isinstance(maps, Mapping):
        sources = list(maps) if isinstance(maps, (list, tuple)) else [maps]
        if queries is None and not arrays and all(map(_is_file, sources)):
            run_options = options | {"planners": []} if has_planners else options
            return _core.BenchPlan.from_files(sources, _to_json(run_options))
        names = [Path(s).stem if _is_file(s) else f"map{i}" for i, s in enumerate(sources)]
        maps = {f"{n} ({i})" if names.count(n) > 1 else n: sources[i] for i, n in enumerate(names)}

    plan = _core.BenchPlan(_to_json({k: v for k, v in options.items() if k not in arrays}))
    table = format_columns(queries, "the queries") if has_coordinate_titles(queries) else None
    starts, goals = as_starts_and_goals([] if queries is None or table else queries)
    for name, source in maps.items():
        keys = (*_MAP_OPTIONS, *_FILE_OPTIONS) if _is_file(source) else _MAP_OPTIONS
        grid_map = as_map(source, {key: options[key] for key in keys if key in options})
        if table:
            emit_warnings(plan.add_map_with_query_table(name, grid_map._handle, table), UserWarning)
            continue
        has_poses = accepts_poses(grid_map, None)
        endpoints = split_query_headings(starts, goals) if has_poses else (starts, goals, None)
        plan.add_map(name, grid_map._handle, *endpoints)
    if not has_planners:
        plan.add_all_planners()
    return plan


def _add_planners(
    plan: _core.BenchPlan, planners: PlannerSpecs, identities: IdentityCache
) -> dict[str, PlannerFunction]:
    """Adds `planners` to `plan`, and returns those that are Python functions, by name."""
    specs = [planners] if isinstance(planners, str) else planners
    named = specs.items() if isinstance(specs, Mapping) else [(None, e) for e in specs]
    maps = {name: Map._from_core(core) for name, core, _ in plan.maps()}
    functions = {}
    for name, spec in named:
        if callable(spec):
            label = name or str(getattr(spec, "__name__", type(spec).__name__))
            functions[label] = spec
            add_function(plan, label, spec, maps, identities.get_identity(label, spec))
        else:
            entry = {"planner": spec} if isinstance(spec, str) else dict(spec)
            plan.add_entry(_to_json({"name": name} | entry))
    return functions


def bench(
    maps: MapLike | Sequence[MapLike] | Mapping[str, MapLike],
    out: str | PathLike[str],
    *,
    planners: PlannerSpecs | None = None,
    queries: str | PathLike[str] | ArrayLike | None = None,
    threads: int = 0,
    client: Client | None = None,
    progress: Callable[[int, int], object] | None = None,
    **options: Any,
) -> BenchReport:
    """Runs planners on many queries and writes the report, as ``clearway bench`` does.

    After an interruption, the same call resumes the run. A call that adds planners, maps or
    queries to a stored run keeps its results, and runs only the missing jobs.

    Args:
        maps: Files, arrays or prepared maps, optionally in a dict by name; or a run file.
        out: The output directory.
        planners: Names, run file entries and functions, optionally in a dict by name. A function
            takes ``(map, start, goal)`` and returns waypoints or ``None``; if it raises, it fails
            that query. By default, all built-in planners.
        queries: A file, a DataFrame with its columns, or (start, goal) pairs. By default, seeded
            non-trivial ones.
        threads: 0 is one per core. Python functions are called from these threads.
        client: A ``dask.distributed.Client`` whose workers do the planning.
        progress: Called periodically with the finished and the total number of jobs.
        **options: The keys of a run file, such as ``count``, ``seed`` and ``robot_radius``.
    """
    if options.get("strict", True):
        reject_unknown_keywords(
            "bench", map(str.lower, options), list_keywords(bench) | _RUN_FILE_KEYS
        )
    plan = _create_plan(maps, queries, planners is not None, _core.resume_options(out) | options)
    identities = IdentityCache(out)
    functions = _add_planners(plan, planners or [], identities)
    emit_warnings(plan.notes(), UserWarning)
    report_progress = progress or (lambda _done, _total: None)
    run = _core.BenchRun(plan, out)
    try:
        if client is None:
            run.run(threads, report_progress)
        else:
            run_on_cluster(client, plan, run, functions, report_progress)
        markdown, summaries, paired_differences, notes = run.write_reports()
    finally:
        run.close()
        identities.record_final_identities()
    emit_warnings(notes, UserWarning)
    return BenchReport(Path(out), summaries, markdown, paired_differences)
