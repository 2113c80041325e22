"""The whole loop of a ground robot with a lidar."""

import contextlib
import math
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_numbers, as_points, as_pose, as_twist
from ._controller import CONTROLLER_OPTIONS, Control, make_detection_frames
from ._keywords import check_keywords
from ._map import MAP_KEYWORDS, Map, MapLike
from ._options import extract_options, get_option_names, select_options
from ._perception import create_initial_map
from ._planning import Settings, format_settings, split_heading
from ._scans import LaserScan, make_invalid_scan, to_core_scan
from ._traffic import Moving, as_core_traffic

_OPTIONS = CONTROLLER_OPTIONS - {"map_shows_detections"} | get_option_names("planning") | {"seed"}


class Navigator:
    """Scans and a goal in, velocity commands out: it maps, tracks, replans and controls.

    It is not a safety function. All poses are in one world frame, and localisation is the caller's
    job. Its methods hold the GIL, so several threads may call them. The arguments that are not
    listed are those of :class:`Controller`.

    Args:
        prior: A :class:`Map`, a file or an array. With None, the map starts unknown and grows as
            needed, with cells of 0.05 m.
        scan_timeout: In seconds. The robot brakes if the last scan of any sensor is older.
        settings: The parameters of ``pilot``.
        **options: The robot, as for :class:`Map`: ``robot``, ``robot_radius`` or ``footprint``, the
            steering, ``max_speed`` and the other limits. They override the prior map's. Also
            ``clearance``, ``tolerance``, ``goal_tolerance`` and ``seed``, as in :func:`plan`.
    """

    @check_keywords(_OPTIONS | MAP_KEYWORDS)
    def __init__(
        self,
        prior: MapLike | None = None,
        *,
        max_turn_acceleration: float | None = None,
        max_deviation: float | None = None,
        occlusion_speed: float | None = None,
        command_delay: float | None = None,
        scan_timeout: float = 0.5,
        timeout: float = 1,
        detection_timeout: float = 1,
        time_limit: float = math.inf,
        settings: Settings | None = None,
        **options: Any,
    ) -> None:
        arguments = select_options(locals(), _OPTIONS) | {"controller_timeout": timeout}
        configuration = _core.Configuration(arguments | extract_options(options, _OPTIONS))
        if prior is None and options.get("resolution") not in (None, _core.default_resolution):
            raise _core.Error(
                f"resolution is {options['resolution']}, but without a prior map it must be "
                f"{_core.default_resolution}"
            )
        self._initial_map = create_initial_map(prior, options)
        self._handle = _core.Navigator(
            self._initial_map._handle,
            prior is not None,
            configuration,
            format_settings(settings),
            scan_timeout,
        )

    @check_keywords()
    def set_goal(
        self, goal: ArrayLike, goal_yaw: float | None = None, *, via: ArrayLike | None = None
    ) -> None:
        """Replaces the goal, also in motion. It is x and y, or x, y and yaw.

        The next update plans to it, through the positions ``via``.
        """
        numbers = as_numbers(goal, "the goal")
        if numbers.shape not in ((2,), (3,)):
            raise _core.Error(f"the goal must be x, y[, yaw], not of shape {numbers.shape}")
        (x, y), yaw = split_heading(numbers, goal_yaw)
        via_points = as_points([] if via is None else via, "the via points")
        self._handle.set_goal(x, y, yaw, via_points, self._initial_map._handle)

    def clear_goal(self) -> None:
        """The robot then brakes."""
        self._handle.clear_goal()

    @check_keywords()
    def set_speed_limit(self, speed: float | None) -> None:
        """Lowers the maximum speed, until None removes the limit."""
        self._handle.set_speed_limit(speed)

    @check_keywords()
    def add_scan(self, scan: LaserScan) -> None:
        """Adds a scan of any sensor, also before a goal is set. Returns on the body are ignored.

        Raises:
            Error: For an invalid scan. The robot then brakes until that sensor gives a valid one.
        """
        try:
            core_scan = to_core_scan(scan)
        except _core.Error:
            if isinstance(scan, LaserScan):
                with contextlib.suppress(_core.Error):
                    self._handle.add_scan(make_invalid_scan(str(scan.sensor)))
            raise
        self._handle.add_scan(core_scan)

    @check_keywords()
    def update(
        self,
        time: float,
        pose: ArrayLike,
        velocity: ArrayLike = (0, 0),
        detections: Any = None,
        *,
        detection_time: float | None = None,
        known: Moving = None,
        now: float | None = None,
    ) -> Control:
        """Returns the next command. Call it 10 to 50 times a second.

        The arguments are those of :meth:`Controller.update`. The status is ``no_path`` without a
        goal or while it cannot be reached, and ``stale_input`` without a current, valid scan.
        """
        fields = self._handle.update(
            time,
            as_pose(pose, "the pose"),
            as_twist(velocity),
            make_detection_frames(detections, time, detection_time),
            as_core_traffic(self._initial_map, known),
            now,
        )
        return Control(*fields)

    @property
    def map(self) -> Map:
        """The map so far, without moving obstacles. Later scans do not change the returned one."""
        return self._initial_map._derive_map(self._handle.get_map())

    @property
    def route(self) -> Points:
        """A new array: x, y, yaw and direction of the planned route's remaining poses, if any."""
        return self._handle.get_route()

    @property
    def plan_count(self) -> int:
        """The number of plans so far."""
        return self._handle.plan_count()
