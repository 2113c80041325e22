"""A robot's Nav2 parameters, and their adaptation to the simulation."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from .commands import ComparisonError
from .controllers import CLEARWAY_PROGRESS_CHECKER, make_limit_parameters
from .distribution import get_stock_controller, get_stock_node, get_tree_nodes
from .parameters import (
    Parameters,
    dump_parameters,
    flatten,
    get_node_parameters,
    load,
    remove_prefix,
    select_prefix,
)
from .planners import Planner
from .steering import Steering, adapt_controller

NODES = ("controller_server", "local_costmap", "global_costmap")
STATIC_LAYER = "nav2_costmap_2d::StaticLayer"
SENSOR_LAYERS = ("nav2_costmap_2d::ObstacleLayer", "nav2_costmap_2d::VoxelLayer")
DEFAULT_LAYERS = {
    "static_layer": STATIC_LAYER,
    "obstacle_layer": SENSOR_LAYERS[0],
    "inflation_layer": "nav2_costmap_2d::InflationLayer",
}
SCAN = {"data_type": "LaserScan", "marking": True, "clearing": True, "max_obstacle_height": 2.0}
SERVER_PLUGINS = (
    "controller_plugins",
    "progress_checker_plugins",
    "goal_checker_plugins",
    "path_handler_plugins",
)
NAME_LISTS = ("plugins", "filters", *SERVER_PLUGINS)
# Nav2's costmaps default to these.
DEFAULT_RADIUS = 0.1
DEFAULT_UPDATE_RATE = 5.0
DEFAULT_CONTROLLER = "dwb_core::DWBLocalPlanner"


def parse_footprint(footprint: str) -> list[list[float]]:
    """Parses LxW or "[[x, y], ...]". Nav2 writes "[]" or an empty string for a round robot."""
    try:
        if "[" in footprint or not footprint:
            corners = [[float(x), float(y)] for x, y in yaml.safe_load(footprint) or []]
        else:
            x, y = (float(side) / 2 for side in footprint.lower().split("x"))
            corners = [[x, y], [-x, y], [-x, -y], [x, -y]]
        is_finite = all(math.isfinite(value) for corner in corners for value in corner)
        if not corners or (is_finite and len({tuple(corner) for corner in corners}) >= 3):
            return corners
    except (TypeError, ValueError, yaml.YAMLError):
        pass
    raise ComparisonError(f"footprint must be LxW or [[x, y], ...] in metres, not {footprint!r}")


@dataclass
class Setup:
    controller: Parameters
    local_costmap: Parameters
    global_costmap: Parameters
    planner: Parameters = field(default_factory=dict)
    steering: Steering = field(default_factory=Steering)

    @staticmethod
    def stock(controller: str) -> "Setup":
        setup = Setup(get_stock_node(NODES[0]), get_stock_node(NODES[1]), get_stock_node(NODES[2]))
        setup.use_controller(controller)
        return setup

    @staticmethod
    def read(file: Path) -> "Setup":
        tree = load(file)
        nodes = []
        for node in NODES:
            parameters = get_node_parameters(tree, node)
            if parameters is None:
                raise ComparisonError(f"{file} has no ros__parameters for {node}")
            for key in NAME_LISTS:
                names = parameters.get(key, [])
                if not isinstance(names, list) or not all(isinstance(n, str) for n in names):
                    raise ComparisonError(f"{key} of {node} in {file} must be a list of names")
            nodes.append(parameters)
        return Setup(
            nodes[0], nodes[1], nodes[2], get_node_parameters(tree, "planner_server") or {}
        )

    def use_controller(self, name: str) -> None:
        stock = adapt_controller(self.steering, name, get_stock_controller(name))
        self.controller = remove_prefix(self.controller, "FollowPath") | flatten(
            stock, "FollowPath."
        )
        self.controller["controller_plugins"] = ["FollowPath"]
        if self.steering.reverse and name != "clearway":
            # From Lyrical on, the server's path handler cuts the path at each cusp.
            handler = (self.controller.get("path_handler_plugins") or ["PathHandler"])[0]
            self.controller[f"{handler}.enforce_path_inversion"] = True
        if name == "clearway":
            humble_checker = self.controller.get("progress_checker_plugin", "progress_checker")
            checker = (self.controller.get("progress_checker_plugins") or [humble_checker])[0]
            self.controller[f"{checker}.plugin"] = CLEARWAY_PROGRESS_CHECKER

    @property
    def controller_id(self) -> str:
        return str((self.controller.get("controller_plugins") or ["FollowPath"])[0])

    def get_detections_topic(self) -> str:
        """Returns the controller's `detections_topic`. Raises ComparisonError if it is empty."""
        topic = str(self.controller.get(f"{self.controller_id}.detections_topic", "detections"))
        if not topic:
            raise ComparisonError("--detections needs a detections_topic, but it is empty")
        return topic.replace("~", "/controller_server", 1)

    def tune_controller(self, limits: dict[str, float], settings: Parameters) -> None:
        plugin = self.controller.get(f"{self.controller_id}.plugin", DEFAULT_CONTROLLER)
        overrides = make_limit_parameters(plugin, limits) | settings
        self.controller |= flatten(overrides, f"{self.controller_id}.")

    def use_body(self, radius: float, corners: list[list[float]]) -> None:
        for costmap in (self.local_costmap, self.global_costmap):
            costmap.update(robot_radius=radius, footprint=str(corners))

    @property
    def radius(self) -> float:
        radius = self.global_costmap.get("robot_radius", DEFAULT_RADIUS)
        if not isinstance(radius, int | float):
            raise ComparisonError(f"robot_radius must be a number, not {radius!r}")
        return float(radius)

    @property
    def footprint(self) -> list[list[float]]:
        return parse_footprint(str(self.global_costmap.get("footprint") or ""))

    @property
    def rates(self) -> dict[str, float]:
        rates = {
            "control_rate": self.controller.get("controller_frequency", 20.0),
            "local_rate": self.local_costmap.get("update_frequency", DEFAULT_UPDATE_RATE),
            "global_rate": self.global_costmap.get("update_frequency", DEFAULT_UPDATE_RATE),
        }
        if not all(isinstance(rate, int | float) and 0 < rate < 1e4 for rate in rates.values()):
            raise ComparisonError("controller_frequency and each update_frequency must be above 0")
        return rates

    def get_configured_planners(self) -> list[Planner]:
        """Returns the planners that the parameter file configures."""
        configured = (
            select_prefix(self.planner, name) for name in self.planner.get("planner_plugins", [])
        )
        return [
            Planner(entry["plugin"], entry["plugin"], entry)
            for entry in configured
            if "plugin" in entry
        ]

    def get_unsimulated_layers(self) -> list[str]:
        """Returns the names of the filters and layers for which the simulation has no data."""
        names = []
        for costmap in (self.local_costmap, self.global_costmap):
            names += costmap.get("filters", [])
            names += [
                name for name, kind in _get_layers(costmap).items() if not _is_simulated(kind)
            ]
        return sorted(set(names))

    def dump_robot_parameters(self) -> str:
        """Returns a parameter file from which `clearway --robot` reads the steering."""
        body = {"robot_radius": self.radius}
        nodes = {"planner_server": self.planner, "controller_server": self.controller}
        return dump_parameters(nodes | {"global_costmap": body})

    def dump_all_parameters(
        self, planner: Planner, lidar: bool, *, people: bool = False, real_tree: bool = False
    ) -> str:
        """Returns a parameter file for all servers."""
        planning = {"plugin": planner.plugin, **planner.settings}
        global_costmap = dict(self.global_costmap)
        for name, kind in _get_layers(global_costmap).items():
            if kind.endswith("InflationLayer"):
                global_costmap.update(flatten(planner.inflation, f"{name}."))
        nodes = {
            "planner_server": {"planner_plugins": ["GridBased"], **flatten(planning, "GridBased.")},
            "controller_server": self._make_lockstep_controller(),
            "local_costmap/local_costmap": _make_lockstep_costmap(
                self.local_costmap, "odom", lidar, people
            ),
            "global_costmap/global_costmap": _make_lockstep_costmap(
                global_costmap, "map", lidar, people
            ),
            **(get_tree_nodes() if real_tree else {}),
        }
        for name, parameters in nodes.items():
            # The planner uses the wall clock, so that it can time itself. With `real_tree` it
            # cannot, since the tree passes its stamps to the controller.
            keeps_wall_clock = name.startswith(("planner", "global")) and not real_tree
            parameters.update(use_sim_time=not keeps_wall_clock, bond_heartbeat_period=0.0)
        return dump_parameters(nodes)

    def _make_lockstep_controller(self) -> Parameters:
        # MPPI's visualisation does not affect its commands, and has no subscriber here.
        parameters = {k: v for k, v in self.controller.items() if not k.endswith(".visualize")}
        # With several plugins of one kind, each goal would have to name one.
        for kind in SERVER_PLUGINS:
            if kind in parameters:
                parameters[kind] = parameters[kind][:1]
        checker = (parameters.get("goal_checker_plugins") or ["goal_checker"])[0]
        wrapped = parameters.get(f"{checker}.plugin", "nav2_controller::SimpleGoalChecker")
        # The checker gets a new name, since the server fixes the plugin type of the default name.
        overrides = flatten(select_prefix(parameters, checker), "stepped_checker.")
        name = self.controller_id
        overrides[f"{name}.wrapped"] = parameters.get(f"{name}.plugin", DEFAULT_CONTROLLER)
        overrides[f"{name}.plugin"] = "clearway_nav2::TimedController"
        if overrides[f"{name}.wrapped"].endswith("ClearwayController"):
            # The simulation does not run on the wall clock.
            overrides[f"{name}.time_limit"] = 0.0
            if any(parameters.get(f"{name}.scan_topics", [])):
                # As for the costmaps, the simulation's lidar replaces the robot's.
                overrides[f"{name}.scan_topics"] = ["/scan"]
        return (
            parameters
            | overrides
            | {
                "goal_checker_plugins": ["stepped_checker"],
                "stepped_checker.plugin": "clearway_nav2::LockstepChecker",
                "stepped_checker.wrapped": wrapped,
                "odom_topic": "odom",
                "enable_stamped_cmd_vel": False,
                "use_realtime_priority": False,
            }
        )


def _get_layers(costmap: Parameters) -> dict[str, str]:
    names = costmap.get("plugins", list(DEFAULT_LAYERS))
    return {name: costmap.get(f"{name}.plugin", DEFAULT_LAYERS.get(name, "")) for name in names}


def _is_simulated(kind: str) -> bool:
    return kind in (STATIC_LAYER, *SENSOR_LAYERS) or kind.endswith(
        ("InflationLayer", "DenoiseLayer")
    )


def _make_lockstep_costmap(
    costmap: Parameters, frame: str, lidar: bool, people: bool
) -> Parameters:
    parameters = {key: value for key, value in costmap.items() if key != "filters"}
    layers = {name: kind for name, kind in _get_layers(costmap).items() if _is_simulated(kind)}
    sensors = [name for name, kind in layers.items() if kind in SENSOR_LAYERS]
    if lidar and not sensors:
        raise ComparisonError("--lidar needs an obstacle or a voxel layer in both costmaps")
    for name in sensors[lidar:]:
        del layers[name]
    if lidar:
        parameters.update(
            flatten(_make_scan_source(select_prefix(costmap, sensors[0])), f"{sensors[0]}.lidar.")
        )
        parameters[f"{sensors[0]}.observation_sources"] = "lidar"
        if people:
            # Otherwise a beam without a return clears no cells, and pedestrians leave trails.
            parameters[f"{sensors[0]}.lidar.inf_is_valid"] = True
    elif STATIC_LAYER not in layers.values():
        # Without a sensor, the local costmap takes its obstacles from the map.
        layers = {"mapped": STATIC_LAYER, **layers}
    layers["lockstep"] = "clearway_nav2::LockstepLayer"
    for name, kind in layers.items():
        parameters[f"{name}.plugin"] = kind
        if kind == STATIC_LAYER:
            parameters[f"{name}.map_topic"] = "/map"
            parameters[f"{name}.map_subscribe_transient_local"] = True
    # The simulation triggers the updates. The costmap's loop need run only once, at startup.
    parameters.update(plugins=list(layers), update_frequency=1.0, publish_frequency=0.0)
    return parameters | {
        "global_frame": frame,
        "robot_base_frame": "base_link",
        "map_topic": "/map",
    }


def _make_scan_source(layer: Parameters) -> Parameters:
    """Returns the layer's first LaserScan source, or a default, on the simulation's topic."""
    sources = (
        select_prefix(layer, name) for name in str(layer.get("observation_sources", "")).split()
    )
    overrides = next(
        (entry for entry in sources if entry.get("data_type", "LaserScan") == "LaserScan"), SCAN
    )
    fixed = {"topic": "/scan", "sensor_frame": "", "expected_update_rate": 0.0}
    return overrides | fixed | {"min_obstacle_height": 0.0}
