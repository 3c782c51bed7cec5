from tests.runtime.fixtures import command, short_home, spawn  # noqa: F401
