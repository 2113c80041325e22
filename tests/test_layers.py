"""Checks the include order that docs/design/architecture.md gives."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    "base",
    "geometry",
    "robot",
    "map",
    "collision",
    "cost",
    "search",
    "smoothing",
    "trajectory",
    "metrics",
    "planners",
    "scoring",
    "perception",
    "control",
    "simulation",
    "config",
    "io",
    "render",
    "bench",
    "cli",
]
# The manual's example includes clearway/grid/random.hpp, which belongs to base.
LAYER_INDICES = {layer: index for index, layer in enumerate(LAYERS)} | {"grid": 0}


def get_includes():
    """Returns (file, included header) pairs, as paths that begin with the layer."""
    return [
        (file.relative_to(directory), Path(header))
        for directory in (ROOT / "src", ROOT / "include/clearway")
        for file in sorted(directory.glob("*/**/*.[ch]pp"))
        for header in re.findall(r'#include "(?:clearway/)?(\w+/[^"]+)"', file.read_text())
    ]


def test_no_layer_includes_a_later_layer():
    includes = get_includes()
    assert includes
    violations = [
        f"{file} includes {header}"
        for file, header in includes
        if LAYER_INDICES[header.parts[0]] > LAYER_INDICES[file.parts[0]]
    ]
    assert not violations, "\n".join(violations)


def test_no_two_directories_include_each_other():
    edges = {(file.parent, header.parent) for file, header in get_includes()}
    cycles = [
        f"{first} and {second} include each other"
        for first, second in sorted(edges)
        if first < second and (second, first) in edges and first not in second.parents
    ]
    assert not cycles, "\n".join(cycles)
