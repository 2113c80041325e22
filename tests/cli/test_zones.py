"""--zones and --keep."""

import json
import math
import os
from pathlib import Path

import jsonschema
import pytest
import shapely
from command import HANGAR, ROOT, SHARED, WAREHOUSE, run, run_expecting_error, run_json, write
from zone_oracle import make_lane, make_zone, wrong_way_length

RULES = ROOT / "examples/warehouse_rules.json"
ZONES = json.loads(RULES.read_text())["zoneSet"]["zones"]
QUERY = ("--start", "22,5", "--goal", "10,5", "--robot-radius", 0.22)
SQUARE = (1, 1, 3, 3)


def write_zone_file(*zones, name="zones.json"):
    return write(name, json.dumps({"mapId": "m", "zoneSetId": "s", "zones": zones}))


def make_blocked_zone(*corners):
    vertices = [{"x": x, "y": y} for x, y in corners]
    return {"zoneId": "odd one", "zoneType": "BLOCKED", "vertices": vertices}


def test_zones_select_pilot_and_the_result_lists_them_in_order():
    plan = run_json("plan", WAREHOUSE, *QUERY, "--zones", RULES, "--max-speed", 1)
    assert plan["planner"] == "pilot"
    assert plan["wrong_way_length"] == 0
    assert wrong_way_length(shapely.get_coordinates(shapely.linestrings(plan["path"])), ZONES) == 0
    visits = plan["zones_entered"]
    assert (visits[0]["id"], visits[0]["type"], visits[0]["from"]) == (
        "aisle 1 east",
        "DIRECTED",
        0,
    )
    assert (visits[-1]["id"], visits[-1]["to"]) == ("aisle 1 west", pytest.approx(plan["length"]))
    text = run("plan", WAREHOUSE, *QUERY, "--zones", RULES)
    assert "zones      'aisle 1 east'" in text.stdout
    assert "SPEED_LIMIT zones do not affect the route" in text.stderr


def test_keep_selects_pilot():
    endpoints = ("--start", "7,5.15", "--goal", "25,5.15", "--robot-radius", 0.22)
    plan = run_json("plan", WAREHOUSE, *endpoints, "--keep", "right")
    assert max(y for x, y, *_ in plan["poses"] if 11 < x < 14) < 4.92
    assert "right, left or middle" in run_expecting_error(
        "plan", WAREHOUSE, *endpoints, "--keep", "up"
    )


def test_score_reports_the_wrong_way_and_speeding():
    rows = "".join(f"{i / 10},{25 - i / 10},5.15\n" for i in range(181))
    track = write("track.csv", "t,x,y\n" + rows)
    score = run_json("score", WAREHOUSE, track, "--zones", RULES, "--robot-radius", 0.2, code=1)
    assert score["valid"]
    assert score["wrong_way_length"] == pytest.approx(14)
    assert score["speeding_length"] == pytest.approx(2.4 + 2 * 0.2, abs=0.21)
    assert [visit["id"] for visit in score["zones_entered"]] == [
        "aisle 1 east",
        "crossing",
        "aisle 1 west",
    ]
    process = run("score", WAREHOUSE, track, "--zones", RULES, code=1)
    assert process.stdout.startswith("constraint_violated: ")
    assert "speeding   over 2." in process.stdout
    assert "'aisle 1 east' for 7 m" in process.stderr
    run("score", WAREHOUSE, write("path.csv", "x,y\n7,5.15\n25,5.15\n"), "--zones", RULES)


def test_kinds_for_the_fleet_control_are_named_and_listed():
    kinds = ["ACTION", "COORDINATED_REPLANNING"]
    zones = [
        make_zone(kind.lower(), kind, (20 - 2 * i, 4, 21 - 2 * i, 6))
        for i, kind in enumerate(kinds)
    ]
    process = run("plan", WAREHOUSE, *QUERY, "--zones", write_zone_file(*zones), "--json")
    assert all(f"the {kind} zone '{kind.lower()}'" in process.stderr for kind in kinds)
    assert [visit["type"] for visit in json.loads(process.stdout)["zones_entered"]] == kinds


@pytest.mark.parametrize(
    ("invalid_zone", "expected_message"),
    [
        (make_blocked_zone((0, 0), (1, 1)), "2 distinct corners, but must have at least 3"),
        (make_blocked_zone((0, 0), (1, 1), (2, 2)), "no area"),
        (make_blocked_zone((0, 0), (1, 1), (1, 0), (0, 1)), "intersects its edge"),
        (make_blocked_zone((0, 0), (1, "one"), (1, 0)), "y"),
        (make_blocked_zone((0, 0), (1, 1e300), (1, 0)), "within"),
        (
            make_blocked_zone(*[(math.cos(i / 200), math.sin(i / 200)) for i in range(1001)]),
            "limit of 1000",
        ),
        (make_blocked_zone() | {"vertices": [[0, 0], [1, 0], [1, 1]]}, "each vertex"),
        (make_zone("odd one", "ONE_WAY", SQUARE), "'ONE_WAY' is unknown"),
        (make_zone("odd one", "SPEED_LIMIT", SQUARE), "maximumSpeed"),
        (make_zone("odd one", "SPEED_LIMIT", SQUARE, maximumSpeed=0), "make it BLOCKED"),
        (
            make_zone("odd one", "PENALTY", SQUARE, penaltyFactor=2),
            "factor is 2, but must be in [0, 1]",
        ),
        (make_zone("odd one", "DIRECTED", SQUARE, direction=0), "requires the key limitation"),
        (make_zone("odd one", "DIRECTED", SQUARE, limitation="SOFT"), "direction"),
        (make_lane("odd one", SQUARE, 0, "HARD"), "'HARD' is unknown"),
        (make_lane("odd one", SQUARE, 0) | {"directedLimitation": "SOFT"}, "differ"),
        (make_lane("odd one", SQUARE, 0, "STRICT", "BIDIRECTED"), "is STRICT, but must be"),
    ],
)
def test_invalid_zone_error_names_zone(invalid_zone, expected_message):
    line = run_expecting_error(
        "info",
        WAREHOUSE,
        "--zones",
        write_zone_file(make_lane("good", (5, 5, 6, 6), 0), invalid_zone),
    )
    assert "zones.json" in line
    assert "'odd one'" in line
    assert expected_message in line


@pytest.mark.parametrize(
    "other", [SQUARE, (2, 2, 4, 4), (1.5, 1.5, 2, 2), (0, 1.5, 4, 2), (2.98, 1, 4, 3)]
)
def test_overlapping_lanes_are_named_also_across_files(other):
    first, second = (
        make_lane("first", SQUARE, 0),
        make_lane("second", other, 90, "SOFT", "BIDIRECTED"),
    )
    separate_files = write_zone_file(first, name="a.json"), write_zone_file(second, name="b.json")
    for files in ([write_zone_file(first, second)], separate_files):
        line = run_expecting_error("info", WAREHOUSE, "--zones", *files)
        assert "'first' and the BIDIRECTED zone 'second' overlap" in line


def test_lanes_may_share_an_edge():
    mitred = shapely.Polygon([(3, 1), (6, 1), (3, 2)]), shapely.Polygon([(6, 1), (6, 3), (3, 2)])
    lanes = [
        make_lane(str(i), shape, 0) for i, shape in enumerate([SQUARE, (1, 2.999, 3, 4), *mitred])
    ]
    run("info", WAREHOUSE, "--zones", write_zone_file(*lanes))


def test_alternative_keys_clockwise_vertices_and_closing_vertex_are_read():
    variants = [dict(entry) for entry in ZONES]
    for entry in variants:
        entry["vertices"] = [*entry["vertices"], entry["vertices"][0]][::-1]
        if "limitation" in entry:
            entry["directedLimitation"] = entry.pop("limitation")
    plans = [
        run_json("plan", WAREHOUSE, *QUERY, "--zones", file)
        for file in (RULES, write_zone_file(*variants))
    ]
    assert plans[1]["length"] == pytest.approx(plans[0]["length"])


def test_zone_set_warnings_and_errors():
    out_of_bounds = write_zone_file(make_lane("far", (1000, 0, 2000, 500), 0))
    warnings = run("info", WAREHOUSE, "--zones", out_of_bounds).stderr
    assert "does not intersect the DIRECTED zone 'far'" in warnings
    assert "not a VDA 5050 zone set" in run_expecting_error("info", WAREHOUSE, "--zones", HANGAR)
    duplicate_ids = write_zone_file(
        make_zone("a", "BLOCKED", SQUARE), make_zone("a", "BLOCKED", SQUARE)
    )
    assert "two zones have the zoneId 'a'" in run_expecting_error(
        "info", WAREHOUSE, "--zones", duplicate_ids
    )
    assert "2D map" in run_expecting_error("info", HANGAR, "--zones", RULES)
    file = write_zone_file(*ZONES)
    assert "an input" in run_expecting_error(
        "plan", WAREHOUSE, *QUERY, "--zones", file, "--output", file
    )


def test_image_shows_arrows_and_limits():
    run("info", WAREHOUSE, "--zones", RULES, "--image", "zones.svg")
    svg_text = Path("zones.svg").read_text()
    assert svg_text.count('stroke="#0e8ca5"') > 6 * (4 + 3 * 3)
    assert ">0.3 m/s<" in svg_text


def test_bench_applies_zones_and_rejects_resume_with_different_zones():
    queries = write("queries.csv", "start_x,start_y,goal_x,goal_y\n22,5,10,5\n")
    bench = ("bench", WAREHOUSE, "--out", "out", "--queries", queries, "--planner", "pilot")
    (summary,) = [
        json.loads(line) for line in run(*bench, "--zones", RULES, "--json").stdout.splitlines()
    ]
    assert summary["length"] > 20
    assert "layers" in run_expecting_error(*bench, "--zones", write_zone_file(*ZONES[1:]))


def test_the_example_is_a_valid_message():
    schema = Path(os.environ.get("CLEARWAY_VDA5050", SHARED / "vda5050")) / "zoneSet.schema"
    if not schema.exists():
        pytest.skip("VDA 5050's schemas are absent; set CLEARWAY_VDA5050")
    jsonschema.validate(
        json.loads(RULES.read_text()),
        json.loads(schema.read_text()),
        jsonschema.Draft202012Validator,
    )
