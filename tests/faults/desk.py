"""A planner's desk: the commands, run on files in one folder, and ways to look at what they give."""

import datetime
import json

from decoder.model.plan import Plan
from tests.planners.files import Rescheduled


def on(month, day, hour=8, year=2026):
    return datetime.datetime(year, month, day, hour)


def words(result):
    """Of both streams, however the lines were broken."""
    return " ".join(result.output.split())


class Run:
    """A result folder. Indexed by a task's id, it gives the task in the fastest plan."""

    def __init__(self, folder, said):
        self.folder = folder
        self.said = said
        self.front = json.loads((folder / "front.json").read_text(encoding="utf-8"))
        self.plans = [Plan.read(folder / entry["file"]) for entry in self.front["plans"]]
        self.plan = self.plans[0]
        self.points = [(plan.duration, round(plan.cost, 2)) for plan in self.plans]

    def __getitem__(self, name):
        return next(task for task in self.plan.tasks if task.id == name)

    @property
    def ends(self):
        return max(task.finish_at for task in self.plan.tasks)


class Copy:
    """A file as the planner's tool would take it, with our holds in place. It is indexed by an activity's id."""

    def __init__(self, path, said=""):
        self.path = path
        self.said = said
        self.text = path.read_bytes().decode("latin-1")
        self.scheduled = Rescheduled(path)
        self.schedule = self.scheduled.schedule

    def __getitem__(self, name):
        return next(activity for activity in self.schedule.activities if activity.id == name)


class Desk:
    def __init__(self, folder, command):
        self.folder = folder
        self._command = command
        self._count = 0

    def _new(self, name):
        self._count += 1
        return self.folder / f"{self._count}-{name}"

    def say(self, *arguments, status=0):
        result = self._command(*arguments)
        assert result.exit_code == status, result.output + repr(result.exception)
        return words(result)

    def solve(self, file, *options, evaluations=3000):
        out = self._new("run")
        return Run(
            out, self.say("solve", file, "--evaluations", evaluations, "--backend", "local", "--out", out, *options)
        )

    def write_back(self, run, suffix, *options, plan="001"):
        out = self._new(f"copy{suffix}")
        return Copy(out, self.say("pick", run.folder, "--id", plan, "--out", out, *options))
