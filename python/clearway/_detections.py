"""A detector's frames, from rows or columns."""

from typing import Any

import numpy as np

from . import _core
from ._arrays import Points, as_numbers, as_points

_COLUMNS = "x", "y", "radius", "vx", "vy"


def parse_detections(detections: Any) -> tuple[Points, list[str]]:
    """Returns rows of `_COLUMNS`, with NaN for missing values, and the ids."""
    if hasattr(detections, "keys"):
        columns = {
            name: np.atleast_1d(detections[name])
            for name in [*_COLUMNS, "id"]
            if name in detections
        }
        if not {"x", "y"} <= columns.keys() or ("vx" in columns) != ("vy" in columns):
            raise _core.Error("detections need the columns x and y, and both or none of vx and vy")
        if len({column.shape for column in columns.values()}) > 1 or columns["x"].ndim > 1:
            raise _core.Error("the columns of the detections must be lists of one length")
    else:
        parsed = as_points(detections, "the detections")
        if parsed.shape[1] not in (2, 3):
            raise _core.Error(
                f"detections has {parsed.shape[1]} columns, but must be x, y[, radius]"
            )
        columns = dict(zip(_COLUMNS, parsed.T, strict=False))
    count = len(columns["x"])
    missing = np.full(count, np.nan)
    rows = np.column_stack(
        [as_numbers(columns.get(name, missing), "the detections") for name in _COLUMNS]
    )
    return rows, ["" if name is None else str(name) for name in columns.get("id", [None] * count)]
