"""ROS messages for the bags that tests write."""

import math

from rosbags.typesys import Stores, get_typestore

STORE = get_typestore(Stores.ROS2_HUMBLE)
EPOCH = 1_700_000_000


def make_message(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def make_header(time, frame):
    stamp = make_message("builtin_interfaces/Time", EPOCH + int(time), round(time % 1 * 1e9))
    return make_message("std_msgs/Header", stamp, frame)


def make_rotation(yaw):
    return make_message("geometry_msgs/Quaternion", 0, 0, math.sin(yaw / 2), math.cos(yaw / 2))


def make_transform(time, parent, child, x, y, yaw):
    offset = make_message("geometry_msgs/Vector3", x, y, 0)
    transform = make_message("geometry_msgs/Transform", offset, make_rotation(yaw))
    fields = make_header(time, parent), child, transform
    stamped = make_message("geometry_msgs/TransformStamped", *fields)
    return make_message("tf2_msgs/TFMessage", [stamped])
