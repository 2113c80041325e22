"""The tracker and the mapper on recordings of real lidars, from the shared directory."""

import gzip
import math
import zipfile

import numpy as np
import pytest
from command import SHARED
from rosbags.highlevel import AnyReader
from scipy.spatial import KDTree

import clearway

SCANS = SHARED / "scans"
pytestmark = pytest.mark.skipif(not SCANS.is_dir(), reason=f"{SCANS} is missing")

DATMO_BAGS = "intersection", "overtake_red", "parallel"
# In metres: the other car's returns, and a track of it, lie within this of its reference position.
CAR_RADIUS = 0.4


def read_reference(bag, times):
    """The other car's position and velocity at `times`, as complex numbers."""
    with AnyReader([bag]) as reader:
        links = [link for link in reader.connections if link.topic == "/red_pose"]
        poses = [reader.deserialize(raw, link.msgtype) for link, _, raw in reader.messages(links)]
    stamps = [pose.header.stamp.sec + 1e-9 * pose.header.stamp.nanosec for pose in poses]
    points = [complex(pose.pose.position.x, pose.pose.position.y) for pose in poses]
    before, now, after = (np.interp(times + shift, stamps, points) for shift in (-0.05, 0, 0.05))
    return now, (after - before) / 0.1


def measure_car_errors(name):
    """The velocity error, or NaN without a track, in each scan that shows the car moving.

    Such a scan has 3 or more returns on the car, whose speed exceeds 0.2 m/s.
    """
    bag = SCANS / f"datmo/{name}.bag"
    scans = clearway.load_scans(bag, pose_topic="/ego_pose", sensor_offset=(-0.12, 0, 0))
    tracks = clearway.replay(scans).tracks
    positions, velocities = read_reference(bag, np.array([scan.time for scan in scans]))
    errors = []
    for scan, position, velocity in zip(scans, positions, velocities, strict=True):
        if np.sum(abs(scan.returns @ (1, 1j) - position) < CAR_RADIUS) < 3 or abs(velocity) <= 0.2:
            continue
        rows = tracks[tracks[:, 0] == scan.time]
        distances = abs(rows[:, 2:4] @ (1, 1j) - position)
        is_tracked = np.any(distances < CAR_RADIUS)
        errors.append(
            abs(complex(*rows[distances.argmin(), 4:6]) - velocity) if is_tracked else math.nan
        )
    return np.array(errors)


def read_carmen_log(name):
    with gzip.open(SCANS / f"carmen/{name}-corrected.log.gz", "rt") as lines:
        rows = [line.split() for line in lines if line.startswith("FLASER")]
    count = int(rows[0][1])
    return [
        clearway.LaserScan(
            time=float(row[-1]),
            sensor_pose=np.array(row[2 + count : 5 + count], float),
            angle_min=-math.pi / 2,
            angle_increment=math.pi / count,
            range_max=80,
            ranges=np.array(row[2 : 2 + count], float),
        )
        for row in rows
    ]


def load_leg_tracker_scans(name, **options):
    with zipfile.ZipFile(SCANS / f"leg-tracker/{name}.bag.zip") as archive:
        (member,) = [entry for entry in archive.namelist() if entry.endswith(".bag")]
        return clearway.load_scans(archive.extract(member), **options)


def find_wall_points(scans):
    """The centres of 0.1 m cells that are static, independently of the library's mapper.

    Such a cell has returns in 10 scans over at least 2 s, and in more scans than have a farther
    return on the beam through it. A beam without any return counts a tenth, since dark surfaces
    often give none.
    """
    cells = [np.unique(np.round(scan.returns / 0.1) @ (0.1, 0.1j)) for scan in scans]
    times = np.repeat([scan.time for scan in scans], list(map(len, cells)))
    points, first, indices, hits = np.unique(np.concatenate(cells), True, True, True)
    durations = np.zeros(len(points))
    np.maximum.at(durations, indices, times - times[first][indices])
    is_persistent = (hits >= 10) & (durations >= 2)
    points, hits = points[is_persistent], hits[is_persistent].astype(float)
    for scan in scans:
        x, y, yaw = scan.sensor_pose
        offsets = points - complex(x, y)
        angles = (np.angle(offsets) - yaw - scan.angle_min) % math.tau
        beams = np.round(angles / scan.angle_increment).astype(int)
        ranges = np.append(scan.ranges, math.nan)[np.minimum(beams, len(scan.ranges))]
        is_passed = abs(offsets) + 0.3 < np.minimum(ranges, scan.range_max)
        hits -= is_passed * np.where(ranges < scan.range_max, 1, 0.1)
    return points[hits > 0]


def find_wall_tracks(tracks, walls):
    """The numbers of the tracks that are within 0.25 m of a wall point in most of their rows."""
    return [
        number
        for number in np.unique(tracks[:, 1])
        if np.median(compute_distances(tracks[tracks[:, 1] == number, 2:4] @ (1, 1j), walls)) < 0.25
    ]


def compute_distances(points, others):
    tree = KDTree(np.column_stack([others.real, others.imag]))
    return tree.query(np.column_stack([points.real, points.imag]))[0]


def test_other_car_is_tracked_with_its_velocity():
    errors = np.concatenate([measure_car_errors(name) for name in DATMO_BAGS])
    assert len(errors) > 250
    assert np.mean(~np.isnan(errors)) >= 0.9
    assert np.nanmedian(errors) < 0.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "max_tracks_per_minute"),
    [
        pytest.param(lambda: read_carmen_log("intel"), 0, id="intel"),
        pytest.param(
            lambda: load_leg_tracker_scans("demo_stationary_cluttered_environment"), 2, id="clutter"
        ),
        pytest.param(
            lambda: load_leg_tracker_scans(
                "demo_moving_super_crowded", topic=["left_scan", "right_scan", "rear_scan"]
            ),
            20,
            id="crowd",
        ),
    ],
)
def test_walls_are_mapped_and_seldom_tracked(load, max_tracks_per_minute):
    scans = load()
    replay = clearway.replay(scans)
    walls = find_wall_points(scans)
    occupied = replay.map.to_world(np.argwhere(replay.map.occupancy == 1)) @ (1, 1j)
    assert np.mean(compute_distances(walls, occupied) < 0.15) > 0.9
    minutes = (scans[-1].time - scans[0].time) / 60
    assert len(find_wall_tracks(replay.tracks, walls)) <= max_tracks_per_minute * minutes
