"""A holonomic robot's backward and sideways speeds, by finite differences of the trajectory."""

import numpy as np
import pytest
from floors import BOX, make_body, make_floor
from traffic_oracle import make_random_pedestrians, measure_min_gap, to_traffic_table

import clearway

LIMITS = {"max_sideways_speed": 0.25, "max_reverse_speed": 0.3}
WALLS = [(3, 2, 4, 3), (7, 4.5, 8.5, 6), (5.5, 0, 6, 1.5)]


def assert_respects_direction_limits(rows):
    """Checks the body-frame velocity at the start, middle and end of each step."""
    velocities = np.diff(rows[:, 1:3] @ (1, 1j)) / np.diff(rows[:, 0])
    yaws = np.unwrap(rows[:, 3])
    for fraction in (0, 0.5, 1):
        body_velocities = velocities * np.exp(-1j * (yaws[:-1] + fraction * np.diff(yaws)))
        assert np.abs(body_velocities.imag).max() <= 1.01 * LIMITS["max_sideways_speed"]
        assert -body_velocities.real.min() <= 1.01 * LIMITS["max_reverse_speed"]


@pytest.mark.parametrize(("goal", "speed"), [((5, 5, 0), 0.25), ((4, 4, 0), 0.3), ((6, 4, 0), 1)])
def test_translation_duration_matches_direction_limit(goal, speed):
    grid_map = clearway.Map(np.zeros((120, 80)), resolution=0.1, footprint=BOX, holonomic=True)
    result = clearway.plan(grid_map, (5, 4, 0), goal, max_speed=1, **LIMITS)
    assert result.duration == pytest.approx(1 / speed, rel=0.02)


@pytest.mark.parametrize("robot", ["holonomic", "agile"])
@pytest.mark.parametrize("pedestrian_count", [0, 6])
def test_random_queries_respect_both_limits(robot, pedestrian_count):
    rng = np.random.default_rng(3)
    grid_map = make_floor(*WALLS, robot=robot)
    for _ in range(5):
        start, goal = ((x, rng.uniform(1, 7), rng.uniform(-3, 3)) for x in (1, 11))
        pedestrians = make_random_pedestrians(rng, (12, 8), pedestrian_count, start[:2])
        moving = to_traffic_table(pedestrians) if pedestrians else None
        result = clearway.plan(grid_map, start, goal, moving=moving, references=False, **LIMITS)
        assert result, result.message
        assert_respects_direction_limits(result.trajectory)
        assert measure_min_gap(make_body(result), pedestrians) >= 0


def test_sideways_speed_above_max_speed_is_rejected():
    with pytest.raises(clearway.Error, match="max_sideways_speed is 2, but must be at most"):
        clearway.plan(make_floor(robot="holonomic"), (1, 1), (2, 2), max_sideways_speed=2)
