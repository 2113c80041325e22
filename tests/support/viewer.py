"""Runs `clearway view`, and sends it the requests that the page would."""

import http.client
import io
import json
import shlex
import signal
import subprocess
import zipfile
from urllib.parse import urlsplit

from command import COMMAND, run_json


class Viewer:
    def __init__(self, *arguments, flags=("--no-browser",), **options):
        self.process = subprocess.Popen(
            [COMMAND, "view", *map(str, arguments), *flags],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.communicate()[1]
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """Stops the server with SIGINT, and checks its exit code."""
        self.process.send_signal(signal.SIGINT)
        try:
            rest, self.errors = self.process.communicate(timeout=60)
        finally:
            self.process.kill()
        assert (self.process.returncode, rest) == (130, ""), self.errors

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return reply.status, reply.read(), reply.headers
        finally:
            connection.close()

    def ask(self, question, body=None, status=200):
        text = json.dumps({"page": "test", **(body or {})})
        code, content, headers = self.request("POST", self.root + question, text)
        assert code == status, content
        return json.loads(content) if headers["Content-Type"] == "application/json" else content

    def scene(self, robot=None, strokes=()):
        return {"scene": self.ask("scene", {"robot": robot or {}, "strokes": strokes})["id"]}


def extract_archive(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        assert files.testzip() is None
        files.extractall()
        return files.namelist()


def run_displayed_command(command, **options):
    """Runs a command that the page displays, and returns its JSON output."""
    name, *arguments = shlex.split(command)
    assert name == "clearway"
    return run_json(*arguments, **options)


def parse_rows(table):
    return [[float(field) for field in line.split(",")] for line in table.decode().splitlines()[1:]]
