"""Map and robot options from keyword arguments."""

from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _core
from ._layers import File
from ._options import RULES, Options, get_option_names, select_options
from ._warnings import MapWarning, emit_warnings

Footprint: TypeAlias = str | ArrayLike | None

_STEERING = ("footprint", "turning_radius", "reverse", "holonomic")
# The options that a robot file replaces.
_ROBOT_OPTIONS = get_option_names("robot") - {"robot", "keep"}
# Setting a key clears the options that it excludes.
_EXCLUSIVE_OPTIONS = {
    "robot_radius": ("footprint",),
    "footprint": ("robot_radius",),
    "turning_radius": ("holonomic",),
    "holonomic": ("turning_radius", "reverse"),
}


def merge_rules(old: Options, new: Options, has_new_robot: bool = False) -> Options:
    """A map's own rules as arguments again, with ``new`` ones in their place."""
    if unknown_names := new.keys() - RULES:
        raise _core.Error(f"a prepared map cannot change its {', '.join(sorted(unknown_names))}")
    rules = old | {key: old.get(key) or None for key in _STEERING}
    if rules["footprint"] is not None:
        rules["robot_radius"] = None
    for key, value in new.items():
        if value is not None and value is not False:
            rules |= dict.fromkeys(_EXCLUSIVE_OPTIONS.get(key, ()))
    return rules | dict.fromkeys(_ROBOT_OPTIONS if has_new_robot else ()) | new


def create_core_map(
    grid: _core.Grid,
    rules: Options,
    robot: File | None = None,
    units_per_metre: float = 1,
    *,
    defaults: dict[str, float] | None = None,
) -> _core.Map:
    """Each rule that is not None overrides the robot file, or that file's ``defaults``."""
    robot_description = None if robot is None else _core.load_robot(robot)
    emit_warnings([] if robot_description is None else robot_description.warnings, MapWarning)
    explicit = _core.Configuration(select_options(rules, RULES))
    return _core.Map(
        grid, robot_description, units_per_metre, explicit, _core.Configuration(defaults or {})
    )
