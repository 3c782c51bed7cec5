import pytest


@pytest.fixture(autouse=True)
def _kernels(compiled_kernels):
    """Every test here runs compiled code."""
