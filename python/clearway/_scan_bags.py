"""Lidar scans in ROS 1 and ROS 2 bags, with the sensors' poses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Points, as_pose
from ._bags import POSE_TYPES, list_topics, open_bag, read_messages, read_transforms, select_topic
from ._core import Error
from ._keywords import check_keywords
from ._scans import LaserScan
from ._transforms import (
    IDENTITY,
    MAX_EXTRAPOLATION,
    TransformTree,
    flatten_pose,
    get_stamp,
    is_same_frame,
    rotate_points,
)
from ._warnings import MapWarning, emit_warnings

# In radians. The beams of a sensor that is tilted further hit the floor or the ceiling.
_MAX_TILT = np.radians(20)
# In seconds. A longer sweep indicates a time_increment in the wrong unit, which is ignored.
_MAX_SWEEP_DURATION = 0.5
_ODOMETRY_TYPE = "nav_msgs/msg/Odometry"
_FIXED_FRAMES = "map", "odom", "world"


@dataclass
class _ScanTopic:
    """The scans of one topic, and the transforms that locate its sensor."""

    name: str
    messages: list[Any]
    times: Points
    frame: str
    tree: TransformTree

    @property
    def root(self) -> str:
        return self.tree.list_ancestors(self.frame)[-1]


def _read_scan_topic(reader: Any, name: str, tree: TransformTree) -> _ScanTopic:
    recorded = list(read_messages(reader, name))
    messages = [message for message, _ in recorded]
    frames = {message.header.frame_id.lstrip("/") for message in messages}
    if len(frames) != 1:
        raise Error(f"the scans of {name} have the frames {sorted(frames)}, but must have one")
    times = np.array([get_stamp(message) or time for message, time in recorded])
    return _ScanTopic(name, messages, times, frames.pop(), tree)


def _find_fixed_frame(topic: _ScanTopic, map_frame: str | None) -> str | None:
    """The world frame in which the transforms locate the sensor, if they do."""
    if topic.tree.is_connected(topic.frame, map_frame or "map"):
        return map_frame or "map"
    root = topic.root
    is_fixed = any(is_same_frame(root, name) for name in _FIXED_FRAMES)
    is_moving = np.isfinite(topic.tree.get_time_range(topic.frame, root)[0])
    return root if map_frame is None and (is_fixed or is_moving) else None


def _find_odometry_topic(types: dict[str, str], topic: _ScanTopic) -> str | None:
    """The only Odometry topic, or None if the bag has no poses at all."""
    odometry_topics = [name for name, kind in types.items() if kind == _ODOMETRY_TYPE]
    if len(odometry_topics) == 1:
        return odometry_topics[0]
    if pose_topics := sorted(name for name, kind in types.items() if kind in POSE_TYPES):
        raise Error(
            f"/tf does not locate the frame {topic.frame!r} of {topic.name}; set pose_topic to one "
            f"of {', '.join(pose_topics)}, or map_frame={topic.root!r} if the sensor is stationary"
        )
    return None


def _attach_to_poses(
    topic: _ScanTopic, poses: Sequence[tuple[Any, float]], sensor_offset: ArrayLike | None
) -> list[str]:
    """Replaces the transforms below the poses' frame by `poses` and the mount. Returns warnings."""
    if not poses:
        raise Error("pose_topic has no messages")
    first, warnings = poses[0][0], []
    ancestors = topic.tree.list_ancestors(topic.frame)
    bases = [name for name in ancestors if is_same_frame(name, "base_link")]
    base = getattr(first, "child_frame_id", "").lstrip("/") or next(iter(bases), ancestors[-1])
    mount = IDENTITY
    if sensor_offset is not None:
        x, y, yaw = as_pose(sensor_offset, "sensor_offset")
        mount = (x, y, 0, 0, 0, np.sin(yaw / 2), np.cos(yaw / 2))
    elif len(ancestors) > 1 and topic.tree.is_connected(topic.frame, base):
        (row,) = topic.tree.locate_frame(topic.frame, topic.times[[len(topic.times) // 2]], base)
        mount = tuple(row)
    else:
        warnings.append(
            f"/tf does not give the mount of {topic.frame!r}, so the sensor is assumed to be at "
            "the recorded poses; sensor_offset=(x, y, yaw) gives it"
        )
    pose_by_time = {}
    for message, recorded_time in poses:
        pose = message
        while hasattr(pose, "pose"):
            pose = pose.pose
        stamp = get_stamp(message) if hasattr(message, "header") else 0
        pose_by_time[stamp or recorded_time] = flatten_pose(pose.position, pose.orientation)
    parent = first.header.frame_id.lstrip("/") if hasattr(first, "header") else ""
    # These names cannot be those of recorded frames, so the recorded tree stays intact.
    topic.frame = f"the sensor of {topic.name}"
    topic.tree.set_edge("pose_topic", parent or "map", pose_by_time)
    topic.tree.set_edge(topic.frame, "pose_topic", {0: mount})
    return warnings


def _compute_yaws(poses: Points) -> Points:
    forward = rotate_points(poses[:, 3:], np.array([[1.0, 0, 0]]))
    return np.arctan2(forward[:, 1], forward[:, 0])


def _convert_scans(topic: _ScanTopic, world_frame: str) -> tuple[list[LaserScan], list[str]]:
    """The scans that have poses, each stamped at the middle of its sweep; and the warnings."""
    sweeps = np.array([scan.time_increment * (len(scan.ranges) - 1) for scan in topic.messages])
    sweeps[~(np.abs(sweeps) <= _MAX_SWEEP_DURATION)] = 0
    begin, end = topic.tree.get_time_range(topic.frame, world_frame)
    is_covered = (begin <= topic.times) & (topic.times <= end)
    warnings = []
    if np.any(np.abs(topic.times - np.clip(topic.times, begin, end)) > MAX_EXTRAPOLATION) or not (
        is_covered.any()
    ):
        coverage = (
            f"the scans of {topic.name} are stamped from {topic.times.min():.3f} to "
            f"{topic.times.max():.3f} s, but its poses from {begin:.3f} to {end:.3f} s"
        )
        if not is_covered.any():
            raise Error(f"{coverage}; they must be on one clock")
        warnings.append(f"{coverage}, so {np.sum(~is_covered)} scans are skipped")
    times, sweeps = topic.times[is_covered], sweeps[is_covered]
    first, middle, last = (
        topic.tree.locate_frame(topic.frame, times + fraction * sweeps, world_frame)
        for fraction in (0, 0.5, 1)
    )
    vertical = rotate_points(middle[:, 3:], np.array([[0, 0, 1.0]]))[:, 2]
    if (tilt := np.arccos(min(np.median(np.abs(vertical)), 1))) > _MAX_TILT:
        raise Error(
            f"the sensor of {topic.name} is tilted by {np.degrees(tilt):.0f} degrees, but must be "
            f"within {np.degrees(_MAX_TILT):.0f} degrees of level; topic= selects other scans"
        )
    yaws = _compute_yaws(first)
    rotations = np.angle(np.exp(1j * (_compute_yaws(last) - yaws)))
    scans = []
    for row, index in enumerate(np.flatnonzero(is_covered)):
        scan = LaserScan.from_ros(
            topic.messages[index],
            (*middle[row, :2].tolist(), float(yaws[row] + rotations[row] / 2)),
            upside_down=vertical[row] < 0,
            turn_rate=float(rotations[row] / sweeps[row]) if sweeps[row] else 0,
        )
        scan.angle_min -= float(rotations[row] / 2)
        scan.time, scan.sensor = float(times[row] + sweeps[row] / 2), topic.name
        scans.append(scan)
    return scans, warnings


def _read_scans(
    reader: Any,
    requested_topics: Sequence[str] | None,
    pose_topic: str | None,
    sensor_offset: ArrayLike | None,
    map_frame: str | None,
) -> tuple[list[LaserScan], list[str]]:
    types = list_topics(reader)
    scan_types = {name: kind for name, kind in types.items() if kind == "sensor_msgs/msg/LaserScan"}
    if not scan_types:
        raise Error(f"it has no LaserScan topic, but only {', '.join(sorted(types)) or 'none'}")
    names = [select_topic(scan_types, name) for name in requested_topics or sorted(scan_types)]
    if sensor_offset is not None and (pose_topic is None or len(names) > 1):
        raise Error("sensor_offset needs pose_topic, and a single scan topic")
    if pose_topic is not None:
        pose_types = {name: kind for name, kind in types.items() if kind in POSE_TYPES}
        pose_topic = select_topic(pose_types, pose_topic, "pose_topic")

    scans: list[LaserScan] = []
    warnings: list[str] = []
    frame_by_topic = {}
    for name, tree in zip(names, read_transforms(reader, names), strict=True):
        topic = _read_scan_topic(reader, name, tree)
        world_frame = None if pose_topic else _find_fixed_frame(topic, map_frame)
        if world_frame is None and (source := pose_topic or _find_odometry_topic(types, topic)):
            warnings += _attach_to_poses(topic, list(read_messages(reader, source)), sensor_offset)
            world_frame = _find_fixed_frame(topic, map_frame) or map_frame or topic.root
        if world_frame is None and map_frame is None:
            if moving_frames := tree.list_moving_frames():
                raise Error(
                    f"/tf and /tf_static do not connect {topic.frame!r} to the moving frame "
                    f"{moving_frames[0]!r}; record them from the start, or set "
                    f"map_frame={topic.root!r} if the sensor is stationary"
                )
            warnings.append(f"it has no poses, so the sensor of {name} is assumed to be stationary")
        frame_by_topic[name] = world_frame or map_frame or topic.root
        topic_scans, topic_warnings = _convert_scans(topic, frame_by_topic[name])
        scans += topic_scans
        warnings += topic_warnings
    if len({*frame_by_topic.values()}) > 1:
        raise Error(
            f"/tf does not connect the frames of {', '.join(names)}; topic= selects one of them"
        )
    return sorted(scans, key=lambda scan: scan.time), warnings


@check_keywords()
def load_scans(
    bag: str | PathLike[str],
    *,
    topic: str | Sequence[str] | None = None,
    pose_topic: str | None = None,
    sensor_offset: ArrayLike | None = None,
    map_frame: str | None = None,
) -> list[LaserScan]:
    """Reads the scans of a ROS 1 bag, a ROS 2 bag or an MCAP file, in the order of their stamps.

    The sensors' poses come from ``/tf`` and ``/tf_static``, or else from the only Odometry topic.
    Without any poses, the sensor is assumed to be stationary, with a :class:`MapWarning`. An
    upside-down mount and rotation during a sweep are corrected. It needs the ``rosbags`` package.

    Args:
        bag: A file, or a ROS 2 bag's directory.
        topic: One or more LaserScan topics. By default all.
        pose_topic: An Odometry or pose topic that locates the robot instead of ``/tf``.
        sensor_offset: The sensor's x, y and yaw relative to those poses. By default from ``/tf``.
        map_frame: The world frame. By default ``map``, or else the root of ``/tf``, such as
            ``odom``.
    """
    topics = [topic] if isinstance(topic, str) else topic
    frame = map_frame.lstrip("/") if map_frame else None
    try:
        with open_bag(Path(bag)) as reader:
            scans, warnings = _read_scans(reader, topics, pose_topic, sensor_offset, frame)
    except Error as error:
        raise Error(f"{bag}: {error}") from error.__cause__
    emit_warnings((f"{bag}: {warning}" for warning in warnings), MapWarning)
    return scans
