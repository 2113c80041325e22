"""Writes the example maps beside this file. Dimensions are in metres."""

import json
import math
import random
import struct
import zlib
from itertools import product
from pathlib import Path

OUTPUT_DIRECTORY = Path(__file__).parent
RESOLUTION = 0.05
OCCUPIED, UNKNOWN, FREE = 0, 205, 254


class FloorPlan:
    """A ROS map with an unknown margin, like a SLAM map."""

    def __init__(self, width: float, height: float) -> None:
        self.margin = 0.5
        columns, rows = self.to_cell(width + self.margin), self.to_cell(height + self.margin)
        self.rows = [bytearray([UNKNOWN]) * columns for _ in range(rows)]
        self.fill_box(0, 0, width, height)
        self.fill_box(0.15, 0.15, width - 0.3, height - 0.3, FREE)

    def to_cell(self, metres: float) -> int:
        return round((metres + self.margin) / RESOLUTION)

    def fill_box(
        self, x: float, y: float, width: float, height: float, shade: int = OCCUPIED
    ) -> None:
        first, end = self.to_cell(x), self.to_cell(x + width)
        for row in self.rows[self.to_cell(y) : self.to_cell(y + height)]:
            row[first:end] = bytes([shade]) * (end - first)

    def add_shelf(self, x: float, y: float, width: float, height: float) -> None:
        """The interior is unknown, as in a laser scan."""
        self.fill_box(x, y, width, height)
        self.fill_box(x + 0.1, y + 0.1, width - 0.2, height - 0.2, UNKNOWN)

    def fill_disc(self, x: float, y: float, radius: float) -> None:
        for step in range(-round(radius / RESOLUTION), round(radius / RESOLUTION)):
            half = math.sqrt(radius**2 - ((step + 0.5) * RESOLUTION) ** 2)
            self.fill_box(x - half, y + step * RESOLUTION, 2 * half, RESOLUTION)

    def save(self, name: str) -> None:
        def make_chunk(body: bytes) -> bytes:
            return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

        size = struct.pack(">IIBBBBB", len(self.rows[0]), len(self.rows), 8, 0, 0, 0, 0)
        pixels = zlib.compress(b"".join(b"\0" + row for row in reversed(self.rows)), 9)
        chunks = make_chunk(b"IHDR" + size) + make_chunk(b"IDAT" + pixels) + make_chunk(b"IEND")
        (OUTPUT_DIRECTORY / f"{name}.png").write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)
        (OUTPUT_DIRECTORY / f"{name}.yaml").write_text(
            f"image: {name}.png\nmode: trinary\nresolution: {RESOLUTION}\n"
            f"origin: [{-self.margin}, {-self.margin}, 0]\nnegate: 0\n"
            "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
        )


def write_warehouse() -> None:
    floor = FloorPlan(32, 16)
    for y in (3.0, 6.2, 9.4, 12.6):
        floor.add_shelf(8, y, 7, 1.1)
        floor.add_shelf(17.4, y, 7, 1.1)
    floor.fill_box(0, 11, 5, 0.15)
    floor.fill_box(5, 11, 0.15, 5)
    floor.fill_box(3, 11, 1, 0.15, FREE)
    floor.add_shelf(0.6, 14.2, 2.4, 0.9)
    rng = random.Random(4)
    for x, y in [
        (3.6, 4.6),
        (3.7, 6.0),
        (1.2, 7.6),
        (27.2, 2),
        (28.6, 2.1),
        (28.8, 6.4),
        (12, 0.4),
    ]:
        floor.add_shelf(x + rng.uniform(-0.1, 0.1), y + rng.uniform(-0.1, 0.1), 1.2, 0.8)
    floor.add_shelf(20.2, 7.3, 1.2, 0.8)
    floor.add_shelf(10.4, 11.8, 1.2, 0.8)
    for x, y in [(6.2, 1.6), (6.2, 8.4), (26.8, 9.6), (26.8, 4.6), (29.6, 10.6)]:
        floor.fill_disc(x, y, 0.3)
    floor.save("warehouse")


def write_warehouse_zones() -> None:
    """A mask in cells of 1 m: a closed crossing, and a packing area that robots should go round."""
    rows = [[0] * 32 for _ in range(16)]
    for (left, right), (bottom, top), value in [((15, 18), (8, 11), 100), ((25, 29), (6, 9), 40)]:
        for row in rows[bottom:top]:
            row[left:right] = [value] * (right - left)
    pixels = "".join(" ".join(map(str, row)) + "\n" for row in reversed(rows))
    (OUTPUT_DIRECTORY / "warehouse_zones.pgm").write_text(f"P2\n32 16\n255\n{pixels}")
    (OUTPUT_DIRECTORY / "warehouse_zones.yaml").write_text(
        "image: warehouse_zones.pgm\nmode: raw\nresolution: 1\norigin: [0, 0, 0]\n"
    )


def write_warehouse_rules() -> None:
    """A VDA 5050 zone set: one-way aisles, a slow packing area, and a crossing between them."""

    def format_zone(name: str, kind: str, box: tuple[float, ...], **parameters: object) -> str:
        left, bottom, right, top = box
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        head = json.dumps({"zoneId": name, "zoneType": kind, **parameters})[:-1]
        vertices = json.dumps([{"x": x, "y": y} for x, y in corners])
        return f'      {head},\n       "vertices": {vertices}}}'

    zones = []
    for number, (bottom, top) in enumerate([(4.1, 6.2), (7.3, 9.4), (10.5, 12.6)], 1):
        for side, left, right in (("west", 8, 15), ("east", 17.4, 24.4)):
            rule = {"direction": math.pi if number == 2 else 0, "limitation": "RESTRICTED"}
            zones.append(
                format_zone(
                    f"aisle {number} {side}", "DIRECTED", (left, bottom, right, top), **rule
                )
            )
    zones.append(format_zone("crossing", "SPEED_LIMIT", (15, 3, 17.4, 13.7), maximumSpeed=0.5))
    zones.append(format_zone("packing", "SPEED_LIMIT", (26, 0.5, 31.5, 8), maximumSpeed=0.3))
    entries = ",\n".join(zones)
    (OUTPUT_DIRECTORY / "warehouse_rules.json").write_text(
        '{\n  "headerId": 1,\n  "timestamp": "2026-01-01T00:00:00.000Z",\n  "version": "3.0.0",\n'
        '  "manufacturer": "example",\n  "serialNumber": "example",\n  "zoneSet": {\n'
        '    "mapId": "warehouse",\n    "zoneSetId": "one-way aisles",\n'
        f'    "zones": [\n{entries}\n    ]\n  }}\n}}\n'
    )


def write_office() -> None:
    floor = FloorPlan(24, 14)
    floor.fill_box(0, 5.7, 24, 0.15)
    floor.fill_box(0, 8.0, 24, 0.15)
    for x in (0, 4.8, 9.6, 14.4, 19.2):
        floor.fill_box(x, 0, 0.15, 5.7)
        floor.fill_box(x + 0.8, 5.7, 0.95, 0.15, FREE)
        floor.fill_box(x + 2.4, 1.2, 1.6, 0.8)
        floor.fill_disc(x + 3.2, 2.5, 0.25)
        floor.fill_box(x + 4.3, 3.4, 0.5, 1.8)
    for x, door in ((8, 5.8), (17, 9.2), (23.85, 18.2)):
        floor.fill_box(x, 8, 0.15, 6)
        floor.fill_box(door, 8, 1.25, 0.15, FREE)
    floor.fill_box(15, 8, 0.75, 0.15, FREE)
    floor.fill_box(1.6, 10.3, 4, 1.4)
    for x in (10, 13.4):
        floor.fill_box(x, 10.2, 1.6, 2.4)
    floor.fill_disc(21, 11.2, 0.9)
    floor.fill_box(11.5, 5.85, 1, 0.6)
    floor.save("office")


def write_hangar() -> None:
    """A 3D scene in cells of 0.1 m: a partition with a window, racks, a gantry and a ramp."""

    def make_box_vertices(*ranges: tuple[int, int]) -> list[list[int]]:
        return [[x, y, z] for x in ranges[0] for y in ranges[1] for z in ranges[2]]

    hulls = [
        make_box_vertices((0, 79), (0, 79), (-1, 0)),
        make_box_vertices((38, 40), (0, 79), (0, 29)),
        make_box_vertices((38, 40), (0, 79), (51, 79)),
        make_box_vertices((38, 40), (0, 43), (29, 51)),
        make_box_vertices((38, 40), (66, 79), (29, 51)),
        make_box_vertices((14, 24), (22, 50), (0, 34)),
        make_box_vertices((54, 62), (26, 38), (0, 58)),
        make_box_vertices((41, 79), (8, 13), (52, 57)),
        [[x, y, z] for x, z in ((50, 0), (76, 0), (76, 18)) for y in (54, 72)],
    ]
    polygons = ",\n".join("    " + json.dumps({"polygon": hull}) for hull in hulls)
    (OUTPUT_DIRECTORY / "hangar.json").write_text(
        '{\n  "gridSize": 80,\n  "cellSize": 0.1,\n  "dimensionOfGrid": 3,\n'
        f'  "polygons": [\n{polygons}\n  ]\n}}\n'
    )


def write_lab() -> None:
    """A point cloud of two rooms with a door, a window and a table, in steps of 0.1 m."""

    def is_solid(x: int, y: int, z: int) -> bool:
        door, window = 6 <= y < 16 and z < 20, 26 <= y < 36 and 11 <= z < 21
        legs = x in (44, 52) and y in (20, 31) and z < 7
        table = 44 <= x <= 52 and 20 <= y <= 31 and z == 7
        walls = x in (0, 63) or y in (0, 41) or (x == 30 and not door and not window)
        return z == -1 or walls or table or legs

    cells = product(range(64), range(42), range(-1, 25))
    points = [struct.pack("<3f", *((i + 0.5) / 10 for i in c)) for c in cells if is_solid(*c)]
    header = (
        "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n"
        f"WIDTH {len(points)}\nHEIGHT 1\nPOINTS {len(points)}\nDATA binary\n"
    )
    (OUTPUT_DIRECTORY / "lab.pcd").write_bytes(header.encode() + b"".join(points))


if __name__ == "__main__":
    write_warehouse()
    write_warehouse_zones()
    write_warehouse_rules()
    write_office()
    write_hangar()
    write_lab()
