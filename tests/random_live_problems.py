"""Seeded dated problems that crowd the model's corners, and those with the keys of formats 3 and 4 besides."""

import copy
import random

from tests.random_dated_problems import KEYS, DatedDraw


def random_corner_problem(seed: int, size: int = 6) -> dict:
    """Of format 2, with absences that overlap, lags around progress, and units done out of sequence."""
    return _CornerDraw(seed, size).problem()


def random_live_problem(seed: int, size: int = 8) -> dict:
    """With keys, stints, hammocks and work that is as late as possible."""
    return _LiveDraw(seed, size).problem()


def random_hire_problem(seed: int, size: int = 6) -> dict:
    """Dated, with stints of two machines that have calendars of their own."""
    return _HireDraw(seed, size).problem()


def random_late_problem(seed: int, size: int = 6) -> dict:
    """Most of its one-off tasks are to be as late as possible, and have the time to be."""
    return _LateDraw(seed, size).problem()


def random_steered_problem(seed: int, size: int = 8) -> dict:
    """Its pump is paid to wait between stints, tasks have days to stay on, and lateness may be assumed or whole."""
    data = random_live_problem(seed, size) | {"whole_days": seed % 2 == 0}
    dice = random.Random(seed)
    pump = data["resources"][-1]
    pump.pop("away", None)
    pump |= {"idle_rate": 40} | dice.choice([{}, {"off_hire": {"cost": 90}}])
    for task in data.get("tasks", []):
        if dice.random() < 0.6:
            task["stay"] = {"start": dice.randint(0, 25), "cost": dice.choice([1, 60, 900])}
    for project in data.get("projects", []):
        if "due" in project and dice.random() < 0.6:
            project |= {"assumed": True, "contract_due": project["due"]}
    return data


def with_format_4(data: dict) -> dict:
    """Started work may change its mode, tasks have priorities, and flexible crews go by halves but are hired whole."""
    data = copy.deepcopy(data) | {"float_to": "project_finish"}
    alike = {activity["id"] for activity in data.get("activities", []) if activity.get("same_mode")}
    for row in data.get("progress", []):
        row["may_change_mode"] = row["task"].partition("@")[0] not in alike
    for position, task in enumerate(data.get("tasks", [])):
        task["priority"] = position % 3
    for resource in data.get("resources", []):
        if (flex := resource.get("flex")) and resource.get("renewable", True):
            halved = {"step": flex["step"] / 2, "cost": flex.get("cost", 0) / 2}
            flex |= halved | {side: 2 * flex.get(side, 0) for side in ("down", "up")}
            flex |= {"whole_units": True, "assumed": True}
    return data


def with_measures(data: dict, seed: int, count: int = 3) -> dict:
    """Each drops some links, adds one that the old links imply, or lets its tasks share a crew. None closes a cycle."""
    data = copy.deepcopy(data)
    dice = random.Random(seed)
    works = [*data.get("tasks", []), *data.get("activities", [])]
    links = [
        (link if isinstance(link, str) else link["id"], own["id"]) for own in works for link in own.get("after", [])
    ]
    repeated = {own["id"] for own in data.get("activities", [])}
    links = [pair for pair in links if not repeated.issuperset(pair)]  # Two activities may share no location.
    data["measures"] = []
    for number in range(count):
        dropped = dice.sample(sorted(set(links)), min(len(set(links)), dice.randint(1, 2)))
        measure = {"id": f"m{number}", "name": f"Measure {number}", "cost": dice.choice([0, 5, 40, 300])}
        measure |= {
            "assumed": dice.random() < 0.3,
            "drop": [{"from": earlier, "to": later} for earlier, later in dropped],
        }
        if dropped and dice.random() < 0.5:
            lag = {
                "lag": dice.randint(0, 2),
                "calendar": dice.choice([None, "elapsed"]) if "calendars" in data else None,
            }
            measure["add"] = [measure["drop"][0] | {"type": dice.choice(["SS", "FF"])} | lag]
        if dropped and dice.random() < 0.5:
            tasks = sorted({name.partition("@")[0] for pair in dropped for name in pair})
            measure["at_most"] = {"tasks": tasks, "at_once": dice.randint(1, 2)}
        data["measures"].append(measure)
    return data


def with_longer_hours(data: dict, seed: int) -> dict:
    """In a dated problem, some tasks may keep to a seven-day week, at a price that may be assumed."""
    data = copy.deepcopy(data)
    dice = random.Random(seed)
    begun = {row["task"] for row in data.get("progress", [])}
    if "calendars" not in data:
        return data
    data["calendars"].append({"id": "all week", "workdays": "mon-sun", "hours": ["06:00-18:00"]})
    for task in data.get("tasks", []):
        if task["id"] not in begun and dice.random() < 0.6:
            usual = task["modes"][0]
            price = {"cost": usual.get("cost", 0) + dice.randint(1, 90), "assumed": dice.random() < 0.5}
            task["modes"].append(copy.deepcopy(usual) | {"id": "all week", "calendar": "all week"} | price)
    return data


class _CornerDraw(DatedDraw):
    def __init__(self, seed, size):
        keys = {"progress", "away", "max_lag"} | {key for n, key in enumerate(KEYS) if (seed + 1) % (n + 2) == 0}
        super().__init__(seed, size, keys - {"unlimited"}, coarse=seed % 3 == 0)

    def add_away(self):
        for resource in self.a_few(self.fleets()):
            resource["capacity"] += 2
            first = self.random.randint(0, self.as_of + 6)
            resource["away"] = [self.short_absence(first) for _ in range(self.random.randint(2, 3))]

    def short_absence(self, around):
        first = around + self.random.randint(0, 3)
        end = {} if self.chance(0.2) else {"to": self.moment(first + 1, first + 6)}
        return {"from": self.moment(first, first + 0.5), "units": 1} | end

    def add_progress(self):
        """Any task may have begun, whatever it waits for."""
        super().add_progress()
        begun = self.random.sample(self.tasks, len(self.data["progress"]))
        self.data["progress"] = [self.fact(name, work) for name, work, _ in begun]

    def add_max_lag(self):
        for link in self.link_records():
            if self.chance(0.4):
                link |= {"type": self.random.choice(["FF", "SF"]), "lag": self.random.randint(0, 8)}
        super().add_max_lag()


class _LiveDraw(DatedDraw):
    def __init__(self, seed, size):
        super().__init__(seed, size, None, coarse=seed % 2 == 0)

    def problem(self):
        super().problem()
        self.add_stints()
        self.add_hammocks()
        for task in self.data.get("tasks", []):
            task |= self.some(0.5, key=f"{{{task['id']}}}")
            task |= self.some(0.3, as_late_as_possible=self.random.choice(["free_float", "total_float"]))
        for link in self.link_records():
            if link.get("type", "FS")[0] == "S" and "max_lag" not in link:
                link |= self.some(0.2, from_remainder=True)
        return self.data

    def add_stints(self):
        """Of a pump that neither travels nor is paid to wait."""
        self.keep_transfers_to_present_resources()
        pump = {"id": "pump", "capacity": self.random.randint(1, 2), "rate": 70, "idle_rate": 0}
        pump |= self.some(0.3, flex={"step": 1, "up": 1, "cost": 15})
        pump |= self.some(0.3, away=[{"from": self.as_of + 3, "to": self.as_of + 5, "units": 1}])
        self.data["resources"] = [*self.resources, pump]
        for mode in (mode for work in self.works for mode in work["modes"]):
            days = mode.get("duration", 0)
            if days >= 1 and self.chance(0.7):
                mode["demand"] = mode.get("demand", {}) | {"pump": 1}
                stints = [{"from": 0, "days": days / 4}, {"from": days / 2, "days": days / 2}]
                mode |= self.some(0.8, during={"pump": self.random.choice([stints, stints[:1], stints[1:]])})

    def keep_transfers_to_present_resources(self):
        rows = self.data.get("transfers", [])
        own = [row for row in rows if "resource" in row]
        listed = {(row["resource"], frozenset((row["from"], row["to"]))) for row in own}
        for resource in (resource["id"] for resource in self.resources if resource.get("renewable", True)):
            shared = (row for row in rows if "resource" not in row)
            unlisted = [row for row in shared if (resource, frozenset((row["from"], row["to"]))) not in listed]
            own += [row | {"resource": resource} for row in unlisted]
        self.data["transfers"] = own

    def add_hammocks(self):
        names = [name for name, _, _ in self.tasks]
        calendars = [calendar["id"] for calendar in self.data.get("calendars", [])]
        self.data["hammocks"] = []
        for number in range(self.random.randint(1, 2)):
            hammock = {"id": f"H{number}", "from": self.a_few(names), "to": self.a_few(names)}
            hammock |= {"cost": self.random.choice([5, 40, 300])} | self.some(0.5, name="Supervision")
            hammock |= self.some(0.5, calendar=self.random.choice(calendars)) if calendars else {}
            self.data["hammocks"].append(hammock)


class _HireDraw(_LiveDraw):
    def __init__(self, seed, size):
        super().__init__(seed, size)
        self.keys.add("calendars")
        self.dated = True

    def add_stints(self):
        super().add_stints()
        self.data["calendars"] += [self.hire("pump hire", ["wed", "wed-sat"]), self.hire("hoist hire", ["mon-wed"])]
        self.data["resources"][-1]["calendar"] = "pump hire"
        hoist = {"id": "hoist", "calendar": "hoist hire", "rate": 30, "idle_rate": 0} | self.some(0.7, capacity=1)
        self.data["resources"].append(hoist)
        for work in self.works:
            if work.get("calendar") == "night":  # It never works with the two.
                del work["calendar"]
            for mode in work["modes"]:
                if "pump" in mode.get("demand", {}) and self.chance(0.5):
                    mode["demand"]["hoist"] = 1
                    stint = {"from": mode["duration"] * self.random.choice([0, 0.125, 0.5]), "days": 0.5}
                    mode["during"] = mode.get("during", {}) | {"hoist": [stint]}

    def hire(self, name, weeks):
        return {"id": name, "workdays": self.random.choice(weeks), "holidays": [self.date(self.random.randint(0, 20))]}


class _LateDraw(_LiveDraw):
    def __init__(self, seed, size):
        super().__init__(seed, size)
        self.keys -= {"deadline", "pin", "max_lag"}

    def problem(self):
        super().problem()
        for task in self.data.get("tasks", []):
            task |= self.some(0.8, as_late_as_possible="free_float")
        for project in self.data.get("projects", []):
            if self.chance(0.5):
                for key in ("due", "late_cost", "early_bonus", "indirect_cost"):
                    project.pop(key, None)
        self.data.setdefault("tasks", []).append({"id": "long", "modes": [{"duration": round(self.serial_days) + 5}]})
        return self.data
