"""The tree of coordinate frames that a bag's /tf and /tf_static topics describe."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Points
from ._core import Error

# In seconds. AMCL stamps its transform up to a second ahead, so the first poses precede it.
MAX_EXTRAPOLATION = 2.0
IDENTITY: tuple[float, ...] = (0, 0, 0, 0, 0, 0, 1)
_CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])


def get_stamp(message: Any) -> float:
    stamp = message.header.stamp
    if hasattr(stamp, "to_sec"):  # rospy
        return float(stamp.to_sec())
    return float(stamp.sec + 1e-9 * stamp.nanosec)


def flatten_pose(position: Any, rotation: Any) -> tuple[float, ...]:
    """A row of x, y, z and the quaternion's x, y, z, w, as all poses in this module are."""
    return position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w


def _multiply_quaternions(left: Points, right: Points) -> Points:
    u, a, v, b = left[:, :3], left[:, 3:], right[:, :3], right[:, 3:]
    return np.hstack([a * v + b * u + np.cross(u, v), a * b - np.sum(u * v, axis=1, keepdims=True)])


def rotate_points(rotations: Points, points: Points) -> Points:
    twice = 2 * np.cross(rotations[:, :3], points)
    return np.asarray(points + rotations[:, 3:] * twice + np.cross(rotations[:, :3], twice))


def _apply_transforms(transforms: Points, poses: Points) -> Points:
    positions = transforms[:, :3] + rotate_points(transforms[:, 3:], poses[:, :3])
    return np.hstack([positions, _multiply_quaternions(transforms[:, 3:], poses[:, 3:])])


def _invert_transforms(transforms: Points) -> Points:
    rotations = transforms[:, 3:] * _CONJUGATE
    return np.hstack([-rotate_points(rotations, transforms[:, :3]), rotations])


def _interpolate_transforms(first: Points, second: Points, fraction: Points) -> Points:
    """Linear in the translation, and along the shorter arc in the rotation, as tf2 does it."""
    cosine = np.sum(first[:, 3:] * second[:, 3:], axis=1, keepdims=True)
    # In half turns. Written with sinc, the weights have no singularity at equal rotations.
    angle = np.arccos(np.minimum(np.abs(cosine), 1)) / np.pi
    weights = [part * np.sinc(part * angle) / np.sinc(angle) for part in (1 - fraction, fraction)]
    rotations = weights[0] * first[:, 3:] + np.copysign(weights[1], cosine) * second[:, 3:]
    return np.hstack([first[:, :3] + fraction * (second[:, :3] - first[:, :3]), rotations])


@dataclass
class _Edge:
    """The poses of a frame in its parents, by time. A static one has only its latest pose."""

    parents: set[str]
    pose_by_time: dict[float, tuple[float, ...]]
    topic_depth: int

    @property
    def is_varying(self) -> bool:
        return len({*self.pose_by_time.values()}) > 1


class TransformTree:
    def __init__(self) -> None:
        self._edge_by_child: dict[str, _Edge] = {}

    def add_message(self, topic: str, message: Any) -> None:
        """Where topics define the same frame, the one in the deepest namespace wins."""
        depth = topic.strip("/").count("/")
        for stamped in message.transforms:
            child = stamped.child_frame_id.lstrip("/")
            edge = self._edge_by_child.get(child)
            if edge is None or edge.topic_depth < depth:
                edge = self._edge_by_child[child] = _Edge(set(), {}, depth)
            if edge.topic_depth == depth:
                edge.parents.add(stamped.header.frame_id.lstrip("/"))
                time = 0 if topic.endswith("tf_static") else get_stamp(stamped)
                transform = stamped.transform
                edge.pose_by_time[time] = flatten_pose(transform.translation, transform.rotation)

    def set_edge(
        self, child: str, parent: str, pose_by_time: dict[float, tuple[float, ...]]
    ) -> None:
        self._edge_by_child[child] = _Edge({parent}, pose_by_time, 0)

    def is_connected(self, frame: str, map_frame: str) -> bool:
        return self._find_chain(frame, map_frame) is not None

    def list_moving_frames(self) -> list[str]:
        return [child for child, edge in self._edge_by_child.items() if edge.is_varying]

    def get_time_range(self, frame: str, map_frame: str) -> tuple[float, float]:
        """The interval in which all varying transforms between the frames are recorded."""
        begin, end = -np.inf, np.inf
        upward, downward = self._require_chain(frame, map_frame)
        for child in upward + downward:
            if (edge := self._edge_by_child[child]).is_varying:
                begin, end = max(begin, min(edge.pose_by_time)), min(end, max(edge.pose_by_time))
        return begin, end

    def transform_poses(self, poses: Points, times: Points, frame: str, map_frame: str) -> Points:
        """From `frame` into `map_frame`, which may have a namespace in the tree."""
        upward, downward = self._require_chain(frame, map_frame)
        for child in upward:
            poses = _apply_transforms(self._sample_edge(child, times), poses)
        for child in reversed(downward):
            poses = _apply_transforms(_invert_transforms(self._sample_edge(child, times)), poses)
        return poses

    def locate_frame(self, frame: str, times: Points, map_frame: str) -> Points:
        """The poses of `frame` in `map_frame`."""
        origins = np.tile(np.array(IDENTITY, np.float64), (len(times), 1))
        return self.transform_poses(origins, times, frame, map_frame)

    def _find_chain(self, frame: str, map_frame: str) -> tuple[list[str], list[str]] | None:
        """The ancestors of each frame, including itself, below their lowest common one."""
        upward = self.list_ancestors(frame)
        candidates = [*upward, map_frame, *self._edge_by_child]
        for target in (name for name in candidates if is_same_frame(name, map_frame)):
            downward = self.list_ancestors(target)
            common = next((name for name in upward if name in downward), None)
            if common is not None:
                return upward[: upward.index(common)], downward[: downward.index(common)]
        return None

    def _require_chain(self, frame: str, map_frame: str) -> tuple[list[str], list[str]]:
        if (chain := self._find_chain(frame, map_frame)) is not None:
            return chain
        raise Error(
            f"its poses are in the frame {frame!r}, which /tf and /tf_static do not connect to the "
            f"map's frame {map_frame!r}; record those topics too, or if the map is in "
            f"{self.list_ancestors(frame)[-1]!r}, give that as map_frame"
        )

    def list_ancestors(self, frame: str) -> list[str]:
        """`frame`, its parent, and so on up to the root."""
        chain = [frame]
        while (edge := self._edge_by_child.get(chain[-1])) is not None:
            parent, *others = sorted(edge.parents)
            if others or parent in chain:
                raise Error(
                    f"its transforms are no tree: {chain[-1]!r} is a child of "
                    f"{' and '.join(map(repr, [parent, *others]))}"
                )
            chain.append(parent)
        return chain

    def _sample_edge(self, child: str, times: Points) -> Points:
        edge = self._edge_by_child[child]
        name = f"the transform from {min(edge.parents)!r} to {child!r}"
        stamps = np.array(sorted(edge.pose_by_time))
        samples = np.array([edge.pose_by_time[stamp] for stamp in stamps], np.float64)
        norms = np.linalg.norm(samples[:, 3:], axis=1, keepdims=True)
        if not (np.isfinite(samples).all() and norms.min() > 0):
            raise Error(f"{name} is not finite, or has a zero quaternion")
        samples[:, 3:] /= norms
        is_uncovered = np.abs(times - np.clip(times, stamps[0], stamps[-1])) > MAX_EXTRAPOLATION
        if is_uncovered.any() and np.ptp(samples, axis=0).any():
            raise Error(
                f"{name} is recorded from {stamps[0]:.3f} to {stamps[-1]:.3f} s, but a pose has "
                f"the time {times[is_uncovered][0]:.3f} s; cut the bag to that range"
            )
        position = np.interp(times, stamps, np.arange(len(stamps)))
        before, after = np.floor(position).astype(int), np.ceil(position).astype(int)
        return _interpolate_transforms(
            samples[before], samples[after], (position - before)[:, np.newaxis]
        )


def is_same_frame(frame: str, map_frame: str) -> bool:
    """Whether `frame` is `map_frame`, perhaps in a robot's namespace."""
    return f"/{frame}".endswith(f"/{map_frame}")
