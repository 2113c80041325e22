"""Text that is not UTF-8 gives the result of the UTF-8 file, or an error with the remedy."""

import json

import pytest
from command import WAREHOUSE, YAML, run_expecting_error, run_json, write, write_ros_map

MAP_COMMAND = ("info",)
PATH_COMMAND = ("score", WAREHOUSE)
QUERIES_COMMAND = ("plan", WAREHOUSE, "--queries")
ROBOT_COMMAND = ("info", WAREHOUSE, "--robot")
TRAFFIC_COMMAND = ("info", WAREHOUSE, "--moving")
ZONES_COMMAND = ("info", WAREHOUSE, "--zones")
VERTICES = [{"x": 1, "y": 1}, {"x": 3, "y": 1}, {"x": 3, "y": 3}]
ZONES = json.dumps(
    [{"zoneId": name, "zoneType": "BLOCKED", "vertices": VERTICES} for name in ("Tür", "Tör")],
    ensure_ascii=False,
)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("command", "text"),
    [
        (MAP_COMMAND, "# Süd\n" + YAML.replace("negate: 0", "negate: 0  # weiß")),
        (MAP_COMMAND, '{"name": "Süd", "gridSize": 5, "dimensionOfGrid": 2, "polygons": []}'),
        (PATH_COMMAND, "Weg für Süd\nx;y;Größe\n2;2;Tür\n2;3,5;café # é\n"),
        (ROBOT_COMMAND, "# für Süd\nradius: 0.3\n"),
    ],
)
def test_ignored_text_does_not_change_result(command, text, encoding):
    write_ros_map()
    expected = run_json(*command, write("a.txt", text.encode()))
    assert run_json(*command, write("a.txt", text.encode(encoding))) == expected


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (PATH_COMMAND, "x,y,yaw (°)\n2,2,1\n2,3,2\n"),
        (PATH_COMMAND, "x (µm),y (µm)\n2,2\n2,3\n"),
        (PATH_COMMAND, "x;y\n2;2\n2;1\xa0003\n"),
        (PATH_COMMAND, "2\xa02\n2\xa03\n"),
        (QUERIES_COMMAND, "sx,sy,gx,gy,goal_yaw (°)\n8,5,10,5,3\n"),
        (TRAFFIC_COMMAND, "time (µs),id,x,y\n0,a,2,2\n9,a,2,2\n"),
        (TRAFFIC_COMMAND, "time,id,x,y\n0,Müller,2,2\n9,Möller,2,3\n"),
        (MAP_COMMAND, YAML.replace("map.pgm", "café.pgm")),
        (MAP_COMMAND, YAML.replace("negate", "\xa0negate")),
        (MAP_COMMAND, "FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 1\xa0003\n"),
        (ZONES_COMMAND, ZONES),
    ],
)
def test_windows_1252_in_parsed_text_is_rejected(command, text):
    write_ros_map()
    assert "as UTF-8" in run_expecting_error(*command, write("a.txt", text.encode("cp1252")))


def test_utf_16_without_byte_order_mark_is_rejected():
    file = write("a.csv", "x,y\n2,2\n2,3\n".encode("utf-16-be"))
    assert "UTF-16; save text as UTF-8" in run_expecting_error(*PATH_COMMAND, file)


def test_zone_set_must_be_utf_8():
    expected = run_json(*ZONES_COMMAND, write("a.json", ZONES.encode()))
    assert run_json(*ZONES_COMMAND, write("a.json", ZONES.encode("utf-8-sig"))) == expected
    assert "UTF-16" in run_expecting_error(*ZONES_COMMAND, write("a.json", ZONES.encode("utf-16")))


def test_windows_1252_run_file_is_rejected():
    planners = [{"name": name, "planner": "astar"} for name in ("Müller", "Möller")]
    text = json.dumps({"maps": [str(WAREHOUSE)], "planners": planners}, ensure_ascii=False)
    file = write("run.json", text.encode("cp1252"))
    assert "as UTF-8" in run_expecting_error("bench", file, "--out=out")
