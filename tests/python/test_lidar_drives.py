"""The navigator in closed loop, on physics and geometry that are not the library's."""

import math

import numpy as np
import pytest
from closed_loop import Axis, KinematicBase
from command import CASES
from lidar_loop import Scene, run_navigation
from mujoco_bases import SkidSteerBase

import clearway

ROUND = {"robot_radius": 0.25, "max_speed": 1.5, "max_acceleration": 1, "max_turn_rate": 1.5}


def make_clutter(seed):
    """Returns a corridor of 4.5 x 14 m whose middle has 14 random blocks of 0.3 m."""
    cells = np.zeros((90, 280), bool)
    cells[:3] = cells[-3:] = cells[:, :3] = True
    for x, y in np.random.default_rng(seed).integers((0, 100), (84, 190), (14, 2)):
        cells[x : x + 6, y : y + 6] = True
    return clearway.Map(cells, resolution=0.05, origin=(0, 0), border="open")


@pytest.mark.parametrize("seed", range(2))
def test_skid_steer_base_crosses_unknown_clutter(seed):
    robot = dict(SkidSteerBase.robot, max_speed=2, max_acceleration=2, max_turn_rate=2)
    outcome = run_navigation(
        Scene(make_clutter(seed), (2.25, 13), tolerance=1),
        SkidSteerBase((2.25, 3, 1.57)),
        robot | {"occlusion_speed": 0},
        lidar={"field_of_view": math.radians(270)},
    )
    assert outcome.arrived
    assert not outcome.hit_wall
    assert outcome.duration < 10


@pytest.mark.parametrize("error_seed", [None, 1])
def test_lagging_base_avoids_crossing_legs(error_seed):
    world = clearway.Map(
        np.zeros((240, 160), bool), resolution=0.05, origin=(0, 0), border="blocked"
    )
    # Each would meet a robot that drove straight on.
    tracks = np.array([(-1, 1, 5, 0.5), (7.5, 1, 5, 7.2), (0, 2, 11.5, 4.1), (10, 2, 1.5, 4.1)])
    base = KinematicBase((1, 4, 0), Axis(delay=0.1, lag=0.1), Axis(delay=0.2, gain=0.8))
    outcome = run_navigation(Scene(world, (11, 4), tracks), base, ROUND, error_seed=error_seed)
    assert outcome.arrived
    assert not outcome.hit_mover


def drive_past_side_aisle(step_out_time=None, **options):
    world = clearway.load_map(CASES / "blind-corner/map.yaml")
    scene = Scene(world, (11, 0.8))
    if step_out_time is not None:
        # The pedestrian walks 2.4 m at 1.6 m/s, stands in the corridor, and returns.
        rows = [(-9, 3.2), (0, 3.2), (1.5, 0.8), (4, 0.8), (6, 3.2)]
        scene.tracks = np.array([(step_out_time + time, 1, 6.4, y) for time, y in rows])
    return run_navigation(scene, KinematicBase((1, 0.8, 0)), ROUND | options, world)


@pytest.mark.slow
def test_robot_never_drives_into_emerging_pedestrian():
    times = np.arange(1.5, 5.5, 0.4)
    assert not any(drive_past_side_aisle(time).drove_into_mover for time in times)
    assert any(drive_past_side_aisle(time, occlusion_speed=0).drove_into_mover for time in times)


def test_blind_corner_costs_little_time():
    fastest = drive_past_side_aisle(occlusion_speed=0).duration
    assert fastest < drive_past_side_aisle().duration <= 1.4 * fastest


def test_controller_with_only_a_map_slows_for_blind_corner():
    case = CASES / "blind-corner"
    world = clearway.load_map(case / "map.yaml", **ROUND)
    query = world, (1, 0.8), (11, 0.8)
    assert not clearway.drive(*query, moving=case / "people.csv", occlusion_speed=0)
    trajectory = clearway.drive(*query, moving=case / "people.csv").trajectory
    is_near = np.hypot(trajectory[:, 1] - 6.4, trajectory[:, 2] - 0.8) < 0.5
    assert not np.any(is_near & (trajectory[:, 0] > 4.5) & (trajectory[:, 0] < 30))
