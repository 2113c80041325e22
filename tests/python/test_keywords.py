"""The error for an unknown keyword argument."""

import inspect

import numpy as np
import pytest

import clearway

QUERY = np.zeros((9, 9)), (1, 1), (7, 7)


def list_public_callables():
    """The functions, the classes that users construct, and the methods that take arguments."""
    classes = [clearway.Map, clearway.Controller, clearway.Traffic]
    classes += [clearway.LaserScan, clearway.Navigator, clearway.OccupancyMapper]
    functions = [getattr(clearway, name) for name in clearway.__all__]
    methods = [
        getattr(owner, name)
        for owner in [*classes, clearway.Result, clearway.ScanTracker, clearway.Replay]
        for name in dir(owner)
        if not name.startswith("_")
    ]
    routines = filter(inspect.isroutine, functions + methods)
    return classes + [f for f in routines if inspect.signature(f).parameters.keys() - {"self"}]


@pytest.mark.parametrize("function", list_public_callables(), ids=lambda f: f.__qualname__)
def test_unknown_keyword_error_names_function_keyword_and_nearest_name(function):
    parameters = inspect.signature(function).parameters.values()
    name = [p.name for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)][-1]
    required = {
        p.name: None
        for p in parameters
        if p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD and p.name != "self"
    }
    with pytest.raises(TypeError) as caught:
        function(**required, **{name + "z": 1})
    assert str(caught.value) == (
        f"{function.__qualname__}() got an unexpected keyword argument '{name}z'. "
        f"The nearest valid keyword is '{name}'."
    )


def test_nearest_name_may_be_an_option_of_the_schema():
    for source in (QUERY[0], clearway.Map(QUERY[0])):
        with pytest.raises(TypeError, match=r"^plan\(\) .* 'maxspeed'.* 'max_speed'"):
            clearway.plan(source, *QUERY[1:], maxspeed=1)


def test_planner_parameter_as_keyword_points_to_settings():
    with pytest.raises(TypeError, match=r"settings=\{'climb_weight': "):
        clearway.plan(*QUERY, climb_weight=2)


def test_valid_keyword_that_does_not_apply_is_a_value_error():
    with pytest.raises(clearway.Error, match="a prepared map cannot change its resolution"):
        clearway.plan(clearway.Map(QUERY[0]), *QUERY[1:], resolution=0.1)
