"""Limits, speed masks, timed files and timed tracks, through the command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from command import (
    HANGAR,
    OFFICE,
    ROBOTS,
    ROOT,
    WAREHOUSE,
    run,
    run_expecting_error,
    run_json,
    run_json_lines,
    write,
    write_raw_map,
)

ROUND = ["--robot", ROBOTS / "round.yaml"]
PLAN_ARGUMENTS = ["plan", WAREHOUSE, "--start=2,2", "--goal=30,14"]
LIMITS = ["--max-speed=1", "--max-acceleration=0.5", "--max-lateral-acceleration=0.4"]
NAV2 = ROOT / "ros/clearway_nav2/params/round_robot.yaml"


@pytest.fixture
def hall():
    """10 x 6 m, with one obstacle in a corner."""
    cells = np.zeros((100, 60))
    cells[0, 0] = 100
    return write_raw_map("hall", cells)


def test_a_maximum_speed_selects_pilot_and_gives_a_trajectory():
    assert "trajectory" not in run_json(*PLAN_ARGUMENTS, *ROUND)
    result = run_json(*PLAN_ARGUMENTS, *LIMITS, "--start-time=1700000000", "--start-speed=0.4")
    rows = np.array(result["trajectory"])
    assert result["planner"] == "pilot"
    assert rows[0, [0, 1, 2, 4]].tolist() == [1700000000, 2, 2, 0.4]
    assert result["duration"] == rows[-1, 0] - rows[0, 0]
    assert 0 < np.diff(rows[:, 0]).min() <= np.diff(rows[:, 0]).max() <= 0.1
    assert (
        f"duration   {result['duration']:.2f} s"
        in run(*PLAN_ARGUMENTS, *LIMITS, "--start-speed=0.4").stdout
    )


def test_another_planners_path_gets_a_duration_and_a_risk():
    result = run_json(*PLAN_ARGUMENTS, "--planner=astar", *LIMITS, "--position-error=0.1")
    assert result["duration"] > result["length"]
    assert 0 < result["collision_risk"] <= 1
    assert "trajectory" not in result


@pytest.mark.parametrize(
    ("flags", "expected_message"),
    [
        (["--max-speed=0"], "--max-speed is 0, but must be finite and > 0"),
        (["--max-speed=-1"], "--max-speed is -1, but must be"),
        (["--max-speed=nan"], "--max-speed is 'nan', but must be a finite number"),
        (["--max-speed=inf"], "--max-speed is 'inf', but must be a finite number"),
        (["--max-speed=1e300"], "max_speed is 1e+300, but must be in"),
        (["--max-speed=1", "--max-turn-rate=fast"], "--max-turn-rate is 'fast', but must be"),
        (["--max-acceleration=1"], "requires max_speed"),
        (["--start-speed=1"], "needs a maximum speed"),
        (["--max-speed=1", "--max-reverse-speed=2"], "must be at most max_speed"),
        (["--max-speed=1", "--slow-within=0.5,2"], "must be at most max_speed"),
        (["--max-speed=1", "--slow-within=0.5"], "must be D,V"),
        (["--max-speed=1", "--slow-speed=0.5"], "only one of slow_distance and slow_speed"),
        (["--max-speed=1", "--start-speed=-1"], "no reverse gear"),
        (
            ["--max-speed=1", "--start-time=1e15"],
            "start_time is 1e+15, but its magnitude must be at most",
        ),
        (["--max-speed=0.0001"], "limit of 1000000 rows"),
        (["--max-risk=0.1"], "needs a position error"),
        (["--position-error=0.1", "--max-risk=5"], "--max-risk is 5, but must be in (0, 1]"),
        (["--position-error=0.1", "--max-risk=0.1", "--planner=astar"], "takes no maximum risk"),
        (["--position-error=-0.1"], "--position-error is -0.1, but must be"),
        (["--output=a.csv", "--format=tum"], "needs --max-speed"),
        (["--max-speed=1", "--output=a.csv", "--format=gpx"], "tum, polynomials or vda5050"),
        (["--max-speed=1", "--output=a.poly.csv", "--start-speed=1"], "start from rest"),
        (["--speed-unit=m/s"], "--speed-unit needs --speeds"),
    ],
)
def test_invalid_limits_are_rejected(flags, expected_message):
    assert expected_message in run_expecting_error(*PLAN_ARGUMENTS, *flags)


def test_excessive_start_speed_warns():
    process = run(*PLAN_ARGUMENTS, *LIMITS, "--start-speed=2", "--json")
    assert "too high for the limits" in process.stderr
    assert "too high" in json.loads(process.stdout)["warnings"][0]


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.tum"])
@pytest.mark.parametrize("robot", ["round", "tugger"])
def test_a_saved_trajectory_scores_within_its_limits_and_serves_as_previous(name, robot):
    body = ["--robot", ROBOTS / f"{robot}.yaml"]
    result = run_json(*PLAN_ARGUMENTS, *body, *LIMITS, "--output", name)
    score = run_json("score", WAREHOUSE, name, *body, *LIMITS)
    assert score["keeps_limits"]
    assert score["duration"] == pytest.approx(result["duration"])
    assert score["peaks"]["max_acceleration"] == pytest.approx(0.5, rel=0.01)
    slower = run_json("score", WAREHOUSE, name, *body, "--max-speed=0.9", code=1)
    assert "the speed is 1 m/s, above the limit of 0.9" in slower["violations"][0]["message"]
    assert slower["speeding_length"] > 20
    replanned = run_json(*PLAN_ARGUMENTS, *body, "--previous", name)
    assert replanned["length"] == pytest.approx(result["length"], rel=0.01)


def test_the_csv_has_the_bodys_size():
    run(*PLAN_ARGUMENTS, "--footprint=0.8x0.6", "--max-speed=1", "--output=a.csv")
    with open("a.csv") as table:
        rows = list(csv.DictReader(table))
    assert list(rows[0]) == ["time", "x", "y", "yaw", "speed", "radius", "footprint"]
    assert {row["radius"] for row in rows} == {"0.5"}
    assert [0.4, 0.3] in json.loads(rows[0]["footprint"])


def test_queries_are_saved_with_their_numbers():
    queries = write("q.csv", "start_x,start_y,goal_x,goal_y\n2,2,30,14\n2,2,99,99\n3,3,5,5\n")
    plan = ["plan", WAREHOUSE, "--queries", queries, "--max-speed=1"]
    results = run_json_lines(*plan, "--output=all.csv", code=1)
    assert (results[1]["duration"], results[1]["trajectory"]) == (None, [])
    assert set(np.loadtxt("all.csv", delimiter=",", skiprows=1)[:, 0]) == {0, 2}
    assert "one trajectory" in run_expecting_error(*plan, "--output=all.tum")


def test_nav2_file_limits_are_defaults_and_do_not_change_path():
    with_nav2_limits = run_json(*PLAN_ARGUMENTS, "--robot", NAV2, "--output=a.csv")
    assert with_nav2_limits["limits"]["max_speed"] == 0.5
    assert (
        with_nav2_limits["poses"]
        == run_json(*PLAN_ARGUMENTS, "--robot-radius=0.22", "--border=blocked", "--planner=pilot")[
            "poses"
        ]
    )
    assert Path("a.csv").read_text().startswith("x,y\n")
    text = run(*PLAN_ARGUMENTS, "--robot", NAV2, "--max-speed=0.3").stdout
    assert "max-speed 0.3 m/s" in text
    assert "vx_max" in text
    run(*PLAN_ARGUMENTS, *ROUND, "--max-speed=2", "--output=quick.csv")
    assert not run_json("score", WAREHOUSE, "quick.csv", "--robot", NAV2, code=1)["keeps_limits"]


@pytest.mark.parametrize(
    ("smoother", "limits"),
    [
        (
            "max_velocity: [0.4, 0, 1.0], max_accel: [2, 0, 3], max_decel: [-1.5, 0, -3]",
            {"max_speed": 0.4, "max_acceleration": 1.5, "max_turn_rate": 1},
        ),
        ("max_velocity: [0.9, 0, 0]", {"max_speed": 0.6}),
    ],
)
def test_minimum_of_controller_and_smoother_limits_applies(smoother, limits):
    file = write(
        "nav2.yaml",
        "global_costmap: {global_costmap: {ros__parameters: {robot_radius: 0.2}}}\n"
        "controller_server: {ros__parameters: {FollowPath: {desired_linear_vel: 0.6}}}\n"
        f"velocity_smoother: {{ros__parameters: {{{smoother}}}}}\n",
    )
    assert run_json(*PLAN_ARGUMENTS, "--robot", file)["limits"] == limits


def test_clearway_robot_file_has_limits():
    file = write(
        "r.yaml",
        "radius: 0.2\nmax_speed: 0.8\nslow_distance: 0.5\nslow_speed: 0.4\nposition_error: 0.1\n",
    )
    result = run_json(*PLAN_ARGUMENTS, "--robot", file, "--output=a.csv")
    assert result["limits"] == {"max_speed": 0.8, "slow_distance": 0.5, "slow_speed": 0.4}
    assert result["collision_risk"] < 0.01
    assert Path("a.csv").read_text().startswith("time,")
    assert "max_speed" in run_expecting_error(
        *PLAN_ARGUMENTS, "--robot", write("bad.yaml", "radius: 0.2\nmax_speed: 0\n")
    )


@pytest.mark.parametrize(
    ("scale", "speed"),
    [
        ([], 0.5),
        (["--speed-base=0", "--speed-multiplier=1"], 1.5),
        (["--speed-unit=m/s"], 0.75),
        (["--speed-unit=m/s", "--speed-base=1", "--speed-multiplier=-0.01"], 0.25),
    ],
)
def test_a_speed_mask_is_read_as_nav2_reads_it(hall, scale, speed):
    values = np.zeros((50, 30))
    values[20:30] = 75
    mask = ["--speeds", write_raw_map("slow", values, resolution=0.2), *scale]
    result = run_json(
        "plan", hall, "--start=1,3", "--goal=9,3", "--max-speed=2", "--max-acceleration=1", *mask
    )
    rows = np.array(result["trajectory"])
    assert rows[(rows[:, 1] >= 4) & (rows[:, 1] <= 6), 4] == pytest.approx(speed)
    assert result["cost"] == pytest.approx(6 + 2 * 2 / speed, rel=0.01)
    assert result["planned_cost"] == pytest.approx(result["cost"], rel=0.01)
    in_cells = run_json(
        "plan",
        hall,
        "--cells",
        "--start=9.5,29.5",
        "--goal=89.5,29.5",
        "--max-speed=20",
        "--max-acceleration=10",
        *mask,
    )
    assert in_cells["duration"] == pytest.approx(result["duration"], rel=0.01)


@pytest.mark.parametrize(("value", "expects_detour"), [(5, False), (70, True)])
@pytest.mark.parametrize("body", [[], ["--footprint=0.6x0.4", "--turning-radius=0.6"]])
def test_path_avoids_speed_zone_if_detour_is_faster(hall, value, expects_detour, body):
    values = np.zeros((100, 60))
    values[40:60, 15:45] = value
    np.save("slow.npy", values)
    result = run_json("plan", hall, "--start=1,3", "--goal=9,3", "--speeds=slow.npy", *body)
    assert (result["length"] > 8.4) == expects_detour


TIMES = np.arange(0, 4, 0.02)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("t", lambda t: t),
        ("Time (ms)", lambda t: 1000 * t),
        ("%time", lambda t: round(1.7e18 + 1e9 * t)),
        ("header.stamp.sec,header.stamp.nanosec", lambda t: f"{int(t)},{round(t % 1 * 1e9)}"),
    ],
)
def test_a_recorded_track_is_checked_by_its_times(hall, header, stamp):
    noise = np.random.default_rng(0).normal(0, 2e-4, len(TIMES))
    rows = "".join(
        f"{stamp(t)},{1 + t * t / 4 + error},3\n" for t, error in zip(TIMES, noise, strict=True)
    )
    score = ["score", hall, write("track.csv", f"{header},x,y\n{rows}"), "--max-speed=2.1"]
    assert run_json(*score, "--max-acceleration=0.8")["duration"] == pytest.approx(3.98)
    assert (
        "acceleration"
        in run_json(*score, "--max-acceleration=0.4", code=1)["violations"][0]["message"]
    )
    zone = write_raw_map("slow", np.pad(np.full((10, 60), 50), ((40, 50), (0, 0))))
    assert (
        "local speed limit"
        in run_json(*score, "--speeds", zone, code=1)["violations"][0]["message"]
    )


def test_echoed_and_json_poses_keep_their_stamps(hall):
    echo = "".join(
        f"header:\n  stamp:\n    sec: {t}\n    nanosec: 500000000\npose:\n  position:\n"
        f"    x: {1 + t}\n    y: 3\n    z: 0\n---\n"
        for t in range(4)
    )
    poses = [
        {"header": {"stamp": {"sec": t, "nanosec": 0}}, "pose": {"position": {"x": 1 + t, "y": 3}}}
        for t in range(4)
    ]
    for file in (write("echo.txt", echo), write("poses.json", json.dumps({"poses": poses}))):
        assert run_json("score", hall, file, "--max-speed=0.5", code=1)["peaks"]["max_speed"] == 1


def test_decreasing_timestamps_are_rejected(hall):
    track = write("track.csv", "time,x,y\n0,1,3\n2,2,3\n1,3,3\n")
    assert run("score", hall, track).stderr == ""
    assert "time decreases at waypoint 3" in run_expecting_error(
        "score", hall, track, "--max-speed=1"
    )


def test_a_bench_has_durations_and_risks_and_resumes():
    bench = [
        "bench",
        OFFICE,
        "--out=out",
        "--count=3",
        "--planners=pilot,astar",
        "--robot-radius=0.2",
    ]
    limit_flags = ["--max-speed=0.5", "--slow-within=0.2,0.3", "--position-error=0.05"]
    table = run(*bench, *limit_flags).stdout
    assert "Duration (s)" in table
    assert "Risk (%)" in table
    assert run(*bench, *limit_flags).stdout == table
    with open("out/results.csv") as results:
        for row in csv.DictReader(results):
            assert float(row["duration"]) >= 1.99 * float(row["length"])
            assert 0 <= float(row["collision_risk"]) <= 1
    assert "different configuration" in run_expecting_error(*bench, "--max-speed=1")


@pytest.mark.parametrize("name", ["a.png", "a.svg"])
def test_image_includes_speed_plot(name):
    run("plan", HANGAR, "--start=1,1,1", "--goal=1,3,2", *LIMITS, "--image", name)
    run(*PLAN_ARGUMENTS, *LIMITS, "--position-error=0.2", "--image", name)
    assert name.endswith("png") or "speed (m/s)" in Path(name).read_text()
