"""The error for an unknown keyword argument."""

import difflib
import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import ParamSpec, TypeVar

from . import _core

_Parameters = ParamSpec("_Parameters")
_Return = TypeVar("_Return")


def _format_remedy(keyword: str, valid_names: Collection[str]) -> str:
    if "settings" in valid_names:
        for planner in _core.planners():
            if any(parameter["name"] == keyword for parameter in planner["parameters"]):
                return f"It is a parameter of a planner: pass settings={{{keyword!r}: ...}}."
    nearest = difflib.get_close_matches(keyword, valid_names, n=1, cutoff=0)
    return f"The nearest valid keyword is {nearest[0]!r}."


def list_keywords(function: Callable[..., object]) -> set[str]:
    """The named parameters of `function` that a call may pass as keywords."""
    return {
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    } - {"self", "cls"}


def reject_unknown_keywords(
    function_name: str, keywords: Iterable[str], valid_names: Collection[str]
) -> None:
    for keyword in keywords:
        if keyword not in valid_names:
            raise TypeError(
                f"{function_name}() got an unexpected keyword argument {keyword!r}. "
                + _format_remedy(keyword, valid_names)
            )


def check_keywords(
    variadic_names: Collection[str] = (),
) -> Callable[[Callable[_Parameters, _Return]], Callable[_Parameters, _Return]]:
    """Makes a function raise a TypeError with the nearest valid name for an unknown keyword.

    `variadic_names` are the keywords that its ``**`` parameter accepts.
    """

    def decorate(function: Callable[_Parameters, _Return]) -> Callable[_Parameters, _Return]:
        valid_names = list_keywords(function).union(variadic_names)
        function_name = function.__qualname__.removesuffix(".__init__")

        @functools.wraps(function)
        def call_checked(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Return:
            if kwargs:
                reject_unknown_keywords(function_name, kwargs, valid_names)
            return function(*args, **kwargs)

        return call_checked

    return decorate
