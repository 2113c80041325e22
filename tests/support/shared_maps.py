"""Options under which the shared maps match their tables of expected results."""

from pathlib import Path


def get_reference_options(name):
    """The tables for depot and hospital read grey 205 as free, as Nav2 does."""
    is_grey_free = Path(name).stem in ("depot", "hospital")
    return {"unknown": "free", "unknown_cost": 0} if is_grey_free else {}
