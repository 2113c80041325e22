"""Plots on matplotlib axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Points, as_points
from ._keywords import check_keywords
from ._map import Map, MapLike, as_map
from ._results import Front, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.typing import ColorType

_TRAFFIC_COLOUR = "tab:purple"


def _draw_map(ax: Axes, grid_map: Map, shade: bool) -> None:
    from matplotlib.transforms import Affine2D

    cells = grid_map.occupancy
    if cells.ndim == 3:
        depth = (cells == 1).mean(axis=2)[..., None]
        colours = 1 - np.sqrt(depth) * (0.88, 0.84, 0.78)
    else:
        clearance = grid_map.clearance
        proximity = np.zeros_like(clearance)
        if shade and 0 < clearance.max() < np.inf:
            proximity = np.clip(1 - clearance / (1.5 * clearance[clearance > 0].mean()), 0, 1) ** 2
        colours = 1 - proximity[..., None] * (0.03, 0.28, 0.49)
        colours[np.isnan(cells)] = (0.80, 0.82, 0.85)
        costs = grid_map.costs[..., None]
        colours += np.where(costs > 0, 0.12 + 0.5 * costs, 0) * ((0.18, 0.63, 0.59) - colours)
        colours[grid_map.keepout] = (0.93, 0.70, 0.81)
        soft = grid_map._handle.soft()
        colours[(cells == 1) & (True if soft is None else soft == 0)] = (0.12, 0.16, 0.22)

    origin, along_x, along_y = grid_map.to_world(np.eye(4, cells.ndim, -1)[:3])[:, :2]
    cells_to_world = Affine2D.from_values(*(along_x - origin), *(along_y - origin), *origin)
    ax.imshow(colours.swapaxes(0, 1), origin="lower", transform=cells_to_world + ax.transData)
    right, top = cells.shape[0] - 0.5, cells.shape[1] - 0.5
    corners = cells_to_world.transform([(-0.5, -0.5), (right, -0.5), (-0.5, top), (right, top)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    unit = "cells" if grid_map.info["cells"] else "m"
    ax.set(
        xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=f"x ({unit})", ylabel=f"y ({unit})"
    )
    if grid_map.y_down:
        ax.invert_yaxis()


def _draw_zones(ax: Axes, grid_map: Map) -> None:
    for colour, (outline, *arrows) in grid_map._handle.get_zone_lines(max(grid_map.shape) / 35):
        ax.fill(*outline.T, facecolor=(*colour, 0.12), edgecolor=colour, linewidth=0.8)
        for line in arrows:
            ax.plot(*line.T, color=colour, linewidth=1)


def _compute_outline(
    footprint: Sequence[Sequence[float]] | None, radius: float
) -> NDArray[np.complex128]:
    if footprint:
        return np.array([complex(*corner[:2]) for corner in footprint])
    return np.asarray(radius * np.exp(2j * np.pi * np.arange(48) / 48), np.complex128)


def _draw_bodies(ax: Axes, grid_map: Map, poses: Points, colour: ColorType) -> None:
    """Draws the body at regular intervals along `poses`, and dashes where it reverses."""
    rules = grid_map.info["rules"]
    outline = _compute_outline(rules["footprint"], rules["robot_radius"])
    body_radius = max(np.abs(outline).max(), grid_map.resolution)
    positions = poses[:, :2] @ (1, 1j)
    steps = np.abs(np.diff(positions)) + body_radius * np.abs(np.diff(np.unwrap(poses[:, 2])))
    drawn_indices = np.diff(np.cumsum(steps) // body_radius, prepend=0).nonzero()[0]
    for i in {0, *drawn_indices, len(poses) - 1}:
        body = positions[i] + outline * np.exp(1j * poses[i, 2])
        ax.fill(body.real, body.imag, fill=False, edgecolor=colour, linewidth=0.6)
    is_backward = poses[:, 3] < 0
    is_backward[:-1] |= is_backward[1:]
    backward = np.where(is_backward[:, None], poses[:, :2], np.nan)
    ax.plot(*backward.T, color="white", linestyle=(0, (2, 2)), linewidth=2)


def _draw_traffic(ax: Axes, result: Result) -> None:
    """Draws each obstacle's track during the trajectory, and its body at the closest approach."""
    times = result.trajectory[:, 0]
    for _, rows, radius, footprint, stands_at_ends, _ in result._core.moving.obstacles():
        exists = stands_at_ends | ((rows[0, 0] <= times) & (times <= rows[-1, 0]))
        if not exists.any():
            continue
        track = np.interp(times[exists], rows[:, 0], rows[:, 1:3] @ (1, 1j))
        nearest = np.argmin(np.abs(track - result.trajectory[exists, 1:3] @ (1, 1j)))
        yaw = np.interp(times[exists][nearest], rows[:, 0], np.unwrap(rows[:, 4]))
        body = track[nearest] + _compute_outline(footprint, radius) * np.exp(1j * yaw)
        ax.plot(track.real, track.imag, color=_TRAFFIC_COLOUR, linewidth=0.8, linestyle=":")
        ax.fill(body.real, body.imag, color=_TRAFFIC_COLOUR, alpha=0.5, linewidth=0)


def _get_label(result: Result) -> str:
    return result.planner if result else f"{result.planner}: {result.status}"


@check_keywords()
def plot(
    grid_or_map: MapLike,
    *paths: Result | Front | ArrayLike,
    ax: Axes | None = None,
    shade: bool = True,
) -> Axes:
    """Draws a map with results, fronts or arrays of waypoints on it, and returns the axes.

    The first coordinate runs to the right. A 3D map is seen from above. ``shade`` tints low
    clearance. With a footprint or steering, ``pilot``'s results show the body, and reversing
    dashed. A plan among moving obstacles shows their tracks and closest approaches.
    A rejected path is dotted. Needs the ``plot`` extra.
    """
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plot needs matplotlib: pip install matplotlib") from error

    ax = ax or plt.gca()
    grid_map = as_map(grid_or_map, {})
    _draw_map(ax, grid_map, shade)
    _draw_zones(ax, grid_map)
    lines: list[tuple[Result | ArrayLike, str | None]] = []
    for path in paths:
        if isinstance(path, Front):
            for point in path:
                ax.plot(*point.path.T[:2], color="tab:gray", linewidth=0.7)
            lines += [(point.path, "best of the front") for point in path if point.best]
        else:
            lines.append((path, _get_label(path) if isinstance(path, Result) else None))
    for line, label in lines:
        points = as_points(line.path if isinstance(line, Result) else line, "a path")
        if len(points) == 0:
            continue
        (artist,) = ax.plot(*points.T[:2], label=label, linewidth=2, marker="o", markevery=[0, -1])
        if isinstance(line, Result) and not line:
            artist.set_linestyle(":")
        if isinstance(line, Result) and grid_map._handle.is_steered and len(line.poses) > 0:
            _draw_bodies(ax, grid_map, line.poses, artist.get_color())
        if isinstance(line, Result) and "_core" in vars(line) and len(line.trajectory) > 0:
            _draw_traffic(ax, line)
    if any(label for _, label in lines):
        ax.legend()
    return ax
