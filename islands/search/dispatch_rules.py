"""Starting lists from the parallel scheme, by the standard rules of urgency with settings drawn at random.

Least slack is the same as latest start first, and as most work remaining in a job shop. With a handicap for long tasks,
where lateness costs, it is the rule of apparent tardiness cost (Vepsalainen and Morton, 1987).
"""

import numpy as np

from decoder.compiling.jit import entry
from decoder.compiling.portable import log
from decoder.compiling.random_numbers import log_uniform_between
from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.generation.dispatching import Urgency, dispatch
from decoder.scheduling.generation.gap_filling import lower_limits
from decoder.scheduling.instance import FORWARD, Array, Instance
from decoder.scheduling.ordering import arrange
from decoder.scheduling.schedule import set_start, start_by_links
from islands.search.deme import Deme
from islands.search.population import MISFIT
from islands.search.repair import repair
from islands.search.strategies import Strategy

_SLACK_WEIGHTS = 0.01, 1.0
_MOST_SPAN_WEIGHT = 0.6
_NOISE = 0.01, 3.0  # on a latest start, in mean lengths of a task
# Where lateness costs: the weight of slack, and the slack that is worth being e times shorter, in mean lengths.
_TARDINESS_SLACK_WEIGHTS = 1e-4, 0.1
_LOOK_AHEAD = 0.05, 5.0

DISPATCH_PRICE = 3  # One list takes about as long as so many evaluations.


class DispatchRules:
    """Gives new lists to chromosomes that priority rules have built."""

    def __init__(self, strategy: Strategy) -> None:
        instance = self._instance = strategy.instance
        scratch = self._scratch = strategy.scratch
        self._packer = strategy.packer
        self._schedule = strategy.schedule
        self._mean_length = max(1.0, float(instance.modes["length"].mean()))
        linked = new_chromosome(instance)
        scratch.keys[:] = 0
        arrange(instance, linked, FORWARD, scratch)
        self._linked_order = linked.order  # No task overtakes another in it.
        self._projects = instance.projects[instance.tasks["project"]]

    def relist(self, deme: Deme, chromosome: Chromosome, counts_costs: bool) -> None:
        """Every other one of a deme's first members. The rest keep their lists, which suit some problems better."""
        if deme.experience.built % 2 or repair(self._instance, chromosome, self._schedule, deme.rng):
            return
        horizon = self._horizon(deme)
        if counts_costs and self._projects["late_cost"].any():
            urgency = self._for_lateness(chromosome, horizon, deme.random)
        else:
            urgency = self._for_duration(chromosome, horizon, deme.random)
        lower_limits(self._instance, self._packer, self._schedule.stocks)
        dispatch(self._instance, chromosome, self._schedule.edges, self._packer, urgency, FORWARD, 0, self._scratch)
        deme.spent += DISPATCH_PRICE

    def _horizon(self, deme: Deme) -> int:
        """About when a plan ends, which tells how urgent deadlines and due dates are beside the rest."""
        if deme.least_violation() < MISFIT:
            return int(deme.population.members["duration"][deme.ranked()[0]])
        return int(self._instance.modes["earliest"].max() + self._mean_length * len(self._instance.tasks))

    def _for_duration(self, chromosome: Chromosome, horizon: int, random: np.random.Generator) -> Urgency:
        count = len(self._instance.tasks)
        latest_starts = self._latest_starts(chromosome, np.full(count, horizon), random)
        slack_weight = log_uniform_between(random, *_SLACK_WEIGHTS)
        return Urgency(latest_starts, np.zeros(count), slack_weight, _MOST_SPAN_WEIGHT * random.random(), -np.inf)

    def _for_lateness(self, chromosome: Chromosome, horizon: int, random: np.random.Generator) -> Urgency:
        ends = np.where(self._projects["late_cost"] > 0, self._projects["due"], horizon).astype("i8")
        latest_starts = self._latest_starts(chromosome, ends, random)
        slack_weight = log_uniform_between(random, *_TARDINESS_SLACK_WEIGHTS)
        look_ahead = self._mean_length * log_uniform_between(random, *_LOOK_AHEAD)
        return Urgency(latest_starts, slack_weight * look_ahead * self._log_ratios(chromosome), slack_weight, 0.0, 0.0)

    def _latest_starts(self, chromosome: Chromosome, ends: Array, random: np.random.Generator) -> Array:
        edges = self._schedule.edges
        _schedule_backward(self._packer.mirror, chromosome._replace(order=self._linked_order), ends, edges)
        noise = self._mean_length * log_uniform_between(random, *_NOISE)
        return -edges[1::2] + noise * (random.random(len(ends)) - 0.5)

    def _log_ratios(self, chromosome: Chromosome) -> Array:
        """Of each task's length to what its lateness costs. One that is never late ranks with the cheapest."""
        lengths = self._instance.modes["length"][self._instance.tasks["first_mode"] + chromosome.genes["mode"]]
        late_costs = self._projects["late_cost"]
        late_costs = late_costs.clip(late_costs[late_costs > 0].min())
        ratios, places = np.unique(lengths.clip(1) / late_costs, return_inverse=True)
        return np.array([log(ratio) for ratio in ratios.tolist()])[places]


@entry
def _schedule_backward(mirror: Instance, chromosome: Chromosome, ends: Array, edges: Array) -> None:
    """Mirrored late dates with no limits, each task finishing by its end."""
    for position in range(len(chromosome.order) - 1, -1, -1):
        task = chromosome.order[position]
        mode = mirror.modes[mirror.tasks[task].first_mode + chromosome.genes[task].mode]
        start = start_by_links(mirror, edges, FORWARD, task, mode, max(mode.earliest, -ends[task]))
        set_start(mirror, edges, task, mode, start)
