"""VDA 5050 zone sets, from files and dicts."""

import json
import os
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._warnings import MapWarning, emit_warnings

ZoneSet: TypeAlias = str | PathLike[str] | Mapping[str, Any]
Zones: TypeAlias = ZoneSet | Sequence[ZoneSet] | None


def _to_builtin(value: object) -> object:
    if isinstance(value, (np.generic, np.ndarray)):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise _core.Error(f"a zone set cannot hold a {type(value).__name__}")


def _to_json(zones: object) -> str:
    # As text, a number that is not finite gets the reader's error, which names its zone.
    return json.dumps(json.loads(json.dumps(zones, default=_to_builtin), parse_constant=str))


def _is_zone(item: object) -> bool:
    return isinstance(item, Mapping) and not {"zones", "zoneSet"} & item.keys()


def add_zones(grid: _core.Grid, zones: Zones) -> None:
    """Takes a file, a zone set, a list of either, or a list of zones."""
    if zones is None:
        return
    sets: list[Any] = list(zones) if isinstance(zones, (list, tuple)) else [zones]
    if len(sets) > 0 and sets[0] is not zones and all(_is_zone(item) for item in sets):
        sets = [sets]
    for source in sets:
        is_file = isinstance(source, (str, PathLike))
        messages = grid.add_zones(os.fspath(source) if is_file else _to_json(source), is_file)
        emit_warnings(messages, MapWarning)


def pack_zones(grid: _core.Grid) -> dict[str, Any]:
    packed = {"zones": grid.zones(), "zone_frame": grid.zone_frame()}
    return {key: value for key, value in packed.items() if value}


def unpack_zones(grid: _core.Grid, packed: dict[str, Any]) -> None:
    if "zone_frame" in packed:
        grid.set_zone_frame(*packed["zone_frame"])
    # Zones of several sets may share an id, so each new set begins at a repeat.
    sets: list[dict[str, Any]] = [{}]
    for zone in packed.get("zones", []):
        if zone["zoneId"] in sets[-1]:
            sets.append({})
        sets[-1][zone["zoneId"]] = zone
    for zones in filter(None, sets):
        grid.add_zones(_to_json(list(zones.values())), False)
