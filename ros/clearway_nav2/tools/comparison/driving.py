"""Compares how a simulated robot drives each planner's paths."""

import argparse
import codecs
import csv
import math
import statistics
import sys
from pathlib import Path

from . import report
from .commands import ComparisonError, Record, run_json_command
from .distribution import get_stock_tree
from .image import render_tracks
from .planners import Planner
from .setup import Setup

COLUMNS = {
    "Arrived": "{arrived}/{goals}",
    "Aborts": "{aborts}",
    "Failed plans": "{failed_plans}",
    "Collisions": "{collisions}",
    "Time (s)": "{time_s:.2f}",
    "Length (m)": "{driven_length:.2f}",
    "Clearance (m)": "{driven_clearance:.3f}",
    "Body clearance (m)": "{body_clearance:.3f}",
    "Exposure (m)": "{exposure:.2f}",
    "Planning (ms)": "{plan_ms:.2f}",
    "Update (ms)": "{median_update_ms:.3f}",
}
PEOPLE_COLUMNS = {"Drives with a touch": "{touches}", "People touched": "{people_touched}"}
# The corresponding keys in the output of `clearway score`.
SCORES = {
    "driven_length": "length",
    "driven_clearance": "min_clearance",
    "body_clearance": "body_clearance",
    "exposure": "exposure",
    "turning_deg": "turning_deg",
}
GOAL_COLUMNS = ("start_x", "start_y", "start_yaw", "goal_x", "goal_y", "goal_yaw")


def read_goals(file: Path) -> str:
    """Returns the goals in drive_robot's format. A missing yaw is 0; start_time is optional."""
    try:
        data = file.read_bytes()
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    except OSError as error:
        raise ComparisonError(f"cannot read {file}: {error.strerror}") from error
    lines = [line for line in text.splitlines() if line.strip(" \t,;")]
    delimiter = max(",;\t", key=lines[0].count) if lines else ","
    table = list(csv.reader(lines, delimiter=delimiter))
    goals = []
    for number, cells in enumerate(table[1:], 1):
        row = {name.strip().lower(): cell for name, cell in zip(table[0], cells, strict=False)}
        keys = [*GOAL_COLUMNS, "start_time"] if "start_time" in row else GOAL_COLUMNS
        try:
            texts = [row.get(key) or "0" if "yaw" in key else row[key] for key in keys]
            values = [float(text.replace(",", ".")) for text in texts]
        except (KeyError, ValueError):
            values = [math.nan]
        if len(cells) != len(table[0]) or not all(map(math.isfinite, values)):
            raise ComparisonError(
                f"goal {number} of {file} needs a number in each of the columns start_x, start_y, "
                "goal_x and goal_y, and may have start_yaw, goal_yaw and start_time"
            )
        goals.append(" ".join(map(repr, values)))
    if not goals:
        raise ComparisonError(f"{file} has no goal below its header")
    return "\n".join(goals)


def write_map(world: Record, directory: Path) -> Path:
    """Writes the ground-truth map, including the unmapped boxes, for `clearway score`."""
    width, height = world["width"], world["height"]
    pixels = bytearray(b"\xff" * (width * height))
    for row, first, count in world["occupied"] + world["boxes"]:
        start = (height - 1 - row) * width + first
        pixels[start : start + count] = bytes(count)
    (directory / "world.pgm").write_bytes(f"P5 {width} {height} 255\n".encode() + pixels)
    description = {"image": "world.pgm", "resolution": world["resolution"], "negate": 0}
    description.update(origin=[*world["origin"], 0], occupied_thresh=0.65, free_thresh=0.196)
    file = directory / "world.yaml"
    file.write_text("".join(f"{key}: {value}\n" for key, value in description.items()))
    return file


def write_people(options: argparse.Namespace, directory: Path) -> Path:
    """Writes --moving in drive_robot's format. `clearway info` parses every table format."""
    people = []
    if options.moving:
        command = [options.clearway, "info", options.map, *_make_moving_flags(options), "--json"]
        people = run_json_command(command)[0].get("moving", [])
    file = directory / "people.txt"
    with file.open("w") as lines:
        for pedestrian in people:
            rows = pedestrian["trajectory"]
            print(pedestrian["radius"], int(pedestrian["stands_at_ends"]), len(rows), file=lines)
            lines.writelines(f"{time} {x} {y}\n" for time, x, y, *_ in rows)
    return file


def _make_moving_flags(options: argparse.Namespace) -> list[str]:
    return [f"--moving={file}" for file in options.moving]


def _has_speed_zones(planner: Planner) -> bool:
    file = Path(planner.settings.get("zones_file", ""))
    return file.is_file() and b"SPEED_LIMIT" in file.read_bytes().upper()


class Driving:
    def __init__(
        self, options: argparse.Namespace, setup: Setup, helpers: Path, directory: Path
    ) -> None:
        self.options = options
        self.setup = setup
        self.helper = helpers / "drive_robot"
        self.directory = directory
        self.goals = read_goals(options.goals) if options.goals else ""
        self.people = write_people(options, directory)
        self.world: Record = {}

    def drive(self, planner: Planner) -> list[Record]:
        options, setup = self.options, self.setup
        file = self.directory / "params.yaml"
        text = setup.dump_all_parameters(
            planner, options.lidar, people=bool(options.moving), real_tree=options.real_tree
        )
        file.write_text(text, encoding="utf-8")
        arguments = {
            "count": 0 if self.goals else options.count,
            "seed": options.seed,
            "radius": setup.radius,
            "footprint": " ".join(f"{x} {y}" for x, y in setup.footprint),
            "lidar": int(options.lidar),
            "boxes": options.boxes,
            "noise": options.pose_noise,
            "turning_radius": setup.steering.turning_radius,
            "drive_delay": options.drive_delay,
            "sensing_range": options.sensing_range,
            "people": self.people,
            "detections_topic": setup.get_detections_topic() if options.detections else "",
            "real_tree": int(options.real_tree),
            # The tree and the plugin's zone speed limits run on the wall clock.
            "pace": 1 if options.real_tree or _has_speed_zones(planner) else 0,
            **setup.rates,
            **get_stock_tree(),
        }
        command = [str(self.helper), options.map, str(file)]
        command += [f"{key}={value}" for key, value in arguments.items()]
        self.world, *runs = run_json_command(command, self.goals)
        return runs

    def run_trials(self, planner: Planner) -> list[Record]:
        runs = self.drive(planner)
        file = self.directory / "track.csv"
        corners = self.setup.footprint
        body = f"--footprint={corners}" if corners else f"--robot-radius={self.setup.radius}"
        world = write_map(self.world, self.directory)
        scoring = [self.options.clearway, "score", str(world), str(file), body, "--border=open"]
        scoring += ["--holonomic", "--no-references", "--json"]
        for run in runs:
            rows = "".join(f"{x},{y},{yaw}\n" for x, y, yaw in run["track"])
            file.write_text(f"x,y,yaw\n{rows}")
            score = run_json_command(scoring, allowed=(0, 1))[0]
            run.update({key: score[score_key] for key, score_key in SCORES.items()})
            if self.options.moving:
                run.update(self._score_moving_obstacles(run, scoring, file))
        return runs

    def _score_moving_obstacles(self, run: Record, scoring: list[str], file: Path) -> Record:
        """Scores in a separate call, since `exposure` would otherwise include the pedestrians."""
        period = 1 / self.setup.rates["control_rate"]
        rows = (
            f"{run['start_time'] + i * period},{x},{y},{yaw}\n"
            for i, (x, y, yaw) in enumerate(run["track"])
        )
        file.write_text(f"time,x,y,yaw\n{''.join(rows)}")
        score = run_json_command(scoring + _make_moving_flags(self.options), allowed=(0, 1))[0]
        return {key: score.get(key) for key in ("moving_clearance", "moving_touches")}

    def show(self, trials: report.Trials) -> None:
        reached = report.find_common_successes(trials, lambda run: run["arrived"])
        rows = [summarise(name, runs, reached) for name, runs in trials.items()]
        if self.options.json:
            report.print_json(rows)
        else:
            print(f"Means over the {len(reached)} goals that every planner reached.\n")
            report.print_table(rows, COLUMNS | (PEOPLE_COLUMNS if self.options.moving else {}))
        self.options.image.write_text(render_tracks(self.world, trials), encoding="utf-8")
        print(f"The tracks are drawn in {self.options.image}", file=sys.stderr)


def summarise(name: str, runs: list[Record], reached: list[int]) -> Record:
    """`reached` has the indices of the goals that the means include."""
    plan_ms = [ms for i in reached for ms in runs[i]["plan_ms"]]
    update_ms = sorted(ms for run in runs for ms in run.get("update_ms", []))
    return {
        "planner": name,
        "goals": len(runs),
        "arrived": sum(run["arrived"] for run in runs),
        "aborts": sum(len(run["aborts"]) for run in runs),
        "failed_plans": sum(run["failed_plans"] for run in runs),
        "collisions": sum((run["body_clearance"] or 0) < 0 for run in runs),
        "touches": sum((run.get("moving_clearance") or 0) < 0 for run in runs),
        "people_touched": sum(run.get("moving_touches") or 0 for run in runs),
        "compared": len(reached),
        **{key: report.mean(runs[i][key] for i in reached) for key in ("time_s", *SCORES)},
        "plan_ms": report.mean(plan_ms),
        "median_plan_ms": statistics.median(plan_ms) if plan_ms else None,
        "median_update_ms": statistics.median(update_ms) if update_ms else None,
        "p99_update_ms": update_ms[len(update_ms) * 99 // 100] if update_ms else None,
        "journeys": [
            {
                "start": run["ends"][0],
                "goal": run["ends"][1],
                **{key: run[key] for key in ("tight", "arrived", "time_s", *SCORES)},
                "predicted_s": run.get("predicted_s"),
                "moving_clearance": run.get("moving_clearance"),
                "aborts": len(run["aborts"]),
                "plan_ms": report.mean(run["plan_ms"]),
            }
            for run in runs
        ],
    }
