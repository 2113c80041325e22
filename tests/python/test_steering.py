"""Footprints, headings and steering in Python."""

import math
import pickle

import numpy as np
import pytest
from command import OFFICE, ROBOTS

import clearway

pytestmark = pytest.mark.filterwarnings("error::clearway.PathWarning")
YARD = np.zeros((70, 40))
YARD[:, :15] = 1
YARD[36:44, 1:15] = 0
CAR = {"resolution": 0.1, "footprint": (1, 0.5), "turning_radius": 0.8, "reverse": True}
START, DOCK = (1, 2.8, 0), (4, 0.8, math.pi / 2)


def test_a_heading_is_a_third_number_or_a_name():
    yard = clearway.Map(YARD, **CAR)
    docked = clearway.plan(yard, START, DOCK)
    assert (docked.planner, docked.cusps, docked.drivable) == ("pilot", 1, True)
    named = clearway.plan(yard, START[:2], DOCK[:2], start_yaw=0, goal_yaw=math.pi / 2)
    many = clearway.plan_many(yard, [(START, DOCK), (START, (6, 2.8, math.nan))], threads=2)
    assert np.array_equal(named.poses, docked.poses)
    assert np.array_equal(many[0].poses, docked.poses)
    assert many[1].length == pytest.approx(5)
    assert clearway.plan(YARD, (10, 28), (60, 28), goal_yaw=1).poses[-1, 2] == 1
    with pytest.raises(clearway.Error, match="not both"):
        clearway.plan(yard, START, DOCK, start_yaw=1)


@pytest.mark.parametrize(
    "footprint",
    ["1x0.5", [1, 0.5], np.array([[0.5, 0.25], [0.5, -0.25], [-0.5, -0.25], [-0.5, 0.25]])],
)
def test_every_form_of_a_footprint(footprint):
    rules = clearway.Map(YARD, resolution=0.1, footprint=footprint).info["rules"]
    assert (rules["robot_radius"], rules["border"]) == (0.25, "auto")
    assert np.abs(rules["footprint"]).tolist() == [[0.5, 0.25]] * 4


@pytest.mark.parametrize(
    "footprint", [3, [1, 2, 3], [[0, 0], [1, math.nan], [1, 1]], [[0], [1, 2]]]
)
def test_a_bad_footprint_is_an_error(footprint):
    with pytest.raises(clearway.Error, match="footprint"):
        clearway.Map(YARD, footprint=footprint)


def test_a_robot_survives_pickles_updates_and_new_rules():
    office = clearway.load_map(OFFICE, robot=ROBOTS / "tugger.yaml", turning_radius=0.7)
    rules = office.info["rules"]
    assert (rules["turning_radius"], rules["reverse"], rules["robot_radius"]) == (0.7, True, 0.3)
    assert pickle.loads(pickle.dumps(office)).info == office.info
    assert office.updated([(200, 150)]).info["rules"] == rules
    assert office.with_rules(unknown="free").info["rules"] == rules | {"unknown": "free"}
    assert office.with_rules(robot_radius=0.2).info["rules"]["footprint"] is None
    sliding = office.with_rules(holonomic=True)
    assert sliding.info["rules"] == rules | {"holonomic": True, "turning_radius": 0}
    assert sliding.with_rules(turning_radius=0.7).info["rules"] == rules
    assert "footprint" not in office.with_rules(robot=ROBOTS / "round.yaml").info["rules"]


def test_poses_are_scored_in_every_form():
    yard = clearway.Map(YARD, **CAR)
    poses = clearway.plan(yard, START, DOCK).poses
    np.savetxt("poses.csv", poses, delimiter=",", header="x,y,yaw,direction", comments="")
    assert clearway.load_path("poses.csv", headings=True) == pytest.approx(poses[:, :3])
    for scored in (
        clearway.score(yard, poses),
        clearway.score(yard, poses[:, :3]),
        clearway.score(yard, poses[:, :2], yaws=poses[:, 2]),
        clearway.score(yard, poses[:, :2]),
        clearway.score(yard, "poses.csv"),
    ):
        assert (scored.drivable, scored.cusps) == (True, 1)
    with pytest.warns(clearway.PathWarning, match="pass reverse=True"):
        assert not clearway.score(yard, poses, reverse=False).drivable
    with pytest.raises(clearway.Error, match="one finite heading for each"):
        clearway.score(yard, poses[:, :2], yaws=[0, 1])


@pytest.mark.parametrize("gap", [0.0002, 0.0009])
def test_holonomic_disc_may_end_within_a_millimetre_of_wall(gap):
    grid = np.zeros((240, 160), bool)
    grid[100:120, :80] = True
    grid_map = clearway.Map(grid, resolution=0.05, robot_radius=0.25, holonomic=True)
    position = (6.25 + gap, 2)
    for result in (
        clearway.plan(grid_map, (1, 2), position),
        clearway.plan(grid_map, (1, 2), (10, 2), via=[position]),
    ):
        assert result, result.message
        assert 0 <= result.body_clearance <= gap + 1e-9


def test_a_plot_shows_the_body():
    yard = clearway.Map(YARD, **CAR)
    axes = clearway.plot(yard, clearway.plan(yard, START, DOCK))
    assert len(axes.patches) > 8
    axes.figure.clear()


def test_a_bench_gives_functions_the_headings():
    def custom(grid_map, start, goal):
        return clearway.plan(grid_map, start, goal)

    def straight(_grid_map, start, goal):
        return [start, goal]

    queries = [(START, DOCK), (START, (5, 2.2, 0))]
    report = clearway.bench(
        {"yard": YARD}, "out", planners=["pilot", custom, straight], queries=queries, **CAR
    )
    assert {summary["planner"]: summary["found"] for summary in report.summaries} == {
        "pilot": 2,
        "custom": 2,
        "straight": 0,
    }
