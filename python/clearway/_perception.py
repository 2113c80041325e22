"""Mapping and tracking from lidar scans."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Points
from ._detections import parse_detections
from ._keywords import check_keywords
from ._map import MAP_KEYWORDS, Map, MapLike, as_map
from ._options import Options, get_option_names
from ._scans import LaserScan, to_core_scan

_NO_MOTION = _core.ScanMotion()


class ScanMotion:
    """What a scan shows of moving obstacles: the result of :meth:`ScanTracker.add_scan`."""

    __slots__ = ("_handle",)

    def __init__(self, core: _core.ScanMotion) -> None:
        self._handle = core

    @property
    def is_moving(self) -> NDArray[np.bool_]:
        """A new array: for each beam, whether its return is on a moving obstacle."""
        return self._handle.is_moving().astype(np.bool_)


class ScanTracker:
    """Finds and tracks whatever moves in the scans of one or more lidars, up to 15 m away.

    It needs no map and no trained model. Lengths are in metres.
    """

    def __init__(self) -> None:
        self._handle = _core.ScanTracker()

    @check_keywords()
    def add_scan(self, scan: LaserScan) -> ScanMotion:
        """Returns what :meth:`OccupancyMapper.add_scan` needs to keep moving obstacles off the map.

        Raises:
            Error: For an invalid scan. The tracker is then unchanged.
        """
        return ScanMotion(self._handle.add_scan(to_core_scan(scan)))

    @check_keywords()
    def add_detections(self, time: float, detections: Any) -> None:
        """Fuses a detector's frame, in a form that :meth:`Controller.update` takes."""
        self._handle.add_detections((time, *parse_detections(detections)))

    @check_keywords()
    def tracks_at(self, time: float) -> Points:
        """Returns the obstacles that move or have recently stopped, predicted to ``time``.

        The rows have number, x, y, vx, vy, radius, and the standard deviations of the position and
        the velocity. An obstacle larger than 1.3 m is several discs with the same number.
        """
        return self._handle.tracks_at(time)


def create_initial_map(prior: MapLike | None, options: Options) -> Map:
    """The prior map with `options`. Without one, a single cell that holds the robot's options."""
    if prior is not None:
        return as_map(prior, options)
    if names := sorted(options.keys() - get_option_names("robot") - {"resolution", "threads"}):
        raise _core.Error(f"{names[0]} is set, but applies only to a prior map")
    if options.get("resolution") is None:
        options = options | {"resolution": _core.default_resolution}
    return Map(np.zeros((1, 1)), **options)


class OccupancyMapper:
    """Integrates lidar scans into a 2D occupancy grid, up to 10 m from the sensor.

    Args:
        prior: A :class:`Map`, a file or an array, whose size, masks and zones are kept. With None,
            the map starts unknown and grows as needed, and unknown space may be planned through.
        **map_options: Those of :class:`Map`. Without a prior map: ``resolution``, by default
            0.05 m, and the robot's.
    """

    @check_keywords(MAP_KEYWORDS)
    def __init__(self, prior: MapLike | None = None, **map_options: Any) -> None:
        self._initial_map = create_initial_map(prior, map_options)
        self._handle = _core.OccupancyMapper(self._initial_map._handle, prior is not None)

    @check_keywords()
    def add_scan(self, scan: LaserScan, motion: ScanMotion | None = None) -> None:
        """``motion`` is a :class:`ScanTracker`'s result for this scan. Without it, a moving
        obstacle's cells are occupied until beams pass through them.

        Raises:
            Error: For an invalid scan, or if the map would exceed 100 million cells. The map is
                then unchanged.
        """
        self._handle.add_scan(to_core_scan(scan), _NO_MOTION if motion is None else motion._handle)

    @property
    def map(self) -> Map:
        """The map so far. Later scans do not change the returned one."""
        return self._initial_map._derive_map(self._handle.get_map())
