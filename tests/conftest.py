import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("repeatable")


@pytest.fixture
def counted_clock(monkeypatch):
    """A time limit then counts checks of the deadline, a hundred to the second."""
    from tests.support.stopping import count_time

    count_time(monkeypatch)


def pytest_configure():
    """A shell starts background jobs with SIGINT ignored, and their children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The tests start hundreds of Pythons, and each would compile the package's source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(items):
    """The tests of the search are the longest, and the run ends sooner if they are not the last."""
    items.sort(
        key=lambda item: ("bounds_checks" not in item.nodeid, "/methods/" not in item.nodeid)
    )


def pytest_sessionstart(session):
    """Compile first, if need be, so that no test's time limit is spent on it."""
    if not hasattr(session.config, "workerinput"):
        from bfre_sat.methods.compiled import library

        library.wait()
