"""A PLY mesh occupies every cell that a face intersects."""

import struct

import numpy as np
import pytest
from clouds import convert_cloud, is_inside
from command import CASES, run_expecting_error, run_json, write

ENCODINGS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}


def write_mesh(vertices, faces, encoding="ascii", element="face"):
    header = (
        f"ply\nformat {encoding} 1.0\nelement vertex {len(vertices)}\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element {element} {len(faces)}\nproperty list uchar int vertex_indices\n"
        "property uchar red\nend_header\n"
    )
    if order := ENCODINGS[encoding]:
        body = np.asarray(vertices, order + "f8").tobytes()
        body += b"".join(struct.pack(f"{order}B{len(f)}iB", len(f), *f, 9) for f in faces)
    else:
        rows = [*vertices, *([len(face), *face, 9] for face in faces)]
        body = "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    return write("a.ply", header.encode() + body)


def intersects_boxes(triangle, centres, half_size):
    """The separating axis test of Akenine-Möller."""
    edges = np.roll(triangle, -1, axis=0) - triangle
    axes = [*np.eye(3), np.cross(edges[0], edges[1])]
    axes += [np.cross(edge, axis) for edge in edges for axis in np.eye(3)]
    overlaps = []
    for axis in axes:
        radius, offsets, ends = abs(axis) @ half_size, centres @ axis, triangle @ axis
        overlaps.append((ends.min() <= offsets + radius) & (ends.max() >= offsets - radius))
    return np.all(overlaps, axis=0)


def test_plan_does_not_cross_a_wall_of_two_triangles():
    case = CASES / "mesh-wall"
    query = "plan", case / "wall.ply", "--resolution", 0.1, "--robot", case / "robot.yaml"
    assert run_json(*query, "--start=1,2,1.5", "--goal=5,2,1.5", code=1)["status"] == "no_path"
    assert (
        run_json(*query, "--slice=1,2", "--start=1,2", "--goal=5,2", code=1)["status"] == "no_path"
    )
    assert run_json(*query, "--start=1,2,1.5", "--goal=2,2,1.5")["status"] == "found"


@pytest.mark.parametrize(("seed", "encoding"), list(enumerate(ENCODINGS)))
def test_occupied_cells_equal_the_separating_axis_test(seed, encoding):
    triangles = np.random.default_rng(seed).uniform(-1, 1, (6, 3, 3))
    # Steep, so that no triangle is a floor.
    triangles[:, :, 2] += (-2, 0, 2)
    file = write_mesh(triangles.reshape(-1, 3), np.arange(18).reshape(-1, 3), encoding)
    for options in ((), ("--min-points", 3), ("--crop=-0.5,-9,-9,9,0.3,9",)):
        cells = convert_cloud(file, *options)
        centres = np.stack([cells.x, cells.y, cells.z], axis=-1)
        hits = [intersects_boxes(triangle, centres, np.full(3, 0.05)) for triangle in triangles]
        interior = (cells.y < 0.3) | ("crop" not in str(options))
        np.testing.assert_array_equal((cells.values == 1)[interior], np.any(hits, axis=0)[interior])
    for low, high in ((-0.23, 0.31), (0.12, 0.15), (0.121, 0.122)):
        cells = convert_cloud(file, f"--slice={low},{high}")
        centres = np.stack([cells.x, cells.y, np.full_like(cells.x, (low + high) / 2)], axis=-1)
        half_size = np.array([0.05, 0.05, (high - low) / 2])
        hits = [intersects_boxes(triangle, centres, half_size) for triangle in triangles]
        np.testing.assert_array_equal(cells.values == 1, np.any(hits, axis=0))


@pytest.mark.parametrize("first", range(8))
def test_door_in_a_concave_polygon_stays_open(first):
    outline = [(0, 0), (1.5, 0), (1.5, 2), (2.5, 2), (2.5, 0), (4, 0), (4, 3), (0, 3)]
    indices = np.roll(range(8), first)[:: 1 if first % 2 else -1]
    cells = convert_cloud(write_mesh([(3, y + 0.02, z + 0.02) for y, z in outline], [indices]))
    is_door = (cells.y > 1.6) & (cells.y < 2.5) & (cells.z < 2)
    np.testing.assert_array_equal(cells.values == 0, is_door)


def test_triangle_strips_are_filled():
    vertices = [(x, 0, z) for x in (0, 1, 2, 3) for z in (0, 1)]
    cells = convert_cloud(write_mesh(vertices, [[0, 1, 2, 3, -1, 4, 5, 6, 7]], element="tristrips"))
    np.testing.assert_array_equal(cells.values == 0, (cells.x > 1.1) & (cells.x < 2))


@pytest.mark.parametrize("options", [(), ("--ground",)])
def test_slice_of_a_meshed_room_has_a_free_floor(options):
    vertices = [(x, y, z) for z in (0, 2.5) for x, y in ((0, 0), (6, 0), (6, 4), (0, 4))]
    faces = [
        [0, 1, 2, 3],
        [4, 5, 6, 7],
        *([i, (i + 1) % 4, (i + 1) % 4 + 4, i + 4] for i in range(4)),
    ]
    cells = convert_cloud(write_mesh(vertices, faces), "--slice", "0.1,1.5", *options)
    np.testing.assert_array_equal(cells.values, ~is_inside(cells.x, cells.y, (0.1, 0.1, 6, 4)))


def test_invalid_meshes_are_rejected():
    vertices = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 1)])
    assert "face 1 refers to vertex 3" in run_expecting_error(
        "info", write_mesh(vertices, [[0, 1, 3]])
    )
    assert "in metres" in run_expecting_error("info", write_mesh(vertices * 5000, [[0, 1, 2]]))
    content = write_mesh(vertices, [[0, 1, 2]], "binary_big_endian").read_bytes()
    assert "truncated" in run_expecting_error("info", write("a.ply", content[:-3]))
    unnamed = content.replace(b"vertex_indices", b"corners")
    assert "vertex_indices" in run_expecting_error("info", write("a.ply", unnamed))
