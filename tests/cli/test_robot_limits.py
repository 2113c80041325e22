"""A limit or a body that a ROS parameter file states is applied, or is an error."""

import numpy as np
import pytest
from command import CASES, OFFICE, run, run_expecting_error, run_json, write

BODY = "global_costmap: {global_costmap: {ros__parameters: {robot_radius: 0.2}}}\n"
PLAN_COMMAND = ["plan", OFFICE, "--start=1,1", "--goal=2,1", "--robot"]
OMNI = "motion_model: Omni, vx_max: 1"
DWB = "plugin: 'dwb_core::DWBLocalPlanner', max_vel_x: 1, max_vel_y: 0.4"


def write_parameters(controller, smoother=None):
    text = f"{BODY}controller_server: {{ros__parameters: {{FollowPath: {{{controller}}}}}}}\n"
    if smoother:
        text += f"velocity_smoother: {{ros__parameters: {{{smoother}}}}}\n"
    return write("nav2.yaml", text)


@pytest.mark.parametrize("goal", ["5,7", "3,5"])
def test_omni_case_keeps_its_sideways_and_reverse_limits(goal):
    case = CASES / "omni-sideways-limit"
    ends = ["--start=5,5", "--start-yaw=0", f"--goal={goal}", "--goal-yaw=0"]
    result = run_json("plan", case / "map.yaml", "--robot", case / "robot.yaml", *ends)
    rows = np.array(result["trajectory"])
    body_velocity = (
        np.diff(rows[:, 1:3] @ (1, 1j)) / np.diff(rows[:, 0]) * np.exp(-1j * rows[:-1, 3])
    )
    assert np.abs(body_velocity.imag).max() <= 0.2525
    assert body_velocity.real.min() >= -0.303


@pytest.mark.parametrize(
    ("controller", "smoother", "expected"),
    [
        (f"{DWB}, min_vel_y: -0.2", None, {"max_sideways_speed": 0.2}),
        (f"{OMNI}, vy_max: 3", None, {"max_sideways_speed": 1}),
        (OMNI, "max_velocity: [2, 0.3, .inf]", {"max_sideways_speed": 0.3}),
        (f"{OMNI}, ay_max: 0.5", None, {"max_acceleration": 0.5, "max_lateral_acceleration": 0.5}),
        ("vx_max: 1, decel_lim_x: 2", None, {"max_acceleration": 2}),
        ("wz_max: 0.7", None, {"max_speed": 0.5, "max_turn_rate": 0.7}),
        (
            "max_speed: 1, slow_distance: 0.5, slow_speed: 0.2",
            None,
            {"slow_distance": 0.5, "slow_speed": 0.2},
        ),
    ],
)
def test_stated_limits_are_read(controller, smoother, expected):
    limits = run_json(*PLAN_COMMAND, write_parameters(controller, smoother))["limits"]
    assert limits == {"max_speed": 1} | expected


def test_reverse_limit_holds_when_flags_allow_reversing_and_more_speed():
    file = write_parameters("vx_max: 0.3, vx_min: -0.3")
    assert (
        run_json(*PLAN_COMMAND, file, "--reverse", "--max-speed=1")["limits"]["max_reverse_speed"]
        == 0.3
    )


@pytest.mark.parametrize(
    ("controller", "smoother", "key"),
    [
        (f"{OMNI}, vx_min: 0", None, "vx_min"),
        (f"{DWB}, min_vel_x: 0.1", None, "min_vel_x"),
        (OMNI, "max_velocity: [1, 0, 2]", "max_velocity"),
        ("motion_model: Ackermann", "min_velocity: [0, 0, -2]", "min_velocity"),
    ],
)
def test_limit_of_zero_forbids_its_direction(controller, smoother, key):
    info = ["info", OFFICE, "--robot", write_parameters(controller, smoother)]
    robot = run_json(*info)["robot"]
    assert (robot["holonomic"], robot["reverse"]) == (False, False)
    assert f"{key}' allows no" in run(*info).stderr


@pytest.mark.parametrize(
    ("controller", "smoother", "message"),
    [
        ("vx_max: $(var speed)", None, "vx_max must be a number"),
        ("vx_max: 1", "max_accel: fast", "max_accel must be a list of numbers"),
    ],
)
def test_non_numeric_limit_is_rejected(controller, smoother, message):
    assert message in run_expecting_error(*PLAN_COMMAND, write_parameters(controller, smoother))


@pytest.mark.parametrize("planner", ["TebLocalPlannerROS", "DWAPlannerROS"])
def test_ros1_file_has_limits(planner):
    text = f"robot_radius: 0.2\ninflation_radius: 1\n{planner}: {{max_vel_x: 0.7, acc_lim_x: 2}}"
    limits = run_json(*PLAN_COMMAND, write("ros1.yaml", text))["limits"]
    assert limits == {"max_speed": 0.7, "max_acceleration": 2}


def test_larger_body_of_the_local_costmap_is_read():
    box = "footprint: '[[0.4, 0.2], [-0.4, 0.2], [-0.4, -0.2], [0.4, -0.2]]'"
    file = write("nav2.yaml", f"{BODY}local_costmap: {{ros__parameters: {{{box}}}}}")
    assert np.ptp(run_json("info", OFFICE, "--robot", file)["robot"]["footprint"]) == 0.8


def test_robot_yaml_rejects_radius_with_footprint():
    assert "not both" in run_expecting_error(
        *PLAN_COMMAND, write("robot.yaml", "radius: 0.5\nfootprint: 0.4x0.3")
    )
