"""The controller on bases with delays, gains, lags, deadbands and saturation."""

import math
import os

import numpy as np
import pytest
from closed_loop import PERIOD, Axis, KinematicBase, make_trip, run_trip
from mujoco_bases import AckermannBase, CasterBase, SkidSteerBase, make_box

import clearway

SWEEP_SIZE = int(os.environ.get("CLEARWAY_TRIPS", "12"))
TRIP_COUNTS = [2, pytest.param(SWEEP_SIZE, marks=pytest.mark.slow)]
HALL = clearway.Map(np.zeros((240, 160)), resolution=0.05, robot_radius=0.25)


def sample_robot(rng, kind):
    limits = {
        "max_speed": rng.uniform(0.5, 1.5),
        "max_acceleration": rng.uniform(0.8, 2),
        "max_turn_rate": rng.uniform(1, 2),
    }
    if kind == "round":
        return limits | {"robot_radius": rng.uniform(0.2, 0.35)}
    half_length = rng.uniform(0.3, 0.5)
    robot = limits | {"footprint": make_box(-half_length, half_length, rng.uniform(0.2, 0.3))}
    if kind == "car":
        robot |= {"turning_radius": rng.uniform(0.6, 1), "reverse": True}
    return robot


def sample_axis(rng, limit):
    return Axis(rng.uniform(0, 0.4), rng.uniform(0.6, 1.2), rng.uniform(0, limit / 4))


def run_pair(trip, base, **options):
    """Returns the outcomes with `base`, and with an ideal base.

    Occlusions are ignored, since a base with a delay must be slower there however well it tracks.
    """
    shared_options = {"max_turn_acceleration": 3, "occlusion_speed": 0}
    ideal = KinematicBase(trip.start, turning_radius=trip.robot.get("turning_radius", 0))
    return (
        run_trip(trip, base, **shared_options, **options),
        run_trip(trip, ideal, **shared_options),
    )


def run_seeded_base(kind, seed):
    rng = np.random.default_rng(seed)
    robot = sample_robot(rng, kind)
    trip = make_trip(rng, **robot)
    radius = robot.get("turning_radius", 0)
    forward = sample_axis(rng, robot["max_speed"])
    turn = sample_axis(rng, 1 / radius if radius else robot["max_turn_rate"])
    if radius:
        # The mechanical stop leaves steering for a weak servo to compensate.
        radius *= min(turn.gain, 1)
    base = KinematicBase(trip.start, forward, turn, radius)
    return *run_pair(trip, base, velocity_noise=0.01 * (seed % 2)), min(forward.gain, 1)


def run_mujoco_base(base_type, seed):
    rng = np.random.default_rng(seed)
    limits = {"max_speed": rng.uniform(0.5, 2), "max_acceleration": 2, "max_turn_rate": 2}
    trip = make_trip(rng, **base_type.robot, **limits)
    return run_pair(trip, base_type(trip.start))


@pytest.mark.parametrize("trip_count", TRIP_COUNTS)
@pytest.mark.parametrize("kind", ["round", "box", "car"])
def test_seeded_bases_arrive_without_collision(kind, trip_count):
    results = [run_seeded_base(kind, seed) for seed in range(trip_count)]
    assert [seed for seed, (real, _, _) in enumerate(results) if real.collided] == []
    assert np.mean([real.arrived for real, _, _ in results]) >= 0.99
    # Commands stay within max_speed, so a gain below 1 lowers the top speed.
    duration = sum(real.duration for real, _, _ in results)
    assert duration <= 1.25 * sum(ideal.duration / gain for _, ideal, gain in results)


@pytest.mark.parametrize("trip_count", TRIP_COUNTS)
@pytest.mark.parametrize("base_type", [SkidSteerBase, CasterBase, AckermannBase])
def test_mujoco_bases_arrive_without_collision(base_type, trip_count):
    results = [run_mujoco_base(base_type, seed) for seed in range(trip_count)]
    assert [seed for seed, (real, _) in enumerate(results) if real.collided] == []
    assert np.mean([real.arrived for real, _ in results]) >= 0.99
    duration = sum(real.duration for real, _ in results)
    assert duration <= 1.25 * sum(ideal.duration for _, ideal in results)


def test_skidding_turn_at_a_tight_goal_keeps_clear():
    """The base slides 3 cm while it brakes into a turn in place beside an obstacle."""
    real, _ = run_mujoco_base(SkidSteerBase, 1011)
    assert real.arrived
    assert not real.collided


def test_disc_with_a_deadband_leaves_a_tight_start():
    """It starts 3 mm from an obstacle."""
    real, _, _ = run_seeded_base("round", 2126)
    assert real.arrived
    assert not real.collided


def test_tight_goal_after_a_curve_is_reached():
    """The plan ends in a curve, 1.2 cm from an obstacle."""
    _, ideal, _ = run_seeded_base("box", 12053)
    assert ideal.arrived
    assert not ideal.collided


def follow_path(grid_map, controller, base, is_held=lambda time: False):
    """Returns the poses and the controls until the controller has arrived, or for 60 s."""
    poses, controls = [], []
    while len(poses) < 1200 and not (controls and controls[-1].status == "arrived"):
        time = len(poses) * PERIOD
        controls.append(controller.update(grid_map, time, base.pose, base.velocity))
        base.step(*((0, 0) if is_held(time) else controls[-1].command[::2]))
        poses.append(base.pose)
    return np.array(poses), controls


def make_corner_controller():
    controller = clearway.Controller(
        max_speed=0.5,
        max_acceleration=1,
        max_turn_rate=1,
        max_turn_acceleration=1.5,
        goal_tolerance=(0.25, 0.25),
    )
    controller.set_path([(2, 2), (8, 2), (8, 6)], 3.0)
    return controller


@pytest.mark.parametrize(("yaw", "min_speed", "min_turn_rate"), [(2.5, 0.1, 0.4), (0, 0, 0.3)])
def test_deadband_does_not_stall_robot(yaw, min_speed, min_turn_rate):
    base = KinematicBase((2, 2, yaw), Axis(deadband=min_speed), Axis(deadband=min_turn_rate))
    poses, _ = follow_path(HALL, make_corner_controller(), base)
    assert len(poses) * PERIOD < 27
    assert math.dist(poses[-1, :2], (8, 6)) <= 0.25
    assert abs(poses[-1, 2] - 3) <= 0.25


@pytest.mark.parametrize(("speed_delay", "steering_delay"), [(0, 0.4), (0.4, 0), (0.4, 0.4)])
def test_car_with_unequal_delays_keeps_clear_in_aisle(speed_delay, steering_delay):
    grid = np.zeros((800, 62))
    grid[:, [0, -1]] = 1
    footprint = make_box(-0.3, 1.5, 0.5)
    aisle = clearway.Map(
        grid, resolution=0.05, origin=(0, 0), footprint=footprint, turning_radius=2
    )
    controller = clearway.Controller(
        max_speed=2,
        max_acceleration=1,
        max_turn_rate=2,
        max_turn_acceleration=3.2,
        goal_tolerance=(0.3, 0.3),
    )
    controller.set_path([(2, 1.55), (37, 1.55)])
    base = KinematicBase((2, 1.85, 0), Axis(speed_delay), Axis(steering_delay), 2)
    poses, controls = follow_path(aisle, controller, base)
    assert controls[-1].status == "arrived"
    assert controls[-1].delay == pytest.approx(0.4)
    corners = poses[:, 1:2] + (np.exp(1j * poses[:, 2:]) * (np.array(footprint) @ (1, 1j))).imag
    assert min(corners.min() - 0.05, 3.05 - corners.max()) > 0.65


def test_car_that_starts_in_a_turn_keeps_its_steering():
    hall = clearway.Map(
        np.zeros((240, 160)),
        resolution=0.05,
        footprint=make_box(-0.2, 0.6, 0.25),
        turning_radius=1,
    )
    controller = clearway.Controller(max_speed=1, max_acceleration=1, max_steering_rate=0.5)
    angles = np.linspace(0, 3, 60)
    controller.set_path(np.column_stack([6 + 2 * np.sin(angles), 4 - 2 * np.cos(angles)]))
    control = controller.update(hall, 0, (6, 2, 0), (0.8, 0.4))
    assert control.turn / control.forward == pytest.approx(0.5, abs=0.05)


def test_saturation_is_reported_and_does_not_cause_overshoot():
    base = KinematicBase((2, 2, 0), Axis(saturation=0.26), Axis(saturation=0.5))
    poses, controls = follow_path(HALL, make_corner_controller(), base)
    assert controls[-1].status == "arrived"
    assert "max_speed is 0.5, but the base reaches only 0.26" in controls[-1].warning
    assert "max_turn_rate is 1" in controls[-1].warning
    assert poses[:, 0].max() < 8.1


def test_ideal_base_gets_no_warning_and_no_delay():
    _, controls = follow_path(HALL, make_corner_controller(), KinematicBase((2, 2, 1)))
    assert {(control.warning, control.delay) for control in controls} == {("", 0)}


@pytest.mark.parametrize("start_time", [0, 4])
def test_protective_stop_does_not_corrupt_identification(start_time):
    reference, _ = follow_path(HALL, make_corner_controller(), KinematicBase((2, 2, 0)))
    poses, controls = follow_path(
        HALL,
        make_corner_controller(),
        KinematicBase((2, 2, 0)),
        lambda time: start_time <= time < start_time + 10,
    )
    assert (len(poses) - len(reference)) * PERIOD < 11
    assert (controls[-1].warning, controls[-1].delay) == ("", 0)
    assert max(abs(control.forward) for control in controls) <= 0.5


def test_very_old_state_brakes():
    control = make_corner_controller().update(HALL, 0, (2, 2, 0), (0, 0), now=2e9)
    assert (control.status, control.command) == ("stale_input", (0, 0, 0))


def test_unidentified_base_stops_before_wall():
    grid = np.zeros((200, 60))
    grid[52:60] = 1
    grid_map = clearway.Map(grid, resolution=0.05, origin=(0, 0), robot_radius=0.25)
    controller = clearway.Controller(max_speed=2, max_acceleration=3)
    controller.set_path([(2, 1.5), (8, 1.5)])
    poses, _ = follow_path(grid_map, controller, KinematicBase((2, 1.5, 0), Axis(0.4, 1.2)))
    assert poses[:, 0].max() < 2.6 - 0.25


def test_drive_simulates_response_and_reports_saturation():
    limits = {"max_speed": 1, "max_acceleration": 1, "max_turn_rate": 1.5}
    with pytest.warns(clearway.PathWarning, match="max_speed is 1, but the base reaches only 0.55"):
        result = clearway.drive(
            HALL,
            (2, 2, 2),
            (10, 6, 0),
            base_delay=(0.1, 0.3),
            base_gain=(1.1, 0.7),
            base_lag=(0.1, 0),
            base_deadband=(0.1, 0.2),
            base_saturation=(0.5, 9),
            odometry_noise=0.01,
            **limits,
        )
    assert result
    assert result.trajectory[:, 4].max() == pytest.approx(0.55)
    with pytest.raises(clearway.Error, match="base_gain is 0"):
        clearway.drive(HALL, (2, 2), (10, 6), base_gain=(0, 1), **limits)
