"""Times pilot with and without 200 random zones, on the shared maps."""

import os
import warnings
from pathlib import Path
from typing import Literal

import numpy as np
from zone_oracle import make_random_zones

import clearway

SHARED = Path(os.environ.get("CLEARWAY_SHARED", Path(__file__).parents[2] / "shared"))
MAPS = ("aws_hospital/hospital", "nav2/depot", "nav2/warehouse")
EXCLUDED_KINDS = {
    "all kinds": (),
    "no PRIORITY": ("PRIORITY",),
    "BLOCKED alone": ("PRIORITY", "PENALTY", "SPEED_LIMIT", "DIRECTED", "BIDIRECTED"),
}


def compare(name: str) -> None:
    # The grey of depot and hospital is free, as in Nav2.
    unknown: Literal["blocked", "free"] = "blocked" if name == "nav2/warehouse" else "free"
    file = SHARED / f"maps/ros/{name}.yaml"
    unzoned = clearway.load_map(
        file, robot_radius=0.22, max_speed=1, unknown=unknown, unknown_cost=0
    )
    rng = np.random.default_rng(1)
    low, high = unzoned.to_world([(0, 0), unzoned.shape])
    zones = make_random_zones(rng, high - low, 200, size=2)
    for vertex in (vertex for zone in zones for vertex in zone["vertices"]):
        vertex.update(x=vertex["x"] + low[0], y=vertex["y"] + low[1])
    queries = rng.choice(unzoned.to_world(np.argwhere(unzoned.clearance > 0.5)), (100, 2))
    for label, kinds in EXCLUDED_KINDS.items():
        zoned = unzoned.with_zones([zone for zone in zones if zone["zoneType"] not in kinds])
        times = [
            [
                min(clearway.plan(grid_map, *query).plan_ms for _ in range(3))
                for grid_map in (unzoned, zoned)
            ]
            for query in queries
            if clearway.plan(zoned, *query)
        ]
        unzoned_ms, zoned_ms = np.median(times, axis=0)
        print(f"{name}, {label}: median {zoned_ms:.2f} ms against {unzoned_ms:.2f} ms")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for map_name in MAPS:
        compare(map_name)
