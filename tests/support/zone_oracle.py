"""The rules of docs/reference/site-rules.md, computed with Shapely and SciPy alone. In metres."""

import math

import numpy as np
import shapely
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

RESOLUTION = 0.05
LANES = ("DIRECTED", "BIDIRECTED")


def make_zone(name, kind, shape, **parameters):
    """``shape`` is a polygon, or a box as (x0, y0, x1, y1)."""
    polygon = shapely.box(*shape) if isinstance(shape, tuple) else shape
    vertices = [{"x": x, "y": y} for x, y in polygon.exterior.coords[:-1]]
    return {"zoneId": name, "zoneType": kind, "vertices": vertices, **parameters}


def make_lane(name, shape, degrees, limitation="RESTRICTED", kind="DIRECTED"):
    return make_zone(name, kind, shape, direction=math.radians(degrees), limitation=limitation)


def to_polygon(entry):
    return shapely.Polygon([(vertex["x"], vertex["y"]) for vertex in entry["vertices"]])


def make_random_grid(rng, shape=(200, 160)):
    """Rooms with doors, and a few boxes."""
    grid = np.zeros(shape, np.uint8)
    grid[[0, -1], :] = grid[:, [0, -1]] = 1
    for axis in (0, 1):
        wall = np.moveaxis(grid, axis, 0)[rng.integers(50, shape[axis] - 50) :][:2]
        wall[:] = 1
        for door in rng.integers(5, shape[1 - axis] - 35, 3):
            wall[:, door : door + rng.integers(20, 34)] = 0
    for x, y in rng.integers(0, shape, (5, 2)):
        grid[x : x + rng.integers(4, 20), y : y + rng.integers(4, 20)] = 1
    return grid


def make_random_polygon(rng, extent, size):
    """Returns a rectangle or an L, and its rotation in degrees. Half are axis-aligned."""
    length, width = rng.uniform(0.4, 1, 2) * (size, size / 2)
    polygon = shapely.box(-length / 2, -width / 2, length / 2, width / 2)
    if rng.random() < 0.25:
        polygon = polygon.difference(shapely.box(0, 0, length, width))
    turn = rng.uniform(0, 360) if rng.random() < 0.5 else 90 * rng.integers(4)
    rotated = shapely.affinity.rotate(polygon, turn, origin=(0, 0))
    return shapely.affinity.translate(rotated, *rng.uniform(0, extent)), turn


def make_random_zones(rng, extent, count, size=5.0):
    """Returns zones of every kind that a planner respects. Lanes do not touch."""
    zones, lanes = [], []
    while len(zones) < count:
        name = f"zone {len(zones)}"
        kind = rng.choice(["BLOCKED", "SPEED_LIMIT", "PRIORITY", "PENALTY", *LANES, "DIRECTED"])
        polygon, turn = make_random_polygon(rng, extent, size / 3 if kind == "BLOCKED" else size)
        if kind in LANES:
            if lanes and shapely.distance(polygon, lanes).min() < 0.1:
                continue
            lanes.append(polygon)
            names = (
                ["SOFT", "RESTRICTED", "STRICT"] if kind == "DIRECTED" else ["SOFT", "RESTRICTED"]
            )
            zones.append(make_lane(name, polygon, turn, str(rng.choice(names)), str(kind)))
        else:
            key = {"PRIORITY": "priorityFactor", "PENALTY": "penaltyFactor"}.get(kind)
            value = {key or "maximumSpeed": rng.uniform(0.2, 0.8)}
            zones.append(make_zone(name, str(kind), polygon, **value))
    return zones


def get_angle_limit(entry):
    if entry["zoneType"] == "BIDIRECTED":
        return math.radians(30)
    return math.radians(10 if entry["limitation"] == "STRICT" else 90)


def compute_deviation(entry, angles):
    turn = np.abs((angles - entry["direction"] + math.pi) % (2 * math.pi) - math.pi)
    return np.minimum(turn, math.pi - turn) if entry["zoneType"] == "BIDIRECTED" else turn


def get_hard_lanes(zones):
    return [z for z in zones if z["zoneType"] in LANES and z["limitation"] != "SOFT"]


def wrong_way_length(points, zones, slack=1e-3):
    """The length in hard lanes at over ``slack`` radians beyond their limits."""
    steps = np.diff(points, axis=0)
    moves = np.hypot(*steps.T) > 1e-9
    segments = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[moves])
    angles = np.arctan2(steps[moves, 1], steps[moves, 0])
    total = 0.0
    for entry in get_hard_lanes(zones):
        wrong = segments[compute_deviation(entry, angles) > get_angle_limit(entry) + slack]
        total += shapely.length(shapely.intersection(wrong, to_polygon(entry))).sum()
    return total


def make_bodies(poses, radius=0.0, footprint=None):
    """Returns the body's geometry at each pose, and the radius to buffer it by."""
    if footprint is None:
        return shapely.points(poses[:, :2]), radius
    corners = np.array(footprint) @ (1, 1j) * np.exp(1j * poses[:, 2:3]) + poses[:, :2] @ [
        [1],
        [1j],
    ]
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)), 0.0


def overlaps_zone(entry, shapes, radius):
    """Returns for each of `shapes`, buffered by `radius`, whether it overlaps the zone."""
    return shapely.distance(shapes, to_polygon(entry).buffer(-1e-4)) <= max(radius - 1e-4, 0)


def assert_keeps_hard_rules(result, zones, **body):
    rows = result.trajectory
    assert wrong_way_length(result.poses[:, :2], zones) < 1e-6
    assert wrong_way_length(rows[:, 1:3], zones) < 1e-6
    at_poses, at_rows = make_bodies(result.poses, **body), make_bodies(rows[:, 1:4], **body)
    for entry in zones:
        if entry["zoneType"] == "BLOCKED":
            assert not overlaps_zone(entry, *at_poses).any(), entry["zoneId"]
        if entry["zoneType"] == "SPEED_LIMIT":
            speeds = np.abs(rows[overlaps_zone(entry, *at_rows), 4])
            assert (speeds <= entry["maximumSpeed"] + 1e-9).all(), entry["zoneId"]


def _smooth_abs(x):
    return np.hypot(x, 0.1) - 0.1


def compute_lane_weight(entry, angles):
    is_soft, is_two_way = entry["limitation"] == "SOFT", entry["zoneType"] == "BIDIRECTED"
    is_narrow = not is_soft and get_angle_limit(entry) < math.pi / 2
    sideways = 4 if is_narrow else 2 if is_two_way else 0.25
    turn = compute_deviation(entry, angles)
    return sideways * _smooth_abs(np.sin(turn)) + 4 * _smooth_abs(np.maximum(-np.cos(turn), 0))


class DirectedGraph:
    """The centres of the cells in which a disc certainly fits, connected in 48 directions."""

    FINE = 4  # Lanes are looked up on a raster with this many points per cell and axis.

    def __init__(self, grid, zones, radius, max_speed):
        self.shape = grid.shape
        self.lanes = [z for z in zones if z["zoneType"] in LANES]
        x, y = (np.indices(grid.shape) + 0.5) * RESOLUTION
        centres = shapely.points(x, y)
        half = RESOLUTION / 2 - 1e-4
        blocked, slowness, factor = grid != 0, np.ones(grid.shape), np.zeros(grid.shape)
        for entry in zones:
            kind, polygon = entry["zoneType"], to_polygon(entry)
            shapely.prepare(polygon)
            inside = shapely.contains_xy(polygon, x, y)
            if kind == "BLOCKED":
                near = shapely.dwithin(polygon, centres, RESOLUTION)
                a, b = x[near], y[near]
                blocked[near] |= polygon.intersects(
                    shapely.box(a - half, b - half, a + half, b + half)
                )
            elif kind == "SPEED_LIMIT":
                near = shapely.dwithin(polygon, centres, radius)
                slowness[near] = np.maximum(slowness[near], max_speed / entry["maximumSpeed"])
            elif kind == "PRIORITY":
                factor[inside] = np.maximum(factor[inside], 1 - entry["priorityFactor"] / 2)
            elif kind == "PENALTY":
                factor[inside] = np.maximum(factor[inside], (1 - entry["penaltyFactor"]) ** -2)
        clearance = ndimage.distance_transform_edt(~blocked) * RESOLUTION
        exposure = np.clip((radius + 0.5 - clearance) / 0.5, 0, 1) ** 2
        self.weight = np.where(factor > 0, factor, 1) * (slowness + 8 * exposure)
        self.fits = clearance >= radius + 0.71 * RESOLUTION
        fine = (np.indices(np.multiply(grid.shape, self.FINE)) + 0.5) * RESOLUTION / self.FINE
        self.lane_at = np.zeros(fine.shape[1:], np.uint8)
        for number, entry in enumerate(self.lanes, 1):
            self.lane_at[shapely.contains_xy(to_polygon(entry), *fine)] = number
        self.matrix = self._build_edges()

    def _get_lane_weights(self, angle):
        weights = [
            np.inf
            if z["limitation"] != "SOFT" and compute_deviation(z, angle) > get_angle_limit(z) + 1e-9
            else compute_lane_weight(z, angle)
            for z in self.lanes
        ]
        return np.array([0, *weights])

    def _build_edges(self):
        max_step = 4
        x, y = np.nonzero(self.fits)
        weight = np.pad(np.where(self.fits, self.weight, np.inf), max_step, constant_values=np.inf)
        lane_at = np.pad(self.lane_at, max_step * self.FINE)
        parts = []
        for step in np.indices((2 * max_step + 1,) * 2).reshape(2, -1).T - max_step:
            if math.gcd(*step) != 1:
                continue
            by_lane = self._get_lane_weights(math.atan2(step[1], step[0]))
            count = 2 * int(np.abs(step).sum())
            mean = np.zeros(len(x))
            for fraction in (np.arange(count) + 0.5) / count:
                dx, dy = fraction * step + 0.5 + max_step
                mean += weight[x + int(dx), y + int(dy)] / count
                fine = x * self.FINE + int(dx * self.FINE), y * self.FINE + int(dy * self.FINE)
                mean += by_lane[lane_at[fine]] / count
            free = np.isfinite(mean)
            first = x[free] * self.shape[1] + y[free]
            costs = mean[free] * math.hypot(*step) * RESOLUTION
            parts.append((costs, first, first + step[0] * self.shape[1] + step[1]))
        costs, first, last = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((costs, (first, last)), shape=(self.fits.size,) * 2)

    def costs_from(self, cell):
        return dijkstra(self.matrix, indices=cell[0] * self.shape[1] + cell[1]).reshape(self.shape)

    def compute_cost(self, points):
        """Returns the cost of a polyline under the graph's weights."""
        line = shapely.segmentize(shapely.linestrings(points), RESOLUTION / 8)
        dense = shapely.get_coordinates(line)
        steps, middles = np.diff(dense, axis=0), (dense[1:] + dense[:-1]) / 2
        weights = self.weight[tuple((middles / RESOLUTION).astype(int).T)]
        angles = np.arctan2(steps[:, 1], steps[:, 0])
        for entry in self.lanes:
            weights += shapely.contains_xy(to_polygon(entry), *middles.T) * compute_lane_weight(
                entry, angles
            )
        return weights @ np.hypot(*steps.T)


def measure_conflict_lengths(grid_map, clearance, outbound, inbound, radius):
    """Returns the length of ``outbound`` over which a robot would hit one on ``inbound``: wherever
    two can pass, and only in passages of up to 4 m. Two can pass if each keeps 0.25 m from the
    walls. The endpoints, which both paths share, are excluded.
    """
    line, step = shapely.linestrings(outbound), grid_map.resolution
    arc_lengths = np.arange(1, line.length - 1, step)
    positions = shapely.line_interpolate_point(line, arc_lengths)
    meets = shapely.distance(positions, shapely.linestrings(inbound)) < 2 * radius
    if not meets.any():
        return np.zeros(2)
    conflict_positions = shapely.get_coordinates(positions[meets])
    tangents = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, arc_lengths[meets] + 1e-3))
        - conflict_positions
    )
    normals = (tangents / np.hypot(*tangents.T)[:, None]) @ [[0, 1], [-1, 0]]
    width = 2 * radius
    for side in (1, -1):
        shifts = side * np.arange(0, 4, step / 2)[:, None, None] * normals
        cells = grid_map.to_cells((conflict_positions + shifts).reshape(-1, 2)).T
        fits = ndimage.map_coordinates(clearance, cells, order=1) > radius
        width += step / 2 * fits.reshape(len(shifts), -1).cumprod(axis=0).sum(axis=0)
    can_pass = width >= 4 * radius + 2 * 0.25
    return step * np.array([can_pass.sum(), (can_pass & (width <= 4)).sum()])
