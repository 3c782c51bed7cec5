"""A small synthetic problem that has every key, and shorthands for the tests of dated problems."""

from tests.input.support import task

START = {"calendar": {"start": "2027-03-01"}}
DATED = START | {"calendars": [{"id": "site"}]}

EVERY_KEY = {
    "name": "Depot",
    "currency": "EUR",
    "indirect_cost": 400,
    **START,
    "as_of": "2027-03-08T08:00",
    "out_of_sequence": "override",
    "finish_links": "working_time",
    "float_to": "project_finish",
    "whole_days": True,
    "milestone": "ready",
    "uncertainty": {"low": 0.9, "high": 1.4, "correlation": 0.5},
    "calendars": [
        {
            "id": "site",
            "workdays": "mon-sat",
            "hours": ["07:00-12:00", "13:00-17:00"],
            "holidays": ["2027-03-26", {"from": "2027-12-24", "to": "2028-01-02"}],
            "exceptions": [
                {"from": "2027-03-25", "hours": ["07:00-12:00"]},
                {"from": "2027-04-01", "to": "2027-04-02", "hours": []},
            ],
            "hours_per_day": 8.5,
        },
        {"id": "hire", "workdays": "mon-fri", "hours": {"thu": [], "fri": "08:00-13:00"}},
        {"id": "nights", "hours": {"sun-thu": "22:00-06:00"}, "holidays": ["2027-03-28"]},
    ],
    "locations": [{"id": "yard", "x": 0}, {"id": "east", "x": 3, "y": 1}, {"id": "west", "x": -2}],
    "transfers": [{"from": "yard", "to": "east", "days": 0.5, "cost": 80, "resource": "crane"}],
    "resources": [
        {
            "id": "crane",
            "name": "Mobile crane, 60 t",
            "capacity": 1.5,
            "kind": "equipment",
            "rate": 900,
            "idle_rate": 600,
            "pool": "yard",
            "travel": {"days": 0.1, "cost": 20},
            "flex": {"step": 0.5, "down": 1, "up": 1, "cost": 100, "whole_units": True, "assumed": True},
            "calendar": "hire",
            "away": [{"from": "2027-04-05", "to": "2027-04-09T00:00", "units": 0.5}, {"from": 400}],
            "off_hire": {"cost": 500},
            "at": [{"location": "east", "units": 1}],
        },
        {"id": "crew", "capacity": 4, "rate": 300, "off_hire": {}, "away": [{"to": 2.5, "units": 1}]},
        {"id": "concrete", "renewable": False, "rate": 110},
        {"id": "pump", "capacity": 1, "rate": 500, "idle_rate": 0},
    ],
    "projects": [
        {
            "id": "depot",
            "name": "Bus depot",
            "calendar": "site",
            "release": "2027-03-01",
            "due": "2027-05-28",
            "deadline": "2027-09-30T12:00",
            "late_cost": 1000,
            "early_bonus": 100,
            "indirect_cost": 50,
        },
        {"id": "yard", "due": "2027-04-30", "late_cost": 900, "assumed": True, "contract_due": "2027-06-30"},
    ],
    "tasks": [
        task("survey", name="Set out", group=["Block A", "Level 0 / ground", "a > b"], project="depot"),
        {
            "id": "road",
            "key": "{7F3A}",
            "priority": 2,
            "calendar": "nights",
            "location": "west",
            "not_before": "2027-03-10",
            "deadline": 90,
            "as_late_as_possible": "free_float",
            "uncertainty": {"low": 1, "high": 1},
            "pin": {"start": "2027-03-14T22:00", "mode": "quick"},
            "after": [{"id": "survey", "type": "SS", "lag": 1, "max_lag": 30, "calendar": "elapsed"}],
            "modes": [
                {"id": "quick", "hours": 12, "labor_cost": 200, "equipment_cost": 150, "cost": 75},
                {"id": "by day", "hours": 12, "calendar": "site", "cost": 95, "assumed": True},
            ],
        },
        {
            "id": "ramp",
            "project": "yard",
            "stay": {"start": "2027-03-15T07:00", "cost": 25},
            "after": [{"id": "slab@east", "type": "SS", "from_remainder": True}],
            "modes": [
                {
                    "duration": 6,
                    "demand": {"pump": 1},
                    "during": {"pump": [{"from": 0, "days": 0.5}, {"from": 4, "days": 1}]},
                }
            ],
        },
        task("ready", "road", {"id": "slab@east", "max_lag": 60}, "slab", days=0, start_milestone=True),
    ],
    "activities": [
        {
            "id": "slab",
            "name": "Floor slab",
            "group": ["Block A"],
            "project": "depot",
            "calendar": "site",
            "not_before": 2,
            "deadline": "2027-08-31",
            "uncertainty": {"high": 2},
            "order": "any",
            "crews": 2,
            "same_mode": True,
            "material_cost": 12.5,
            "after": ["survey"],
            "units": [
                {"location": "east", "quantity": 90},
                {"location": "west", "quantity": 60, "pin": {"start": "2027-03-22", "mode": "1"}},
            ],
            "modes": [
                {"productivity": 30, "demand": {"crane": 1 / 3, "crew": 2, "concrete": 40.5}},
                {"productivity": 45, "demand": {"crane": 0.5, "crew": 4}},
            ],
        },
        task("kerb", "slab", kind="linear", units=[{"location": "east"}, {"location": "west"}]),
    ],
    "hammocks": [
        {
            "id": "office",
            "name": "Site office",
            "from": ["survey"],
            "to": ["road", "ramp"],
            "cost": 90,
            "calendar": "site",
        }
    ],
    "risks": [
        {
            "id": "rain",
            "name": "A wet spring",
            "chance": 0.3,
            "factor": {"low": 1.1, "likely": 1.2, "high": 1.6},
            "groups": ["Block A"],
            "resources": ["crane", "crew"],
        },
        {"id": "permit", "chance": 0.1, "days": {"low": 0, "likely": 5, "high": 20}, "tasks": ["road", "slab@west"]},
    ],
    "measures": [
        {
            "id": "early ramp",
            "name": "Start the ramp after the survey",
            "cost": 350,
            "assumed": True,
            "drop": [{"from": "slab@east", "to": "ramp"}],
            "add": [{"from": "survey", "to": "ramp", "type": "SS", "lag": 1.5, "calendar": "elapsed"}],
            "at_most": {"tasks": ["ramp", "road", "slab@west"], "at_once": 2},
        },
        {"id": "one gang", "at_most": {"tasks": ["kerb"]}},
    ],
    "progress": [
        {"task": "survey", "start": "2027-03-01T07:00", "finish": "2027-03-02", "may_change_mode": True},
        {"task": "slab@east", "start": 3.5, "mode": "1", "remaining": 1.5, "resume": "2027-03-09"},
    ],
}
