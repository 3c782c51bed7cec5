"""Short ways to write small problems and plans."""

from decoder import Problem
from decoder.checker import Checker
from decoder.model.plan import Move, Plan, PlannedTask


def problem_of(**keys):
    return Problem.model_validate(keys)


def task(name, duration, demand=None, /, **keys):
    return {"id": name, "modes": [{"duration": duration, "demand": demand or {}}], **keys}


def plan_of(times, moves=(), steps=None, modes=None):
    """An unpriced plan with every task in its first mode, but for those in `modes`."""
    tasks = [PlannedTask(name, (modes or {}).get(name, "1"), *span) for name, span in times.items()]
    return Plan(0, 0, steps or {}, {}, tasks, [row if isinstance(row, Move) else Move(*row) for row in moves])


def depot_problem():
    """Has every cost part. The yard is 3 from A and 5 from B, and A is 4 from B."""
    crew = {"id": "crew", "capacity": 2, "rate": 10, "idle_rate": 6, "pool": "yard"}
    lifting = {"duration": 1, "demand": {"crew": 3, "crane": 1, "steel": 4}, "equipment_cost": 40, "cost": 11}
    return problem_of(
        steps_per_day=2,
        indirect_cost=50,
        locations=[{"id": "yard", "x": 0}, {"id": "A", "x": 3}, {"id": "B", "x": 3, "y": 4}],
        resources=[
            crew | {"travel": {"days": 0.5, "cost": 4}, "flex": {"step": 1, "up": 1, "cost": 8}},
            {"id": "crane", "kind": "equipment", "capacity": 1, "rate": 100},
            {"id": "steel", "renewable": False, "capacity": 4, "rate": 7, "flex": {"step": 1, "down": 1}},
        ],
        projects=[{"id": "depot", "release": 1.6, "due": 8.25, "late_cost": 100, "indirect_cost": 20}],
        activities=[
            {
                "id": "dig",
                "project": "depot",
                "material_cost": 2,
                "units": [{"location": "A", "quantity": 8}, {"location": "B", "quantity": 5}],
                "modes": [{"productivity": 4, "demand": {"crew": 2}, "labor_cost": 5}],
            }
        ],
        tasks=[{"id": "lift", "project": "depot", "location": "B", "after": ["dig"], "modes": [lifting]}],
    )


def depot_plan():
    moves = [
        ("crew", None, "dig@A", 2),
        ("crew", "dig@A", "dig@B", 2),
        ("crew", "dig@B", "lift", 2),
        ("crew", None, "lift", 1),
        ("crane", None, "lift", 1),
    ]
    return plan_of({"dig@A": (2, 4), "dig@B": (6, 7.5), "lift": (8, 9)}, moves, {"crew": 1})


def dated_problem(*calendars, **keys):
    """Starts on Monday 1 March 2027. The default calendar works Monday to Friday, 08:00 to 16:00."""
    return problem_of(calendar={"start": "2027-03-01"}, calendars=[{"id": "site"}, *calendars], **keys)


def march(day, hour=0, minute=0):
    """A moment of March 2027 as a day of `dated_problem`."""
    return ((day - 1) * 1440 + hour * 60 + minute) / 1440


def move(resource, source, to, quantity=1, **details):
    return Move(resource, source, to, quantity).detailed(**details)


def faults(problem, *plan, **keys):
    """What the checker says of `plan_of(*plan, **keys)`."""
    return "\n".join(Checker(problem).faults(plan_of(*plan, **keys)))


def priced(problem, *plan, **keys):
    return Checker(problem).price(plan_of(*plan, **keys))
