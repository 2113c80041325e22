"""--ground on synthetic scans with known ground truth."""

import itertools

import numpy as np
import pytest
from clouds import (
    convert_cloud,
    is_inside,
    sample_surface,
    sample_wall,
    sample_walls,
    tilt_points,
    write_pcd,
)
from command import CASES, HANGAR, run_expecting_error, run_json

ROOM = (0, 0, 12, 8)
SLICE = "--ground", "--slice", "0.1,1.5"
seeds = pytest.mark.parametrize("seed", range(4))


def slice_cloud(*parts, options=()):
    return convert_cloud(write_pcd(np.vstack(parts)), *SLICE, *options)


@pytest.mark.parametrize("degrees", [1, 5, 12])
@seeds
def test_tilted_room_is_free_except_walls_and_box(seed, degrees):
    rng = np.random.default_rng(seed)
    box = (5, 3, 6, 4)
    floor = sample_surface(
        rng, ROOM, lambda x, y: np.where(is_inside(x, y, box), 0.4, 0), noise=0.01
    )
    parts = (
        floor,
        sample_surface(rng, ROOM, 2.6),
        sample_walls(rng, ROOM, 0, 2.6),
        sample_walls(rng, box, 0, 0.4),
    )
    direction = rng.uniform(0, 2 * np.pi)
    cells = slice_cloud(tilt_points(np.vstack(parts), degrees, direction) + np.array([0, 0, -1.7]))
    corners = tilt_points(np.array([[1, 1, 0], [11, 7, 0], [5.5, 3.5, 0.4]]), degrees, direction)
    open_floor = is_inside(cells.x, cells.y, (*corners[0, :2], *corners[1, :2]))
    box_distance = np.hypot(cells.x - corners[2, 0], cells.y - corners[2, 1])
    assert (cells.values[open_floor & (box_distance > 1)] == 0).all()
    assert not cells.joins(corners[0, :2], corners[2, :2])


@pytest.mark.parametrize("slope", [0.05, 0.15, 0.3])
@seeds
def test_ramp_leads_onto_a_dock_whose_edge_is_an_obstacle(seed, slope):
    rng = np.random.default_rng(seed)

    def height(x, y):
        ramp = np.clip((x - 3) * slope, 0, 5 * slope)
        return np.where((y < 1.5) | (x > 8), ramp, 0)

    faces = sample_wall(rng, (8, 1.5), (8, 8), 0, 5 * slope)
    cells = slice_cloud(sample_surface(rng, ROOM, height), faces)
    for free in ((0, 0, 12, 1.3), (8.2, 0, 12, 8), (0, 1.8, 7.8, 8)):
        assert (cells.within(free, 0.1) == 0).all(), free
    edge = is_inside(cells.x, cells.y, (3.2 + 0.1 / slope, 1.3, 7.8, 1.7))
    assert ((cells.values == 1) & edge).any(axis=1)[edge.any(axis=1)].all()
    assert cells.joins((6, 6), (10, 6))


@pytest.mark.parametrize(
    ("height", "options", "is_passable"),
    [
        (0.04, (), True),
        (0.12, (), False),
        (0.18, (), False),
        (0.5, (), False),
        (0.04, ("--max-step", 0.02), False),
        (0.15, ("--max-step", 0.2), True),
    ],
)
@seeds
def test_kerb_above_max_step_is_obstacle(seed, height, options, is_passable):
    rng = np.random.default_rng(seed)
    skew, tilt = rng.uniform(-0.4, 0.4), rng.uniform(-0.04, 0.04)
    street = sample_surface(
        rng, ROOM, lambda x, y: height * (x - 6 > skew * (y - 4)) + tilt * x, noise=0.002
    )
    face = sample_wall(rng, (6 - 4 * skew, 0), (6 + 4 * skew, 8), 0, height)
    face[:, 2] += tilt * face[:, 0]
    # Every second scan has not seen the kerb's face, as from above.
    cells = slice_cloud(street, face[: len(face) * (seed % 2)], options=options)
    kerb_offset = cells.x - 6 - skew * (cells.y - 4)
    is_interior = is_inside(cells.x, cells.y, ROOM, 0.1)
    assert (cells.values[is_interior & (kerb_offset < -0.4)] == 0).all()
    if height < 0.3:
        assert (cells.values[is_interior & (kerb_offset > 0.4)] == 0).all()
        assert cells.joins((1, 4), (11, 4)) == is_passable
    else:
        assert (cells.values == 1)[is_interior & (abs(kerb_offset) < 0.4)].sum() >= 78


@pytest.mark.parametrize("density", [25, 60])
@seeds
def test_kerb_has_no_gap_in_sparse_scan(seed, density):
    rng = np.random.default_rng(seed)
    street = sample_surface(rng, ROOM, lambda x, y: 0.13 * (x + 0.3 * y > 7), density, noise=0.005)
    cells = slice_cloud(street)
    cells.values[np.isnan(cells.values)] = 1
    assert not cells.joins((1, 4), (11, 4))
    assert (cells.within((1, 1, 3.5, 7)) == 0).all()


STAIRWELL = (4, 3, 8, 4.4)


def compute_stair_height(x, y):
    return np.where(is_inside(x, y, STAIRWELL), -0.17 * np.ceil((x - 4) / 0.28), 0)


@seeds
def test_stair_well_is_closed_on_every_side(seed):
    rng = np.random.default_rng(seed)
    cells = slice_cloud(
        sample_surface(rng, ROOM, compute_stair_height),
        sample_walls(rng, ROOM, 0, 2.5),
        sample_surface(rng, ROOM, 2.5),
    )
    floor = is_inside(cells.x, cells.y, ROOM, 0.2) & ~is_inside(cells.x, cells.y, STAIRWELL, -0.35)
    assert (cells.values[floor] == 0).all()
    for side in ((3.7, 3.2, 4.3, 4.2), (7.7, 3.2, 8.3, 4.2)):
        band = is_inside(cells.x, cells.y, side)
        assert ((cells.values == 1) & band).any(axis=0)[band.any(axis=0)].all()
    for side in ((4.2, 2.7, 7.8, 3.3), (4.2, 4.1, 7.8, 4.7)):
        band = is_inside(cells.x, cells.y, side)
        assert ((cells.values == 1) & band).any(axis=1)[band.any(axis=1)].all()


def test_downsampled_stair_is_not_traversable():
    x, y = (axis.ravel() for axis in np.mgrid[0:12:0.2, 0:8:0.2])
    cells = slice_cloud(np.column_stack([x, y, compute_stair_height(x, y)]))
    for goal_x in (4.7, 6, 7.6):
        assert not cells.joins((1, 3.7), (goal_x, 3.7))
    assert cells.joins((1, 3.7), (11, 3.7))


@seeds
def test_hole_without_points_is_not_bridged(seed):
    rng = np.random.default_rng(seed)
    cells = slice_cloud(
        sample_surface(rng, ROOM, lambda x, y: np.where(is_inside(x, y, STAIRWELL), np.nan, 0))
    )
    assert np.isnan(cells.within(STAIRWELL, 0.2)).all()
    assert (cells.within((0, 0, 12, 2.9), 0.1) == 0).all()


@seeds
def test_table_top_and_ceiling_are_not_ground(seed):
    """The floor is unseen under the table, in its shadow, and under the far half of the ceiling."""
    rng = np.random.default_rng(seed)
    table, shadow = (2, 2, 4.5, 3.5), (1.8, 1.8, 5.5, 4.2)
    floor = sample_surface(
        rng, (0, 0, 7, 8), lambda x, y: np.where(is_inside(x, y, shadow), np.nan, 0)
    )
    parts = floor, sample_surface(rng, table, 0.75), sample_surface(rng, (0, 0, 20, 8), 2.5)
    cells = slice_cloud(*parts)
    assert (cells.within(table, 0.1) != 0).all()
    assert (cells.within(table, 0.1) == 1).mean() > 0.95
    assert np.isnan(cells.within((7.3, 0, 20, 8))).all()
    assert (cells.within((0, 4.5, 7, 8), 0.1) == 0).all()
    solid = convert_cloud("a.pcd", "--ground", resolution=0.2)
    between = (solid.z > 0.25) & (solid.z < 0.55) | (solid.z > 1) & (solid.z < 2.3)
    assert (solid.values[between] == 0).all()


@seeds
def test_reflections_below_floor_are_ignored(seed):
    rng = np.random.default_rng(seed)
    surfaces = sample_surface(rng, ROOM, 0), sample_walls(rng, ROOM, 0, 2.5)
    lamp = sample_surface(rng, (5, 3, 6.2, 4.2), -2.5, density=100)
    outliers = sample_surface(rng, ROOM, lambda x, _: -rng.uniform(0.3, 3, len(x)), density=1)
    assert (slice_cloud(*surfaces, lamp, outliers).within(ROOM, 0.2) == 0).all()


@pytest.mark.parametrize("degrees", [0, 4])
def test_gaps_between_a_lidars_rings_are_bridged(degrees):
    """Beams 2 degrees apart, from 1 m up. The last two rings are 2.4 and 5.6 m from the next."""
    turn = np.radians(np.arange(0, 360, 0.2))
    radii = 1 / np.tan(np.radians([15, 13, 11, 9, 7, 5, 3]))
    rings = np.vstack([np.c_[r * np.cos(turn), r * np.sin(turn), 0 * turn] for r in radii])
    cells = slice_cloud(tilt_points(rings, degrees, 1))
    radius = np.hypot(cells.x, cells.y)
    assert (cells.values[(radius > radii[0] + 0.2) & (radius < radii[5] - 0.2)] == 0).all()
    assert np.isnan(cells.values[(radius < 2.5) | (abs(radius - 15) < 2)]).all()
    assert not (cells.values == 1).any()


def test_sloped_corridor_is_free():
    query = "--start", "1,1.2", "--goal", "11,1.2", "--robot-radius", 0.22, "--planner", "pilot"
    result = run_json(
        "plan", CASES / "slice-sloped-floor/cloud.pcd", "--resolution", 0.1, *SLICE, *query
    )
    assert result["length"] == pytest.approx(10, abs=0.05)


def test_outside_a_building_is_unknown_so_no_path_leaves_by_a_window():
    file = CASES / "slice-outside-is-free/cloud.pcd"
    assert np.isnan(convert_cloud(file, *SLICE).within((2.5, 2.5, 9, 9))).all()
    query = "--start", "8,1", "--goal", "1,8", "--robot-radius", 0.22, "--planner", "pilot"
    path = np.array(run_json("plan", file, "--resolution", 0.1, *SLICE, *query)["path"])
    assert (path.min(axis=1) < 2).all()


def compute_min_altitude(path, height):
    points = np.vstack([np.linspace(a, b, 20) for a, b in itertools.pairwise(path)])
    return (points[:, 2] - height(points[:, 0], points[:, 1])).min()


def test_drone_flies_over_a_hill():
    query = "--planner", "pilot", "--robot-radius", 0.3, "--start", "4,10,3", "--goal", "56,10,3"
    file = CASES / "cloud-under-ground/cloud.pcd"
    path = run_json("plan", file, "--resolution", 1, "--ground", *query)["path"]
    assert compute_min_altitude(path, lambda x, _: 12 * np.exp(-(((x - 30) / 10) ** 2))) > 0.3


@seeds
def test_fills_below_terrain_but_not_below_objects(seed):
    rng = np.random.default_rng(seed)
    shift = rng.uniform(0, 6, 2)
    house = (40, 30, 58, 44)

    def terrain(x, y):
        return 0.2 * x + 4 * np.sin(x / 14 + shift[0]) * np.cos(y / 17 + shift[1])

    def observed_height(x, y):
        canopy = (rng.random(len(x)) < 0.2) * rng.uniform(2, 12, len(x))
        return np.where(is_inside(x, y, house), 24, terrain(x, y) + canopy)

    cloud = write_pcd(sample_surface(rng, (0, 0, 100, 80), observed_height, density=1, noise=0.03))
    cells = convert_cloud(cloud, "--ground", resolution=1)
    above = cells.z - terrain(cells.x, cells.y)
    under_roof = is_inside(cells.x, cells.y, house, -1)
    assert (cells.values[(above < -0.2) & ~under_roof] == 1).all()
    assert (cells.values[(above < -1.5) & under_roof] == 1).all()
    assert (
        cells.values[is_inside(cells.x, cells.y, house, 1) & (abs(cells.z - 21) < 2)] == 0
    ).all()
    assert (cells.values[(above > 1.5) & (above < 2)] == 0).mean() > 0.95


def test_plateau_above_cliff_is_ground():
    def height(x, y):
        return 8.5 * (y > 30 + 20 * np.sin(x / 3))

    cloud = write_pcd(sample_surface(np.random.default_rng(0), (0, 0, 80, 80), height, density=2))
    cells = convert_cloud(cloud, "--ground", resolution=1)
    assert (cells.values[(cells.y > 55) & (cells.z < 8)] == 1).all()
    assert (cells.values[(cells.y < 6) & (cells.z > 2)] == 0).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([HANGAR, "--ground"], "only the ground of a point cloud"),
        (["a.pcd", "--ground"], "no ground was found"),
        (["a.pcd", "--max-step", 0.1], "--max-step needs --ground and --slice"),
        (["a.pcd", *SLICE, "--max-step", 0], "is 0, but must be finite and > 0"),
        (["a.pcd", *SLICE, "--cells"], "in metres"),
    ],
)
def test_invalid_options_are_rejected(arguments, cause):
    write_pcd(sample_wall(np.random.default_rng(0), (0, 0), (5, 0), 0, 2))
    assert cause in run_expecting_error("info", *arguments)
