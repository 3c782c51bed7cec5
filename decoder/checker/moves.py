"""The units of each resource: every demand is met, and no limit is passed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from decoder.checker.away import Absence, Stay, not_called_away, units_out, whole_stretches
from decoder.checker.calendars import NEVER
from decoder.checker.clock import Clock
from decoder.checker.corrections import Corrected
from decoder.checker.jobs import Job, spent_stock
from decoder.checker.journeys import Journeys, list_sites, move_name
from decoder.checker.limits import amount, flex_of, limit_at, tolerances
from decoder.checker.loads import Load
from decoder.checker.timetable import Timetable
from decoder.checker.travel import roads_by_resource
from decoder.model.plan import Move, Plan
from decoder.model.problem import Problem, Resource, pooled_resources

_MOST_UNITS = 2**53


class Fleet:
    """`journeys` has the resources that move: the renewable ones with a limit, but for the `pooled`."""

    def __init__(self, problem: Problem, jobs: Mapping[str, Job], clock: Clock) -> None:
        self._resources = {resource.id: resource for resource in problem.resources}
        self._jobs, self._clock = jobs, clock
        self._tolerances = tolerances(problem)
        # Facts that used more than there can be have used it all.
        self.spent = {key: min(units, limit_at(self._resources[key])) for key, units in spent_stock(jobs).items()}
        roads, sites = roads_by_resource(problem, clock), list_sites(jobs)
        limited = {key: own for key, own in self._resources.items() if own.renewable and own.capacity is not None}
        self.pooled = pooled_resources(problem) & limited.keys()
        self.journeys = {
            key: Journeys(resource, roads[key], sites, clock)
            for key, resource in limited.items()
            if key not in self.pooled
        }

    def follow(self, plan: Plan, table: Timetable, faults: list[str]) -> tuple[float, float]:
        """The plan's transfer cost and idle cost. Adds to `faults` whatever is wrong."""
        moves: dict[str, list[Move]] = defaultdict(list)
        for move in plan.transfers:
            moves[move.resource].append(move)
        held, consumed = _demands(table)
        transfer = idle = 0.0
        for key, resource in self._resources.items():
            limit = _limit(resource, plan.steps.get(key, 0), faults)
            if key in self.pooled:
                moves.pop(key, None)  # Its units do not travel, so moves say nothing of it.
                load = Load(resource, held[key], table, self._clock)
                faults += load.faults(limit, self._tolerances[key])
                fees, waits = load.waiting_costs()
                transfer += fees
                idle += waits
            elif key in self.journeys:
                fares, waits = self.follow_routes(resource, moves.pop(key, []), held[key], table, limit, faults)
                transfer, idle = transfer + fares, idle + waits
            elif self._is_over(key, used := consumed[key] + self.spent.get(key, 0), limit):
                faults.append(f"the plan uses up {amount(used)} of '{key}', over the limit of {amount(limit)}")
        faults += [f"the plan moves '{key}', which {self._why_unmoved(key)}" for key in moves]
        faults += [
            f"the plan has a step for '{k}', which is no resource" for k in plan.steps if k not in self._resources
        ]
        return transfer, idle

    def follow_routes(
        self,
        resource: Resource,
        moves: Sequence[Move],
        held: dict[str, float],
        table: Timetable,
        limit: float,
        faults: list[str],
    ) -> tuple[float, float]:
        """As `follow`, for one resource that moves. `held` has the units that each task holds of it."""
        key = resource.id
        sound = self._sound_moves(resource, moves, faults)
        costs = self.journeys[key].follow(sound, table, faults)
        passed = self._balance(key, sound, held, faults)
        faults += self._overdrawn(resource, sound, passed.get(None, 0), limit)
        if self.journeys[key].absences or any(move.via == "away" for move in sound):
            faults += self._absence_faults(key, sound, held, passed, table, limit)
        return costs

    def _why_unmoved(self, key: str) -> str:
        if key not in self._resources:
            return "is not in the problem"
        return "has no capacity, and so only costs" if self._resources[key].renewable else "is used up, not renewable"

    def _is_over(self, key: str, units: float, limit: float) -> bool:
        return units > limit * (1 + self._tolerances[key])

    def _sound_moves(self, resource: Resource, moves: Sequence[Move], faults: list[str]) -> list[Move]:
        tasks, is_whole, sound = self._jobs, not self._tolerances[resource.id], []
        for move in moves:
            _, source, to, quantity = move
            if to not in tasks:
                faults.append(f"{move_name(move)}: task '{to}' is not in the problem")
            elif source is not None and source not in tasks:
                faults.append(f"{move_name(move)}: task '{source}' is not in the problem")
            elif source == to:
                faults.append(f"{move_name(move)}: a task cannot supply itself")
            elif not 0 < quantity < _MOST_UNITS or (is_whole and quantity % 1):
                faults.append(f"{move_name(move)}: the quantity is {quantity}, not a count of units above 0")
            elif (move.at or move.via) and (why := _wrong_way(resource, move)):
                faults.append(f"{move_name(move)}: {why}")
            else:
                sound.append(move)
        return sound

    def _balance(
        self, key: str, moves: Sequence[Move], held: dict[str, float], faults: list[str]
    ) -> dict[str | None, float]:
        """Sets what each task receives and passes on against what it holds. Returns what each source passes on."""
        received: dict[str, float] = dict.fromkeys(held, 0)
        passed: dict[str | None, float] = {}
        for _, source, to, quantity in moves:
            received[to] = received.get(to, 0) + quantity
            passed[source] = passed.get(source, 0) + quantity
        tolerance = self._tolerances[key]
        if received != held:
            faults += [
                f"task '{name}' receives {amount(units)} of '{key}', but needs {amount(held.get(name, 0))}"
                for name, units in received.items()
                if abs(units - held.get(name, 0)) > tolerance * held.get(name, 0)
            ]
        faults += [
            f"task '{name}' passes on {amount(units)} of '{key}', but holds {amount(held.get(name, 0))}"
            for name, units in passed.items()
            if name is not None and units > held.get(name, 0) and self._is_over(key, units, held.get(name, 0))
        ]
        return passed

    def _overdrawn(self, resource: Resource, moves: Sequence[Move], drawn: float, limit: float) -> Iterator[str]:
        key = resource.id
        if self._is_over(key, drawn, limit):
            yield f"the plan draws {amount(drawn)} of '{key}', over the limit of {amount(limit)}"
        elif resource.at:
            there = stations(resource)
            for place, units in [*there.items(), (None, max(0, limit - sum(there.values())))]:
                taken = sum(move.quantity for move in moves if move.source is None and move.at == place)
                if taken > units + self._tolerances[key] * max(units, limit):
                    where = "the pool" if place is None else f"'{place}'"
                    yield f"the plan draws {amount(taken)} of '{key}' from {where}, which has {amount(units)}"

    def _absence_faults(
        self,
        key: str,
        moves: Sequence[Move],
        held: Mapping[str, float],
        passed: Mapping[str | None, float],
        table: Timetable,
        limit: float,
    ) -> Iterator[str]:
        journeys = self.journeys[key]
        slack = self._tolerances[key] * min(limit, _MOST_UNITS)
        between = [(move, stay) for move in moves if (stay := journeys.stay(move, table))]
        stays = [stay for _, stay in between]
        left_over = ((name, units - passed.get(name, 0)) for name, units in held.items())
        stays += [Stay(journeys.back_in_pool(name, table), NEVER, units) for name, units in left_over if units > 0]

        def too_many_out(absences: Sequence[Absence]) -> Iterator[str]:
            day = self._clock.day
            for absence, out in units_out(absences, passed.get(None, 0), stays):
                if out > (ours := max(0, limit - absence.units)) + slack:
                    when = f"from {day(absence.start)} " + ("on" if absence.end == NEVER else f"to {day(absence.end)}")
                    taken = f"the plan has {amount(out)} of '{key}' out of the pool"
                    yield f"{when}, {taken}, but the limit is then {amount(ours)}"

        faults = list(too_many_out(journeys.absences))
        if not faults and journeys.leaves != journeys.absences:
            faults += map(Corrected, too_many_out(whole_stretches(journeys.leaves)))
        yield from faults
        leaving = [(move, stay) for move, stay in between if move.via == "away"]
        unpaid = [stay for _, stay in leaving]
        fitted_once = max(not_called_away(journeys.absences, unpaid), default=0) <= slack
        for (move, _), units in zip(leaving, not_called_away(journeys.leaves, unpaid), strict=True):
            if units > slack:
                fault = f"{move_name(move)}: no absence in that time takes {amount(units)} of its units away"
                yield Corrected(fault) if fitted_once else fault


def stations(resource: Resource) -> dict[str, float]:
    """The units that are at each location, not in the pool, at `as_of`."""
    units: dict[str, float] = {}
    for row in resource.at:
        units[row.location] = units.get(row.location, 0) + row.units
    return units


def _wrong_way(resource: Resource, move: Move) -> str | None:
    if move.at and move.source is not None:
        return f"it cannot come both from a task and from '{move.at}'"
    if move.at and all(row.location != move.at for row in resource.at):
        return "the resource has no units at that location"
    if move.via == "off_hire" and not resource.off_hire:
        return "the resource has no off_hire"
    if move.via and move.source is None and not (move.at and move.via == "away"):
        return f"only a move between two tasks goes via '{move.via}'"
    return None


def _demands(table: Timetable) -> tuple[dict[str, dict[str, float]], Counter[str]]:
    """By resource: the renewable units that each task holds, and the non-renewable units used in all."""
    held: dict[str, dict[str, float]] = defaultdict(dict)
    consumed: Counter[str] = Counter()
    for name, option in table.option.items():
        for key, units in option.holds.items():
            held[key][name] = units
        if option.consumes:
            consumed.update(option.consumes)
    return held, consumed


def _limit(resource: Resource, step: int, faults: list[str]) -> float:
    """Infinite at a step that does not exist, so that one fault is not told twice."""
    flex = flex_of(resource)
    if -flex.down <= step <= flex.up and not step % 1:
        return limit_at(resource, step)
    faults.append(
        f"'{resource.id}' is at step {step}, but its steps are the whole numbers from {-flex.down} to {flex.up}"
    )
    return float("inf")
