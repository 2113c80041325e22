"""The page of `clearway view`, in a real Chromium."""

import contextlib
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from command import CASES, HANGAR, OFFICE, WAREHOUSE, run_json_lines, write, write_raw_map
from playwright.sync_api import expect, sync_playwright
from viewer import Viewer, extract_archive, parse_rows, run_displayed_command
from zone_oracle import make_zone, to_polygon

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
expect.set_options(timeout=60_000)

OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
ENDPOINTS = ("--start", "2,2", "--goal", "30,14")
TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
TO_PIXEL_SCRIPT = """async (world) => {
  const [x, y] = (await import("./view/camera.js")).worldToPixel(world);
  const {left, top} = document.getElementById("stage").getBoundingClientRect();
  return [left + x, top + y];
}"""
COLOUR_SCRIPT = """([x, y]) => {
  const canvas = document.getElementById("tiles");
  const {left, top} = canvas.getBoundingClientRect();
  return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data].slice(0, 3);
}"""
CENTRE_SCRIPT = """(selector) => {
  const {left, right, top, bottom} = document.querySelector(selector).getBoundingClientRect();
  return [(left + right) / 2, (top + bottom) / 2];
}"""
POINTS_SCRIPT = """(layer) =>
  document.querySelector(`#paths [data-layer="${layer}"] .path`).getAttribute("points")"""
OBSTACLE_COLOUR = [31, 41, 55]


class Page:
    """A browser tab, driven by the mouse at world positions."""

    def __init__(self, tab, viewer):
        self.viewer = viewer
        self.tab, self.find, self.mouse = tab, tab.locator, tab.mouse

    def wait_until_idle(self):
        self.tab.evaluate(TWO_FRAMES)
        expect(self.find("#stage")).to_have_attribute("aria-busy", "false")
        self.tab.evaluate(TWO_FRAMES)

    def to_pixel(self, world):
        return self.tab.evaluate(TO_PIXEL_SCRIPT, list(world))

    def get_colour(self, world):
        self.wait_until_idle()
        expect(self.find("#tiles")).to_have_attribute("aria-busy", "false")
        return self.tab.evaluate(COLOUR_SCRIPT, self.to_pixel(world))

    def click(self, world):
        self.mouse.click(*self.to_pixel(world))
        self.wait_until_idle()

    def drag_on_screen(self, first, last, release=True):
        self.mouse.move(*first)
        self.mouse.down()
        self.mouse.move(*last, steps=5)
        if release:
            self.mouse.up()
        self.wait_until_idle()

    def drag(self, first, last, release=True):
        self.drag_on_screen(self.to_pixel(first), self.to_pixel(last), release)

    def choose(self, value):
        self.find(f"input[value='{value}']:visible").click()
        self.wait_until_idle()

    def get_centre(self, selector):
        return self.tab.evaluate(CENTRE_SCRIPT, selector)

    def get_polyline(self, layer="pilot"):
        """The line on the stage, in the window's pixels."""
        points = self.tab.evaluate(POINTS_SCRIPT, layer)
        stage = self.find("#stage").bounding_box()
        pixels = np.array([point.split(",") for point in points.split()], float)
        return shapely.LineString(np.add(pixels, (stage["x"], stage["y"])))

    def get_table_cell(self, layer, column=1):
        return self.find(f"tr[data-layer='{layer}'] td").nth(column)

    def copy(self, form="command"):
        self.choose(form)
        self.find("#copy").click()
        expect(self.find("#copy")).to_have_text("Copied")
        expect(self.find("#copy")).to_have_text("Copy")
        return self.tab.evaluate("navigator.clipboard.readText()")

    def download(self, button):
        with self.tab.expect_download() as download:
            self.find(button).click()
        return Path(download.value.path()).read_bytes()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[OFFLINE, "--disable-gpu"]
        )


@pytest.fixture
def view(browser):
    """Opens a page. At teardown, asserts that it had no errors and requested no other server."""
    with contextlib.ExitStack() as stack:
        errors = []

        def open_page(*arguments, width=1400, height=900, motion="reduce"):
            viewer = stack.enter_context(Viewer(*arguments))
            context = browser.new_context(
                viewport={"width": width, "height": height},
                permissions=["clipboard-read", "clipboard-write"],
                reduced_motion=motion,
            )
            tab = stack.enter_context(context).new_page()
            tab.set_default_timeout(60_000)
            tab.on("pageerror", lambda error: errors.append(error))
            tab.on("console", lambda m: "Security Policy" in m.text and errors.append(m.text))
            tab.on("request", lambda r: f":{viewer.port}/" in r.url or errors.append(r.url))
            tab.goto(viewer.address)
            page = Page(tab, viewer)
            page.wait_until_idle()
            return page

        yield open_page
        assert errors == []


def test_two_clicks_give_a_path_that_follows_a_drag(view):
    page = view(OFFICE)
    expect(page.find("#status")).to_have_text("Click the start.")
    page.click((1, 1))
    page.click((22, 13))
    for end, world in [(0, (1, 1)), (-1, (22, 13))]:
        assert math.dist(page.get_polyline().coords[end], page.to_pixel(world)) < 1.5
    expect(page.find("#status")).to_be_hidden()

    page.drag((22, 13), (12, 7), release=False)
    assert math.dist(page.get_polyline().coords[-1], page.to_pixel((12, 7))) < 1.5
    page.mouse.up()

    page.tab.keyboard.down("Shift")
    page.click((3, 9))
    page.tab.keyboard.up("Shift")
    via = shapely.Point(page.to_pixel((3, 9)))
    assert page.get_polyline().distance(via) < 1.5
    page.mouse.dblclick(via.x, via.y)
    page.wait_until_idle()
    assert page.get_polyline().distance(via) > 20


def test_the_copied_command_and_python_give_the_path_on_the_page(view):
    page = view()
    page.find("#steering").select_option("car")
    page.find("#reverse").check()
    page.drag((30, 14), (16.2, 11.5))
    page.drag_on_screen(page.get_centre("[data-waypoint=G] .knob"), page.to_pixel((16.2, 8)))
    page.choose("costs")
    page.drag((6, 5.2), (14, 5.2))
    extract_archive(page.download("#save-files"))

    planned = run_displayed_command(page.copy())
    assert planned["poses"][-1][2] == pytest.approx(-math.pi / 2, abs=0.02)
    assert planned["min_turning_radius"] >= 0.79
    assert np.allclose(parse_rows(page.download("#save-path")), planned["poses"], rtol=0, atol=1e-9)
    on_screen = shapely.LineString([page.to_pixel(point) for point in planned["path"][::10]])
    assert max(page.get_polyline().distance(shapely.points(on_screen.coords))) < 0.5
    expect(page.get_table_cell("pilot")).to_have_text(f"{planned['length']:.2f}")

    names = {}
    exec(page.copy("python"), names)
    assert names["result"].poses.tolist() == planned["poses"]
    assert "turning_radius: 0.8" in page.copy("nav2")


def test_painted_wall_changes_path_until_undone(view):
    page = view(WAREHOUSE, *ENDPOINTS)
    before = page.get_polyline()
    wall = shapely.LineString([page.to_pixel((16.2, 3)), page.to_pixel((16.2, 16))])
    assert before.intersects(wall)
    page.choose("obstacles")
    page.drag((16.2, 3), (16.2, 16))
    assert not page.get_polyline().intersects(wall)
    assert page.get_colour((16.2, 8)) == OBSTACLE_COLOUR

    page.tab.keyboard.press("Control+z")
    assert page.get_colour((16.2, 8)) != OBSTACLE_COLOUR
    assert page.get_polyline() == before
    page.find("#redo").click()
    page.drag((16.2, 3), (16.2, 0))
    expect(page.find("#status.failed")).to_contain_text("separate the start from the goal")


def test_failures_are_marked_at_their_position(view):
    page = view(WAREHOUSE, "--start", "2,2", "--goal", "2,12.6", "--robot-radius", 0.2)
    page.find("#radius").fill("0.7")
    expect(page.find("#failure")).to_contain_text("would fit")
    assert math.dist(page.get_centre(".failure circle"), page.to_pixel((3.5, 11.1))) < 10
    expect(page.find("#paths .path")).to_have_count(0)

    page.drag((2, 12.6), (6.2, 8.4))
    expect(page.find("#failure")).to_contain_text("is in an obstacle; the")
    assert math.dist(page.get_centre(".failure circle"), page.to_pixel((6.2, 8.4))) < 2

    page.choose("polygon")
    page.find("#corners").fill("[[0, 0], [1, 1]]")
    expect(page.find("#status.failed")).to_contain_text("corners")
    expect(page.find("#copy")).to_be_disabled()
    page.choose("box")
    page.drag((6.2, 8.4), (16, 8))
    expect(page.find("#status")).to_be_hidden()
    expect(page.find(".failure, .failed:visible")).to_have_count(0)


def test_planners_files_and_front_are_compared(view):
    name = "<img src=x onerror=alert(1)>.csv"
    (upp,) = run_json_lines("plan", WAREHOUSE, *ENDPOINTS, "--planner", "upp", "--output", name)
    page = view(WAREHOUSE, "--path", name)
    expect(page.get_table_cell("file 0", 0)).to_have_text(name)
    page.choose("upp")
    page.choose("front")
    for layer in ("upp", "file 0"):
        expect(page.get_table_cell(layer)).to_have_text(f"{upp['length']:.2f}")
    expect(page.find("#profile polyline")).to_have_count(4)
    expect(page.find("main img, aside img")).to_have_count(0)

    front = run_json_lines("front", WAREHOUSE, *ENDPOINTS)
    x, y = page.get_centre("#front")
    for offset, point in [(-400, front[0]), (120, front[-1])]:
        page.drag_on_screen((x, y), (x + offset, y))
        expect(page.get_table_cell("front")).to_have_text(f"{point['length']:.2f}")
    page.find("#adopt").click()
    assert float(page.find("#clearance").input_value()) == pytest.approx(
        front[-1]["clearance"], abs=0.01
    )


def test_the_body_moves_along_the_path(view):
    page = view(motion="no-preference")
    body = page.find("#robot path")
    expect(body).not_to_have_attribute("d", body.get_attribute("d"))
    x, y = page.get_centre("#profile")
    page.drag_on_screen((x, y), (0, y))
    assert math.dist(page.get_centre("#robot path"), page.to_pixel((2, 2))) < 1


@pytest.mark.parametrize("name", ["turned.yaml", "downward.map"])
def test_the_map_and_the_cursor_agree_after_zooming_and_panning(view, name):
    cells = np.zeros((600, 300))
    cells[500:520, 40:60] = 100
    write_raw_map("turned", cells, origin=(5, -3, 2))
    rows = "".join("".join(".@"[bool(cell)] for cell in row) + "\n" for row in cells.T)
    write("downward.map", f"type octile\nheight 300\nwidth 600\nmap\n{rows}")

    def world(x, y):
        position = complex(x + 0.5, y + 0.5)
        position = position * 0.1 * np.exp(2j) + (5 - 3j) if name == "turned.yaml" else position
        return position.real, position.imag

    page = view(name)
    assert (page.to_pixel(world(0, 0))[1] < page.to_pixel(world(0, 99))[1]) == (
        name == "downward.map"
    )
    pixel = page.to_pixel(world(510, 50))
    page.mouse.move(*pixel)
    page.mouse.wheel(0, -600)
    page.wait_until_idle()
    assert math.dist(page.to_pixel(world(510, 50)), pixel) < 5
    page.drag_on_screen(pixel, page.get_centre("#stage"))
    assert math.dist(page.to_pixel(world(510, 50)), page.get_centre("#stage")) < 5
    assert [
        page.get_colour(world(*cell)) == OBSTACLE_COLOUR
        for cell in [(501, 41), (498, 41), (501, 38)]
    ] == [
        1,
        0,
        0,
    ]
    page.mouse.move(*page.to_pixel(world(490, 50)))
    expect(page.find("#cursor")).to_contain_text(
        "clearance 1.00 m" if name == "turned.yaml" else "clearance 10.0 m"
    )


def test_the_slider_chooses_the_height(view):
    cells = np.zeros((40, 30, 10))
    cells[18:22, :, :5] = 1
    np.save("hurdle.npy", cells)
    page = view("hurdle.npy", "--cells")
    page.find("#height").fill("1")
    assert page.get_colour((20, 15)) == OBSTACLE_COLOUR
    page.click((5, 15))
    page.find("#height").fill("8")
    assert page.get_colour((20, 15)) != OBSTACLE_COLOUR
    page.click((35, 15))
    path = run_displayed_command(page.copy())["path"]
    assert (path[0][2], path[-1][2]) == (1, 8)


@pytest.mark.parametrize("width", [360, 800])
def test_narrow_window_has_no_horizontal_overflow(view, width):
    page = view(HANGAR, width=width)
    page.choose("front")
    page.choose("costs")
    assert page.tab.evaluate("document.documentElement.scrollWidth") == width


def test_evicted_scene_is_recreated(view):
    page = view(WAREHOUSE, *ENDPOINTS)
    for _ in range(3):
        page.viewer.scene()
    page.drag((30, 14), (16, 8))
    assert math.dist(page.get_polyline().coords[-1], page.to_pixel((16, 8))) < 1.5


def test_the_stages_are_listed_and_drawn_and_follow_the_query(view):
    page = view(
        WAREHOUSE, *ENDPOINTS, "--footprint", "1x0.5", "--turning-radius", "0.8", "--reverse"
    )
    expect(page.find("#stages")).to_be_hidden()
    page.find("#show-stages").check()
    row = page.find("#stages tr", has_text="hybrid astar").first
    row.locator("input").check()
    page.wait_until_idle()
    dots = page.find("#stage-marks .expansions").get_attribute("d").count("M")
    assert dots == int(row.locator("td").nth(2).inner_text()) > 0

    polyline = page.find("#stage-marks .path")
    before = polyline.get_attribute("points")
    page.drag((30, 14), (16, 5))
    expect(polyline).not_to_have_attribute("points", before)
    page.find("#show-stages").uncheck()
    expect(polyline).to_have_count(0)


def test_schema_options_get_fields_and_appear_in_snippets(view):
    page = view(WAREHOUSE, *ENDPOINTS, "--robot-radius", "0.2", "--tolerance", "0.3")
    expect(page.find("#tolerance")).to_have_value("0.3")
    page.find("#lookahead").fill("0.6")
    expect(page.find("#snippet")).to_contain_text("--tolerance 0.3 --lookahead 0.6")
    assert "lookahead=0.6" in page.copy("python")
    assert "lookahead: 0.6" in page.copy("nav2")


def test_playback_follows_trajectory_times(view):
    page = view(WAREHOUSE, *ENDPOINTS, "--robot-radius", "0.2", "--position-error", "0.2")
    page.find("#max-speed").fill("0.5")
    expect(page.find("#profile .speed")).to_have_count(1)
    expect(page.find("#metrics th", has_text="Duration")).to_have_count(1)
    expect(page.find("#paths .riskiest")).to_have_count(1)
    (result,) = run_json_lines(
        "plan", WAREHOUSE, *ENDPOINTS, "--robot-radius=0.2", "--max-speed=0.5"
    )
    expect(page.get_table_cell("pilot", 2)).to_have_text(f"{result['duration']:.1f}")
    expect(page.find("#paths .time-rings circle")).to_have_count(int(result["duration"]))
    page.find("#profile").click()
    expect(page.find("#profile-title")).to_contain_text("s, 0.50 m/s")
    assert "--max-speed 0.5 --position-error 0.2" in page.copy()
    assert page.download("#save-path").startswith(b"time,x,y,yaw,speed,radius")


def test_zones_are_drawn_rotated_undone_and_saved(view):
    page = view(WAREHOUSE, "--start", "25,5.15", "--goal", "7,5.15", "--robot-radius", 0.22)
    length = page.get_table_cell("pilot")
    expect(length).to_have_text("18.00")
    page.choose("zone")
    page.drag((8, 4), (15, 6.3))
    expect(page.find("#zones .zone")).to_have_count(1)
    expect(length).not_to_have_text("18.00")
    page.drag_on_screen(page.get_centre(".zone-knob"), page.to_pixel((9, 5.2)))
    expect(page.find("[data-zone-key=direction]")).to_have_value("3.1416")
    expect(length).to_have_text("18.00")
    page.find("#undo").click()
    expect(length).not_to_have_text("18.00")

    page.find("#zone-list").select_option("")
    for corner in [(12, 5), (16, 5), (16, 2), (12, 5)]:
        page.click(corner)
    expect(page.find("#status")).to_contain_text("'zone 1' and the DIRECTED zone 'zone 2' overlap")
    page.find("#zone-kind").select_option("SPEED_LIMIT")
    expect(page.find("#status")).to_be_hidden()
    page.find("[data-zone-key=zoneId]").fill("<b>slow</b>")
    page.find("[data-zone-key=zoneId]").press("Tab")
    page.find("#keep").select_option("right")
    page.wait_until_idle()

    saved = json.loads(write("zones.json", page.download("#save-zones")).read_text())
    first, second = saved["zoneSet"]["zones"]
    assert (first["direction"], first["limitation"]) == (pytest.approx(0), "RESTRICTED")
    assert second.keys() == {"zoneId", "zoneType", "vertices", "maximumSpeed"}
    assert second["zoneId"] == "<b>slow</b>"
    assert all(to_polygon(entry).exterior.is_ccw for entry in (first, second))
    command = page.copy()
    assert "--keep right" in command
    assert "--zones zones.json" in command
    expect(length).to_have_text(f"{run_displayed_command(command)['length']:.2f}")


def test_saving_the_zones_of_a_file_loses_nothing(view):
    gate = make_zone("gate", "ACTION", (1, 1, 3, 3), zoneDescriptor="A gate")
    gate |= {"entryActions": [{"actionType": "open", "blockingType": "HARD"}]}
    file = write("given.json", json.dumps({"mapId": "hall 4", "zones": [gate]}))
    page = view(WAREHOUSE, *ENDPOINTS, "--zones", file)
    saved = json.loads(page.download("#save-zones"))["zoneSet"]
    assert (saved["mapId"], saved["zones"]) == ("hall 4", [gate])
    assert "--zones given.json" in page.copy()


def test_pedestrian_is_drawn_avoided_played_and_saved(view):
    page = view(WAREHOUSE, "--start", "25,5.15", "--goal", "7,5.15", "--robot-radius", 0.22)
    length = page.get_table_cell("pilot")
    expect(length).to_have_text("18.00")
    page.choose("pedestrian")
    page.drag((9, 5.15), (23, 5.15))
    expect(page.find("#max-speed")).to_have_value("1")
    expect(length).not_to_have_text("18.00")

    page.find("#time").evaluate("(slider) => (slider.value = 5, slider.oninput({target: slider}))")
    expect(page.find("#time-shown")).to_have_text("5.0 s")
    assert page.get_centre("[data-obstacle]") == pytest.approx(page.to_pixel((14, 5.15)), abs=2)
    page.find("[data-pedestrian-key=speed]").fill("0.5")
    page.find("[data-pedestrian-key=speed]").press("Tab")
    page.wait_until_idle()
    rows = write("pedestrians.csv", page.download("#save-pedestrians")).read_text().splitlines()
    assert float(rows[-1].split(",")[0]) == pytest.approx(28, abs=0.2)
    plan = run_displayed_command(page.copy())
    assert plan["moving_clearance"] > 0
    expect(length).to_have_text(f"{plan['length']:.2f}")
    expect(page.get_table_cell("pilot", 3)).to_have_text(f"{plan['moving_clearance']:.2f}")

    for _ in range(2):
        page.find("#undo").click()
    expect(length).to_have_text("18.00")
    expect(page.find("[data-obstacle]")).to_have_count(0)


def test_file_traffic_plays_from_start_time_and_grid_planners_reject_it(view):
    file = write("t.csv", "time,id,x,y\n100,<b>,9,5\n110,<b>,19,5\n0,gone,1,1\n9,gone,2,2\n")
    page = view(WAREHOUSE, *ENDPOINTS, "--moving", file, "--start-time", 104)
    file.unlink()
    expect(page.find("#time-shown")).to_have_text("104.0 s")
    expect(page.find("[data-obstacle]")).to_have_attribute("data-obstacle", "obstacle '<b>'")
    assert page.get_centre("[data-obstacle]") == pytest.approx(page.to_pixel((13, 5)), abs=2)
    assert "--moving t.csv" in page.copy()
    page.find("#planner").select_option("astar")
    expect(page.find("#status")).to_contain_text("takes no moving obstacles")
    expect(page.find("#save-path")).to_be_disabled()


def test_a_rejected_path_is_marked_and_cannot_be_saved(view):
    risk = "--robot-radius=0.25", "--position-error=0.1", "--max-risk=0.01"
    page = view(CASES / "max-risk-exceeded/map.yaml", *risk, "--start=1,2", "--goal=5,2")
    expect(page.find("#paths .failure")).to_have_text("rejected: max risk")
    expect(page.find("#paths [data-layer='pilot'] .path")).to_have_attribute("stroke", "#dc2626")
    expect(page.get_table_cell("pilot")).to_have_text("constraint violated")
    expect(page.find("#failure")).to_contain_text("risk")
    expect(page.find("#save-path")).to_be_disabled()
    page.click((2, 2))
    expect(page.find("#save-path")).to_be_enabled()
    expect(page.find("#paths .failure")).to_have_count(0)


def test_angles_are_in_radians_on_page_and_in_command(view):
    page = view(WAREHOUSE, "--start=2,2,0.5", "--goal=30,14", "--robot-radius=0.2")
    expect(page.find("[aria-label='Start heading']")).to_have_value("0.5")
    page.find("[aria-label='Goal heading']").fill("-1.25")
    expect(page.find("#snippet")).to_contain_text("--start-yaw 0.5 --goal-yaw -1.25")
    poses = run_displayed_command(page.copy())["poses"]
    assert (poses[0][2], poses[-1][2]) == pytest.approx((0.5, -1.25))
    text = page.find("body").text_content()
    assert "°" not in text
    assert all(label in text for label in ("Heading (rad)", "Direction (rad)", "tolerance (rad)"))
    page.find("[aria-label='Goal heading']").fill("90")
    expect(page.find("#status.failed")).to_contain_text("90 degrees would be 1.57")


def test_map_label_shows_body_clearance(view):
    page = view()
    planned = run_json_lines("plan", WAREHOUSE, *ENDPOINTS, "--footprint=1x0.6")[0]
    assert planned["min_clearance"] - planned["body_clearance"] > 0.2
    label = f"body clearance {planned['body_clearance']:.2f} m"
    expect(page.find("#paths .body-clearance")).to_have_text(label)


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (360, 740)])
def test_every_hint_is_fully_visible(view, width, height):
    page = view(width=width, height=height)
    stage_heights = set()
    for tool in ("route", "via", "costs", "zone", "pedestrian"):
        page.choose(tool)
        overflow = page.find("#hint").evaluate(
            "(hint) => [hint.scrollWidth - hint.clientWidth, hint.scrollHeight - hint.clientHeight]"
        )
        box = page.find("#hint").bounding_box()
        assert overflow == [0, 0]
        assert 0 <= box["x"] < box["x"] + box["width"] <= width
        stage_heights.add(page.find("#stage").bounding_box()["height"])
    assert len(stage_heights) == 1


def test_card_headers_fit_at_1366_pixels(view):
    page = view(width=1366, height=768)
    page.choose("front")
    expect(page.find("#front-card")).to_be_visible()
    script = "(elements) => elements.map((element) => element.scrollWidth - element.clientWidth)"
    assert set(page.find(".card h2, #profile-title").evaluate_all(script)) == {0}


DISCOVERED_COLOUR_SCRIPT = COLOUR_SCRIPT.replace('"tiles"', '"discovered-map"')
FREE_COLOUR = [255, 255, 255]


def start_lidar_drive(view, mode):
    """A person walks towards the robot, along the aisle at y = 5.1."""
    moving = write("pedestrian.csv", "time,id,x,y\n0,a,17,5.1\n11,a,6,5.1\n")
    robot = ("--robot-radius", 0.25, "--max-speed", 1, "--max-acceleration", 1)
    page = view(WAREHOUSE, "--start", "8,5.1", "--goal", "18,5.1", "--moving", moving, *robot)
    page.choose(mode)
    expect(page.find("#lidar-legend")).to_be_visible()
    return page


def seek_time(page, time):
    page.find("#time").fill(str(time))
    page.wait_until_idle()


def get_discovered_colour(page, world):
    return page.tab.evaluate(DISCOVERED_COLOUR_SCRIPT, page.to_pixel(world))


def test_lidar_drive_discovers_map_and_tracks_pedestrian(view):
    page = start_lidar_drive(view, "unknown-map")
    for time, is_discovered in ((0, False), (10, True), (0, False)):
        seek_time(page, time)
        assert (get_discovered_colour(page, (21, 5.1)) == FREE_COLOUR) == is_discovered
        assert get_discovered_colour(page, (9, 5.1)) == FREE_COLOUR
    seek_time(page, 3)
    expect(page.find("#tracks circle")).to_have_count(1)
    pixels_per_metre = math.dist(page.to_pixel((0, 0)), page.to_pixel((1, 0)))
    track_error = math.dist(page.get_centre("#tracks circle"), page.to_pixel((14, 5.1)))
    assert track_error < 0.3 * pixels_per_metre
    for name in ("boundary", "returns", "route"):
        assert page.find(f"#scan .{name}").bounding_box()["width"] > 5 * pixels_per_metre
    page.find("#play").click()
    expect(page.find("#time-shown")).not_to_have_text("3.0 s")
    page.choose("off")
    expect(page.find("#discovered-map")).to_be_hidden()
    expect(page.find("#scan *, #tracks *")).to_have_count(0)


@pytest.mark.slow
def test_lidar_drive_equals_its_exports(view):
    page = start_lidar_drive(view, "known-map")
    driven = run_displayed_command(page.copy())
    assert driven["arrived"]
    expect(page.get_table_cell("pilot", 2)).to_have_text(f"{driven['duration']:.1f}")
    names = {}
    exec(page.copy("python"), names)
    assert names["result"].duration == pytest.approx(driven["duration"])
    assert len(parse_rows(page.download("#save-path"))) == len(driven["trajectory"])


@pytest.mark.slow
def test_lidar_drive_discovers_painted_obstacle(view):
    page = start_lidar_drive(view, "unknown-map")
    page.choose("obstacles")
    page.find("#brush-options input[value='box']").click()
    page.drag((9.5, 4.9), (10.5, 5.3))
    expect(page.find("#snippet")).to_contain_text("obstacles")
    expect(page.find("#snippet")).to_contain_text("clearway drive")
    seek_time(page, 0)
    assert get_discovered_colour(page, (9, 5.1)) == FREE_COLOUR
    assert get_discovered_colour(page, (11, 5.1)) != FREE_COLOUR
    page.find("#lidar-range").fill("-1")
    expect(page.find("#failure")).to_contain_text("lidar-range")
