"""Authorisation, request limits, startup and shutdown of `clearway view`."""

import gzip
import json
import os
import re
import socket
import time
from pathlib import Path

import pytest
from command import HANGAR, OFFICE, run_expecting_error, write
from viewer import Viewer


@pytest.fixture(scope="module")
def viewer():
    with Viewer(OFFICE) as running:
        yield running


def test_server_listens_only_on_loopback(viewer):
    rows = [
        line.split()
        for table in Path("/proc/net").glob("tcp*")
        for line in table.read_text().splitlines()[1:]
    ]
    listening = [
        row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{viewer.port:04X}")
    ]
    assert listening == [f"0100007F:{viewer.port:04X}"]


def test_each_run_has_unique_token(viewer):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", viewer.address)
    with Viewer() as other:
        for root in (other.root, "/", viewer.root[:-2] + "/"):
            assert viewer.request("GET", root)[0] == 403
            assert viewer.request("POST", root + "about", "{}")[0] == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:PORT", "Origin": "http://localhost:PORT"}, 200),
        ({"Origin": "http://127.0.0.1:PORT"}, 200),
        ({"Host": "other.test:PORT"}, 403),
        ({"Host": "other.test:PORT", "Origin": "http://other.test:PORT"}, 403),
        ({"Host": "127.0.0.1"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_foreign_host_or_origin_is_rejected(viewer, headers, status):
    headers = {name: value.replace("PORT", str(viewer.port)) for name, value in headers.items()}
    assert viewer.request("GET", viewer.root, headers=headers)[0] == status
    assert viewer.request("POST", viewer.root + "about", "{}", headers)[0] == status


def test_requests_have_size_limits(viewer):
    about = viewer.root + "about"
    assert viewer.request("POST", about, " " * (4 << 20) + "{}")[0] == 413
    assert viewer.request("POST", about, "{}", {"Transfer-Encoding": "chunked"})[0] == 411
    assert (
        viewer.request("POST", about, gzip.compress(b"{}"), {"Content-Encoding": "gzip"})[0] == 411
    )
    assert viewer.request("GET", viewer.root + "x" * 10_000)[0] == 414
    assert viewer.request("GET", viewer.root, headers={"X-Long": "x" * 10_000})[0] == 400
    assert viewer.request("POST", about, "[" * 100)[0] == 400
    assert viewer.request("PUT", about, "{}")[0] == 405


def test_oversized_headers_are_rejected_early(viewer):
    lines = b"".join(b"X-%d: %s\r\n" % (i, b"x" * 1000) for i in range(100))
    with socket.create_connection(("127.0.0.1", viewer.port), timeout=60) as connection:
        connection.sendall(b"GET / HTTP/1.1\r\n" + lines)
        # The error arrives before the headers end, so the rest are not buffered.
        assert connection.recv(100).startswith(b"HTTP/1.1 431")
    viewer.ask("about")


@pytest.mark.parametrize("span", ["bytes=0-9", "bytes=5000000-", "bytes=0-1,5-9", "bytes=-1"])
def test_a_range_is_ignored(viewer, span):
    assert viewer.request("GET", "/", headers={"Range": span})[0] == 403
    full_response = viewer.request("GET", viewer.root)
    assert viewer.request("GET", viewer.root, headers={"Range": span})[:2] == full_response[:2]


def test_malformed_request_is_rejected(viewer):
    with socket.create_connection(("127.0.0.1", viewer.port), timeout=60) as connection:
        connection.sendall(b"\x16\x03\x01 hello\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 400")


def test_only_embedded_files_are_served(viewer):
    status, page, headers = viewer.request("GET", viewer.root)
    assert (status, headers["Content-Type"]) == (200, "text/html; charset=utf-8")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    for name in re.findall(r'(?:src|href)="([^"]+)"', page.decode()):
        assert viewer.request("GET", viewer.root + name)[0] == 200
    for name in ("office.yaml", str(OFFICE), "../CMakeLists.txt", "view/"):
        assert viewer.request("GET", viewer.root + name)[0] == 404


def test_request_cannot_name_file(viewer):
    write("robot.yaml", "radius: 0.5")
    files = {"robot": str(Path("robot.yaml").absolute()), "output": str(Path("out.csv").absolute())}
    scene = viewer.ask("scene", {"robot": files, "strokes": [], "keepout": ["missing.yaml"]})
    assert scene["radius"] == 0
    query = {"scene": scene["id"], "start": "1,1", "goal": "22,13", "previous": "missing.csv"}
    assert viewer.ask("plan", query | files)["status"] == "found"
    assert os.listdir() == ["robot.yaml"]


@pytest.mark.parametrize(
    ("endpoint", "body", "cause"),
    [
        ("tile", {"level": 9, "x": 0, "y": 0, "z": 0}, "level is 9, but must be in [0, 1]"),
        ("tile", {"level": 0, "x": 2, "y": 0, "z": 0}, "x is 2, but must be in [0, 1]"),
        ("probe", {"x": 0, "y": -1, "z": 0}, "y is -1, but must be in [0, 299]"),
        ("plan", {"start": "1,1"}, "give both"),
        ("plan", {"start": "1,1", "goal": "nan,1"}, "finite"),
        ("plan", {"start": "1,1", "goal": "2,2", "planner": "best"}, "no planner"),
        ("plan", {"start": "1,1", "goal": "2,2", "goal-yaw": 90}, "90 degrees would be 1.57"),
        ("front", {"start": "1,1", "goal": "1,1"}, "no trade-off"),
        ("recorded", {"index": -1}, "no such --path"),
        ("scene", {"robot": {"footprint": "1"}, "strokes": []}, "footprint"),
        ("scene", {"robot": {}, "strokes": [{"tool": "spray"}]}, "no tool"),
        ("scene", {"robot": {}, "strokes": [{"tool": "costs", "cost": 100}]}, "1 to 99"),
        ("scene", {"robot": {}, "strokes": [{"tool": "erase", "points": [[1e99, 0]]}]}, "near"),
        ("scene", {"robot": {}, "strokes": [{"tool": "erase", "points": []}]}, "have points"),
    ],
)
def test_invalid_request_reports_cause(viewer, endpoint, body, cause):
    assert cause in viewer.ask(endpoint, viewer.scene() | body, status=400)["error"]


def test_old_scenes_are_evicted(viewer):
    first, *_, last = [viewer.scene() for _ in range(4)]
    viewer.ask("probe", first | {"x": 0, "y": 0, "z": 0}, status=410)
    viewer.ask("probe", last | {"x": 0, "y": 0, "z": 0})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.yaml"], "missing.yaml"),
        ([OFFICE, "--path", "missing.csv"], "missing.csv"),
        ([OFFICE, "--port", 65536], "--port"),
        ([OFFICE, "--start", "1"], "--start"),
        ([OFFICE, "--planner", "best"], "no planner"),
        ([OFFICE, "--timeout", 0], "timeout"),
        ([HANGAR, "--start-yaw", 1], "2D"),
        (["--cells"], "give a MAP"),
    ],
)
def test_invalid_arguments_exit_before_listening(arguments, cause):
    assert cause in run_expecting_error("view", *arguments, "--no-browser", timeout=60)


def test_port_in_use_is_rejected(viewer):
    assert "choose another --port" in run_expecting_error("view", "--port", viewer.port, timeout=60)


def test_server_opens_browser_or_prints_url():
    browser = write("browser", '#!/bin/sh\necho "$1" > seen && mv seen opened\n')
    browser.chmod(0o755)
    headless_environment = {
        key: os.environ[key] for key in os.environ.keys() - {"DISPLAY", "WAYLAND_DISPLAY"}
    }
    with Viewer(flags=["--json"], env=headless_environment | {"BROWSER": "./missing"}) as unopened:
        assert json.loads(unopened.address)["address"].startswith("http://127.0.0.1:")
    assert "open that address" in unopened.errors
    with Viewer(flags=[], env=headless_environment | {"BROWSER": "./browser"}) as opened:
        for _ in range(3000):
            if Path("opened").exists():
                break
            time.sleep(0.01)
    assert Path("opened").read_text().strip() == opened.address


def test_sigint_exits_despite_partial_request():
    with socket.socket() as idle, Viewer() as running:
        idle.connect(("127.0.0.1", running.port))
        idle.sendall(b"GET / HT")
        running.ask("about")
    assert running.process.returncode == 130
