"""The stock parameters of the installed Nav2."""

import os
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

from .parameters import Parameters, flatten, get_node_parameters, load, select_prefix

STOCK_PARAMETERS = "share/nav2_bringup/params/nav2_params.yaml"
STOCK_TREE = "share/nav2_bt_navigator/behavior_trees/navigate_to_pose_w_replanning_and_recovery.xml"
# The first version of Nav2 of each distribution.
FIRST_VERSIONS = {"lyrical": (1, 5), "jazzy": (1, 3), "humble": (0, 0)}


def find_installed_file(relative: str) -> Path | None:
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    files = (Path(prefix, relative) for prefix in prefixes if prefix)
    return next((file for file in files if file.exists()), None)


def get_distribution() -> str:
    """Returns a key of FIRST_VERSIONS. A build from source may set no ROS_DISTRO."""
    manifest = find_installed_file("share/nav2_core/package.xml")
    if manifest is None:
        name = os.environ.get("ROS_DISTRO", "")
        return name if name in FIRST_VERSIONS else "jazzy"
    text = ET.parse(manifest).findtext("version", "0.0")
    version = tuple(map(int, text.split(".")[:2]))
    return next(name for name, first in FIRST_VERSIONS.items() if version >= first)


def _load_stock_table() -> Any:
    return load(Path(__file__).with_name("stock.yaml"))


def _get_fallback_section(section: str) -> Parameters:
    table = _load_stock_table()
    overrides: Parameters = table.get(get_distribution(), {}).get(section, {})
    return flatten(table[section]) | overrides


def _get_installed_node(node: str) -> Parameters | None:
    file = find_installed_file(STOCK_PARAMETERS)
    return get_node_parameters(load(file), node) if file else None


def get_stock_node(node: str) -> Parameters:
    """Omits the filters, which the launch files enable only with a mask."""
    parameters = _get_installed_node(node) or _get_fallback_section(node)
    return {key: value for key, value in parameters.items() if key != "filters"}


def get_stock_controller(name: str) -> Parameters:
    fallback = flatten(_load_stock_table()["controllers"][name])
    installed_parameters = select_prefix(
        _get_installed_node("controller_server") or {}, "FollowPath"
    )
    return (
        installed_parameters
        if installed_parameters.get("plugin") == fallback["plugin"]
        else fallback
    )


def get_tree_nodes() -> dict[str, Parameters]:
    """Returns the parameters of the servers that run the stock behaviour tree."""
    nodes = {name: _get_fallback_section(name) for name in ("behavior_server", "bt_navigator")}
    if get_distribution() == "humble":
        # Humble always loads its navigator for several poses too, which is not used.
        nodes["bt_navigator"]["default_nav_through_poses_bt_xml"] = str(
            find_installed_file(STOCK_TREE)
        )
    return nodes


def get_stock_tree() -> dict[str, float]:
    """Returns the replanning rate and the recovery parameters, by their names in the tree."""
    numbers = _get_fallback_section("tree")
    if file := find_installed_file(STOCK_TREE):
        elements = list(ET.parse(file).iter())
        for name, default in numbers.items():
            xml_values = (element.attrib[name] for element in elements if name in element.attrib)
            numbers[name] = float(next(xml_values, default))
    return numbers
