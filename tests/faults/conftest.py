import pytest

from tests.faults.desk import Desk


@pytest.fixture
def desk(tmp_path, command, compiled_kernels):
    return Desk(tmp_path, command)
