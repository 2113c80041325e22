"""Sampling a trajectory at any time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_numbers, as_points
from ._keywords import check_keywords


@dataclass(frozen=True, eq=False)
class MotionState:
    """A robot's pose and its derivatives in world axes. For N times, each field has N rows."""

    time: Points
    position: Points
    yaw: Points
    speed: Points
    """Negative in reverse."""
    velocity: Points
    acceleration: Points
    turn_rate: Points


@check_keywords()
def sample(trajectory: ArrayLike, time: ArrayLike) -> MotionState:
    """The state at one time or at many, on rows such as ``Result.trajectory``.

    Before the first row and after the last, the robot is at rest at that row.
    """
    rows, times = as_points(trajectory, "the trajectory"), as_numbers(time, "the time")
    if len(rows) == 0:
        raise _core.Error("the trajectory has no rows; plan with max_speed")
    if not np.isfinite(rows).all() or (np.diff(rows[:, 0]) < 0).any():
        raise _core.Error("a trajectory must be finite, and its times must not fall")
    states = _core.sample_states(rows, times.reshape(-1, 1))
    states = states.reshape(*np.shape(time), states.shape[1])
    dims = rows.shape[1] - 3
    timestamp, position, yaw, speed, velocity, acceleration, turn_rate = np.split(
        states, np.cumsum([1, dims, 1, 1, dims, dims]), axis=-1
    )
    timestamp, yaw, speed, turn_rate = (
        column[..., 0] for column in (timestamp, yaw, speed, turn_rate)
    )
    return MotionState(timestamp, position, yaw, speed, velocity, acceleration, turn_rate)
