"""The search's tuning constants. One set serves every problem; `benchmarks.ablation` varies them."""

import msgspec

Range = tuple[float, float]

OVERHEAD_TASKS = 10  # An evaluation takes as long as placing its tasks and so many more.


class Parameters(msgspec.Struct, frozen=True, kw_only=True):
    off: tuple[str, ...] = ()  # the names of operators and kinds of subproblem that a trial does without

    # Rounds and migration
    first_epoch_tasks: int = 300_000  # the tasks that an island places in its first epoch
    seeded_epoch: int = 3  # evaluations a seed, in the two rounds before it is known which levels deserve the effort
    most_migrants: int = 16  # from a deme's own level, and as many from the levels next to it
    largest_epoch: float = 0.25  # the most of a round that one of a few islands gets, so that four cores stay busy
    even_effort: float = 0.1  # the share of a round that goes evenly to the levels, whatever they have earned
    least_at_home: float = 0.1  # of an island's epoch; it lends the rest to a better level, if that is a least loan
    least_loan: float = 0.15
    guest_kept_from: float = 0.3  # An island keeps lending to a deme while that wants this share of the loan.

    # Parts of a portfolio
    part_tasks: int = 120
    fewest_parts: int = 4
    part_fleet: float = 2  # a part's share of each limit is at least so many times its largest demand
    part_idle_weight: float = 0.4  # Pooling and polishing take away most of the waiting that a part sees.
    part_evaluations_per_task: int = 3000  # after so many, parts merge into larger ones
    parts_merged: int = 3
    whole_effort: float = 0.25  # the end of a known budget that goes to the whole, where that is small enough to gain
    fast_end_effort: float = 0.37  # for the whole, while that has faster plans than the parts
    whole_ahead_effort: float = 0.5  # for the whole, while that has cheaper ones
    whole_gains_from: int = 30  # evaluations a task
    whole_trial: float = 0.6  # evaluations a task, before its fastest plan is judged
    part_margin: float = 0.03  # Parts search this much beyond both ends of the combined front.
    # A part with no plan after this share of the budget, or so many evaluations a task, has too small a fleet.
    part_patience: tuple[float, int] = (0.25, 30)
    parts_judged: tuple[float, int] = (0.3, 300)  # Likewise, when parts that trail the whole are given up.
    parts_may_trail: float = 0.015  # They gain faster than the whole, and gain again when the fleet is pooled.
    assembly_effort: float = 0.05
    closing_effort: float = 0.2  # the most of a known budget that is kept for polishing assembled plans
    long_budget: int = 50  # One that could polish a full front so many times does so as it goes, for those who watch.

    # Slices of a network
    slice_tasks: int = 120  # at least; or so many times the tasks that are under way at once
    slice_depth: int = 12
    slice_population: int = 30
    all_slices_tasks: int = 200_000  # in the members of all slices together
    first_slicing: int = 400  # evaluations of the whole, before its best plan is cut
    shortest_slicing: int = 3000  # evaluations before a plan is cut again, or this share of the search so far
    slicing_share: float = 0.5

    # NSGA-II for a trade-off
    population: tuple[int, int] = (8, 100)  # the fewest members, and the most
    population_tasks: int = 120_000  # in all members together, between those bounds
    vast_population: tuple[int, int] = (30_000, 5)  # from so many tasks, so many members, to spare memory
    part_population: int = 40
    all_parts_tasks: int = 800_000  # in the members of all parts together
    rule_built: int = 60  # the first members, which priority rules build
    rule_built_per_task: float = 0.15  # In a large problem a new start gains more than a short walk.
    random_rules: int = 24  # After so many, the next share of the starts vary one of the best rules so far.
    varied_rules: float = 0.85
    fastest_rules: float = 0.35  # the share of those that vary the fastest rule, at the highest levels
    rules_kept: int = 6  # the best rules so far
    polishing_effort: Range = (0.05, 0.5)  # of a deme's time: more by so many times the share that it has lately saved
    polishing_effort_per_saving: float = 10
    seeded_saving: float = 0.03  # what it is first expected to save in a deme that begins from others' plans

    # Annealing. Temperatures are shares of the mean cost of a task.
    temperature: Range = (0.03, 0.16)
    shortening_temperature: Range = (0.2, 1)
    cool_walks: float = 0.25  # this share of the walks for a lower cost mend details that the usual temperature blurs
    shortening_at_the_top: float = 0.45  # the share of its work that the deme of the highest levels spends on duration
    shortening_elsewhere: float = 0.15  # the same for another deme, if its fastest plan is as fast as any
    shortening_with_gaps: float = 0.15  # at the top, where gap filling has a deme of its own for the fastest plan
    shortest_walk: int = 40_000  # in tasks placed; for less, starting the walk would cost more than the walk
    longest_walk_per_task: int = 300  # evaluations
    group_moves: bool = True  # whether a move may act on more than one task
    second_move: float = 0.2  # the chance that two moves are made before an evaluation
    critical_focus: float = 0.4  # the chance that a move centres on a task of the critical chain
    least_odds: float = 0.15  # shared among all moves, so that one out of favour can come back
    tries_remembered: int = 400  # So many tries of a move count as much as all that was known of it before.

    def why_off(self, name: str) -> str | None:
        return "this trial does without it" if name in self.off else None
