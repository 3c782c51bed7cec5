"""Sorting a list of tasks by keys, and mending it to follow the links."""

import numpy as np
import pytest

from decoder.scheduling.instance import BACKWARD, FORWARD
from decoder.scheduling.ordering import arrange, mend, new_scratch
from tests.operators.calling import from_python
from tests.operators.placing import Site
from tests.search.driving import task


def lettered(names, **links):
    return Site(tasks=[task(name, after=links.get(name, [])) for name in names])


def order_of(site):
    return "".join(site.names[number] for number in site.chromosome.order)


def arranged(site, keys, direction=FORWARD):
    scratch = new_scratch(site.instance)
    scratch.keys[:] = keys
    arrange(site.instance, site.chromosome, direction, scratch)
    return order_of(site)


def test_tasks_are_sorted_by_their_keys():
    assert arranged(lettered("abcde"), [3, 1, 5, 2, 4]) == "bdaec"


def test_tasks_with_the_same_key_keep_their_order():
    assert arranged(lettered("abcde").listed(*"edcba"), [1, 2, 1, 2, 1]) == "ecadb"


@pytest.mark.parametrize("count", [1, 2, 7, 16, 33])
def test_the_sort_agrees_with_pythons_at_any_length(count):
    keys = np.random.default_rng(count).integers(5, size=count)
    site = Site(tasks=[task(f"t{number}") for number in range(count)])
    arranged(site, keys)
    assert site.chromosome.order.tolist() == sorted(range(count), key=keys.__getitem__)


@pytest.mark.parametrize(("direction", "order"), [(FORWARD, "dabc"), (BACKWARD, "bcda")])
def test_mending_pulls_the_awaited_task_ahead_or_pushes_the_waiting_one_behind(direction, order):
    assert arranged(lettered("abcd", a=["d"]), [1, 2, 3, 4], direction) == order


def test_a_task_that_is_pulled_ahead_brings_those_that_it_waits_for():
    assert arranged(lettered("abcde", a=["c"], c=["e"]), [1, 2, 3, 4, 5]) == "ecabd"


@pytest.mark.parametrize("direction", [FORWARD, BACKWARD])
@pytest.mark.parametrize(("lag", "overtaker", "order"), [(-5, "b", "ba"), (-5, "a", "ab"), (0, "b", "ab")])
def test_only_the_later_task_of_a_loose_link_may_overtake(direction, lag, overtaker, order):
    site = lettered("ab", b=[{"id": "a", "lag": lag}]).with_genes(overtaker, overtakes=True)
    assert arranged(site, [2, 1], direction) == order


def test_mending_a_stretch_leaves_the_rest_of_the_list_alone():
    site = lettered("abcde", a=["e"], b=["d", "e"])
    from_python(mend)(site.instance, site.chromosome, 1, 4, FORWARD, new_scratch(site.instance))
    assert order_of(site) == "adbce"
