"""Planning and scoring."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_numbers, as_points, as_starts_and_goals, split_query_headings
from ._keywords import check_keywords, list_keywords, reject_unknown_keywords
from ._map import MAP_KEYWORDS, Keep, Map, MapLike, as_map
from ._options import LIMIT_OPTIONS, REQUEST_OPTIONS, extract_options
from ._paths import PathSource, as_waypoints, read_query_table, split_headings
from ._results import Front, Result, Score
from ._tables import has_coordinate_titles
from ._traffic import Moving, attach_traffic
from ._warnings import PathWarning, emit_warnings

Position: TypeAlias = Sequence[float] | Points
Settings: TypeAlias = Mapping[str, float | bool | str]
SafeReference: TypeAlias = Literal["exact", "voronoi"]


def format_settings(settings: Settings | None) -> dict[str, str]:
    return {key: str(value) for key, value in settings.items()} if settings else {}


def create_request(
    seed: int = 0, trace: bool = False, stages: bool = False, **options: object
) -> _core.Request:
    return _core.Request(_core.Configuration(options), seed, trace, stages)


@lru_cache(maxsize=64)  # Most calls repeat their options, and a short query takes microseconds.
def _create_plan_request(
    clearance: float | None,
    max_detour: float | None,
    tolerance: float,
    timeout: float | None,
    keep: Keep | None,
    safe_reference: SafeReference,
    seed: int,
    trace: bool,
    stages: bool,
    other_options: tuple[tuple[str, Any], ...],
) -> _core.Request:
    return create_request(
        seed,
        trace,
        stages,
        clearance=clearance,
        max_detour=max_detour,
        tolerance=tolerance,
        timeout=timeout,
        keep=keep,
        safe_reference=safe_reference,
        **dict(other_options),
    )


def accepts_poses(grid_map: Map, planner: str | None) -> bool:
    """Whether a third number in a position is a heading."""
    return (planner or grid_map.default_planner) == "pilot" and len(grid_map.shape) == 2


def split_heading(endpoint: Position, yaw: float | None) -> tuple[Position, float | None]:
    if len(endpoint) != 3:
        return endpoint, yaw
    if yaw is not None:
        raise _core.Error("give a heading as a position's third number or by name, not both")
    return endpoint[:2], None if math.isnan(endpoint[2]) else float(endpoint[2])


def _split_previous_path(
    previous: Result | ArrayLike, grid_map: Map
) -> tuple[Points, Points | None]:
    if isinstance(previous, Result):
        has_poses = len(grid_map.shape) == 2 and len(previous.poses) > 0
        previous = previous.poses if has_poses else previous.path
    return split_headings(as_points(previous, "the previous path"), grid_map)


def plan(
    grid_or_map: MapLike,
    start: Position,
    goal: Position,
    planner: str | None = None,
    *,
    clearance: float | None = None,
    max_detour: float | None = None,
    tolerance: float = 0,
    previous: Result | ArrayLike | None = None,
    via: ArrayLike | None = None,
    start_yaw: float | None = None,
    goal_yaw: float | None = None,
    settings: Settings | None = None,
    timeout: float | None = None,
    seed: int = 0,
    trace: bool = False,
    stages: bool = False,
    safe_reference: SafeReference = "exact",
    references: bool = True,
    keep: Keep | None = None,
    moving: Moving = None,
    moving_radius: float | None = None,
    **map_options: Any,
) -> Result:
    """Plans one path. It releases the GIL, and Ctrl-C interrupts it.

    Args:
        grid_or_map: A :class:`Map`, a file, or an array. With an array, positions are indices in
            the array's own order, non-zero is blocked and NaN is unknown.
        start: Where the path starts. Except for ``pilot``, it snaps to its cell's centre. For
            ``pilot`` on a 2D map, a third number is the heading.
        goal: Where the path ends.
        planner: A name from :func:`planners`. By default ``pilot``.
        clearance: The comfort: the clearance to keep wherever possible.
        max_detour: The maximum length to add for clearance, in percent.
        tolerance: How far a blocked goal may move, and the maximum escape from a blocked start.
        previous: The previous result, poses or path. Its route is retained unless another costs
            clearly less.
        via: Positions for ``pilot`` to pass, in order.
        start_yaw: The heading at the start, in radians. Without one, it is free.
        goal_yaw: The heading at the goal, in radians.
        settings: The planner's parameters.
        timeout: In seconds.
        seed: For the planners that sample.
        trace: Records UPP's weights in ``Result.trace``.
        stages: Records what each of ``pilot``'s stages did in ``Result.stages``.
        safe_reference: The reference path for the clearance term of OptiSafe.
        references: False leaves out the shortest length, the widest clearance and OptiSafe, which
            can take seconds on a large 3D map.
        keep: The side of a passage that ``pilot`` keeps to, by default the map's.
        moving: Moving obstacles for ``pilot`` to avoid: a :class:`Traffic`, or
            what that takes. It needs ``max_speed``, and the trajectory begins at ``start_time``.
        moving_radius: The radius of obstacles whose source has none. By default 0.25.
        **map_options: Those of :class:`Map`, such as ``zones``, and any other of :func:`options`,
            such as ``max_speed`` or ``max_risk``. ``goal_tolerance`` may be a pair of a distance
            and radians, and ``slow_within`` is a pair of a distance and a speed.

    Returns:
        A result that is true if it has a path that violates no hard constraint.

    Raises:
        Error: For invalid input.
    """
    other_options: tuple[tuple[str, Any], ...] = ()
    if map_options:  # Without check_keywords, whose wrapper would slow down short queries.
        reject_unknown_keywords("plan", map_options, _PLAN_KEYWORDS)
        other_options = tuple(extract_options(map_options, REQUEST_OPTIONS).items())
    grid_map = as_map(grid_or_map, map_options)
    core = grid_map._handle
    via_points = None if via is None else as_points(via, "the via points")
    if accepts_poses(grid_map, planner):
        start, start_yaw = split_heading(start, start_yaw)
        goal, goal_yaw = split_heading(goal, goal_yaw)
    name = grid_map.default_planner if planner is None else planner
    request = _create_plan_request(
        clearance,
        max_detour,
        tolerance,
        timeout,
        keep,
        safe_reference,
        seed,
        trace,
        stages,
        other_options,
    )
    request = attach_traffic(request, grid_map, moving, moving_radius)
    path, yaws = (None, None) if previous is None else _split_previous_path(previous, grid_map)
    setting_texts = format_settings(settings)
    outcome = _core.plan(
        core, start, goal, name, setting_texts, request, path, yaws, via_points, start_yaw, goal_yaw
    )
    return Result(outcome, core, safe_reference, references)


_PLAN_KEYWORDS = list_keywords(plan) | MAP_KEYWORDS | REQUEST_OPTIONS


@check_keywords(MAP_KEYWORDS | REQUEST_OPTIONS)
def plan_many(
    grid_or_map: MapLike,
    queries: ArrayLike,
    goals: ArrayLike | None = None,
    *,
    planner: str | None = None,
    clearance: float | None = None,
    max_detour: float | None = None,
    tolerance: float = 0,
    settings: Settings | None = None,
    timeout: float | None = None,
    seed: int = 0,
    safe_reference: SafeReference = "exact",
    references: bool = True,
    threads: int = 0,
    keep: Keep | None = None,
    moving: Moving = None,
    moving_radius: float | None = None,
    start_times: ArrayLike | None = None,
    fleet: bool = False,
    **map_options: Any,
) -> list[Result]:
    """Plans many paths on ``threads`` threads (0 is one per core), and returns them in order.

    ``queries`` holds (start, goal) pairs, or just the starts if ``goals`` is given. Among
    their headings, NaN is free. The other arguments are those of :func:`plan`, and so are the
    paths. ``start_times`` has one for each query. A DataFrame or a dict of columns is read as a
    queries file is.

    With ``fleet``, the queries are robots that drive at once, and keep clear of each other. They
    are planned one after another, which is not complete.
    """
    request_options = extract_options(map_options, REQUEST_OPTIONS)
    if request_options.keys() & {"start_yaw", "goal_yaw"}:
        raise _core.Error("give each query's headings as the third numbers of its positions")
    grid_map = as_map(grid_or_map, map_options)
    core, name = grid_map._handle, grid_map.default_planner if planner is None else planner
    if goals is None and has_coordinate_titles(queries):
        starts, goal_points, table_times = read_query_table(queries, grid_map)
        start_times = table_times if start_times is None else start_times
    elif goals is None:
        starts, goal_points = as_starts_and_goals(queries)
    else:
        starts, goal_points = as_points(queries, "the starts"), as_points(goals, "the goals")
    yaws = None
    if accepts_poses(grid_map, planner):
        starts, goal_points, yaws = split_query_headings(starts, goal_points)
    request = _create_plan_request(
        clearance,
        max_detour,
        tolerance,
        timeout,
        keep,
        safe_reference,
        seed,
        False,
        False,
        tuple(request_options.items()),
    )
    request = attach_traffic(request, grid_map, moving, moving_radius)
    times = None if start_times is None else as_numbers(start_times, "the times").reshape(-1, 1)
    setting_texts = format_settings(settings)
    outcome = _core.plan_many(
        core, starts, goal_points, yaws, name, setting_texts, request, threads, times, fleet
    )
    return [Result(core_result, core, safe_reference, references) for core_result in outcome]


@check_keywords(MAP_KEYWORDS)
def score(
    grid_or_map: MapLike,
    path: PathSource,
    *,
    yaws: ArrayLike | None = None,
    times: ArrayLike | None = None,
    topic: str | None = None,
    map_frame: str | None = None,
    safe_reference: SafeReference = "exact",
    references: bool = True,
    danger_radius: float | None = None,
    max_risk: float | None = None,
    clearance: float | None = None,
    moving: Moving = None,
    moving_radius: float | None = None,
    **map_options: Any,
) -> Score:
    """Checks and scores any polyline: N x 2 or N x 3 waypoints, or what :func:`load_path` reads.

    ``clearance`` is where exposure begins. Soft cells may be crossed, as by ``pilot``, unless this
    call has ``soft_cells="blocked"``.

    On a 2D map, headings come from ``yaws``, from rows such as ``Result.poses``, or for a described
    robot from the file. With a footprint or steering, N x 3 is x, y and yaw. Without headings, the
    robot faces along the path. ``topic`` and ``map_frame`` are those of :func:`load_path`.

    Times come from ``times``, from rows such as ``Result.trajectory``, or from the file. They are
    checked against ``max_speed`` and the other limits. A path without times gets the ``duration``
    of its time-optimal trajectory. ``position_error`` gives the ``collision_risk``, and
    ``moving`` a timed track's ``moving_clearance``.

    The score is false if the path violates a hard constraint, of which ``max_risk`` is one.
    """
    limits = extract_options(map_options, LIMIT_OPTIONS)
    grid_map = as_map(grid_or_map, map_options)
    crosses_soft = "soft_cells" not in map_options
    names = {name for name, value in limits.items() if value is not None}
    names |= grid_map.info["rules"].keys() | grid_map.info.get("robot_defaults", {}).keys()
    has_limits = bool(names & LIMIT_OPTIONS - {"position_error"})
    requires_times = has_limits or grid_map._handle.has_speed_zones
    points, headings, timestamps = as_waypoints(
        path, grid_map, topic, requires_times or moving is not None, map_frame
    )
    if times is not None:
        timestamps = as_numbers(times, "the times").reshape(-1, 1)
    if yaws is not None:
        headings = as_numbers(yaws, "the yaws").reshape(-1, 1)
    request = create_request(max_risk=max_risk, clearance=clearance, **limits)
    request = attach_traffic(request, grid_map, moving, moving_radius)
    scoring = _core.Configuration(
        {"safe_reference": safe_reference, "danger_radius": danger_radius}
    )
    fields = _core.score(
        grid_map._handle, points, headings, timestamps, request, scoring, crosses_soft, references
    )
    scored = Score(fields)
    emit_warnings((violation["message"] for violation in scored.violations), PathWarning)
    emit_warnings(scored.warnings, PathWarning)
    return scored


@check_keywords(MAP_KEYWORDS)
def front(
    grid_or_map: MapLike,
    start: Position,
    goal: Position,
    *,
    points: int = 20,
    any_angle: bool = True,
    timeout: float | None = None,
    **map_options: Any,
) -> Front:
    """The trade-off between length and clearance, in at most ``points`` points (0 gives all).

    Without ``any_angle`` it is the exact front of the 8- or 26-connected paths.
    """
    core = as_map(grid_or_map, map_options)._handle
    request = create_request(timeout=timeout)
    outcome = Front(_core.front(core, start, goal, request, points, any_angle))
    for point in outcome:
        prefix = f"at a clearance of {point.clearance:.4g}, "
        emit_warnings(
            (prefix + message for message in _core.warnings(core, point.path)), PathWarning
        )
    return outcome


def planners() -> dict[str, dict[str, Any]]:
    """Each planner's summary and parameters, by name."""
    return {planner["name"]: planner for planner in _core.planners()}
