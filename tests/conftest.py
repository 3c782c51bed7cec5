import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import cli

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def compiled_kernels():
    """Fills the cache on disk once, so that no test, nor a process that it starts, waits for the compiler."""
    from islands.search.kernels import compile_kernels

    compile_kernels()


@pytest.fixture
def command():
    return lambda *words: CliRunner().invoke(cli.main, [str(word) for word in words])
