"""Plans that start very near a moving obstacle, and predictions, checked by dense samples."""

import numpy as np
import pytest
import shapely
from command import CASES, run_json, write
from floors import ROBOTS, make_body, make_floor
from traffic_oracle import Body, measure_min_gap, to_traffic_table

import clearway

CORRIDOR = [(0, 0, 12, 1.05), (0, 1.95, 12, 4)]
TOLERANCE = 0.001


def get_gaps(result, person, times):
    """Negative for an overlap."""
    robot = make_body(result)
    shapes, centres = robot.shapes(times), person.shapes(times)
    if not robot.footprint:
        return shapely.distance(shapes, centres) - robot.radius - person.radius
    distances = shapely.distance(shapely.boundary(shapes), centres)
    return np.where(shapely.contains(shapes, centres), -distances, distances) - person.radius


def make_person(robot, start, gap, bearing, duration=20):
    """The robot faces along x, and `bearing` is a multiple of 90 degrees."""
    half_size = (0.35, 0.22) if "footprint" in ROBOTS[robot] else (0.25, 0.25)
    position = start + (np.add(half_size, gap + 0.25)) * (np.cos(bearing), np.sin(bearing))
    return Body([(0, *position), (duration, *position)])


def test_the_case_waits_for_the_person_ahead_of_the_bumper():
    case = CASES / "drives-through-person"
    robot = ["--footprint=0.6x0.5", "--max-speed=1", "--max-acceleration=1", "--max-turn-rate=1.5"]
    endpoints = ["--moving", case / "people.csv", "--start=1,0.6", "--goal=7,0.6"]
    rows = np.array(run_json("plan", case / "map.yaml", *robot, *endpoints)["trajectory"])
    assert rows[rows[:, 0] <= 60, 1].max() <= 1 + TOLERANCE
    assert rows[-1, 0] < 70


@pytest.mark.filterwarnings("ignore:.*starts too near:clearway.PathWarning")
@pytest.mark.parametrize("robot", ["round", "agile", "box", "holonomic", "car", "reversing car"])
@pytest.mark.parametrize("gap", [-0.05, pytest.param(0.0005, marks=pytest.mark.slow), 0.15])
@pytest.mark.parametrize("is_corridor", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_small_start_gap_never_shrinks(robot, gap, is_corridor):
    grid_map = make_floor(*(CORRIDOR if is_corridor else []), robot=robot, size=(12, 4))
    for bearing in [0, np.pi] if is_corridor else [0, np.pi / 2, np.pi]:
        person = make_person(robot, (4, 1.5), gap, bearing)
        result = clearway.plan(
            grid_map, (4, 1.5, 0), (9, 1.5), moving=to_traffic_table([person]), references=False
        )
        assert result, result.message
        gaps = get_gaps(result, person, np.arange(0, min(result.duration, 20), 0.02))
        assert gaps[0] == pytest.approx(gap)
        assert gaps.min() >= (gap - TOLERANCE if gap < 0 else max(gap - TOLERANCE, 0))
        # A robot that can bypass the person does not wait for them.
        can_retreat = robot not in ("box", "car") and not is_corridor
        if bearing == np.pi or (can_retreat and bearing == 0):
            assert result.duration < 18


@pytest.mark.filterwarnings("ignore:.*starts too near:clearway.PathWarning")
@pytest.mark.parametrize("robot", ["box", "holonomic", "reversing car"])
def test_an_overlap_at_any_bearing_only_gets_shallower(robot):
    grid_map = make_floor(robot=robot)
    for bearing in np.arange(8) * np.pi / 4 + 0.3:
        position = (4 + 0.45 * np.cos(bearing), 4 + 0.45 * np.sin(bearing))
        person = Body([(0, *position), (15, *position)])
        options = {"moving": to_traffic_table([person]), "references": False}
        result = clearway.plan(grid_map, (4, 4, 0), (8, 4), **options)
        assert result, result.message
        depths = np.maximum(-get_gaps(result, person, np.arange(0, 15, 0.02)), 0)
        assert np.all(depths <= np.minimum.accumulate(depths) + TOLERANCE)


def test_robot_trapped_by_person_fails():
    standing = {"time": [0], "id": ["p"], "x": [4.7], "y": [1.5], "vx": [0], "vy": [0]}
    grid_map = make_floor(*CORRIDOR, robot="box", size=(12, 4))
    result = clearway.plan(grid_map, (4, 1.5, 0), (9, 1.5), moving=standing)
    assert result.status == "gave_up"
    assert "obstacle 'p'" in result.message


@pytest.mark.parametrize("robot", ["round", "box", "reversing car"])
def test_a_fleet_that_is_parked_closely_leaves_without_contact(robot):
    length = 0.5 if robot == "round" else 0.7
    starts = [(2 + i * (length + 0.05), 4, 0) for i in range(3)]
    goals = [(9, 2, 0), (9, 4, 0), (9, 6, 0)]
    results = clearway.plan_many(
        make_floor(robot=robot), list(zip(starts, goals, strict=True)), fleet=True
    )
    assert all(results)
    bodies = [make_body(result) for result in results]
    for i, body in enumerate(bodies):
        assert measure_min_gap(body, bodies[:i]) >= 0.05 - TOLERANCE


def test_the_depth_of_two_aligned_boxes_is_their_penetration():
    grid_map = make_floor(robot="box")
    parked = clearway.plan(grid_map, (4.5, 4, 0), (4.5, 4, 0))
    rows = [(0, 3, 4, 0, 1), (1, 4, 4, 0, 0)]
    with pytest.warns(clearway.PathWarning):
        score = clearway.score(grid_map, np.array(rows, float), moving=parked)
    assert score.moving_clearance == pytest.approx(-0.2, abs=TOLERANCE)


@pytest.mark.parametrize("velocity", [0, -0.05, 0.05])
def test_a_prediction_does_not_expire(velocity):
    file = write("pred.csv", f"time,id,x,y,vx,vy\n0,stander,8,2,{velocity},0\n")
    result = clearway.plan(make_floor(), (1, 2), (11.3, 2), max_speed=0.3, moving=file)
    gap = measure_min_gap(make_body(result), [Body([(0, 8, 2), (100, 8 + 100 * velocity, 2)])])
    assert gap >= 0
    assert result.moving_clearance == pytest.approx(gap, abs=0.005)
