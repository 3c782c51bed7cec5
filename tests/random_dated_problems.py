"""Small seeded problems that mix calendars, windows, pool rules and progress into those of `random_problems`."""

import datetime
import math
from collections.abc import Iterable

from tests.random_problems import Draw, headroom

KEYS = (
    "calendars",
    "dates",
    "unlimited",
    "off_hire",
    "away",
    "at",
    "progress",
    "same_mode",
    "pin",
    "deadline",
    "max_lag",
    "fractions",
    "names",
)
MONDAY = datetime.datetime(2027, 3, 1)
# All of them work on some weekday's morning, so any of them overlap.
COARSE_HOURS = [["08:00-16:00"], ["08:00-16:00"], ["08:00-12:00", "16:00-20:00"], ["04:00-12:00"], ["20:00-12:00"]]
FINE_HOURS = [["07:00-12:00", "12:45-16:30"], ["06:10-18:00"], ["21:30-11:00"], ["00:00-24:00"]]


def random_dated_problem(seed: int, size: int = 8, keys: Iterable[str] | None = None, coarse: bool = False) -> dict:
    """The data of a valid problem file with `size` tasks. Windows and absences leave some with no feasible plan.

    It uses the named `KEYS` wherever it has a place for them; with none named, each with a chance of 60%.
    If `coarse`, all its times are multiples of four hours or of a step, which keeps a proof short.
    """
    return DatedDraw(seed, size, keys, coarse).problem()


class DatedDraw(Draw):
    def __init__(self, seed, size, keys, coarse):
        self.coarse = coarse
        super().__init__(seed, size)
        self.keys = {key for key in KEYS if self.chance(0.6)} if keys is None else set(keys)
        assert self.keys <= set(KEYS), f"unknown keys: {self.keys - set(KEYS)}"
        self.dated = "calendars" in self.keys
        self.as_of = self.random.randint(2, 9) if "progress" in self.keys else 0
        if coarse:
            self.per_day = min(self.per_day, 2)
        if not self.resources and self.keys & {"unlimited", "off_hire", "away", "at", "fractions"}:
            self.resources, self.sure_use = [self.resource("R0")], {"R0": 0}
        self.sure_modes = []

    def days(self, low, high):
        return (
            self.random.randint(math.ceil(2 * low), math.floor(2 * high)) / 2
            if self.coarse
            else super().days(low, high)
        )

    def mode(self, repeated, sure, count):
        mode = super().mode(repeated and not self.coarse, sure, count)
        if sure:
            self.sure_modes.append(mode.setdefault("demand", {}))
        return mode

    def problem(self):
        self.data = super().problem()
        self.data.pop("format", None)
        self.data.pop("calendar", None)
        self.works = self.data.get("tasks", []) + self.data.get("activities", [])
        # Each task's id, its work, and the record that may hold its pin.
        self.tasks = [(work["id"], work, work) for work in self.data.get("tasks", [])] + [
            (f"{work['id']}@{unit['location']}", work, unit)
            for work in self.data.get("activities", [])
            for unit in work["units"]
            if unit.get("quantity", 1)
        ]
        self.serial_days = sum(self.sure_mode(work).get("duration", 2) + 1 for _, work, _ in self.tasks)
        self.serial_days *= 1.8 if self.dated else 1
        if self.coarse:
            self.coarsen()
        for key in filter(self.keys.__contains__, KEYS):
            getattr(self, f"add_{key}")()
        if self.dated:
            self.add_rules_of_p6()
        return self.data

    def coarsen(self):
        for place in self.data.get("locations", []):
            if "x" in place:
                place.pop("y", None)
                place["x"] = round(place["x"] / 2)
        for resource in self.resources:
            if "travel" in resource:
                resource["travel"]["days"] = math.ceil(2 * resource["travel"]["days"]) / 2

    def a_few(self, items):
        """At least one, and more in a large problem, but never so many that no plan is left."""
        return self.random.sample(items, min(len(items), self.random.randint(1, 2 + self.size // 15)))

    def fleets(self):
        return [r for r in self.resources if r.get("renewable", True) and "capacity" in r]

    def sure_mode(self, work):
        return next(mode for mode in work["modes"] if any(mode.get("demand") is sure for sure in self.sure_modes))

    def some_mode(self, work, may_overload=False):
        """The id of a mode that leaves enough of every stock for the others."""

        def fits(mode, resource):
            units = mode.get("demand", {}).get(resource["id"], 0)
            if not resource.get("renewable", True):
                return units <= self.sure_mode(work)["demand"].get(resource["id"], 0)
            return may_overload or units <= resource.get("capacity", math.inf) + headroom(resource)

        numbered = enumerate(work["modes"], start=1)
        return self.random.choice([m.get("id", str(n)) for n, m in numbered if all(fits(m, r) for r in self.resources)])

    def moment(self, low, high):
        """A day in this range or, where dates are wanted, often a date near it."""
        day = self.days(low, high)
        if "dates" not in self.keys or self.chance(0.3):
            return day
        whole = math.floor(day)
        date = MONDAY + datetime.timedelta(whole if self.dated else 7 * (whole // 5) + whole % 5)
        if self.chance(0.5):
            return date.date().isoformat()
        minutes = 240 * self.random.randint(1, 5) if self.coarse else self.random.randint(300, 1200)
        return (date + datetime.timedelta(minutes=minutes)).isoformat(timespec="minutes")

    def date(self, day):
        return (MONDAY.date() + datetime.timedelta(day)).isoformat()

    def hours(self):
        return self.random.choice(COARSE_HOURS + FINE_HOURS * (not self.coarse))

    def calendar(self, name):
        calendar = {"id": name, **self.some(0.6, workdays=self.random.choice(["mon-sat", "mon-sun", "tue-fri"]))}
        if self.chance(0.2):
            calendar = {"id": name, "hours": {"mon-thu": self.hours(), "fri": ["08:00-12:00"]}}
        elif self.chance(0.6):
            calendar["hours"] = self.hours()
        firsts = [self.random.randint(-2, 10 + self.size) for _ in range(5)]
        ranges = [{"from": self.date(day), "to": self.date(day + self.random.randint(0, 4))} for day in firsts]
        exceptions = [ranges[2] | {"hours": self.hours()}, {"from": ranges[3]["from"], "hours": []}]
        exceptions.append({"from": ranges[self.random.randint(0, 4)]["to"], "hours": self.hours()})
        calendar |= self.some(0.5, holidays=[ranges[0]["from"], ranges[1]], exceptions=exceptions)
        return calendar | self.some(0.2, hours_per_day=self.random.choice([8] if self.coarse else [7.5, 8, 10]))

    def add_calendars(self):
        names = [f"C{n}" for n in range(self.random.randint(1, 2 if self.coarse else 4))]
        del self.data["steps_per_day"]
        self.data["calendar"] = {"start": self.date(0)}
        self.data["calendars"] = [*map(self.calendar, names), {"id": "night", "hours": ["20:00-04:00"]}]
        for owner in [*self.resources, *self.data.get("projects", []), *self.works]:
            owner |= self.some(0.35, calendar=self.random.choice([*names, *names, "elapsed"]))
        bound = {resource["id"] for resource in self.resources if "calendar" in resource}
        for work in self.works:
            if self.chance(0.15) and not any(bound & set(mode.get("demand", ())) for mode in work["modes"]):
                work["calendar"] = "night"
            for mode in work["modes"]:
                if "duration" in mode and self.chance(0.2):
                    mode["hours"] = 8 * mode.pop("duration")
        for link in self.link_records():
            link |= self.some(0.3, calendar=self.random.choice([*names, "night", "elapsed", "elapsed"]))

    def link_records(self):
        for work in self.works:
            if "after" in work:
                work["after"] = [link if isinstance(link, dict) else {"id": link} for link in work["after"]]
        return [link for work in self.works for link in work.get("after", [])]

    def add_dates(self):
        if not self.dated:
            self.data["calendar"] = {"start": self.date(0), **self.some(0.5, holidays=[self.date(15)])}
        for owner in [*self.data.get("projects", []), *self.works]:
            for key in ("release", "due", "not_before"):
                if key in owner:
                    owner[key] = self.moment(owner[key], owner[key] + 1)

    def add_unlimited(self):
        if len(self.resources) > 1 or not self.keys & {"off_hire", "away", "at"}:
            resource = self.random.choice(self.resources)
            del resource["capacity"]
            resource.pop("flex", None)

    def add_off_hire(self):
        for resource in self.a_few(self.fleets()):
            resource["off_hire"] = {"cost": self.random.choice([0, 5, 30, 120])}

    def add_away(self):
        for resource in self.a_few(self.fleets()):
            resource["away"] = [self.absence(resource) for _ in range(self.random.choice([1, 1, 2, 3]))]

    def absence(self, resource):
        first = self.random.randint(0, self.as_of + math.ceil(self.serial_days / 2))
        some_units = {"units": self.random.randint(1, resource["capacity"])}
        if self.chance(0.12):
            return {"from": self.moment(first + self.serial_days / 2, first + self.serial_days), **some_units}
        start = {"from": self.moment(first, first + 0.5)} if self.chance(0.8) else {}
        return start | {"to": self.moment(first + 1, first + 5)} | (some_units if self.chance(0.6) else {})

    def add_at(self):
        for resource in self.a_few(self.fleets()):
            left, resource["at"] = resource["capacity"], []
            while left and (not resource["at"] or self.chance(0.4)):
                units = self.random.randint(1, left)
                resource["at"].append({"location": self.random.choice(self.places), "units": units})
                left -= units

    def add_progress(self):
        """Mostly work that waits for nothing, and some that is out of sequence. At least one task is left."""
        self.data["as_of"] = self.moment(self.as_of, self.as_of + 0.5)
        self.data |= self.some(0.5, out_of_sequence=self.random.choice(["retain", "override"]))
        tasks = sorted(self.tasks, key=lambda task: self.random.random() + 0.6 * ("after" in task[1]))
        count = min(self.random.randint(1, 1 + self.size // 2), self.size - 1)
        self.data["progress"] = [self.fact(name, work) for name, work, _ in tasks[:count]]

    def fact(self, name, work):
        middle = self.random.randint(0, self.as_of - 2)
        row = {"task": name, "start": self.moment(middle - 3, middle - 1), "mode": self.some_mode(work, True)}
        if row["mode"] == "1" and self.chance(0.5):
            del row["mode"]
        if self.chance(0.45):
            return row | {"finish": self.moment(middle, self.as_of - 1)}
        row["remaining"] = 0 if self.chance(0.07) else self.days(0.5, 4)
        return row | self.some(0.15, resume=self.moment(self.as_of - 1, self.as_of + 4))

    def add_same_mode(self):
        facts = {row["task"].partition("@")[0] for row in self.data.get("progress", [])}
        for activity in self.a_few(self.data.get("activities", [])):
            activity["same_mode"] = True
            if activity["id"] in facts and self.chance(0.8):
                mode = self.some_mode(activity)
                for row in self.data["progress"]:
                    if row["task"].startswith(f"{activity['id']}@"):
                        row["mode"] = mode

    def add_pin(self):
        modes = {}
        for _, work, holder in self.a_few(self.tasks):
            is_first = "after" not in work and holder is work
            early, late = (4, 10) if is_first else (0.5 * self.serial_days, self.serial_days)
            start = {"start": self.moment(self.as_of + 2 + early, self.as_of + 3 + late)}
            mode = {"mode": modes.setdefault(work["id"], self.some_mode(work))}
            holder["pin"] = self.random.choice([start, mode, start | mode])

    def add_deadline(self):
        for owner in self.a_few(self.works + self.data.get("projects", [])):
            owner["deadline"] = self.moment(self.as_of + 3 + 0.5 * self.serial_days, self.as_of + 6 + self.serial_days)

    def add_max_lag(self):
        for link in self.a_few(self.link_records()):
            lag = link.get("lag", 0)
            # A whole step must lie between the two.
            link["max_lag"] = max(math.ceil(lag), lag + self.random.choice([0, self.days(0, 3), self.days(3, 9), 12]))

    def add_fractions(self):
        for resource in self.a_few(self.resources):
            parts, name = self.random.choice([2, 3, 3, 4, 10]), resource["id"]
            amounts = [(resource, "capacity"), (resource.get("flex", {}), "step")]
            amounts += [(row, "units") for key in ("away", "at") for row in resource.get(key, [])]
            amounts += [(mode.get("demand", {}), name) for work in self.works for mode in work["modes"]]
            digits = self.random.choice([5, 6, 16])
            for holder, key in amounts:
                if key in holder:
                    holder[key] = round(holder[key] / parts, digits)

    def add_rules_of_p6(self):
        self.data |= self.some(0.25, finish_links="working_time")
        for task in self.data.get("tasks", []):
            if all(mode.get("duration") == 0 for mode in task["modes"]):
                task |= self.some(0.6, start_milestone=True)

    def add_names(self):
        for owner in [*self.resources, *self.data.get("projects", []), *self.works]:
            owner |= self.some(0.7, name=f"The {owner['id']} of Zürich")
        for work in self.works:
            work |= self.some(0.7, group=["Block A", f"Level {self.random.randint(1, 3)}"][: self.random.randint(1, 2)])
