"""Drives the navigator through the shared worlds and crowds, for docs/results/lidar.md."""

import argparse
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from closed_loop import KinematicBase
from lidar_loop import Navigation, Scene, run_navigation
from mujoco_bases import SkidSteerBase
from numpy.typing import NDArray

import clearway

SHARED = Path(os.environ.get("CLEARWAY_SHARED", Path(__file__).parents[2] / "shared"))
SKID_STEER = dict(SkidSteerBase.robot) | {
    "max_speed": 2,
    "max_acceleration": 2,
    "max_turn_rate": 2,
    "max_turn_acceleration": 4,
}
BARN_LIDAR = {"field_of_view": math.radians(270), "range_max": 30}
ROUND = {"robot_radius": 0.25, "max_speed": 1, "max_acceleration": 1, "max_turn_rate": 1.5}
CROWDS = "thor1", "thor3", "zara02", "students03"

# Each trip's outcome, with the reference duration in seconds.
Trips = Iterator[tuple[Navigation, float]]


def load_table(name: str) -> NDArray[np.float64]:
    return np.loadtxt(SHARED / name, delimiter=",", skiprows=1)


def drive_barn(options: dict[str, Any]) -> Trips:
    for number, optimal_time in load_table("expected/barn-optimal-times.csv")[:, :2]:
        world = clearway.load_map(SHARED / f"maps/barn/{number:03.0f}.yaml", border="open")
        scene = Scene(world, (-2.25, 13), tolerance=1)
        base = SkidSteerBase((-2.25, 3, 1.57))
        yield run_navigation(scene, base, SKID_STEER | options, lidar=BARN_LIDAR), optimal_time


def drive_dynabarn(options: dict[str, Any]) -> Trips:
    cells = np.zeros((520, 420), bool)
    cells[10:410, 5:15] = cells[10:410, 405:415] = cells[5:15, 10:410] = True
    world = clearway.Map(cells, resolution=0.05, origin=(-10.5, -10.5), border="open")
    file = SHARED / "traffic/dynabarn/keyframes.csv"
    keyframes = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(0, 1, 4, 5, 6, 7))
    for number in np.unique(keyframes[:, 0]):
        _, ids, periods, times, xs, ys = keyframes[keyframes[:, 0] == number].T
        # A cylinder jumps back to its start after each period, so each lap is a track.
        laps = [
            np.column_stack([times + lap * periods, ids + 100 * lap, xs, ys])
            for lap in range(math.ceil(100 / periods.min()))
        ]
        scene = Scene(world, (-9, 0), np.concatenate(laps), radius=0.5, tolerance=1)
        base = SkidSteerBase((11, 0, 3.14))
        # The reference is 19 m at the maximum speed.
        yield run_navigation(scene, base, SKID_STEER | options, lidar=BARN_LIDAR), 9.5


def drive_crowd(name: str, options: dict[str, Any], has_pose_error: bool) -> Trips:
    world = clearway.load_map(SHARED / f"traffic/{name}.yaml")
    tracks = load_table(f"traffic/{name}.csv")
    for index, trip in enumerate(load_table(f"expected/moving-{name}.csv")):
        x, y, goal_x, goal_y, start_time, earliest_duration = trip
        scene = Scene(world, (goal_x, goal_y), tracks, start_time=start_time)
        base = KinematicBase((x, y, math.atan2(goal_y - y, goal_x - x)))
        seed = index if has_pose_error else None
        outcome = run_navigation(scene, base, ROUND | options, world, error_seed=seed)
        yield outcome, earliest_duration


def print_summary(name: str, trips: Trips) -> None:
    outcomes, references = zip(*trips, strict=True)
    print(f"{name}: {len(outcomes)} trips")
    print("  not arrived:", [i for i, outcome in enumerate(outcomes) if not outcome.arrived])
    for contact in "hit_wall", "hit_mover", "drove_into_mover":
        print(
            f"  {contact}:", [i for i, outcome in enumerate(outcomes) if getattr(outcome, contact)]
        )
    ratios = np.array([outcome.duration for outcome in outcomes]) / references
    print(f"  duration over the reference: mean {ratios.mean():.2f}, maximum {ratios.max():.2f}")
    if name == "barn":
        successes = [outcome.arrived and not outcome.hit_wall for outcome in outcomes]
        print(f"  score: {np.mean(successes / np.clip(ratios, 2, 8)):.4f}")
    times = np.percentile(np.concatenate([outcome.cycle_ms for outcome in outcomes]), [50, 99])
    print("  cycle in ms: median {:.2f}, 99th percentile {:.2f}".format(*times), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=("barn", "dynabarn", *CROWDS))
    parser.add_argument("--occlusion-speed", type=float)
    parser.add_argument("--pose-error", action="store_true", help="5 cm and 2 degrees, in crowds")
    arguments = parser.parse_args()
    options = {"occlusion_speed": arguments.occlusion_speed}
    for name in arguments.suites:
        if name in CROWDS:
            print_summary(name, drive_crowd(name, options, arguments.pose_error))
        else:
            print_summary(name, (drive_barn if name == "barn" else drive_dynabarn)(options))


if __name__ == "__main__":
    main()
