"""The cache of compiled kernels, the children that fill it, and compiling with a numba that we do not know."""

import json
import os
import subprocess
import sys
import tomllib
from functools import partial

import pytest

from decoder.compiling import choice, parallel
from decoder.scheduling.encoding import encode
from islands.search.kernels import VARIANTS, sample_problem, search_samples
from islands.search.parameters import Parameters
from tests.runtime import small_kernels
from tests.runtime.harness import ROOT
from tests.search.driving import problem_of, search
from tests.search.test_decoders import PROBLEMS

REPORT = "from tests.runtime import small_kernels; small_kernels.report()"
IN_CHILDREN = """
import psutil
from decoder.compiling.parallel import compile_in_children
from tests.runtime import small_kernels
shares = []
compile_in_children(small_kernels.rehearse, 2, shares.append)
assert not psutil.Process().children()
"""
UNKNOWN_VERSION = "import numba; numba.__version__ = '0.99.0'"
LOST_NAME = "import numba, numba.core.caching; del numba.core.caching._CacheLocator"
LOST_OPTION = """
njit = numba.njit
numba.njit = lambda *given, **options: 1 / 0 if "_nrt" in options else njit(*given, **options)
"""
CHANGED_BEHAVIOUR = "from decoder.compiling import linking; linking._callees_first = None"
REFERENCES = "from tests.runtime import small_kernels; print(small_kernels.references_lost())"
BY_ADDRESS = """
import json
from tests.runtime.small_kernels import added_by_address
print(json.dumps([added_by_address(5), added_by_address(-1)]))
"""
FRONT = """
import numpy as np
import decoder
from decoder.scheduling.encoding import encode
from islands.search.nsga2 import select
from islands.search.population import enrol, new_population
population = new_population(encode(decoder.read("example:bridge")).instance, 40)
for slot, (duration, cost) in enumerate(np.random.default_rng(1).integers(10, 99, (40, 2))):
    enrol(population, slot, duration, cost, 0)
select(population, 12)
print(np.flatnonzero(population.members["alive"]).tolist())
"""


@pytest.fixture
def run(tmp_path):
    """Runs pieces of Python in a new process that compiles into the test's folder, and reads what it prints."""
    environment = os.environ | {"ISLANDS_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}

    def run(*pieces):
        command = [sys.executable, "-c", "\n".join(pieces)]
        done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def outcome(*, compiled, tuned=True):
    return {"results": small_kernels.RESULTS, "tuned": tuned, "compiled": compiled}


def damage(paths, how):
    assert paths
    for path in paths:
        path.write_bytes(how(path.read_bytes()))


def emptied(content):
    return b""


def truncated(content):
    return content[: len(content) // 2]


def garbage(content):
    return b"\xff" * len(content)


def one_bit_flipped(content):
    changed = bytearray(content)
    changed[len(changed) // 2] ^= 1
    return changed


def test_a_damaged_file_is_compiled_again_and_replaced(run, tmp_path):
    assert run(REPORT) == outcome(compiled=2)
    for harms in ((emptied, truncated), (garbage, one_bit_flipped)):
        for path, how in zip(tmp_path.rglob("*total*.nbc"), harms, strict=True):
            damage([path], how)
        assert run(REPORT) == outcome(compiled=2)
    assert run(REPORT) == outcome(compiled=0)


def test_a_cache_that_cannot_be_written_only_costs_time(run, tmp_path):
    full_disk = """
import pathlib
def refuse(*_, **__):
    raise OSError("No space left on device")
pathlib.Path.write_bytes = pathlib.Path.touch = refuse
"""
    assert run(full_disk, REPORT) == outcome(compiled=2)
    assert not list(tmp_path.rglob("*.nbc"))


def test_children_compile_all_that_a_rehearsal_calls(run):
    progress = "assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1, shares"
    assert run(IN_CHILDREN, progress, REPORT) == outcome(compiled=0)


@pytest.mark.parametrize(
    "obstacle",
    [
        "import sys; sys.executable = '/no/such/python'",
        "import sys; sys.frozen = True",
        "import os; os.environ['PYTHONMALLOC'] = 'no such allocator'",
    ],
    ids=["no interpreter", "a frozen program", "children that fail"],
)
def test_without_children_the_caller_compiles(run, obstacle):
    assert run(obstacle, IN_CHILDREN, REPORT) == outcome(compiled=2)


def test_the_jobs_are_the_calls_from_python_with_the_largest_first():
    small = parallel.list_jobs(small_kernels.rehearse)
    assert [job.name.split(":")[0] for job in small] == ["tests.runtime.small_kernels.total"] * 2
    sizes = [job.size for job in parallel.list_jobs(partial(search_samples, VARIANTS[:1]))]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] > 10 * sizes[-1]


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_a_sample_has_calendars_where_its_variant_has(variant):
    assert (encode(sample_problem(variant)).instance.calendars is not None) == variant.has_calendars


def search_many_problems():
    quick = Parameters(rule_built=2, population=(4, 4))
    for family in PROBLEMS.values():
        for seed in range(2):
            search(problem_of(**family(seed, 9)), 40, islands=1, parameters=quick)
    search(problem_of(**PROBLEMS["priced"](1, 5)), 150, method="paper", islands=1)


def test_the_samples_call_every_kernel_that_a_search_calls():
    """Any other would be compiled in the middle of a search, on its clock."""
    sampled = {job.name for job in parallel.list_jobs(partial(search_samples, VARIANTS))}
    called = {job.name for job in parallel.list_jobs(search_many_problems)}
    assert len(called) > len(sampled) / 2
    assert called - sampled == set()


@pytest.mark.parametrize("change", [LOST_NAME, CHANGED_BEHAVIOUR], ids=["import fails", "compiling fails"])
def test_where_our_changes_to_numba_fail_its_public_interface_is_used(run, change):
    assert run(change, REPORT) == outcome(compiled=2, tuned=False)


def test_an_unknown_numba_caches_too_and_survives_damage(run, tmp_path):
    assert run(UNKNOWN_VERSION, REPORT) == outcome(compiled=2, tuned=False)
    damage(list(tmp_path.rglob("*total*.nbi")), truncated)
    damage(list(tmp_path.rglob("*double*.nbi")), emptied)
    assert run(UNKNOWN_VERSION, REPORT) == outcome(compiled=2, tuned=False)
    for path, how in zip(tmp_path.rglob("*total*.nbc"), (emptied, garbage), strict=True):
        damage([path], how)
    assert run(UNKNOWN_VERSION, REPORT) == outcome(compiled=2, tuned=False)
    assert run(UNKNOWN_VERSION, REPORT) == outcome(compiled=0, tuned=False)


def test_an_unknown_numba_that_always_counts_references_loses_none(run):
    assert run(UNKNOWN_VERSION, LOST_OPTION, REFERENCES) == 0


@pytest.mark.parametrize("numba", ["", UNKNOWN_VERSION], ids=["known", "unknown"])
def test_a_call_by_address_changes_its_arrays_and_raises_its_errors(run, numba):
    for _ in ("compiled", "loaded"):
        assert run(numba, BY_ADDRESS) == [[105, 210], "nothing may be taken"]


def test_an_unknown_numba_selects_the_same_front(run):
    survivors = run(FRONT)
    assert len(survivors) == 12
    assert run(UNKNOWN_VERSION, FRONT) == survivors


def test_the_package_asks_for_the_numba_that_we_know_and_bounds_ray():
    required = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    oldest, newest = choice.OLDEST_KNOWN, choice.NEWEST_KNOWN
    assert f"numba>={oldest[0]}.{oldest[1]},<{newest[0]}.{newest[1] + 1}" in required
    rays = [line.split(";")[0] for line in required if line.startswith("ray")]
    assert rays
    assert all("<" in ray for ray in rays)
