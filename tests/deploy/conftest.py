from tests.runtime.fixtures import command, host_environment, hosts, short_home, spawn  # noqa: F401
