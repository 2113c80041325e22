"""Compares planning only: each planner solves the same queries in a planner_server."""

import argparse
import csv
import json
from pathlib import Path

from . import report
from .commands import Record, run_command, run_json_command
from .distribution import get_stock_node
from .parameters import select_prefix
from .planners import Planner

# Nav2's static layer ignores the yaw of a map's origin.
IGNORE_YAW_FLAG = "--ignore-yaw"
COLUMNS = {
    "Success": "{valid}/{queries}",
    "Time (ms)": "{plan_ms:.2f}",
    "Length (m)": "{length:.2f}",
    "Clearance (m)": "{min_clearance:.3f}",
    "Turning (deg)": "{turning_deg:.0f}",
}


class Planning:
    def __init__(self, options: argparse.Namespace, helpers: Path, directory: Path) -> None:
        self.options = options
        self.helper = str(helpers / "ask_planner")
        self.directory = directory
        self.queries = self._sample_queries()

    def _sample_queries(self) -> str:
        """Samples endpoints outside the inscribed band, where some stock planners cannot start."""
        options = self.options
        radius = f"--robot-radius={options.robot_radius + 0.05}"
        sampling_flags = [
            f"--count={options.count}",
            f"--seed={options.seed}",
            "--planner=astar",
            radius,
        ]
        bench = [
            options.clearway,
            "bench",
            options.map,
            "--out",
            str(self.directory),
            IGNORE_YAW_FLAG,
        ]
        run_command(bench + sampling_flags)
        with (self.directory / "queries.csv").open(encoding="utf-8") as table:
            rows = list(csv.DictReader(table))
        return "".join(f"{r['start_x']} {r['start_y']} {r['goal_x']} {r['goal_y']}\n" for r in rows)

    def run_trials(self, planner: Planner) -> list[Record]:
        options = self.options
        settings = [f"{key}: {json.dumps(value)}" for key, value in planner.settings.items()]
        inflation = (
            select_prefix(get_stock_node("global_costmap"), "inflation_layer") | planner.inflation
        )
        sizes = [
            options.robot_radius,
            inflation["inflation_radius"],
            inflation["cost_scaling_factor"],
        ]
        command = [self.helper, options.map, *map(str, sizes), f"plugin: {planner.plugin}"]
        responses = run_json_command(command + settings, self.queries)
        file = self.directory / "path.json"
        for response in responses:
            if response["path"]:
                file.write_text(json.dumps(response["path"]))
                # Like the planners' own costmaps, this lets paths cross unknown space.
                scoring = [options.clearway, "score", options.map, str(file), "--unknown=free"]
                response.update(
                    run_json_command([*scoring, IGNORE_YAW_FLAG, "--json"], allowed=(0, 1))[0]
                )
        return responses

    def show(self, trials: report.Trials) -> None:
        solved = report.find_common_successes(trials, lambda response: bool(response["path"]))
        rows = [
            {
                "planner": name,
                "queries": len(responses),
                "valid": sum(response.get("valid", False) for response in responses),
                **{
                    key: report.mean(responses[i][key] for i in solved)
                    for key in ("plan_ms", "length", "min_clearance", "turning_deg")
                },
            }
            for name, responses in trials.items()
        ]
        if self.options.json:
            report.print_json(rows)
        else:
            print(f"Means over the {len(solved)} queries that every planner solved.\n")
            report.print_table(rows, COLUMNS)
