"""Prints the first table of docs/results/speed.md. The argument is the benchmarks' binary."""

import json
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from typing import NamedTuple

import python_peers

REPETITIONS = 3
SITE = "13500/8450"
SITE_PILOT = "scale/site-load-and-plan/pilot"
SITE_PARETO = "scale/site-load-and-plan"


class Row(NamedTuple):
    """A measurement is a benchmark's time, or one of its counters after a colon."""

    label: str
    map_measurement: str = ""
    site_measurement: str = ""
    # The measurement to which this row's ratio refers.
    baseline: str = ""


ROWS = [
    Row("Preparing the map", "rebuild", f"scale/prepare/{SITE}"),
    Row("Repairing it after a 1 m obstacle moves", "repair"),
    Row("`pilot`, round", "pilot", f"{SITE_PILOT}:plan_ms"),
    Row("`pilot`, a box that turns in place", "pilot-box"),
    Row("`pilot`, a car", "pilot-car"),
    Row("`pareto`", "pareto", f"{SITE_PARETO}:plan_ms"),
    Row("`pareto`, its slowest query", "pareto:worst_ms"),
    Row("`pareto` from a raw grid; on the site, from a PGM", "pareto-raw-grid", SITE_PARETO),
    Row("`pilot` from a PGM", site_measurement=SITE_PILOT),
    Row("`pilot` over 60 cells", site_measurement=f"scale/short-query/pilot/{SITE}"),
    Row("Longest wait to cancel `pilot`", "", "scale/cancellation-site/pilot:longest_gap_ms"),
    Row("Peak bytes per cell, with `pilot`", site_measurement=f"{SITE_PILOT}:bytes_per_cell"),
    Row("`upp`", "upp"),
    Row("*A textbook UPP*", "upp-textbook", baseline="upp"),
    Row("`astar`", "astar"),
    Row("`astar` without pruning", "astar-textbook"),
    Row("*Boost.Graph's A\\**", "astar-boost", baseline="astar-textbook"),
    Row("The clearance field", "clearance"),
    Row("The same with AVX2 only", "clearance-avx2"),
    Row("The same on two threads", "clearance-2-threads"),
    Row("*OpenCV, precise mask*", "clearance-opencv", baseline="clearance"),
    Row("Python: what a call adds", "call-overhead"),
    Row("Python: `astar` on a bare array", "astar-array"),
    Row("*tcod*", "tcod", baseline="astar-array"),
    Row("*dijkstra3d*", "dijkstra3d", baseline="astar-array"),
    Row("Python: `Map(array).clearance`", "clearance-array"),
    Row("*edt*", "edt", baseline="clearance-array"),
]


def get_measurement_name(measurement: str, name: str) -> str:
    operation, colon, counter = measurement.partition(":")
    return f"{operation}/{name}{colon}{counter}"


def measure_medians(binary: str, measurements: set[str]) -> dict[str, float]:
    names = "|".join(sorted({measurement.partition(":")[0] for measurement in measurements}))
    output = subprocess.check_output(
        [
            binary,
            f"--benchmark_filter=^({names})/(iterations:1/)?real_time$",
            f"--benchmark_repetitions={REPETITIONS}",
            "--benchmark_enable_random_interleaving=true",
            "--benchmark_format=json",
        ]
    )
    samples = defaultdict(list)
    for run in json.loads(output)["benchmarks"]:
        if run["run_type"] != "iteration":
            continue
        name = re.sub("/(iterations:1/)?real_time$", "", run["run_name"])
        for key, value in run.items():
            measurement = name if key == "real_time" else f"{name}:{key}"
            if measurement in measurements:
                samples[measurement].append(value)
    return {measurement: statistics.median(values) for measurement, values in samples.items()}


def format_two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def main(binary: str) -> None:
    maps = [name for name, _, _ in python_peers.load_workloads()]
    requested = {
        get_measurement_name(row.map_measurement, name)
        for row in ROWS
        if row.map_measurement
        for name in maps
    }
    requested |= {row.site_measurement for row in ROWS if row.site_measurement}
    measured = measure_medians(binary, requested) | python_peers.measure()

    def format_cell(row: Row, name: str) -> str:
        if not row.map_measurement:
            return ""
        value = measured[get_measurement_name(row.map_measurement, name)]
        if not row.baseline:
            return format_two_digits(value)
        ratio = format_two_digits(value / measured[get_measurement_name(row.baseline, name)])
        return f"*{format_two_digits(value)}* (**{ratio}\N{MULTIPLICATION SIGN}**)"

    print("| Milliseconds |", " | ".join(maps), "| site |")
    print("|---|" + "--:|" * (len(maps) + 1))
    for row in ROWS:
        site = format_two_digits(measured[row.site_measurement]) if row.site_measurement else ""
        print("|", " | ".join([row.label, *(format_cell(row, name) for name in maps), site]), "|")


if __name__ == "__main__":
    main(sys.argv[1])
