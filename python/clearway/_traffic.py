"""Moving obstacles, from files, tables and earlier plans."""

import json
import os
from typing import Any, TypeAlias

from . import _core
from ._arrays import as_numbers
from ._keywords import check_keywords
from ._map import Map
from ._results import Result
from ._tables import format_columns, format_rows
from ._warnings import PathWarning, emit_warnings

Moving: TypeAlias = Any
"""What :class:`Traffic` takes as its source, or one itself."""

_NO_TRAFFIC = _core.Traffic()


class Traffic:
    """Moving obstacles on a map. Make one to read them once for many plans.

    Args:
        chart: The map, which gives the units and the number of axes.
        source: A file that ``--moving`` reads; a dict of columns or a DataFrame with the same
            names; rows of time, id, x, y, with z in 3D and optionally a radius; a result with a
            trajectory, which is another robot; or a list of files, tables and results.
        radius: The radius of obstacles whose source has none. By default 0.25.
        frame_rate: In frames per second, for tables whose times are frame numbers.
        map_frame: The name of the map's frame in a ``frame_id`` column. By default ``map``.
    """

    @check_keywords()
    def __init__(
        self,
        chart: Map,
        source: Moving,
        radius: float | None = None,
        *,
        frame_rate: float | None = None,
        map_frame: str | None = None,
    ) -> None:
        self._handle = _core.Traffic()
        configuration = _core.Configuration(
            {"moving_radius": radius, "frame_rate": frame_rate, "map_frame": map_frame}
        )
        options = _core.TrafficOptions(chart._handle, configuration)
        titles = ["time" if frame_rate is None else "frame", "id", *"xyz"[: len(chart.shape)]]
        is_source_list = isinstance(source, list | tuple) and all(map(_is_source, source))
        for number, part in enumerate(source if is_source_list else [source]):
            self._handle = self._handle.concatenate(
                _read_source(part, str(number), titles, options)
            )

    def __len__(self) -> int:
        return len(self._handle)

    def __repr__(self) -> str:
        return f"<clearway.Traffic of {len(self)} moving obstacles>"


def as_core_traffic(grid_map: Map, moving: Moving) -> _core.Traffic:
    """It is cheap for None and for a :class:`Traffic`, as a control loop needs."""
    if moving is None:
        return _NO_TRAFFIC
    return (moving if isinstance(moving, Traffic) else Traffic(grid_map, moving))._handle


def attach_traffic(
    request: _core.Request, grid_map: Map, moving: Moving, radius: float | None
) -> _core.Request:
    """The request with these moving obstacles, if there are any."""
    if moving is None:
        if radius is not None:
            raise _core.Error("moving_radius needs moving")
        return request
    if isinstance(moving, Traffic) and radius is not None:
        raise _core.Error("a Traffic has its radii already; give moving_radius when making it")
    return request.with_traffic(Traffic(grid_map, moving, radius)._handle)


def _is_source(part: object) -> bool:
    """False for a row of numbers."""
    kinds = str, os.PathLike, Result, Traffic
    return isinstance(part, kinds) or hasattr(part, "keys") or getattr(part, "ndim", 0) == 2


def _read_source(
    source: Moving, name: str, array_titles: list[str], options: _core.TrafficOptions
) -> _core.Traffic:
    if isinstance(source, Traffic):
        return source._handle
    if isinstance(source, str | os.PathLike):
        traffic, warnings = _core.load_traffic(source, options)
    else:
        traffic, warnings = _core.parse_traffic(_format_source(source, array_titles), name, options)
    emit_warnings(warnings, PathWarning)
    return traffic


def _format_source(source: Moving, array_titles: list[str]) -> str:
    """Formats `source` as the text of a traffic file, so that the file parser reads it too."""
    if isinstance(source, Result):
        if len(source.trajectory) == 0:
            raise _core.Error("a result is a moving obstacle only if it has a trajectory")
        return json.dumps({"robot": source.robot, "trajectory": source.trajectory.tolist()})
    if hasattr(source, "keys"):
        return format_columns(source, "the moving obstacles")
    rows = as_numbers(source, "the moving obstacles")
    if rows.ndim != 2 or rows.shape[1] - len(array_titles) not in (0, 1):
        raise _core.Error(
            f"rows of moving obstacles must be {', '.join(array_titles)}, and perhaps radius; "
            "give a prediction as a dict of columns, with vx and vy"
        )
    formatted_rows = ([time, f"{number:.15g}", *rest] for time, number, *rest in rows.tolist())
    return format_rows([*array_titles, "radius"][: rows.shape[1]], formatted_rows)
