"""The table of options in each front end, and --stages."""

import json
import pickle
import re

import pytest
from command import OFFICE, ROBOTS, WAREHOUSE, run, run_json

import clearway

ENDPOINTS = ("--start", "2,2", "--goal", "30.6,12.6")
OPTIONS = clearway.options()
NUMBERS = [name for name, row in OPTIONS.items() if row["limit"]]
REQUIRES_MAX_SPEED = (
    "max_acceleration max_lateral_acceleration max_turn_rate max_reverse_speed max_steering_rate "
    "start_speed start_time max_sideways_speed"
)
# The other options that an option requires.
PREREQUISITES = {name: {"max_speed": 1} for name in REQUIRES_MAX_SPEED.split()} | {
    "slow_distance": {"max_speed": 1, "slow_speed": 0.5},
    "slow_speed": {"max_speed": 1, "slow_distance": 0.5},
    "max_risk": {"position_error": 0.1},
}


def run_plan(*arguments):
    return run_json("plan", WAREHOUSE, *ENDPOINTS, "--no-references", *arguments)


@pytest.mark.parametrize("name", NUMBERS)
def test_command_and_python_agree_on_every_numeric_option(name):
    row = OPTIONS[name]
    options = PREREQUISITES.get(name, {}) | {name: 0.9 if name != "robot_radius" else 0.3}
    flags = [f"--{OPTIONS[key]['flag']}={value}" for key, value in options.items()]
    by_command = run_plan("--planner", "pilot", *flags)
    by_python = clearway.plan(WAREHOUSE, (2, 2), (30.6, 12.6), "pilot", **options)
    assert by_python.trajectory.tolist() == by_command.get("trajectory", [])
    assert by_python.poses.tolist() == by_command["poses"]
    assert row["help"] in " ".join(run("plan", "--help").stdout.split())

    failure = run("plan", WAREHOUSE, *ENDPOINTS, f"--{row['flag']}", "nan", code=2)
    assert f"--{row['flag']} is 'nan', but must be a finite number" in failure.stderr
    with pytest.raises(
        clearway.Error, match=re.escape(f"{name} is nan, but must be {row['limit']}")
    ):
        clearway.plan(WAREHOUSE, (2, 2), (30.6, 12.6), "pilot", **options | {name: float("nan")})


def test_other_planners_reject_pilot_options():
    assert run_plan("--lookahead", 0.6)["planner"] == "pilot"
    assert clearway.plan(WAREHOUSE, (2, 2), (30.6, 12.6), lookahead=0.6).planner == "pilot"
    assert (
        clearway.plan_many(WAREHOUSE, [[(2, 2), (30.6, 12.6)]], lookahead=0.6)[0].planner == "pilot"
    )
    failure = run("plan", WAREHOUSE, *ENDPOINTS, "--planner", "astar", "--lookahead", 0.6, code=2)
    assert "astar takes no lookahead; use the pilot planner" in failure.stderr


def test_comfort_is_another_name_for_clearance():
    assert run_plan("--comfort", 1.1)["path"] == run_plan("--clearance", 1.1)["path"]


def test_bench_entry_accepts_options_and_resume_detects_changes(tmp_path):
    def bench(lookahead, code=0):
        entries = ["pilot", {"name": "shaped", "planner": "pilot", "lookahead": lookahead}]
        run_file = {"maps": [str(OFFICE)], "planners": entries, "count": 30, "robot_radius": 0.22}
        (tmp_path / "run.json").write_text(json.dumps(run_file))
        return run("bench", tmp_path / "run.json", "--out", tmp_path / "out", "--json", code=code)

    default, shaped = map(json.loads, bench(0.6).stdout.splitlines())
    assert default["length"] != shaped["length"]
    assert "resuming" in bench(0.6).stderr
    assert "planner shaped" in bench(0.9, code=2).stderr


def test_stages_are_saved_for_each_query_also_when_it_fails(tmp_path):
    (tmp_path / "queries.csv").write_text(
        "start_x,start_y,goal_x,goal_y\n2,2,30.6,12.6\n2,2,99,99\n"
    )
    car = ("--robot", ROBOTS / "tugger.yaml")
    process = run(
        "plan",
        WAREHOUSE,
        *car,
        "--queries",
        tmp_path / "queries.csv",
        "--json",
        "--stages",
        tmp_path / "stages.json",
        code=1,
    )
    plan_record = json.loads(process.stdout.splitlines()[0])
    found, failed = map(json.loads, (tmp_path / "stages.json").read_text().splitlines())

    used = {stage["name"]: stage for stage in found["stages"] if stage["outcome"] == "used"}
    assert {"lazy_theta_star", "smoothing", "hybrid_astar", "iterative_lqr"} <= used.keys()
    assert used["pose_sampling"]["poses"][1:-1] == plan_record["poses"][1:-1]
    assert (
        found["planned_cost"] == plan_record["planned_cost"] == pytest.approx(plan_record["cost"])
    )
    assert found["won"] == [used["hybrid_astar"]["attempt"]]
    assert (failed["query"], failed["status"], failed["won"]) == (1, "goal_outside", [])
    assert [stage["outcome"] for stage in failed["stages"]] == ["no_result"]

    result = clearway.plan(WAREHOUSE, (2, 2), (30.6, 12.6), robot=car[1], stages=True)
    for python_stage, command_stage in zip(
        pickle.loads(pickle.dumps(result)).stages, found["stages"], strict=True
    ):
        assert python_stage | {"ms": 0} == command_stage | {"ms": 0}


def test_stages_select_pilot_and_replace_no_input(tmp_path):
    assert run_plan("--stages", tmp_path / "stages.json")["planner"] == "pilot"
    (tmp_path / "robot.yaml").write_text("radius: 0.2")
    failure = run(
        "plan",
        WAREHOUSE,
        *ENDPOINTS,
        "--robot",
        tmp_path / "robot.yaml",
        "--stages",
        tmp_path / "robot.yaml",
        code=2,
    )
    assert "an input" in failure.stderr
    assert (tmp_path / "robot.yaml").read_text() == "radius: 0.2"
