"""Finite differences of a trajectory's rows, and the body's distances by Shapely."""

import numpy as np
import shapely


def measure_peaks(rows, faces_along=True):
    """Returns the peak value of each limited quantity, from times, positions and yaws alone."""
    periods, steps = np.diff(rows[:, 0]), np.diff(rows[:, 1:-2], axis=0)
    assert periods.min() > 0
    assert periods.max() <= 0.1
    yaws = np.unwrap(rows[:, -2])
    turns, lengths = np.diff(yaws), np.linalg.norm(steps, axis=1)
    headings = np.exp(1j * (yaws[:-1] + turns / 2))
    backward = faces_along & ((steps[:, :2] @ (1, 1j) / headings).real < 0)
    travel = np.where(backward, -lengths, lengths)
    speeds, intervals = travel / periods, (periods[1:] + periods[:-1]) / 2
    # The robot is stationary at a gear change and at a sharp corner.
    is_moving = (lengths[1:] > 0) & (lengths[:-1] > 0) & (rows[1:-1, -1] != 0)
    directions = steps / np.maximum(lengths, 1e-300)[:, None]
    bends = np.linalg.norm(np.diff(directions, axis=0), axis=1)
    mean_speeds = np.sqrt(np.abs(speeds[1:] * speeds[:-1]))
    peaks = {
        "max_speed": np.abs(speeds).max(),
        "max_reverse_speed": max(-speeds.min(), 0),
        "max_turn_rate": np.abs(turns / periods).max(),
        "max_acceleration": np.abs(np.diff(speeds) / intervals).max(initial=0),
        "max_lateral_acceleration": (bends * mean_speeds / intervals)[is_moving].max(initial=0),
    }
    if faces_along:
        moves = np.flatnonzero(lengths > 0)
        middles = (rows[:-1, 0] + periods / 2)[moves]
        rates = np.diff(turns[moves] / travel[moves]) / np.diff(middles)
        # A turn in place has no curvature.
        is_steered = np.abs(yaws[moves[1:]] - yaws[moves[:-1] + 1]) < 1e-9
        peaks["max_steering_rate"] = np.abs(rates[is_steered]).max(initial=0)
    return peaks


def make_obstacle_squares(grid_map):
    """Returns the blocked cells that border a free cell, including a blocked map border."""
    blocked = np.pad(grid_map.blocked, 1, constant_values=True)
    neighbours = [np.roll(blocked, step, axis) for step in (1, -1) for axis in (0, 1)]
    x, y = grid_map.to_world(np.argwhere(blocked & ~np.all(neighbours, axis=0)) - 1).T
    half = grid_map.resolution / 2
    return shapely.STRtree(shapely.box(x - half, y - half, x + half, y + half))


def make_sweeps(grid_map, positions, yaws):
    """Returns the geometry that the body sweeps in each step, and the radius to buffer it by."""
    robot = grid_map.info["robot"]
    if robot["footprint"] is None:
        return shapely.linestrings(np.stack([positions[:-1], positions[1:]], axis=1)), robot[
            "radius"
        ]
    indices, substep_count = np.arange(len(positions)), 4
    sample_indices = np.arange(len(positions) - 1)[:, None] + np.linspace(0, 1, substep_count + 1)
    rotated = np.exp(1j * np.interp(sample_indices, indices, np.unwrap(yaws)))[..., None]
    corners = np.interp(sample_indices, indices, positions @ (1, 1j))[..., None] + rotated * (
        np.array(robot["footprint"]) @ (1, 1j)
    )
    bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    return shapely.union_all(bodies, axis=1), 0


def measure_gaps(grid_map, obstacles, positions, yaws):
    """Returns the body's distance from obstacles in each step."""
    sweeps, radius = make_sweeps(grid_map, positions, yaws)
    return obstacles.query_nearest(sweeps, return_distance=True, all_matches=False)[1] - radius
