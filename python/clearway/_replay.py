"""Recorded scans, replayed through the tracker and the mapper."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import Points, as_pose
from ._core import Error
from ._keywords import check_keywords, list_keywords
from ._map import MAP_KEYWORDS, Map, MapLike
from ._options import select_options
from ._perception import OccupancyMapper, ScanTracker
from ._plot import plot
from ._scan_bags import load_scans
from ._scans import LaserScan
from ._warnings import MapWarning, emit_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAG_KEYWORDS = list_keywords(load_scans) - {"bag"}
# In metres: the border of unknown space in a plot.
_PLOT_MARGIN = 0.5


@dataclass(frozen=True, eq=False)
class Replay:
    """The result of :func:`replay`."""

    map: Map
    """The map after the last scan, without moving obstacles."""
    sensor_paths: dict[str, Points]
    """For each sensor, rows of the time, x, y and yaw of its scans."""
    tracks: Points
    """The tracked obstacles after each scan, as rows of time, number, x, y, vx, vy and radius."""

    @property
    def track_count(self) -> int:
        return len(np.unique(self.tracks[:, 1]))

    @check_keywords()
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the map, the sensors' paths and the tracks, and returns the axes.

        Each track has a colour, and a dot at its end. Needs the ``plot`` extra.
        """
        ax = plot(self.map, ax=ax, shade=False)
        known_cells = np.argwhere(~np.isnan(self.map.occupancy))
        if len(known_cells) > 0 and self.map.info["yaw"] == 0 and not self.map.y_down:
            low, high = self.map.to_world([known_cells.min(axis=0), known_cells.max(axis=0)])
            low, high = low - _PLOT_MARGIN, high + _PLOT_MARGIN
            ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        for index, number in enumerate(np.unique(self.tracks[:, 1])):
            rows = self.tracks[self.tracks[:, 1] == number]
            # A large obstacle has several discs at each time.
            _, groups, counts = np.unique(rows[:, 0], return_inverse=True, return_counts=True)
            x, y = (np.bincount(groups, rows[:, column]) / counts for column in (2, 3))
            label = None if index else f"tracks ({self.track_count})"
            colour = f"C{1 + index % 6}"
            ax.plot(x, y, "o-", color=colour, lw=1, markersize=3, markevery=[-1], label=label)
        for index, rows in enumerate(self.sensor_paths.values()):
            label = None if index else "sensor"
            ax.plot(*rows.T[1:3], "o-", color="C0", lw=2, markevery=[-1], label=label)
        ax.legend()
        return ax

    def __repr__(self) -> str:
        scan_count = sum(map(len, self.sensor_paths.values()))
        return f"<clearway.Replay of {scan_count} scans, with {self.track_count} tracks>"


@check_keywords(_BAG_KEYWORDS | MAP_KEYWORDS)
def replay(
    source: str | PathLike[str] | Iterable[LaserScan], prior: MapLike | None = None, **options: Any
) -> Replay:
    """Runs recorded scans through a :class:`ScanTracker` and an :class:`OccupancyMapper`.

    Invalid scans are skipped, with a :class:`MapWarning`.

    Args:
        source: A ROS 1 bag, a ROS 2 bag or an MCAP file; or scans in the order of their times.
        prior: The map to start with, if any.
        **options: Those of :func:`load_scans` and of :class:`OccupancyMapper`.
    """
    bag_options = select_options(options, _BAG_KEYWORDS)
    tracker, mapper = ScanTracker(), OccupancyMapper(prior, **select_options(options, MAP_KEYWORDS))
    if isinstance(source, str | PathLike):
        source = load_scans(source, **bag_options)
    elif bag_options:
        raise Error(f"{min(bag_options)} is set, but applies only to a bag")
    sensor_paths: dict[str, list[list[float]]] = {}
    tracks, failures = [], []
    for index, scan in enumerate(source):
        try:
            motion = tracker.add_scan(scan)
        except Error as error:
            failures.append(f"scan {index}: {error}")
            continue
        mapper.add_scan(scan, motion)
        pose = as_pose(scan.sensor_pose, "sensor_pose")
        sensor_paths.setdefault(scan.sensor, []).append([scan.time, *pose])
        tracks.append(np.insert(tracker.tracks_at(scan.time)[:, :6], 0, scan.time, axis=1))
    if not tracks:
        raise Error("; ".join(["source has no valid scan", *failures[:1]]))
    if failures:
        emit_warnings([f"skipped {len(failures)} invalid scans, first {failures[0]}"], MapWarning)
    paths = {sensor: np.array(rows) for sensor, rows in sensor_paths.items()}
    return Replay(mapper.map, paths, np.concatenate(tracks))
