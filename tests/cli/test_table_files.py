"""Dialects of query and path tables, and errors for invalid ones."""

import os

import pytest
from command import (
    WAREHOUSE,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
    write_ros_map,
)

HEADER = "start_x,start_y,goal_x,goal_y\n"
ROWS = "-1.25,2.25,1.75,2.75\n0.25,3.75,-0.75,2.25\n"
ENDPOINTS = [[[-1.25, 2.25], [1.75, 2.75]], [[0.25, 3.75], [-0.75, 2.25]]]
QUERIES = {
    "no header": ROWS,
    "semicolons and decimal commas": (HEADER + ROWS).replace(",", ";").replace(".", ","),
    "a separator hint": "sep=;\n" + (HEADER + ROWS).replace(",", ";"),
    "tabs": (HEADER + ROWS).replace(",", "\t"),
    "spaces": (HEADER + ROWS).replace(",", "   "),
    "spaces and decimal commas": ROWS.replace(",", " ").replace(".", ","),
    "commas and spaces": (HEADER + ROWS).replace(",", " , "),
    "a title": "Queries, week 3\n\n" + HEADER + ROWS,
    "a title and no header": "My queries\n" + ROWS,
    "empty rows and comments": f"# ours\n{HEADER},,,\n\n" + ROWS.replace("\n", " # ok\n,,,\n"),
    "a commented header": "# gx gy sx sy\n1.75 2.75 -1.25 2.25\n-.75 2.25 .25 3.75",
    "other columns": 'Goal Y,note,GOAL_X,start y (m),StartX\n2.75,"a, ""b""\nc",1.75,2.25,-1.25\n'
    "2.25,#2,-7.5e-1,3.75,0.25\n",
    "UTF-16 and CRLF": (HEADER + ROWS).replace("\n", "\r\n").encode("utf-16"),
    "named units": "sx_cm,sy (mm),Goal X [m],gy in m\n-125,2250,1.75,2.75\n25,3750,-.75,2.25\n",
    "a row of units": HEADER
    + "m,[m],(cm),m\n"
    + ROWS.replace("1.75", "175").replace("-0.75", "-75"),
    "a row without units": HEADER + "m,-,[-],\n" + ROWS,
    "pandas' header below a title": "sep=,\n0,1,2,3\n" + ROWS,
    "pandas' header": "0,1,2,3\n" + ROWS,
    "a total": "name,"
    + HEADER
    + ROWS.replace("-1.25", "a,-1.25").replace("0.25", "b,0.25")
    + "Total:,-1,6,1,5\n",
    "a scenario": "version 1\r\n\r\n0\tmy maps/a.map\t7\t5\t0\t0\t6\t1\t9\r\n0 a 7 5 3 3 1 0 4\r\n",
}
ECHO = "header:\n  frame_id: map\nposes:\n" + "".join(
    f"- header:\n    stamp:\n      sec: 1\n  pose:\n    position:\n      x: {x}\n      y: {y}\n"
    "      z: 0.0\n    orientation:\n      x: 0.0\n      y: 0.0\n      z: 0.0\n      w: 1.0\n"
    for x, y in [(2.0, 2.0), (2.0, 3.5)]
)
PATHS = {
    "table": "Y;X;yaw\n2;2;0\n3,5;2;1\n",
    "no header": "2 2\n2 3.5\n",
    "a title that names the columns": "Our path in x and y\nx y\n2 2\n2 3.5\n",
    "a Markdown fence": "```csv\nx,y\n2,2\n2,3.5\n```\n",
    "a list": "[[2, 2], [2, 3.5]]",
    "objects": '{"Path": [{"x": 2, "y": 2}, {"x": "2", "y": 3.5, "z": 0}]}',
    "ros2 topic echo": f"{ECHO}---\n{ECHO}---\n",
}


@pytest.mark.parametrize("name", QUERIES)
def test_query_dialects_give_same_queries(name):
    results = run_json_lines("plan", write_ros_map(), "--queries", write("q.csv", QUERIES[name]))
    assert [[r["path"][0], r["path"][-1]] for r in results] == ENDPOINTS


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (QUERIES["a total"], "line 4: the row 'Total:'"),
        (HEADER + ROWS + "Summe,6,1,5\n", "line 4: the row 'Summe'"),
        (HEADER + ROWS + "-1,6,1,5\n", "line 4 is the sum of the rows above"),
        ("0,1,2,3\n" + ROWS, "read as pandas' default header"),
        ("0,1,2,3\n0,3,1,3\n", "read as data"),
    ],
)
def test_ambiguous_rows_warn(text, warning):
    arguments = [write_ros_map(), "--queries", write("q.csv", text), "--count=1", "--planner=astar"]
    assert warning in run("bench", *arguments, "--out=out").stderr


def test_plan_warns_of_a_total_too():
    assert (
        "q.csv: line 4"
        in run("plan", write_ros_map(), "--queries", write("q.csv", QUERIES["a total"])).stderr
    )


@pytest.mark.parametrize("name", PATHS)
def test_path_formats_are_locale_independent(name):
    german = os.environ | {"LC_ALL": "de_DE.UTF-8"}
    score = run_json("score", WAREHOUSE, write("path.txt", PATHS[name]), env=german)
    assert (score["length"], score["tightest"][0]) == pytest.approx((1.5, 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (HEADER, "no query"),
        (HEADER + "1,2,nan,4\n", "line 2: goal_x must be a finite number"),
        ("1,2,3,4\n1,2,inf,4\n", "line 2: goal_x must be a finite number"),
        (HEADER + "1,2,3\n", "line 2: goal_y is missing"),
        (HEADER + "#N/A,2,3,4\n", "line 2: start_x"),
        (HEADER + "1,5,2,5,3,5,4,5\n", "decimal commas"),
        (HEADER + '"1,234",2,3,4\n', "thousands"),
        (HEADER.replace(",", ";") + "1.234;2,5;3;4\n", "thousands"),
        ("1,2,oops,4\n1,2,3,4\n", "line 1"),
        ("a,b,c,d\n1,2,3,4\n", "lacks some of the columns start_x"),
        ("0,1,2,3,4\n", "the row has 5 numbers"),
        ("start_x," + HEADER + "1,1,2,3,4\n", "given twice"),
        ("start_z,goal_z," + HEADER + "1,1,1,2,3,4\n", "the map is 2D"),
        ("version 1\n0 a.map 9 9 0 0 1 1 1.4\n", "a map of 9 x 9"),
    ],
)
def test_invalid_queries_are_rejected(text, cause):
    line = run_expecting_error("plan", write_ros_map(), "--queries", write("q.csv", text))
    assert "q.csv" in line
    assert cause in line


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ECHO + "- '...'\n", "--full-length"),
        (ECHO + "---\n" + ECHO.replace("3.5", "4"), "--once"),
        (ECHO.replace("3.5", ".nan"), "not a finite number"),
        ("[[1, 2], [1e999, 2]]", "finite"),
        ("[[1, 2, 0], [2, 2, 1]]", "the map is 2D"),
        ("[]", "no waypoints"),
        ("x,y\n1,2\n1e300,2\n", "waypoint 2 is (1e+300, 2, 0), but must be within"),
        ("query,x,y\n0,1,2\n1,1,2\n", "one path"),
    ],
)
def test_invalid_paths_are_rejected(text, cause):
    assert cause in run_expecting_error("score", WAREHOUSE, write("path.txt", text))


def test_path_in_cells_gets_a_hint():
    score = run_json("score", WAREHOUSE, write("path.csv", "50,50\n600,50\n"), code=1)
    assert "add --cells" in score["message"]
