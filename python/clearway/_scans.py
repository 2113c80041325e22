"""Scans of a planar lidar, measured or simulated."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_numbers, as_pose
from ._keywords import check_keywords
from ._map import Map
from ._traffic import Moving, as_core_traffic
from ._transforms import get_stamp

_SCALAR_FIELDS = "time", "angle_min", "angle_increment", "range_min", "range_max"


@dataclass(init=False, eq=False, slots=True)
class LaserScan:
    """One sweep of a planar lidar, as in ROS's ``sensor_msgs/LaserScan``. In metres and radians.

    The fields are validated by ``add_scan``, so that a malformed scan brakes a :class:`Navigator`.
    """

    time: float
    """In seconds: the capture time, on the clock of the robot's poses."""
    sensor_pose: ArrayLike
    """The sensor's x, y and yaw in the world frame at ``time``."""
    angle_min: float
    angle_increment: float
    """Beam i points at ``angle_min + i * angle_increment`` from the sensor's heading."""
    range_min: float
    range_max: float
    ranges: ArrayLike
    """+inf or at least ``range_max`` is no return, and -inf is a return that is too close. NaN, 0
    and values below ``range_min`` are invalid."""
    sensor: str
    """Distinguishes several sensors, as a frame id does."""

    @check_keywords()
    def __init__(
        self,
        *,
        time: float,
        sensor_pose: ArrayLike,
        angle_min: float,
        angle_increment: float,
        range_max: float,
        ranges: ArrayLike,
        range_min: float = 0,
        sensor: str = "",
    ) -> None:
        self.time, self.sensor_pose, self.sensor = time, sensor_pose, sensor
        self.angle_min, self.angle_increment = angle_min, angle_increment
        self.range_min, self.range_max, self.ranges = range_min, range_max, ranges

    @classmethod
    @check_keywords()
    def from_ros(
        cls,
        message: Any,
        sensor_pose: ArrayLike,
        *,
        upside_down: bool = False,
        turn_rate: float = 0,
    ) -> LaserScan:
        """Converts a ``sensor_msgs/LaserScan`` of rclpy, rospy or rosbags.

        Args:
            message: Its stamp becomes ``time``, and its frame id ``sensor``.
            sensor_pose: The sensor's x, y and yaw in the world frame at the stamp.
            upside_down: Whether the sensor's z axis points down, so that its angles are clockwise.
            turn_rate: The sensor's yaw rate in radians per second, which skews the sweep.
        """
        sign = -1 if upside_down else 1
        skew = turn_rate * message.time_increment if turn_rate else 0
        return cls(
            time=get_stamp(message),
            sensor_pose=sensor_pose,
            angle_min=sign * message.angle_min,
            angle_increment=sign * message.angle_increment + skew,
            range_min=message.range_min,
            range_max=message.range_max,
            ranges=message.ranges,
            sensor=message.header.frame_id,
        )

    @property
    def returns(self) -> Points:
        """A new array: the world x and y of each valid return within ``range_max``."""
        return to_core_scan(self).get_returns()


def to_core_scan(scan: LaserScan) -> _core.LaserScan:
    """Raises Error for a field of the wrong type or shape. The core validates the values."""
    if not isinstance(scan, LaserScan):
        raise _core.Error(
            f"scan is a {type(scan).__name__}, but must be a clearway.LaserScan; "
            "LaserScan.from_ros converts a ROS message"
        )
    ranges = as_numbers(scan.ranges, "ranges")
    if ranges.ndim != 1:
        raise _core.Error(f"ranges has the shape {ranges.shape}, but must have one dimension")
    pose = as_pose(scan.sensor_pose, "sensor_pose")
    try:
        return _core.LaserScan(
            scan.time,
            pose,
            scan.angle_min,
            scan.angle_increment,
            scan.range_min,
            scan.range_max,
            ranges,
            str(scan.sensor),
        )
    except TypeError:
        fields = ", ".join(f"{name}={getattr(scan, name)!r}" for name in _SCALAR_FIELDS)
        raise _core.Error(f"the scan has {fields}, but each must be a number") from None


def make_invalid_scan(sensor: str) -> _core.LaserScan:
    return _core.LaserScan(0, [0, 0, 0], 0, 0, 0, 0, np.empty(0), sensor)


@check_keywords()
def simulate_scan(
    grid_map: Map,
    sensor_pose: ArrayLike,
    time: float = 0,
    *,
    moving: Moving = None,
    beam_count: int = 720,
    range_max: float = 10,
    field_of_view: float = math.tau,
) -> LaserScan:
    """Returns the exact scan of a 2D map's occupied cells, and of its border if that is blocked.

    Args:
        grid_map: The ground truth.
        sensor_pose: x, y and yaw.
        time: In seconds.
        moving: A :class:`Traffic`, or what that takes. A round obstacle with a radius of 0.15 to
            0.35 m is a person, and shows as two legs.
        beam_count: The beams are at equal angles.
        range_max: A beam without a return within this distance is +inf.
        field_of_view: In radians, centred on the sensor's heading.
    """
    if not isinstance(grid_map, Map):
        raise _core.Error(f"grid_map is a {type(grid_map).__name__}, but must be a clearway.Map")
    pose = as_pose(sensor_pose, "sensor_pose")
    traffic = as_core_traffic(grid_map, moving)
    angle_min, angle_increment, ranges = _core.simulate_scan(
        grid_map._handle, pose, time, traffic, beam_count, range_max, field_of_view
    )
    return LaserScan(
        time=time,
        sensor_pose=tuple(pose),
        angle_min=angle_min,
        angle_increment=angle_increment,
        range_max=range_max,
        ranges=ranges,
    )
