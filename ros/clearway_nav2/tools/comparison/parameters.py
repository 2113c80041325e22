"""ROS parameter files, as flat dictionaries."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from .commands import ComparisonError

# Keys are full dotted names, since a file may or may not nest them.
Parameters = dict[str, Any]


def flatten(tree: dict[str, Any], prefix: str = "") -> Parameters:
    parameters: Parameters = {}
    for key, value in tree.items():
        name = f"{prefix}{key}"
        parameters.update(flatten(value, f"{name}.") if isinstance(value, dict) else {name: value})
    return parameters


def select_prefix(parameters: Parameters, name: str) -> Parameters:
    prefix = f"{name}."
    return {k.removeprefix(prefix): v for k, v in parameters.items() if k.startswith(prefix)}


def remove_prefix(parameters: Parameters, name: str) -> Parameters:
    return {key: value for key, value in parameters.items() if not key.startswith(f"{name}.")}


def load(file: Path) -> Any:
    try:
        return yaml.safe_load(file.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise ComparisonError(f"cannot read {file}: {error}") from error


def _find_sections(tree: Any, path: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields each ros__parameters section with its node's full name, which may have wildcards."""
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key != "ros__parameters":
            yield from _find_sections(branch, f"{path}/{str(key).strip('/')}")
        elif isinstance(branch, dict):
            yield path, branch


def _matches(pattern: str, name: str) -> bool:
    wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    parts = (wildcards.get(part, f"/{re.escape(part)}") for part in pattern.split("/")[1:])
    return re.fullmatch("".join(parts), name) is not None


def get_node_parameters(tree: Any, node: str) -> Parameters | None:
    """Returns the parameters of the first `node` in any namespace, over wildcard sections."""
    sections = sorted(_find_sections(tree), key=lambda section: "*" not in section[0])
    names = [name for name, _ in sections if name.endswith(f"/{node}")]
    if not names:
        return None
    name = min(names, key=lambda name: "*" in name).replace("/**", "")
    parameters: Parameters = {}
    for pattern, section_parameters in sections:
        parameters.update(flatten(section_parameters) if _matches(pattern, name) else {})
    return parameters


def dump_parameters(nodes: dict[str, Parameters]) -> str:
    """Returns YAML without empty lists or aliases, neither of which ROS can parse."""

    def drop_unsupported(parameters: Parameters) -> Parameters:
        return {
            name: list(value) if isinstance(value, list) else value
            for name, value in parameters.items()
            if value not in ([], None)
        }

    return "".join(
        yaml.safe_dump({name: {"ros__parameters": drop_unsupported(parameters)}})
        for name, parameters in nodes.items()
    )
