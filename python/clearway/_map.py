"""Maps from arrays and files."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from os import PathLike
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Points, as_numbers, as_points
from ._keywords import check_keywords
from ._layers import (
    File,
    Masks,
    SpeedUnit,
    add_mask_arrays,
    add_masks,
    pack_layers,
    select_mask_files,
    unpack_layers,
)
from ._options import LOAD_OPTIONS, MAP_OPTIONS, MASK_OPTIONS, RULES, select_options
from ._rules import Footprint, create_core_map, merge_rules
from ._warnings import MapWarning, emit_warnings
from ._zones import Zones, add_zones, pack_zones, unpack_zones

Keep: TypeAlias = Literal["right", "left", "middle"]
Unknown: TypeAlias = Literal["blocked", "free"]
Border: TypeAlias = Literal["auto", "open", "blocked"]
Values: TypeAlias = Literal["nonzero", "occupancy", "one-free"] | float | None
# The keywords that `as_map` accepts.
MAP_KEYWORDS = MAP_OPTIONS | {"origin", "yaw"}
_CELL_VALUES = np.array([0, 1, np.nan], dtype=np.float32)


class Map:
    """A grid with a robot's rules, prepared once for any number of queries.

    It is immutable, so threads may share it. Arrays of cells are indexed ``[x, y]`` or
    ``[x, y, z]``, in the order of a position's coordinates.

    Args:
        grid: 2D or 3D, of any numeric dtype and layout. Zero is free, NaN (or masked) is unknown
            and the rest is occupied.
        values: The interpretation of ``grid``: ``"occupancy"`` for an OccupancyGrid's -1 to 100,
            ``"one-free"``, or a number from which cells are occupied. ``"nonzero"`` is the default
            interpretation, without its warnings.
        resolution: Metres per cell. Without it, positions are indices and distances are cells.
        origin: The position of the first cell's corner, in metres.
        yaw: The grid's rotation about the origin, in radians.
        robot_radius: The clearance of a path must exceed this.
        unknown: What unknown cells count as.
        border: What the cells just outside the map count as. ``"auto"`` is blocked for a
            robot with a size, and for an OctoMap or a point cloud whose unknown space is.
        corner_cutting: Lets a path touch the corner of a blocked cell, as the paper does.
        threads: Threads that prepare the map; 0 is one per core.
        robot: A robot's YAML or a Nav2 parameter file. Robot arguments override it.
        keepout: Zones that no path enters: Nav2 mask files, or an array that is non-zero there.
        costs: Soft costs: Nav2 mask files, or an array of 0 to 1 in which infinity keeps out.
        comfort: The clearance below which the robot is exposed; the radius plus 0.5 m or 10 cells.
        unknown_cost: The soft cost of unknown cells that are free.
        soft_cells: What the 1 to 99 of a ``scale`` or ``raw`` map count as for a grid planner.
        footprint: The robot's outline instead of a radius: ``(length, width)`` or ``"LxW"`` for a
            centred box, or the corners of any simple polygon, with x forward.
        turning_radius: The minimum turning radius of a car-like robot; 0 turns in place.
        reverse: Whether it may drive backward.
        holonomic: Whether it moves in any direction, regardless of its heading.
        min_z: On a 3D map, the minimum height of the robot's centre.
        max_z: The maximum height. A point cloud's map is extended up to it.
        speeds: Speed zones: Nav2 speed mask files, or an array of such a mask's 0 to 100.
        speed_unit: The unit of ``speed_base + speed_multiplier * value``.
        speed_base: By default 100 for percent, and 0 for m/s.
        speed_multiplier: By default -1 for percent, and 0.01 for m/s.
        zones: A VDA 5050 zone set in metres, as a file or a dict; or a list of sets, or of zones.
        keep: The side of a passage that ``pilot`` keeps to. A plan may override it.
        **limits: ``max_speed`` and the other limits of :func:`options`, ``slow_within`` as a pair
            of a distance and a speed, and ``position_error``. A plan or a score may override them.
    """

    __slots__ = ("_handle", "_has_robot_file", "_info", "y_down")
    _handle: _core.Map
    _info: dict[str, Any] | None
    _has_robot_file: bool
    y_down: bool
    """Whether the y axis points down in images, as in the map's format."""
    default_planner: ClassVar[str] = _core.default_planner
    """The planner of a call that names none: ``pilot``."""

    @check_keywords(RULES | MASK_OPTIONS)
    def __init__(
        self,
        grid: ArrayLike,
        *,
        resolution: float | None = None,
        origin: Sequence[float] | None = None,
        yaw: float = 0,
        robot_radius: float | None = None,
        unknown: Unknown = "blocked",
        corner_cutting: bool = False,
        threads: int = 1,
        values: Values = None,
        border: Border = "auto",
        robot: File | None = None,
        keepout: Masks = None,
        costs: Masks = None,
        comfort: float | None = None,
        unknown_cost: float = 1,
        soft_cells: Unknown = "blocked",
        footprint: Footprint = None,
        turning_radius: float | None = None,
        reverse: bool | None = None,
        holonomic: bool | None = None,
        min_z: float | None = None,
        max_z: float | None = None,
        speeds: Masks = None,
        speed_unit: SpeedUnit = "percent",
        speed_base: float | None = None,
        speed_multiplier: float | None = None,
        zones: Zones = None,
        keep: Keep | None = None,
        **limits: Any,
    ) -> None:
        options = select_options(locals(), MAP_OPTIONS) | limits
        if resolution is None and (origin is not None or yaw != 0):
            raise _core.Error("an origin or a yaw needs a resolution")
        if resolution is None and robot is not None:
            raise _core.Error("a robot is described in metres, so the array needs a resolution")
        if isinstance(grid, np.ma.MaskedArray):
            grid = np.where(np.ma.getmaskarray(grid), np.nan, grid.data)
        corner = () if origin is None else tuple(origin)
        configuration = _core.Configuration(select_options(options, LOAD_OPTIONS))
        cells, messages = _core.Grid.from_array(np.asarray(grid), corner, yaw, configuration)
        emit_warnings(messages, MapWarning)
        add_masks(cells, options)
        add_zones(cells, zones)
        self._set_core(create_core_map(cells, options, robot), False, robot is not None)

    @classmethod
    @check_keywords(RULES)
    def from_points(
        cls,
        points: ArrayLike,
        resolution: float,
        *,
        min_points: int = 1,
        slice: ArrayLike | None = None,
        crop: ArrayLike | None = None,
        ground: bool = False,
        max_step: float | None = None,
        robot: File | None = None,
        zones: Zones = None,
        **rules: Any,
    ) -> Map:
        """The map of an N x 3 point cloud in metres, as :func:`load_map` makes it from a file."""
        options = select_options(locals(), MAP_OPTIONS) | rules
        configuration = _core.Configuration(select_options(options, LOAD_OPTIONS))
        grid, messages = _core.voxelise(as_points(points, "the points"), configuration)
        emit_warnings(messages, MapWarning)
        add_zones(grid, zones)
        return cls._from_core(create_core_map(grid, options, robot), False, robot is not None)

    @check_keywords()
    def save(self, file: File) -> None:
        """Writes a ROS map (.yaml), an OctoMap (.bt, .ot) or an array (.npy), without the rules."""
        emit_warnings(_core.save_map(file, self._handle.grid()), MapWarning)

    def _set_core(self, core: _core.Map, y_down: bool, has_robot_file: bool) -> Map:
        core.prepare()
        self._handle, self._info, self.y_down = core, None, y_down
        self._has_robot_file = has_robot_file
        return self

    @classmethod
    def _from_core(cls, core: _core.Map, y_down: bool = False, has_robot_file: bool = False) -> Map:
        return cls.__new__(cls)._set_core(core, y_down, has_robot_file)

    def _derive_map(self, core: _core.Map) -> Map:
        return Map._from_core(core, self.y_down, self._has_robot_file)

    @property
    def _reads_headings(self) -> bool:
        """Whether a path file's headings are scored, as they are for a described robot."""
        return self._has_robot_file or self._handle.is_steered

    @property
    def info(self) -> dict[str, Any]:
        """The fields of ``clearway info --json``, and the robot's ``rules``."""
        if self._info is None:
            self._info = self._handle.describe()
        return self._info

    @property
    def shape(self) -> tuple[int, ...]:
        """Cells along x, y and, in 3D, z."""
        return tuple(self.info["size"])

    @property
    def resolution(self) -> float:
        """Metres per cell; 1 on a map in cells."""
        return float(self.info["resolution"])

    @property
    def occupancy(self) -> NDArray[np.float32]:
        """A new array: 0 where free, 1 where occupied and NaN where unknown."""
        return _CELL_VALUES[self._handle.occupancy()]

    @property
    def blocked(self) -> NDArray[np.bool_]:
        """A new array: true where occupied, kept out, or unknown unless that counts as free."""
        return self._handle.blocked().astype(np.bool_)

    @property
    def keepout(self) -> NDArray[np.bool_]:
        """A new array: true in the keep-out zones, and in the BLOCKED ones."""
        zones = self._handle.keepout()
        return np.zeros(self.shape, np.bool_) if zones is None else zones.astype(np.bool_)

    @property
    def zones(self) -> list[dict[str, Any]]:
        """A new list: the zones, as VDA 5050 has them."""
        return self._handle.grid().zones()

    @property
    def costs(self) -> NDArray[np.float64]:
        """A new array: each cell's soft cost from 0 to 1, without that of unknown space."""
        costs = self._handle.costs()
        return np.zeros(self.shape) if costs is None else costs

    @property
    def clearance(self) -> NDArray[np.float64]:
        """A new array: the exact distance from each cell to the nearest blocked one."""
        return self._handle.clearance()

    @check_keywords()
    def potential(self, radius: int = 5, epsilon: float = 0.01) -> NDArray[np.float32]:
        """UPP's safety potential for a radius in cells."""
        return self._handle.potential(radius, epsilon)

    @check_keywords()
    def to_world(self, cells: ArrayLike) -> Points:
        """Positions from cell coordinates: one point, or N of them."""
        return self._convert(cells, to_world=True)

    @check_keywords()
    def to_cells(self, positions: ArrayLike) -> Points:
        """Cell coordinates from positions. Round them to get indices."""
        return self._convert(positions, to_world=False)

    def _convert(self, points: ArrayLike, *, to_world: bool) -> Points:
        array = as_numbers(points, "the points")
        rows = as_points(np.atleast_2d(array), "the points")
        return self._handle.convert(rows, to_world).reshape(array.shape)

    @check_keywords()
    def updated(
        self, cells: ArrayLike, values: ArrayLike | None = None, *, costs: ArrayLike | None = None
    ) -> Map:
        """A new map in which ``cells`` (N rows of indices) have ``values``, soft ``costs`` or both.

        Each is one number or N. With neither, the cells become occupied. Only the fields around the
        changes are recomputed. This map stays as it is.
        """
        indices = as_points(cells, "the cells")

        def broadcast_values(numbers: ArrayLike | None) -> Points | None:
            if numbers is None:
                return None
            column = as_numbers(numbers, "the values").reshape(-1, 1)
            if len(column) not in (1, len(indices)):
                raise _core.Error("give one value, or one for each cell")
            return np.broadcast_to(column, (len(indices), 1)).copy()

        values = 1 if values is None and costs is None else values
        return self._derive_map(
            self._handle.updated(indices, broadcast_values(values), broadcast_values(costs))
        )

    @check_keywords()
    def with_masks(
        self,
        *,
        keepout: Masks = None,
        costs: Masks = None,
        speeds: Masks = None,
        speed_unit: SpeedUnit = "percent",
        speed_base: float | None = None,
        speed_multiplier: float | None = None,
    ) -> Map:
        """A new map with these zones, soft costs and speed zones on top of its own."""
        options = select_options(locals(), MASK_OPTIONS)
        grid = self._handle.grid()
        add_masks(grid, options)
        return self._derive_map(self._handle.with_grid(grid))

    @check_keywords()
    def with_zones(self, zones: Zones) -> Map:
        """A new map with these zones instead of its own. Only the fields around a change of the
        BLOCKED zones are recomputed.
        """
        grid = self._handle.grid()
        grid.clear_zones()
        add_zones(grid, zones)
        return self._derive_map(self._handle.with_grid(grid))

    @check_keywords(MAP_KEYWORDS)
    def with_rules(self, *, robot: File | None = None, **rules: Any) -> Map:
        """The same grid with another robot, or other values for the rules of :class:`Map`."""
        merged_rules = merge_rules(self.info["rules"], rules, robot is not None)
        if robot is not None and self.info["cells"]:
            raise _core.Error("a robot is described in metres; give it to load_map instead")
        defaults = self.info.get("robot_defaults") if robot is None else None
        core = create_core_map(self._handle.grid(), merged_rules, robot, defaults=defaults)
        return Map._from_core(core, self.y_down, self._has_robot_file or robot is not None)

    def __repr__(self) -> str:
        scale = "in cells" if self.info["cells"] else f"at {self.resolution} m"
        return f"<clearway.Map {' x '.join(map(str, self.shape))} {scale}>"

    def __getstate__(self) -> dict[str, Any]:
        cells = zlib.compress(self._handle.occupancy().tobytes(order="F"), 1)
        state = {"version": 2, "cells": cells, "info": self.info, "y_down": self.y_down}
        if speeds := self._handle.grid().pack_speeds():
            state["speeds"] = zlib.compress(speeds[0], 1), speeds[1]
        state |= pack_zones(self._handle.grid())
        return state | {"layers": pack_layers(self._handle), "robot_file": self._has_robot_file}

    def __setstate__(self, state: dict[str, Any]) -> None:
        info = state["info"]
        codes = np.frombuffer(zlib.decompress(state["cells"]), np.uint8)
        values = _CELL_VALUES.astype(np.float16)[codes].reshape(info["size"], order="F")
        resolution = None if info["cells"] else info["resolution"]
        origin = info["origin"][: values.ndim]
        configuration = _core.Configuration({"resolution": resolution, "values": "nonzero"})
        grid, _ = _core.Grid.from_array(values, origin, info["yaw"], configuration)
        grid.unknown_beyond = info.get("unknown_beyond", False)
        if "sky" in info:
            grid.set_sky(**info["sky"])
        unpack_layers(grid, state.get("layers", {}), info["size"])
        unpack_zones(grid, state)
        if "speeds" in state:
            grid.unpack_speeds((zlib.decompress(state["speeds"][0]), state["speeds"][1]))
        rules, defaults = merge_rules(info["rules"], {}), info.get("robot_defaults")
        core = create_core_map(grid, rules, defaults=defaults)
        self._set_core(core, state["y_down"], state.get("robot_file", False))


MapLike: TypeAlias = Map | str | PathLike[str] | ArrayLike


@check_keywords(MAP_OPTIONS)
def load_map(
    file: str | PathLike[str],
    *,
    cells: bool = False,
    resolution: float | None = None,
    robot_radius: float | None = None,
    unknown: Unknown = "blocked",
    corner_cutting: bool = False,
    threads: int = 1,
    values: Values = None,
    ignore_yaw: bool = False,
    border: Border = "auto",
    robot: File | None = None,
    keepout: Masks = None,
    costs: Masks = None,
    comfort: float | None = None,
    unknown_cost: float = 1,
    soft_cells: Unknown = "blocked",
    footprint: Footprint = None,
    turning_radius: float | None = None,
    reverse: bool | None = None,
    holonomic: bool | None = None,
    min_z: float | None = None,
    max_z: float | None = None,
    slice: ArrayLike | None = None,
    crop: ArrayLike | None = None,
    min_points: int = 1,
    ground: bool = False,
    max_step: float | None = None,
    speeds: Masks = None,
    speed_unit: SpeedUnit = "percent",
    speed_base: float | None = None,
    speed_multiplier: float | None = None,
    zones: Zones = None,
    keep: Keep | None = None,
    **limits: Any,
) -> Map:
    """Reads a map in any format that the command reads, and prepares it.

    Positions are in metres, or with ``cells`` in cells. ``resolution`` replaces the file's, and
    ``ignore_yaw`` takes its origin's yaw as 0, as Nav2 does. ``slice=(zmin, zmax)`` flattens a 3D
    map into a 2D one. ``crop`` keeps the part of a point cloud or an OctoMap between two corners,
    and a cell with fewer than ``min_points`` of a cloud is free. With ``ground``, all below a
    cloud's ground is solid; or the slice counts from it, and a step over ``max_step`` (0.08 m) is
    an obstacle. The other arguments are those of :class:`Map`. An ambiguous file emits a
    :class:`MapWarning`.
    """
    options = select_options(locals(), MAP_OPTIONS) | limits
    configuration = _core.Configuration(
        select_options(options, LOAD_OPTIONS) | select_mask_files(options)
    )
    grid, messages, y_down, units_per_metre, has_frame = _core.load_map(file, configuration)
    if robot is not None and not has_frame and resolution is None:
        raise _core.Error("a robot is described in metres, so this map's file needs a resolution")
    emit_warnings(messages, MapWarning)
    add_mask_arrays(grid, options, units_per_metre)
    add_zones(grid, zones)
    return Map._from_core(
        create_core_map(grid, options, robot, units_per_metre), y_down, robot is not None
    )


def as_map(source: MapLike, options: dict[str, Any]) -> Map:
    if isinstance(source, Map):
        if not options:
            return source
        masks = select_options(options, MASK_OPTIONS)
        rules = {key: value for key, value in options.items() if key not in (*masks, "zones")}
        grid_map = source.with_rules(**rules) if rules else source
        if options.get("zones") is not None:
            grid_map = grid_map.with_zones(options["zones"])
        return grid_map.with_masks(**masks) if masks else grid_map
    if isinstance(source, (str, PathLike)):
        return load_map(source, **options)
    return Map(source, **options)
