"""Maps from points, and saving them."""

import numpy as np
import pytest
from command import HANGAR, OFFICE, write

import clearway


@pytest.mark.parametrize("min_points", [1, 2, 3])
def test_a_map_from_points(min_points):
    points = np.random.default_rng(1).uniform(-1, 1, (900, 3))
    cells, counts = np.unique(np.floor(points / 0.25), axis=0, return_counts=True)
    grid_map = clearway.Map.from_points(points, 0.25, min_points=min_points, robot_radius=0.1)
    centres = grid_map.to_world(np.argwhere(grid_map.blocked))
    np.testing.assert_array_equal(np.floor(centres / 0.25), cells[counts >= min_points])
    assert grid_map.info["rules"]["robot_radius"] == 0.1


def test_outlier_error_suggests_crop_keyword():
    points = [*np.random.default_rng(1).uniform(-1, 1, (50, 3)), (1e7, 0, 0)]
    with pytest.raises(clearway.Error, match=r"point 51 .* crop=\("):
        clearway.Map.from_points(points, 0.25)
    flat = clearway.Map.from_points(points, 0.25, crop=[(-1, -1, -1), (1, 1, 1)], slice=(0, 1))
    assert flat.shape == (8, 8)


@pytest.mark.parametrize(("source", "name"), [(OFFICE, "a.yaml"), (HANGAR, "a.bt")])
def test_saved_map_round_trips(source, name):
    grid_map = clearway.load_map(source)
    zone = np.zeros(grid_map.shape, bool)
    zone[30:34, 40:50] = True
    grid_map.with_masks(keepout=zone).save(name)
    expected = np.where(zone, 1, grid_map.occupancy)
    np.testing.assert_array_equal(clearway.load_map(name).occupancy, expected)


def test_save_keeps_an_image_that_was_not_named():
    image = write("site.pgm", "mine")
    with pytest.raises(clearway.Error, match=r"would replace site\.pgm"):
        clearway.load_map(OFFICE).save("site.yaml")
    assert list(image.parent.iterdir()) == [image]
    assert image.read_text() == "mine"


def test_octomap_off_the_lattice_covers_its_obstacles():
    cells = np.zeros((5, 2, 2))
    cells[2] = 1
    with pytest.warns(clearway.MapWarning, match="obstacles grow"):
        clearway.Map(cells, resolution=1, origin=(0.25, 0, 0)).save("a.bt")
    saved = clearway.load_map("a.bt")
    assert saved.to_world(np.argwhere(saved.blocked[:, :1, :1]))[:, 0].tolist() == [2.5, 3.5]


def test_octomap_out_of_range_is_an_error():
    with pytest.raises(clearway.Error, match="at most 32768 m"):
        clearway.Map(np.zeros((2, 2, 2)), resolution=1, origin=(4e4, 0, 0)).save("a.bt")
