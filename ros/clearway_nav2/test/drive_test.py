"""A simulated robot drives through a real planner_server and controller_server."""

import itertools
import json
import math
import os
import tempfile
import unittest
from pathlib import Path

from compare_planners import make_parser
from comparison.commands import Record
from comparison.driving import Driving, write_map
from comparison.planners import Planner, make_planner
from comparison.setup import Setup
from comparison.steering import Steering

# 6 x 4 m, with a pillar from (2.5, 1.5) to (3.5, 2.5).
WORLD = {"width": 120, "height": 80, "resolution": 0.05, "origin": [0, 0], "boxes": []}
WORLD["occupied"] = [[row, 50, 20] for row in range(30, 50)]
# With a wall along y = 0, which makes a passage below the pillar.
WALLED_WORLD = WORLD | {"boxes": [[0, 0, 120], [1, 0, 120]]}
PARAMS = Path(__file__).parents[1] / "params"


def measure_pillar_distance(x: float, y: float) -> float:
    return math.hypot(max(abs(x - 3) - 0.5, 0), max(abs(y - 2) - 0.5, 0))


def interpolate_position(
    rows: list[tuple[float, float, float]], time: float
) -> tuple[float, float]:
    (t0, x0, y0), (t1, x1, y1) = next(
        pair for pair in itertools.pairwise(rows) if time <= pair[1][0]
    )
    fraction = (time - t0) / (t1 - t0)
    return x0 + fraction * (x1 - x0), y0 + fraction * (y1 - y0)


def drive(
    setup: Setup,
    planner: Planner,
    ends: str,
    lidar: bool = False,
    *,
    person: list[tuple[float, float, float]] | None = None,
    detections: bool = False,
    real_tree: bool = False,
) -> Record:
    """`ends` is the start's and the goal's x,y,yaw. `person` has rows of t, x and y."""
    with tempfile.TemporaryDirectory() as temporary_directory:
        directory = Path(temporary_directory)
        goals = directory / "goals.csv"
        goals.write_text(f"start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw\n{ends}\n")
        world = WALLED_WORLD if person else WORLD
        options = make_parser().parse_args([str(write_map(world, directory)), f"--goals={goals}"])
        options.lidar, options.real_tree, options.sensing_range = lidar, real_tree, 3.5
        driving = Driving(options, setup, Path(os.environ["DRIVE_ROBOT"]).parent, directory)
        if person:
            # Written here, so that this test needs no clearway command to read a table.
            options.moving, options.detections = [driving.people], detections
            rows = " ".join(str(value) for row in person for value in row)
            driving.people.write_text(f"0.25 0 {len(person)} {rows}")
        (run,) = driving.drive(planner)
    return run


def read_setup(name: str, controller: str) -> Setup:
    """Reads one of the manual's parameter files."""
    setup = Setup.read(PARAMS / name)
    setup.controller["controller_plugins"] = [controller]
    return setup


def make_zone(name: str, kind: str, box: tuple[float, ...], **parameters: object) -> Record:
    left, bottom, right, top = box
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    vertices = [{"x": x, "y": y} for x, y in corners]
    return {"zoneId": name, "zoneType": kind, "vertices": vertices, **parameters}


def drive_with_zones(zones: list[Record], controller: str, ends: str) -> Record:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump({"zones": zones}, file)
        file.flush()
        planner = make_planner("clearway", {})
        planner.settings["zones_file"] = file.name
        planner.settings["max_speed"] = "0.5"
        return drive(Setup.stock(controller), planner, ends)


class Drive(unittest.TestCase):
    def check_arrives(
        self, setup: Setup, lidar: bool = False, is_mppi: bool = False, planner: str = "clearway"
    ) -> None:
        run = drive(setup, make_planner(planner, {}), "1,2,0,5,2,1.5", lidar)
        self.assertTrue(run["arrived"])
        self.assertEqual(run["aborts"], [])
        x, y, yaw = run["track"][-1]
        self.assertLess(math.hypot(x - 5, y - 2), 0.3)
        self.assertLess(abs(yaw - 1.5), 0.3)
        min_gap, max_seconds = (0.4, 20) if is_mppi else (0.45, 16)
        gap = min(measure_pillar_distance(x, y) for x, y, _ in run["track"])
        self.assertGreater(gap, min_gap)
        # At 0.5 m/s, in simulated time.
        self.assertTrue(8 < run["time_s"] < max_seconds, run["time_s"])

    def test_arrives_by_the_map(self) -> None:
        self.check_arrives(Setup.stock("rpp"))

    def test_arrives_with_a_lidar(self) -> None:
        self.check_arrives(Setup.stock("rpp"), lidar=True)

    def test_arrives_with_mppi(self) -> None:
        self.check_arrives(Setup.stock("mppi"), is_mppi=True)

    def test_clearway_controller_follows_any_planner(self) -> None:
        for planner in ("clearway", "navfn"):
            with self.subTest(planner):
                self.check_arrives(Setup.stock("clearway"), lidar=True, planner=planner)

    def check_waits_for_a_crossing_person(self, real_tree: bool) -> None:
        # The passage below the pillar is 1.4 m wide. A pedestrian enters it and stays for 15 s.
        person = [(-2.0, 3.0, -1.25), (2.0, 3.0, 0.75), (17.0, 3.0, 0.75), (19.0, 5.0, 2.5)]
        setup = Setup.stock("clearway")
        setup.use_body(0.3, [])
        # Hides the pedestrian from the planner, which would otherwise pass above the pillar.
        setup.global_costmap["obstacle_layer.scan.marking"] = False
        run = drive(
            setup,
            make_planner("clearway", {}),
            "0.7,0.75,0,5.4,0.75,0",
            lidar=True,
            person=person,
            detections=True,
            real_tree=real_tree,
        )
        self.assertTrue(run["arrived"])
        self.assertEqual(run["aborts"], [])
        times = [step / 20 for step in range(len(run["track"]))]
        for time, (x, y, _) in zip(times, run["track"], strict=True):
            if time < person[-1][0]:
                self.assertGreater(
                    math.dist((x, y), interpolate_position(person, time)), 0.55, time
                )
            if time < 17:
                self.assertLess(x, 3, "it waits on its side of the person")
        self.assertLess(run["time_s"], 30, "it needed no recovery")

    def test_waits_for_a_crossing_person(self) -> None:
        self.check_waits_for_a_crossing_person(real_tree=False)

    def test_waits_for_a_crossing_person_under_the_real_tree(self) -> None:
        self.check_waits_for_a_crossing_person(real_tree=True)

    def test_planner_ignores_pedestrian_with_clearway_controller(self) -> None:
        # A pedestrian walks ahead through the passage below the pillar, at the robot's speed.
        person = [(-2.0, 0.9, 0.75), (10.0, 6.9, 0.75)]

        def measure_max_y(detections: bool, **settings: str) -> float:
            setup = Setup.stock("clearway")
            setup.use_body(0.3, [])
            if detections:
                setup.controller["FollowPath.scan_topics"] = [""]
            planner = make_planner("clearway", settings)
            ends = "0.4,0.75,0,5.4,0.75,0"
            run = drive(setup, planner, ends, lidar=True, person=person, detections=detections)
            self.assertTrue(run["arrived"])
            return float(max(y for _, y, _ in run["track"]))

        self.assertLessEqual(measure_max_y(detections=True), 1.3)
        # The route above the pillar has y > 2.8. A track of legs has a less certain velocity, so
        # the controller may sidestep on the lower route.
        self.assertLess(measure_max_y(detections=False), 2)
        self.assertGreater(measure_max_y(detections=False, controller="other"), 2.8)

    def test_the_round_robots_file_drives_with_every_controller(self) -> None:
        for controller in ("FollowPath", "PurePursuit", "Clearway"):
            with self.subTest(controller):
                setup = read_setup("round_robot.yaml", controller)
                self.check_arrives(setup, lidar=True, is_mppi=controller == "FollowPath")

    def test_car_parameters_reverse_with_every_controller(self) -> None:
        for controller in ("FollowPath", "PurePursuit", "Clearway"):
            with self.subTest(controller):
                setup = read_setup("reversing_car.yaml", controller)
                setup.steering = Steering(0.8, reverse=True)
                run = drive(
                    setup, setup.get_configured_planners()[0], "5,2.8,1.57,4.7,1.2,1.2", lidar=True
                )
                self.assertTrue(run["arrived"])
                steps = list(itertools.pairwise(run["track"]))
                forward_steps = [
                    (b[0] - a[0]) * math.cos(a[2]) + (b[1] - a[1]) * math.sin(a[2])
                    for a, b in steps
                ]
                self.assertLess(sum(step for step in forward_steps if step < 0), -0.5)
                for a, b in steps:
                    turn = abs(math.remainder(b[2] - a[2], math.tau))
                    self.assertLessEqual(0.8 * turn, math.dist(a[:2], b[:2]) + 1e-6)

    def test_follows_direction_of_one_way_ring(self) -> None:
        sides = [(0, 0, 3.5, 1.5), (3.5, 0, 6, 2.5), (2.5, 2.5, 6, 4), (0, 1.5, 2.5, 4)]
        ring = [
            make_zone(
                f"side {i}", "DIRECTED", box, direction=i * math.pi / 2, limitation="RESTRICTED"
            )
            for i, box in enumerate(sides)
        ]
        for controller in ("rpp", "mppi"):
            with self.subTest(controller):
                # The goal lies 2 m behind the start, and the robot faces it.
                run = drive_with_zones(ring, controller, "3.4,0.75,3.14,1.4,0.75,0")
                self.assertTrue(run["arrived"])
                self.assertEqual(run["aborts"], [])
                bearings = [math.atan2(y - 2, x - 3) for x, y, _ in run["track"]]
                turns = [math.remainder(b - a, math.tau) for a, b in itertools.pairwise(bearings)]
                self.assertGreater(sum(turns), 1.5 * math.pi)
                self.assertGreater(sum(turn for turn in turns if turn < 0), -0.15)

    def test_a_stock_controller_slows_in_a_speed_zone(self) -> None:
        slow = [make_zone("slow", "SPEED_LIMIT", (2.5, 0, 3.5, 4), maximumSpeed=0.2)]
        for controller in ("rpp", "mppi"):
            with self.subTest(controller):
                run = drive_with_zones(slow, controller, "0.7,0.75,0,5.4,0.75,0")
                self.assertTrue(run["arrived"])
                period = run["time_s"] / len(run["track"])
                steps = itertools.pairwise(run["track"])
                speeds = [(a[0], math.dist(a[:2], b[:2]) / period) for a, b in steps]
                self.assertLess(max(speed for x, speed in speeds if 2.3 < x < 3.7), 0.21)
                self.assertGreater(max(speed for x, speed in speeds if x > 3.7), 0.3)

    def test_a_blocked_goal_gets_the_trees_recoveries(self) -> None:
        run = drive(Setup.stock("rpp"), make_planner("clearway", {}), "1,2,0,3,2,0")
        self.assertFalse(run["arrived"])
        self.assertEqual(run["failed_plans"], 14, "2 attempts, repeated after each of 6 recoveries")


if __name__ == "__main__":
    unittest.main()
