"""Fingerprints of Python planners, with which a resumed bench detects a changed planner."""

import functools
import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, ClassVar

import numpy as np

from ._map import Map

_ATOMS = (type(None), bool, int, float, complex, str, bytes, np.generic)


def _hash_text(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _describe_code(code: CodeType) -> str:
    """Describes the bytecode and constants, without addresses and line numbers, which vary."""

    def describe_constant(value: object) -> str:
        if isinstance(value, CodeType):
            return _describe_code(value)
        return repr(sorted(map(repr, value)) if isinstance(value, frozenset) else value)

    return repr(
        (code.co_code, code.co_names, [describe_constant(value) for value in code.co_consts])
    )


def _is_setting(value: object) -> bool:
    """Whether `value` is immutable. Captured lists and dicts are usually logs or caches."""
    if isinstance(value, (tuple, frozenset)):
        return all(map(_is_setting, value))
    return isinstance(value, (*_ATOMS, FunctionType, MethodType, functools.partial))


def _iterate_function_parts(function: FunctionType) -> Iterator[object]:
    yield _describe_code(function.__code__)
    yield function.__defaults__
    yield function.__kwdefaults__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # An unbound closure variable.
            if _is_setting(cell.cell_contents) or callable(cell.cell_contents):
                yield cell.cell_contents


def _iterate_class_parts(cls: type) -> Iterator[object]:
    for base in cls.__mro__:
        for name, member in sorted(vars(base).items()):
            value = (
                member.fget if isinstance(member, property) else getattr(member, "__func__", member)
            )
            # Dunder attributes, such as the docstring and the line number, do not affect results.
            if isinstance(value, FunctionType) or (
                _is_setting(value) and not name.startswith("__")
            ):
                yield name, value


def _get_stored_rules(grid_map: Map) -> dict[str, Any]:
    """The rules as stores identify them, which is with a described robot's border resolved."""
    rules: dict[str, Any] = grid_map.info["rules"]
    is_described = grid_map._has_robot_file or rules.get("footprint") or rules.get("turning_radius")
    return rules | {"border": "blocked"} if is_described and rules["border"] == "auto" else rules


def _iterate_state_parts(value: Any) -> Iterator[object]:
    """Yields the state that pickle would save. Unpicklable objects contribute only their type."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        reduced = (None, getattr(value, "__dict__", None) if callable(value) else None)
    if isinstance(reduced, str):
        yield reduced
    else:
        yield from (list(part) if isinstance(part, Iterator) else part for part in reduced[1:])


def _iterate_parts(value: Any) -> Iterator[object]:
    """Yields the direct components of `value`."""
    if isinstance(value, (list, tuple)):
        yield from value
    elif isinstance(value, dict):
        yield from sorted(value.items(), key=lambda item: _compute_fingerprint(item[0]))
    elif isinstance(value, (set, frozenset)):
        yield from sorted(map(_compute_fingerprint, value))
    elif isinstance(value, np.ndarray):
        yield value.shape, value.dtype.str
        yield value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, Map):
        yield (
            value.occupancy,
            value.info["resolution"],
            value.info["origin"],
            _get_stored_rules(value),
        )
    elif isinstance(value, functools.partial):
        yield value.func, value.args, value.keywords
    elif isinstance(value, MethodType):
        yield value.__func__, value.__self__, list(_iterate_class_parts(type(value.__self__)))
    elif isinstance(value, FunctionType):
        # A change of Clearway's version produces a note, not an error.
        is_clearway = (value.__module__ or "").partition(".")[0] == __package__
        yield from [value.__qualname__] if is_clearway else _iterate_function_parts(value)
    elif isinstance(value, (type, ModuleType)):
        yield value.__name__
    else:
        yield from _iterate_state_parts(value)
        yield getattr(value, "__wrapped__", None)
        if callable(value):
            yield from _iterate_class_parts(type(value))


def _compute_fingerprint(root: object) -> str:
    # Iterative, since a planner may hold a long chain of nodes.
    digest = hashlib.sha256()
    pending = [root]
    visited: dict[
        int, tuple[int, object]
    ] = {}  # Holding each object keeps its id from being reused.
    while pending:
        value = pending.pop()
        if isinstance(value, _ATOMS):
            text = repr(value.item() if isinstance(value, np.generic) else value)
        elif id(value) in visited:
            text = f"again {visited[id(value)][0]}"
        else:
            # Whether equal tuples are one object is up to the interpreter.
            if not isinstance(value, (tuple, frozenset)):
                visited[id(value)] = len(visited), value
            parts = list(_iterate_parts(value))
            pending += parts
            text = f"{type(value).__qualname__} of {len(parts)}"
        digest.update(text.encode() + b"\0")
    return digest.hexdigest()[:16]


def compute_identity(planner: Callable[..., object]) -> str:
    """Covers its code, default and bound arguments, attributes and captured settings."""
    return _compute_fingerprint(getattr(planner, "bench_identity", planner))


def compute_code_identity(planner: Callable[..., object]) -> str:
    """The fingerprint that version 0.1.0 stored, which covers only the code."""
    code = getattr(planner, "__code__", None)
    return _hash_text(_describe_code(code) if code is not None else type(planner).__qualname__)


class IdentityCache:
    """Maps a stateful planner's identity after a run to its initial one, so that it can resume."""

    _initial_identities: ClassVar[dict[tuple[Path, str, str], str]] = {}

    def __init__(self, out: str | PathLike[str]) -> None:
        self._directory = Path(out).resolve()
        self._planners: list[tuple[str, Callable[..., object], str]] = []

    def get_identity(self, name: str, planner: Callable[..., object]) -> str:
        current = compute_identity(planner)
        # The mapping applies only while the store exists.
        known = self._initial_identities if (self._directory / "results.sqlite").exists() else {}
        self._planners.append((name, planner, known.get((self._directory, name, current), current)))
        return self._planners[-1][2]

    def record_final_identities(self) -> None:
        for name, planner, identity in self._planners:
            self._initial_identities[self._directory, name, compute_identity(planner)] = identity
