"""Scoring noisy recordings, against the motion that they were generated from."""

import numpy as np
import pytest
from command import OFFICE

import clearway

pytestmark = pytest.mark.filterwarnings("ignore::clearway.PathWarning")

RESOLUTION = 0.05
BOX = {"footprint": (0.6, 0.4)}
CAR = BOX | {"turning_radius": 0.8, "reverse": True}
LIMITS = {
    "max_speed": 0.8,
    "max_acceleration": 0.5,
    "max_turn_rate": 1,
    "max_lateral_acceleration": 0.8,
}
# The rate in Hz, and the deviations of each coordinate and of the yaw.
SENSORS = [
    (100, 0.001, 0.002),
    (50, 0.01, 0.02),
    (20, 0.02, 0.03),
    (10, 0.005, 0.01),
    (4, 0.01, 0.02),
]
every_sensor = pytest.mark.parametrize("sensor", SENSORS, ids=str)

# Phases of a duration, the speed at its end, a curvature and a turn rate in place.
PAUSE = [(3, 0, 0, 0)]


def get_run(speed, seconds, curvature=0.0):
    ramp = abs(speed) / LIMITS["max_acceleration"]
    return [(ramp, speed, curvature, 0), (seconds, speed, curvature, 0), (ramp, 0, curvature, 0)]


STRAIGHT = PAUSE + get_run(0.8, 4) + PAUSE + get_run(0.5, 4) + PAUSE
CORNER = PAUSE + get_run(0.8, 4) + [(2, 0, 0, 0.8)] + get_run(0.8, 3) + PAUSE
PARKING = PAUSE + get_run(0.8, 3) + get_run(-0.5, 2, 1.25) + PAUSE + get_run(0.5, 2, -1.25)


def simulate(phases, rate):
    """Rows of the time, x, y and yaw from 3,8, integrated at 1 kHz, and the length."""
    speeds, turn_rates, speed = [], [], 0
    for seconds, end_speed, curvature, spin in phases:
        speeds.append(np.linspace(speed, end_speed, round(1000 * seconds), endpoint=False))
        turn_rates.append(speeds[-1] * curvature + spin)
        speed = end_speed
    steps = np.concatenate(speeds) / 1000
    yaw = 0.1 + np.cumsum(np.concatenate(turn_rates)) / 1000
    x, y = 3 + np.cumsum(steps * np.cos(yaw)), 8 + np.cumsum(steps * np.sin(yaw))
    rows = np.column_stack([np.arange(len(x)) / 1000, x, y, yaw])
    return rows[:: 1000 // rate], np.abs(steps).sum()


def record(phases, sensor, seed=0):
    rate, deviation, yaw_deviation = sensor
    rows, length = simulate(phases, rate)
    scale = [0, deviation, deviation, yaw_deviation]
    noisy = rows + np.random.default_rng(seed).normal(size=rows.shape) * scale
    return np.round(noisy, 4), length


def make_hall(obstacles=(), **robot):
    grid = np.zeros((320, 320), bool)
    for x, y in obstacles:
        grid[int(x / RESOLUTION), int(y / RESOLUTION)] = True
    return clearway.Map(grid, resolution=RESOLUTION, **robot)


def score_rows(grid_map, rows, has_times=True, has_yaws=True, **limits):
    columns = {"times": rows[:, 0]} | limits if has_times else {}
    yaws = rows[:, 3] if has_yaws else None
    return clearway.score(grid_map, rows[:, 1:3], yaws=yaws, references=False, **columns).to_dict()


def get_times(score, constraint):
    return [entry["time"] for entry in score["violations"] if entry["constraint"] == constraint]


@every_sensor
@pytest.mark.parametrize("has_yaws", [True, False])
@pytest.mark.parametrize("has_times", [True, False])
@pytest.mark.parametrize(
    ("phases", "robot", "cusp_count"),
    [(STRAIGHT, CAR, 0), (CORNER, BOX, 0), (PARKING, CAR, 2)],
    ids=["straight", "corner", "parking"],
)
def test_noise_adds_no_violation_cusp_or_length(
    phases, robot, cusp_count, has_times, has_yaws, sensor
):
    rows, length = record(phases, sensor)
    score = score_rows(make_hall(**robot), rows, has_times, has_yaws, **LIMITS)
    assert score["violations"] == []
    assert score["cusps"] == cusp_count
    assert score["length"] == pytest.approx(length, rel=0.03)
    assert score["position_noise"] == pytest.approx(sensor[1] * 2**0.5, rel=0.5)


@every_sensor
def test_each_speeding_episode_has_its_time(sensor):
    burst = [(1, 1.1, 0, 0), (1, 1.1, 0, 0), (1, 0.6, 0, 0), (3, 0.6, 0, 0)]
    rows, _ = record([*PAUSE, (2, 0.6, 0, 0), *burst, *burst], sensor)
    score = score_rows(make_hall(**BOX), rows, max_speed=0.8)
    assert get_times(score, "max_speed") == pytest.approx([6.5, 12.5], abs=0.9)
    assert [entry["value"] for entry in score["violations"]] == pytest.approx([1.1, 1.1], abs=0.1)


@every_sensor
def test_hard_braking_has_its_time(sensor):
    rows, _ = record([*PAUSE, (2, 0.8, 0, 0), (3, 0.8, 0, 0), (0.2, 0, 0, 0), *PAUSE], sensor)
    score = score_rows(make_hall(**BOX), rows, **LIMITS)
    assert get_times(score, "max_acceleration") == pytest.approx([8.1], abs=0.6)


@every_sensor
def test_reversing_and_tight_bends_have_their_times(sensor):
    rows, _ = record(PARKING, sensor)
    score = score_rows(make_hall(**BOX, turning_radius=1.2), rows)
    assert get_times(score, "reversing") == pytest.approx([9.2], abs=0.6)
    backward, forward = get_times(score, "turning_radius")
    assert 9.2 < backward < 13.2
    assert 16.2 < forward < 20.2


@every_sensor
def test_each_collision_has_its_time(sensor):
    exact, _ = simulate(STRAIGHT, 10)
    left = np.array([-np.sin(0.1), np.cos(0.1)])
    # The cells that hold these points reach at least 4 cm into the body.
    obstacles = [exact[row, 1:3] + 0.26 * left for row in (60, 160)]
    rows, _ = record(STRAIGHT, sensor)
    score = score_rows(make_hall(obstacles, robot_radius=0.3), rows)
    assert get_times(score, "obstacle") == pytest.approx([6, 16], abs=0.3)
    assert score_rows(make_hall(obstacles, robot_radius=0.16), rows)["violations"] == []


def test_pauses_give_the_noise_of_a_sparse_recording():
    pause = [(6, 0, 0, 0)]
    rows, length = record(
        pause + get_run(0.8, 2, 0.5) + pause + get_run(0.7, 3, -0.6) + pause, (1, 0.01, 0.02)
    )
    score = score_rows(make_hall(**CAR), rows, **LIMITS)
    assert (score["violations"], score["cusps"]) == ([], 0)
    assert score["length"] == pytest.approx(length, rel=0.03)


def test_jittered_timestamps_are_noise():
    rows, _ = simulate(get_run(0.8, 10), 50)
    rows[:, 0] += np.random.default_rng(1).uniform(-0.005, 0.005, len(rows))
    assert score_rows(make_hall(**BOX), rows, **LIMITS)["violations"] == []


@pytest.mark.parametrize("planner", ["pilot", "astar", "pareto", "upp", "rrt"])
def test_planned_paths_are_not_smoothed(planner):
    office = clearway.load_map(OFFICE)
    limits = {"max_speed": 1, "max_acceleration": 0.5} if planner == "pilot" else {}
    result = clearway.plan(office, (1, 1), (22, 13), planner=planner, references=False, **limits)
    for rows in [result.path, result.poses, result.trajectory] if limits else [result.path]:
        score = clearway.score(office, rows, references=False).to_dict()
        assert (score["position_noise"], score["yaw_noise"]) == (0, 0)
        assert score["length"] == pytest.approx(result.length, rel=1e-3)


def test_a_regular_zigzag_is_not_noise():
    path = np.column_stack([2 + 0.03 * np.arange(200), 8 + 0.02 * (np.arange(200) % 2)])
    score = clearway.score(make_hall(), path, references=False)
    assert score.length == pytest.approx(199 * np.hypot(0.03, 0.02))
