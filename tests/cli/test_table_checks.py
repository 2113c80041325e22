"""Tables that would hide a collision or speeding if they were misread."""

import json
import math
import shutil

import pytest
from command import CASES, WAREHOUSE, run, run_expecting_error, run_json, run_json_lines, write

ROBOT = ("--robot-radius=0.2", "--max-speed=1")
ENDPOINTS = ("--start=1,2", "--goal=11.3,2")
UNIX_TIME = 1798761600


def copy_case(name):
    shutil.copytree(CASES / name, ".", dirs_exist_ok=True)


def make_score_command(*tables, start_time=0):
    """Scores a robot that drives from 8,5 to 18,5 in 10 s."""
    track = write("track.csv", f"time,x,y\n{start_time},8,5\n{start_time + 10},18,5\n")
    files = [f"--moving={write(f't{index}.csv', table)}" for index, table in enumerate(tables)]
    return ["score", WAREHOUSE, track, *ROBOT, *files]


def make_pallet(first_time, last_time):
    return f"time,id,x,y\n{first_time},p,13,7\n{last_time},p,13,7\n"


def make_crowd(count, row_count=11):
    rows = (
        f"{i * 0.4:.1f},{n},{i * 0.5},{9 + n}\n" for n in range(count) for i in range(row_count)
    )
    return "time,id,x,y\n" + "".join(rows)


@pytest.mark.parametrize(
    "command",
    [("plan", *ENDPOINTS), ("drive", *ENDPOINTS), ("score", "good.csv"), ("bench", "--out=out")],
)
def test_case_traffic_not_applied(command):
    copy_case("traffic-not-applied")
    arguments = [command[0], "map.yaml", *command[1:], *ROBOT]
    if command[0] == "bench":
        arguments += ["--queries", write("q.csv", "1,2,11.3,2\n")]
    assert f"from {UNIX_TIME} to {UNIX_TIME + 100} s" in run_expecting_error(
        *arguments, "--moving=unix.csv"
    )
    assert "one.csv: obstacle 'pallet' has one row" in run_expecting_error(
        *arguments, "--moving=one.csv"
    )


@pytest.mark.parametrize(
    ("tables", "start_time"),
    [
        ([make_pallet(0, 60)], UNIX_TIME),
        ([make_pallet(500, 600)], 0),
        ([make_pallet(0, 60)], 500),
        ([make_pallet(0, 60), make_pallet(UNIX_TIME, UNIX_TIME + 60)], 0),
        ([make_pallet(0, 60), make_pallet(43200, 43260)], 0),
        ([make_pallet(0, 60) + f"{UNIX_TIME},q,1,1\n{UNIX_TIME + 9},q,1,1\n"], 0),
        ([f"time,x,y,yaw,speed,radius\n{UNIX_TIME},1,1,0,0,1\n{UNIX_TIME + 9},2,1,0,0,1\n"], 0),
    ],
)
def test_disjoint_clocks_are_rejected(tables, start_time):
    assert "time ranges do not overlap" in run_expecting_error(
        *make_score_command(*tables, start_time=start_time)
    )


@pytest.mark.parametrize(
    "tables",
    [
        [make_pallet(0, 60) + "9000,q,1,1\n9060,q,1,1\n"],
        [make_pallet(0, 60), make_pallet(1000, 1060)],
        [make_pallet(510, 600)],
    ],
)
def test_trip_in_a_gap_of_the_recording_is_accepted(tables):
    assert run_json(*make_score_command(*tables, start_time=490))["moving_clearance"] is None


@pytest.mark.parametrize(
    "table",
    [
        make_pallet(0, 60) + "0,q,13,5\n",
        "time,id,x,y\n0,q,13,5\n0,q,13,5\n",
        make_crowd(2) + "0,2,13,5\n",
        make_crowd(8) + "0,pallet_1,13,5\n",
        make_crowd(8).replace("y\n", "y,radius\n") + "0,8,13,5,0.6\n",
        make_crowd(5) + "".join(f"0,{index},13,5\n" for index in range(10, 16)),
    ],
)
def test_single_row_is_rejected(table):
    assert "has one row" in run_expecting_error(*make_score_command(table))


def test_spurious_detection_in_crowd_is_ignored():
    expected = run_json(*make_score_command(make_crowd(8)))
    result = run(*make_score_command(make_crowd(8) + "0.4,8,30,5\n"), "--json")
    assert "1 of its tracks have one row" in result.stderr
    assert json.loads(result.stdout) == expected


def test_case_crowd_frame_numbers():
    copy_case("crowd-frame-numbers")
    write("titled.csv", "time id x y\n" + (CASES / "crowd-frame-numbers/bare.txt").read_text())
    for file, cause in [
        ("bare.txt", "look like frame numbers"),
        ("titled.csv", "look like frame numbers"),
        ("named.csv", "the column 'frame' holds frame numbers"),
    ]:
        arguments = ["info", "map.yaml", "--moving", file]
        assert cause in run_expecting_error(*arguments)
        assert "from 0.00 s to 4.00 s" in run(*arguments, "--frame-rate=25").stdout
    assert "must be finite and > 0" in run_expecting_error(*arguments, "--frame-rate=0")


def test_stated_unit_overrules_frame_heuristics():
    cart = "time,id,x,y\n" + "".join(f"{t},cart,{13 + t / 20},7\n" for t in range(11))
    assert "'time (s)'" in run_expecting_error(*make_score_command(cart))
    command = make_score_command(cart.replace("time", "time (s)"))
    assert run_json(*command, "--frame-rate=25")["moving_clearance"] == pytest.approx(2 - 0.45)
    assert "frames or seconds" in run_expecting_error(
        *make_score_command(make_pallet(0, 60)), "--frame-rate=25"
    )


def test_case_one_bad_time_passes():
    copy_case("one-bad-time-passes")
    options = ("--robot-radius=0.2", "--max-speed=0.5")
    run("score", "map.yaml", "good.csv", *options, code=1)
    assert "waypoint 9, from 3.5 to 3.49 s" in run_expecting_error(
        "score", "map.yaml", "bad.csv", *options
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t,x,y\n0,8,5\n,9,5\n1,12,5\n", "waypoint 2 has no time"),
        ("t,x,y\n0,8,5\nnan,9,5\n1,12,5\n", "line 3"),
        (
            "time,x,y\n12:00:00,8,5\n12:00:01,12,5\n",
            "the time must be a finite number, not '12:00:00'",
        ),
        ('[{"t": "12:00:00", "x": 8, "y": 5}, {"t": "12:00:01", "x": 12, "y": 5}]', "a time"),
    ],
)
def test_unreadable_time_is_rejected_only_with_limits(text, cause):
    run("score", WAREHOUSE, write("track.txt", text))
    assert cause in run_expecting_error("score", WAREHOUSE, "track.txt", *ROBOT)


def test_plan_with_stamps_only_on_its_ends_is_untimed():
    plan = write("plan.csv", "t,x,y\n17,8,5\n0,9,5\n0,10,5\n17,11,5\n")
    assert run_json("score", WAREHOUSE, plan, *ROBOT)["duration"] == pytest.approx(3)


def test_missing_heading_is_interpolated():
    sideways = write("path.csv", "x,y,yaw\n8,5,1\n9,5,1\n10,5,\n11,5,1\n")
    score = run_json("score", WAREHOUSE, sideways, "--footprint=0.6x0.4", code=1)
    assert score["max_slip_deg"] == pytest.approx(math.degrees(1))


def test_case_columns_silently_ignored():
    copy_case("columns-silently-ignored")
    for file, radius in [("ids.csv", 0.25), ("wide.csv", 1)]:
        plan = run_json("plan", "map.yaml", *ROBOT, "--moving", file, "--start=1,2", "--goal=10,2")
        assert min(math.dist(row[1:3], (5, 2)) for row in plan["trajectory"]) > 0.2 + radius
    plan = run_json(
        "plan", "map.yaml", "--footprint=0.6x0.4", "--max-speed=1", "--queries=queries.csv"
    )
    first, *_, last = plan["trajectory"]
    assert (first[0], first[3], last[3] % math.tau) == pytest.approx((3, 3, 3))


TWO_STANDING = "time,TITLE,x,y\n0,a,13,7\n3,b,13,9\n9,a,13,7\n12,b,13,9\n"


@pytest.mark.parametrize(
    "title", ["target_id", "label", "pid", "tag", "vehicle", "user_id", "Marker ID", "subject"]
)
def test_id_column_titles(title):
    table = TWO_STANDING.replace("TITLE", title)
    assert run_json(*make_score_command(table))["moving_clearance"] == pytest.approx(2 - 0.45)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (TWO_STANDING, "the column 'TITLE' separates several obstacles"),
        ("time,nr,x,y\n0,1,8,7\n0,2,8,9\n9,1,17,7\n9,2,17,9\n", "the column 'nr' separates"),
        ("time,x,y\n0,13,7\n0.01,13,9\n9,13,7\n", "moves at 200 m/s"),
        ("time,label,x,y\n0,person,13,7\n0.01,person,13,9\n", "moves at 200 m/s"),
        ("time,id,x,y,size\n0,a,13,7,2\n9,a,13,7,2\n", "'size' could hold a radius or a diameter"),
        ("time,id,x,y,frame_id\n0,a,13,7,odom\n9,a,13,7,odom\n", "in the frame 'odom'"),
    ],
)
def test_ambiguous_track_table_is_rejected(table, cause):
    assert cause in run_expecting_error(*make_score_command(table))


def test_state_column_of_a_single_obstacle_is_no_id():
    rows = "".join(f"{t},{'ab'[t // 3 % 2]},{8 + t},7\n" for t in range(11))
    result = run(*make_score_command("time,state,x,y\n" + rows))
    assert "t0.csv: these columns are ignored: 'state'" in result.stderr


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("diameter", "2"),
        ("r (cm)", "100"),
        ("Radius (mm)", "1000"),
        ("width", "2"),
        ("length,width", "1.6,1.2"),
        ("footprint", "1.6x1.2"),
    ],
)
def test_size_columns(titles, values):
    table = f"t,x,y,{titles}\n0,13,7,{values}\n10,13,7,{values}\n"
    assert run_json(*make_score_command(table))["moving_clearance"] == pytest.approx(2 - 1 - 0.2)


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("Start Heading (deg),t_start", f"{math.degrees(0.5)},3"),
        ("syaw,departure_time_ms", "0.5,3000"),
        ("theta_start,start_stamp.sec,start_stamp.nanosec", "0.5,2,1000000000"),
        (
            "start_qx,start_qy,start_qz,start_qw,start_time",
            f"0,0,{math.sin(0.25)},{math.cos(0.25)},3",
        ),
    ],
)
def test_query_heading_and_time_titles(titles, values):
    queries = write("q.csv", f"sx,sy,gx,gy,{titles}\n8,5,10,5,{values}\n")
    (plan,) = run_json_lines(
        "plan", WAREHOUSE, "--footprint=0.6x0.4", ROBOT[1], "--queries", queries
    )
    assert (plan["trajectory"][0][0], plan["trajectory"][0][3]) == pytest.approx((3, 0.5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sx,sy,gx,gy,goal_yaw\n8,5,10,5,90\n", "line 2: goal_yaw is 90"),
        ("sx,sy,gx,gy,start_time (h)\n8,5,10,5,1\n", "'start_time (h)' has an unknown unit"),
        ('sx,sy,gx,gy,start_time_ms\n8,5,10,5,"1,500"\n', "a decimal or a thousands mark"),
        ("sx,sy,gx,gy\npx,px,px,px\n8,5,10,5\n", "unit is cells"),
    ],
)
def test_query_in_another_unit_is_rejected(text, cause):
    assert cause in run_expecting_error("plan", WAREHOUSE, "--queries", write("q.csv", text))


def test_ignored_columns_are_named_but_saved_files_have_none():
    queries = write("q.csv", "name,sx,sy,gx,gy,priority\na,8,5,10,5,1\n")
    result = run("plan", WAREHOUSE, *ROBOT, "--queries", queries, "--output=saved.csv")
    assert "q.csv: these columns are ignored: 'name', 'priority'\n" in result.stderr
    path = write("path.csv", "uptime,x,y\n0,8,5\n1,10,5\n")
    assert "these columns are ignored: 'uptime'\n" in run("score", WAREHOUSE, path).stderr
    assert run("score", WAREHOUSE, "saved.csv", *ROBOT).stderr == ""
    assert run("info", WAREHOUSE, "--moving=saved.csv").stderr == ""


def test_case_direction_in_degrees():
    line = run_expecting_error("info", WAREHOUSE, "--zones", CASES / "rules-ignored/deg.json")
    assert "the zone 'a': its direction is 270" in line
