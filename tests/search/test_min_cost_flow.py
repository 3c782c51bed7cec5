"""The network simplex, against HiGHS."""

import numpy as np
import pytest

import decoder
from decoder.relaxation.program import Program
from decoder.scheduling.encoding import encode
from decoder.scheduling.min_cost_flow import Stop, cheapest_flow, make_arcs
from decoder.scheduling.polishing import rerouting
from decoder.scheduling.schedule import copy_of
from islands.search.construction import PriorityRules
from islands.search.messages import Kind
from islands.search.parameters import Parameters
from islands.search.strategies import new_strategy


def network(seed):
    dice = np.random.default_rng(seed)
    nodes = int(dice.integers(2, 60))
    tails, heads = dice.integers(nodes, size=(2, 4 * nodes))
    # Costs that differ from positive ones by potentials leave no cycle negative. Small whole numbers make many ties.
    heights = dice.integers(20, size=nodes)
    costs = dice.integers(6, size=len(tails)) + heights[tails] - heights[heads]
    arcs = make_arcs(tails, heads, costs)[tails != heads]
    return dice.integers(-4, 5, size=nodes).astype(float), heights + 30.0, 30.0 - heights, arcs


@pytest.mark.parametrize("seed", range(40))
def test_the_flow_is_the_cheapest_and_its_potentials_prove_it(seed):
    supplies, to_root, from_root, arcs = network(seed)
    flow = cheapest_flow(supplies, to_root, from_root, arcs, 1e-9, lambda: True)
    count = len(supplies)
    over = supplies - np.bincount(arcs["tail"], flow.flows, count) + np.bincount(arcs["head"], flow.flows, count)
    cost = (flow.flows * arcs["cost"]).sum() + np.where(over > 0, over * to_root, -over * from_root).sum()
    program = Program()
    sent, out, back = (program.add_columns(len(costs), costs) for costs in (arcs["cost"], to_root, from_root))
    rows = program.require(supplies, (1, out), (-1, back), upper=supplies)
    program.put(rows[arcs["tail"]], sent, 1)
    program.put(rows[arcs["head"]], sent, -1)
    solver = program.relaxed()
    solver.run()
    assert flow.stop == Stop.OPTIMAL and (flow.flows >= 0).all()
    assert cost == pytest.approx(solver.getObjectiveValue()) == (supplies * flow.potentials).sum()
    assert (arcs["cost"] + flow.potentials[arcs["head"]] - flow.potentials[arcs["tail"]] >= -1e-9).all()


def test_it_says_why_it_stopped():
    supplies, to_root, from_root, arcs = network(1)
    assert cheapest_flow(supplies, to_root, from_root, arcs, 1e-9, lambda: False).stop == Stop.OUT_OF_TIME
    cycle = make_arcs(np.array([0, 1]), np.array([1, 0]), np.array([-2, 1]))
    assert cheapest_flow(supplies, to_root, from_root, cycle, 1e-9, lambda: True).stop == Stop.UNBOUNDED


@pytest.mark.parametrize("seed", range(10))
def test_too_small_a_fleet_is_refused_and_not_made_up_at_a_source(seed):
    instance, random = encode(decoder.read("example:portfolio-120")).instance, np.random.default_rng(seed)
    strategy = new_strategy(Kind.ROUTING, instance, "best", Parameters())
    outline = copy_of(strategy.decode(PriorityRules(instance).build(instance.resources["highest_level"], random)))
    refused = 0
    for resource, used in enumerate(outline.stocks["used"].tolist()):
        present = outline.draws[outline.draws["resource"] == resource]
        held = np.bincount(present["to"], present["units"], len(instance.tasks))
        for limit in range(1, used + 1):
            draws, cost = rerouting._cheapest(instance, outline.edges, present, limit, lambda: True)
            given = np.bincount(draws["source"] + 1, draws["units"], 1 + len(held))
            assert cost == np.inf or (given <= [limit, *held]).all()
            refused += cost == np.inf
    assert refused
