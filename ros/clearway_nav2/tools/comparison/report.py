"""Turns each planner's trials into one line of a table, or one JSON object."""

import json
import statistics
from collections.abc import Callable, Iterable

from .commands import Record

Trials = dict[str, list[Record]]


def mean(values: Iterable[float | None]) -> float | None:
    non_null_values = [value for value in values if value is not None]
    return statistics.fmean(non_null_values) if non_null_values else None


def find_common_successes(trials: Trials, succeeded: Callable[[Record], bool]) -> list[int]:
    """Returns the indices of the trials that all planners passed, so failing improves no mean."""
    by_trial = zip(*trials.values(), strict=True)
    return [i for i, records in enumerate(by_trial) if all(map(succeeded, records))]


def print_json(rows: list[Record]) -> None:
    for row in rows:
        print(json.dumps(row))


def print_table(rows: list[Record], columns: dict[str, str]) -> None:
    """`columns` maps each heading to a format string whose fields are the row's keys."""

    def format_cell(template: str, row: Record) -> str:
        try:
            return template.format(**row)
        except TypeError:  # The mean of no values is None.
            return "-"

    print("| " + " | ".join(["Planner", *columns]) + " |")
    print("|---|" + "--:|" * len(columns))
    for row in rows:
        cells = [row["planner"], *(format_cell(template, row) for template in columns.values())]
        print("| " + " | ".join(cells) + " |")
