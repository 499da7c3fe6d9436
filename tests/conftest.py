from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("repeatable")


def pytest_sessionstart(session):
    """Compile first, if need be, so that no test's time limit is spent on it."""
    if not hasattr(session.config, "workerinput"):
        from bfre_sat.methods.compiled import library

        library.wait()
