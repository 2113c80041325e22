"""Paths as robots and their tools record them."""

import json
import re

import numpy as np
import pytest
from command import HANGAR, WAREHOUSE, run, run_expecting_error, run_json, write

POINTS = [(2.0, 2.0), (2.0, 3.5), (3.0, 3.5)]
POSE = "{x},{y},0.1,0.0,0.0,0.0,1.0"
COVARIANCE = ",0.0" * 36
TWIST = ",0.0" * 6 + COVARIANCE


def format_rows(header, row):
    return header + "".join(row.format(i=i, x=x, y=y) for i, (x, y) in enumerate(POINTS))


def make_pose_message(x, y):
    position = {"x": x, "y": y, "z": 0.1}
    return {"position": position, "orientation": {"x": 0, "y": 0, "z": 0, "w": 1}}


def format_pose_titles(prefix, separator):
    names = ["position.x", "position.y", "position.z", *(f"orientation.{a}" for a in "xyzw")]
    return ",".join(prefix + name.replace(".", separator) for name in names)


YAML_POSE = "  position:\n    x: {x}\n    y: {y}\n    z: 0.1\n  orientation:\n    x: 0.0\n"
TWO_TOPICS = format_rows(
    f"__time,{format_pose_titles('/amcl_pose/pose/pose/', '/')},"
    f"{format_pose_titles('/odom/pose/pose/', '/')}\n",
    "{i},,,,,,,,9,9,0,0,0,0,1\n{i}.5," + POSE + ",,,,,,,\n",
)
STAMPED = {
    "rostopic -p": format_rows(
        "%time,field.header.frame_id,field.child_frame_id,"
        + format_pose_titles("field.pose.pose.", ".")
        + ",field.twist.twist.linear.x,field.twist.twist.linear.y\n",
        "{i},FRAME,base_link," + POSE + ",0.3,0.0\n",
    ),
    "rostopic -p of a path": "%time,field.header.frame_id"
    + "".join("," + format_pose_titles(f"field.poses{i}.pose.", ".") for i in range(3))
    + format_rows("\n1,FRAME", "," + POSE),
    "ros2 --csv of poses": format_rows("", "17,{i},FRAME," + POSE + "\n"),
    "ros2 --csv with covariance": format_rows("", "17,{i},FRAME," + POSE + COVARIANCE + "\n"),
    "ros2 --csv of odometry": format_rows(
        "", "17,{i},FRAME,base_link," + POSE + COVARIANCE + TWIST + "\n"
    ),
    "ros2 --csv of a path": format_rows("17,0,FRAME", ",0,0,," + POSE),
    "ros2 --csv of a pose array": format_rows("17,0,FRAME", "," + POSE),
    "echo of poses": format_rows("", 'header:\n  frame_id: "FRAME"\npose:\n' + YAML_POSE + "---\n"),
    "echo of a pose array": format_rows(
        "header:\n  frame_id: FRAME\nposes:\n", "-" + YAML_POSE[1:]
    ),
    "a JSON path": json.dumps(
        {
            "header": {"frame_id": "FRAME"},
            "poses": [{"pose": make_pose_message(*p)} for p in POINTS],
        }
    ),
    "JSON odometry": json.dumps(
        [{"header": {"frame_id": "FRAME"}, "pose": {"pose": make_pose_message(*p)}} for p in POINTS]
    ),
    "a frame column": format_rows("frame_id,x,y\n", "FRAME,{x},{y}\n"),
}
UNSTAMPED = {
    "TUM": format_rows(
        "# a run\n# timestamp tx ty tz qx qy qz qw\n", "17{i}.5 {x} {y} 0.1 0 0 0.6 0.8\n"
    ),
    "TUM without its header": format_rows("", "17{i}.5 {x} {y} 0.1 0 0 0.6 0.8\n"),
    "ROS's CSV from a spreadsheet": format_rows("", "17;{i};map;{x};{y};0;0;0;0;1\n").replace(
        ".", ","
    ),
    "SE(3) states": format_rows("", POSE.replace(",", " ") + " \n"),
    "EuRoC": format_rows(
        "#t,p_RS_R_x [m],p_RS_R_y [m],q_RS_x [],q_RS_y [],v_RS_R_x [m s^-1],v_RS_R_y [m s^-1]\n",
        "{i},{x},{y},0,0,1,1\n",
    ),
    "a race line": format_rows("# s_m; x_m; y_m; vx_mps\n", "{i}; {x}; {y}; 8\n"),
    "millimetres": "x (mm),y (mm)\n2000,2000\n2000,3500\n3000,3500\n",
    "units between spaces": format_rows("x [m] y [m]\n", "{x} {y}\n"),
    "a row of units": format_rows("t,x,y,yaw\ns,m,m,rad\n", "{i},{x},{y},{i}\n"),
    "prefixes": format_rows("vel_x,vel_y,robotPosX,robotPosY\n", "0,1,{x},{y}\n"),
    "a bare name before one with a unit": format_rows("x_mm,y_mm,x,y\n", "0,1,{x},{y}\n"),
    "pandas with its index": format_rows(",0,1\n", "{i},{x},{y}\n"),
    "a constant height": format_rows("", "{x},{y},0.3\n"),
    "JSON poses as lists": json.dumps({"poses": [[x, y, x + y] for x, y in POINTS]}),
    "PlotJuggler": format_rows(
        "__time,/cmd_vel/linear/x,/cmd_vel/linear/y,"
        + format_pose_titles("/odom/pose/pose/", "/")
        + "\n",
        "{i},0.2,0,,,,,,,\n{i}.5,,," + POSE + "\n",
    ),
    "PlotJuggler of a path": "__time"
    + "".join(f",/plan/poses[{i}]/pose/position/{a}" for i in (1, 10, 2) for a in "xy")
    + "\n0,2,2,3,3.5,2,3.5\n",
}
AMBIGUOUS = {
    "pandas' default header": format_rows("0,1\n", "{x},{y}\n"),
    "x, y and heading": format_rows("", "{x} {y} -{i}.1 \n"),
    "z varies by 0.02": format_rows("x,y,z\n", "{x},{y},0.0{i}\n"),
}


def score_and_get_warnings(text, *options):
    """Asserts that `text` parses to POINTS. Returns the warnings but for ignored columns."""
    result = run("score", WAREHOUSE, write("path.txt", text), "--json", *options)
    score = json.loads(result.stdout)
    expected = run_json("score", WAREHOUSE, write("plain.json", json.dumps(POINTS)))
    for key in ("length", "turning_deg", "mean_clearance"):
        assert score[key] == pytest.approx(expected[key])
    return re.sub(".*these columns are ignored: .*\n", "", result.stderr)


@pytest.mark.parametrize("name", UNSTAMPED)
def test_formats_give_same_path(name):
    assert score_and_get_warnings(UNSTAMPED[name]) == ""


@pytest.mark.parametrize("name", STAMPED)
def test_frame_other_than_the_maps_is_rejected(name):
    in_map, in_odom = (STAMPED[name].replace("FRAME", frame) for frame in ("map", "odom"))
    assert score_and_get_warnings(in_map) == ""
    assert score_and_get_warnings(in_odom, "--map-frame=odom") == ""
    for text, options, frame in [(in_odom, [], "odom"), (in_map, ["--map-frame=odom"], "map")]:
        line = run_expecting_error("score", WAREHOUSE, write("path.txt", text), *options)
        assert f"path.txt: its positions are in the frame '{frame}'" in line


@pytest.mark.parametrize("warning", AMBIGUOUS)
def test_ambiguous_format_warns(warning):
    assert warning in score_and_get_warnings(AMBIGUOUS[warning])


def test_topic_chooses_among_positions():
    assert "several positions" in run_expecting_error(
        "score", WAREHOUSE, write("two.csv", TWO_TOPICS)
    )
    assert score_and_get_warnings(TWO_TOPICS, "--topic", "/amcl_pose") == ""
    assert "x of /tf" in run_expecting_error("score", WAREHOUSE, "two.csv", "--topic", "/tf")


def test_tum_keeps_its_height_on_a_3d_map():
    path = write("path.txt", "1 1 1 1 0 0 0 1\n2 1 1.3 1.4 0 0 0 1\n")
    assert run_json("score", HANGAR, path)["length"] == pytest.approx(np.hypot(0.3, 0.4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (format_rows("vel_x,vel_y\n", "{x},{y}\n"), "lacks some of the columns x, y"),
        (format_rows("x [deg],y [deg]\n", "{x},{y}\n"), "lacks some of the columns x, y"),
        (format_rows("x,y\nyd,yd\n", "{x},{y}\n"), "line 2: x must be a finite number"),
        (format_rows("", "{i} {x} {y} 0 5 6 7 8\n"), "the row has 8 numbers"),
        (format_rows("", "{x} {y} 170000{i}\n"), "neither a constant height nor a heading"),
        (format_rows("", "{i} {x} {y} {i} 0 0 0 1\n"), "the map is 2D"),
        (STAMPED["ros2 --csv of poses"].replace("3.0", "nan"), "line 3: a position must be finite"),
        (STAMPED["ros2 --csv of a path"] + ",...", "--full-length"),
        (STAMPED["ros2 --csv of a path"][:-8], "truncated"),
        ("#ROSBAG V2.0\n", "the Python package reads"),
    ],
)
def test_invalid_recording_is_rejected(text, cause):
    assert cause in run_expecting_error("score", WAREHOUSE, write("path.txt", text))
