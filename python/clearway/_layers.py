"""Keep-out zones, soft costs and speed zones, from mask files and arrays."""

import zlib
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Points, as_numbers
from ._options import MASK_OPTIONS, Options, select_options
from ._warnings import MapWarning, emit_warnings

File: TypeAlias = str | PathLike[str]
Masks: TypeAlias = File | Sequence[File] | ArrayLike | None
SpeedUnit: TypeAlias = Literal["percent", "m/s"]
_MASK_KINDS = "keepout", "costs", "speeds"


def list_mask_files(masks: Masks) -> list[File]:
    """The files in `masks`; empty for an array."""
    items = list(masks) if isinstance(masks, (list, tuple)) else [masks]
    files = [item for item in items if isinstance(item, (str, PathLike))]
    if files and len(files) < len(items):
        raise _core.Error("masks must be files or one array, not both")
    return files


def is_array(masks: Masks) -> bool:
    is_empty_list = isinstance(masks, (list, tuple)) and not masks
    return masks is not None and not is_empty_list and not list_mask_files(masks)


def _as_mask_values(array: Any, description: str) -> Points:
    return as_numbers(
        array.filled(0) if isinstance(array, np.ma.MaskedArray) else array, description
    )


def select_mask_files(options: Options) -> Options:
    """The mask options, without the masks that are arrays."""
    files = {kind: list_mask_files(options.get(kind)) for kind in _MASK_KINDS}
    return select_options(options, MASK_OPTIONS) | files


def add_mask_arrays(grid: _core.Grid, options: Options, units_per_metre: float = 1) -> None:
    """Applies the masks in `options` that are arrays rather than files."""
    if is_array(keepout := options.get("keepout")):
        zones = np.nan_to_num(_as_mask_values(keepout, "keepout"))
        grid.add_costs(np.where(zones != 0, np.float32(np.inf), np.float32(0)))
    if is_array(costs := options.get("costs")):
        grid.add_costs(_as_mask_values(costs, "costs"))
    if is_array(speeds := options.get("speeds")):
        configuration = _core.Configuration(select_mask_files(options))
        grid.add_speeds(_as_mask_values(speeds, "speeds"), configuration, units_per_metre)


def add_masks(grid: _core.Grid, options: Options) -> None:
    files = select_mask_files(options)
    if any(files[kind] for kind in _MASK_KINDS):
        emit_warnings(grid.add_files(_core.Configuration(files)), MapWarning)
    add_mask_arrays(grid, options)


def pack_layers(core: _core.Map) -> dict[str, bytes]:
    layers = {"keepout": core.masked_out(), "soft": core.soft(), "costs": core.costs()}
    return {
        name: zlib.compress(layer.astype(np.float32).tobytes(order="F"), 1)
        for name, layer in layers.items()
        if layer is not None
    }


def unpack_layers(grid: _core.Grid, packed: dict[str, bytes], shape: Sequence[int]) -> None:
    layers = {
        name: np.frombuffer(zlib.decompress(data), np.float32).reshape(shape, order="F")
        for name, data in packed.items()
    }
    add_mask_arrays(grid, layers)
    if "soft" in layers:
        grid.set_soft(layers["soft"])
