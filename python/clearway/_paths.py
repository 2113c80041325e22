"""Paths from files, bags and arrays."""

from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_points
from ._bags import is_bag, read_bag
from ._keywords import check_keywords
from ._map import Map
from ._tables import format_columns, has_coordinate_titles
from ._warnings import PathWarning, emit_warnings

PathSource: TypeAlias = str | PathLike[str] | ArrayLike
# The positions, and columns of their headings and times if they have them.
Waypoints: TypeAlias = tuple[Points, Points | None, Points | None]


def _make_options(
    on: Map | None,
    topic: str | None = None,
    map_frame: str | None = None,
    requires_headings: bool = False,
    requires_times: bool = False,
) -> _core.PathOptions:
    dims, in_cells = (2, None) if on is None else (len(on.shape), on.info["cells"])
    is_holonomic = on is not None and bool(on.info["rules"].get("holonomic"))
    return _core.PathOptions(
        dims,
        in_cells,
        topic or "",
        requires_headings,
        requires_times,
        map_frame or "",
        is_holonomic,
    )


def _load_file(
    file: str | PathLike[str],
    options: _core.PathOptions,
    topic: str | None,
    message: int | None,
    map_frame: str | None,
) -> Waypoints:
    if is_bag(Path(file)):
        try:
            poses, warnings = read_bag(Path(file), topic, message, (map_frame or "map").lstrip("/"))
            path, yaws, times, fit_warnings = _core.fit_path(poses, options)
        except _core.Error as error:
            raise _core.Error(f"{file}: {error}") from error.__cause__
        warnings = [f"{file}: {warning}" for warning in warnings + fit_warnings]
    elif message is not None:
        raise _core.Error("message= is for a bag")
    else:
        path, yaws, times, warnings = _core.load_path(file, options)
    emit_warnings(warnings, PathWarning)
    return path, yaws, times


@check_keywords()
def load_path(
    file: str | PathLike[str],
    on: Map | None = None,
    *,
    topic: str | None = None,
    message: int | None = None,
    headings: bool = False,
    map_frame: str | None = None,
) -> Points:
    """Reads a path in any form that the command reads, or from a ROS 1 or 2 bag.

    A bag's poses are transformed into the map's frame by its ``/tf`` and ``/tf_static``. Any other
    recording must be in that frame. Ignored columns are named in a :class:`PathWarning`.

    Args:
        file: A file, or a ROS 2 bag's directory. Bags need the ``rosbags`` package.
        on: The map that the path belongs to. Without it, the path is 2D.
        topic: A bag's Path, Odometry or pose topic, or a part of the name of a table's columns.
            Needed only where there are several.
        message: Which of the non-empty paths on a bag's topic: 0 is the first and -1 the last.
        headings: Gives rows of x, y and yaw, if the path is 2D and has headings.
        map_frame: The name of the map's frame in the recording. By default ``map``.
    """
    options = _make_options(on, topic, map_frame, headings)
    path, yaws, _ = _load_file(file, options, topic, message, map_frame)
    return path if yaws is None else np.hstack([path, yaws])


def split_headings(rows: Points, on: Map) -> tuple[Points, Points | None]:
    """The positions, and the headings if the rows are poses."""
    are_poses = rows.shape[1] == 4 or (rows.shape[1] == 3 and on._handle.is_steered)
    if len(on.shape) == 2 and are_poses:
        return rows[:, :2].copy(), rows[:, 2:3].copy()
    return rows, None


def as_waypoints(
    source: PathSource,
    on: Map,
    topic: str | None = None,
    requires_times: bool = False,
    map_frame: str | None = None,
) -> Waypoints:
    if isinstance(source, (str, PathLike)) or has_coordinate_titles(source):
        requires_headings = requires_times or on._reads_headings
        options = _make_options(on, topic, map_frame, requires_headings, requires_times)
        if isinstance(source, (str, PathLike)):
            return _load_file(source, options, topic, None, map_frame)
        path, yaws, times, warnings = _core.parse_path(format_columns(source, "the path"), options)
        emit_warnings(warnings, PathWarning)
        return path, yaws, times
    if topic is not None:
        raise _core.Error("a topic is for a file or a bag")
    rows, dims = as_points(source, "the path"), len(on.shape)
    if rows.shape[1] == dims + 3:
        return rows[:, 1:-2].copy(), rows[:, 3:4].copy() if dims == 2 else None, rows[:, :1].copy()
    path, yaws = split_headings(rows, on)
    if path.shape[1] == 3 and len(on.shape) == 2:
        path, _, _, warnings = _core.fit_path(path, _make_options(on))
        emit_warnings(warnings, PathWarning)
    return path, yaws, None


def read_query_table(table: object, on: Map) -> tuple[Points, Points, Points | None]:
    """The starts and goals, each with a yaw if any query has one, and the start times if any."""
    rows, warnings = _core.parse_queries(format_columns(table, "the queries"), on._handle)
    emit_warnings(warnings, PathWarning)
    starts, goals = rows[:, : len(on.shape)], rows[:, 3 : 3 + len(on.shape)]
    if not np.isnan(rows[:, 6:8]).all():
        starts, goals = np.hstack([starts, rows[:, 6:7]]), np.hstack([goals, rows[:, 7:8]])
    start_times = None if np.isnan(rows[:, 8]).all() else np.nan_to_num(rows[:, 8])
    return starts.copy(), goals.copy(), start_times
