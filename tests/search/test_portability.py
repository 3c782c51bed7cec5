"""A seed gives the same front on any machine, and the code that decides it is all in the build's name."""

import ast
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__

from decoder.compiling import portable
from decoder.compiling.sources import ROOT, with_imports

SEARCH = with_imports(ROOT / "islands/search/worker.py", ROOT / "islands/archipelago/rounds.py")
# Their last bits, or their order among equals, depend on the processor, the C library or the version of Python.
UNPORTABLE = {
    *("exp", "expm1", "exp2", "log", "log1p", "log2", "log10", "pow", "power", "hypot", "sin", "cos", "tanh"),
    *("dot", "matmul", "einsum", "geomspace", "logspace", "normal", "exponential", "argpartition"),
}
LOADED = """
import sys, islands.search.worker
for module in list(sys.modules.values()):
    print(getattr(module, "__file__", None))
"""
FRONT = """
from tests.search.driving import search
import decoder
print([(e.duration, e.cost, e.key) for e in search(decoder.read("example:portfolio-120"), 2500, islands=3).front])
"""


def unportable_uses(source):
    for node in ast.walk(ast.parse(source)):
        name = getattr(getattr(node, "func", None), "attr", None)
        is_stable = any(word.arg == "kind" for word in getattr(node, "keywords", ()))
        operator = type(getattr(node, "op", None))
        is_power = operator is ast.Pow and not isinstance(node.left, ast.Constant)
        if name in UNPORTABLE or (name == "argsort" and not is_stable) or operator is ast.MatMult or is_power:
            yield ast.unparse(node)


def test_the_search_uses_nothing_that_differs_between_machines():
    assert len(list(unportable_uses("np.argsort(a); a @ b; a**0.5; math.log(a); a.argsort(kind='stable'); 2**9"))) == 4
    folders = [ROOT / name for name in ("decoder/scheduling", "islands/search", "islands/archipelago")]
    relaxations = [path for path in SEARCH if path.is_relative_to(ROOT / "decoder/relaxation")]
    sources = [path for folder in folders for path in folder.rglob("*.py")] + relaxations
    assert [(path.name, use) for path in sources for use in unportable_uses(path.read_text(encoding="utf-8"))] == []


def test_the_front_is_the_same_without_numpys_vector_code():
    def front(**variables):
        command = [sys.executable, "-c", FRONT]
        done = subprocess.run(command, env=os.environ | variables, cwd=ROOT, capture_output=True, check=True)
        return ast.literal_eval(done.stdout.decode())

    with_vector_code = front(PYTHONHASHSEED="1")
    assert len(with_vector_code) > 1
    assert front(PYTHONHASHSEED="2", NPY_DISABLE_CPU_FEATURES=" ".join(__cpu_dispatch__)) == with_vector_code


def test_the_portable_functions_are_near_the_true_ones():
    powers = np.linspace(-30, 30, 601)
    assert portable.exp(powers) == pytest.approx(np.exp(powers), rel=1e-9)
    assert [portable.log(math.exp(power)) for power in powers] == pytest.approx(powers, abs=1e-7)


def test_the_build_covers_every_module_of_an_epoch():
    files = subprocess.run([sys.executable, "-c", LOADED], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    own = {ROOT / line for line in files.splitlines() if not line.endswith("__init__.py")}
    for folder in ("decoder/scheduling", "decoder/compiling", "islands/search"):
        assert {path for path in own if path.is_relative_to(ROOT / folder)} <= SEARCH
    assert {ROOT / "islands/search/annealing/moves.py", ROOT / "islands/search/dominance.py"} <= SEARCH & own
