"""Planning among moving obstacles, checked by dense samples."""

import pickle

import numpy as np
import pytest
from command import HANGAR, SHARED
from floors import AISLE, DOORS, ROBOTS, make_body, make_floor
from matplotlib.figure import Figure
from rows import make_obstacle_squares, measure_gaps, measure_peaks
from shared_maps import get_reference_options
from traffic_oracle import (
    Body,
    load_bodies,
    make_random_pedestrians,
    measure_min_gap,
    sample_endpoints,
    to_traffic_table,
)
from zone_oracle import make_lane, make_zone, wrong_way_length

import clearway


def assert_is_drivable(grid_map, result):
    rows = result.trajectory
    peaks = measure_peaks(rows, faces_along=rows.shape[1] == 5 and not result.robot["holonomic"])
    for name, limit in result.limits.items():
        assert peaks[name] <= 1.01 * limit, name
    assert rows[-1, -1] == 0
    assert np.array_equal(rows[[0, -1], 1:-2], result.path[[0, -1]])
    assert result.drivable is not False
    if rows.shape[1] == 5:
        assert (
            measure_gaps(grid_map, make_obstacle_squares(grid_map), rows[:, 1:3], rows[:, 3]).min()
            > -1e-6
        )


def plan(grid_map, start, goal, others, **options):
    """Plans a query that must succeed without a collision."""
    result = clearway.plan(
        grid_map, start, goal, moving=to_traffic_table(others), references=False, **options
    )
    assert result, result.message
    gap = measure_min_gap(make_body(result), others)
    assert gap >= 0
    assert result.moving_clearance == pytest.approx(gap, abs=0.005)
    assert_is_drivable(grid_map, result)
    return result


def make_cart_in_door(seconds):
    return [Body([(0, 6, 2), (seconds, 6, 2), (seconds + 1, 7, 2), (seconds + 2, 7, 0.5)], 0.3)]


@pytest.mark.parametrize("robot", ROBOTS)
def test_robot_waits_aside_for_cart_that_clears_door(robot):
    grid_map = make_floor(*DOORS, robot=robot, size=(12, 12))
    result = plan(grid_map, (2, 2), (10, 2), make_cart_in_door(7))
    assert result.path[:, 1].max() < 4
    assert result.duration < 15
    assert make_body(result).at(7.0)[0] < 5.3


@pytest.mark.parametrize("robot", ROBOTS)
def test_robot_detours_around_cart_that_stays_for_a_minute(robot):
    grid_map = make_floor(*DOORS, robot=robot, size=(12, 12))
    result = plan(grid_map, (2, 2), (10, 2), make_cart_in_door(60))
    assert result.path[:, 1].max() > 10.5
    assert result.duration < 30
    assert result.trajectory[5:-5, -1].min() > 0 or result.robot["holonomic"]
    assert result.wait_time < 0.5


def test_robot_waits_for_minutes_without_alternative_route():
    grid_map = make_floor(*DOORS[:2], size=(12, 8))
    result = plan(grid_map, (2, 2), (10, 2), make_cart_in_door(300))
    assert 300 < result.duration < 308
    assert result.wait_time > 280
    assert result.cost > result.length + result.wait_time - 1e-6


@pytest.mark.parametrize("robot", ["round", "agile", "box", "holonomic"])
def test_robot_retreats_into_bay_for_oncoming_pedestrian(robot):
    pedestrian = [Body([(0, 11.5, 1.5), (13.75, 0.5, 1.5)])]
    result = plan(make_floor(*AISLE, robot=robot, size=(12, 4)), (4.5, 1.5), (11, 1.5), pedestrian)
    x, y = make_body(result).at(8.5 / 0.8)
    assert 2.5 < x < 3.5
    assert y > 2
    assert result.moving_clearance > 0.1
    assert result.duration < 24


def test_a_reversing_car_backs_into_a_bay():
    # The bay is long enough for a car to park along the aisle.
    walls = [(0, 0, 12, 1.05), (0, 1.95, 1.5, 4), (4, 1.95, 12, 4), (1.5, 3, 4, 4)]
    pedestrian = [Body([(0, 11.5, 1.5), (22, 0.5, 1.5)])]
    grid_map = make_floor(*walls, robot="reversing car", size=(12, 4))
    result = plan(grid_map, (5, 1.5, 0), (11, 1.5, 0), pedestrian)
    # The car clears the aisle first, and then waits.
    assert result.trajectory[3, -1] < 0
    assert result.trajectory[:, 2].max() > 2
    assert result.min_turning_radius > 0.59
    assert result.duration < 32


@pytest.mark.parametrize("lead", [-0.1, 0, 0.1])
def test_robot_passes_behind_crossing_pedestrian(lead):
    crossing = 5.5 + lead
    pedestrian = [Body([(crossing - 3.5, 6, 0.5), (crossing + 3.5, 6, 7.5)])]
    result = plan(make_floor(), (1, 4), (11, 4), pedestrian)
    time, _, y = result.trajectory[np.argmax(result.trajectory[:, 1] >= 6), :3]
    assert pedestrian[0].at(time)[1] > y
    assert result.duration < 12.5
    assert result.moving_clearance > 0.25


@pytest.mark.parametrize("robot", ROBOTS)
def test_robot_overtakes_slow_cart(robot):
    cart = [Body([(0, 3, 4), (40, 11, 4)], 0.4)]
    result = plan(make_floor(robot=robot), (1, 4), (11.5, 4), cart)
    assert result.duration < 14
    assert result.wait_time < 0.1


def test_robot_follows_where_it_cannot_overtake():
    cart = [Body([(0, 5.5, 1.5), (15, 11.5, 1.5)])]
    result = plan(make_floor(*AISLE, size=(12, 4)), (4.2, 1.5), (10, 1.5), cart)
    assert 12 < result.duration < 15.5


def test_a_car_among_carts_ends_at_its_heading():
    carts = [
        Body([(0, 4, 1.5), (10, 4, 7.5)], 0.4),
        Body([(0, 11, 4), (20, 1, 4.2)], 0.4),
        Body([(0, 8.5, 7.5), (16, 8.5, 0.5)], 0.4),
    ]
    result = plan(make_floor(robot="car"), (1, 4, 0), (11, 4, 0), carts)
    assert result.min_turning_radius > 0.59
    assert result.trajectory[[0, -1], 3] == pytest.approx(0, abs=1e-6)
    assert result.duration < 16


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.slow
def test_random_crowds(robot):
    rng = np.random.default_rng(1)
    grid_map = make_floor((3, 2, 4, 3), (7, 4.5, 8.5, 6), (5.5, 0, 6, 1.5), robot=robot)
    for weight in [8, 0] * 4:
        start, goal = (1, rng.uniform(1, 7)), (11, rng.uniform(1, 7))
        pedestrians = make_random_pedestrians(rng, (12, 8), 10, start)
        result = plan(grid_map, start, goal, pedestrians, settings={"exposure_weight": weight})
        assert result.duration < (40 if robot == "gentle car" else 25)


def test_a_sphere_in_3d():
    grid_map = clearway.load_map(HANGAR, robot_radius=0.2, max_speed=1, max_acceleration=1)
    ends = grid_map.to_world(np.argwhere(grid_map.clearance > 0.8)[[0, -1]])
    static_result = clearway.plan(grid_map, *ends, references=False)
    head_on = Body(
        np.column_stack([static_result.trajectory[:, 0], static_result.trajectory[::-1, 1:4]])[:-25]
    )
    assert measure_min_gap(make_body(static_result), [head_on]) < 0
    assert plan(grid_map, *ends, [head_on]).duration < 1.3 * static_result.duration


def test_via_points_lanes_and_speed_zones_still_hold():
    zones = [
        make_lane("east", (3, 3, 9, 5), 0),
        make_zone("slow", "SPEED_LIMIT", (7, 0, 9, 8), maximumSpeed=0.4),
    ]
    grid_map = make_floor(zones=zones)
    rng = np.random.default_rng(2)
    for _ in range(5):
        result = plan(
            grid_map,
            (1, 4),
            (11, 4),
            make_random_pedestrians(rng, (12, 8), 8, (1, 4)),
            via=[(6, 6)],
        )
        assert np.linalg.norm(result.poses[:, :2] - (6, 6), axis=1).min() < 1e-6
        assert wrong_way_length(result.trajectory[:, 1:3], zones) == 0
        assert clearway.score(grid_map, result.trajectory, references=False).keeps_limits


def test_a_moving_start_and_a_unix_time():
    now = 1.8e9
    pedestrian = [Body([(now, 4, 1), (now + 6, 4, 7)])]
    result = plan(make_floor(), (1, 4, 0), (11, 4), pedestrian, start_time=now, start_speed=0.8)
    assert list(result.trajectory[0, [0, -1]]) == [now, 0.8]


def test_distant_traffic_leaves_static_plan_unchanged():
    grid_map = make_floor((5, 3, 6, 5))
    result = plan(grid_map, (1, 4), (11, 4), [Body([(0, 11, 4), (3, 11, 0.5), (13, 1, 0.5)])])
    static_result = clearway.plan(grid_map, (1, 4), (11, 4))
    assert np.array_equal(result.trajectory, static_result.trajectory)
    assert result.planned_cost == static_result.planned_cost


def make_prediction(x, y, vx, vy):
    return {"time": [0], "id": ["p"], "x": [x], "y": [y], "vx": [vx], "vy": [vy]}


def test_a_predictions_margin_grows_and_then_fades():
    def measure_gap_at(seconds):
        moving = make_prediction(1 + 2 * seconds, 4, -1, 0)
        options = {"moving": moving, "settings": {"exposure_weight": 0}}
        result = clearway.plan(make_floor(robot="agile", size=(20, 8)), (1, 4), (19, 4), **options)
        return measure_min_gap(
            make_body(result), [Body([(0, 1 + 2 * seconds, 4), (20, 2 * seconds - 19, 4)])]
        )

    assert 0.18 < measure_gap_at(1.2) < 0.35
    assert 0.45 < measure_gap_at(3) < 0.6
    assert 0 < measure_gap_at(7) < 0.2


def test_robot_waits_in_bay_for_distant_prediction():
    grid_map = make_floor(*AISLE, size=(12, 4))
    # The predicted obstacle would meet the robot after 10 s, far beyond the bay.
    result = clearway.plan(
        grid_map, (0.6, 1.5), (11.3, 1.5), moving=make_prediction(14.5, 1.5, -0.4, 0)
    )
    assert measure_min_gap(make_body(result), [Body([(0, 14.5, 1.5), (100, -25.5, 1.5)])]) >= 0
    assert result.duration < 45


@pytest.mark.parametrize("robot", ["round", "agile", "box"])
@pytest.mark.parametrize("weight", [0, 8])
def test_robot_moves_away_from_pedestrian_at_start(robot, weight):
    person = Body([(0, 2.35, 4.05), (60, 2.35, 4.05)])
    options = {"moving": to_traffic_table([person]), "settings": {"exposure_weight": weight}}
    with pytest.warns(clearway.PathWarning, match="starts too near obstacle"):
        result = clearway.plan(make_floor(robot=robot), (2, 4), (10, 4), **options)
    distances = np.linalg.norm(result.trajectory[:, 1:3] - (2.35, 4.05), axis=1)
    assert distances.min() > distances[0] - 0.02
    assert distances[result.trajectory[:, 0] > 3].min() > 0.47


def test_failure_names_blocking_obstacle_position_and_time():
    moving = {"time": [0, 11], "id": ["cart 7"] * 2, "x": [11.5, 0.5], "y": [1.5, 1.5]}
    grid_map = make_floor((0, 0, 12, 1.05), (0, 1.95, 12, 4), size=(12, 4))
    result = clearway.plan(grid_map, (2, 1.5), (11, 1.5), moving=moving)
    assert result.status == "gave_up"
    assert "obstacle 'cart 7' at 6.5,1.5 at time 5" in result.message
    assert (result.moving_clearance, len(result.trajectory)) == (None, 0)


@pytest.mark.parametrize("robot", ["round", "box", "car"])
def test_a_plan_is_a_moving_obstacle_for_the_next_robot(robot):
    grid_map = make_floor(robot=robot)
    first = clearway.plan(grid_map, (1, 4), (11, 4), start_time=2)
    for start, goal in [((10, 4), (2, 4)), ((6, 5), (7, 4)), ((1, 1.5), (1, 7))]:
        second = clearway.plan(grid_map, start, goal, moving=first)
        assert measure_min_gap(make_body(second), [make_body(first)]) > 0
        assert_is_drivable(grid_map, second)
    taken = clearway.plan(grid_map, (6, 6), (11, 4.1, 0), moving=first)
    assert taken.status == "no_path"
    assert "the goal is taken by robot '0' at 11,4" in taken.message


def assert_fleet_is_clear(results):
    bodies = [make_body(result) for result in results if result]
    for i, body in enumerate(bodies):
        assert measure_min_gap(body, bodies[:i]) >= 0


@pytest.mark.parametrize("robot", ["round", "agile", "box", "car"])
def test_fleet_swaps_positions_across_circle(robot):
    angles = np.arange(6) * np.pi / 3
    spokes = 3 * np.column_stack([np.cos(angles), np.sin(angles)])
    middle = np.array([6, 4])
    grid_map = make_floor(robot=robot)
    results = clearway.plan_many(grid_map, middle + spokes, middle - spokes, fleet=True)
    assert all(results)
    assert_fleet_is_clear(results)
    for result in results:
        assert_is_drivable(grid_map, result)
        assert 0 <= result.moving_clearance < 3


def test_fleet_reorders_when_robot_is_trapped():
    # The first robot's goal closes the aisle that the second must pass.
    queries = [((3, 2.5), (5, 1.5)), ((11, 1.5), (1, 1.5))]
    results = clearway.plan_many(make_floor(*AISLE, size=(12, 4)), queries, fleet=True)
    assert all(results)
    assert_fleet_is_clear(results)


def test_fleet_reports_incompleteness_and_avoids_stationary_robot():
    grid_map = make_floor((0, 0, 8, 1.05), (0, 1.95, 8, 4), size=(12, 4))
    queries = [((1, 1.5), (2, 1.5)), ((3, 1.5), (0.5, 1.5)), ((9, 1), (11, 3)), ((10, 2), (99, 1))]
    results = clearway.plan_many(grid_map, queries, fleet=True, start_times=[0, 1, 2, 0])
    assert sorted(result.status for result in results[:2]) == ["found", "gave_up"]
    assert "not complete" in results[0].message + results[1].message
    assert results[3].status == "goal_outside"
    assert results[2].trajectory[0, 0] == 2
    assert measure_min_gap(make_body(results[2]), [Body([(0, 10, 2)], is_robot=True)]) > 0


def test_rows_tables_files_and_lists_give_the_same_plan(tmp_path):
    grid_map, rows = make_floor(), [(2, 7, 6, 0.5), (9, 7, 6, 7.5)]
    (tmp_path / "t.csv").write_text("time,id,x,y\n2,7,6,0.5\n9,7,6,7.5\n")
    table = dict(zip(["t", "Track ID", "x", "y"], np.transpose(rows), strict=True))
    sources = [rows, np.array(rows), table, "t.csv", [table], clearway.Traffic(grid_map, rows)]
    plans = [clearway.plan(grid_map, (1, 4), (11, 4), moving=source) for source in sources]
    assert all(np.array_equal(result.trajectory, plans[0].trajectory) for result in plans)
    static_result = clearway.plan(grid_map, (1, 4), (11, 4))
    with pytest.warns(clearway.PathWarning, match="overlaps obstacle '7'"):
        scored = clearway.score(grid_map, static_result.trajectory, moving=rows, moving_radius=0.4)
    assert scored.moving_clearance == pytest.approx(-0.65, abs=0.01)
    assert scored.exposure > 1
    with pytest.raises(
        clearway.Error, match="path has no times, but a check against moving obstacles"
    ):
        clearway.score(grid_map, static_result.path, moving=rows)
    with pytest.raises(clearway.Error, match="takes no moving obstacles"):
        clearway.plan(grid_map, (1, 4), (11, 4), "astar", moving=rows)
    with pytest.raises(clearway.Error, match="must be time, id, x, y"):
        clearway.Traffic(grid_map, [(1, 2, 3)])


def test_plot_draws_moving_obstacle_at_closest_approach():
    gone = Body([(100, 1, 1), (101, 2, 2)])
    grid_map = make_floor()
    result = plan(grid_map, (1, 4), (11, 4), [Body([(0, 6, 1), (20, 6, 1)], 0.5), gone])
    (body,) = clearway.plot(grid_map, result, ax=Figure().subplots()).patches
    assert np.linalg.norm(body.get_xy() - (6, 1), axis=1) == pytest.approx(0.5)


def test_traffic_survives_pickling():
    grid_map = make_floor(robot="box")
    robot = clearway.plan(grid_map, (10, 4), (2, 3))
    traffic = clearway.Traffic(grid_map, [robot, make_prediction(6, 7, 0, -0.5)])
    plans = [
        clearway.plan(grid_map, (1, 4), (11, 4), moving=moving)
        for moving in (traffic, pickle.loads(pickle.dumps(traffic)))
    ]
    assert np.array_equal(plans[0].trajectory, plans[1].trajectory)
    assert len(pickle.loads(pickle.dumps(clearway.Traffic(grid_map, [])))) == 0


needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="the shared data are absent")


@needs_shared
@pytest.mark.parametrize("crowd", ["thor1", "thor3", "zara02", "students03"])
@pytest.mark.parametrize("robot", ["agile", "round"])
@pytest.mark.filterwarnings("ignore::clearway.PathWarning")
@pytest.mark.slow
def test_recorded_crowds_against_the_earliest_arrival(crowd, robot):
    grid_map = clearway.load_map(SHARED / f"traffic/{crowd}.yaml", **ROBOTS[robot])
    file = SHARED / f"traffic/{crowd}.csv"
    queries = np.loadtxt(SHARED / f"expected/moving-{crowd}.csv", delimiter=",", skiprows=1)
    options = {"settings": {"exposure_weight": 0}} if robot == "agile" else {}
    results = clearway.plan_many(
        grid_map, queries[:, :2], queries[:, 2:4], moving=file, start_times=queries[:, 4], **options
    )
    assert all(results)
    people = load_bodies(file)
    assert min(measure_min_gap(make_body(result), people) for result in results) >= 0
    allowed = 1.02 if robot == "agile" else 1.5 if crowd == "students03" else 1.25
    assert (
        np.mean([np.ptp(result.trajectory[:, 0]) for result in results] / queries[:, 5]) < allowed
    )


@needs_shared
@pytest.mark.parametrize(("name", "count"), [("nav2/warehouse", 30), ("aws_hospital/hospital", 10)])
@pytest.mark.filterwarnings("ignore::clearway.PathWarning", "ignore::clearway.MapWarning")
@pytest.mark.slow
def test_fleets_on_real_maps(name, count):
    grid_map = clearway.load_map(
        SHARED / f"maps/ros/{name}.yaml", **ROBOTS["round"], **get_reference_options(name)
    )
    results = clearway.plan_many(
        grid_map, sample_endpoints(grid_map, np.random.default_rng(1), count), fleet=True
    )
    assert all(results)
    assert_fleet_is_clear(results)
