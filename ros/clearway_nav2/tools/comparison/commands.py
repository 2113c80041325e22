"""Runs the helper programs and the clearway command."""

import json
import subprocess
from typing import Any

Record = dict[str, Any]


class ComparisonError(Exception):
    """An error whose message is shown to the user."""


def run_command(command: list[str], text: str = "", allowed: tuple[int, ...] = (0,)) -> str:
    process = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if process.returncode not in allowed:
        causes = [line for line in process.stderr.splitlines() if not line.startswith("[INFO]")]
        raise ComparisonError("\n".join(causes) or f"{command[0]} exited with {process.returncode}")
    return process.stdout


def run_json_command(
    command: list[str], text: str = "", allowed: tuple[int, ...] = (0,)
) -> list[Record]:
    """Returns the JSON objects that `command` prints, skipping map_server's log lines."""
    lines = run_command(command, text, allowed).splitlines()
    return [json.loads(line) for line in lines if line.startswith("{")]
