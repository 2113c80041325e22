"""Ctrl-C gives exit code 130, and loses no finished query."""

import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from command import CASES, COMMAND, write

CASE = CASES / "ctrl-c-loses-output"
ENDPOINTS = ["--start=1,1", "--goal=2,2"]


def start_command(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([COMMAND, *map(str, arguments)], bufsize=0, **pipes)


def start_queries(subcommand, *options):
    """Their JSON overfills the pipe, so the command cannot finish while nothing reads it."""
    header, *rows = (CASE / "queries.csv").read_text().splitlines(keepends=True)
    queries = write("queries.csv", header + "".join(rows) * 150)
    inputs = [CASE / "m.yaml", "--robot-radius=0.25", "--queries", queries]
    return start_command(subcommand, *inputs, "--json", "--output=paths.csv", *options)


def read_last_positions():
    with open("paths.csv") as file:
        return {
            int(row["query"]): [float(row["x"]), float(row["y"])] for row in csv.DictReader(file)
        }


@pytest.mark.parametrize(
    "arguments", [["plan"], ["plan", "--max-speed=1"], ["drive", "--max-speed=3"]], ids=" ".join
)
def test_interrupt_saves_the_finished_queries(arguments):
    with start_queries(*arguments) as process:
        lines = [process.stdout.readline() for _ in range(2)]
        process.send_signal(signal.SIGINT)
        remaining_output, errors = process.communicate(timeout=60)
    results = [json.loads(line) for line in lines + remaining_output.splitlines()]
    finished = [result for result in results if result["status"] != "cancelled"]
    assert process.returncode == 130
    assert f"interrupted after {len(finished)} of 3000 queries" in errors.decode()
    expected = {
        index: pytest.approx(result["path"][-1], abs=1e-4)
        for index, result in enumerate(finished)
        if result["status"] == "found"
    }
    assert expected
    assert read_last_positions() == expected


def test_interrupt_saves_the_finished_queries_after_the_reader_of_stdout_ends():
    with start_queries("plan") as process:
        first = json.loads(process.stdout.readline())
        process.send_signal(signal.SIGINT)
        process.stdout.close()
        assert process.wait(timeout=60) == 130
    assert read_last_positions()[0] == pytest.approx(first["path"][-1])


@pytest.mark.parametrize(
    "arguments",
    [
        ["plan", *ENDPOINTS, "--output=old.yaml"],
        ["drive", *ENDPOINTS, "--output=old.yaml"],
        ["front", *ENDPOINTS],
        ["score", "path.csv"],
        ["info"],
        ["convert", "old.yaml"],
        ["bench", "--out=results"],
        ["view", "--no-browser"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_interrupt_while_the_map_loads_exits_with_130(arguments):
    write("old.yaml", "unchanged")
    os.mkfifo("map.pgm")
    # Opening a FIFO waits for its reader.
    with start_command(arguments[0], "map.pgm", *arguments[1:]) as process, open("map.pgm", "w"):
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    assert Path("old.yaml").read_text() == "unchanged"
