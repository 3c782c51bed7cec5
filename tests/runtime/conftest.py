from tests.runtime.fixtures import command, short_home, spawn, unbroken  # noqa: F401
