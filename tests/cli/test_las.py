"""LAS files, as laspy writes them."""

from pathlib import Path

import laspy
import numpy as np
import pytest
from clouds import convert_cloud, sample_surface, write_pcd
from command import CASES, run, run_expecting_error, run_json, write
from laspy.vlrs.vlrlist import VLRList

FORMATS = [("1.2", range(4)), ("1.3", range(4, 6)), ("1.4", range(11)), ("1.5", range(6, 11))]
OFFSET = np.array([500_000, 5_400_000, 300])
POINTS = np.round(np.random.default_rng(0).uniform(-2, 2, (200, 3)), 2) + 0.005 + OFFSET


def write_las(points, version="1.4", point_format=6, records=(), extended_records=(), **fields):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.offsets, header.scales = np.floor(points[0]), np.array([0.001, 0.0025, 0.005])
    header.add_extra_dim(laspy.ExtraBytesParams("more", "u2"))
    header.vlrs.extend(records)
    cloud = laspy.LasData(header)
    cloud.xyz = points
    if extended_records:
        cloud.evlrs = VLRList(extended_records)
    for name, values in fields.items():
        cloud[name] = values
    cloud.write("a.las")
    return "a.las"


@pytest.mark.parametrize(("version", "kind"), [(v, k) for v, kinds in FORMATS for k in kinds])
def test_reads_all_versions_and_formats_and_skips_noise(version, kind):
    numbers = np.arange(len(POINTS))
    classes = np.where(numbers == 5, 7, numbers % 6)
    flags = {"withheld": numbers == 9, "synthetic": numbers % 2, "key_point": numbers % 3 == 0}
    file = write_las(POINTS, version, kind, classification=classes, **flags)
    actual, expected = (
        convert_cloud(file),
        convert_cloud(write_pcd(np.delete(POINTS, [5, 9], axis=0))),
    )
    np.testing.assert_array_equal(actual.values, expected.values)
    np.testing.assert_allclose(actual.y, expected.y, rtol=0, atol=1e-6)
    assert "2 points are marked as noise" in run("info", file).stderr


@pytest.mark.parametrize("kind", [1, 6])
def test_ground_class_overrides_filter(kind):
    """By its shape alone, a mesa with sheer sides is a roof."""
    rng = np.random.default_rng(1)
    points = sample_surface(
        rng, (0, 0, 40, 40), lambda x, y: 6.5 * (np.hypot(x - 20, y - 20) < 8), 4
    )
    for classes, is_solid in ((2, True), (11, True), (20, True), (1, False)):
        file = write_las(points, point_format=kind, classification=np.full(len(points), classes))
        cells = convert_cloud(file, "--ground", resolution=1)
        core = (np.hypot(cells.x - 20, cells.y - 20) < 6) & (abs(cells.z - 3) < 1)
        assert (cells.values[core] == is_solid).all()


FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
GEOGRAPHIC = 'GEOGCS["b",DATUM["c",SPHEROID["d",6378137,298.25]],UNIT["degree",0.01745]]'
FEET_WKT1 = f'PROJCS["a (m) [x]",{GEOGRAPHIC},UNIT["US survey foot",{SURVEY_FOOT}],AXIS["X",EAST]]'
METRES_WKT1 = f'PROJCS["Foothills",{GEOGRAPHIC},UNIT["metre",1]]'
FEET_WKT2 = """PROJCRS["a",
  BASEGEOGCRS["b",DATUM["c",ELLIPSOID["d",6378137,298.25,LENGTHUNIT["metre",1]]]],
  CONVERSION["e",PARAMETER["False easting",0,LENGTHUNIT["metre",1]]], CS[Cartesian,2],
  AXIS["easting (X)",east,LENGTHUNIT["foot",0.3048]],
  AXIS["(Y)",north,LENGTHUNIT["foot",0.3048]]]"""
HEIGHT_WKT2 = 'VERTCRS["h",CS[vertical,1],AXIS["(H)",up,LENGTHUNIT["metre",1]]]'


def make_geo_keys(keys):
    entries = [(1, 1, 0, len(keys)), *((key, 0, 1, value) for key, value in keys.items())]
    return laspy.VLR("LASF_Projection", 34735, "", np.array(entries, "<u2").tobytes())


def make_crs_record(crs):
    if isinstance(crs, dict):
        return make_geo_keys(crs)
    return laspy.VLR("LASF_Projection", 2112, "", crs.encode() + b"\0")


@pytest.mark.parametrize("location", ["records", "extended_records"])
@pytest.mark.parametrize(
    ("crs", "horizontal", "vertical"),
    [
        ({3076: 9001}, 1, 1),
        ({3076: 9002}, FOOT, FOOT),
        ({3076: 9003, 4099: 9001}, SURVEY_FOOT, 1),
        ({3076: 9001, 4099: 9002}, 1, FOOT),
        ({3072: 2263}, SURVEY_FOOT, SURVEY_FOOT),
        ({3072: 32610, 4096: 8228}, 1, FOOT),
        ({3072: 26910, 3076: 9002}, FOOT, FOOT),
        (FEET_WKT1, SURVEY_FOOT, SURVEY_FOOT),
        (METRES_WKT1, 1, 1),
        (f'COMPD_CS["n",{METRES_WKT1},VERT_CS["h",UNIT["foot",0.3048]]]', 1, FOOT),
        (f'{FEET_WKT1},VERTCS["h",UNIT["Meter",1.0]]', SURVEY_FOOT, 1),
        (f'COMPOUNDCRS["n",{FEET_WKT2},{HEIGHT_WKT2}]', FOOT, 1),
        (f'BOUNDCRS[SOURCECRS[{FEET_WKT2}],TARGETCRS[GEOGCRS["w"]]]', FOOT, FOOT),
    ],
    ids=lambda value: str(value)[:24],
)
def test_coordinates_are_converted_to_metres(crs, horizontal, vertical, location):
    file = write_las(POINTS, **{location: [make_crs_record(crs)]})
    metres = laspy.read(file).xyz * (horizontal, horizontal, vertical)
    actual, expected = convert_cloud(file), convert_cloud(write_pcd(metres))
    np.testing.assert_array_equal(actual.values, expected.values)
    np.testing.assert_allclose([actual.y, actual.z], [expected.y, expected.z], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("crs", "cause"),
    [
        ({1024: 2}, "degrees"),
        (GEOGRAPHIC, "degrees"),
        ('GEODCRS["a",CS[ellipsoidal,2]]', "degrees"),
        ({3076: 9098}, "EPSG unit 9098"),
        (FEET_WKT1[:60], "truncated"),
    ],
)
def test_unit_that_cannot_be_converted_is_an_error(crs, cause):
    assert cause in run_expecting_error("info", write_las(POINTS, records=[make_crs_record(crs)]))


def test_truncated_extended_record_is_an_error():
    file = write_las(POINTS, extended_records=[make_crs_record(FEET_WKT1)])
    assert "extended records" in run_expecting_error(
        "info", write("b.las", Path(file).read_bytes()[:-40])
    )


def test_robot_does_not_pass_a_narrow_door_in_survey_feet():
    case = CASES / "las-feet"
    query = "plan", case / "room.las", "--resolution", 0.1, "--slice", "0.1,1.5"
    query += "--start", "0.9,1.5", "--goal", "3,1.5"
    assert run_json(*query, "--robot", case / "robot.yaml", code=1)["status"] == "no_path"
    assert run_json(*query, "--robot-radius", 0.1, "--planner", "pilot")["status"] == "found"


@pytest.mark.parametrize(
    ("byte_offset", "value", "cause"),
    [
        (104, b"\x83", "the file is LAZ"),
        (104, b"\x0b", "point format is 11"),
        (24, b"\x02", "LAS 2."),
        (105, b"\x05\0", "record size is 5,"),
        (107, b"\xff\xff\0\0", "truncated"),
        (96, b"\x10\0\0\0", "point data offset is 16"),
        (96, b"\0\0\0\x10", "truncated"),
        (131, bytes(8), "x scale is 0"),
    ],
)
def test_invalid_header_is_rejected(byte_offset, value, cause):
    content = (CASES / "las-not-named/cloud.las").read_bytes()
    assert run_json("info", write("a.bin", content))["occupied"] > 0
    damaged = content[:byte_offset] + value + content[byte_offset + len(value) :]
    assert cause in run_expecting_error("info", write("a.bin", damaged))
    assert "truncated" in run_expecting_error("info", write("a.bin", content[:byte_offset]))
