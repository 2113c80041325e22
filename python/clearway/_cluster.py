"""Runs a bench's jobs on Dask workers. Only the client touches the disk."""

from __future__ import annotations

import json
import pickle
import threading
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _core
from ._functions import PlannerFunction, add_function
from ._map import Map

if TYPE_CHECKING:
    from distributed import Client

# Small enough that a dying worker loses little, large enough to hide Dask's cost per task.
JOBS_PER_TASK = 20
# The interval for checking that an isolated job's worker is alive.
POLL_SECONDS = 0.5
_Job: TypeAlias = tuple[int, int, int]


class _PlanPayload:
    """The pickled plan for one map. Dask copies it to each worker once."""

    def __init__(self, contents: bytes) -> None:
        self._contents = contents
        self._lock = threading.Lock()
        self._plan: _core.BenchPlan | None = None

    def __reduce__(self) -> tuple[type[_PlanPayload], tuple[bytes]]:
        return _PlanPayload, (self._contents,)

    def plan(self) -> _core.BenchPlan:
        with self._lock:
            if self._plan is None:
                contents = pickle.loads(self._contents)
                version, options, name, grid_map, endpoints, traffic, entries = contents
                if version != _core.version:  # The store records the client's version.
                    raise _core.Error(
                        f"a worker has Clearway {_core.version}, but the client has {version}"
                    )
                plan = _core.BenchPlan(options)
                if traffic is None:
                    plan.add_map(name, grid_map._handle, *endpoints)
                else:
                    plan.add_map_with_traffic(name, grid_map._handle, *endpoints, *traffic)
                for entry, function in entries:
                    if function is None:
                        plan.add_entry(json.dumps(entry))
                    else:
                        add_function(plan, entry["name"], function, {name: grid_map})
                self._plan = plan
            return self._plan


@dataclass
class _Batch:
    payload: Any
    """The future of the map's payload."""
    jobs: list[_Job]
    worker_jobs: list[_Job]
    """The same jobs, with the indices of the payload's plan."""
    started_event: str = field(default_factory=lambda: f"clearway-{uuid.uuid4().hex}")
    """The name of an event on the scheduler, which outlives any worker."""

    def submit(self, client: Client, **placement: Any) -> Any:
        return client.submit(
            _run_once, self.payload, self.worker_jobs, self.started_event, pure=False, **placement
        )

    def get_event(self, client: Client) -> Any:
        from distributed import Event

        return Event(self.started_event, client)

    def close(self, client: Client, future: Any, *, survived: bool) -> None:
        """Cancels `future`, since Dask would recompute its result if its worker died."""
        future.cancel()
        # For jobs that lost a worker the event stays set, so that no late retry runs them.
        if survived:
            self.get_event(client).clear()


def _run_once(payload: _PlanPayload, jobs: list[_Job], started_event: str) -> list[Any] | None:
    """Returns None if `jobs` already started on a worker that died; a retry could kill another."""
    from distributed import get_worker
    from distributed.utils import sync

    plan = payload.plan()
    # As Event does, but without a client. Connecting one fails if the scheduler announces anything
    # meanwhile, such as the death of another worker.
    worker = get_worker()
    if sync(worker.loop, worker.scheduler.event_is_set, name=started_event):
        return None
    sync(worker.loop, worker.scheduler.event_set, name=started_event)
    return plan.run_jobs(jobs)


def _prepare_worker(payload: _PlanPayload) -> str:
    from distributed import get_worker

    payload.plan()
    return str(get_worker().address)


def _get_outcomes(future: Any, timeout: float | None = None) -> list[Any] | None:
    from distributed import KilledWorker

    try:
        outcomes: list[Any] | None = future.result(timeout)
    except KilledWorker:
        return None
    return outcomes


def _run_isolated(client: Client, suspect: _Batch) -> list[Any]:
    """Runs one job in isolation, so that a worker's death can be attributed to it."""
    from distributed import TimeoutError as StillRunning

    while True:
        worker = client.submit(_prepare_worker, suspect.payload, pure=False).result()
        future = suspect.submit(client, workers=[worker])
        outcomes = None
        try:
            while worker in client.nthreads():
                with suppress(StillRunning):
                    outcomes = _get_outcomes(future, POLL_SECONDS)
                    break
        finally:
            suspect.close(client, future, survived=outcomes is not None)
        if outcomes is not None:
            return outcomes
        if suspect.get_event(client).is_set():
            return [("error", "its Dask worker died, also when it ran alone", {}, [])]


def run_on_cluster(
    client: Client,
    plan: _core.BenchPlan,
    run: _core.BenchRun,
    functions: Mapping[str, PlannerFunction],
    progress: Callable[[int, int], object],
) -> None:
    import cloudpickle
    from distributed import as_completed

    # Paths from files are scored on the client, which has the files.
    planner_entries = plan.planner_entries()
    remote_indices = [
        i for i, c in enumerate(planner_entries) if "planner" in c or c["name"] in functions
    ]
    entries = [
        (planner_entries[i], functions.get(planner_entries[i]["name"])) for i in remote_indices
    ]
    maps = plan.maps()
    pending = run.pending()
    total = len(planner_entries) * sum(len(endpoints[0]) for _, _, endpoints in maps)
    done = total - len(pending)

    def record_outcomes(jobs: list[_Job], outcomes: list[Any]) -> None:
        nonlocal done
        for job, outcome in zip(jobs, outcomes, strict=True):
            run.record(job, outcome)
        done += len(jobs)
        progress(done, total)

    by_map: dict[int, list[_Job]] = {}
    for job in pending:
        by_map.setdefault(job[0] if job[2] in remote_indices else -1, []).append(job)
    local = by_map.pop(-1, [])
    record_outcomes(local, plan.run_jobs(local))

    batches: dict[Any, _Batch] = {}
    suspects: list[_Batch] = []
    try:
        for map_index, jobs in by_map.items():
            name, core, endpoints = maps[map_index]
            grid_map, traffic = Map._from_core(core), plan.traffic(map_index)
            contents = (_core.version, plan.options(), name, grid_map, endpoints, traffic, entries)
            # A task rather than scattered data, so that it can be made again if its workers die.
            payload = client.submit(_PlanPayload, cloudpickle.dumps(contents), pure=False)
            for first in range(0, len(jobs), JOBS_PER_TASK):
                chunk = jobs[first : first + JOBS_PER_TASK]
                batch = _Batch(
                    payload, chunk, [(0, q, remote_indices.index(entry)) for _, q, entry in chunk]
                )
                batches[batch.submit(client)] = batch
        for future in as_completed(list(batches), loop=client.loop):
            batch = batches.pop(future)
            outcomes = _get_outcomes(future)
            batch.close(client, future, survived=outcomes is not None)
            if outcomes is not None:
                record_outcomes(batch.jobs, outcomes)
            else:
                pairs = zip(batch.jobs, batch.worker_jobs, strict=True)
                suspects += [
                    _Batch(batch.payload, [job], [worker_job]) for job, worker_job in pairs
                ]
    finally:
        for future in batches:
            future.cancel()
    for suspect in suspects:
        record_outcomes(suspect.jobs, _run_isolated(client, suspect))
