"""The local controller of a ground robot."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_points, as_pose, as_twist
from ._detections import parse_detections
from ._keywords import check_keywords
from ._map import Map
from ._options import LIMIT_OPTIONS, get_option_names, select_options
from ._perception import ScanTracker
from ._results import Result
from ._traffic import Moving, as_core_traffic

CONTROLLER_OPTIONS = (
    get_option_names("controller")
    | LIMIT_OPTIONS - {"position_error"}
    | {"clearance", "goal_tolerance", "goal_yaw_tolerance"}
)


@dataclass(frozen=True, eq=False)
class Control:
    """The result of one update. The velocities are in the robot's own frame."""

    forward: float
    left: float
    """The lateral velocity. It is 0 unless the robot is holonomic."""
    turn: float
    status: str
    """``following``, ``avoiding``, ``waiting`` or ``arrived``, or why it brakes."""
    message: str
    trajectory: Points
    """Rows of t, x, y, yaw and speed: the predicted trajectory."""
    tracks: Points
    """Rows of number, x, y, vx, vy and radius, one for each tracked obstacle."""
    rollouts: int
    delay: float
    """In seconds: the identified delay plus the lag of the base's slowest axis."""
    warning: str
    """Names the configured limits that the base does not reach. Empty if there are none."""

    @property
    def command(self) -> tuple[float, float, float]:
        """Forward, left and turn, to be held until the next update."""
        return self.forward, self.left, self.turn


class Controller:
    """Drives a ground robot along a global path, among static and moving obstacles.

    It is not a safety function. The robot's body and steering are the map's.

    Args:
        max_turn_acceleration: In radians per second squared. Unlimited by default.
        max_deviation: The maximum distance from the path. By default 3 m.
        occlusion_speed: The speed of a pedestrian who may emerge from occluded space. The robot
            stays slow enough not to drive into them. By default 1.6 m/s; 0 disables this.
        command_delay: The actuation latency in seconds, at most 5. By default it is
            estimated, up to 0.4 s.
        timeout: The robot brakes if the state, the map or the last update is older than this.
        detection_timeout: The robot brakes if the last detection frame is older than this. 0
            disables the check.
        time_limit: An update that exceeds this many seconds is cancelled, and the robot brakes.
        map_shows_detections: Whether detected obstacles are also occupied cells of the map.
        **options: ``max_speed`` and the other limits, ``clearance`` and ``goal_tolerance``, as in
            :func:`plan`. The map's values are the defaults.
    """

    @check_keywords(CONTROLLER_OPTIONS | get_option_names("robot"))
    def __init__(
        self,
        *,
        max_turn_acceleration: float | None = None,
        max_deviation: float | None = None,
        occlusion_speed: float | None = None,
        command_delay: float | None = None,
        timeout: float = 1,
        detection_timeout: float = 1,
        time_limit: float = math.inf,
        map_shows_detections: bool = False,
        **options: Any,
    ) -> None:
        arguments = select_options(locals(), CONTROLLER_OPTIONS) | {"controller_timeout": timeout}
        if unknown := sorted(options.keys() - CONTROLLER_OPTIONS):
            raise _core.Error(
                f"a controller has no option {unknown[0]!r}; give the robot's body and steering "
                "to the map"
            )
        self._handle = _core.Controller(_core.Configuration(arguments | options))

    @check_keywords()
    def set_path(
        self,
        path: Result | ArrayLike,
        goal_yaw: float | None = None,
        *,
        ends_at_last_yaw: bool = True,
    ) -> None:
        """Replaces the path, also while driving. Without waypoints, the robot brakes.

        ``path`` is a result, or rows of x and y, and perhaps yaw and direction. The robot ends at
        ``goal_yaw``, or else at the last row's yaw unless ``ends_at_last_yaw`` is false.

        Raises:
            Error: For a result with the status ``constraint_violated``.
        """
        if isinstance(path, Result):
            if path.status == "constraint_violated":
                raise _core.Error(f"the path violates a hard constraint: {path.message}")
            if path.path.shape[1] != 2:
                raise _core.Error("the controller needs a path on a 2D map")
            path = path.poses if len(path.poses) > 0 else path.path
        self._handle.set_path(as_points(path, "the path"), goal_yaw, ends_at_last_yaw)

    @check_keywords()
    def set_speed_limit(self, speed: float | None) -> None:
        """Lowers the maximum speed, until None removes the limit."""
        self._handle.set_speed_limit(speed)

    def reset(self) -> None:
        """Clears the path and the command history. The tracks remain."""
        self._handle.reset()

    @check_keywords()
    def update(
        self,
        chart: Map,
        time: float,
        pose: ArrayLike,
        velocity: ArrayLike = (0, 0),
        detections: Any = None,
        *,
        detection_time: float | None = None,
        tracks: ScanTracker | ArrayLike | None = None,
        known: Moving = None,
        now: float | None = None,
        map_time: float | None = None,
        path_frame: ArrayLike = (0, 0, 0),
    ) -> Control:
        """Returns the next command. Call it 10 to 50 times a second.

        Args:
            chart: The map, which may be a window around the robot, and may differ in each call.
            time: When the pose and the velocity were measured.
            pose: x, y and yaw.
            velocity: Forward and turn; or forward, left and turn.
            detections: A new frame, which may be empty: rows of x, y and perhaps a radius, or a
                dict of columns ``x`` and ``y``, and perhaps ``radius``, ``id``, ``vx`` and ``vy``.
                None means that no frame has arrived.
            detection_time: The timestamp of that frame. By default ``time``.
            tracks: A :class:`ScanTracker`, or its rows at ``now``. They are fused with the
                detections' tracks.
            known: Other robots' trajectories: a :class:`Traffic`, or what that takes.
            now: The current time. By default ``time``.
            map_time: The timestamp of the last map update. By default ``time``.
            path_frame: The x, y and yaw of the path's frame in the map's.
        """
        if not isinstance(chart, Map):
            raise _core.Error("a controller's map must be a clearway.Map")
        if isinstance(tracks, ScanTracker):
            tracks = tracks.tracks_at(time if now is None else now)
        fields = self._handle.update(
            chart._handle,
            time,
            as_pose(pose, "the pose"),
            as_twist(velocity),
            make_detection_frames(detections, time, detection_time),
            as_core_traffic(chart, known),
            now,
            map_time,
            as_pose(path_frame, "the path's frame"),
            None if tracks is None else as_points(tracks, "tracks"),
        )
        return Control(*fields)


def make_detection_frames(
    detections: Any, time: float, detection_time: float | None
) -> list[tuple[float, Points, list[str]]]:
    if detections is None:
        return []
    return [(time if detection_time is None else detection_time, *parse_detections(detections))]
