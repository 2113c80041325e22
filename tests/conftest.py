import os
import signal

import pytest

pytest.register_assert_rewrite("command")


def pytest_collection_modifyitems(config, items):
    """Deselects the long sweeps, unless CLEARWAY_ALL_TESTS is set."""
    if "CLEARWAY_ALL_TESTS" not in os.environ:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def use_temporary_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True, scope="session")
def restore_sigint_handler():
    """A shell starts background jobs with SIGINT ignored, and some tests send it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
