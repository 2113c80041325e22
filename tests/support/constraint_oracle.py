"""Seeded scenarios that combine all hard constraints, and their check by Shapely and NumPy alone.

It reads only the scenario and the rows of a result, never a figure that Clearway reports.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from traffic_oracle import Body, make_random_pedestrians, measure_min_gap, to_traffic_table
from zone_oracle import (
    RESOLUTION,
    get_hard_lanes,
    make_bodies,
    make_random_grid,
    make_random_zones,
    to_polygon,
    wrong_way_length,
)

EXTENT = (10, 8)
BOX = [(0.3, 0.2), (-0.3, 0.2), (-0.3, -0.2), (0.3, -0.2)]
FORKLIFT = [(0.45, 0.1), (0.1, 0.1), (0.1, 0.2), (-0.2, 0.2), (-0.2, -0.2), (0.45, -0.2)]
BODIES = [
    {"robot_radius": 0.17},
    {"robot_radius": 0.3},
    {"footprint": BOX},
    {"footprint": FORKLIFT},
]
STEERINGS = [
    {},
    {"reverse": True},
    {"holonomic": True},
    {"turning_radius": 0.5},
    {"turning_radius": 0.7, "reverse": True},
]
# The tolerances that docs/reference/constraints.md states: of a limit, and of a lane's direction.
LIMIT_FACTOR = 1.02
LANE_TOLERANCE = np.radians(5)
# In metres. Shapely and Clearway round differently where shapes touch.
CONTACT_TOLERANCE = 1e-4


@dataclass
class Scenario:
    grid: np.ndarray
    robot: dict
    limits: dict
    keepout: np.ndarray
    speed_percent: np.ndarray
    zones: list
    pedestrians: list
    start: np.ndarray
    goal: np.ndarray
    yaws: dict

    def get_map_options(self):
        """The keywords of clearway.Map. The border is left to its default."""
        options = {"resolution": RESOLUTION, "values": "nonzero", **self.robot, **self.limits}
        if self.keepout.any():
            options["keepout"] = self.keepout
        if self.speed_percent.any():
            options |= {"speeds": self.speed_percent, "speed_base": 0, "speed_multiplier": 1}
        return options | ({"zones": self.zones} if self.zones else {})

    def get_moving(self):
        return to_traffic_table(self.pedestrians) if self.pedestrians else None

    def get_body(self):
        return {
            "radius": self.robot.get("robot_radius", 0),
            "footprint": self.robot.get("footprint"),
        }


def make_mask(rng, shape, box_count, max_side, value):
    mask = np.zeros(shape, np.uint8)
    for x, y in rng.integers(0, shape, (box_count, 2)):
        mask[x : x + rng.integers(8, max_side), y : y + rng.integers(8, max_side)] = value
    return mask


def make_limits(rng, steering):
    top_speed = rng.uniform(0.6, 1.5)
    optional = {
        "max_acceleration": rng.uniform(0.5, 2),
        "max_lateral_acceleration": rng.uniform(0.4, 1.5),
        "max_turn_rate": rng.uniform(0.8, 2),
    }
    if steering.get("reverse") or steering.get("holonomic"):
        optional["max_reverse_speed"] = top_speed * rng.uniform(0.3, 0.8)
    if steering.get("holonomic"):
        optional["max_sideways_speed"] = top_speed * rng.uniform(0.3, 0.8)
    return {"max_speed": top_speed} | {k: v for k, v in optional.items() if rng.random() < 0.7}


def make_squares(cells):
    x, y = np.argwhere(cells).T * RESOLUTION
    return shapely.box(x, y, x + RESOLUTION, y + RESOLUTION)


def make_obstacles(grid, keepout, zones):
    """Walls, keep-out cells, BLOCKED zones and the outside of the map."""
    outside = shapely.box(-1, -1, EXTENT[0] + 1, EXTENT[1] + 1).difference(
        shapely.box(0, 0, *EXTENT)
    )
    blocked = [to_polygon(zone) for zone in zones if zone["zoneType"] == "BLOCKED"]
    return shapely.STRtree([*make_squares(grid | keepout), *blocked, outside])


def make_scenario(seed):
    """Each kind of constraint is present in about half of the scenarios."""
    rng = np.random.default_rng([40, seed])
    grid = make_random_grid(rng)
    # Without walls round the map, its border is the constraint.
    grid[[0, -1], :] = grid[:, [0, -1]] = seed % 2
    steering = STEERINGS[seed % len(STEERINGS)]
    keepout = make_mask(rng, grid.shape, 2 * rng.integers(2), 25, 1)
    speed_percent = make_mask(rng, grid.shape, 3 * rng.integers(2), 60, rng.integers(20, 60))
    zones = make_random_zones(rng, EXTENT, 5 * rng.integers(2))
    # The ends are clear of obstacles and lanes, so the robot does not start in violation.
    obstacles = make_obstacles(grid, keepout, zones)
    avoided = shapely.STRtree([*obstacles.geometries, *map(to_polygon, get_hard_lanes(zones))])
    points = rng.uniform(0, EXTENT, (400, 2))
    is_blocked = avoided.query(shapely.points(points), "dwithin", 0.6)[0]
    start, *goals = np.delete(points, is_blocked, axis=0)
    goal = next(goal for goal in goals if np.linalg.norm(goal - start) > 3)
    return Scenario(
        grid,
        BODIES[rng.integers(len(BODIES))] | steering,
        make_limits(rng, steering),
        keepout,
        speed_percent,
        zones,
        make_random_pedestrians(rng, EXTENT, 3 * rng.integers(2), start),
        start,
        goal,
        {name: rng.uniform(-3, 3) for name in ("start_yaw", "goal_yaw") if rng.random() < 0.6},
    )


def subdivide_poses(poses):
    """Rows of x, y and yaw between which no point of a body moves more than 5 mm."""
    poses = np.column_stack([poses[:, :2], np.unwrap(poses[:, 2])])
    steps = np.diff(poses, axis=0)
    travel = np.r_[0, np.cumsum(np.hypot(*steps[:, :2].T) + np.abs(steps[:, 2]) / 2)]
    samples = np.union1d(travel, np.arange(0, travel[-1], 0.005))
    return np.column_stack([np.interp(samples, travel, column) for column in poses.T])


def find_geometry_violations(scenario, poses):
    """The names of the constraints on position that rows of x, y and yaw break."""
    shapes, radius = make_bodies(subdivide_poses(poses), **scenario.get_body())
    obstacles = make_obstacles(scenario.grid, scenario.keepout, scenario.zones)
    if radius > 0:
        overlaps = obstacles.query(shapes, "dwithin", radius - CONTACT_TOLERANCE)
    else:
        overlaps = obstacles.query(shapely.buffer(shapes, -CONTACT_TOLERANCE), "intersects")
    is_broken = {
        "obstacle": overlaps.size > 0,
        "one_way": wrong_way_length(poses[:, :2], scenario.zones, LANE_TOLERANCE) > 0.1,
    }
    return [name for name, broken in is_broken.items() if broken]


def find_motion_violations(scenario, rows):
    """Returns the violated steering, speed and traffic constraints, from rows of t, x, y, yaw."""
    robot, limits = scenario.robot, scenario.limits
    yaws = np.unwrap(rows[:, 3])
    periods, turns = np.diff(rows[:, 0]), np.diff(yaws)
    steps = np.diff(rows[:, 1:3], axis=0) @ (1, 1j)
    # The real part is forward, the imaginary part sideways.
    velocities = steps / periods / np.exp(1j * (yaws[:-1] + turns / 2))
    speeds = np.abs(velocities)
    signed_speeds = speeds if robot.get("holonomic") else np.copysign(speeds, velocities.real)
    peaks = {
        "max_speed": speeds,
        "max_reverse_speed": -velocities.real,
        "max_sideways_speed": np.abs(velocities.imag),
        "max_turn_rate": np.abs(turns) / periods,
        "max_acceleration": np.abs(np.diff(signed_speeds)) / ((periods[1:] + periods[:-1]) / 2),
    }
    is_broken = {
        name: (peaks[name] > LIMIT_FACTOR * limit).any()
        for name, limit in limits.items()
        if name in peaks
    }

    middles = np.column_stack([(rows[1:, 1:3] + rows[:-1, 1:3]) / 2, yaws[:-1] + turns / 2])
    percent = scenario.speed_percent[tuple((middles[:, :2] / RESOLUTION).astype(int).T)]
    local_limits = np.where(percent > 0, percent / 100 * limits["max_speed"], np.inf)
    shapes, radius = make_bodies(middles, **scenario.get_body())
    for zone in scenario.zones:
        if zone["zoneType"] == "SPEED_LIMIT":
            is_inside = shapely.distance(shapes, to_polygon(zone)) <= radius
            local_limits[is_inside] = np.minimum(local_limits[is_inside], zone["maximumSpeed"])
    is_broken["local_speed"] = (speeds > LIMIT_FACTOR * local_limits).any()

    if not robot.get("holonomic"):
        is_moving = np.abs(steps) > 1e-4
        is_broken["slip"] = (np.abs(velocities.imag) > 0.1 * speeds)[is_moving].any()
        is_broken["reversing"] = not robot.get("reverse") and (velocities.real[is_moving] < 0).any()
    if "turning_radius" in robot:
        excess = np.abs(turns) - LIMIT_FACTOR * np.abs(steps) / robot["turning_radius"]
        is_broken["turning_radius"] = np.maximum(excess, 0).sum() > 0.01

    body = Body(rows[:, :3], scenario.get_body()["radius"], yaws, robot.get("footprint"))
    is_broken["moving_obstacle"] = measure_min_gap(body, scenario.pedestrians) < -CONTACT_TOLERANCE
    return [name for name, broken in is_broken.items() if broken]


def find_violations(scenario, rows):
    """All constraints that a trajectory breaks."""
    return find_geometry_violations(scenario, rows[:, 1:4]) + find_motion_violations(scenario, rows)
