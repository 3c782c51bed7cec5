"""Result folders and studies of plans that are written by hand, and need no search."""

import dataclasses

from decoder.checker import Checker
from decoder.formats import to_data
from islands.report import write_report
from islands.results.site import Site
from islands.results.study import Study
from islands.storage.documents import Documents, as_json
from tests.checker.sketches import dated_problem, march, move, plan_of, task


def checked(problem, *plan, **keys):
    """`plan_of(*plan, **keys)` as the checker prices it, with the actual starts of tasks that are under way."""
    plan, site = Checker(problem).price(plan_of(*plan, **keys)), Site(problem, 0)
    begun = {site.nodes[n].id: fact.start_day for n, fact in site.work.facts.items() if fact.finish is None}
    return dataclasses.replace(plan, tasks=[row.detailed(actual_start=begun.get(row.id)) for row in plan.tasks])


def study_of(problem, *plan, **keys):
    plan = checked(problem, *plan, **keys)
    return Study(Site(problem, plan.duration), plan)


def folder_of(folder, problem, *plans):
    documents = Documents(problem)
    entries = [documents.entry(n, plan, f"plans/{n:03}.json") for n, plan in enumerate(plans, start=1)]
    (folder / "plans").mkdir(parents=True)
    for entry, plan in zip(entries, plans, strict=True):
        (folder / entry["file"]).write_bytes(documents.plan_file(plan))
    (folder / "problem.json").write_bytes(as_json(to_data(problem)))
    run = {"evaluations": 1, "search_seconds": 0, "seed": 1}
    (folder / "front.json").write_bytes(as_json(documents.front(entries, run, [])))
    write_report(str(folder))
    return folder


def yard_problem(**keys):
    """On Monday 8 March the dig is done and the pour has two days left. The crane is off on the 11th."""
    return dated_problem(
        {"id": "hire", "holidays": ["2027-03-11"]},
        as_of="2027-03-08",
        indirect_cost=100,
        transfers=[{"from": a, "to": b, "days": 0.5, "cost": 10} for a, b in ("AB", "YA", "YB")],
        resources=[
            {"id": "crane", "name": "Mobile crane", "capacity": 1, "rate": 400, "pool": "Y", "calendar": "hire"}
            | {"off_hire": {"cost": 50}, "at": [{"location": "A", "units": 0.5}]},
            {"id": "labor", "rate": 200},
        ],
        projects=[{"id": "yd", "name": "The yard", "due": "2027-03-24", "late_cost": 1000}],
        tasks=[
            task("dig", 3, name="Dig", group=["Ground"], project="yd", location="A"),
            task("pour", 4, {"labor": 2}, name="Pour", group=["Ground"], project="yd", location="A", after=["dig"]),
            task("lift", 2, {"crane": 0.5}, group=["Steel", "Frame"], project="yd", location="A", after=["pour"]),
            task(
                "roof", 1, {"crane": 0.5}, group=["Steel"], project="yd", location="B", after=[{"id": "lift", "lag": 6}]
            ),
        ],
        progress=[
            {"task": "dig", "start": "2027-02-24", "finish": "2027-03-02"},
            {"task": "pour", "start": "2027-03-03", "remaining": 2},
        ],
        **keys,
    )


def yard_plan(problem):
    times = {
        "dig": (-5, 2),
        "pour": (march(8, 8), march(9, 16)),
        "lift": (march(10, 8), march(12, 16)),
        "roof": (march(23, 8), march(23, 16)),
    }
    return checked(
        problem, times, [move("crane", None, "lift", 0.5, at="A"), move("crane", "lift", "roof", 0.5, via="off_hire")]
    )
