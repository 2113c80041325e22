"""Keyword arguments as options of the library's schema."""

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from . import _core

Options: TypeAlias = dict[str, Any]

_SCHEMA = _core.option_schema()


def get_option_names(*scopes: str) -> frozenset[str]:
    """The keywords of the options in `scopes`. A map's keyword for `clearance` is its alias."""
    return frozenset(row["alias"] or row["name"] for row in _SCHEMA if row["scope"] in scopes)


LOAD_OPTIONS = get_option_names("load")
MASK_OPTIONS = get_option_names("masks") - {"zones"}
# The options that a prepared map can change.
RULES = get_option_names("robot", "map") - {"robot"}
MAP_OPTIONS = get_option_names("robot", "map", "load", "masks")
# The motion limits and the position error, which a map or a single call may have.
LIMIT_OPTIONS = frozenset(
    row["name"] for row in _SCHEMA if row["scope"] == "robot" and row["pilot_only"]
)
REQUEST_OPTIONS = get_option_names("planning", "query") | LIMIT_OPTIONS


def select_options(arguments: Mapping[str, Any], names: Collection[str]) -> Options:
    return {name: value for name, value in arguments.items() if name in names}


def extract_options(arguments: Options, names: Collection[str]) -> Options:
    """Removes `names` from `arguments`. Lists become tuples, so that the values are hashable."""
    extracted = {name: arguments.pop(name) for name in select_options(arguments, names)}
    return {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in extracted.items()
    }


def options() -> dict[str, dict[str, Any]]:
    """Each option of a request or a robot, by name: its unit, limit, default and help."""
    return {row["name"]: row for row in _core.options()}
