"""A deme's epoch: the allocator picks an operator, it takes a step, NSGA-II selects, and the gain is measured."""

from collections.abc import Collection

from decoder.scheduling.instance import Instance
from islands.search.deme import Deme
from islands.search.dominance import share_gained
from islands.search.messages import Earning, Kind
from islands.search.operators.annealing import Annealing
from islands.search.operators.crashing import Crashing
from islands.search.operators.easing import Easing
from islands.search.operators.levelling import Levelling
from islands.search.operators.operator import Operator
from islands.search.operators.polishing import Polishing
from islands.search.operators.published import Published
from islands.search.operators.recombining import Recombining
from islands.search.operators.redispatching import Redispatching
from islands.search.operators.resequencing import Resequencing
from islands.search.operators.rules import Rules, RulesForDuration
from islands.search.operators.shifting import Shifting
from islands.search.parameters import Parameters
from islands.search.strategies import Strategy

_FOR_A_TRADE_OFF: list[type[Operator]] = [Rules, Easing, Crashing, Levelling, Shifting, Annealing, Polishing]
_OPERATORS: dict[Kind, list[type[Operator]]] = {
    Kind.ROUTING: _FOR_A_TRADE_OFF,
    Kind.GAP_FILLING: _FOR_A_TRADE_OFF,
    Kind.MAKESPAN: [RulesForDuration, Recombining, Redispatching, Resequencing],
    Kind.PUBLISHED: [Published],
}


def reasons_off(instance: Instance, kind: Kind, parameters: Parameters) -> dict[str, str | None]:
    """For each operator of this kind of deme: why it is off, or None."""
    return {own.name: parameters.why_off(own.name) or own.why_off(instance, kind) for own in _OPERATORS[kind]}


class Breeder:
    """A strategy, and the operators that apply to its instance."""

    def __init__(self, strategy: Strategy, without: Collection[str] = ()) -> None:
        self.strategy = strategy
        reasons = reasons_off(strategy.instance, strategy.kind, strategy.parameters)
        wanted = (own for own in _OPERATORS[strategy.kind] if own.name not in without)
        self._operators = {own.name: own(strategy) for own in wanted if not reasons[own.name]}
        # Polished plans would crowd out those that can still be improved, so the two cannot be judged as rivals.
        polishing = self._operators.pop(Polishing.name, None)
        self.polishing = polishing if isinstance(polishing, Polishing) else None

    def breed(self, deme: Deme) -> None:
        """Spends the deme's evaluations, and then polishes."""
        allocator = deme.experience.operators
        # Where the clock ends an epoch, its gains would otherwise stay behind the polished plans of the front.
        reserve = self.polishing.share(deme) if self.polishing else 0.0
        remembered = [(rung.duration, rung.cost) for rung in deme.experience.rungs]
        deme.note([*deme.assignment.own_front, *deme.points(), *remembered])
        while deme.left() and not deme.must_polish(reserve):
            rivals = {name: own.terms for name, own in self._operators.items() if own.is_ready(deme)}
            if not rivals:  # A trial may do without the operator that is always ready, and must still come to an end.
                deme.spent += deme.left()
                break
            name = allocator.choose(rivals)
            earning = self._step(self._operators[name], deme)
            allocator.record(rivals, name, earning.evaluations, earning.gain)
            deme.earn(name, earning)
        if self.polishing and reserve:
            self.polishing.run(deme)

    def _step(self, operator: Operator, deme: Deme) -> Earning:
        """Its gain is the share of cost and duration that it takes off the deme's record, or else of its violation."""
        spent = deme.spent
        record = deme.record
        violation = deme.least_violation()
        operator.run(deme)
        self.strategy.select(deme)
        deme.note(deme.points())
        earning = Earning(deme.spent - spent)
        deme.experience.age += deme.spent - spent
        if deme.record is not record:
            earning.plans = len(set(deme.record) - set(record))
            earning.gain = share_gained(record, deme.record, deme.assignment.longest)
        elif deme.least_violation() < violation:
            earning.gain = 1 - deme.least_violation() / violation
        return earning
