from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("repeatable")


def pytest_sessionstart(session):
    """Fill numba's cache first, so that no worker compiles again and no limit is spent on it."""
    if not hasattr(session.config, "workerinput"):
        from bfre_sat.methods.branch.precompile import compile_all

        compile_all()
