from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("repeatable")


def pytest_sessionstart(session):
    """Fill numba's cache before the workers start, or each would compile the kernels itself."""
    if session.config.getoption("numprocesses", None):
        from bfre_sat import solve
        from bfre_sat.methods import METHODS
        from tests.support.instances import family

        for method in {"branch"} & set(METHODS):
            solve(family("indefinite", 12), method=method, presolve=False)
