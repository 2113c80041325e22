"""Reader version 1, with which stored bench runs resume, gives the grids of Clearway 0.11."""

import json
import sqlite3
from contextlib import closing

import pytest
from command import CASES, run, write

SLICE = {"resolution": 0.1, "slice": [0.1, 1]}


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("grey-is-free/map.yaml", {}, "64dbd7bc7fc1869d"),
        ("las-feet/room.las", {"resolution": 0.2, "slice": [0.1, 1.5]}, "5b4fd3aa7c717e95"),
        ("mesh-wall/wall.ply", {"resolution": 0.2}, "1506d05a11d123a5"),
        ("cloud-pit/room.pcd", SLICE | {"resolution": 0.05}, "4d203fb6de0df807"),
        ("cloud-pit/room.pcd", SLICE | {"ground": True}, "4cf4d1d084c45a81"),
        ("cloud-pit/room.pcd", {"resolution": 0.1}, "30bd6a5720a15f36"),
        ("slice-sloped-floor/cloud.pcd", SLICE | {"slice": [0.1, 1.5]}, "9a40e2600e54bcbd"),
    ],
)
def test_grid_has_the_fingerprint_that_0_11_stored(file, options, expected):
    plan = {"maps": [str(CASES / file)], "planners": ["astar"], "count": 1, "reader_version": 1}
    run("bench", write("run.json", json.dumps(plan | options)), "--out", "results")
    with closing(sqlite3.connect("results/results.sqlite")) as store:
        ((value,),) = store.execute("SELECT value FROM configuration WHERE key LIKE 'map %'")
    assert json.loads(value)["fingerprint"] == expected
