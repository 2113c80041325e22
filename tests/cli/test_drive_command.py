"""clearway drive."""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from command import HANGAR, WAREHOUSE, run, run_expecting_error, run_json, run_json_lines, write
from PIL import Image

ROBOT = ("--robot-radius", 0.25, "--max-speed", 1, "--max-acceleration", 1, "--max-turn-rate", 1.5)
ENDPOINTS = ("--start", "8,5.1", "--goal", "18,5.1")


@pytest.fixture
def moving():
    return "--moving", write("t.csv", "time,id,x,y\n0,a,20,5.1\n14,a,6,5.1\n")


def test_json_and_saved_trajectory_agree_with_score(moving):
    result = run_json("drive", WAREHOUSE, *ROBOT, *ENDPOINTS, *moving, "--output", "track.csv")
    rows = np.array(result["trajectory"])
    assert (result["arrived"], result["status"]) == (True, "found")
    assert 0.24 < np.hypot(*(rows[-1, 1:3] - (18, 5.1))) < 0.3
    assert result["duration"] == pytest.approx(rows[-1, 0])
    assert result["updates"] == len(rows) - 1 == sum(result["statuses"].values())
    assert result["plans"] == int(result["duration"]) + 1
    assert 0 < result["median_update_ms"] <= result["max_update_ms"] <= result["control_ms"]
    scored = run_json("score", WAREHOUSE, "track.csv", *ROBOT, *moving)
    assert scored["moving_clearance"] == pytest.approx(result["moving_clearance"], abs=1e-4)
    assert scored["moving_clearance"] > 0.1


def test_noise_is_determined_by_seed(moving):
    noisy = ("drive", WAREHOUSE, *ROBOT, *ENDPOINTS, *moving, "--detection-noise", 0.05, "--seed")
    first, repeated, other = (run_json(*noisy, seed)["trajectory"] for seed in (1, 1, 2))
    assert first == repeated != other


def test_collision_or_timeout_fails(moving):
    process = run("drive", WAREHOUSE, *ROBOT, *ENDPOINTS, *moving, "--sensing-range", 0, code=1)
    assert "constraint_violated" in process.stdout
    late = run_json("drive", WAREHOUSE, *ROBOT, *ENDPOINTS, "--max-duration", 2, code=1)
    assert (late["arrived"], late["status"], late["duration"]) == (False, "gave_up", 2)
    assert "had not arrived after 2 s" in late["message"]


def test_queries_use_individual_start_times(moving):
    table = (
        "start_x,start_y,goal_x,goal_y,start_time\n8,5.1,18,5.1,0\n8,5.1,18,5.1,50\n8,5.1,99,5,0\n"
    )
    queries = ("--queries", write("q.csv", table), "--output", "all.csv", "--image", "all.png")
    with_traffic, without_traffic, outside = run_json_lines(
        "drive", WAREHOUSE, *ROBOT, *queries, *moving, code=1
    )
    assert with_traffic["duration"] > without_traffic["duration"]
    assert (without_traffic["trajectory"][0][0], without_traffic["moving_clearance"]) == (50, None)
    assert (outside["arrived"], outside["status"]) == (False, "goal_outside")
    with Image.open("all.png") as image:
        assert image.width > 500
    assert len(Path("all.csv").read_text().splitlines()) > 400


def test_svg_is_animated(moving):
    text = run("drive", WAREHOUSE, *ROBOT, *ENDPOINTS, *moving, "--image", "drive.svg").stdout
    assert text.startswith("drive      arrived after")
    assert any("animate" in element.tag for element in ET.parse("drive.svg").iter())


def test_info_reports_parsed_traffic(moving):
    assert "1 obstacle, from 0.00 s to 14.00 s" in run("info", WAREHOUSE, *moving).stdout
    (person,) = run_json("info", WAREHOUSE, *moving)["moving"]
    assert (person["id"], person["radius"], person["trajectory"][1][:3]) == (
        "a",
        0.25,
        [14, 6, 5.1],
    )


@pytest.mark.parametrize(
    ("arguments", "expected_message"),
    [
        ((WAREHOUSE, *ENDPOINTS), "needs --max-speed"),
        ((WAREHOUSE, *ROBOT), "or --queries"),
        ((HANGAR, *ROBOT, "--start", "1,1,1", "--goal", "2,2,2"), "2D map"),
        ((WAREHOUSE, *ROBOT, *ENDPOINTS, "--dropout", 2), "dropout is 2, but must be in [0, 1]"),
        ((WAREHOUSE, *ROBOT, *ENDPOINTS, "--detection-noise", -1), "--detection-noise"),
        ((WAREHOUSE, *ROBOT, *ENDPOINTS, "--command-delay", 99), "command_delay is 99"),
        ((WAREHOUSE, *ROBOT, *ENDPOINTS, "--output", "a.poly.csv"), ".csv or .json"),
        ((WAREHOUSE, *ROBOT, *ENDPOINTS, "--output", WAREHOUSE), "an input"),
    ],
)
def test_invalid_argument_error_names_cause(arguments, expected_message):
    assert expected_message in run_expecting_error("drive", *arguments)
