"""Reads a bench's results, and restores the dumps of earlier releases."""

import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
from command import ROOT, encode_pgm, write


def query_store(directory, statement):
    with closing(sqlite3.connect(f"file:{directory}/results.sqlite?mode=rw", uri=True)) as store:
        return store.execute(statement).fetchall()


def read_csv_rows(directory, without=()):
    with Path(directory, "results.csv").open(encoding="utf-8") as table:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(table)]


def restore_store(name, then=""):
    Path("out").mkdir()
    with closing(sqlite3.connect("out/results.sqlite")) as store:
        store.executescript((ROOT / "tests/cli" / name).read_text() + then)


def write_grey_map(name="grey"):
    """A 4 x 3 m room with a wall. Beside that lies grey 205, which `free_thresh` frees."""
    shades = np.full((30, 40), 254, np.uint8)
    shades[8:22, 18:20], shades[:8, 16:22], shades[26:, :3] = 0, 205, 128
    write(f"{name}.pgm", encode_pgm(shades))
    header = "resolution: 0.1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.25\n"
    return write(f"{name}.yaml", f"image: {name}.pgm\n{header}")
