"""Compiled code checks no index, so the kernels are also run as Python, where numpy does."""

import os
import subprocess
import sys

import pytest

from decoder.compiling.sources import ROOT

# A computed index of -1 would count from the end in Python, and lie far outside the array in compiled code.
STRICT = """
import sys
import numpy as np
from decoder.compiling import interpreting

def refusing_negatives(method):
    def checked(array, index, *value):
        if any(isinstance(part, np.integer) and part < 0 for part in (index if isinstance(index, tuple) else [index])):
            raise IndexError(index)
        return method(array, index, *value)
    return checked

for name in ("__getitem__", "__setitem__"):
    setattr(interpreting._Array, name, refusing_negatives(getattr(interpreting._Array, name)))

from benchmarks.portfolios import portfolio
from islands.search.parameters import Parameters
from tests.search.driving import problem_of, search
from tests.search.test_decoders import PROBLEMS

quick = Parameters(rule_built=3, population=(4, 4))
for seed in range(3):
    problem = problem_of(**PROBLEMS[sys.argv[1]](seed, 7))
    assert search(problem, 40, method=sys.argv[2], islands=1, parameters=quick).evaluations == 40
if sys.argv[1:] == ["priced", "best"]:  # large enough for decoding to be taken up part way
    assert search(problem_of(**portfolio(30, 1)), 40, islands=1, parameters=quick).evaluations == 40
"""


@pytest.mark.parametrize(
    ("family", "method"),
    [("priced", "best"), ("unpriced", "best"), ("free moves", "best"), ("all keys", "best"), ("priced", "paper")],
)
def test_no_kernel_reads_or_writes_outside_an_array(family, method):
    command, variables = [sys.executable, "-c", STRICT, family, method], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=variables, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
