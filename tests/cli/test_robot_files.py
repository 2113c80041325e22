"""--robot: our YAML, and the parameter files of Nav2 and ROS 1."""

import re
import subprocess

import numpy as np
import pytest
from command import (
    CASES,
    COMMAND,
    OFFICE,
    ROBOTS,
    ROOT,
    run,
    run_expecting_error,
    run_json,
    write,
    write_raw_map,
)

GLOBAL = "global_costmap:\n  global_costmap:\n    ros__parameters:\n      {}\n"
LOCAL = GLOBAL.replace("global", "local")
BOX = "[[0.4, 0.3], [0.4, -0.3], [-0.2, -0.3], [-0.2, 0.3]]"


def make_score_command(robot):
    """Scores a path that is 2 m from the border of an empty map."""
    empty = write_raw_map("empty", np.zeros((100, 40)))
    file = write("robot.yaml", robot) if isinstance(robot, (str, bytes)) else robot
    return ["score", empty, write("path.csv", "3,2\n7,2\n"), "--robot", file]


def measure_radius(robot, *options):
    return 2 - run_json(*make_score_command(robot), *options)["body_clearance"]


@pytest.mark.parametrize(
    ("robot", "radius"),
    [
        (ROBOTS / "round.yaml", 0.22),
        (ROBOTS / "cautious.yaml", 0.3),
        (ROBOTS / "nav2_params.yaml", 0.26),
        ("Robot_Radius: '0.3'\r\n".encode("utf-16"), 0.3),
        (LOCAL.format("robot_radius: 0.1") + GLOBAL.format("robot_radius: 0.4"), 0.4),
        (LOCAL.format("robot_radius: 0.1") + GLOBAL.format("resolution: 0.05"), 0.1),
        (GLOBAL.format("robot_radius: 0.4\n      footprint: '[]'"), 0.4),
        (GLOBAL.format('robot_radius: 0.4\n      footprint: ""'), 0.4),
        ("/robot1/global_costmap/global_costmap:\n  ros__parameters: {robot_radius: 0.3}", 0.3),
        ("/**:\n  ros__parameters:\n    robot_radius: 0.35\n", 0.35),
        (GLOBAL.format(f'robot_radius: 0.1\n      footprint: "{BOX}"'), 0.3),
        (f"footprint: {BOX}\nfootprint_padding: 0.1\n", 0.4),
        ("footprint: 1.2 x 0.7", 0.35),
    ],
)
def test_radius_is_read_and_the_border_blocked(robot, radius):
    assert measure_radius(robot) == pytest.approx(radius)


def infer_steering(robot, *options):
    """Infers (turning radius, reverse, holonomic) from the violations that score reports."""
    arguments = make_score_command(robot)
    write("path.csv", "x,y,yaw\n3,2,0\n3,2,1\n3,2,0\n2,2,0\n2,2.5,0\n")
    result = subprocess.run([COMMAND, *arguments, *options], capture_output=True, text=True)
    radius = re.search(r"turning radius is (\S+)", result.stderr)
    if run_json(*arguments, *options, code=result.returncode).get("drivable") is None:
        return 0, False, False
    return (
        float(radius[1]) if radius else 0,
        "reverses" not in result.stderr,
        "slips" not in result.stderr,
    )


def format_server(name, parameters):
    return GLOBAL.format("robot_radius: 0.2") + f"{name}_server:\n  ros__parameters: {parameters}\n"


HYBRID = "plugin: nav2_smac_planner/SmacPlannerHybrid"
LATTICE = "plugin: 'nav2_smac_planner::SmacPlannerLattice'"
MPPI = "{{FollowPath: {{motion_model: {}, AckermannConstraints: {{min_turning_r: 0.7}}}}}}"


@pytest.mark.parametrize(
    ("robot", "steering"),
    [
        (ROBOTS / "tugger.yaml", (1, True, False)),
        (ROBOTS / "nav2_params.yaml", (0, False, False)),
        ("radius: 0.2\nHolonomic: Yes", (0, True, True)),
        (format_server("planner", f"{{GridBased: {{{HYBRID}}}}}"), (0.4, False, False)),
        (
            format_server(
                "planner",
                "{GridBased: {plugin: 'clearway_nav2::ClearwayPlanner', turning_radius: 0.7, "
                "reverse: true}}",
            ),
            (0.7, True, False),
        ),
        (
            format_server(
                "planner",
                f"{{planner_plugins: [Car], Car: {{{HYBRID}, minimum_turning_radius: 1.5}}, "
                "Car.motion_model_for_search: REEDS_SHEPP, Unused: {minimum_turning_radius: 9}}",
            ),
            (1.5, True, False),
        ),
        (
            format_server(
                "planner",
                f"{{GridBased: {{{LATTICE}, allow_reverse_expansion: true, "
                "lattice_filepath: /opt/5cm_resolution/1m_turning_radius/ackermann/output.json}}",
            ),
            (1, True, False),
        ),
        (format_server("controller", MPPI.format("DiffDrive")), (0, False, False)),
        (format_server("controller", MPPI.format("Ackermann")), (0.7, True, False)),
        (format_server("controller", MPPI.format("Omni")), (0, True, True)),
        (
            format_server(
                "controller",
                "{FollowPath: {plugin: 'clearway_nav2::ClearwayController', "
                "turning_radius: 0.7, reverse: true}}",
            ),
            (0.7, True, False),
        ),
    ],
)
def test_steering_is_read(robot, steering):
    assert infer_steering(robot) == steering


def test_lattice_file_of_unknown_steering_is_an_error():
    robot = format_server(
        "planner", f"{{GridBased: {{{LATTICE}, lattice_filepath: /robot/mine.json}}}}"
    )
    assert "lattice file is not read" in run_expecting_error(*make_score_command(robot))


def test_steering_flags_override_file():
    tugger = ROBOTS / "tugger.yaml"
    assert infer_steering(tugger, "--turning-radius", "2", "--no-reverse") == (2, False, False)
    assert infer_steering(tugger, "--holonomic") == (0, True, True)
    assert measure_radius(tugger, "--footprint", "1x0.2") == pytest.approx(0.1)
    assert measure_radius(tugger, "--robot-radius", 0.7) == pytest.approx(0.7)


def test_flags_override_file():
    cautious = ROBOTS / "cautious.yaml"
    assert measure_radius(cautious, "--robot-radius", 0.1) == pytest.approx(0.1)
    assert run_json(*make_score_command(cautious))["comfort"] == 1.2
    assert run_json(*make_score_command(cautious), "--clearance", 0.8)["comfort"] == 0.8
    assert run_json(*make_score_command(cautious), "--border", "open")["body_clearance"] is None


def test_robot_file_is_in_metres_with_cells():
    arguments = make_score_command(ROBOTS / "cautious.yaml")
    write("path.csv", "30,19.5\n70,19.5\n")
    scored = run_json(*arguments, "--cells")
    assert (scored["body_clearance"], scored["comfort"]) == pytest.approx((17, 12))
    arguments[-1] = ROBOTS / "tugger.yaml"
    assert run_json(*arguments, "--cells")["body_clearance"] == pytest.approx(17)


@pytest.mark.parametrize(
    ("robot", "cause"),
    [
        ("", "no 'key: value' lines"),
        ("radius: big", "line 1: radius must be a number"),
        ("radius: -1", "line 1: radius must be a number"),
        ("raduis: 0.2", "no key 'raduis'"),
        ("footprint: [[1, 1], [-1, -1], [1, -1], [-1, 1]]", "intersects its edge"),
        ("radius: 1\nreverse: perhaps", "line 2: reverse must be true or false"),
        ("radius: 1\nturning_radius: 1\nholonomic: true", "must be 0 for a holonomic robot"),
        ("clearance: 1", "'radius' is missing"),
        ("radius: 0.2\nradius: 0.3", "given twice"),
        ("footprint: [[0, 0], [1, 1]]", "three or more corners"),
        ("footprint: '[[0, 0], [1, 1], [1, x]]'", "three or more corners"),
        (GLOBAL.format("robot_radius: $(var radius)"), "line 4: robot_radius must be a number"),
        (GLOBAL.format("resolution: 0.05"), "no costmap in the file has a robot_radius"),
        (
            "a:\n global_costmap: {ros__parameters: {robot_radius: 1}}\n"
            "b:\n global_costmap: {ros__parameters: {robot_radius: 2}}\n",
            "several robots",
        ),
    ],
)
def test_invalid_file_error_has_name_and_cause(robot, cause):
    message = run_expecting_error(*make_score_command(robot))
    assert "robot.yaml: " in message
    assert cause in message


def test_alias_expansion_is_bounded():
    levels = ["l0: &l0 {a: {}, b: {}}"]
    for i in range(1, 8):
        levels.append(f"l{i}: &l{i} {{" + ", ".join(f"k{k}: *l{i - 1}" for k in range(30)) + "}")
    assert "too many entries" in run_expecting_error(*make_score_command("\n".join(levels)))


def load_robot(file, *options):
    file = write("robot.yaml", file) if isinstance(file, str) else file
    return run_json("info", OFFICE, "--robot", file, *options)["robot"]


def expect_robot(radius, size=None, turning_radius=0, reverse=False, holonomic=False):
    """Returns the expected value of summarise_robot()."""
    return pytest.approx([radius, *(size or (0, 0)), turning_radius, reverse, holonomic])


def summarise_robot(robot):
    size = np.ptp(robot["footprint"] or [[0, 0]], axis=0)
    return [robot["radius"], *size, robot["turning_radius"], robot["reverse"], robot["holonomic"]]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("params-duplicate-key/robot.yaml", expect_robot(0.25)),
        ("params-merged/merge-key-body.yaml", expect_robot(0.45, (1.3, 0.9))),
        ("params-merged/merge-key-steering.yaml", expect_robot(0.4, (1.2, 0.8), 2, True)),
        ("params-merged/wildcard-footprint.yaml", expect_robot(0.4, (1.2, 0.8))),
        ("params-merged/wildcard-padding.yaml", expect_robot(0.4)),
        ("params-merged/named-model.yaml", expect_robot(0.22, None, 1.5, True)),
        ("params-merged/under-shim.yaml", expect_robot(0.22, None, 0, True, True)),
        ("params-mppi-reverse/robot.yaml", expect_robot(0.3, None, 1, True)),
        ("params-ros1/robot.yaml", expect_robot(0.2, (0.5, 0.4))),
        ("params-teb-car/robot.yaml", expect_robot(0.1, (0.55, 0.3), 0.8, True)),
        (ROOT / "ros/clearway_nav2/params/round_robot.yaml", expect_robot(0.22)),
        (
            ROOT / "ros/clearway_nav2/params/reversing_car.yaml",
            expect_robot(0.25, (0.8, 0.5), 0.8, True),
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_complete_parameter_files_match_ros(file, expected):
    assert summarise_robot(load_robot(CASES / file)) == expected
    assert run("info", OFFICE, "--robot", CASES / file).stderr == ""


def format_node(name, parameters):
    return f"{name}:\n  ros__parameters: {{{parameters}}}\n"


GLOBAL_NODE = "global_costmap/global_costmap"


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        # Merge keys: a mapping's own key wins wherever it stands, then the first that is merged.
        (
            "a: &a {robot_radius: 0.1}\n" + format_node(GLOBAL_NODE, "robot_radius: 0.3, <<: *a"),
            0.3,
        ),
        (
            "a: &a {robot_radius: 0.1}\nb: &b {robot_radius: 0.2}\n"
            + format_node(GLOBAL_NODE, "<<: [*b, *a]"),
            0.2,
        ),
        ("a: &a {robot_radius: 0.1}\nb: &b {<<: *a}\n" + format_node(GLOBAL_NODE, "<<: *b"), 0.1),
        ("a: &a {ros__parameters: {robot_radius: 0.1}}\nglobal_costmap: {<<: *a}", 0.1),
        # Wildcards.
        (
            format_node("/**", "robot_radius: 0.1") + format_node(GLOBAL_NODE, "robot_radius: 0.3"),
            0.3,
        ),
        (format_node("/**", "robot_radius: 0.3") + LOCAL.format("robot_radius: 0.1"), 0.3),
        (
            format_node("/*", "footprint_padding: 0.1")
            + format_node(GLOBAL_NODE, "robot_radius: 0.3"),
            0.3,
        ),
        (
            format_node("/*/*", "footprint_padding: 0.1")
            + format_node(GLOBAL_NODE, "robot_radius: 0.3"),
            0.4,
        ),
        (
            format_node("/b/**", "footprint_padding: 0.1")
            + format_node(f"/a/{GLOBAL_NODE}", "robot_radius: 0.3"),
            0.3,
        ),
        (
            format_node(f"/**/{GLOBAL_NODE}", "robot_radius: 0.1")
            + format_node(f"/a/{GLOBAL_NODE}", "robot_radius: 0.3"),
            0.3,
        ),
        (
            "/**:\n  global_costmap:\n    global_costmap: {ros__parameters: {robot_radius: 0.2}}",
            0.2,
        ),
        (format_node("/robot1/**", "robot_radius: 0.2"), 0.2),
        # A duplicate section.
        (
            format_node(GLOBAL_NODE, "robot_radius: 0.3")
            + format_node(GLOBAL_NODE, "footprint_padding: 0.1"),
            0.4,
        ),
        # ROS 1.
        ("robot_radius: 0.2\nfootprint_padding: 0.1\nobstacle_layer: {enabled: true}", 0.3),
        ("local_costmap: {robot_radius: 0.1}\nglobal_costmap: {robot_radius: 0.2}", 0.2),
        ("move_base: {robot_radius: 0.2, global_costmap: {footprint_padding: 0.1}}", 0.3),
    ],
)
def test_parameters_are_resolved_as_in_ros(text, radius):
    assert load_robot(text)["radius"] == pytest.approx(radius)
    assert run("info", OFFICE, "--robot", "robot.yaml").stderr == ""


@pytest.mark.parametrize(
    "text",
    [
        GLOBAL.format("robot_radius: 0.1\n      robot_radius: 0.3"),
        # Here rclcpp would take the wildcard's, and Nav2's launch files the node's own.
        format_node(GLOBAL_NODE, "robot_radius: 0.3") + format_node("/**", "robot_radius: 0.1"),
    ],
)
def test_duplicate_key_warns(text):
    assert load_robot(text)["radius"] == 0.3
    stderr = run("info", OFFICE, "--robot", "robot.yaml").stderr
    assert "'global_costmap.robot_radius' has another value on line 4" in stderr


def format_controller(parameters):
    return format_server("controller", f"{{FollowPath: {{{parameters}}}}}")


TEB = "plugin: 'teb_local_planner::TebLocalPlannerROS'"
SHIM = "plugin: 'nav2_rotation_shim_controller::RotationShimController'"


@pytest.mark.parametrize(
    ("text", "steering"),
    [
        (format_controller("motion_model: Ackermann, vx_min: 0.0"), (0.2, False, False)),
        (format_controller("motion_model: DiffDrive, vx_min: -0.35"), (0, False, False)),
        (
            format_controller("motion_model: omni, omni.plugin: 'mppi::DiffDriveMotionModel'"),
            (0, False, False),
        ),
        (
            format_controller(
                f"{SHIM}, primary_controller: 'nav2_mppi_controller::MPPIController', "
                "motion_model: Omni"
            ),
            (0, True, True),
        ),
        (format_controller(TEB), (0, False, False)),
        (format_controller(f"{TEB}, min_turning_radius: 1"), (1, True, False)),
        (
            format_controller(f"{TEB}, min_turning_radius: 1, max_vel_x_backwards: 0.001"),
            (1, False, False),
        ),
        (format_controller(f"{TEB}, max_vel_y: 0.3"), (0, True, True)),
        (
            format_controller("plugin: 'dwb_core::DWBLocalPlanner', max_vel_y: 0.0"),
            (0, False, False),
        ),
        (format_controller("plugin: 'dwb_core::DWBLocalPlanner', max_vel_y: 0.3"), (0, True, True)),
        (
            format_controller("motion_model: Ackermann")
            + format_node("/**", "FollowPath.AckermannConstraints.min_turning_r: 2"),
            (2, True, False),
        ),
        ("robot_radius: 0.2\nTebLocalPlannerROS: {min_turning_radius: 0.5}", (0.5, True, False)),
    ],
)
def test_controllers_steering_is_read(text, steering):
    assert tuple(summarise_robot(load_robot(text))[3:]) == steering
    assert run("info", OFFICE, "--robot", "robot.yaml").stderr == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            format_controller("plugin: 'acme::CarController'"),
            "controller 'acme::carcontroller' is not",
        ),
        (
            format_controller(f"{SHIM}, primary_controller: 'acme::Mpc'"),
            "controller 'acme::mpc' is not",
        ),
        (
            format_controller("motion_model: bike, bike.plugin: 'acme::Bike'"),
            "model 'acme::bike' is not",
        ),
        (
            format_controller(
                "plugin: RegulatedPurePursuitController, use_rotate_to_heading: false"
            ),
            "has no turning radius",
        ),
        (
            format_server("planner", "{GridBased: {plugin: 'acme::Sbpl'}}"),
            "planner 'acme::sbpl' is not",
        ),
    ],
)
def test_unknown_plugin_requires_a_turning_radius(text, expected):
    assert expected in run("info", OFFICE, "--robot", write("robot.yaml", text)).stderr
    assert expected in run_expecting_error(*make_score_command(text))
    assert expected not in run(*make_score_command(text), "--turning-radius", 0).stderr


def test_plan_and_info_report_robot():
    car = ["--robot", CASES / "params-teb-car/robot.yaml"]
    line = (
        "footprint of 4 corners, 0.55 x 0.3 m, turning radius 0.8 m, reverses (from "
        "global_costmap.footprint, controller_server.FollowPath.plugin, "
        "controller_server.FollowPath.min_turning_radius, "
        "controller_server.FollowPath.max_vel_x_backwards)"
    )
    query = ["plan", OFFICE, "--start", "1,1", "--goal", "22,13", *car]
    assert f"robot       {line}" in run("info", OFFICE, *car).stdout.splitlines()
    assert f"robot      {line}" in run(*query).stdout.splitlines()
    assert line in run("plan", OFFICE, "--start", "1,1", "--goal", "99,1", *car, code=1).stderr
    assert "forward only" in run("info", OFFICE, *car, "--no-reverse").stdout
    assert run_json(*query)["robot"] == load_robot(car[1])
    assert run_json("info", OFFICE)["robot"] == {
        "radius": 0,
        "footprint": None,
        "turning_radius": 0,
        "reverse": False,
        "holonomic": False,
    }


def test_thousands_of_aliased_sections_and_plugins_are_read():
    names = ", ".join(f"p{i}" for i in range(3000))
    plugins = ", ".join(f"p{i}: *p" for i in range(3000))
    text = GLOBAL.format("robot_radius: 0.3") + "p: &p {plugin: navfn}\n"
    text += f"s: &s {{ros__parameters: {{planner_plugins: [{names}], {plugins}}}}}\n"
    text += "".join(f"/r{i}/planner_server: *s\n" for i in range(3000))
    assert load_robot(text)["radius"] == 0.3


@pytest.mark.parametrize("loop", ["<<: *a", "b: *a"])
def test_recursive_alias_is_rejected(loop):
    text = f"global_costmap:\n  ros__parameters: &a {{{loop}}}"
    assert "is recursive" in run_expecting_error(*make_score_command(text))


def test_tab_in_the_indentation_is_named():
    file = write(
        "a.yaml", "local_costmap:\n  ros__parameters:\n\trobot_radius: 0.2\n    width: 3\n"
    )
    assert "line 3: not valid YAML: it is indented with a tab" in run_expecting_error(
        "info", OFFICE, "--robot", file
    )
