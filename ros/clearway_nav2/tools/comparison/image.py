"""Draws the driven tracks as SVG, a panel for each planner."""

import math
from xml.sax.saxutils import escape

from .commands import Record
from .report import Trials

# In pixels.
PANEL_AREA = 600 * 450
MIN_WIDTH = 300
PAGE_WIDTH = 1400
GAP = 16
TITLE = 26
# In metres: the margin of a panel around the tracks.
MARGIN = 1.0
ARRIVED, FAILED = "#0072b2", "#d55e00"
FILLS = {"unknown": "#dddddd", "occupied": "#333333", "boxes": "#e69f00"}
LEGEND = (
    f'<tspan fill="{ARRIVED}">\u2014 arrived</tspan>\u2003'
    f'<tspan fill="{FAILED}">\u2014 did not arrive\u2003\u2715 abort</tspan>\u2003\u25cb goal'
)


def _render_map(world: Record) -> str:
    """Returns the map as an SVG group, in metres."""
    x, y = world["origin"]
    layers = (
        f'<path fill="{fill}" d="'
        + "".join(f"M{first} {row}h{count}v1h{-count}z" for row, first, count in world[key])
        + '"/>'
        for key, fill in FILLS.items()
    )
    transform = f"translate({x} {y}) scale({world['resolution']})"
    return f'<g id="map" transform="{transform}">{"".join(layers)}</g>'


def _render_run(run: Record, pixel: float) -> str:
    """`pixel` is the size of one pixel in metres."""
    colour = ARRIVED if run["arrived"] else FAILED
    track = run["track"]
    points = " ".join(f"{x:.3f},{y:.3f}" for x, y, _ in [*track[::4], track[-1]])
    goal_x, goal_y, _ = run["ends"][1]
    arm = 4 * pixel
    crosses = "".join(
        f"M{x - arm} {y - arm}L{x + arm} {y + arm}M{x - arm} {y + arm}L{x + arm} {y - arm}"
        for x, y, _ in run["aborts"]
    )
    return (
        f'<polyline points="{points}" stroke="{colour}" opacity="0.7"/>'
        f'<circle cx="{goal_x}" cy="{goal_y}" r="{3 * pixel}" stroke="#333333"/>'
        f'<path d="{crosses}" stroke="{FAILED}"/>'
    )


def render_tracks(world: Record, trials: Trials) -> str:
    runs = [run for planner_runs in trials.values() for run in planner_runs]
    xs, ys, _ = zip(*(pose for j in runs for pose in j["track"] + j["ends"]), strict=True)
    left, top = min(xs) - MARGIN, max(ys) + MARGIN
    span_x, span_y = max(xs) + MARGIN - left, top - min(ys) + MARGIN
    pixel = min(math.sqrt(span_x * span_y / PANEL_AREA), span_x / MIN_WIDTH)
    width, height = span_x / pixel, span_y / pixel
    rows = math.ceil(len(trials) / max(int(PAGE_WIDTH // width), 1))
    columns = math.ceil(len(trials) / rows)

    parts = []
    for i, (name, planner_runs) in enumerate(trials.items()):
        x = GAP + i % columns * (width + GAP)
        y = (i // columns + 1) * (TITLE + GAP) + i // columns * height
        arrived = sum(run["arrived"] for run in planner_runs)
        aborts = sum(len(run["aborts"]) for run in planner_runs)
        parts.append(
            f'<text x="{x}" y="{y - 8}"><tspan font-weight="bold">{escape(name)}</tspan>'
            f"\u2003{arrived}/{len(planner_runs)} arrived, aborts: {aborts}</text>"
            f'<svg x="{x}" y="{y}" width="{width}" height="{height}" '
            f'viewBox="{left} {-top} {span_x} {span_y}"><g transform="scale(1 -1)">'
            f'<use xlink:href="#map"/><g fill="none" stroke-width="{1.3 * pixel}">'
            f"{''.join(_render_run(run, pixel) for run in planner_runs)}</g></g></svg>"
        )
    page_width = max(GAP + columns * (width + GAP), 2 * MIN_WIDTH)
    page_height = rows * (TITLE + GAP + height) + TITLE + GAP
    boxes = f'\u2003<tspan fill="{FILLS["boxes"]}">\u25a0 unmapped box</tspan>'
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{page_width:.0f}" height="{page_height:.0f}" font-family="sans-serif" '
        f'font-size="14"><rect width="100%" height="100%" fill="white"/>'
        f"<defs>{_render_map(world)}</defs>{''.join(parts)}"
        f'<text x="{GAP}" y="{page_height - GAP}">{LEGEND}{boxes if world["boxes"] else ""}</text>'
        "</svg>\n"
    )
