"""A simulated robot among recorded people."""

from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import as_points
from ._keywords import check_keywords
from ._map import MAP_KEYWORDS, Keep, MapLike, as_map
from ._options import REQUEST_OPTIONS, extract_options, get_option_names, select_options
from ._planning import (
    Position,
    Settings,
    create_request,
    format_settings,
    split_heading,
)
from ._results import Result
from ._traffic import Moving, attach_traffic

_DRIVE_OPTIONS = get_option_names("drive") | {
    "command_delay",
    "max_turn_acceleration",
    "max_deviation",
    "occlusion_speed",
}


class Drive(Result):
    """The driven trajectory of a simulated robot, with the fields of a :class:`Result`.

    It is true if the robot arrived and violated no hard constraint.
    """

    arrived: bool
    plans: int
    updates: int
    statuses: dict[str, int]
    """How many of the controller's updates had each status."""
    control_ms: float
    median_update_ms: float
    max_update_ms: float

    def __init__(self, core: _core.Drive, on: _core.Map) -> None:
        super().__init__(core.result, on, "exact")
        self._fields = core.fields(on)
        self.status = self._fields["status"]

    def __repr__(self) -> str:
        return (
            f"<clearway.Drive {f'arrived after {self.duration:.4g} s' if self else self.message}>"
        )


@check_keywords(MAP_KEYWORDS | REQUEST_OPTIONS | _DRIVE_OPTIONS)
def drive(
    grid_or_map: MapLike,
    start: Position,
    goal: Position,
    *,
    moving: Moving = None,
    moving_radius: float | None = None,
    lidar: bool = False,
    unknown_map: bool = False,
    lidar_range: float | None = None,
    lidar_field_of_view: float | None = None,
    sensing_range: float | None = None,
    detection_noise: float = 0,
    detection_delay: float = 0,
    dropout: float = 0,
    command_delay: float = 0,
    max_turn_acceleration: float | None = None,
    max_deviation: float | None = None,
    occlusion_speed: float | None = None,
    max_duration: float | None = None,
    clearance: float | None = None,
    via: ArrayLike | None = None,
    start_yaw: float | None = None,
    goal_yaw: float | None = None,
    settings: Settings | None = None,
    seed: int = 0,
    keep: Keep | None = None,
    **map_options: Any,
) -> Drive:
    """Simulates a robot that knows only the past of ``moving``, as ``clearway drive`` does.

    A :class:`Controller` drives it, and ``pilot`` replans once a second. It needs ``max_speed``.
    The arguments that are not listed are those of :func:`plan` and of :class:`Controller`.

    Args:
        lidar: Whether the robot is a :class:`Navigator` that perceives only scans, in which a
            person is two legs. The noise, the delay and the dropout then apply to the ranges.
        unknown_map: Whether the robot starts without the map. It implies ``lidar``.
        lidar_range: By default 10 m.
        lidar_field_of_view: In radians. By default a full turn.
        sensing_range: The detection range. By default 10 m.
        detection_noise: The standard deviation of a detection along each axis.
        detection_delay: The detection latency in seconds.
        dropout: The probability that a detection is dropped.
        command_delay: The actuation latency in seconds. The controller receives it too.
        base_delay, base_gain, base_lag, base_deadband, base_saturation: Pairs for the speed and
            the turn axis: the simulated base's response, which the controller must identify.
        odometry_noise: The standard deviation of the measured speed and turn rate.
        max_duration: In simulated seconds. By default 60 plus five times the first plan's duration.
        seed: For all noise and the dropout.
    """
    lidar = lidar or unknown_map
    drive_options = select_options(locals(), _DRIVE_OPTIONS) | extract_options(
        map_options, _DRIVE_OPTIONS
    )
    request_options = extract_options(map_options, REQUEST_OPTIONS)
    grid_map = as_map(grid_or_map, map_options)
    if len(grid_map.shape) != 2:
        raise _core.Error("driving needs a 2D map")
    start, request_options["start_yaw"] = split_heading(start, start_yaw)
    goal, request_options["goal_yaw"] = split_heading(goal, goal_yaw)
    request = create_request(seed, clearance=clearance, keep=keep, **request_options)
    request = attach_traffic(request, grid_map, moving, moving_radius)
    options = _core.Configuration(drive_options)
    options.check_prerequisites()
    via_points = None if via is None else as_points(via, "the via points")
    core = grid_map._handle
    return Drive(
        _core.drive(core, start, goal, format_settings(settings), request, via_points, options),
        core,
    )
