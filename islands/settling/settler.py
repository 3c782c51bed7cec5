"""The last steps in making a plan: needless changes are taken back, priorities heeded, and late tasks put off."""

from collections.abc import Collection, Sequence

from decoder.checker import Checker
from decoder.model.network import mode_ids
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Task
from decoder.scheduling import time
from decoder.scheduling.remaining import OpenTask, RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.analysis.postponing import postponed
from islands.settling.priorities import Overtaking, priority_of
from islands.settling.returning import Home, Returning
from islands.settling.shifting import Shifter
from islands.settling.timetable import Timetable

Finishes = dict[str | None, int]  # by project, with that of the whole plan under None


class Settler:
    """Of one problem's checked plans. `own_plan` has the tasks as its file has them, and is empty if there is none.

    The checker prices the plan after each step, so a step that goes wrong raises InfeasibleError.
    """

    def __init__(self, work: RemainingWork, checker: Checker, own_plan: Sequence[PlannedTask]) -> None:
        self._work = work
        self._checker = checker
        self._own_plan = own_plan
        rows = {row.id: row for row in own_plan}
        self._homes = {
            task: _home(work, own, rows[own.node.id]) for task, own in enumerate(work.tasks) if own.node.id in rows
        }
        for task, stay in work.stays.items():  # The site may expect another date than the file has.
            if task in self._homes and stay.cost_at(self._homes[task].start):
                self._homes[task] = self._homes[task]._replace(start=stay.first)
        self._own_starts = {task: home.start for task, home in self._homes.items()}
        self._projects = {node.id: node.work.project for node in work.nodes}
        self._has_priorities = len({priority_of(task) for task in work.tasks}) > 1
        self._late_tasks = {task for task, own in enumerate(work.tasks) if _is_as_late_as_possible(own)}
        self.has_preferences = bool(self._homes) or self._has_priorities
        self._fleet = Fleet(work) if self.has_preferences or self._late_tasks else None

    def postponed(self, plan: Plan) -> Plan:
        """With the tasks that are to be as late as possible put off, and no more."""
        if not self._late_tasks:
            return plan
        return self._priced(postponed(self._network(plan)), plan)

    def settled(self, plan: Plan) -> Plan:
        """It ends no later and costs no more, and none of its tasks could take back its own mode or start alone."""
        given = plan
        if self._homes:
            plan = self._returned(plan, together=True)
        if self._has_priorities and (ranked := self._by_priority(plan)) is not plan:
            plan = self._returned(ranked)
        # A task that is put off may leave room for another to go back, which may let it be put off further.
        while (later := self.postponed(plan)) is not plan:
            plan = self._returned(later, stay_late=self._late_tasks)
            if plan is later:
                break
        return given if plan is given else self._work.timeline.with_dates(plan)

    def _network(self, plan: Plan) -> PlanNetwork:
        assert self._fleet
        return PlanNetwork(self._work, self._fleet, plan)

    def _priced(self, changed: Plan, before: Plan) -> Plan:
        return before if changed is before else self._checker.price(changed)

    def _shifter(self, plan: Plan, last_finishes: Finishes) -> Shifter:
        return Shifter(Timetable(self._network(plan), self._checker), last_finishes, self._own_starts)

    def _returned(self, plan: Plan, together: bool = False, stay_late: Collection[int] = ()) -> Plan:
        if not self._homes:
            return plan
        shifter = self._shifter(plan, self._finishes(plan.tasks))
        returning = Returning(shifter, self._homes, stay_late)
        if together:
            returning.alone()
            returning.together()
        returning.alone()
        return self._priced(shifter.timetable.plan(), plan)

    def _by_priority(self, plan: Plan) -> Plan:
        """A project may end later than it did, and than in the file, only where that lets a late one end sooner."""
        before = self._finishes(plan.tasks)
        in_file = self._finishes(self._own_plan)
        allowed = {project: min(before[None], max(end, in_file.get(project, 0))) for project, end in before.items()}
        freely = self._overtaken(plan, dict.fromkeys(before, before[None]))
        after = self._finishes(freely.tasks)
        has_loser = any(after[project] > allowed[project] for project in before)
        has_winner = any(max(after[project], in_file.get(project, 0)) < before[project] for project in before)
        return self._overtaken(plan, allowed) if has_loser and not has_winner else freely

    def _overtaken(self, plan: Plan, last_finishes: Finishes) -> Plan:
        shifter = self._shifter(plan, last_finishes)
        Overtaking(shifter).run(self._late_tasks)
        return self._priced(shifter.timetable.plan(), plan)

    def _finishes(self, rows: Sequence[PlannedTask]) -> Finishes:
        days: dict[str | None, float] = {}
        for row in rows:
            project = self._projects.get(row.id)
            days[project] = max(row.finish, days.get(project, 0))
        days[None] = max(days.values(), default=0)
        return {project: self._work.timeline.finish_tick(day) for project, day in days.items()}


def _is_as_late_as_possible(task: OpenTask) -> bool:
    return isinstance(task.node.work, Task) and task.node.work.as_late_as_possible is not None and not task.started


def _home(work: RemainingWork, task: OpenTask, row: PlannedTask) -> Home:
    names = mode_ids(task.node)
    option = next((option for option in task.options if names[option.position] == row.mode), None)
    if not task.started:
        return Home(option, work.timeline.start_tick(row.start))
    # The row has its actual start, so what is left of it is counted back from its finish.
    rest = option or task.options[0]
    finish = work.timeline.start_tick(row.finish)
    return Home(option, time.start_to_finish_by(work.table, rest.calendar, finish, rest.length))
