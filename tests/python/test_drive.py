"""Closed-loop simulation, checked on the driven trajectory."""

import pickle

import numpy as np
import pytest
from command import OFFICE, SHARED
from floors import AISLE, DOORS, ROBOTS, make_body, make_floor
from rows import make_obstacle_squares, measure_gaps, measure_peaks
from traffic_oracle import Body, load_bodies, measure_min_gap, sample_endpoints, to_traffic_table
from zone_oracle import make_zone

import clearway

NOISY = {"detection_noise": 0.05, "detection_delay": 0.1, "dropout": 0.1}


def get_wall_clearance(grid_map, result):
    rows = result.trajectory
    return measure_gaps(grid_map, make_obstacle_squares(grid_map), rows[:, 1:3], rows[:, 3]).min()


def assert_respects_limits(robot, result):
    peaks = measure_peaks(result.trajectory, faces_along=not result.robot["holonomic"])
    for name, limit in ROBOTS[robot].items():
        assert peaks.get(name, 0) <= 1.02 * limit if name.startswith("max_") else True, name
    if radius := ROBOTS[robot].get("turning_radius"):
        steps = np.diff(result.trajectory, axis=0)
        turns = np.abs(np.diff(np.unwrap(result.trajectory[:, 3])))
        assert np.all(radius * turns <= 1.001 * np.hypot(steps[:, 1], steps[:, 2]) + 1e-9)


@pytest.mark.parametrize("delay", [0, 0.15])
@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.slow
def test_every_robot_stops_at_goal_pose(robot, delay):
    grid_map = make_floor(*DOORS, robot=robot, size=(12, 12))
    endpoints = (2, 5, 2.5), (10, 4, -2)
    # A plan's duration does not include slowing for occlusions.
    result = clearway.drive(
        grid_map, *endpoints, goal_tolerance=(0.1, 0.1), command_delay=delay, occlusion_speed=0
    )
    assert result.arrived, result.message
    _, x, y, yaw, speed = result.trajectory[-1]
    assert np.hypot(x - 10, y - 4) <= 0.1
    assert abs(np.angle(np.exp(1j * (yaw + 2)))) <= 0.1
    assert speed == 0
    assert get_wall_clearance(grid_map, result) > 0.1
    assert_respects_limits(robot, result)
    assert result.duration < 1.35 * clearway.plan(grid_map, *endpoints).duration


def test_car_parks_with_cusps():
    grid_map = make_floor((0, 0, 4.9, 0.9), (6.9, 0, 12, 0.9), robot="reversing car", size=(12, 3))
    result = clearway.drive(grid_map, (2, 1.7, 0), (5.7, 0.45, 0), goal_tolerance=(0.1, 0.1))
    assert result.arrived, result.message
    assert result.trajectory[:, 4].min() < -0.1
    assert get_wall_clearance(grid_map, result) > 0


@pytest.mark.parametrize("robot", ["round", "box", "holonomic", "reversing car"])
@pytest.mark.slow
def test_seeded_office_queries_arrive_without_collision(robot):
    grid_map = clearway.load_map(OFFICE, border="blocked", **ROBOTS[robot])
    for start, goal in sample_endpoints(grid_map, np.random.default_rng(3), 5):
        result = clearway.drive(grid_map, start, goal, command_delay=0.1)
        assert result.arrived, result.message
        assert get_wall_clearance(grid_map, result) > 0


ENCOUNTERS = {
    "crossing": [(-2, 6, 11), (8, 6, 1)],
    "head on": [(-2, 13, 4), (11, 0, 4)],
    "slow ahead": [(-2, 2.4, 4), (30, 12, 4)],
    "from behind": [(-2, -6, 4), (10, 13, 4)],
    "standing": [(-2, 6, 4), (40, 6, 4)],
}


@pytest.mark.parametrize("sensor", [{}, NOISY], ids=["exact", "noisy"])
@pytest.mark.parametrize("encounter", ENCOUNTERS)
@pytest.mark.parametrize("robot", ["round", "holonomic", "car"])
def test_encounter_has_no_collision_and_small_delay(robot, encounter, sensor):
    person = Body(ENCOUNTERS[encounter])
    grid_map = make_floor(robot=robot)
    result = clearway.drive(grid_map, (1, 4), (11, 4), moving=to_traffic_table([person]), **sensor)
    assert result.arrived
    assert result.duration < 13.5
    assert measure_min_gap(make_body(result), [person]) == pytest.approx(
        result.moving_clearance, abs=0.01
    )
    assert result.moving_clearance > 0.1
    assert_respects_limits(robot, result)


def test_late_detections_increase_safety_margin():
    person = Body(ENCOUNTERS["crossing"])
    options = {
        "moving": to_traffic_table([person]),
        "detection_noise": 0.05,
        "detection_delay": 0.4,
    }
    results = [
        clearway.drive(make_floor(), (1, 4), (11, 4), seed=seed, **options) for seed in range(5)
    ]
    assert np.mean([measure_min_gap(make_body(result), [person]) for result in results]) > 0.9


def test_trajectory_is_independent_of_future_rows():
    def get_trajectory(last_row):
        person = Body([(-2, 13, 4), (3, 8, 4), last_row])
        return clearway.drive(
            make_floor(), (1, 4), (11, 4), moving=to_traffic_table([person])
        ).trajectory

    first, second = get_trajectory((9, 2, 4)), get_trajectory((9, 4, 8))
    assert np.array_equal(first[:60], second[:60])
    assert not np.array_equal(first[:120], second[:120])


def test_range_and_dropout_suppress_detections():
    moving = to_traffic_table([Body(ENCOUNTERS["standing"])])
    for sensor in ({"sensing_range": 0}, {"dropout": 1}):
        assert (
            clearway.drive(make_floor(), (1, 4), (11, 4), moving=moving, **sensor).moving_clearance
            < 0
        )


def test_robot_waits_at_door_and_follows_in_aisle():
    cart = Body([(-2, 6, 2), (12, 6, 2), (14, 8, 2), (18, 8, 6)])
    result = clearway.drive(
        make_floor(*DOORS[:2]), (1, 2), (11, 2), moving=to_traffic_table([cart])
    )
    assert result.arrived
    assert result.statuses["waiting"] > 40
    assert measure_min_gap(make_body(result), [cart]) > 0.05
    slow = Body([(-2, 3, 1.5), (20, 14, 1.5)])
    result = clearway.drive(
        make_floor(*AISLE, size=(12, 4)), (1, 1.5), (11, 1.5), moving=to_traffic_table([slow])
    )
    assert result.arrived
    assert measure_min_gap(make_body(result), [slow]) > 0.05


def test_robot_passes_narrow_gap_between_pedestrians():
    y_positions = [*np.arange(0.3, 3.5, 0.6), *np.arange(4.6, 8, 0.6)]
    people = [Body([(-2, 6, y), (200, 6, y)]) for y in y_positions]
    result = clearway.drive(make_floor(), (1, 3), (11, 3), moving=to_traffic_table(people))
    assert result.arrived
    assert result.duration < 20
    assert measure_min_gap(make_body(result), people) > 0


def drive_past_person_in_corridor(max_speed, **options):
    """Returns the result and the gap to the person. The total margin beside them is 0.25 m."""
    grid_map = make_floor((0, 0, 10, 2.1), (0, 3.9, 10, 6), size=(10, 6))
    person = Body([(-2, 4, 2.9), (200, 4, 2.9)])
    moving = to_traffic_table([person])
    result = clearway.drive(grid_map, (1, 3), (9, 3), moving=moving, max_speed=max_speed, **options)
    assert result.arrived
    assert get_wall_clearance(grid_map, result) > 0
    return result, measure_min_gap(make_body(result), [person])


@pytest.mark.parametrize("speed", [0.25, 0.5, 1])
def test_robot_passes_stationary_person_in_corridor(speed):
    result, gap = drive_past_person_in_corridor(speed)
    assert result.duration < 7.7 / speed + 8
    assert gap > 0.03


@pytest.mark.parametrize("speed", [0.25, 0.5, 1])
@pytest.mark.slow
def test_noise_preserves_clearance_to_stationary_person(speed):
    gaps = [drive_past_person_in_corridor(speed, seed=seed, **NOISY)[1] for seed in range(6)]
    # A single gap depends on the noise, so check the mean.
    assert np.mean(gaps) > 0.06


@pytest.mark.parametrize("spacing", [1.7, 2.5])
def test_robot_crosses_steady_pedestrian_stream(spacing):
    people = [Body([(t, 6, -1), (t + 10, 6, 9)]) for t in np.arange(-12, 60, spacing)]
    result = clearway.drive(make_floor(), (1, 4), (11, 4), moving=to_traffic_table(people))
    assert result.arrived
    assert result.duration < 35
    assert measure_min_gap(make_body(result), people) > 0.05


def test_known_trajectory_is_avoided_without_sensor():
    grid_map = make_floor()
    other = clearway.plan(grid_map, (11, 4), (1, 4.1))
    result = clearway.drive(grid_map, (1, 4), (11, 4.1), moving=other, sensing_range=0)
    assert result.arrived
    assert measure_min_gap(make_body(result), [make_body(other)]) > 0.1


def test_speed_zones_and_via_points_are_respected():
    slow = make_zone("slow", "SPEED_LIMIT", (4, 0, 6, 8), maximumSpeed=0.3)
    result = clearway.drive(make_floor(zones=[slow]), (1, 4), (11, 4), via=[(8, 7)])
    _, x, y, _, speed = result.trajectory.T
    assert result.arrived
    assert speed[(x > 4) & (x < 6)].max() < 0.301
    assert np.hypot(x - 8, y - 7).min() < 0.5


def test_failed_drive_reports_reason():
    cart = to_traffic_table([Body([(-2, 6, 2), (99, 6, 2)])])
    result = clearway.drive(make_floor(*DOORS[:2]), (1, 2), (11, 2), moving=cart, max_duration=15)
    assert (bool(result), result.arrived, result.status) == (False, False, "gave_up")
    assert "waiting for a moving obstacle at" in result.message
    assert result.duration == pytest.approx(15)
    assert pickle.loads(pickle.dumps(result)).statuses == result.statuses
    assert clearway.drive(make_floor(*DOORS[:2]), (1, 2), (6, 5)).status == "goal_blocked"


def test_controller_accepts_detection_formats():
    grid_map = make_floor()
    detection_formats = [
        [(5, 4)],
        np.array([[5, 4, 0.25]]),
        {"x": [5], "y": [4], "id": [7], "vx": [0], "vy": [0]},
    ]
    for detections in detection_formats:
        controller = clearway.Controller(max_speed=0.5, goal_tolerance=(0.1, 0.1))
        controller.set_path([(1, 4), (11, 4)])
        control = controller.update(grid_map, 0, (3.5, 4, 0), (0.5, 0), detections)
        assert control.tracks.tolist() == [[0, 5, 4, 0, 0, 0.25]]
        assert control.status == "avoiding"
        assert np.hypot(*(control.trajectory[:, 1:3] - (5, 4)).T).min() > 0.5
        assert control.command == (control.forward, 0, control.turn)
        assert control.trajectory[:, 4].max() <= 0.5
    assert len(controller.update(grid_map, 1, (3.5, 4, 0), detections=[]).tracks) == 0


@pytest.mark.parametrize(
    ("call", "expected_message"),
    [
        (lambda c: c.update(make_floor(), 0, (1, 4)), "the pose must be x, y and yaw"),
        (lambda c: c.update(make_floor(), 0, (1, 4, 0), 1), "the velocity must be"),
        (lambda c: c.update(make_floor(), np.nan, (1, 4, 0)), "not finite"),
        (lambda c: c.update(make_floor(), 0, (1, 4, 0), detections=[(np.nan, 1)]), "not finite"),
        (lambda c: c.update(make_floor(), 0, (1, 4, 0), detections={"x": [1]}), "columns x and y"),
        (lambda c: c.update(np.zeros((4, 4)), 0, (1, 1, 0)), "clearway.Map"),
        (lambda c: c.update(clearway.Map(np.zeros((4, 4))), 0, (1, 1, 0)), "maximum speed"),
        (lambda c: c.set_path(np.zeros((2, 5))), "path has 5 columns"),
        (lambda c: c.set_speed_limit(-1), "is -1, but must be > 0"),
        (lambda _: clearway.Controller(robot_radius=1), "give the robot's body"),
        (lambda _: clearway.drive(make_floor(), (1, 4), (9, 4), dropout=2), "dropout"),
        (lambda _: clearway.drive(np.zeros((9, 9)), (1, 4), (7, 4)), "maximum speed"),
    ],
)
def test_invalid_input_error_names_cause(call, expected_message):
    with pytest.raises(clearway.Error, match=expected_message):
        call(clearway.Controller())


# For exact and for noisy detections: the maximum number of drives with a collision, the maximum
# with an avoidable one, and the maximum ratio of the total duration to the earliest arrivals.
CROWD_BOUNDS = {
    "thor1": [(0, 0, 1.16), (1, 0, 1.20)],
    "thor3": [(1, 0, 1.22), (1, 0, 1.24)],
    "zara02": [(0, 0, 1.16), (0, 0, 1.26)],
    "students03": [(8, 5, 1.62), (4, 1, 1.69)],
}


@pytest.mark.skipif(not SHARED.exists(), reason="the shared data are absent")
@pytest.mark.parametrize("crowd", CROWD_BOUNDS)
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*spurious detections:clearway.PathWarning")
def test_recorded_crowds(crowd):
    """The detector sees through walls, so nobody is occluded."""
    grid_map = clearway.load_map(SHARED / f"traffic/{crowd}.yaml", **ROBOTS["round"])
    file = SHARED / f"traffic/{crowd}.csv"
    traffic, people = clearway.Traffic(grid_map, file), load_bodies(file)
    queries = np.loadtxt(SHARED / f"expected/moving-{crowd}.csv", delimiter=",", skiprows=1)

    def has_avoidable_collision(result):
        """Ignores collisions in a track's first second, which may start within braking distance."""
        robot = make_body(result)
        for person in people:
            if measure_min_gap(robot, [person]) < 0:
                first = person.rows[0, 0]
                times = np.linspace(first, first + 1, 20)
                if measure_min_gap(robot, [Body(np.column_stack([times, person.at(times)]))]) >= 0:
                    return True
        return False

    for sensor, bounds in zip(({}, NOISY), CROWD_BOUNDS[crowd], strict=True):
        max_collisions, max_avoidable_collisions, max_time_ratio = bounds
        results = [
            clearway.drive(
                grid_map,
                query[:2],
                query[2:4],
                moving=traffic,
                start_time=query[4],
                occlusion_speed=0,
                **sensor,
            )
            for query in queries
        ]
        assert all(result.arrived for result in results)
        assert sum((result.moving_clearance or 0) < 0 for result in results) <= max_collisions
        assert sum(map(has_avoidable_collision, results)) <= max_avoidable_collisions
        assert sum(result.duration for result in results) <= max_time_ratio * queries[:, 5].sum()
