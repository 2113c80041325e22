"""load_scans and replay, on bags of a lidar in a rectangular room."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from ros_messages import EPOCH, STORE, make_header, make_message, make_rotation, make_transform
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import clearway

# The walls are at these distances from the origin.
HALF_SIZE = np.array([4.0, 3.0])
ANGLES = np.linspace(-math.pi, math.pi, 360, endpoint=False)
SCAN_TIMES = np.arange(1, 20) / 10
POSE_TIMES = np.arange(45) / 20
MOUNT = (0.2, 0.1, 0.5)


def get_base_pose(time):
    return 0.4 * time - 1, 0.2 * time, 1.2 * time


def get_fixed_pose(_time):
    return 0, 0, 0


def make_scan(time, frame="laser", mount=MOUNT, get_pose=get_base_pose, sign=1, sweep=0):
    """Casts each beam from the sensor's pose at its own time."""
    x, y, yaw = get_pose(time + np.linspace(0, sweep, len(ANGLES)))
    origins = np.atleast_1d(x + 1j * y + complex(*mount[:2]) * np.exp(1j * yaw))
    angles = yaw + mount[2] + sign * ANGLES + 1e-9
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.sign(directions) * HALF_SIZE - np.column_stack([origins.real, origins.imag])
    ranges = np.min(offsets / directions, axis=1).astype(np.float32)
    layout = ANGLES[0], ANGLES[-1], ANGLES[1] - ANGLES[0], sweep / 359, 0.1, 0.1, 12
    header = make_header(time, frame)
    return make_message("sensor_msgs/LaserScan", header, *layout, ranges, np.empty(0, np.float32))


def make_scans(**options):
    return [make_scan(time, **options) for time in SCAN_TIMES]


def make_base_transforms(parent="odom", times=POSE_TIMES):
    return [make_transform(time, parent, "base_link", *get_base_pose(time)) for time in times]


def make_mount(frame="laser", mount=MOUNT, roll=0):
    message = make_transform(0, "base_link", frame, *mount)
    rotation = message.transforms[0].transform.rotation
    rotation.x, rotation.y = rotation.w * math.sin(roll / 2), rotation.z * math.sin(roll / 2)
    rotation.z, rotation.w = rotation.z * math.cos(roll / 2), rotation.w * math.cos(roll / 2)
    return message


def make_pose(time):
    x, y, yaw = get_base_pose(time)
    position = make_message("geometry_msgs/Point", x, y, 0)
    return make_message("geometry_msgs/Pose", position, make_rotation(yaw))


def make_odometry(time):
    zero = make_message("geometry_msgs/Vector3", 0, 0, 0)
    twist = make_message("geometry_msgs/Twist", zero, zero)
    return make_message(
        "nav_msgs/Odometry",
        make_header(time, "odom"),
        "base_link",
        make_message("geometry_msgs/PoseWithCovariance", make_pose(time), np.zeros(36)),
        make_message("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
    )


def make_stamped_poses():
    return [
        make_message("geometry_msgs/PoseStamped", make_header(time, "map"), make_pose(time))
        for time in POSE_TIMES
    ]


def make_topics():
    return {"/scan": make_scans(), "/tf": make_base_transforms(), "/tf_static": [make_mount()]}


def write_bag(topics, storage="mcap"):
    store, serialise = STORE, STORE.serialize_cdr
    if storage == "ros1":
        store = get_typestore(Stores.ROS1_NOETIC)
        definition = "geometry_msgs/TransformStamped[] transforms"
        store.register(get_types_from_msg(definition, "tf2_msgs/msg/TFMessage"))
        writer = rosbag1.Writer(Path("run.bag"))

        def serialise(message, kind):
            return STORE.cdr_to_ros1(STORE.serialize_cdr(message, kind), kind)
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        writer = rosbag2.Writer(Path("run"), version=8, storage_plugin=plugin)
    with writer:
        for topic, messages in topics.items():
            link = writer.add_connection(topic, messages[0].__msgtype__, typestore=store)
            for index, message in enumerate(messages):
                writer.write(link, index + 1, serialise(message, link.msgtype))
    return {"ros1": "run.bag", "sqlite3": "run", "mcap": "run/run.mcap"}[storage]


def compute_wall_error(points):
    return np.abs(np.max(np.abs(points) - HALF_SIZE, axis=1)).max()


def compute_scan_error(scans):
    return compute_wall_error(np.concatenate([scan.returns for scan in scans]))


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
def test_replay_maps_walls_without_tracks(storage):
    result = clearway.replay(write_bag(make_topics(), storage))
    walls = result.map.to_world(np.argwhere(result.map.occupancy == 1))
    assert compute_wall_error(walls) < 0.05
    assert len(walls) > 0.9 * 4 * HALF_SIZE.sum() / 0.05
    assert result.tracks.shape == (0, 7)
    assert result.sensor_paths["/scan"][:, 0] - EPOCH == pytest.approx(SCAN_TIMES, abs=1e-6)


def test_map_frame_is_preferred_to_odom():
    topics = make_topics()
    topics["/tf"] += [make_transform(time, "map", "odom", 10, 0, 0) for time in (0, 3)]
    bag = write_bag(topics)
    in_map, in_odom = clearway.load_scans(bag), clearway.load_scans(bag, map_frame="odom")
    assert compute_scan_error(in_odom) < 1e-3
    assert in_map[0].returns == pytest.approx(np.add(in_odom[0].returns, (10, 0)))


def test_several_sensors_are_merged_in_time_order():
    rear = (-0.3, 0, math.pi)
    topics = make_topics() | {"/rear_scan": make_scans(frame="rear", mount=rear)}
    topics["/tf_static"].append(make_mount("rear", rear))
    bag = write_bag(topics)
    scans = clearway.load_scans(bag)
    assert [scan.sensor for scan in scans] == ["/rear_scan", "/scan"] * len(SCAN_TIMES)
    assert compute_scan_error(scans) < 1e-3
    assert {scan.sensor for scan in clearway.load_scans(bag, topic="scan")} == {"/scan"}


@pytest.mark.parametrize(("sign", "roll"), [(1, 0), (-1, math.pi)])
def test_mount_and_rotation_during_sweep_are_corrected(sign, roll):
    topics = {"/scan": make_scans(sign=sign, sweep=0.1), "/tf_static": [make_mount(roll=roll)]}
    scans = clearway.load_scans(write_bag(make_topics() | topics))
    # The sensor moves up to 3.6 cm in half a sweep. Its rotation would cause errors of 40 cm.
    assert compute_scan_error(scans) < 0.04


def test_odometry_topic_replaces_missing_transforms():
    topics = make_topics() | {"/odom": [make_odometry(time) for time in POSE_TIMES]}
    del topics["/tf"]
    assert compute_scan_error(clearway.load_scans(write_bag(topics))) < 1e-3


def test_pose_topic_takes_sensor_offset():
    bag = write_bag({"/scan": make_scans(), "/pose": make_stamped_poses()})
    scans = clearway.load_scans(bag, pose_topic="/pose", sensor_offset=MOUNT)
    assert compute_scan_error(scans) < 1e-3
    with pytest.warns(clearway.MapWarning, match="does not give the mount of 'laser'"):
        clearway.load_scans(bag, pose_topic="/pose")
    with pytest.raises(clearway.Error, match="set pose_topic to one of /pose"):
        clearway.load_scans(bag)


def test_sensor_without_poses_is_stationary_with_warning():
    bag = write_bag({"/scan": make_scans(mount=(0, 0, 0), get_pose=get_fixed_pose)})
    with pytest.warns(clearway.MapWarning, match="/scan is assumed to be stationary"):
        assert compute_scan_error(clearway.load_scans(bag)) < 1e-3
    assert len(clearway.load_scans(bag, map_frame="laser")) == len(SCAN_TIMES)


def test_scans_without_poses_and_invalid_scans_are_skipped():
    topics = make_topics()
    topics["/scan"][3].ranges = np.empty(0, np.float32)
    topics["/scan"].append(make_scan(9))
    with pytest.warns(clearway.MapWarning) as caught:
        result = clearway.replay(write_bag(topics))
    assert "so 1 scans are skipped" in str(caught[0].message)
    assert "scan 3: ranges has 0 values" in str(caught[1].message)
    assert len(result.sensor_paths["/scan"]) == len(SCAN_TIMES) - 1


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"/scan": None}, {}, "it has no LaserScan topic, but only /tf, /tf_static"),
        ({}, {"topic": "/front"}, r"topic is '/front', but must be one of /scan \(LaserScan\)"),
        ({}, {"pose_topic": "/odom"}, "pose_topic is '/odom'"),
        ({}, {"sensor_offset": MOUNT}, "sensor_offset needs pose_topic"),
        ({}, {"map_frame": "site"}, "do not connect to the map's frame 'site'"),
        ({"/tf_static": None}, {}, "do not connect 'laser'"),
        ({"/tf_static": [make_mount(roll=1.57)]}, {}, "tilted by 90 degrees"),
        ({"/tf": make_base_transforms(times=[50, 51])}, {}, "must be on one clock"),
        (
            {"/tf": None, "/tf_static": None, "/rear": make_scans(frame="rear")},
            {},
            "does not connect the frames of /rear, /scan",
        ),
    ],
)
def test_unusable_recording_error_names_cause(changes, options, message):
    topics = {name: messages for name, messages in (make_topics() | changes).items() if messages}
    with pytest.raises(clearway.Error, match=message):
        clearway.load_scans(write_bag(topics), **options)


def test_replay_of_scans_plots_track_and_sensor():
    ground_truth = clearway.Map(np.zeros((160, 120)), resolution=0.05, border="blocked")
    pedestrian = clearway.Traffic(ground_truth, [(0, 1, 5, 1), (4, 1, 5, 5)])
    scans = [
        clearway.simulate_scan(ground_truth, (2 + 0.2 * time, 3, 0), time, moving=pedestrian)
        for time in np.arange(30) / 10
    ]
    result = clearway.replay(dataclasses.replace(scan, sensor="front") for scan in scans)
    assert repr(result) == "<clearway.Replay of 30 scans, with 1 tracks>"
    track, sensor = result.plot(Figure().subplots()).lines
    assert track.get_xydata()[-1] == pytest.approx((5, 3.9), abs=0.2)
    assert sensor.get_xydata()[-1] == pytest.approx((2.58, 3))
