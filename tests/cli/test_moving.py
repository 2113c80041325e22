"""--moving and --fleet."""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from command import (
    HANGAR,
    ROOT,
    WAREHOUSE,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
)
from traffic_oracle import Body, measure_min_gap

FLEET = ROOT / "examples/warehouse_fleet.csv"
ROBOT = ("--robot-radius", 0.25, "--max-speed", 1)
ENDPOINTS = ("--start", "8,5.1", "--goal", "24,5.1")
TRACK = "time,x,y\n0,8,5\n10,18,5\n"
SVG = "{http://www.w3.org/2000/svg}"


def score_moving_clearance(table, *options, code=0):
    """The moving clearance of a robot that drives along y = 5 at 1 m/s."""
    files = write("track.csv", TRACK), "--moving", write("t.csv", table)
    return run_json("score", WAREHOUSE, *files, *ROBOT, *options, code=code)["moving_clearance"]


@pytest.mark.parametrize(
    "table",
    [
        "time,id,x,y\n0,a,18,6\n10,a,8,6\n",
        "id,y,x,time\na,6,8,10\nb,0,0,0\na,6,18,0\nb,0,0,9\na,6,18,0\n",
        "Time (ms);Track ID;X (mm);Y (mm)\n0;1;18000,0;6000\n10000;1;8000;6000\n",
        "t,person,pos_x,pos_y,pos_z\n0,1,18,6,1.7\n10,1,8,6,1.7\n",
        "stamp.sec,stamp.nanosec,id,x,y\n0,500000000,1,17.5,6\n10,0,1,8,6\n",
        "time,x,y\n0,18,6\n10,8,6\n",
        "0 1 18 6\n10 1 8 6\n",
        "time,id,x,y,Radius (cm)\n0,1,18,6.5,75\n10,1,8,6.5,\n",
        "time,id,x,y,vx,vy\n0,1,18,6,-1,0\n",
        "time,id,x,y,vx (cm/s),vy (cm/s)\n0,1,13,8.5,0,-50\n",
        "time,id,x,y,vx,vy\n0,1,18,6,0,-9\n10,1,8,6,0,-9\n",
    ],
)
def test_traffic_table_formats(table):
    # The one prediction that crosses the robot's line has a slightly smaller clearance.
    expected = 1 / np.sqrt(1.25) - 0.5 if "cm/s" in table else 0.5
    assert score_moving_clearance(table) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time,id,x,y\n0,a,1,1\n0,a,2,1\n", "obstacle 'a': it has two positions at time 0"),
        ("time,id,x,y\n0,a,1,1\n1,a,nan,1\n", "line 3: x must be a finite number"),
        ("time,id,x,y\n0,a,1,1\n1,,1,1\n", "line 3: id is missing"),
        ("time,id,x,y,radius\n0,a,1,1,-1\n", "radius must be 0 or more"),
        ("time,id,x,y\n0,a,1e13,1\n", "obstacle 'a': position is"),
        ("time,id,x,y\n9e9,a,1,1\n", "obstacle 'a': time is"),
        ("time,id,x,y,vx,vy\n0,a,1,1,1,\n", "vy is missing"),
        ("time,id,x,y,vx (mph),vy (mph)\n0,a,1,1,1,1\n", "a length per second"),
        ("id,x,y\n1,1,1\n", "time"),
        ('{"path": [[1, 1]]}', "the robot and the trajectory"),
        ("", "empty"),
    ],
)
def test_invalid_table_error_names_cause(table, cause):
    line = run_expecting_error(
        "plan", WAREHOUSE, *ENDPOINTS, *ROBOT, "--moving", write("t.csv", table)
    )
    assert "t.csv" in line
    assert cause in line


def test_incompatible_options_are_rejected():
    moving = ("--moving", write("t.csv", "time,id,x,y\n0,a,18,6\n10,a,8,6\n"))
    plan = ("plan", WAREHOUSE, *ENDPOINTS)
    assert "--moving needs --max-speed" in run_expecting_error(*plan, *moving)
    assert "needs --moving" in run_expecting_error(*plan, *ROBOT, "--moving-radius", 1)
    assert "--fleet needs --queries" in run_expecting_error(*plan, *ROBOT, "--fleet")
    assert "use the pilot planner" in run_expecting_error(
        *plan, *ROBOT, *moving, "--planner", "astar"
    )
    assert "an input" in run_expecting_error(*plan, *ROBOT, *moving, "--output", "t.csv")
    assert "polynomials are retimed" in run_expecting_error(
        *plan, *ROBOT, *moving, "--output", "a.poly.csv"
    )
    untimed = write("path.csv", "x,y\n8,5\n18,5\n")
    assert "path has no times, but a check against moving obstacles" in run_expecting_error(
        "score", WAREHOUSE, untimed, *moving
    )
    flight = ("plan", HANGAR, "--start", "1,1,1", "--goal", "2,1,1", "--max-speed", 1)
    assert "z" in run_expecting_error(*flight, *moving)


def test_score_detects_collision_between_rows_and_counts_exposure():
    table = "time,id,x,y\n4,runner,13,0\n6,runner,13,10\n"
    assert score_moving_clearance(table, "--moving-radius", 0.1, code=1) == pytest.approx(-0.35)
    process = run("score", WAREHOUSE, "track.csv", "--moving", "t.csv", *ROBOT, code=1)
    assert "overlaps obstacle 'runner'" in process.stdout
    assert "overlaps obstacle 'runner' at 13,5 at time 5 by 0.5 m" in process.stderr
    without_traffic = run_json("score", WAREHOUSE, "track.csv", *ROBOT)
    parallel_track = write("t.csv", "time,id,x,y\n0,1,8,5.75\n10,1,18,5.75\n")
    with_traffic = run_json("score", WAREHOUSE, "track.csv", *ROBOT, "--moving", parallel_track)
    # Half the comfort's margin is left over 10 m.
    assert (without_traffic["exposure"], with_traffic["exposure"]) == (
        0,
        pytest.approx(0.5**2 * 10),
    )


def test_score_counts_each_colliding_obstacle_once():
    track = write("track.csv", "time,x,y\n0,8,5\n10,18,5\n")
    twice = "0,twice,9,5\n4,twice,9,9\n8,twice,16,5\n"
    others = "0,once,12,5.2\n10,once,12,5.2\n0,near,14,5.6\n10,near,14,5.6\n"
    people = write("t.csv", "time,id,x,y\n" + twice + others)
    scored = run_json("score", WAREHOUSE, track, *ROBOT, "--moving", people, code=1)
    assert scored["moving_touches"] == 2
    assert run_json("score", WAREHOUSE, track, *ROBOT)["moving_touches"] == 0


def test_ambiguous_table_warns():
    def collect_warnings(table):
        return run("plan", WAREHOUSE, *ENDPOINTS, *ROBOT, "--moving", write("t.csv", table)).stderr

    assert "read as time,id,x,y" in collect_warnings("0 1 18 6\n10 1 8 6\n")
    assert "contains no moving obstacle" in collect_warnings("time,id,x,y\n")


@pytest.mark.parametrize("name", ["first.csv", "first.json"])
@pytest.mark.parametrize("body", [("--robot-radius", 0.3), ("--footprint", "0.9x0.5")])
def test_a_saved_trajectory_is_a_moving_obstacle(name, body):
    first = run_json("plan", WAREHOUSE, *ENDPOINTS, *body, "--max-speed", 1, "--output", name)
    return_query = ("--start", "22,5.1", "--goal", "10,5.1", "--max-speed", 1, *body)
    second = run_json("plan", WAREHOUSE, *return_query, "--moving", name)
    bodies = [Body.of(plan["trajectory"], plan["robot"]) for plan in (second, first)]
    assert second["moving_clearance"] > 0
    assert second["moving_clearance"] == pytest.approx(
        measure_min_gap(bodies[0], bodies[1:]), abs=0.005
    )
    late_query = ("--start", "22,8.5", "--goal", "24,5.1", "--goal-yaw", 0, "--start-time", 1000)
    occupied_goal = run_json("plan", WAREHOUSE, *late_query, *ROBOT, "--moving", name, code=1)
    assert occupied_goal["status"] == "no_path"
    assert "robot 'first'" in occupied_goal["message"]


def test_a_query_has_its_start_time():
    queries = write("q.csv", "start_x,start_y,goal_x,goal_y,start_time\n8,5,12,5,7\n8,5,12,5,\n")
    plans = run_json_lines("plan", WAREHOUSE, "--queries", queries, *ROBOT, "--start-time", 2)
    assert [plan["trajectory"][0][0] for plan in plans] == [7, 2]
    write("q.csv", "start_x,start_y,goal_x,goal_y,start_time\n8,5,12,5,noon\n")
    assert run_json("plan", WAREHOUSE, "--queries", queries)["status"] == "found"
    assert "start_time of query 0" in run_expecting_error(
        "plan", WAREHOUSE, "--queries", queries, *ROBOT
    )


@pytest.mark.parametrize("name", ["fleet.csv", "fleet.json"])
def test_a_fleet_is_saved_and_the_next_robot_avoids_all_of_it(name):
    plans = run_json_lines(
        "plan", WAREHOUSE, "--queries", FLEET, "--fleet", *ROBOT, "--output", name
    )
    plans.append(run_json("plan", WAREHOUSE, *ENDPOINTS, *ROBOT, "--moving", name))
    bodies = [Body.of(plan["trajectory"], plan["robot"]) for plan in plans]
    assert len(bodies) == 7
    assert all(measure_min_gap(body, bodies[:i]) > 0 for i, body in enumerate(bodies))


def test_svg_is_animated_and_escapes_ids():
    name = "<b>&'"
    moving = write("t.csv", f"time,id,x,y\n2,{name},20,5.1\n12,{name},10,5.1\n")
    plan = run_json("plan", WAREHOUSE, *ENDPOINTS, *ROBOT, "--moving", moving, "--image", "a.svg")
    svg = ET.fromstring(Path("a.svg").read_text())
    pedestrian, robot = svg.findall(f"{SVG}g/{SVG}g")
    assert pedestrian.findtext(f"{SVG}title") == f"obstacle '{name}'"
    period = plan["duration"] + 1
    key_times = pedestrian.find(f"{SVG}animate").get("keyTimes").split(";")
    assert np.array(key_times, float) * period == pytest.approx([0, 2, 12], abs=0.01)
    times = list(map(float, robot.find(f"{SVG}animateTransform").get("keyTimes").split(";")))
    assert (times[0], times[-1], sorted(times)) == (0, 1, times)
    assert any(f"{plan['moving_clearance']:.2f} m at" in text for text in svg.itertext())


def test_the_bench_drives_every_path_through_the_traffic():
    queries = "start_x,start_y,goal_x,goal_y,start_time\n8,5.1,24,5.1,0\n8,5.1,24,5.1,30\n"
    pedestrian = "time,id,x,y\n0,1,23,5.1\n14,1,9,5.1\n30,1,9,1\n60,1,9,1\n"
    input_flags = ("--queries", write("q.csv", queries), "--moving", write("t.csv", pedestrian))
    bench = ("bench", WAREHOUSE, *ROBOT, *input_flags, "--planners", "pilot,astar", "--out", "out")
    summaries = run_json_lines(*bench)
    by_name = {summary["planner"]: summary for summary in summaries}
    assert [by_name[name]["collisions"] for name in ("pilot", "astar")] == [0, 1]
    plans = run_json_lines("plan", WAREHOUSE, *ROBOT, *input_flags)
    for key in ("moving_clearance", "duration", "wait_time"):
        assert by_name["pilot"][key] == pytest.approx(np.mean([plan[key] for plan in plans]))
    assert "overlaps obstacle '1'" in Path("out/results.csv").read_text()
    assert "To traffic (m)" in run(*bench).stdout
    assert run_json_lines(*bench) == summaries
    write("q.csv", queries.replace(",30", ",31"))
    assert "'traffic of warehouse' has changed" in run_expecting_error(*bench)
