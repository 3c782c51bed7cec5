"""Resetting the genes that made no difference to a plan."""

from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ROUTED_CREW
from decoder.scheduling.instance import NONE
from decoder.scheduling.schedule import new_schedule
from islands.search.annealing import walker as unused_genes
from tests.operators.breeding import CREW, instance_of, rng, walker_at
from tests.operators.calling import from_python
from tests.search.driving import task

reset_unused_genes = from_python(unused_genes.reset_unused_genes)
release_holds_and_routes = from_python(unused_genes.release_holds_and_routes)


def genes_after(reset, **genes):
    """Three tasks start at 0, 5 and 10. The second keeps the first's crew; the others look elsewhere."""
    instance = instance_of(resources=[CREW], tasks=[task(name, 5, {"crew": 1}) for name in "abc"])
    schedule = new_schedule(instance)
    schedule.early_edges[::2] = 0, 5, 10
    schedule.slots["searched"] = True, False, True
    schedule.slots["crew_before"] = NONE, 0, 1
    schedule.slots["first_draw"] = 0, 1, 2
    schedule.slots["end_draw"] = 1, 2, 3
    schedule.draws["source"][:3] = NONE, 0, NONE
    walker = walker_at(instance, **genes)
    state = rng()
    for _ in range(100):  # Each call looks at a tenth of the tasks.
        reset(walker, schedule, state)
    return walker.trial.genes


def test_a_task_that_kept_its_crew_loses_its_genes_for_looking_elsewhere():
    genes = genes_after(reset_unused_genes, crew=ANY_CREW, patience=3, pool_price=4)
    assert genes[["crew", "patience", "pool_price"]].tolist() == [(ANY_CREW, 3, 4), (KEEP_CREW, 0, 0), (ANY_CREW, 3, 4)]


def test_a_hold_that_holds_nothing_and_a_route_that_only_keeps_the_crew_are_dropped():
    genes = genes_after(release_holds_and_routes, crew=ROUTED_CREW, hold=[0, 5, 7])
    assert genes[["crew", "hold"]].tolist() == [(ROUTED_CREW, 0), (KEEP_CREW, 5), (ROUTED_CREW, 0)]
