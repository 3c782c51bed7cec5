"""Shifting: a long walk over the dates of one member, so that crews wait less and fewer tasks leave their day.

It prices only what each move touches. So it makes hundreds of moves in the time that decoding one plan takes.
"""

from functools import cached_property

from decoder.compiling.random_numbers import on_log_scale
from decoder.scheduling.chromosome import Chromosome, from_bytes, to_bytes
from decoder.scheduling.instance import Instance, pays_waiting
from islands.search.allocator import Terms
from islands.search.deme import Deme, Shift
from islands.search.messages import Kind
from islands.search.operators.levelling import Levelling
from islands.search.operators.operator import Operator
from islands.search.repair import repair
from islands.search.shifting.shifter import Shifter
from islands.search.strategies import Strategy

_COLD = 0.03  # of the temperature at which a walk begins
_TASKS_PER_PLACING = 7  # Placing a task here takes as long as decoding so many.
_SHORTEST_WALK = 20  # placings for each task. Each walk is then as long as this share of all before it.
_GROWTH = 0.4
_LONGEST_WALK = 20_000
_STEP = 40  # placings for each task
_MOVES_A_CALL = 2000
_LOWERED = 0.4  # the share of the walks that begin by lowering a limit
_OF_THE_FASTEST = 0.6
_STRETCHED = 0.15  # the share of the walks that may end later, by up to this share of the time to go:
_MOST_STRETCH = 0.1
_SET_UP_PRICE = 6  # evaluations


class Shifting(Operator):
    name = "shifting"
    terms = Terms(least=0.6, usual=6, trial=2)

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self._levelling = None if Levelling.why_off(strategy.instance, strategy.kind) else Levelling(strategy)

    @cached_property
    def _shifter(self) -> Shifter:
        return Shifter(self.strategy)

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        if not instance.is_schedule:
            return "the work is not from a P6 or MS Project file"
        if kind != Kind.GAP_FILLING:
            return "crews travel, and annealing chooses their routes"
        if not (pays_waiting(instance) or len(instance.stays) or instance.travel_rows["fare"].any()):
            return "waits and trips are free, and moving a task has no price"
        return None

    def run(self, deme: Deme) -> None:
        """One stretch of the walk. Where it then stands becomes a member."""
        experience = deme.experience
        deme.spent += _SET_UP_PRICE
        walk = experience.shift = experience.shift or self._new_walk(deme)
        if walk is None:
            return
        chromosome = from_bytes(self.strategy.instance, walk.current)
        self._shifter.lay_out(chromosome, walk.last_finishes)
        tasks = len(chromosome.order)
        began = walk.done
        while walk.done < min(walk.length, began + _STEP * tasks) and deme.in_time():
            temperature = self._shifter.heat * on_log_scale(walk.done / walk.length, 1, _COLD)
            walk.done += self._shifter.walk(min(_MOVES_A_CALL, tasks), temperature, deme.rng)
        self._shifter.write(chromosome)
        walk.current = to_bytes(chromosome)
        experience.shifted += walk.done - began
        deme.spent += (walk.done - began) * _TASKS_PER_PLACING // tasks
        if walk.done >= walk.length:
            experience.shift = None
        self.strategy.add(deme, [chromosome])

    def _new_walk(self, deme: Deme) -> Shift | None:
        """None if the plan to begin from has proved infeasible."""
        strategy = self.strategy
        chromosome = self._first_plan(deme)
        if repair(strategy.instance, chromosome, strategy.schedule, deme.rng):
            return None
        last_finishes = self._shifter.hold(chromosome)
        if strategy.schedule.totals[0]["violation"]:
            return None
        if deme.random.random() < _STRETCHED:
            last_finishes = self._stretched(deme, last_finishes)
        tasks = len(chromosome.order)
        length = min(max(_SHORTEST_WALK * tasks, int(_GROWTH * deme.experience.shifted)), _LONGEST_WALK * tasks)
        return Shift(length, last_finishes, to_bytes(chromosome))

    def _first_plan(self, deme: Deme) -> Chromosome:
        """A smaller fleet moves many tasks, and only after a walk can it be told whether that is worth it."""
        if self._levelling and self._levelling.is_ready(deme) and deme.random.random() < _LOWERED:
            return self._levelling.lowered_child(deme).child
        best = deme.best()
        return deme.copy_of(best[0] if deme.random.random() < _OF_THE_FASTEST else deme.random.choice(best))

    def _stretched(self, deme: Deme, last_finishes: list[int]) -> list[int]:
        duration = max(last_finishes)
        later = duration + int(deme.random.random() * _MOST_STRETCH * (duration - self.strategy.instance.as_of))
        later = max(duration, min(later, deme.assignment.longest or later))
        return [later if finish == duration else finish for finish in last_finishes]
