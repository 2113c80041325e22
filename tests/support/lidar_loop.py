"""Trips in which clearway.Navigator drives a base from scans, checked by independent geometry."""

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from closed_loop import PERIOD, make_footprint_polygons

import clearway

SCAN_PERIOD = 0.1
# The deviations of x, y and yaw, and the correlation time in seconds.
POSE_ERROR = np.array([0.05, 0.05, math.radians(2)])
POSE_ERROR_TIME = 2
# In m/s: at a higher closing speed the robot drives into an obstacle that it overlaps.
MIN_CLOSING_SPEED = 0.1


@dataclass
class Scene:
    """`tracks` has the rows time, id, x and y of discs that move linearly between them."""

    world: clearway.Map
    goal: tuple
    tracks: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))
    radius: float = 0.25
    start_time: float = 0
    tolerance: float = 0.3


@dataclass
class Navigation:
    arrived: bool
    duration: float
    hit_wall: bool
    hit_mover: bool
    drove_into_mover: bool
    # The CPU time of each cycle that has a scan.
    cycle_ms: np.ndarray


def make_bodies(robot, poses):
    """Returns the robot's shape at each pose, and the radius to add to it."""
    if "footprint" not in robot:
        return shapely.points(poses[:, :2]), robot["robot_radius"]
    return make_footprint_polygons(robot["footprint"], poses), 0


def check_contacts(scene, robot, rows):
    """Returns hit_wall, hit_mover and drove_into_mover for rows of time, x, y, yaw and speed."""
    bodies, body_radius = make_bodies(robot, rows[:, 1:4])
    centres = scene.world.to_world(np.argwhere(scene.world.occupancy == 1))
    half_cell = scene.world.resolution / 2
    walls = shapely.STRtree(shapely.box(*(centres - half_cell).T, *(centres + half_cell).T))
    hit_wall = walls.query(bodies, "dwithin", distance=body_radius).size > 0
    hit_mover = drove_into_mover = False
    for number in np.unique(scene.tracks[:, 1]):
        times, _, xs, ys = scene.tracks[scene.tracks[:, 1] == number].T
        exists = (rows[:, 0] >= times[0]) & (rows[:, 0] <= times[-1])
        now, x, y, yaw, speed = rows[exists].T
        centre = np.interp(now, times, xs + 1j * ys)
        distances = shapely.distance(bodies[exists], shapely.points(centre.real, centre.imag))
        overlaps = distances < body_radius + scene.radius
        closing_speed = speed * np.cos(np.angle(centre - (x + 1j * y)) - yaw)
        hit_mover |= bool(overlaps.any())
        drove_into_mover |= bool((overlaps & (closing_speed > MIN_CLOSING_SPEED)).any())
    return hit_wall, hit_mover, drove_into_mover


def run_navigation(scene, base, robot, prior=None, lidar=(), error_seed=None, timeout=100):
    """Drives `base` at 20 Hz, with scans at 10 Hz that begin 1 s before the start.

    `robot` has the navigator's keywords, and `lidar` those of simulate_scan. With `error_seed`,
    the navigator's poses have the error POSE_ERROR.
    """
    navigator = clearway.Navigator(prior, **robot)
    navigator.set_goal(scene.goal)
    is_current = abs(scene.tracks[:, 0] - scene.start_time - timeout / 2) < timeout / 2 + 10
    numbers, row_counts = np.unique(scene.tracks[is_current, 1], return_counts=True)
    tracks = scene.tracks[np.isin(scene.tracks[:, 1], numbers[row_counts > 1])]
    radii = np.full(len(tracks), scene.radius)
    traffic = (
        clearway.Traffic(scene.world, np.column_stack([tracks, radii])) if len(tracks) else None
    )
    rng = np.random.default_rng(error_seed)
    deviations = POSE_ERROR * (error_seed is not None)
    error = deviations * rng.normal(size=3)
    decay = math.exp(-PERIOD / POSE_ERROR_TIME)
    rows, cycle_ms = [], []
    for step in range(-round(1 / PERIOD), round(timeout / PERIOD)):
        now = scene.start_time + step * PERIOD
        error = decay * error + math.sqrt(1 - decay**2) * deviations * rng.normal(size=3)
        pose = tuple(base.pose + error)
        has_scan = step % round(SCAN_PERIOD / PERIOD) == 0
        if has_scan:
            scan = clearway.simulate_scan(
                scene.world, base.pose, now, moving=traffic, **dict(lidar)
            )
            scan = replace(scan, sensor_pose=pose)
        started = time.thread_time()
        if has_scan:
            navigator.add_scan(scan)
        if step < 0:
            continue
        control = navigator.update(now, pose, base.velocity)
        if has_scan:
            cycle_ms.append(1000 * (time.thread_time() - started))
        rows.append((now, *base.pose, base.velocity[0]))
        if arrived := math.dist(base.pose[:2], scene.goal[:2]) < scene.tolerance:
            break
        base.step(control.forward, control.turn)
    contacts = check_contacts(replace(scene, tracks=tracks), robot, np.array(rows))
    return Navigation(arrived, step * PERIOD, *contacts, np.array(cycle_ms))
