"""LaserScan, ScanTracker, OccupancyMapper and Navigator, as Python exposes them."""

import array
import dataclasses
import math
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from closed_loop import PERIOD, KinematicBase

import clearway

LIMITS = {"max_speed": 1, "max_acceleration": 1, "max_turn_rate": 1.5}
START = (1.0, 3.0, 0.0)
# It walks along y at 1 m/s.
PEDESTRIAN = {"time": [0, 4], "id": ["a", "a"], "x": [3, 3], "y": [1, 5]}


@pytest.fixture(scope="module")
def ground_truth():
    """8 x 6 m, with a box from (4, 2.5) to (4.5, 3.5). It has no robot."""
    grid = np.pad(np.zeros((156, 116)), 2, constant_values=1)
    grid[80:90, 50:70] = 1
    return clearway.Map(grid, resolution=0.05)


def get_occupancy(grid_map, position):
    return grid_map.occupancy[tuple(np.round(grid_map.to_cells(position)).astype(int))]


def drive_to_goal(navigator, ground_truth):
    base = KinematicBase(START)
    poses = []
    for step in range(600):
        if step % 2 == 0:
            navigator.add_scan(clearway.simulate_scan(ground_truth, base.pose, step * PERIOD))
        control = navigator.update(step * PERIOD, base.pose, base.velocity)
        if control.status == "arrived":
            return np.array(poses)
        base.step(control.forward, control.turn)
        poses.append(base.pose)
    raise AssertionError(f"the status is {control.status}: {control.message}")


def compute_box_distances(poses):
    return np.hypot(*np.maximum(np.abs(poses[:, :2] - (4.25, 3)) - (0.25, 0.5), 0).T)


def track_pedestrian(ground_truth, duration):
    tracker, mapper = clearway.ScanTracker(), clearway.OccupancyMapper()
    for time in np.linspace(0, duration, round(10 * duration) + 1):
        scan = clearway.simulate_scan(ground_truth, START, time, moving=PEDESTRIAN)
        motion = tracker.add_scan(scan)
        mapper.add_scan(scan, motion)
    return tracker, mapper, scan, motion


def test_simulated_scan_has_exact_ranges(ground_truth):
    scan = clearway.simulate_scan(
        ground_truth, START, beam_count=91, field_of_view=math.pi, range_max=3.5
    )
    angles = scan.angle_min + scan.angle_increment * np.arange(91)
    assert angles[45] == pytest.approx(0)
    assert scan.ranges[45] == pytest.approx(3)
    assert scan.ranges[0] == pytest.approx(2.9 / -math.sin(angles[0]))
    assert scan.ranges[30] == math.inf


def test_returns_omit_invalid_ranges_and_follow_the_sensor_pose():
    scan = clearway.LaserScan(
        time=0,
        sensor_pose=(1, 2, math.pi / 2),
        angle_min=0,
        angle_increment=math.pi / 4,
        range_max=5,
        ranges=[2, math.nan, 3, math.inf, 0, 5],
    )
    assert scan.returns == pytest.approx(np.array([(1, 4), (-2, 2)]))
    assert pickle.loads(pickle.dumps(scan)).returns == pytest.approx(scan.returns)


@pytest.mark.parametrize(
    "convert", [list, tuple, np.float64, np.float16, lambda ranges: array.array("f", ranges)]
)
def test_ranges_may_be_any_array_like(ground_truth, convert):
    scan = clearway.simulate_scan(ground_truth, START)
    converted = dataclasses.replace(scan, ranges=convert(scan.ranges))
    assert converted.returns == pytest.approx(scan.returns, abs=0.005)


@pytest.mark.parametrize(
    "stamp", [SimpleNamespace(sec=7, nanosec=5e8), SimpleNamespace(to_sec=lambda: 7.5)]
)
def test_from_ros_applies_mount_and_turn_rate(stamp):
    message = SimpleNamespace(
        header=SimpleNamespace(stamp=stamp, frame_id="front"),
        angle_min=-1.0,
        angle_increment=0.5,
        time_increment=0.01,
        range_min=0.1,
        range_max=8.0,
        ranges=[1.0] * 5,
    )
    scan = clearway.LaserScan.from_ros(message, (0, 0, 0), upside_down=True, turn_rate=2)
    assert (scan.time, scan.sensor, scan.range_min) == (7.5, "front", 0.1)
    assert (scan.angle_min, scan.angle_increment) == pytest.approx((1, -0.48))


def test_tracker_finds_pedestrian_and_mapper_omits_it(ground_truth):
    tracker, mapper, scan, motion = track_pedestrian(ground_truth, 1.5)
    ((_, x, y, vx, vy, _, position_error, velocity_error),) = tracker.tracks_at(1.5)
    assert (x, y) == pytest.approx((3, 2.5), abs=0.2)
    assert (vx, vy) == pytest.approx((0, 1), abs=0.35)
    assert min(position_error, velocity_error) > 0
    is_on_pedestrian = np.hypot(*(scan.returns - (3, 2.5)).T) < 0.5
    assert np.array_equal(motion.is_moving, is_on_pedestrian)
    occupied = mapper.map.to_world(np.argwhere(mapper.map.occupancy == 1))
    assert not np.any(np.all(np.abs(occupied - (3, 2.2)) < (0.5, 0.7), axis=1))
    assert get_occupancy(mapper.map, (4.02, 3.4)) == 1
    assert get_occupancy(mapper.map, (2, 4)) == 0
    assert np.isnan(get_occupancy(mapper.map, (6, 3)))


def test_tracker_fuses_detections():
    tracker = clearway.ScanTracker()
    for step in range(10):
        tracker.add_detections(0.1 * step, [(0.1 * step, 2)])
    assert tracker.tracks_at(1)[0, 1:5] == pytest.approx((1, 2, 1, 0), abs=0.1)


def test_controller_takes_tracker_or_its_rows(ground_truth):
    tracker, *_ = track_pedestrian(ground_truth, 1.5)
    robot_map, rows = ground_truth.with_rules(robot_radius=0.2), tracker.tracks_at(1.5)
    for tracks in (tracker, rows):
        controller = clearway.Controller(**LIMITS)
        controller.set_path([START[:2], (3.5, 3)])
        control = controller.update(robot_map, 1.5, START, tracks=tracks)
        assert control.tracks == pytest.approx(rows[:, :6])
    with pytest.raises(clearway.Error, match="tracks has 6 columns"):
        controller.update(robot_map, 1.5, START, tracks=control.tracks)


def test_mapper_keeps_prior_map_and_takes_resolution(ground_truth):
    scan = clearway.simulate_scan(ground_truth, START)
    mappers = [clearway.OccupancyMapper(np.zeros(ground_truth.shape), resolution=0.05)]
    mappers.append(clearway.OccupancyMapper(resolution=0.1))
    for mapper in mappers:
        mapper.add_scan(scan)
        assert get_occupancy(mapper.map, (4.02, 3.02)) == 1
    assert (mappers[0].map.shape, mappers[1].map.resolution) == (ground_truth.shape, 0.1)


def test_navigator_without_map_reaches_goal_pose(ground_truth):
    navigator = clearway.Navigator(None, footprint=(0.5, 0.43), max_turn_acceleration=4, **LIMITS)
    assert navigator.route.shape == (0, 4)
    navigator.set_goal((6.5, 3, 1))
    poses = drive_to_goal(navigator, ground_truth)
    assert poses[-1] == pytest.approx((6.5, 3, 1), abs=0.06)
    assert compute_box_distances(poses).min() > 0.43 / 2
    assert navigator.route[-1, :2] == pytest.approx((6.5, 3), abs=0.05)
    assert navigator.plan_count > 0
    assert get_occupancy(pickle.loads(pickle.dumps(navigator.map)), (4.02, 3.02)) == 1


def test_robot_keywords_apply_to_prior_map_without_robot(ground_truth):
    navigator = clearway.Navigator(ground_truth, robot_radius=0.7, clearance=0.7, **LIMITS)
    navigator.set_goal((6.5, 3), via=[(4.25, 4.7)])
    poses = drive_to_goal(navigator, ground_truth)
    assert compute_box_distances(poses).min() > 0.7
    assert poses[:, 1].max() > 4.4
    assert navigator.map.shape == ground_truth.shape


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ranges": []}, "ranges has 0 values"),
        ({"ranges": np.ones((2, 360))}, r"ranges has the shape \(2, 360\)"),
        ({"ranges": ["near", "far"]}, "ranges must be an array of numbers"),
        ({"sensor_pose": (1, 3)}, "sensor_pose must be x, y and yaw"),
        ({"sensor_pose": (1, math.nan, 0)}, "sensor_pose is nan"),
        ({"angle_increment": 0.5}, "angle_increment is 0.5"),
        ({"range_max": None}, "range_max=None"),
    ],
)
def test_malformed_scan_raises_and_brakes_until_valid_one(ground_truth, fields, message):
    navigator = clearway.Navigator(ground_truth, robot_radius=0.2, **LIMITS)
    navigator.set_goal((3, 3))
    scan = dataclasses.replace(clearway.simulate_scan(ground_truth, START), sensor="front")
    navigator.add_scan(scan)
    assert navigator.update(0, START).forward > 0
    with pytest.raises(clearway.Error, match=message):
        navigator.add_scan(dataclasses.replace(scan, **fields))
    control = navigator.update(0.05, START)
    assert (control.status, control.forward) == ("stale_input", 0)
    navigator.add_scan(dataclasses.replace(scan, time=0.1))
    assert navigator.update(0.1, START).forward > 0


def test_scan_timeout_and_cleared_goal_set_status(ground_truth):
    navigator = clearway.Navigator(robot_radius=0.2, scan_timeout=0.2, **LIMITS)
    navigator.set_goal((3, 3))
    navigator.add_scan(clearway.simulate_scan(ground_truth, START))
    assert navigator.update(0.1, START).status == "following"
    assert navigator.update(0.3, START).status == "stale_input"
    navigator.clear_goal()
    navigator.add_scan(clearway.simulate_scan(ground_truth, START, 0.3))
    assert navigator.update(0.35, START).status == "no_path"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_speed": None}, "max_speed"),
        ({"occlusion_speed": -1}, "occlusion_speed"),
        ({"scan_timeout": 0}, "scan_timeout"),
        ({"settings": {"no_such_parameter": 1}}, "no_such_parameter"),
        ({"unknown": "blocked"}, "unknown is set, but applies only to a prior map"),
        ({"resolution": 0.1}, "resolution is 0.1"),
    ],
)
def test_navigator_rejects_invalid_option(options, message):
    with pytest.raises(clearway.Error, match=message):
        clearway.Navigator(None, **LIMITS | options)


def test_drive_passes_lidar_options(ground_truth):
    query = ground_truth.with_rules(robot_radius=0.2), START, (6.5, 3)
    drives = [
        clearway.drive(*query, unknown_map=True, **LIMITS, **options)
        for options in ({"occlusion_speed": 0}, {"lidar_range": 0.5, "occlusion_speed": 0})
    ]
    assert all(drives)
    assert drives[0].duration < drives[1].duration
    with pytest.raises(clearway.Error, match="lidar_field_of_view needs lidar"):
        clearway.drive(*query, lidar_field_of_view=3, **LIMITS)
