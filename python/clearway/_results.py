"""What planning and scoring return. docs/reference/command.md defines the fields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points
from ._keywords import check_keywords
from ._layers import File
from ._trajectory import MotionState, sample
from ._warnings import PathWarning, emit_warnings

# The JSON has these fields only if the corresponding option is set.
_OPTIONAL_FIELDS = frozenset(
    [
        "delay",
        "duration",
        "wait_time",
        "moving_clearance",
        "moving_touches",
        "collision_risk",
        "riskiest",
        "keeps_limits",
        "speeding_length",
        "peaks",
        "limits",
    ]
)


class _Metrics:
    """The fields of the command's JSON, as attributes. Infinite clearance is ``math.inf``."""

    status: str
    """``found``, or a failure such as ``constraint_violated``, which ``message`` explains."""
    message: str
    violations: list[dict[str, Any]]
    """Each violation of a hard constraint: its ``constraint``, ``value``, ``limit``, ``position``,
    ``time`` and ``message``."""
    length: float | None
    min_clearance: float | None
    turning_deg: float | None
    shortest_length: float | None
    widest_clearance: float | None
    optimality: float | None
    safety: float | None
    optisafe: float | None
    detour_percent: float | None
    mean_clearance: float | None
    clearance_variance: float | None
    danger_length: float | None
    jerk_per_metre: float | None
    waypoints: int | None
    tightest: list[float] | None
    safe_reference: str | None
    safe_clearance: float | None
    reference_fell_back: bool | None
    body_clearance: float | None
    exposure: float | None
    soft_cost: float | None
    cost: float | None
    max_curvature: float | None
    comfort: float | None
    cusps: int | None
    reverse_length: float | None
    turn_in_place_deg: float | None
    min_turning_radius: float | None
    max_slip_deg: float | None
    drivable: bool | None
    delay: float | None
    duration: float | None
    """In seconds, with a maximum speed or for a timed track."""
    wait_time: float | None
    moving_clearance: float | None
    """The minimum distance to a moving obstacle; negative for a collision."""
    moving_touches: int | None
    """The number of moving obstacles that it collides with."""
    collision_risk: float | None
    """With a position error."""
    riskiest: list[float] | None
    wrong_way_length: float | None
    zones_entered: list[dict[str, Any]]
    """In order: each visit's ``id`` and ``type``, and its arc lengths ``from`` and ``to``."""
    warnings: list[str]
    robot: dict[str, Any]

    _fields: dict[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        """All fields, in plain lists and numbers."""
        return dict(self._get_fields())

    def _get_fields(self) -> dict[str, Any]:
        return self._fields or {}

    if not TYPE_CHECKING:  # Type checkers should know only the fields above.

        def __getattr__(self, name: str) -> Any:
            if name in _OPTIONAL_FIELDS:
                return self._get_fields().get(name)
            if name.startswith("_") or name not in self._get_fields():
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
            return self._get_fields()[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._get_fields()]

    def _format_summary(self) -> str:
        metrics = {key: self._get_fields()[key] for key in ("length", "min_clearance", "optisafe")}
        return " ".join(f"{key}={value:.4g}" for key, value in metrics.items() if value is not None)


class Score(_Metrics):
    """A path's metrics. It is true when the path violates no hard constraint.

    ``valid`` concerns only the clearance of the path's cells; ``collision`` is where that fails.
    """

    valid: bool
    collision: list[float] | None
    collision_segment: int | None
    keeps_limits: bool | None
    """For a timed track. If not, ``violations`` say where."""
    speeding_length: float | None
    peaks: dict[str, float] | None

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __bool__(self) -> bool:
        return not self.message

    def __repr__(self) -> str:
        return f"<clearway.Score {self._format_summary() if self else self.message}>"


class Result(_Metrics):
    """The result of one query. It is true when a path was found that violates no hard constraint.

    The path is scored when a metric is first read, so reading only the path costs no
    scoring time.
    """

    plan_ms: float
    planner: str
    prepare_ms: float
    start_escape: dict[str, Any] | None
    goal_moved: dict[str, Any] | None
    goal_error: dict[str, float] | None
    """The ``distance`` and ``yaw`` by which the path misses the goal, within its tolerance."""
    planned_cost: float | None
    """From ``pilot``: the cost at its own weights. ``cost`` always has the default ones."""

    limits: dict[str, float] | None

    _path: Points | None = None
    _poses: Points | None = None
    _trajectory: Points | None = None
    _trace: Points | None = None
    _stages: list[dict[str, Any]] | None = None

    def __init__(
        self, core: _core.Result, on: _core.Map, safe_reference: str, references: bool = True
    ) -> None:
        self._core, self._map, self._scoring = core, on, (safe_reference, references)
        self.status, self.plan_ms = core.status, core.plan_ms
        if messages := core.warnings(on):
            emit_warnings(messages, PathWarning)

    @property
    def path(self) -> Points:
        """N x 2 or N x 3 waypoints, joined by straight segments.

        N is 0 on failure, except that ``constraint_violated`` keeps the path for inspection.
        """
        if self._path is None:
            self._path = self._core.path(self._map)
        return self._path

    @property
    def poses(self) -> Points:
        """From ``pilot``, rows of x, y, yaw and direction, with z after y in 3D. Otherwise none."""
        if self._poses is None:
            # A result that was pickled before there were poses has no `_core` either.
            no_poses = np.empty((0, self.path.shape[1] + 2))
            self._poses = self._core.poses(self._map) if "_core" in vars(self) else no_poses
        return self._poses

    @property
    def trajectory(self) -> Points:
        """With a maximum speed, rows of t, x, y, yaw and speed, with z after y in 3D."""
        if self._trajectory is None:
            no_rows = np.empty((0, self.path.shape[1] + 3))
            has_core = "_core" in vars(self)
            self._trajectory = self._core.trajectory(self._map) if has_core else no_rows
        return self._trajectory

    @check_keywords()
    def at(self, time: ArrayLike) -> MotionState:
        """The position, velocity and acceleration on the trajectory, at one time or at many."""
        return sample(self.trajectory, time)

    @check_keywords()
    def save_trajectory(
        self,
        file: File,
        format: Literal["csv", "json", "tum", "polynomials", "vda5050"] | None = None,
    ) -> None:
        """Writes the trajectory as ``--output`` does. By default the extension selects the format.

        Raises:
            Error: If the status is ``constraint_violated``.
        """
        if self.status == "constraint_violated":
            raise _core.Error(f"a rejected trajectory is not saved: {self.message}")
        if "_core" not in vars(self):
            raise _core.Error("a pickled result has no map to save it with; use its trajectory")
        emit_warnings(_core.save_trajectory(self._core, self._map, file, format), PathWarning)

    @property
    def trace(self) -> Points:
        """With ``trace=True``, a row for each of UPP's expansions: the cell, alpha and beta."""
        if self._trace is None:
            self._trace = self._core.trace(self._map)
        return self._trace

    @property
    def stages(self) -> list[dict[str, Any]]:
        """With ``stages=True``, what each of ``pilot``'s stages did, as ``--stages`` writes it."""
        if self._stages is None:
            self._stages = self._core.stages(self._map) if "_core" in vars(self) else []
        return self._stages

    def _get_fields(self) -> dict[str, Any]:
        if self._fields is None:
            self._fields = self._core.fields(self._map, *self._scoring)
        return self._fields

    def __bool__(self) -> bool:
        return self.status == "found"

    def __repr__(self) -> str:
        return (
            f"<clearway.Result {self.status}: {self._format_summary() if self else self.message}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        arrays = {
            "_path": self.path,
            "_poses": self.poses,
            "_trajectory": self.trajectory,
            "_trace": self.trace,
            "_stages": self.stages,
        }
        return {
            "status": self.status,
            "plan_ms": self.plan_ms,
            "_fields": self._get_fields(),
            **arrays,
        }


@dataclass(frozen=True, eq=False)
class FrontPoint:
    """A path that no other on the front dominates in length and clearance."""

    clearance: float
    length: float
    detour_percent: float
    optimality: float
    safety: float
    optisafe: float
    best: bool
    path: Points


class Front(list[FrontPoint]):
    """The points from the shortest path to the widest. Empty unless ``status`` is ``found``."""

    def __init__(self, fields: dict[str, Any]) -> None:
        points = fields["points"]
        super().__init__(FrontPoint(**p | {"path": np.array(p["path"])}) for p in points)
        self.status: str = fields["status"]
        self.message: str = fields["message"]

    @property
    def best(self) -> FrontPoint | None:
        """The point with the highest OptiSafe."""
        return next((point for point in self if point.best), None)
