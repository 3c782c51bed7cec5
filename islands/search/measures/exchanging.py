"""Exchanging: a member gives up some changes or is given a measure, is hastened to a deadline, and is pruned."""

import numpy as np

from decoder.scheduling.instance import NONE, owners_of_links
from islands.search.measures.bench import Bench, Outcome, Proposal
from islands.search.measures.deme import MeasureDeme
from islands.search.measures.hastening import Hastener
from islands.search.measures.pruning import Pruner

_STRIDE = 0.03  # of the time to go: how much sooner than the fastest member a step may aim
_FROM_THE_FASTEST = 0.1  # the share of the steps, once the front has stopped growing at that end
_NEIGHBOURS = 6  # A parent is so near to the member that meets the deadline.
_MOST_GIVEN_UP = 3
_LONGEST_STRETCH = 0.3  # of the time to go, in which all tasks go back to their own modes


class Exchanging:
    name = "exchanging"

    def __init__(self, bench: Bench, pruner: Pruner) -> None:
        self._bench = bench
        self._pruner = pruner
        self._hastener = Hastener(bench)
        later_tasks = owners_of_links(bench.instance)
        self._freed = [later_tasks[rows] for rows in bench.board.drops]  # by measure

    def begin(self, deme: MeasureDeme) -> None:
        """Gives an empty deme the problem as it stands, listed by urgency."""
        bench = self._bench
        proposal = bench.as_it_stands()
        outcome = bench.date(proposal)
        deme.keep(*self._hastener.relisted(proposal, outcome, outcome.finish, deme.random))

    def run(self, deme: MeasureDeme) -> None:
        memory = deme.memory
        fastest = memory.members[0]
        if fastest.violation:
            self._exchange(deme, deme.proposal(fastest), fastest.finish)
        elif memory.may_go_faster or deme.random.random() < _FROM_THE_FASTEST:
            self._go_faster(deme)
        else:
            deadline = deme.random_deadline()
            offset = round(_NEIGHBOURS * deme.random.uniform(-1, 1) * deme.random.random())
            place = int(np.clip(deme.place_of(deadline) + offset, 0, len(memory.members) - 1))
            self._exchange(deme, deme.proposal(memory.members[place]), deadline)

    def _go_faster(self, deme: MeasureDeme) -> None:
        bench = self._bench
        fastest = deme.memory.members[0]
        stride = _STRIDE * deme.random.uniform(0.5, 1.5) * (fastest.finish - bench.instance.as_of)
        deadline = bench.end_of_date(fastest.finish - round(stride)) - bench.tables.date_ticks
        proposal = deme.proposal(fastest)
        if not deme.memory.may_go_faster:
            proposal, _ = self._shaken(deme, proposal, deadline)
        proposal, outcome = self._hastener.hastened(proposal, deadline, deme.random, in_time=deme.in_time)
        self.keep_pruned(deme, proposal, outcome, deadline)
        deme.memory.may_go_faster = bench.end_of_date(outcome.finish) < bench.end_of_date(fastest.finish)

    def _exchange(self, deme: MeasureDeme, parent: Proposal, deadline: int) -> None:
        proposal, barred = self._shaken(deme, parent, deadline)
        proposal, outcome = self._hastener.hastened(proposal, deadline, deme.random, barred, deme.in_time)
        self.keep_pruned(deme, proposal, outcome, deadline)

    def keep_pruned(self, deme: MeasureDeme, proposal: Proposal, outcome: Outcome, deadline: int) -> None:
        """As it is, and without what it does not need for the deadline, or for its own date if that is later."""
        deme.keep(proposal, outcome)
        if not outcome.violation:
            deadline = max(deadline, self._bench.end_of_date(outcome.finish))
            deme.keep(*self._pruner.pruned(proposal, outcome, deadline, deme.random))

    def _shaken(self, deme: MeasureDeme, parent: Proposal, deadline: int) -> tuple[Proposal, list[int]]:
        """In one of four ways, or not at all; with the measures that it is not to buy back."""
        random = deme.random
        match random.integers(5):
            case 0:
                changes = self._pruner.changes(parent)
                count = min(len(changes), 1 + random.integers(_MOST_GIVEN_UP))
                chosen = [changes[index] for index in random.permutation(len(changes))[:count].tolist()]
                return self._pruner.undone(parent, chosen), []
            case 1 if parent.taken:
                measure = int(random.choice(sorted(parent.taken)))
                return self._bench.taking(parent, parent.taken - {measure}), [measure]
            case 2:
                return self._with_a_slow_stretch(parent, random), []
            case 3 if self._freed:
                return self._with_another_measure(parent, deadline, random), []
        return parent, []

    def _with_a_slow_stretch(self, parent: Proposal, random: np.random.Generator) -> Proposal:
        bench = self._bench
        trial = bench.copy_of(parent)
        order = trial.chromosome.order
        length = 1 + int(random.uniform(0, _LONGEST_STRETCH) * len(order))
        first = random.integers(1 - length, len(order))
        tasks = order[max(0, first) : first + length]
        tasks = tasks[bench.instance.tasks["mode_leader"][tasks] == NONE]
        trial.chromosome.genes["mode"][tasks] = (bench.own_modes - bench.instance.tasks["first_mode"])[tasks]
        return trial

    def _with_another_measure(self, parent: Proposal, deadline: int, random: np.random.Generator) -> Proposal:
        """Of a few at random, the one that frees the task with least float. Pruning then takes what it replaces."""
        bench = self._bench
        early, late, _ = bench.room(parent, deadline)
        floats = late[::2] - early[::2]
        tried = random.integers(len(self._freed), size=1 + random.integers(1 + len(self._freed) // 4)).tolist()
        measure = min(tried, key=lambda own: (own in parent.taken, floats[self._freed[own]].min(initial=floats.max())))
        trial = bench.taking(parent, parent.taken.difference(bench.rivals[measure]) | {measure})
        trial, _ = self._hastener.relisted(trial, bench.date(trial), deadline, random)
        return trial
