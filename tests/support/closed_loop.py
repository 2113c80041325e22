"""Seeded trips in which clearway.Controller drives a base that is simulated outside the library."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
import shapely

import clearway

PERIOD = 0.05
RESOLUTION = 0.05
SIZE = (14, 11)
TOLERANCE = (0.25, 0.25)


@dataclass
class Axis:
    """One axis of a base without an acceleration limit."""

    delay: float = 0
    gain: float = 1
    deadband: float = 0
    lag: float = 0
    saturation: float = math.inf

    def __post_init__(self):
        self.pending = deque([0.0] * round(self.delay / PERIOD))
        self.output = 0.0

    def step(self, command):
        self.pending.append(command)
        due = self.pending.popleft()
        target = self.gain * max(-self.saturation, min(due, self.saturation))
        target *= abs(due) >= self.deadband
        remaining_fraction = math.exp(-PERIOD / self.lag) if self.lag else 0
        self.output = target + (self.output - target) * remaining_fraction
        return self.output


class KinematicBase:
    """With a turning_radius, the turn axis is the steering's curvature, up to a mechanical stop."""

    def __init__(self, pose, forward=None, turn=None, turning_radius=0):
        self.pose, self.velocity = tuple(pose), (0.0, 0.0)
        self.forward, self.turn = forward or Axis(), turn or Axis()
        self.turning_radius, self.curvature = turning_radius, 0.0

    def step(self, forward, turn):
        speed = self.forward.step(forward)
        if self.turning_radius:
            self.curvature = turn / forward if forward else self.curvature
            stop = 1 / self.turning_radius
            rate = speed * max(-stop, min(self.turn.step(self.curvature), stop))
        else:
            rate = self.turn.step(turn)
        x, y, yaw = self.pose
        course = yaw + rate * PERIOD / 2
        distance = speed * PERIOD
        self.pose = (
            x + distance * math.cos(course),
            y + distance * math.sin(course),
            yaw + rate * PERIOD,
        )
        self.velocity = speed, rate


@dataclass
class Trip:
    grid_map: clearway.Map
    robot: dict
    obstacles: shapely.Geometry
    start: np.ndarray
    goal: np.ndarray


@dataclass
class Outcome:
    arrived: bool
    duration: float
    collided: bool
    poses: np.ndarray
    control: clearway.Control


def make_trip(rng, **robot):
    """Returns a room with 14 random boxes, and poses over 5 m apart that have a plan."""
    grid = np.zeros([round(side / RESOLUTION) for side in SIZE], bool)
    boxes = [shapely.box(0, 0, *SIZE).exterior]
    for _ in range(14):
        low = rng.integers(0, grid.shape)
        high = low + rng.integers(5, 30, 2)
        grid[low[0] : high[0], low[1] : high[1]] = True
        boxes.append(shapely.box(*(low * RESOLUTION), *(high * RESOLUTION)))
    grid_map = clearway.Map(grid, resolution=RESOLUTION, origin=(0, 0), **robot)
    while True:
        start, goal = rng.uniform((1, 1, -3), (SIZE[0] - 1, SIZE[1] - 1, 3), (2, 3))
        if math.dist(start[:2], goal[:2]) > 5 and clearway.plan(grid_map, start, goal):
            return Trip(grid_map, robot, shapely.union_all(boxes), start, goal)


def make_footprint_polygons(footprint, poses):
    """Returns the footprint at each row of x, y and yaw."""
    corners = np.array(footprint) @ (1, 1j)
    placed = (poses[:, :2] @ (1, 1j))[:, None] + np.exp(1j * poses[:, 2:]) * corners
    return shapely.polygons(np.stack([placed.real, placed.imag], axis=-1))


def has_collision(trip, poses):
    if "robot_radius" in trip.robot:
        return (
            trip.obstacles.distance(shapely.LineString(poses[:, :2])) < trip.robot["robot_radius"]
        )
    bodies = make_footprint_polygons(trip.robot["footprint"], poses)
    shapely.prepare(trip.obstacles)
    return bool(shapely.intersects(trip.obstacles, bodies).any())


def run_trip(trip, base, velocity_noise=0, max_duration=90, **options):
    """Replans once a second, and lets the base come to rest after the controller has arrived."""
    rng = np.random.default_rng(0)
    half_tolerance = tuple(value / 2 for value in TOLERANCE)
    controller = clearway.Controller(goal_tolerance=half_tolerance, **options)
    has_heading = "footprint" in trip.robot
    plan, poses = None, [base.pose]
    for step in range(round(max_duration / PERIOD)):
        if step % 20 == 0:
            start = base.pose if has_heading else base.pose[:2]
            result = clearway.plan(
                trip.grid_map, start, trip.goal, previous=plan, goal_tolerance=half_tolerance
            )
            if result:
                plan = result
                controller.set_path(plan)
        velocity = base.velocity + velocity_noise * rng.normal(size=2)
        control = controller.update(trip.grid_map, step * PERIOD, base.pose, velocity)
        if control.status == "arrived":
            break
        base.step(control.forward, control.turn)
        poses.append(base.pose)
    for _ in range(30):
        base.step(0, 0)
        poses.append(base.pose)
    arrived = (
        control.status == "arrived"
        and math.dist(base.pose[:2], trip.goal[:2]) <= TOLERANCE[0]
        and math.cos(base.pose[2] - trip.goal[2]) >= math.cos(TOLERANCE[1])
    )
    poses = np.array(poses)
    return Outcome(arrived, step * PERIOD, has_collision(trip, poses), poses, control)
