"""Warning categories."""

import inspect
import warnings
from collections.abc import Iterable


class MapWarning(UserWarning):
    """A file or an array was read, but perhaps not as its author meant."""


class PathWarning(UserWarning):
    """A warning about a path or its file, such as a body that crosses an open border."""


def emit_warnings(messages: Iterable[str], category: type[Warning]) -> None:
    """Sets `stacklevel` to the first frame outside this package."""
    for message in messages:
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, category, stacklevel=level)
