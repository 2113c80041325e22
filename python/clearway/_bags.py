"""ROS 1 and ROS 2 bags, and the paths in them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._arrays import Points
from ._core import Error
from ._transforms import TransformTree, flatten_pose, get_stamp, is_same_frame

# Pairs of a message and its recording time, in seconds.
_Messages: TypeAlias = Iterable[tuple[Any, float]]
_PATH_TYPES = {"nav_msgs/msg/Path", "geometry_msgs/msg/PoseArray"}
POSE_TYPES = {
    "nav_msgs/msg/Odometry",
    "geometry_msgs/msg/Pose",
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovariance",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
}


@dataclass
class Recording:
    poses: list[tuple[float, ...]] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    frames: list[str] = field(default_factory=list)
    transform_times: list[float] = field(default_factory=list)
    """Per pose, the first non-zero of its stamp, its message's stamp and the recording time."""
    warnings: list[str] = field(default_factory=list)
    is_plan: bool = False

    def add_pose(self, pose: Any, message: Any, recorded_time: float) -> None:
        """Appends `pose`, a part of `message`. It may be stamped or have a covariance."""
        stamped = [part for part in (pose, message) if hasattr(part, "header")]
        self.times.append(get_stamp(pose) if hasattr(pose, "header") else np.nan)
        self.frames.append(next(filter(None, (s.header.frame_id.lstrip("/") for s in stamped)), ""))
        self.transform_times.append(next(filter(None, map(get_stamp, stamped)), recorded_time))
        while hasattr(pose, "pose"):
            pose = pose.pose
        self.poses.append(flatten_pose(pose.position, pose.orientation))

    def list_foreign_frames(self, map_frame: str) -> list[str]:
        return sorted(name for name in {*self.frames} - {""} if not is_same_frame(name, map_frame))

    def transform_to_map(self, tree: TransformTree, map_frame: str) -> Points:
        """Rows of a position, a quaternion and a time."""
        poses = np.array(self.poses, np.float64).reshape(-1, 7)
        if not np.isfinite(poses[:, :3]).all():
            raise Error("a position is not finite")
        # A planner without headings leaves the identity, which must stay recognisable as unset.
        is_unoriented = self.is_plan and not poses[1:-1, 3:6].any()
        frames, times = np.array(self.frames), np.array(self.transform_times)
        for frame in self.list_foreign_frames(map_frame):
            rows = frames == frame
            poses[rows] = tree.transform_poses(poses[rows], times[rows], frame, map_frame)
        if is_unoriented:
            poses[1:-1, 3:6] = 0
        return np.column_stack([poses, self.times])


def is_bag(file: Path) -> bool:
    return file.is_dir() or file.suffix in (".bag", ".db3", ".mcap") or file.name == "metadata.yaml"


def list_topics(reader: Any) -> dict[str, str]:
    """The message type of each topic that has messages."""
    return {link.topic: link.msgtype for link in reader.connections if link.msgcount}


def select_topic(types: dict[str, str], requested: str | None, parameter: str = "topic") -> str:
    selected = [
        name for name in types if requested is None or name.lstrip("/") == requested.lstrip("/")
    ]
    if len(selected) == 1:
        return selected[0]
    if not types:
        raise Error(f"{parameter} is {requested!r}, but no topic has a suitable type")
    available = ", ".join(
        f"{name} ({message_type.rsplit('/')[-1]})" for name, message_type in sorted(types.items())
    )
    value = "not set" if requested is None else repr(requested)
    raise Error(f"{parameter} is {value}, but must be one of {available}")


def _read_path_message(messages: _Messages, requested: int | None) -> Recording:
    paths = []
    for message, recorded_time in messages:
        path = Recording(is_plan=True)
        for pose in message.poses:
            path.add_pose(pose, message, recorded_time)
        if path.poses:
            paths.append(path)
    if not paths:
        return Recording()
    if not -len(paths) <= (requested or 0) < len(paths):
        raise Error(f"there is no message {requested} among the topic's {len(paths)} paths")
    # The default is the first path, since each replan starts nearer to the goal.
    selected = paths[requested or 0]
    if requested is None and len({tuple(pose[:3] for pose in path.poses) for path in paths}) > 1:
        selected.warnings.append(
            f"this is the first of {len(paths)} paths; message= chooses another"
        )
    return selected


def _read_pose_track(messages: _Messages, requested: int | None) -> Recording:
    if requested is not None:
        raise Error("message= is for a topic of paths; all poses of this one make one path")
    track = Recording()
    for message, recorded_time in messages:
        track.add_pose(message, message, recorded_time)
    return track


def read_messages(reader: Any, topic: str) -> _Messages:
    connections = [connection for connection in reader.connections if connection.topic == topic]
    for connection, nanoseconds, raw in reader.messages(connections):
        yield reader.deserialize(raw, connection.msgtype), 1e-9 * nanoseconds


def _find_transform_topics(topics: Iterable[str], pose_topic: str) -> list[str]:
    """The tf topics in or above the namespace of `pose_topic`, or in the only namespace."""
    namespaces = {
        topic: "/" + topic.lstrip("/").removesuffix("_static").removesuffix("tf")
        for topic in topics
        if topic.rpartition("/")[2] in ("tf", "tf_static")
    }
    full_name = "/" + pose_topic.lstrip("/")
    is_single = len({*namespaces.values()}) == 1
    return [topic for topic, name in namespaces.items() if is_single or full_name.startswith(name)]


def read_transforms(reader: Any, topics: Iterable[str]) -> list[TransformTree]:
    """The tree for each of `topics`. Those with the same tf topics share one."""
    tree_by_sources: dict[tuple[str, ...], TransformTree] = {}
    trees = []
    for topic in topics:
        sources = tuple(_find_transform_topics(list_topics(reader), topic))
        if sources not in tree_by_sources:
            tree = tree_by_sources[sources] = TransformTree()
            for name in sources:
                for transforms, _ in read_messages(reader, name):
                    tree.add_message(name, transforms)
        trees.append(tree_by_sources[sources])
    return trees


@contextmanager
def open_bag(file: Path) -> Iterator[Any]:
    """Yields a reader of rosbags, and converts its exceptions to Error."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise Error("reading a bag needs rosbags: pip install rosbags") from None

    bag = file.parent if file.name == "metadata.yaml" else file
    try:
        # Bags from before Iron do not hold their messages' definitions.
        with AnyReader([bag], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
            yield reader
    except Error:
        raise
    except Exception as error:  # Each storage plugin raises its own exception types.
        raise Error(f"cannot read it as a ROS bag: {error}") from error


def read_bag(
    file: Path, topic: str | None, message: int | None, map_frame: str
) -> tuple[Points, list[str]]:
    """Rows of a position, a quaternion and a time in `map_frame`, and the warnings."""
    with open_bag(file) as reader:
        types = {
            link.topic: link.msgtype
            for link in reader.connections
            if link.msgtype in _PATH_TYPES | POSE_TYPES
        }
        if not types:
            raise Error("it has no Path, Odometry or pose topic")
        selected = select_topic(types, topic)
        read_poses = _read_path_message if types[selected] in _PATH_TYPES else _read_pose_track
        recording = read_poses(read_messages(reader, selected), message)
        tree = TransformTree()
        if recording.list_foreign_frames(map_frame):
            (tree,) = read_transforms(reader, [selected])
    return recording.transform_to_map(tree, map_frame), recording.warnings
