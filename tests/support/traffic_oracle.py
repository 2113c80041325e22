"""Gaps between moving bodies, from dense samples in time and Shapely."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

PERIOD = 0.005


@dataclass
class Body:
    """`rows` are times and positions. A robot is stationary before and after its trajectory."""

    rows: np.ndarray
    radius: float = 0.25
    yaws: np.ndarray | None = None
    footprint: list | None = None
    is_robot: bool = False

    def __post_init__(self):
        self.rows = np.asarray(self.rows, float)

    @classmethod
    def of(cls, rows, robot):
        """Creates a body from a plan's trajectory and robot."""
        rows, footprint = np.asarray(rows), robot["footprint"]
        radius = 0 if footprint else robot["radius"]
        return cls(rows[:, :-2], radius, np.unwrap(rows[:, -2]), footprint, True)

    def at(self, times):
        return np.stack([np.interp(times, self.rows[:, 0], x) for x in self.rows.T[1:]], axis=-1)

    def shapes(self, times):
        if not self.footprint:
            return shapely.points(self.at(times))
        rotated = np.exp(1j * np.interp(times, self.rows[:, 0], self.yaws))[:, None]
        corners = (self.at(times) @ (1, 1j))[:, None] + rotated * (
            np.array(self.footprint) @ (1, 1j)
        )
        return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def measure_min_gap(robot, others):
    """Returns the minimum gap while `robot` drives, or at any time to a robot. Overlap is -1."""
    min_gap = np.inf
    for other in others:
        firsts, lasts = zip(robot.rows[[0, -1], 0], other.rows[[0, -1], 0], strict=True)
        first, last = (min(firsts), max(lasts)) if other.is_robot else (max(firsts), min(lasts))
        if first > last:
            continue
        times = np.linspace(first, last, int((last - first) / PERIOD) + 2)
        distances = np.linalg.norm(robot.at(times) - other.at(times), axis=1)
        if robot.footprint or other.footprint:
            times = times[distances < distances.min() + 2]
            distances = shapely.distance(robot.shapes(times), other.shapes(times))
            distances[distances == 0] = -1
        min_gap = min(min_gap, distances.min() - robot.radius - other.radius)
    return min_gap


def to_traffic_table(bodies):
    """Returns `bodies` as a table of moving obstacles."""
    rows = np.vstack(
        [
            [(t, i, body.radius, *position) for t, *position in body.rows]
            for i, body in enumerate(bodies)
        ]
    )
    return dict(zip(["time", "id", "radius", "x", "y", "z"], rows.T, strict=False))


def load_bodies(file):
    rows = np.loadtxt(file, delimiter=",", skiprows=1)
    return [Body(rows[rows[:, 1] == body_id][:, [0, 2, 3]]) for body_id in np.unique(rows[:, 1])]


def make_random_pedestrians(rng, extent, count, start, duration=40):
    """Returns pedestrians on random waypoints. None is near `start` in the first 3 s."""
    pedestrians = []
    while len(pedestrians) < count:
        positions = rng.uniform(0, extent, (12, len(extent)))
        periods = np.linalg.norm(np.diff(positions, axis=0), axis=1) / rng.uniform(0.3, 1.3, 11)
        rows = np.column_stack([np.r_[0, np.cumsum(periods)], positions])
        pedestrian = Body(
            rows[: np.searchsorted(rows[:, 0], duration) + 1], rng.uniform(0.15, 0.35)
        )
        if np.linalg.norm(pedestrian.at(np.linspace(0, 3, 30)) - start, axis=1).min() > 1.5:
            pedestrians.append(pedestrian)
    return pedestrians


def sample_endpoints(grid_map, rng, count, distances=1.5):
    """Returns connected starts and goals that are clear of walls and of each other."""
    parts, _ = ndimage.label(grid_map.clearance > 0.45)
    largest = parts == np.bincount(parts[parts > 0]).argmax()
    ends = []
    for position in grid_map.to_world(
        rng.permutation(np.argwhere(largest & (grid_map.clearance > 0.6)))
    ):
        if all(np.hypot(*(position - end)) > distances for end in ends):
            ends.append(position)
        if len(ends) == 2 * count:
            break
    return np.reshape(ends, (count, 2, 2))
