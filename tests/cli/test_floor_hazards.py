"""Pits, drops and gaps in a cloud are obstacles with and without --ground."""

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
from command import CASES, run_expecting_error, run_json

SLICE = "--slice", "0.1,1"
with_and_without_ground = pytest.mark.parametrize("ground", [(), ("--ground",)], ids=str)


def sample_interior(bounds, height, *parts):
    rng = np.random.default_rng(0)
    return np.vstack(
        [sample_surface(rng, bounds, height, 600), sample_walls(rng, bounds, 0, 2, 200), *parts]
    )


def is_reachable(cells, start, goal):
    """Under the default rule, where unknown cells are blocked."""
    cells.values[np.isnan(cells.values)] = 1
    return cells.joins(start, goal)


@with_and_without_ground
def test_plan_avoids_pit(ground):
    case = CASES / "cloud-pit"
    points = np.frombuffer((case / "room.pcd").read_bytes().split(b"binary\n")[1], "<f4")
    pit = points.reshape(-1, 3)[points[2::3] < -0.4, :2]
    query = "--robot", case / "robot.yaml", "--start", "1,2", "--goal", "5,2"
    path = run_json("plan", case / "room.pcd", "--resolution", 0.1, *SLICE, *ground, *query)["path"]
    samples = np.vstack([np.linspace(a, b, 10) for a, b in itertools.pairwise(path)])
    assert np.linalg.norm(samples[:, None] - pit, axis=2).min() > 0.25


@pytest.mark.parametrize(
    ("bounds", "pit", "depth"),
    [
        ((0, 0, 2.5, 2.5), (0.9, 0.9, 1.7, 1.7), 0.5),
        ((0, 0, 4, 3), (1, 0.9, 3, 2.1), 0.15),
        ((0, 0, 6, 4), (1, 1, 5, 3), 0.4),
        ((0, 0, 6, 4), (2, 1, 4, 3), 3),
        ((0, 0, 6, 4), (2, 1.5, 4.5, 5), 1),
        ((0, 0, 6, 4), (3.5, -1, 7, 5), 1.2),
        pytest.param((0, 0, 20, 12), (9, 5, 9.6, 5.6), 0.5, marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("has_sides", [False, pytest.param(True, marks=pytest.mark.slow)])
@with_and_without_ground
def test_pit_is_enclosed_and_floor_is_free(bounds, pit, depth, has_sides, ground):
    sides = sample_walls(np.random.default_rng(1), pit, -depth, 0)
    sides = sides[is_inside(*sides.T[:2], bounds) & has_sides]
    file = write_pcd(sample_interior(bounds, lambda x, y: -depth * is_inside(x, y, pit), sides))
    cells = convert_cloud(file, *SLICE, *ground)
    is_floor = is_inside(cells.x, cells.y, bounds, 0.2) & ~is_inside(cells.x, cells.y, pit, -0.25)
    assert (cells.values[is_floor] == 0).all()
    assert not is_reachable(cells, (0.4, 0.4), np.reshape(pit, (2, 2)).mean(axis=0))


def test_walkway_around_larger_pit_is_ground():
    bounds, pit = (0, 0, 10, 8), (1, 1, 9, 7)
    file = write_pcd(sample_interior(bounds, lambda x, y: -1.5 * is_inside(x, y, pit)))
    cells = convert_cloud(file, *SLICE, "--ground")
    assert is_reachable(cells, (0.5, 0.5), (9.5, 7.5))
    assert not is_reachable(cells, (0.5, 0.5), (5, 4))
    assert "--ground" in run_expecting_error("info", file, *SLICE)


@pytest.mark.parametrize(
    "height",
    [
        lambda x, y: -0.17 * np.clip(np.ceil((x - 5) / 0.28), 0, 6),
        lambda x, y: -0.5 * (abs(x - 5.1) < 0.1),
        lambda x, y: np.where(abs(x - 5.5) < 0.5, np.nan, 0),
    ],
    ids=["stairs down", "trench", "no returns"],
)
@with_and_without_ground
def test_drop_across_a_corridor_blocks_it(height, ground):
    cells = convert_cloud(write_pcd(sample_interior((0, 0, 8, 3), height)), *SLICE, *ground)
    assert is_reachable(cells, (1, 1.5), (4.5, 1.5))
    assert not is_reachable(cells, (1, 1.5), (7.5, 1.5))


@with_and_without_ground
def test_box_below_the_slice_on_a_tilted_floor_is_occupied(ground):
    box = (8, 1, 8.4, 1.4)
    sides = sample_walls(np.random.default_rng(1), box, 0, 0.3)
    points = sample_interior((0, 0, 10, 3), lambda x, y: 0.3 * is_inside(x, y, box), sides)
    points = tilt_points(points, 2.5, 0)
    assert points[is_inside(*points.T[:2], box), 2].max() < 0
    cells = convert_cloud(write_pcd(points), *SLICE, *ground)
    assert (cells.within(box, 0.1) == 1).all()
    assert is_reachable(cells, (1, 1.5), (9.5, 1.5))


def test_bed_in_a_corner_is_not_ground():
    bed = (-1, -1, 2, 2)
    cells = convert_cloud(
        write_pcd(sample_interior((0, 0, 4, 4), lambda x, y: 0.5 * is_inside(x, y, bed))),
        *SLICE,
        "--ground",
    )
    assert (cells.within((0.2, 0.2, 1.8, 1.8)) != 0).all()


@pytest.mark.parametrize(("top", "height"), [((0, 0, 8, 6), 2), ((2, 2, 5, 4), 0.75)])
def test_ceiling_or_table_is_no_floor_in_a_cloud_without_one(top, height):
    rng = np.random.default_rng(0)
    file = write_pcd(
        np.vstack(
            [sample_walls(rng, (0, 0, 8, 6), 0.05, 2, 900), sample_surface(rng, top, height, 900)]
        )
    )
    assert (convert_cloud(file, *SLICE).within((0.2, 0.2, 1.8, 5.8)) == 0).all()
    cells = convert_cloud(file)
    assert (
        cells.values[is_inside(cells.x, cells.y, top, 0.3) & (cells.z < height - 0.2)] == 0
    ).all()


def test_slice_in_cells_has_the_same_pit():
    command = "info", CASES / "cloud-pit/room.pcd", "--resolution", 0.1
    bottom = run_json(*command)["origin"][2]
    layers = np.round((np.array([0.15, 0.95]) - bottom) / 0.1 - 0.5)
    in_cells = run_json(*command, "--cells", "--slice", f"{layers[0]},{layers[1]}")
    assert in_cells["occupied"] == run_json(*command, *SLICE)["occupied"]


def test_flight_stays_above_a_hill_without_ground():
    query = "--planner", "pilot", "--robot-radius", 0.3, "--start", "4,10,3", "--goal", "56,10,3"
    path = run_json("plan", CASES / "cloud-under-ground/cloud.pcd", "--resolution", 1, *query)[
        "path"
    ]
    x, _, z = np.vstack([np.linspace(a, b, 20) for a, b in itertools.pairwise(path)]).T
    assert (z - 12 * np.exp(-(((x - 30) / 10) ** 2))).min() > 0.3


@pytest.mark.parametrize("spacing", [0.12, 0.2, 0.45])
@pytest.mark.parametrize("dims", [2, 3])
def test_gaps_in_a_sparse_wall_are_filled(spacing, dims):
    wall_y, wall_z = (axis.ravel() for axis in np.mgrid[0:9:spacing, 0:4:spacing])
    file = write_pcd([*np.c_[wall_y * 0.2 + 1, wall_y, wall_z], (-2, 5, 3), (10, 5, 3)])
    options = ("--slice", "0.1,1.5") if dims == 2 else ()
    ends = [",".join(map(str, end[:dims])) for end in ((0, 5, 1), (5, 5, 1))]
    query = f"--start={ends[0]}", f"--goal={ends[1]}", "--resolution", 0.1 if dims == 3 else 0.05
    assert run_json("plan", file, *options, *query, code=1)["status"] == "no_path"


def test_door_in_a_dense_wall_stays_open_beside_a_sparse_one():
    rng = np.random.default_rng(0)
    dense = [sample_wall(rng, (0, low), (0, high), 0, 2) for low, high in ((0, 4), (4.8, 9))]
    sparse = [(5, y, z) for y in np.arange(0, 30, 0.45) for z in (0.3, 0.6, 0.9)]
    cells = convert_cloud(write_pcd(np.vstack([*dense, sparse, (-2, 0, 3), (7, 0, 3)])), *SLICE)
    assert (cells.within((-0.1, 4, 0.2, 4.8)) == 0).all()
    assert not cells.joins((1, 4), (6, 4))


@pytest.mark.parametrize(("depth", "is_passable"), [(1, True), (2, False), (5, False)])
def test_octomap_slice_shows_a_drop(depth, is_passable):
    """`depth` is in layers of 0.1 m. Below the floor, space is unknown."""
    voxels = np.zeros((40, 20, 20))
    for columns, floor in ((voxels[:20], 5), (voxels[20:], 5 - depth)):
        columns[:, :, :floor], columns[:, :, floor] = np.nan, 1
    np.save("a.npy", voxels)
    run_json("convert", "a.npy", "a.bt", "--resolution", 0.1)
    cells = convert_cloud("a.bt", "--slice", "0.7,1.5")
    assert (cells.values[:20] == 0).all()
    assert is_reachable(cells, (1, 1), (3, 1)) == is_passable
