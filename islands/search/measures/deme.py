"""The deme that chooses measures. Its members are a front, and each step starts from one of them."""

import time
from bisect import bisect_right

import numpy as np
import zstandard
from msgspec import Struct, field

from decoder.scheduling.chromosome import from_bytes, to_bytes
from decoder.scheduling.packed_plans import PackedPlan
from islands.search.allocator import Allocator
from islands.search.deme import Experience
from islands.search.dominance import Point, extends, undominated
from islands.search.measures.bench import Bench, Outcome, Proposal
from islands.search.messages import MEASURES
from islands.search.migrants import Elites
from islands.search.population import MISFIT

_MEMBERS = (30, 400)  # the fewest that it may keep, and the most
_TASKS_IN_ALL_MEMBERS = 1_000_000
_PRUNED = 0.2


class Member(Struct, array_like=True):
    """A proposal with its chromosome compressed, and its figures."""

    violation: float
    finish: int
    cost: float
    taken: list[int]
    chromosome: bytes


class MeasureMemory(Struct):
    """`members` are undominated, fastest first. While none is feasible, there is just the nearest."""

    members: list[Member] = []
    steps: Allocator = field(default_factory=Allocator)
    experience: Experience = field(default_factory=Experience)  # of the demes that run under one member's measures
    may_go_faster: bool = True  # the last try for a sooner date than the fastest member's has gained one
    overspent: float = 0.0  # evaluations, which the next epochs make up for


class MeasureDeme:
    """For one epoch."""

    def __init__(self, bench: Bench, memory: MeasureMemory, random: np.random.Generator, stop_at: float) -> None:
        self.bench = bench
        self.memory = memory
        self.random = random
        self.stop_at = stop_at
        self.polished: list[PackedPlan] = []  # plans that no chromosome gives again, for the merged front alone
        self._most = int(np.clip(_TASKS_IN_ALL_MEMBERS // len(bench.instance.tasks), *_MEMBERS))

    def in_time(self) -> bool:
        return time.monotonic() < self.stop_at

    def points(self) -> list[Point]:
        return [(own.finish, own.cost) for own in self.memory.members if not own.violation]

    def proposal(self, member: Member) -> Proposal:
        chromosome = from_bytes(self.bench.instance, zstandard.decompress(member.chromosome))
        return Proposal(chromosome, frozenset(member.taken))

    def keep(self, proposal: Proposal, outcome: Outcome) -> None:
        """Makes it a member, unless one is better. It replaces one that is just as good, so that the search drifts."""
        members = self.memory.members
        least = members[0].violation if members else np.inf
        if outcome.violation > least:
            return
        others = [own for own in members if not own.violation and (own.finish, own.cost) != outcome[1:]]
        if not extends([(own.finish, own.cost) for own in others], outcome.finish, outcome.cost):
            return
        packed = zstandard.compress(to_bytes(proposal.chromosome), level=1)
        member = Member(*outcome, sorted(proposal.taken), packed)
        self.memory.members = undominated([member, *others], lambda own: (own.finish, own.cost), self._most)

    def may_gain(self, outcome: Outcome, at_stake: float) -> bool:
        """Whether a plan would be worth keeping for its date, if pruning took a good share of `at_stake` off it."""
        finish = self.bench.end_of_date(outcome.finish)
        return extends(self.points(), finish, outcome.cost - _PRUNED * at_stake)

    def take_in(self, plans: list[bytes]) -> None:
        """Packed plans of the merged front, or of an earlier run, which have no figures. Each is dated anew."""
        for packed in map(PackedPlan.from_bytes, plans):
            finish = self.bench.finish_of(packed.arrays()[0], packed.duration)
            is_news = not packed.overheads or extends(self.points(), finish, packed.cost)
            if is_news and self.in_time():
                proposal = self.bench.proposal_for(packed)
                self.keep(proposal, self.bench.date(proposal))

    def random_deadline(self) -> int:
        """The end of a date within the front. Those near its slow end are likelier, as most decisions lie there."""
        members = self.memory.members
        fastest = members[0].finish
        slowest = members[-1].finish
        share = self.random.random()
        share *= self.random.uniform(share, 1)
        return self.bench.end_of_date(slowest - round(share * (slowest - fastest)))

    def place_of(self, deadline: int) -> int:
        """That of the cheapest member which meets the deadline, or else of the fastest."""
        return max(0, bisect_right([own.finish for own in self.memory.members], deadline) - 1)

    def hand_back(self, elites: Elites) -> None:
        """Offers the members that the merged front lacks."""
        bench = self.bench
        for plan in self.polished:
            elites.offer_packed(plan, plan.duration, 0, MEASURES)
        for member in self.memory.members:
            is_of_use = extends(elites.front, member.finish, member.cost) and member.violation < MISFIT
            if not is_of_use:
                continue
            packed = bench.packed(self.proposal(member))
            edges, _, _ = packed.arrays()
            finish = bench.finish_of(edges, packed.duration)
            elites.offer_packed(packed, finish, float(bench.schedule.totals[0]["violation"]), MEASURES)
