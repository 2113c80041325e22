"""Writes a seed corpus for each fuzz target into the directory sys.argv[1]."""

import struct
import sys
from pathlib import Path


def make_bmp(bits, coding, table, pixels):
    info = struct.pack("<IiiHHIIiiII", 40, 2, 2, 1, bits, coding, 0, 0, 0, 0, 0)
    return b"BM" + struct.pack("<III", 0, 0, 54 + len(table)) + info + table + pixels


def make_npy(header, data):
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header + data


def make_las(minor, point_format, size):
    """A patch of 36 points, of which some are ground, after a record that says feet."""
    keys = struct.pack("<8H", 1, 1, 0, 1, 3076, 0, 1, 9002)
    record = struct.pack("<H16sHH32x", 0, b"LASF_Projection", 34735, len(keys)) + keys
    header = struct.pack("<4s20xBB68xHI", b"LASF", 1, minor, 375, 375 + len(record))
    header += struct.pack("<IBHI20x6d", 1, point_format, size, 36 * (minor < 4), *[1] * 6)
    header = (header.ljust(247, b"\0") + struct.pack("<Q", 36)).ljust(375, b"\0")
    points = (struct.pack("<3i3xBB", i % 6 * 2, i // 6 * 2, i // 30, i % 3, 1) for i in range(36))
    return header + record + b"".join(point.ljust(size, b"\0") for point in points)


PALETTE = b"\0\0\0\0\xff\xff\xff\0"
SCENE = b"""{"gridSize": 9, "cellSize": 0.1, "dimensionOfGrid": %d, "randomStartGoal": false,
"timesEachGoal": 1, "numStartGoals": 2, "startGoalPairs": [], "polygons": [{"polygon": %s}]}"""
PCD = b"FIELDS z x _ y\nSIZE 4 8 1 2\nTYPE F F U I\nCOUNT 1 1 2 1\nWIDTH 2\nHEIGHT 1\nDATA "
PLY = (
    b"ply\nformat %s 1.0\nelement face 1\nproperty list uchar int i\nelement vertex 2\n"
    b"property float x\nproperty double y\nproperty short z\nproperty uchar red\nend_header\n"
)
SEEDS = {
    "image": [
        b"P1 3 2 010 1 1 0",
        b"P2\n# c\n2 2\n300\n0 300 205 9\n",
        b"P3 1 1 255 1 2 3",
        b"P4 9 1\n\xaa\x80",
        b"P5 2 1 65535\n\0\0\xff\xff",
        b"P6 1 1 255\nabc",
        make_bmp(24, 0, b"", bytes(16)),
        make_bmp(1, 0, PALETTE, bytes(8)),
        make_bmp(8, 1, PALETTE, b"\x02\x01\0\0\0\x03\0\x01\0\0\0\x02\x01\x01\0\x01"),
        make_bmp(4, 2, PALETTE, b"\x02\x01\0\0\0\x01"),
        make_bmp(16, 3, struct.pack("<III", 0xF800, 0x7E0, 0x1F), bytes(8)),
    ],
    # Some lengths make the target look for the ground.
    "las": [make_las(*kind) + bytes(n) for kind in ((2, 0, 20), (4, 6, 30)) for n in range(15)],
    "map_yaml": [
        b'image: "a\\b.pgm"\nmode: scale\nresolution: 0.05\norigin: [1, -2, 3.1]\nnegate: no\n'
        b"occupied_thresh: 0.65\nfree_thresh: '0.2'\n"
    ],
    "movingai": [b"type octile\nheight 2\nwidth 3\nmap\n.@T\nGS.\n", b"voxel 3 3 3\n1 2 0\n"],
    "npy": [
        make_npy(b"{'descr': '>f2', 'fortran_order': True, 'shape': (2, 2), }\n", bytes(8)),
        make_npy(b"{'descr': '<c16', 'fortran_order': False, 'shape': (1, 1, 2), }\n", bytes(32)),
    ],
    "octomap": [
        b"# Octomap OcTree binary file\nres 0.1\ndata\n" + b"\3\0" * 15 + b"\x26\x01",
        b"# Octomap OcTree file\nid OcTree\nres 0.1\ndata\n" + b"\0\0\0?\1" * 15 + bytes(5),
        b"# Octomap OcTree file\nid ColorOcTree\nres 1\ndata\n" + b"\0\0\0?rgb\2" * 16 + bytes(8),
    ],
    "pcd": [
        PCD + b"ascii\n1 2 3 4 5\nnan 900 0 0 1e3\n",
        PCD + b"binary\n" + bytes(32),
        PCD + b"binary_compressed\n" + struct.pack("<II", 5, 32) + b"\0\1\xe0\x16\0",
    ],
    "ply": [
        PLY % b"ascii" + b"2 0 1\n1 2 3 9\n1 2 3 9\n",
        PLY % b"binary_big_endian" + b"\1\0\0\0\7" + bytes(30),
        PLY % b"binary_little_endian" + b"\0" + bytes(30),
    ],
    "paths": [
        b'A title\nX;Y;note\n1,5;2;"a""b"\n\n3;4,5; # c\n',
        b"query,x,y,z,map,plan_ms\n0,1,2,3,m,4\n1,1,2,3,m,\n",
        b'{"query": 0, "path": [[1, 2], {"x": 1, "y": 2}]}\n',
        b"poses:\n- pose:\n    position:\n      x: 1\n      y: 2\n      z: 0\n---\n",
        b"__time,/a/pose/position/x,/a/pose/position/y,/a/header/frame_id\n1,,,\n2,3,4,odom\n",
        b"f.poses0.position.x,f.poses0.position.y,f.poses1.position.x,f.poses1.position.y\n1,2,3,4\n",
        b"1,2,map,1,2,map,3,4,0,0,0,0,1\n",
        b",0,1,2\n0,1.5,2,3\nTotal,1,2,3\n",
        b"tx [mm] ty [mm]\nm m\n1 2\n",
        b'{"header": {"frame_id": "a"}, "poses": [{"pose": {"position": [1, 2, 3]}}]}',
        "x\ty\r\n1\t2\r\n".encode("utf-16"),
    ],
    "queries": [
        b"start_x,start_y,goal_x,goal_y\n1,2,3,4\n",
        b"sx,sy,gx,gy,start_yaw,goal_yaw (deg)\n1,2,3,4,,90\n",
        b"1 2 3 4 5 6\n\n",
        b"version 1\n0\ta b.map\t8\t8\t1\t2\t3\t4\t2.8\n\n",
        b"version 1\na.3dmap\n1 2 3 4 5 6 5.2 1.0\n",
    ],
    "zones": [
        b'{"zoneSet":{"zones":[{"zoneId":"a","zoneType":"DIRECTED","direction":1,"limitation":'
        b'"STRICT","vertices":[{"x":5,"y":5},{"x":25,"y":5},{"x":9,"y":9},{"x":5,"y":25}]}]}}',
        b'[{"zoneId":"a","zoneType":"BLOCKED","vertices":[{"x":5,"y":5},{"x":9,"y":5},{"x":7,'
        b'"y":19}]},{"zoneId":"b","zoneType":"PENALTY","penaltyFactor":0.9,"vertices":[{"x":15,'
        b'"y":-5},{"x":29,"y":5},{"x":7,"y":19}]}]',
    ],
    "traffic": [
        b"time,id,x,y,radius\n0,a,30,22,2\n4,a,2,2,2\n",
        b"t,id,x,y,vx (m/s),vy\n0,1,20,15,-1,-1\n",
        b'time,x,y,yaw,speed,radius,footprint\n0,9,8,0,0,2,"[[2,0],[0,1],[-1,-1]]"\n3,29,20,2,0,2,\n',
        b'{"robot":{"radius":1},"trajectory":[[0,20,5,0,0],[4,20,25,0,0]]}\n',
    ],
    "robot": [
        b"radius: 0.2\nclearance: 1\n",
        b"footprint: 1x0.5\nturning_radius: 1\nreverse: yes\nholonomic: no\n",
        b"/**:\n ros__parameters:\n  robot_radius: 1\n  GridBased.plugin: Lattice\n  GridBased:\n"
        b"   lattice_filepath: /1m_turning_radius/ackermann/\n  FollowPath: {motion_model: Omni}\n",
        b"a:\n global_costmap:\n  ros__parameters: &p\n   footprint: '[[1, 0], [0, 1], [-1, -1]]'\n"
        b"   footprint_padding: 0.1\nlocal_costmap: {ros__parameters: *p}\n",
    ],
    "scene": [
        SCENE % (2, b"[[1, 1], [7, 2], [30, 9]]"),
        SCENE % (3, b"[[1, 1, 1], [7, 2, 1], [3, 9, 1]]"),
    ],
}

for target, seeds in SEEDS.items():
    directory = Path(sys.argv[1], target)
    directory.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (directory / f"seed-{number}").write_bytes(seed)
