"""Seeded portfolios of messy schedules: the search, the checker, the results and the written files all agree."""

import random

import pytest

import decoder
import islands
from islands.results.saved import SavedRun
from tests.faults.desk import Copy, Desk
from tests.planners.firm import saved
from tests.planners.random_schedules import random_msproject, random_xer, scheduled
from tests.workbooks import write_book

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]


def random_portfolio(folder, seed):
    """Its files, and the arguments to read them with."""
    dice = random.Random(seed)
    makers = [random_xer, random_xer, random_msproject]
    contents = {f"site {n}": dice.choice(makers)(10 * seed + n) for n in range(dice.randint(2, 4))}
    texts = {name: scheduled(folder, text).read_bytes().decode() for name, text in contents.items()}
    sheets = {"Sharing": [["resource", "pool"], ["a", "gang"], ["R1", "gang"]]}
    if dice.random() < 0.5:
        sheets["Travel"] = [["from", "to", "days", "cost"], ["*", "*", dice.choice([0, 0.5, 2]), dice.choice([0, 70])]]
    return saved(folder / "sent", **texts), {
        "choices": write_book(folder / "choices.xlsx", **sheets),
        "limits": dice.choice(["stated", "planned", "flexible"]),
        "paid_waiting": dice.choice([None, 0, 200]),
        "move_cost": dice.choice([None, 30]),
        "keep_float": dice.choice([None, None, 2]),
    }


@pytest.mark.parametrize("first", [0, 10, 20])
def test_a_random_portfolio_is_planned_told_and_written_back(tmp_path, command, caplog, first):
    written = 0
    for seed in range(first, first + 10):
        folder = tmp_path / str(seed)
        folder.mkdir()
        paths, reading = random_portfolio(folder, seed)
        settings = islands.Settings(evaluations=1500, backend="local", islands=1)
        try:
            plan = islands.solve(paths, folder / "run", settings, **reading).plans[0]
        except decoder.InfeasibleError:  # Work under way at two sites may need more than there is.
            continue
        run = SavedRun(str(folder / "run"))
        crews = run.suggested_study.crews.crews
        costs = run.suggested_plan.costs
        assert sum(crew.after.paid for crew in crews) == pytest.approx(costs["idle"] + costs["transfer"], abs=0.1), seed

        hold = ["links", "constraints"][seed % 2]
        Desk(folder, command).say("pick", folder / "run", "--id", "001", "--out", folder / "back", "--hold", hold)
        places = {task.id: task.location for task in run.site.problem.tasks}
        for path in paths:
            dates = Copy(folder / "back" / path.name).scheduled.dates
            work = (task for task in plan.tasks if places[task.id] == path.stem and task.finish > task.start)
            planned = {task.id.rpartition(":")[2]: (task.start_at, task.finish_at) for task in work}
            assert all(dates[name] == planned[name] for name in planned.keys() & dates.keys()), (seed, path.name)
        written += 1
    assert written >= 7
    assert "This is a bug" not in caplog.text
    assert "could not be planned alone" not in caplog.text
