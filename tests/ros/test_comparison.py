"""The parts of compare_planners that need no ROS."""

import argparse
import json
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest
import yaml
from command import COMMAND, ROOT, write
from compare_planners import make_parser, setting
from comparison import driving, report
from comparison.commands import ComparisonError
from comparison.distribution import STOCK_PARAMETERS, STOCK_TREE, get_stock_tree, get_tree_nodes
from comparison.driving import read_goals, summarise, write_map, write_people
from comparison.image import render_tracks
from comparison.planners import make_planner, make_tuned_planners
from comparison.setup import Setup, parse_footprint
from comparison.steering import Steering

TOOL = ROOT / "ros/clearway_nav2/tools/compare_planners.py"
WORLD = {"width": 8, "height": 4, "resolution": 0.5, "origin": [-1, 2], "unknown": []}
WORLD |= {"occupied": [[0, 1, 3]], "boxes": [[3, 7, 1]]}
USERS_FILE = """
robot1:
  controller_server:
    ros__parameters:
      controller_frequency: 10.0
      goal_checker_plugins: [loose, precise]
      loose: {plugin: "nav2_controller::StoppedGoalChecker", xy_goal_tolerance: 0.4}
      FollowPath.plugin: "nav2_mppi_controller::MPPIController"
/robot1/local_costmap/local_costmap:
  ros__parameters:
    robot_base_frame: chassis
    plugins: [voxels, sonar, inflation_layer]
    voxels:
      plugin: "nav2_costmap_2d::VoxelLayer"
      observation_sources: cloud front
      cloud: {data_type: PointCloud2}
      front: {data_type: LaserScan, topic: /front, obstacle_max_range: 2.0}
    sonar: {plugin: "nav2_costmap_2d::RangeSensorLayer"}
global_costmap:
  global_costmap:
    ros__parameters: {footprint: "[[1, 0], [0, 1], [-1, -1]]", filters: [keepout]}
"""


def make_run(arrived, seconds, aborts=()):
    scores = dict.fromkeys(("driven_length", "driven_clearance", "exposure", "turning_deg"), 1.0)
    track = [[0, 3, 0], [1, 3, 0]]
    return scores | {
        "arrived": arrived,
        "time_s": seconds,
        "aborts": list(aborts),
        "body_clearance": 0.1 if arrived else -0.1,
        "ends": track,
        "track": track,
        "tight": False,
        "failed_plans": 0,
        "plan_ms": [seconds / 10],
    }


def get_nodes(setup, lidar):
    tree = yaml.safe_load(setup.dump_all_parameters(make_planner("upp", {"tolerance": 0}), lidar))
    return {name.split("/")[0]: node["ros__parameters"] for name, node in tree.items()}


@pytest.fixture
def users_setup(tmp_path):
    (tmp_path / "nav2.yaml").write_text(USERS_FILE)
    return Setup.read(tmp_path / "nav2.yaml")


def test_user_parameters_are_preserved_in_lockstep_setup(users_setup):
    assert users_setup.rates["control_rate"] == 10
    assert users_setup.footprint == [[1, 0], [0, 1], [-1, -1]]
    assert users_setup.get_unsimulated_layers() == ["keepout", "sonar"]
    nodes = get_nodes(users_setup, lidar=False)
    controller = nodes["controller_server"]
    assert controller["FollowPath.wrapped"].endswith("MPPIController")
    assert controller["stepped_checker.wrapped"].endswith("StoppedGoalChecker")
    assert controller["stepped_checker.xy_goal_tolerance"] == 0.4
    assert nodes["local_costmap"]["plugins"] == ["mapped", "inflation_layer", "lockstep"]
    assert nodes["local_costmap"]["robot_base_frame"] == "base_link"
    assert nodes["planner_server"]["GridBased.planner"] == "upp"


def test_simulated_lidar_replaces_user_sensors(users_setup):
    local = get_nodes(users_setup, lidar=True)["local_costmap"]
    assert local["plugins"] == ["voxels", "inflation_layer", "lockstep"]
    assert local["voxels.observation_sources"] == "lidar"
    assert (local["voxels.lidar.topic"], local["voxels.lidar.obstacle_max_range"]) == ("/scan", 2)


def test_stock_parameters_have_no_yaml_alias():
    assert "&" not in Setup.stock("dwb").dump_all_parameters(make_planner("navfn", {}), lidar=True)


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("version", "inflation", "backup", "separator"),
    [("1.1.20", 0.55, 0.05, "/"), ("1.3.13", 0.7, 0.15, "::"), ("1.5.4", 0.7, 0.15, "::")],
)
def test_stock_values_follow_nav2s_version(prefix, version, inflation, backup, separator):
    manifest = f"<package><version>{version}</version></package>"
    write(prefix / "share/nav2_core/package.xml", manifest)
    setup = Setup.stock("mppi")
    assert setup.global_costmap["inflation_layer.inflation_radius"] == inflation
    assert setup.local_costmap["inflation_layer.inflation_radius"] == inflation
    assert get_stock_tree()["backup_speed"] == backup
    assert make_planner("navfn", {}).plugin == f"nav2_navfn_planner{separator}NavfnPlanner"


def test_the_installed_stock_files_come_first(prefix):
    write(prefix / STOCK_PARAMETERS, USERS_FILE)
    write(prefix / STOCK_TREE, '<root><BackUp backup_speed="0.2"/><Wait wait_duration="3"/></root>')
    setup = Setup.stock("mppi")
    assert setup.rates["control_rate"] == 10
    assert "FollowPath.batch_size" not in setup.controller
    assert "keepout" not in setup.get_unsimulated_layers()
    assert Setup.stock("dwb").controller["FollowPath.max_vel_x"] == 0.26
    tree = get_stock_tree()
    assert (tree["backup_speed"], tree["wait_duration"], tree["spin_dist"]) == (0.2, 3, 1.57)


def test_tuning_changes_only_stock_planners_and_their_global_costmap(prefix):
    smac, navfn = make_tuned_planners(
        [make_planner(key, {}) for key in ("clearway", "smac2d", "navfn")]
    )
    assert (smac.name, navfn.settings) == ("Smac 2D, tuned", {})
    setup = Setup.stock("rpp")
    nodes = [
        entry["ros__parameters"]
        for entry in yaml.safe_load(setup.dump_all_parameters(smac, False)).values()
    ]
    planner, _, local, global_costmap = nodes
    assert planner["GridBased.cost_travel_multiplier"] == 5
    assert [entry["inflation_layer.inflation_radius"] for entry in (local, global_costmap)] == [
        0.7,
        1.5,
    ]
    assert setup.global_costmap["inflation_layer.inflation_radius"] == 0.7


def test_a_cars_steering_reaches_controllers_and_planners(prefix):
    setup = Setup.stock("rpp")
    setup.steering = Steering(0.8, reverse=True)
    setup.use_controller("mppi")
    assert setup.controller["FollowPath.AckermannConstraints.min_turning_r"] == 0.8
    assert "PreferForwardCritic" not in setup.controller["FollowPath.critics"]
    assert make_planner("hybrid", {}, setup.steering).settings == {
        "minimum_turning_radius": 0.8,
        "motion_model_for_search": "REEDS_SHEPP",
    }
    assert make_planner("clearway", {"reverse": False}, setup.steering).settings == {
        "turning_radius": 0.8,
        "reverse": False,
    }


def test_clearway_controller_gets_steering_limits_and_progress_checker(prefix):
    setup = Setup.stock("rpp")
    setup.steering = Steering(0.8, reverse=True)
    setup.use_controller("clearway")
    setup.tune_controller({"max_speed": 1.0}, {"clearance": 0.4})
    server = get_nodes(setup, lidar=True)["controller_server"]
    assert server["FollowPath.wrapped"] == "clearway_nav2::ClearwayController"
    assert server["progress_checker.plugin"] == "clearway_nav2::ClearwayProgressChecker"
    values = [server[f"FollowPath.{key}"] for key in ("turning_radius", "max_speed", "clearance")]
    assert values == [0.8, 1, 0.4]


def test_detections_are_published_only_on_request_and_on_the_users_topic(prefix, monkeypatch):
    commands = []
    monkeypatch.setattr(driving, "write_people", lambda *_: prefix / "people.txt")
    monkeypatch.setattr(driving, "run_json_command", lambda line, _: commands.append(line) or [{}])
    setup = Setup.stock("clearway")

    def get_published_topic(*flags):
        options = make_parser().parse_args(["map.yaml", "--moving=people.csv", *flags])
        driving.Driving(options, setup, prefix, prefix).drive(make_planner("clearway", {}))
        return dict(word.split("=", 1) for word in commands[-1][3:])["detections_topic"]

    assert get_published_topic() == ""
    assert get_published_topic("--detections") == "detections"
    setup.tune_controller({}, {"detections_topic": "/people"})
    assert get_published_topic("--detections") == "/people"
    assert get_nodes(setup, True)["controller_server"]["FollowPath.detections_topic"] == "/people"
    setup.tune_controller({}, dict([setting("detections_topic=")]))
    with pytest.raises(ComparisonError, match="needs a detections_topic"):
        get_published_topic("--detections")


def test_lyrical_gets_its_tree_motion_model_and_path_handler(prefix):
    write(prefix / "share/nav2_core/package.xml", "<package><version>1.5.4</version></package>")
    assert get_stock_tree()["proximity_threshold"] == 4
    assert "error_code_names" not in get_tree_nodes()["bt_navigator"]
    setup = Setup.stock("mppi")
    assert setup.controller["FollowPath.DiffDrive.plugin"] == "mppi::DiffDriveMotionModel"
    setup.steering = Steering(0.8, reverse=True)
    setup.use_controller("mppi")
    assert setup.controller["FollowPath.Ackermann.min_turning_r"] == 0.8
    assert setup.controller["PathHandler.enforce_path_inversion"]


def test_limits_apply_to_stock_controller_or_are_rejected(prefix):
    setup = Setup.stock("mppi")
    setup.tune_controller({"max_acceleration": 1.0}, {})
    assert (setup.controller["FollowPath.ax_max"], setup.controller["FollowPath.ax_min"]) == (1, -1)
    with pytest.raises(ComparisonError, match="takes no --max-acceleration"):
        Setup.stock("rpp").tune_controller({"max_acceleration": 1.0}, {})


def test_people_are_read_as_the_command_reads_them(tmp_path):
    table = write(tmp_path / "t.csv", "Track ID;X (cm);Y (cm);t\nb;100;300;2\nb;0;300;0\n")
    options = argparse.Namespace(
        clearway=str(COMMAND), map=str(write_map(WORLD, tmp_path)), moving=[table]
    )
    numbers = [float(word) for word in write_people(options, tmp_path).read_text().split()]
    assert numbers == [0.25, 0, 2, 0, 0, 3, 2, 1, 3]
    write(tmp_path / "goals.csv", "start_x,start_y,goal_x,goal_y,start_time\n1,2,3,4,7.5\n")
    assert read_goals(tmp_path / "goals.csv").split()[-1] == "7.5"
    write(tmp_path / "goals.csv", "start_x,start_y,goal_x,goal_y,start_time\n1,2,3,4,\n")
    with pytest.raises(ComparisonError, match="goal 1"):
        read_goals(tmp_path / "goals.csv")


def test_wildcards_are_merged_with_node_parameters(tmp_path):
    wildcard = "/**:\n  ros__parameters: {robot_radius: 0.4, controller_frequency: 5.0}\n"
    setup = Setup.read(write(tmp_path / "nav2.yaml", wildcard + USERS_FILE))
    assert (setup.radius, setup.rates["control_rate"]) == (0.4, 10)


@pytest.mark.parametrize("text", ["1x", "1x2x3", "[[1, 2], [3]]", "nanx1", "0x1", "[[1,1],[2,2]]"])
def test_a_bad_footprint_is_named(text):
    with pytest.raises(ComparisonError, match="footprint"):
        parse_footprint(text)


@pytest.mark.parametrize(
    "text",
    [
        "start_x,start_y,goal_x,goal_y,goal_yaw\n1.5,2,3,4,-1\n",
        "\ufeffGoal_X;Goal_Y;goal_yaw;start_x; start_y;note\r\n3;4;-1;1,5;2;x\r\n;;;;;\r\n",
    ],
)
def test_goals_are_read_by_their_columns(tmp_path, text):
    (tmp_path / "goals.csv").write_bytes(text.encode())
    assert read_goals(tmp_path / "goals.csv") == "1.5 2.0 0.0 3.0 4.0 -1.0"


@pytest.mark.parametrize("row", ["", "1,2,3", "1,2,3,nan", "1,5,2,3,4"])
def test_invalid_goals_are_rejected(tmp_path, row):
    (tmp_path / "goals.csv").write_text(f"start_x,start_y,goal_x,goal_y\n{row}\n")
    with pytest.raises(ComparisonError, match="goal"):
        read_goals(tmp_path / "goals.csv")


def test_the_world_is_scored_with_its_boxes(tmp_path):
    (tmp_path / "track.csv").write_text("x,y\n2.75,2.75\n2.25,2.75\n")
    command = [COMMAND, "score", write_map(WORLD, tmp_path), tmp_path / "track.csv", "--json"]
    score = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert score["min_clearance"] == 1


def test_collisions_are_counted_per_run_and_per_pedestrian():
    scores = [(-0.1, 3), (0.2, 0), (None, None), (-0.3, 1)]
    runs = [
        make_run(True, 10) | {"moving_clearance": gap, "moving_touches": count}
        for gap, count in scores
    ]
    row = summarise("one", runs, [])
    assert (row["touches"], row["people_touched"]) == (2, 4)


def test_means_run_over_the_goals_that_all_reached():
    trials = {
        "one": [make_run(True, 10), make_run(True, 90)],
        "other": [make_run(True, 12), make_run(False, 5, [[1, 3, 0]])],
    }
    reached = report.find_common_successes(trials, lambda entry: entry["arrived"])
    entry, other = (summarise(name, runs, reached) for name, runs in trials.items())
    assert (entry["arrived"], entry["aborts"], entry["time_s"], entry["plan_ms"]) == (2, 0, 10, 1)
    assert (other["arrived"], other["aborts"], other["collisions"]) == (1, 1, 1)
    assert summarise("one", trials["one"], [])["driven_clearance"] is None


def test_planner_name_is_escaped_in_image():
    svg = ET.fromstring(render_tracks(WORLD, {"<b>&": [make_run(False, 5, [[1, 3, 0]])]}))
    assert "<b>&" in "".join(svg.itertext())


@pytest.mark.parametrize(
    ("arguments", "message_fragment"),
    [
        (["--lidar"], "needs --drive"),
        (["--drive", "--planners", "nav"], "choose from clearway, navfn"),
        (["--drive", "--params", str(TOOL)], "compare_planners.py"),
        (["--moving", "t.csv"], "needs --drive"),
        (["--drive", "--moving", "t.csv"], "t.csv"),
        (["--drive", "--detections"], "--detections needs --moving"),
        (["--drive", "--controller", "mppi,teb"], "no controller 'teb'"),
        (["--drive", "--max-speed", "0"], "--max-speed"),
        (["--drive", "--pose-noise", "-1"], "--pose-noise"),
        (["--drive", "--image", "tracks.png"], "must be an .svg"),
    ],
)
def test_bad_arguments_are_named(tmp_path, arguments, message_fragment):
    command = [sys.executable, TOOL, write_map(WORLD, tmp_path), "--clearway", COMMAND, *arguments]
    process = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)
    assert process.returncode == 2
    assert message_fragment in process.stderr
