"""Small floor plans, and robots of every kind to drive on them."""

import numpy as np
from traffic_oracle import Body

import clearway

RESOLUTION = 0.05
BOX = [(0.35, 0.22), (-0.35, 0.22), (-0.35, -0.22), (0.35, -0.22)]
LIMITS = {"max_speed": 1, "max_acceleration": 1, "max_turn_rate": 1.5}
ROUND = {"robot_radius": 0.25}
ROBOTS = {
    "round": ROUND | LIMITS,
    "agile": ROUND | {"holonomic": True, "max_speed": 1},
    "gentle": ROUND | LIMITS | {"max_lateral_acceleration": 0.3},
    "box": {"footprint": BOX} | LIMITS,
    "holonomic": {"footprint": BOX, "holonomic": True} | LIMITS,
    "car": {"footprint": BOX, "turning_radius": 0.6} | LIMITS,
    "gentle car": {"footprint": BOX, "turning_radius": 0.6, "max_steering_rate": 1} | LIMITS,
    "reversing car": {"footprint": BOX, "turning_radius": 0.6, "reverse": True} | LIMITS,
}
# A wall across the floor, with one door on the direct line and another far to the side.
DOORS = [(5.9, 0, 6.1, 1.5), (5.9, 2.5, 6.1, 10.5), (5.9, 11.5, 6.1, 12)]
# An aisle along y = 1.5, with a bay above it at x = 3.
AISLE = [(0, 0, 12, 1.05), (0, 1.95, 2.5, 4), (3.5, 1.95, 12, 4), (2.5, 3, 3.5, 4)]


def make_floor(*walls, robot="round", size=(12, 8), **options):
    grid = np.zeros([round(side / RESOLUTION) for side in size])
    for x0, y0, x1, y1 in np.round(np.reshape(walls, (-1, 4)) / RESOLUTION).astype(int):
        grid[x0:x1, y0:y1] = 1
    return clearway.Map(
        grid, resolution=RESOLUTION, border="blocked", values="nonzero", **ROBOTS[robot], **options
    )


def make_body(result):
    return Body.of(result.trajectory, result.robot)
