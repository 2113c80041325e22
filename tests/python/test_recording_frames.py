"""Bags in other frames than the map's, and data frames as tables."""

import math
from pathlib import Path

import numpy as np
import pytest
from command import WAREHOUSE
from ros_messages import STORE, make_header, make_message, make_rotation, make_transform
from rosbags import rosbag2
from stores import query_store, restore_store, write_grey_map

import clearway

# Rows of the time, x, y and yaw in the frame "odom".
ODOMETRY = [(t, 0.3 * t, 0.1 * t, 0.2 * t) for t in np.arange(0, 10.1, 0.5)]


def write_bag(transforms_by_topic, pose_topic="/pose", odometry=ODOMETRY):
    poses = []
    for time, x, y, yaw in odometry:
        position = make_message("geometry_msgs/Point", x, y, 0)
        pose = make_message("geometry_msgs/Pose", position, make_rotation(yaw))
        poses.append(make_message("geometry_msgs/PoseStamped", make_header(time, "odom"), pose))
    topics = {
        name: [make_transform(*t) for t in rows] for name, rows in transforms_by_topic.items()
    }
    with rosbag2.Writer(Path("bag"), version=8) as writer:
        for topic, messages in (topics | {pose_topic: poses}).items():
            connection = writer.add_connection(topic, messages[0].__msgtype__, typestore=STORE)
            for index, message in enumerate(messages):
                writer.write(
                    connection, index + 1, STORE.serialize_cdr(message, connection.msgtype)
                )
    return Path("bag")


def make_matrix(x, y, yaw):
    cosine, sine = math.cos(yaw), math.sin(yaw)
    return np.array([[cosine, -sine, x], [sine, cosine, y], [0, 0, 1]])


def assert_poses_equal(bag, get_map_from_odom, **options):
    poses = clearway.load_path(bag, headings=True, **options)
    expected = [get_map_from_odom(time) @ make_matrix(*pose) for time, *pose in ODOMETRY]
    assert np.array([make_matrix(*pose) for pose in poses]) == pytest.approx(np.array(expected))


def test_transforms_are_chained_inverted_and_interpolated():
    # The yaw passes pi, so the second quaternion has the opposite sign.
    drift = [(0, "site", "odom", 1, 2, 2.5), (10, "site", "odom", 3, 1, 4.5 - math.tau)]
    bag = write_bag({"/tf": drift, "/tf_static": [(500, "site", "map", -4, 1, 0.7)]})
    map_from_site = np.linalg.inv(make_matrix(-4, 1, 0.7))
    assert_poses_equal(
        bag, lambda t: map_from_site @ make_matrix(1 + 0.2 * t, 2 - 0.1 * t, 2.5 + 0.2 * t)
    )
    assert_poses_equal(bag, lambda _: np.eye(3), map_frame="odom")


def test_transforms_of_another_robot_are_not_applied():
    transforms = {f"/r{n}/tf": [(0, "map", "odom", n, 0, 1)] for n in (1, 2, 3)}
    assert_poses_equal(write_bag(transforms, "/r2/pose"), lambda _: make_matrix(2, 0, 1))


def test_score_uses_transformed_poses_and_their_times():
    bag = write_bag({"/tf_static": [(0, "map", "odom", 8, 5, 0)]})
    expected = [(8 + x, 5 + y) for _, x, y, _ in ODOMETRY]
    score = clearway.score(WAREHOUSE, bag, max_speed=1)
    assert score.mean_clearance == pytest.approx(clearway.score(WAREHOUSE, expected).mean_clearance)
    assert score.duration == pytest.approx(10)


@pytest.mark.parametrize(
    ("transforms", "cause"),
    [
        ([(0, "odom", "base_link", 0, 0, 0)], "frame 'odom', which /tf and /tf_static do not"),
        ([(0, "map", "odom", 0, 0, 0), (3, "map", "odom", 1, 0, 0)], "a pose has the time"),
        ([(0, "map", "odom", 0, 0, 0), (0, "site", "odom", 0, 0, 0)], "no tree"),
        ([(0, "site", "odom", 0, 0, 0), (0, "odom", "site", 0, 0, 0)], "no tree"),
        ([(0, "map", "odom", math.nan, 0, 0)], "not finite"),
    ],
)
def test_untransformable_frame_is_rejected(transforms, cause):
    with pytest.raises(clearway.Error, match=cause):
        clearway.load_path(write_bag({"/tf": transforms}))


def test_falling_stamp_in_a_bag_is_rejected():
    odometry = [(0, 8, 5, 0.1), (2, 9, 5, 0.1), (1, 12, 5, 0.1)]
    bag = write_bag({"/tf": [(0, "map", "odom", 0, 0, 0)]}, odometry=odometry)
    with pytest.raises(clearway.Error, match="time decreases at waypoint 3"):
        clearway.score(WAREHOUSE, bag, max_speed=1)


def test_path_columns_are_read_by_name():
    track = {"y": [5, 5, 5], "time (ms)": [0, 1000, 2000], "x": [8, 9, 10], "battery": [9, 9, 8]}
    with pytest.warns(clearway.PathWarning, match="ignored: 'battery'"):
        score = clearway.score(WAREHOUSE, track, max_speed=2)
    assert (score.length, score.duration) == pytest.approx((2, 2))
    with pytest.raises(clearway.Error, match="time decreases"):
        clearway.score(WAREHOUSE, track | {"time (ms)": [0, 2, 1]}, max_speed=2)


def test_traffic_arrays_get_the_checks_of_files():
    warehouse = clearway.load_map(WAREHOUSE, robot_radius=0.2)
    frames = np.array([(10 * step, 1, 13, 11 - 0.5 * step) for step in range(11)])
    with pytest.raises(clearway.Error, match="look like frame numbers"):
        clearway.Traffic(warehouse, frames)
    with pytest.raises(clearway.Error, match="has one row"):
        clearway.Traffic(warehouse, {"time": [0], "id": ["pallet"], "x": [13], "y": [5]})
    moving = clearway.Traffic(warehouse, frames, frame_rate=25)
    # The pedestrian reaches 13,6 after 4 s, and the robot stands 1 m further on.
    score = clearway.score(warehouse, [(13, 5), (13, 5)], times=[0, 4], moving=moving)
    assert score.moving_clearance == pytest.approx(1 - 0.45)


def test_query_columns_are_read_by_name():
    queries = {"goal_x": [10], "goal_y": [4.5], "start_x": [8], "start_y": [5]}
    timed = queries | {"start_time (ms)": [3000], "start_theta": [-0.5]}
    (result,) = clearway.plan_many(WAREHOUSE, timed, footprint=(0.6, 0.4), max_speed=1)
    assert result.trajectory[0, :4] == pytest.approx([3, 8, 5, -0.5])
    clearway.bench(WAREHOUSE, "out", planners=["astar"], queries=queries)
    assert query_store("out", "SELECT start, goal FROM queries") == [("[8,5]", "[10,4.5]")]


def test_stored_run_resumes_on_a_loaded_map():
    restore_store("store-1-grey.sql")
    with pytest.warns(clearway.MapWarning, match="grey 205"):
        grid_map = clearway.load_map(write_grey_map(), robot_radius=0.15)
    with pytest.warns(UserWarning, match="as in the stored results|Clearway 0.1.0|versions|valid"):
        clearway.bench({"grey": grid_map}, "out", planners=["astar"], count=2, robot_radius=0.15)
    assert query_store("out", "SELECT count(*) FROM results") == [(2,)]
