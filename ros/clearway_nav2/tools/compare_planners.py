#!/usr/bin/env python3
"""Compares Clearway with Nav2's planners on your own ROS installation and map.

Each planner runs in a separate planner_server and gets the same seeded queries. With --drive, a
controller_server steers a simulated robot along the paths. `clearway score` scores every path or
track. Needs the `clearway` command.
"""

import argparse
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml
from comparison.commands import ComparisonError, run_json_command
from comparison.controllers import NAMES, parse_controller_names
from comparison.driving import Driving
from comparison.planners import (
    CLEARWAY,
    FOOTPRINT_PLANNERS,
    ROUND_ROBOT_PLANNERS,
    Planner,
    make_planner,
    make_tuned_planners,
)
from comparison.planning import Planning
from comparison.setup import Setup, parse_footprint
from comparison.steering import Steering

STOCK_RADIUS = 0.22
# In metres: the range of a TurtleBot 3's lidar, and the default of `clearway drive` with
# pedestrians.
LIDAR_RANGE = 3.5
PEDESTRIAN_SENSING_RANGE = 10.0
LIMITS = ("max_speed", "max_acceleration", "max_turn_rate")
DRIVE_ONLY_OPTIONS = (
    "params",
    "controller",
    "set_controller",
    *LIMITS,
    "footprint",
    "goals",
    "moving",
    "detections",
    "lidar",
    "sensing_range",
    "pose_noise",
    "drive_delay",
    "real_tree",
    "image",
)
# In seconds. No drivable robot has nearly this much latency.
MAX_DRIVE_DELAY = 5


def non_negative_number(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError
    return float(text)


def positive_number(text: str) -> float:
    if non_negative_number(text) == 0:
        raise ValueError
    return float(text)


def count(text: str) -> int:
    if not 0 <= int(text) <= 2**31 - 1:
        raise ValueError
    return int(text)


def setting(text: str) -> tuple[str, Any]:
    key, value = text.split("=", 1)
    try:
        return key, yaml.safe_load(value) if value else ""
    except yaml.YAMLError as error:
        raise ValueError from error


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("map", help="a map_server YAML")
    add("--count", type=count, help="queries [100], or goals to drive to [30]")
    add("--seed", type=count, default=0)
    add("--robot-radius", type=non_negative_number, help=f"metres [{STOCK_RADIUS}]")
    add(
        "--planners", help="of clearway, navfn, smac2d, theta, hybrid, lattice, upp..., with commas"
    )
    add("--set", type=setting, action="append", default=[], help="KEY=VALUE for Clearway")
    add("--tuned", action="store_true", help="add Nav2's planners with tuned parameters")
    add("--json", action="store_true", help="print one object per planner")
    add("--clearway", default="clearway", help="the clearway command")
    add = parser.add_argument_group("driving").add_argument
    add("--drive", action="store_true", help="drive a simulated robot along the paths")
    add("--params", type=Path, help="your nav2_params.yaml [the installed Nav2's stock values]")
    add("--controller", help=f"of {', '.join(NAMES)}, with commas [that of --params; rpp]")
    add("--set-controller", type=setting, action="append", default=[], help="KEY=VALUE for it")
    add("--max-speed", type=positive_number, help="for the controller, in m/s [its own]")
    add("--max-acceleration", type=positive_number, help="in m/s^2")
    add("--max-turn-rate", type=positive_number, help="in rad/s")
    add("--footprint", help="LxW or [[x, y], ...] in metres, instead of a radius")
    add("--goals", type=Path, help="a CSV of start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw")
    add(
        "--moving",
        action="append",
        default=[],
        metavar="FILE",
        help="pedestrians, which the lidar sees; --goals may have a start_time",
    )
    add(
        "--detections",
        action="store_true",
        help="also publish their exact positions, which Nav2's controllers do not read",
    )
    add("--lidar", action="store_true", help="the costmaps see the world through a lidar")
    add("--boxes", type=count, default=0, help="obstacles that the map lacks; implies --lidar")
    add(
        "--pose-noise",
        type=non_negative_number,
        default=0.0,
        help="localisation's deviation, in metres",
    )
    add(
        "--sensing-range",
        type=positive_number,
        help=f"metres [{LIDAR_RANGE}; {PEDESTRIAN_SENSING_RANGE:g} with --moving]",
    )
    add(
        "--drive-delay",
        type=non_negative_number,
        default=0.0,
        help="seconds until a command takes effect",
    )
    add("--real-tree", action="store_true", help="run the real bt_navigator, in real time")
    add("--image", type=Path, help="where to draw the tracks [tracks.svg]")
    return parser


def read_options(
    parser: argparse.ArgumentParser, arguments: list[str] | None = None
) -> argparse.Namespace:
    options = parser.parse_args(arguments)
    options.lidar |= options.boxes > 0 or bool(options.moving)
    if shutil.which(options.clearway) is None:
        parser.error("the clearway command is missing; give --clearway CHECKOUT/scripts/clearway")
    for name in DRIVE_ONLY_OPTIONS:
        if getattr(options, name) and not options.drive:
            parser.error(f"--{name.replace('_', '-')} needs --drive")
    if options.detections and not options.moving:
        parser.error("--detections needs --moving")
    if options.count == 0:
        parser.error("--count is 0, but must be at least 1")
    if options.drive_delay > MAX_DRIVE_DELAY:
        parser.error(
            f"--drive-delay is {options.drive_delay:g} s, but must be at most {MAX_DRIVE_DELAY} s"
        )
    if options.footprint and options.robot_radius is not None:
        parser.error("give --footprint or --robot-radius, not both")
    if not os.path.isfile(options.map):
        parser.error(f"the map file {options.map} does not exist")
    options.count = options.count or (30 if options.drive else 100)
    options.sensing_range = options.sensing_range or (
        PEDESTRIAN_SENSING_RANGE if options.moving else LIDAR_RANGE
    )
    options.image = options.image or Path("tracks.svg")
    can_draw = options.image.suffix.lower() == ".svg" and os.access(options.image.parent, os.W_OK)
    if options.drive and not can_draw:
        parser.error(f"--image must be an .svg in a writable directory, not {options.image}")
    return options


def read_steering(options: argparse.Namespace, setup: Setup, directory: Path) -> Steering:
    """Reads the steering from --params as `clearway --robot` does; --set overrides it."""
    robot = dict(options.set)
    if options.params:
        file = directory / "robot.yaml"
        file.write_text(setup.dump_robot_parameters(), encoding="utf-8")
        command = [options.clearway, "info", options.map, "--robot", str(file), "--json"]
        robot = run_json_command(command)[0]["robot"] | robot
    radius = robot.get("turning_radius", 0)
    if not isinstance(radius, int | float) or not 0 <= radius < math.inf:
        raise ComparisonError(f"turning_radius is {radius!r}, but must be a number >= 0")
    return Steering(float(radius), radius > 0 and bool(robot.get("reverse")))


def make_setup(options: argparse.Namespace, controller: str | None, directory: Path) -> Setup:
    setup = Setup.read(options.params) if options.params else Setup.stock("rpp")
    setup.steering = read_steering(options, setup, directory) if options.drive else Steering()
    if controller or not options.params:
        setup.use_controller(controller or "rpp")
    limits = {name: getattr(options, name) for name in LIMITS if getattr(options, name)}
    setup.tune_controller(limits, dict(options.set_controller))
    if options.footprint or options.robot_radius is not None:
        radius = setup.radius if options.robot_radius is None else options.robot_radius
        setup.use_body(radius, parse_footprint(options.footprint or ""))
    return setup


def make_planners(options: argparse.Namespace, setup: Setup) -> list[Planner]:
    """Returns the planners to compare. Those in --params take their settings from it."""
    keys = FOOTPRINT_PLANNERS if setup.footprint or setup.steering.is_car else ROUND_ROBOT_PLANNERS
    keys = options.planners.lower().split(",") if options.planners else keys
    planners = [make_planner(key.strip(), dict(options.set), setup.steering) for key in keys]
    for configured in setup.get_configured_planners():
        matches = [planner for planner in planners if planner.plugin == configured.plugin]
        for planner in matches:
            overrides = dict(options.set) if planner.plugin == CLEARWAY else {}
            algorithm = {key: value for key, value in planner.settings.items() if key == "planner"}
            planner.settings |= configured.settings | overrides | algorithm
        if not matches and not options.planners:
            planners.append(configured)
    return planners + make_tuned_planners(planners) if options.tuned else planners


def compare(options: argparse.Namespace, directory: Path) -> int:
    helpers = Path(sys.argv[0]).absolute().parent
    controllers = parse_controller_names(options.controller) if options.controller else []
    setups = {
        f" + {NAMES[name]}" if len(controllers) > 1 else "": make_setup(options, name, directory)
        for name in controllers
    }
    setups = setups or {"": make_setup(options, None, directory)}
    first = next(iter(setups.values()))
    if names := first.get_unsimulated_layers():
        print(
            f"The simulation has no data for {', '.join(names)}: they are disabled", file=sys.stderr
        )
    options.robot_radius = first.radius
    planners = make_planners(options, first)
    trial = (
        Driving(options, first, helpers, directory)
        if options.drive
        else Planning(options, helpers, directory)
    )
    trials = {}
    is_complete = True
    for suffix, setup in setups.items():
        if isinstance(trial, Driving):
            trial.setup = setup
        for planner in planners:
            name = planner.name + suffix
            print(f"{'driving with' if options.drive else 'planning with'} {name}", file=sys.stderr)
            try:
                trials[name] = trial.run_trials(planner)
            except ComparisonError as error:
                print(f"{name} is skipped: {error}", file=sys.stderr)
                is_complete = False
    if trials:
        trial.show(trials)
    return 0 if is_complete else 1


def main() -> int:
    parser = make_parser()
    options = read_options(parser)
    try:
        with tempfile.TemporaryDirectory() as temporary_directory:
            return compare(options, Path(temporary_directory))
    except ComparisonError as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
