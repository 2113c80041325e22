"""--robot reads the limits of the controllers of Nav2 Lyrical."""

import pytest
from command import WAREHOUSE, run_json, write


@pytest.mark.parametrize(
    ("controller", "expected_limits"),
    [
        ("desired_linear_vel: 0.6, rotate_to_heading_angular_vel: 0.3", {"max_speed": 0.6}),
        (
            "max_linear_vel: 0.8, min_linear_vel: -0.2, max_linear_accel: 1.5, "
            "max_linear_decel: -0.7, max_angular_vel: 2.5, min_angular_vel: -2.0, "
            "rotate_to_heading_angular_vel: 0.3",
            {
                "max_speed": 0.8,
                "max_reverse_speed": 0.2,
                "max_acceleration": 0.7,
                "max_turn_rate": 2,
            },
        ),
        (
            "v_linear_max: 0.7, v_angular_max: 1.0, deceleration_max: 0.4",
            {"max_speed": 0.7, "max_acceleration": 0.4, "max_turn_rate": 1},
        ),
        (
            "rotate_to_heading_angular_vel: 0.3, primary_controller: "
            "{plugin: 'nav2_mppi_controller::MPPIController', vx_max: 0.9, wz_max: 1.9}",
            {"max_speed": 0.9, "max_turn_rate": 1.9},
        ),
    ],
)
def test_controller_limits_are_read(controller, expected_limits):
    file = write(
        "nav2.yaml",
        "global_costmap: {global_costmap: {ros__parameters: {robot_radius: 0.2}}}\n"
        f"controller_server: {{ros__parameters: {{FollowPath: {{{controller}}}}}}}\n",
    )
    result = run_json("plan", WAREHOUSE, "--start=2,2", "--goal=30,14", "--robot", file)
    assert result["limits"] == expected_limits
