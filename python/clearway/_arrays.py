"""Converts array-like arguments into the float64 arrays that the extension requires."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Error

Points: TypeAlias = NDArray[np.float64]


def as_numbers(values: ArrayLike, description: str) -> Points:
    try:
        return np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise Error(f"{description} must be an array of numbers: {error}") from None


def as_points(points: ArrayLike, description: str) -> Points:
    array = as_numbers(points, description)
    if array.size == 0:
        return array.reshape(0, 2)
    if array.ndim != 2:
        raise Error(f"{description} must be N x 2 or N x 3, not of shape {array.shape}")
    return array


def _as_triple(numbers: Points, description: str, form: str) -> list[float]:
    if numbers.shape != (3,):
        raise Error(f"{description} must be {form}, not of shape {numbers.shape}")
    triple: list[float] = numbers.tolist()
    return triple


def as_pose(pose: ArrayLike, description: str) -> list[float]:
    return _as_triple(as_numbers(pose, description), description, "x, y and yaw")


def as_twist(velocity: ArrayLike) -> list[float]:
    """Returns forward, left and turn."""
    numbers = as_numbers(velocity, "the velocity")
    if numbers.shape == (2,):
        forward, turn = numbers.tolist()
        return [forward, 0, turn]
    return _as_triple(numbers, "the velocity", "forward and turn, or forward, left and turn")


def as_starts_and_goals(queries: ArrayLike) -> tuple[Points, Points]:
    """`queries` holds (start, goal) pairs, or rows of start and goal coordinates."""
    array = as_numbers(queries, "the queries")
    if array.size == 0:
        return np.empty((0, 2)), np.empty((0, 2))
    if array.shape[1:] not in [(2, 2), (2, 3), (4,), (6,)]:
        raise Error(f"the queries must be pairs of a start and a goal, not of shape {array.shape}")
    pairs = array.reshape(len(array), 2, -1)
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def split_query_headings(starts: Points, goals: Points) -> tuple[Points, Points, Points | None]:
    """Splits (x, y, yaw) endpoints into positions and rows of (start_yaw, goal_yaw)."""
    if 3 not in (starts.shape[1], goals.shape[1]) or len(starts) != len(goals):
        return starts, goals, None
    yaws = np.full((len(starts), 2), np.nan)
    endpoints = [starts, goals]
    for end, rows in enumerate(endpoints):
        if rows.shape[1] == 3:
            yaws[:, end], endpoints[end] = rows[:, 2], rows[:, :2].copy()
    return endpoints[0], endpoints[1], yaws
