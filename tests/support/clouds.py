"""Synthetic point clouds, and the maps that the command converts them to."""

from dataclasses import dataclass

import numpy as np
from command import run_json, write


def write_pcd(points, name="a.pcd", size=8):
    header = f"FIELDS x y z\nSIZE {size} {size} {size}\nTYPE F F F\nPOINTS {len(points)}\n"
    body = np.asarray(points, f"<f{size}").tobytes()
    return write(name, f"{header}DATA binary\n".encode() + body)


def sample_surface(rng, box, height, density=400, noise=0.005):
    """Samples points over (x0, y0, x1, y1). `height` is a number or a function; NaN is a hole."""
    x0, y0, x1, y1 = box
    x, y = rng.uniform((x0, y0), (x1, y1), (int(density * (x1 - x0) * (y1 - y0)), 2)).T
    z = (height(x, y) if callable(height) else height) + rng.normal(0, noise, len(x))
    return np.column_stack([x, y, z])[~np.isnan(z)]


def sample_wall(rng, a, b, low, high, density=400):
    count = int(density * np.hypot(*np.subtract(b, a)) * (high - low))
    positions = a + rng.random((count, 1)) * np.subtract(b, a)
    return np.column_stack([positions, rng.uniform(low, high, count)])


def sample_walls(rng, box, low, high, density=400):
    x0, y0, x1, y1 = box
    corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    return np.vstack(
        [sample_wall(rng, corners[i - 1], corners[i], low, high, density) for i in range(4)]
    )


def is_inside(x, y, box, margin=0.0):
    x0, y0, x1, y1 = box
    return (x > x0 + margin) & (x < x1 - margin) & (y > y0 + margin) & (y < y1 - margin)


def tilt_points(points, degrees, direction):
    """Rotates `points` about a horizontal axis through the origin."""
    axis = np.array([-np.sin(direction), np.cos(direction), 0])
    angle = np.radians(degrees)
    along = np.outer(points @ axis, axis)
    return along + (points - along) * np.cos(angle) + np.cross(axis, points) * np.sin(angle)


@dataclass
class Cells:
    """0 is free, 1 occupied and NaN unknown. `x`, `y` and `z` are the cells' centres."""

    values: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray | None = None

    def within(self, box, margin=0.0):
        chosen = self.values[is_inside(self.x, self.y, box, margin)]
        assert chosen.size > 0
        return chosen

    def joins(self, start, goal):
        """Whether a point robot can reach `goal`. It may cross unknown cells, as in Nav2."""
        start, goal = (np.hypot(self.x - x, self.y - y) < 0.08 for x, y in (start, goal))
        reached, count = start & (self.values != 1), 0
        while count < reached.sum():
            count, padded = reached.sum(), np.pad(reached, 1)
            reached |= padded[2:, 1:-1] | padded[:-2, 1:-1] | padded[1:-1, 2:] | padded[1:-1, :-2]
            reached &= self.values != 1
        return (reached & goal).any()


def convert_cloud(file, *options, resolution=0.1):
    info = run_json("convert", file, "cells.npy", "--resolution", resolution, *options)
    values = np.load("cells.npy").astype(float)
    axes = [
        info["origin"][i] + (np.arange(n) + 0.5) * resolution for i, n in enumerate(values.shape)
    ]
    return Cells(values, *np.meshgrid(*axes, indexing="ij"))
