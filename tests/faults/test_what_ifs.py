"""What if? Changes in files and in the choices, written back and compared."""

import json
from pathlib import Path

import pytest

import decoder
from decoder.checker import Checker
from islands.results.comparing import Comparison
from tests.faults.desk import on
from tests.input.support import save_workbook
from tests.planners.files import activity, assignment, at, link, resources, save, xer
from tests.workbooks import grids

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")

FILES = Path(__file__).with_name("files")
OVERTIME = FILES / "overtime.xer"
SITE = """
calendar = { start = 2027-03-01 }
currency = "EUR"
indirect_cost = 100
resources = [{ id = "crane", capacity = 1, rate = 50, idle_rate = 0 }]
tasks = [
  { id = "steel", name = "<b>Steel</b>", modes = [{ duration = 5, demand = { crane = 1 } }] },
  { id = "deck", modes = [
    { duration = 10, demand = { crane = 1 } },
    { duration = 5, demand = { crane = 1 }, cost = 2000 },
  ] },
]
"""


def march(day, hour=8):
    return on(3, day, hour, 2027)


def text_file(desk, name, text):
    (desk.folder / name).write_text(text, encoding="utf-8")
    return desk.folder / name


def p6_site(folder, **steel):
    tasks = (
        activity("steel", 2, task_name="Steel", **steel),
        activity("deck", 3, task_name="Deck"),
        activity("fence", 3),
    )
    shares = [assignment("steel", "gang", days=2), assignment("deck", "gang", days=3)]
    return save(folder, xer(*tasks, links=[link("steel", "deck")], TASKRSRC=shares, **resources(gang=1)))


def choices(folder, **sheets):
    return save_workbook(folder / "choices.xlsx", {name.replace("_", " "): rows for name, rows in sheets.items()})


def test_changes_are_made_in_turn_in_any_of_the_three_formats(desk):
    files = [
        text_file(desk, "late.toml", "tasks.steel.not_before = 2027-03-22\nindirect_cost = 1"),
        text_file(desk, "crane.yaml", "resources: {crane: {capacity: 2}}\nindirect_cost: 2"),
        text_file(desk, "no deck.json", '{"tasks": {"deck": null}}'),
    ]
    site = text_file(desk, "site.toml", SITE)
    changes = {"steel": {"not_before": "2027-03-22"}, "deck": None}
    expected = decoder.read(site).vary(tasks=changes, resources={"crane": {"capacity": 2}}, indirect_cost=2)
    assert decoder.read(site, choices=files) == expected
    assert desk.solve(site, *(word for file in files for word in ("--with", file))).ends == march(26, 16)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tasks.stel.not_before = 3", ["there is no 'stel'", "did you mean 'steel'"]),
        ("tasks.steel.not_befor = 3", ["unknown key", "not_before"]),
        ("resources.crane.capacity = -1", ["resources['crane'].capacity"]),
        ('[[tasks]]\nid = "steel"\nnot_before = 3', ["a list replaces them all"]),
        ("", ["has no changes"]),
        ("tasks = = 3", ["is not valid TOML"]),
    ],
)
def test_a_bad_change_is_named_with_its_file(desk, text, words):
    site = text_file(desk, "site.toml", SITE)
    said = desk.say("check", site, "--with", text_file(desk, "change.toml", text), status=2)
    assert [word for word in ["change.toml", *words] if word not in said] == []


def test_a_what_if_on_a_p6_file_is_written_back_and_undone(desk):
    site = p6_site(desk.folder)
    change = text_file(desk, "late.toml", 'tasks.steel.not_before = 2027-03-22\ntasks.deck.modes."1".duration = 5')
    copy = desk.write_back(desk.solve(site, "--with", change), ".xer")
    assert (copy.scheduled["steel"][0], copy.scheduled["deck"]) == (march(22), (march(24), march(30, 16)))
    assert "Warning" not in copy.said
    assert decoder.read(copy.path) == decoder.read(site)


def test_the_files_own_deadline_gives_way_to_a_what_if_but_one_that_it_sets_does_not(desk):
    site = p6_site(desk.folder, cstr_type="CS_MEOB", cstr_date=at(10, 16))
    late = text_file(desk, "late.toml", "tasks.steel.not_before = 2027-03-22")
    assert "misses the constraint on 'steel'" in desk.solve(site, "--with", late).said
    must = text_file(desk, "must.toml", "tasks.deck.deadline = 2027-03-12")
    desk.say(
        "solve", site, "--with", late, "--with", must, "--out", desk.folder / "none", "--evaluations", 100, status=3
    )


def test_a_workbook_of_format_2_may_have_the_sheet_tasks(desk):
    assert desk.solve(OVERTIME, "--with", FILES / "overtime-plus-tasks.xlsx")["slab"].start_at == march(22)


def test_the_choices_change_dates_and_durations_add_a_crane_and_send_a_gang_away(desk):
    book = choices(
        desk.folder,
        Tasks=[["id", "not before", "duration"], ["steel", "2027-03-03", ""], ["deck", "", "4 days"]],
        New_resources=[["id", "limit", "rate", "kind", "task"], ["crane", 1, 500, "equipment", "deck|fence"]],
        Away=[["resource", "from", "to"], ["gang", "2027-03-05", "2027-03-09"]],
        Risks=[["id", "chance", "effect as", "likely", "resources"], ["wind", "20%", "days", "1 wk", "crane"]],
    )
    site = p6_site(desk.folder)
    run = desk.solve(site, "--with", book, "--limits", "planned")
    assert (run["steel"].start_at, run["deck"].start_at, run.ends) == (march(3), march(10), march(15, 16))
    assert (run.plan.costs["equipment"], run.plan.costs["labor"]) == (7 * 500, 6 * 80)
    assert desk.write_back(run, ".xer").scheduled["deck"] == (march(10), march(15, 16))
    assert "risk: wind" in desk.say("risk", run.folder, "--no-report")


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (
            {"Tasks": [["id", "duration"], ["stel", 3]]},
            "sheet 'Tasks', row 2: the file has no task 'stel'; did you mean",
        ),
        ({"New_resources": [["id", "task"], ["gang", "deck"]]}, "the file has a resource 'gang'"),
        ({"New_resources": [["id", "limit"], ["crane", 1]]}, "does not say which tasks need 'crane'"),
        (
            {"Risks": [["id", "chance", "effect as", "likely", "tasks"], ["r", 0.5, "weeks", 1, "deck"]]},
            "factor or days",
        ),
        ({"Risks": [["id", "chance", "effect as", "likely", "tasks"], ["r", 0.5, "days", 1, "dek"]]}, "cell E2"),
        ({"Modes": [["mode", "time", "premium", "more cost"], ["fast", "80%", "25%", "25%"]]}, "fill in one of them"),
    ],
)
def test_a_bad_choice_is_named_with_its_place(desk, sheets, words):
    assert words in desk.say("check", p6_site(desk.folder), "--with", choices(desk.folder, **sheets), status=2)


def test_a_premium_falls_on_the_crew_alone_and_shows_as_labor(desk):
    book = choices(
        desk.folder, Modes=[["mode", "name contains", "time", "premium"], ["overtime", "concrete", "80%", "25%"]]
    )
    run = desk.solve(OVERTIME, "--with", book)
    assert [(plan.costs["labor"], plan.costs["material"], plan.costs["fixed"]) for plan in run.plans] == [
        (12_500, 90_000, 0),
        (10_000, 90_000, 0),
    ]
    copy = desk.write_back(run, ".xer")
    assert copy["slab"].fixed_cost + sum(one.cost for one in copy["slab"].assignments) == 102_500
    assert decoder.read(copy.path) == decoder.read(OVERTIME)


def test_more_cost_in_a_stored_workbook_is_still_on_the_whole_task_but_says_so(desk):
    run = desk.solve(OVERTIME, "--with", FILES / "overtime.xlsx")
    assert [cost for _, cost in run.points] == [125_000, 100_000]
    assert "use 'premium'" in run.said


def test_an_unchanged_problem_is_no_later_and_no_dearer(desk):
    first = desk.solve("example:valley", "--no-report", evaluations=6000)
    second = desk.solve("example:valley", "--no-report", "--from", first.folder, evaluations=6000)
    for said in second.said, desk.say("pick", second.folder):
        comparison = said.partition("Against plan")[2].partition("(plan")[0]
        assert "That finish costs" in comparison
        assert " more" not in comparison
        assert "For that cost, the work ends" in said
        assert "days later (plan" not in said
    assert "the cheapest that keeps the earlier finish" in desk.say("pick", second.folder)


@pytest.fixture
def two_runs(desk):
    """With one crane: 10 days for 3,500, or 15 for 2,250. With two: 5 days for 3,000, or 10 for 1,750."""
    site = text_file(desk, "site.toml", SITE)
    change = text_file(desk, "crane.toml", 'resources.crane.capacity = 2\ntasks.steel.name = "=1+1 <i>x</i>"')
    return desk.solve(site).folder, desk.solve(site, "--with", change).folder


def test_compare_says_what_differs_and_what_that_does(desk, two_runs):
    said = desk.say("compare", *two_runs)
    for words in (
        "resource crane, capacity: 2 (was 1)",
        "In place of the fastest, plan 001, which ends 2027-03-12 (10 days), for 3,500 EUR: "
        "That finish costs 1,750 EUR less",
        "For that cost, the work ends 5 days sooner (plan 001). Its fleet for that date: crane 2 (was 1).",
    ):
        assert words in said
    assert "No plan keeps that finish. The fastest ends 5 days later" in desk.say("compare", *reversed(two_runs))
    assert "The inputs are the same" in desk.say("compare", two_runs[0], two_runs[0])


def test_compare_writes_a_workbook_in_which_text_stays_text(desk, two_runs):
    desk.say("compare", *two_runs, "--out", desk.folder / "both.xlsx")
    book = grids(desk.folder / "both.xlsx")
    assert [row[-1] for row in book["Fronts"][1:]] == [3500, 2250, 3000, 1750]
    assert book["Differences"][-1][-2:] == ["<b>Steel</b>", "=1+1 <i>x</i>"]


def test_runs_of_other_status_dates_are_compared_on_what_is_left(desk, two_runs):
    first = json.loads((two_runs[0] / "plans/002.json").read_text())
    begun = min(first["tasks"], key=lambda task: task["start"])
    progress = {"as_of": 2, "progress": [{"task": begun["id"], "start": 0, "remaining": begun["finish"] - 2}]}
    later = desk.solve(desk.folder / "site.toml", "--with", text_file(desk, "now.json", json.dumps(progress)))
    said = desk.say("compare", two_runs[0], later.folder)
    assert "other status dates" in said
    assert "for 1,950 EUR still to spend: That finish costs the same" in said


def test_compare_refuses_what_cannot_be_compared(desk, two_runs):
    dollars = desk.solve(desk.folder / "site.toml", "--with", text_file(desk, "usd.toml", 'currency = "USD"'))
    assert "one currency" in desk.say("compare", two_runs[0], dollars.folder, status=2)
    assert "two result folders" in desk.say("compare", two_runs[0], status=2)
    assert ".html" in desk.say("compare", *two_runs, "--out", desk.folder / "both.pdf", status=2)


def test_a_slip_between_runs_has_its_causes(desk, two_runs):
    site = desk.folder / "site.toml"
    longer = desk.solve(site, "--with", text_file(desk, "long.toml", 'tasks.steel.modes."1".duration = 7'))
    assert "Changed durations, +4 days: <b>Steel</b> (steel)" in desk.say("compare", two_runs[0], longer.folder)
    assert "ends 7 calendar days sooner, on 2027-03-05 (was 2027-03-12), through limits" in desk.say(
        "compare", *two_runs
    )


def points(case):
    return [(case.saved.site.finish_date(entry.duration), entry.cost) for entry in case.front]


def is_no_worse(case, than):
    return all(any(date <= other[0] and cost <= other[1] for date, cost in points(case)) for other in points(than))


@pytest.mark.parametrize(
    ("change", "is_tighter", "is_looser"),
    [
        ('name = "the same work"', True, True),
        ("activities.deck.not_before = 2027-03-02", True, True),
        ("activities.deck.not_before = 2027-07-26", True, False),
        ("resources.workers.rate = 301", True, False),
        ("resources.excavators.capacity = 3", False, True),
    ],
)
def test_a_what_if_is_credited_with_its_change_and_not_with_its_search(desk, change, is_tighter, is_looser):
    """The side that the change does not favour has the longer search."""
    efforts = (300, 6000) if is_tighter else (6000, 300)
    base = desk.solve("example:valley", "--no-report", evaluations=efforts[0])
    file = text_file(desk, "change.toml", change)
    what_if = desk.solve("example:valley", "--no-report", "--with", file, "--seed", 7, evaluations=efforts[1])
    before, after = Comparison([str(base.folder), str(what_if.folder)]).cases
    assert before.has_taken_plans or after.has_taken_plans
    assert is_no_worse(before, than=after) or not is_tighter
    assert is_no_worse(after, than=before) or not is_looser
    for case in before, after:
        for entry in case.front:
            assert Checker(case.saved.site.problem).price(case.plan(entry)).cost == pytest.approx(entry.cost, abs=0.05)


@pytest.mark.parametrize("change", ['name = "the same work"', "activities.deck.not_before = 2027-03-02"])
def test_a_what_if_that_searches_on_from_its_parent_and_changes_nothing_gains_nothing(desk, change):
    first = desk.solve("example:valley", "--no-report", evaluations=40)
    options = "--no-report", "--from", first.folder, "--with", text_file(desk, "change.toml", change)
    said = desk.solve("example:valley", *options, evaluations=6000).said
    assert "That finish costs the same" in said
    assert "For that cost, the work ends at the same time" in said
    assert "That is no effect of any change." in said


def test_a_what_if_that_searches_on_is_still_credited_with_its_change(desk, two_runs):
    options = "--from", two_runs[0], "--with", desk.folder / "crane.toml"
    said = desk.solve(desk.folder / "site.toml", *options).said
    assert "That finish costs 500 EUR less" in said
    assert "Searching on" not in said


def test_a_comparison_tells_the_planners_own_money_and_no_assumed_price(desk):
    file = FILES / "told" / "01-other-project-slips.xer"
    first = desk.solve(file, "--limits", "flexible")
    fastest = first.front["plans"][0]
    assert fastest["assumed"] > 0
    again = desk.solve(file, "--limits", "flexible", "--from", first.folder)
    assert "That finish costs the same" in again.said
    said = desk.say("compare", first.folder, again.folder)
    assert f"for {fastest['cost'] - fastest['assumed']:,.0f} " in said
    assert f"{fastest['cost']:,.0f}" not in said
