"""Map formats, encodings and dialects, and errors for invalid maps."""

import io
import json
import struct
import zlib

import numpy as np
import pytest
from command import (
    SHADES,
    YAML,
    encode_pgm,
    read_cell_shades,
    run,
    run_expecting_error,
    run_json,
    write,
    write_ros_map,
)
from PIL import Image

EXPECTED = SHADES.tolist()
BLACK_AND_WHITE = np.where(SHADES == 0, 0, 254).tolist()
TEXT_ENCODERS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and spaces": lambda text: text.replace("\n", "  \n\n").encode(),
}


def encode_image(image, kind, **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


def make_png(rows, width, height, depth, interlaced=False):
    def make_chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = struct.pack(">IIBBBBB", width, height, depth, 0, 0, 0, interlaced)
    data = zlib.compress(b"".join(b"\0" + row for row in rows))
    return (
        b"\x89PNG\r\n\x1a\n"
        + make_chunk(b"IHDR" + header)
        + make_chunk(b"IDAT" + data)
        + make_chunk(b"IEND")
    )


def make_interlaced_png():
    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2)]
    parts = [SHADES[y::dy, x::dx] for x, y, dx, dy in [*passes, (0, 1, 1, 2)]]
    return make_png([row.tobytes() for part in parts for row in part], 7, 5, 8, interlaced=True)


def make_run_length_bmp():
    rows = b"".join(b"".join(bytes([1, shade]) for shade in row) + b"\0\0" for row in SHADES[::-1])
    uncompressed = encode_image(GREY, "BMP")
    return uncompressed[:30] + b"\1" + uncompressed[31 : 54 + 1024] + rows + b"\0\1"


def format_rows(values):
    return "\n".join(" ".join(map(str, row)) for row in values) + "\n"


GREY = Image.fromarray(SHADES)
SHADES_16_BIT = SHADES.astype(np.uint16) * 257
TRANSPARENT = np.dstack([np.where(SHADES == 0, 0, 255), np.where(SHADES == 205, 200, 255)])
IMAGES = {
    "P2 with comments": f"P2 # a\n7 # b\n5\n# c\n255\n{format_rows(SHADES)}".encode(),
    "P2 of maxval 15": f"P2 7 5 15\n{format_rows(SHADES // 16)}".encode(),
    "P2 in UTF-16": f"P2 7 5 255\n{format_rows(SHADES)}".encode("utf-16"),
    "P5 with a CRLF header": b"P5\r\n7 5\r\n255\r\n" + SHADES.tobytes(),
    "P5 of 16 bits": b"P5 7 5 65535\n" + SHADES_16_BIT.astype(">u2").tobytes(),
    "P3": f"P3 7 5 255\n{format_rows(np.repeat(SHADES, 3, axis=1))}".encode(),
    "P6": encode_image(GREY.convert("RGB"), "PPM"),
    "PNG": encode_image(GREY, "PNG"),
    "PNG of 16 bits": encode_image(Image.fromarray(SHADES_16_BIT), "PNG"),
    "PNG with a 2-bit palette": encode_image(GREY.convert("RGB").quantize(3), "PNG", bits=2),
    "PNG in RGBA": encode_image(GREY.convert("RGBA"), "PNG"),
    "PNG with transparency": encode_image(Image.fromarray(TRANSPARENT.astype(np.uint8)), "PNG"),
    "PNG interlaced": make_interlaced_png(),
    "BMP with a palette": encode_image(GREY, "BMP"),
    "BMP in RGB": encode_image(GREY.convert("RGB"), "BMP"),
    "BMP in RGBA": encode_image(GREY.convert("RGBA"), "BMP"),
    "BMP run-length coded": make_run_length_bmp(),
    "BMP with alpha": encode_image(
        Image.fromarray(TRANSPARENT.astype(np.uint8)).convert("RGBA"), "BMP"
    ),
    "TIFF": encode_image(GREY, "TIFF"),
    "TIFF of 16 bits": encode_image(Image.fromarray(SHADES_16_BIT.astype(">u2")), "TIFF"),
    "TIFF in LZW strips": encode_image(
        GREY.convert("RGB"), "TIFF", compression="tiff_lzw", strip_size=42
    ),
    "TIFF with a palette": encode_image(GREY.convert("RGB").quantize(3), "TIFF"),
    "TIFF with alpha": encode_image(Image.fromarray(TRANSPARENT.astype(np.uint8)), "TIFF"),
    "TIFF tagged as upside down": encode_image(GREY, "TIFF", tiffinfo={274: 3}),
}
BITMAPS = {
    "P1": f"P1 7 5\n{format_rows((SHADES == 0) * 1).replace(' ', '')}".encode(),
    **{
        kind: encode_image(Image.fromarray(SHADES != 0), kind)
        for kind in ("PPM", "PNG", "BMP", "TIFF")
    },
    "TIFF for a fax": encode_image(Image.fromarray(SHADES != 0), "TIFF", compression="group4"),
    "JPEG": encode_image(Image.fromarray(SHADES != 0).convert("RGB"), "JPEG", quality=100),
}


@pytest.mark.parametrize("name", IMAGES)
def test_image_format_is_detected_from_content(name):
    assert read_cell_shades(write("picture.PGM", IMAGES[name])) == EXPECTED


@pytest.mark.parametrize("name", BITMAPS)
def test_black_and_white_images(name):
    assert read_cell_shades(write("picture.png", BITMAPS[name])) == BLACK_AND_WHITE


@pytest.mark.parametrize("data", [*IMAGES.values(), *BITMAPS.values()], ids=[*IMAGES, *BITMAPS])
def test_truncated_image_is_an_error(data):
    assert "truncated" in run_expecting_error(
        "info", write("cut.img", data[: -min(12, len(data) // 4)])
    )


def test_image_padding_is_accepted():
    jpeg = BITMAPS["JPEG"]
    assert read_cell_shades(write("a.jpg", jpeg[:-2] + bytes(64) + jpeg[-2:])) == BLACK_AND_WHITE
    # A BITMAPINFOHEADER with 32 bits per pixel and no masks. The fourth byte is padding.
    height, width = SHADES.shape
    pixels = np.dstack([SHADES] * 3 + [SHADES * 0])[::-1].tobytes()
    file_header = struct.pack("<2sI4xI", b"BM", 54 + len(pixels), 54)
    info_header = struct.pack("<IiiHHII16x", 40, width, height, 1, 32, 0, len(pixels))
    padded = write("a.bmp", file_header + info_header + pixels)
    assert read_cell_shades(padded) == EXPECTED
    assert "opaque" in run("info", padded).stderr


def test_unsupported_tiff_features_are_reported():
    assert "8 or 16 bits" in run_expecting_error(
        "info", write("a.tif", encode_image(GREY.convert("F"), "TIFF"))
    )
    pages = encode_image(GREY, "TIFF", save_all=True, append_images=[GREY])
    assert "only the first" in run("info", write("a.tif", pages)).stderr


def test_header_that_would_shear_the_image_is_an_error():
    assert "more data" in run_expecting_error(
        "info", write("a.pgm", encode_pgm().replace(b"7 5", b"6 5"))
    )


@pytest.mark.parametrize("form", TEXT_ENCODERS)
def test_text_forms_of_every_map_format(form):
    encode = TEXT_ENCODERS[form]
    write("mes cartes/café 1.pgm", encode_pgm())
    yaml = "# café\n" + YAML.replace("map.pgm", "café 1.pgm")
    assert read_cell_shades(write("mes cartes/a.YML", encode(yaml))) == EXPECTED
    grid = write("a.map", encode("type octile\nHeight 2\nWIDTH 3\nmap\n@..\n.GT\n"))
    assert read_cell_shades(grid) == [[254, 254, 0], [0, 254, 254]]
    assert (
        run_json("info", write("a.3dmap", encode("voxel 2 3 4\n1 2 3\n0 0 0\n")))["occupied"] == 2
    )
    scene = (
        '{"é": 1,\n"GRIDSIZE": 5, "dimensionOfGrid": 2, // note\n"polygons": [[[1,1],[3,1],[1,3]]]}'
    )
    assert run_json("info", write("a.Json", encode(scene)))["occupied"] == 6


@pytest.mark.parametrize(
    "change",
    [
        ("negate: 0", "negate: false"),
        ("0.5", "'0.5'"),
        ("resolution", "Resolution"),
        ("[-1.5", '["-1.5"'),
    ],
)
def test_yaml_spellings(change):
    assert run_json("info", write_ros_map(YAML.replace(*change))) == run_json(
        "info", write_ros_map()
    )


@pytest.mark.parametrize(
    ("more", "shades", "counts"),
    [
        ("negate: yes", [255, 0, 0, 128], (1, 2, 1)),
        ("mode: Scale", [0, 128, 200, 255], (3, 1, 0)),
        ("mode: raw", [0, 1, 100, 101], (2, 1, 1)),
    ],
)
def test_map_server_modes(more, shades, counts):
    file = write_ros_map(YAML.replace("negate: 0", more))
    write("map.pgm", encode_pgm(np.array([shades], np.uint8)))
    info = run_json("info", file)
    assert (info["occupied"], info["free"], info["unknown"]) == counts


@pytest.mark.parametrize(
    "stale",
    [
        "/gone/map.pgm",
        "~/gone/map.pgm",
        r"C:\maps\map.pgm",
        r'"C:\Users\map.pgm"',
        "maps/map.pgm",
        "MAP.PGM",
        "old.png",
    ],
)
def test_stale_image_path_is_found_with_a_warning(stale):
    file = write_ros_map(YAML.replace("map.pgm", stale), "maps/map.yaml")
    assert "using maps/map.pgm" in run("info", file).stderr
    assert read_cell_shades(file) == EXPECTED


def test_map_warnings():
    assert run("info", write_ros_map()).stderr == ""
    assert "load map.yaml" in run("info", "map.pgm").stderr
    assert "0.196" in run("info", write_ros_map(YAML.replace("free_thresh", "#"))).stderr
    assert "grey 205" in run("info", write_ros_map(YAML.replace("0.196", "0.25"))).stderr
    assert "Humble" in run("info", write("a.png", IMAGES["PNG with transparency"])).stderr
    assert "no free cell" in run("info", write("a.pgm", encode_pgm(SHADES * 0))).stderr
    assert "no blocked cell" in run("info", write("a.pgm", encode_pgm(SHADES * 0 + 255))).stderr


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("0.5", "abc"), "a.yaml: line 2: resolution must be a number"),
        (("0.5", "0,5"), "line 2: resolution"),
        (("0.5", ".nan"), "line 2: resolution"),
        (("resolution", "#"), "'resolution' is missing"),
        (("2, 0]", "2]"), "line 3: origin"),
        (("0.65", "65"), "line 5: occupied_thresh"),
        (("negate: 0", "mode: binary"), "line 4: mode"),
        (("negate: 0", "Resolution: 1"), "given twice"),
        (("map.pgm", "x/b.pgm"), "tried x/b.pgm, b.pgm, a.pgm"),
    ],
)
def test_invalid_yaml_error_names_cause(change, cause):
    assert cause in run_expecting_error("info", write_ros_map(YAML.replace(*change), "a.yaml"))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    "dtype", ["?", "i1", ">u2", "<i4", ">i8", "f2", ">f2", ">f4", "f8", "g", ">c8", "c16"]
)
def test_npy_in_index_order(dtype, order):
    values = np.array(SHADES[::-1].T == 0, dtype, order=order)
    inexact = values.dtype.kind in "fc"
    if inexact:
        values[values == 0] = -0.0
        values[5, 3] = np.nan
    np.save("a.npy", values)
    assert read_cell_shades("a.npy") == (EXPECTED if inexact else BLACK_AND_WHITE)


FREE, WALL = (SHADES[::-1].T == 254), (SHADES[::-1].T == 0)
ARRAYS = {
    "int8": (np.select([FREE, WALL], [0, 100], -1).astype("i1"), "occupancy", EXPECTED),
    "uint8": (np.select([FREE, WALL], [0, 100], 255).astype("u1"), "occupancy", EXPECTED),
    "swapped": (np.select([FREE, WALL], [0, 100], -1).astype(">f2"), "occupancy", EXPECTED),
    "ones": (~WALL, "one-free", BLACK_AND_WHITE),
    "weights": (np.where(WALL, np.inf, 1), "one-free", BLACK_AND_WHITE),
    "costs": (np.select([FREE, WALL], [2, np.inf], 7), "inf", BLACK_AND_WHITE),
    "chances": (np.select([FREE, WALL], [0.1, 0.5], np.nan).astype("f2"), "0.5", EXPECTED),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_other_conventions_get_a_warning_that_names_their_option(name):
    array, values, cells = ARRAYS[name]
    np.save("a.npy", array)
    warning = run("info", "a.npy").stderr
    assert f"--values {values if values.startswith('o') else 'NUMBER'}" in warning
    assert "thresholds" not in warning
    assert run("info", "a.npy", "--values", values).stderr == ""
    assert "--values" not in run("info", "a.npy", "--values", "nonzero").stderr
    assert read_cell_shades("a.npy", "--values", values) == cells


def test_values_option_mismatch_is_reported():
    np.save("a.npy", np.array([[0, 254]]))
    assert "holds 254" in run_expecting_error("info", "a.npy", "--values=occupancy")
    assert "one-free" in run_expecting_error("info", "a.npy", "--values=ones")
    np.save("a.npy", np.array([[0, -1, 40]]))
    assert "1 to 99" in run("info", "a.npy", "--values=occupancy").stderr
    assert "no effect" in run("info", write_ros_map(), "--values=occupancy").stderr


@pytest.mark.parametrize("nan", ["-nan", "nan", ".NaN"])
def test_nan_yaw_is_zero(nan):
    file = write_ros_map(YAML.replace("2, 0]", f"2, {nan}]"))
    assert "yaw is not a number" in run("info", file).stderr
    assert run_json("info", file)["origin"] == [-1.5, 2, 0]
    assert "origin" in run_expecting_error(
        "info", write_ros_map(YAML.replace("2, 0]", f"{nan}, 0]"))
    )


def test_yaw_gets_a_warning_and_can_be_ignored_as_in_nav2():
    file = write_ros_map(YAML.replace("2, 0]", "2, 3.14]"))
    assert "Nav2 ignores it; --ignore-yaw" in run("info", file).stderr
    assert run("info", file, "--ignore-yaw").stderr == ""
    assert run_json("info", file, "--ignore-yaw") == run_json(
        "info", write_ros_map(name="level.yaml")
    )


def test_soft_costs_get_a_warning():
    file = write_ros_map(YAML + "mode: scale\n")
    write("map.pgm", encode_pgm(np.array([[0, 128, 190, 255]], np.uint8)))
    assert "2 cells have a soft cost" in run("info", file).stderr


def test_null_cell_size_needs_a_resolution():
    scene = write(
        "a.json", '{"gridSize": 5, "dimensionOfGrid": 2, "polygons": [], "cellSize": null}'
    )
    assert "cellSize is null" in run_expecting_error("info", scene)
    assert run_json("info", scene, "--resolution", 0.1)["resolution"] == 0.1


def test_invalid_npy_is_rejected():
    np.save("a.npy", np.zeros(4))
    assert "dimensions, but must have 2 or 3" in run_expecting_error("info", "a.npy")
    np.save("a.npy", np.array([["a"]]))
    assert "dtype" in run_expecting_error("info", "a.npy")
    buffer = io.BytesIO()
    np.save(buffer, np.zeros((4, 4)))
    assert "truncated" in run_expecting_error("info", write("a.npy", buffer.getvalue()[:-1]))


@pytest.mark.parametrize(
    ("polygon", "occupied"),
    [
        ([[1, 1], [5, 5]], 5),
        ([[0, 0], [3, 1], [6, 2]], 7),
        ([[4, 4]], 1),
        ([[-50, -50], [2, -50], [2, 500], [-50, 500]], 30),
        ([[20, 20], [30, 20], [30, 30]], 0),
        ([[0, 0], [4, 4], [4, 0], [0, 4], [2, 2]], 25),
        ([[0, 0, 0], [0, 2, 0], [3, 2, 3], [3, 0, 3]], 12),
    ],
)
def test_scene_polygons(polygon, occupied):
    scene = {"gridSize": 10, "dimensionOfGrid": len(polygon[0]), "polygons": [{"polygon": polygon}]}
    assert run_json("info", write("a.json", json.dumps(scene)))["occupied"] == occupied


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("hello\n", "not a map"),
        ("VERSION 0.7\nFIELDS x y z\n", "DATA line is missing"),
        ("version 1\n", "give it to --queries"),
        ("type octile\nheight 2\nwidth 2\nmap\n..\n...\n", "line 6: the row has 3 cells"),
        ("type octile\nheight 2\nwidth 2\nmap\n..\n.x\n", "line 6: column 2"),
        ("type octile\nheight 2\nwidth 2\nmap\n..\n", "truncated"),
        ("voxel 2 2 2\n0 0 2\n", "line 2"),
        ('{"gridSize": 5,\n}', "line 2"),
        ('{"a": {"b": 1}, "b": [{"a": 2}], "A": 3}', "the key 'A' is given twice"),
        ('{"gridSize": 5, "dimensionOfGrid": 2, "polygons": [[[1, 2, 3]]]}', "polygon 1"),
    ],
)
def test_invalid_text_map_is_rejected(text, cause):
    assert cause in run_expecting_error("info", write("a.txt", text))
