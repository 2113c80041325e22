import math
import pickle
import signal
import threading
import time

import numpy as np
import pytest
from command import HANGAR, WAREHOUSE, YAML, run_expecting_error, run_json, write_ros_map

import clearway

GRID = np.zeros((30, 50), np.uint8)
GRID[:22, 20:24] = 1
START, GOAL = (3, 2), (5, 45)


def test_positions_are_indices_in_the_arrays_order():
    result = clearway.plan(GRID, START, GOAL)
    assert result
    assert result.path.shape[1] == 2
    assert result.path[[0, -1]].tolist() == [list(START), list(GOAL)]
    assert result.path[:, 0].max() >= 22
    assert clearway.plan(GRID, (3, 21), GOAL).path.shape == (0, 2)
    volume = np.dstack([GRID] * 3)
    assert clearway.plan(volume, (*START, 0), (*GOAL, 2)).path[-1].tolist() == [*GOAL, 2]


@pytest.mark.parametrize(
    "grid",
    [
        *(GRID.astype(dtype) for dtype in ("?", "i1", ">i2", "u8", "f2", ">f4", "f8", "g")),
        np.asfortranarray(GRID),
        GRID[::-1, ::-1].copy()[::-1, ::-1],
        np.repeat(GRID, 3, axis=1)[:, ::3],
        GRID * -0.25,
        GRID.astype(int) * 256,
        np.where(GRID, np.nan, 0),
        np.ma.masked_array(GRID * 0, GRID),
        GRID.tolist(),
    ],
)
def test_any_dtype_and_layout(grid):
    assert np.array_equal(clearway.Map(grid).blocked, GRID)
    assert np.array_equal(
        clearway.plan(grid, START, GOAL).path, clearway.plan(GRID, START, GOAL).path
    )


def test_nan_is_unknown():
    grid = np.where(GRID, np.nan, 0)
    assert len(clearway.plan(grid, START, GOAL, "pareto", unknown="free").path) == 2


def test_values_selects_array_interpretation():
    message = np.where(GRID, 100, 0).astype(np.int8)
    message[0, 0] = -1
    with pytest.warns(clearway.MapWarning, match='values="occupancy"') as caught:
        clearway.plan(message, START, GOAL)
    assert caught[0].filename == __file__
    assert clearway.Map(message, values="occupancy").info["unknown"] == 1
    np.save("ones.npy", 1 - GRID)
    assert np.array_equal(clearway.load_map("ones.npy", values="one-free").blocked, GRID)
    assert np.array_equal(clearway.Map(GRID * 0.6 + 0.2, values=np.float32(0.5)).blocked, GRID)


def test_results_have_the_fields_of_the_json():
    result = clearway.plan(WAREHOUSE, (2, 2), (30, 14), clearance=0.6, robot_radius=0.2)
    flags = ["--start=2,2", "--goal=30,14", "--clearance=0.6", "--robot-radius=0.2"]
    expected = run_json("plan", WAREHOUSE, *flags)
    assert result.to_dict().keys() == expected.keys()
    for key in expected.keys() - {"plan_ms", "prepare_ms"}:
        assert np.array_equal(getattr(result, key), expected[key]), key
    assert clearway.score(WAREHOUSE, result.path, robot_radius=0.2).optisafe == result.optisafe


@pytest.mark.slow
def test_body_clearance_equals_shapelys():
    import shapely

    grid_map = clearway.load_map(WAREHOUSE, robot_radius=0.3)
    x, y = grid_map.to_world(np.argwhere(grid_map.blocked)).T
    cells = shapely.STRtree(shapely.box(x - 0.025, y - 0.025, x + 0.025, y + 0.025))
    queries = np.random.default_rng(1).uniform((1, 1), (31, 15), (40, 2, 2))
    found = [result for result in clearway.plan_many(grid_map, queries, planner="upp") if result]
    assert len(found) > 10
    for result in found:
        _, distances = cells.query_nearest(shapely.LineString(result.path), return_distance=True)
        assert result.body_clearance == pytest.approx(distances[0] - 0.3, abs=1e-7)
        assert result.body_clearance >= 0


def test_body_across_open_border_warns_before_scoring():
    grid_map = clearway.Map(GRID, robot_radius=3.75, border="open")
    for call in (
        clearway.plan,
        lambda grid_map, *ends: clearway.plan_many(grid_map, [ends]),
        lambda grid_map, *ends: clearway.score(grid_map, ends),
    ):
        with pytest.warns(clearway.PathWarning, match='leaves the map.*border="blocked"'):
            assert call(grid_map, (1, 5), (9, 5))
    blocked_border = pickle.loads(pickle.dumps(grid_map.with_rules(border="auto")))
    assert clearway.plan(blocked_border, (1, 5), (9, 5)).status == "start_blocked"


def test_fields_and_updates():
    before = clearway.Map(GRID, resolution=0.5, origin=(1, 2))
    assert before.clearance[25, 27] == 0.5 * math.hypot(4, 4)
    assert before.potential(1)[22, 21] == pytest.approx(3 / 1.01)
    assert before.to_world((0, 1)).tolist() == [1.25, 2.75]
    door = np.argwhere(GRID)[:20]
    after = before.updated(door, 0).updated([[0, 0], [1, 1]], [1, np.nan])
    grid = GRID.astype(float)
    grid[:5], grid[0, 0], grid[1, 1] = 0, 1, np.nan
    assert np.array_equal(after.occupancy, grid, equal_nan=True)
    assert np.array_equal(after.clearance, clearway.Map(grid, resolution=0.5).clearance)
    assert np.array_equal(before.occupancy, GRID)


def test_plan_many_equals_plan():
    queries = np.random.default_rng(0).integers(0, 30, (40, 2, 2))
    many = clearway.plan_many(GRID, queries, planner="rrt", seed=3, threads=3)
    for (start, goal), result in zip(queries, many, strict=True):
        assert np.array_equal(result.path, clearway.plan(GRID, start, goal, "rrt", seed=3).path)
    assert len(clearway.plan_many(GRID, queries[:, 0], queries[:, 1])) == 40


def test_settings_trace_score_and_front():
    fixed = clearway.plan(GRID, START, GOAL, "upp", settings={"adapt_alpha": False}, trace=True)
    assert set(fixed.trace[:, 2]) == {0.5}
    with pytest.warns(clearway.PathWarning, match="through an obstacle"):
        assert clearway.score(GRID, [START, (3, 45)]).collision == [3, 19.5]
    front = clearway.front(GRID, START, GOAL)
    assert front.best.optisafe == max(point.optisafe for point in front)
    assert clearway.front(GRID, (3, 21), GOAL).status == "start_blocked"
    assert "upp" in clearway.planners()


@pytest.mark.parametrize("file", [WAREHOUSE, HANGAR])
def test_maps_and_results_pickle(file):
    grid_map = clearway.load_map(file, robot_radius=0.2, corner_cutting=True)
    copy = pickle.loads(pickle.dumps(grid_map))
    assert copy.info == grid_map.info
    start, goal = (1, 1, 1)[: len(grid_map.shape)], (7, 2, 2)[: len(grid_map.shape)]
    result = pickle.loads(pickle.dumps(clearway.plan(grid_map, start, goal)))
    replanned = clearway.plan(copy, start, goal)
    assert np.array_equal(result.path, replanned.path)
    assert (result.status, result.optisafe) == ("found", replanned.optisafe)
    front = pickle.loads(pickle.dumps(clearway.front(GRID, START, GOAL)))
    assert front.best.length == clearway.front(GRID, START, GOAL).best.length


def test_errors_and_warnings_are_the_commands():
    file = write_ros_map(YAML.replace("0.5", "abc"))
    with pytest.raises(clearway.Error) as caught:
        clearway.load_map(file)
    assert run_expecting_error("info", file) == f"clearway: error: {caught.value}"
    with pytest.warns(clearway.MapWarning, match="grey 205"):
        clearway.load_map(write_ros_map(YAML.replace("0.196", "0.25")))
    for call, cause in [
        (lambda: clearway.plan(np.zeros(5), (0,), (1,)), "dimensions, but must have 2 or 3"),
        (lambda: clearway.plan(GRID, (0, 0, 0, 0), GOAL), "the start has 4 coordinates"),
        (lambda: clearway.plan(GRID, START, GOAL, "upp", settings={"alpha": 2}), "from 0 to 1"),
        (lambda: clearway.plan(GRID.astype(str), START, GOAL), "dtype"),
        (lambda: clearway.Map(GRID).updated([[99, 0]]), "outside"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


def test_advice_names_arguments_rather_than_flags():
    grid_map = clearway.Map(np.where(GRID, np.nan, 0), resolution=0.1)
    blocked = clearway.plan(grid_map, (0.35, 0.25), (0.35, 2.05), "pareto").message
    assert 'tolerance=0.1; allow unknown space with unknown="free"' in blocked
    with pytest.warns(clearway.PathWarning, match="leaves the map"):
        score = clearway.score(grid_map, [START, GOAL])
    for message in (
        clearway.plan(grid_map, START, GOAL).message,
        clearway.front(grid_map, START, GOAL).message,
        score.message,
    ):
        assert message.endswith("Map.to_world")
    assert "--" not in clearway.plan(GRID, START, GOAL, timeout=1e-12).message


def test_another_thread_can_interrupt_planning():
    # This would sample for minutes. The thread can send its signal only if the GIL is released.
    long_running_settings = {"iterations": 10_000_000, "goal_bias": 0, "step": 1}
    grid_map = clearway.Map(np.zeros((200, 200, 200), bool))

    def press_ctrl_c():
        time.sleep(0.1)
        signal.raise_signal(signal.SIGINT)

    queries = [[(0, 0, 0), (199, 199, 199)]] * 2
    for call in (
        lambda: clearway.plan(grid_map, *queries[0], "rrt", settings=long_running_settings),
        lambda: clearway.plan_many(
            grid_map, queries, planner="rrt", settings=long_running_settings
        ),
    ):
        threading.Thread(target=press_ctrl_c).start()
        with pytest.raises(KeyboardInterrupt):
            call()
    assert clearway.plan(grid_map, *queries[0])


def test_plot_draws_in_world_coordinates():
    import matplotlib.pyplot as plt

    grid_map = clearway.Map(GRID, resolution=0.5, origin=(10, 0), yaw=math.pi / 2)
    result = clearway.plan(grid_map, *grid_map.to_world([START, GOAL]))
    ax = clearway.plot(grid_map, result, ax=plt.subplots()[1])
    assert ax.get_xlim() + ax.get_ylim() == pytest.approx((-15, 10, 0, 15))
    assert np.array_equal(ax.lines[0].get_xydata(), result.path)
    ax.figure.canvas.draw()
    x, y = ax.transData.transform(grid_map.to_world((10, 22))).astype(int)
    assert max(np.asarray(ax.figure.canvas.buffer_rgba())[-y, x, :3]) < 80
