"""Paths from files and bags."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from command import HANGAR, WAREHOUSE, write
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

import clearway

pytestmark = pytest.mark.filterwarnings("error::clearway.PathWarning")
POINTS = [[2.0, 2.0], [2.0, 3.5], [3.0, 3.5]]


def make_topic_messages(store):
    def make_message(name, *values):
        (kind,) = [kind for key, kind in store.types.items() if key.endswith(f"/msg/{name}")]
        return kind(*values)

    def make_header(frame):
        sequence = [0] if "seq" in store.types["std_msgs/msg/Header"].__annotations__ else []
        stamp = store.types["builtin_interfaces/msg/Time"](1, 0)
        return make_message("Header", *sequence, stamp, frame)

    def path(poses):
        return make_message(
            "Path",
            make_header("map"),
            [make_message("PoseStamped", make_header(""), p) for p in poses],
        )

    poses = [
        make_message(
            "Pose", make_message("Point", x, y, 0.2), make_message("Quaternion", 0, 0, 0, 1)
        )
        for x, y in POINTS
    ]
    poses_with_covariance = [
        make_message("PoseWithCovariance", pose, np.zeros(36)) for pose in poses
    ]
    zero_twist = make_message(
        "Twist", make_message("Vector3", 0, 0, 0), make_message("Vector3", 0, 0, 0)
    )
    twist = make_message("TwistWithCovariance", zero_twist, np.zeros(36))
    return {
        "/plan": [path([]), path(poses), path(poses[1:])],
        "/odom": [
            make_message("Odometry", make_header("odom"), "base_link", pose, twist)
            for pose in poses_with_covariance
        ],
        "/amcl_pose": [
            make_message("PoseWithCovarianceStamped", make_header("map"), pose)
            for pose in poses_with_covariance
        ],
        "/pose": [make_message("PoseStamped", make_header("/map"), pose) for pose in poses],
        "/cmd_vel": [zero_twist],
    }


def record_bag(kind, only=None):
    ros1 = kind == "ROS 1"
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
    bag = Path("run.bag" if ros1 else "run")
    storage = rosbag2.StoragePlugin.MCAP if kind == "MCAP" else rosbag2.StoragePlugin.SQLITE3
    with (
        rosbag1.Writer(bag)
        if ros1
        else rosbag2.Writer(bag, version=8, storage_plugin=storage) as writer
    ):
        for topic, messages in make_topic_messages(store).items():
            if only in (None, topic):
                link = writer.add_connection(topic, messages[0].__msgtype__, typestore=store)
                for time, message in enumerate(messages):
                    writer.write(link, time + 1, serialize(message, link.msgtype))
    if kind == "Humble":
        with closing(sqlite3.connect(bag / "run.db3")) as database, database:
            database.execute("DELETE FROM message_definitions")
    return bag


@pytest.mark.parametrize("kind", ["ROS 1", "SQLite", "Humble", "MCAP"])
def test_topics_of_a_bag(kind):
    bag = record_bag(kind)
    assert clearway.load_path(bag, topic="amcl_pose").tolist() == POINTS
    assert clearway.score(WAREHOUSE, bag, topic="/pose").length == pytest.approx(2.5)
    with pytest.raises(clearway.Error, match="frame 'odom'"):
        clearway.load_path(bag, topic="/odom")
    assert clearway.load_path(bag, topic="/odom", map_frame="odom").tolist() == POINTS
    with pytest.warns(clearway.PathWarning, match="first of 2 paths"):
        assert clearway.load_path(bag, topic="/plan").tolist() == POINTS
    with pytest.warns(clearway.PathWarning, match="orientations are not set"):
        assert clearway.load_path(bag, topic="/pose", headings=True).tolist() == POINTS
    last_poses = clearway.load_path(bag, topic="/plan", message=-1, headings=True)
    assert last_poses.tolist() == [[*point, 0] for point in POINTS[1:]]
    last = clearway.load_path(bag, clearway.load_map(HANGAR), topic="/plan", message=-1)
    assert last.tolist() == [[*point, 0.2] for point in POINTS[1:]]


@pytest.mark.parametrize(("kind", "file"), [("SQLite", "run.db3"), ("MCAP", "run.mcap")])
def test_a_bags_only_topic_and_its_inner_files(kind, file):
    bag = record_bag(kind, only="/pose")
    for source in (bag, bag / file, bag / "metadata.yaml"):
        assert clearway.load_path(source).tolist() == POINTS


def test_errors_name_the_bag_and_the_cause(monkeypatch):
    bag = record_bag("ROS 1")
    for options, cause in [
        ({}, r"run.bag: topic is not set, but must be one of /amcl_pose .*/plan \(Path\)"),
        ({"topic": "/cmd_vel"}, "topic is '/cmd_vel', but must be one of"),
        ({"topic": "/plan", "message": 2}, "no message 2"),
        ({"topic": "/pose", "message": 0}, "a topic of paths"),
    ]:
        with pytest.raises(clearway.Error, match=cause):
            clearway.load_path(bag, **options)
    with pytest.raises(clearway.Error, match="cannot read it as a ROS bag"):
        clearway.load_path(write("cut.bag", bag.read_bytes()[:5000]))
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    with pytest.raises(clearway.Error, match="pip install rosbags"):
        clearway.load_path(bag)


def test_files_and_level_arrays_score_like_points():
    with pytest.warns(clearway.PathWarning, match="pandas"):
        file = write("p.csv", "0,1\n2.0,2.0\n2.0,3.5\n")
        assert clearway.score(WAREHOUSE, file).length == pytest.approx(1.5)
    assert clearway.score(WAREHOUSE, [(2, 2, 0.3), (2, 3.5, 0.3)]).length == pytest.approx(1.5)
    with pytest.raises(clearway.Error, match="the map is 2D"):
        clearway.score(WAREHOUSE, [(2, 2, 0), (2, 3.5, 1)])
