"""Keep-out zones and soft costs, from files and arrays."""

import pickle

import numpy as np
import pytest
import shapely
from command import ROBOTS, run, run_expecting_error, run_json, write_raw_map

import clearway

pytestmark = pytest.mark.filterwarnings("ignore:.*(no blocked cell|soft cost|yaw).*")


def make_squares(shape, resolution, origin):
    """Each cell of a grid as a polygon in the world."""
    x, y = np.indices(shape) * resolution
    cos, sin = np.cos(origin[2]), np.sin(origin[2])
    turn = np.array([[cos, sin], [-sin, cos]])
    boxes = shapely.box(x, y, x + resolution, y + resolution)
    return shapely.transform(boxes, lambda points: points @ turn + origin[:2])


@pytest.mark.parametrize(
    ("resolution", "origin"),
    [
        (0.1, (0, 0, 0)),
        (0.1, (-0.5, 0.3, 0)),
        (0.25, (0.33, -0.21, 0)),
        (0.03, (1.017, 0.504, 0)),
        (1, (0, 0, 0)),
    ],
)
def test_mask_is_located_by_its_origin(resolution, origin):
    values = np.random.default_rng(1).choice([0, 0, 0, 0, 7, 99, 100, 255], (21, 17))
    mask = write_raw_map("mask", values, resolution, origin)
    grid_map = clearway.load_map(write_raw_map("map", np.zeros((30, 20))), keepout=mask)
    cells, mask_cells = (
        make_squares((30, 20), 0.1, (0, 0, 0)),
        make_squares(values.shape, resolution, origin),
    )
    zones = shapely.union_all(mask_cells[values == 100])
    assert np.array_equal(grid_map.keepout, shapely.area(shapely.intersection(cells, zones)) > 1e-9)
    for value in (7, 99):
        at_centres = shapely.contains(
            shapely.union_all(mask_cells[values == value]), shapely.centroid(cells)
        )
        assert np.array_equal(grid_map.costs == value / 100, at_centres)
    assert set(np.unique(grid_map.costs)) <= {0, 0.07, 0.99}
    assert grid_map.costs.any()


def test_rotated_mask_covers_its_cells():
    values = np.pad(np.full((5, 3), 100), 4)
    mask = write_raw_map("mask", values, 0.1, (1.2, 0.1, 0.7))
    grid_map = clearway.load_map(write_raw_map("map", np.zeros((30, 20))), keepout=mask)
    zone = shapely.union_all(make_squares(values.shape, 0.1, (1.2, 0.1, 0.7))[values == 100])
    cells = make_squares((30, 20), 0.1, (0, 0, 0))
    assert grid_map.keepout[shapely.intersects(cells, zone.buffer(-1e-3))].all()
    assert shapely.distance(cells[grid_map.keepout], zone).max() < 0.1


def test_masks_and_map_costs_merge_by_maximum():
    base_file = write_raw_map("map", [[10, 60], [0, 100]])
    first, second = write_raw_map("a", [[30, 30], [0, 0]]), write_raw_map("b", [[20, 0], [100, 0]])
    grid_map = clearway.load_map(base_file, costs=[first, second], cells=True)
    assert grid_map.costs.tolist() == [[0.3, 0.6], [0, 0]]
    assert grid_map.keepout.tolist() == [[False, False], [True, False]]


def test_a_flat_mask_applies_at_every_height():
    grid_map = clearway.Map(
        np.zeros((4, 4, 3)), resolution=0.1, keepout=write_raw_map("zone", [[100]])
    )
    assert np.argwhere(grid_map.keepout).tolist() == [[0, 0, 0], [0, 0, 1], [0, 0, 2]]


def test_arrays_and_files_give_the_commands_path():
    values = np.zeros((80, 60), np.uint8)
    values[30:40, :35], values[50:60, 20:] = 100, 50
    world, mask = write_raw_map("map", np.zeros((80, 60))), write_raw_map("mask", values)
    np.save("costs.npy", np.where(values == 100, np.inf, values / 100))
    np.save("zones.npy", values == 100)
    robot = ROBOTS / "round.yaml"
    query = ["plan", world, "--start=1,1", "--goal=7,5", "--robot", robot]
    expected = run_json(*query, "--keepout", mask)
    assert (
        run_json(*query, "--costs", "costs.npy", "--keepout", "zones.npy")["path"]
        == expected["path"]
    )
    arrays = {"keepout": values == 100, "costs": np.where(values < 100, values / 100, np.nan)}
    for result in (
        clearway.plan(world, (1, 1), (7, 5), robot=robot, costs=mask),
        clearway.plan(np.zeros((80, 60)), (1, 1), (7, 5), resolution=0.1, robot=robot, **arrays),
        clearway.plan(clearway.load_map(world), (1, 1), (7, 5), robot=robot, **arrays),
    ):
        assert (result.planner, result.cost) == ("pilot", expected["cost"])
        assert result.poses.tolist() == expected["poses"]


def test_updating_costs_equals_a_new_map():
    grid, costs = np.zeros((60, 40)), np.zeros((60, 40))
    costs[25:35, 10:30] = 0.8
    before = clearway.Map(grid)
    after = before.updated(np.argwhere(costs), costs=0.8)
    assert not after.blocked.any()
    assert not before.costs.any()
    path = clearway.plan(after, (5, 19), (55, 19)).path
    assert np.array_equal(path, clearway.plan(grid, (5, 19), (55, 19), costs=costs).path)
    assert len(path) > 2


def test_layers_survive_pickling():
    values = np.zeros((40, 30), np.uint8)
    values[18:22] = 13
    grid_map = clearway.load_map(
        write_raw_map("map", values),
        keepout=np.eye(40, 30) * (np.arange(30) < 9),
        robot=ROBOTS / "cautious.yaml",
    )
    copy = pickle.loads(pickle.dumps(grid_map))
    assert (copy.info, copy.default_planner) == (grid_map.info, "pilot")
    result, replanned = (clearway.plan(one_map, (1, 2), (3, 1)) for one_map in (grid_map, copy))
    assert result.soft_cost > 0
    assert np.array_equal(pickle.loads(pickle.dumps(replanned)).poses, result.poses)
    assert clearway.score(copy, result.path).cost == result.cost
    assert clearway.plan(copy, (1, 2), (3, 1), "pareto").status == "no_path"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"costs": np.full((8, 6), 50)}, "divide a mask's values by 100"),
        ({"costs": np.zeros((6, 8))}, "the map's shape"),
        ({"keepout": np.ones((3, 3))}, "the map's shape"),
        ({"keepout": ["a.yaml", np.ones(3)]}, "files or one array"),
        ({"robot": ROBOTS / "round.yaml"}, "needs a resolution"),
    ],
)
def test_bad_layers_are_named(options, cause):
    with pytest.raises(clearway.Error, match=cause):
        clearway.Map(np.zeros((8, 6)), **options)


def test_implausible_masks_are_reported():
    query = ["plan", write_raw_map("map", np.zeros((30, 20))), "--start=1,1", "--goal=2,1"]
    far = write_raw_map("far", [[100]], origin=(50, 50, 0))
    assert "far.yaml: the mask (x 50 to 50.1" in run_expecting_error(*query, "--keepout", far)
    assert "marks no cell" in run(*query, "--keepout", write_raw_map("blank", [[0]])).stderr
    assert "must have the same size" in run_expecting_error(*query, "--keepout", "far.pgm")
