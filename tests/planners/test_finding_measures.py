"""What `--sooner` offers on a bare file, what it leaves alone, and how the sheet Sooner changes that."""

import pytest

from decoder.errors import InputError
from tests.planners.works import FLOOR_STEPS, WRITERS, Work, as_xer, floors, sooner_sheet, tower


class Offered:
    """By the names of the tasks."""

    def __init__(self, reading):
        self.reading = reading
        self.names = {task.id: task.name for task in reading.problem.tasks}
        self.modes = {task.name: {mode.id: mode for mode in task.modes[1:]} for task in reading.problem.tasks}
        self.measures = {measure.id: measure for measure in reading.problem.measures}

    def hastened(self, kind):
        return {name for name, modes in self.modes.items() if kind in modes}

    def pairs(self, key, kind=""):
        measures = (own for name, own in self.measures.items() if name.startswith(kind))
        return {(self.names[link.from_], self.names[link.to]) for own in measures for link in getattr(own, key)}


@pytest.fixture
def offered(read, tmp_path):
    def offered(works, *rows, write=as_xer, settings=()):
        choices = {"choices": sooner_sheet(tmp_path, *rows, settings=settings)} if rows or settings else {}
        return Offered(read(write(works), sooner=True, **choices))

    return offered


def chain(trade, place="floor {}", count=3):
    return {(f"{trade} {place.format(n)}", f"{trade} {place.format(n + 1)}") for n in range(1, count)}


def on_floors(*trades):
    return {f"{trade} floor {number}" for trade in trades for number in (1, 2, 3)}


@pytest.mark.parametrize("kind", WRITERS)
def test_site_work_is_hastened_and_only_finishing_crews_are_freed(offered, kind):
    found = offered(tower(), write=WRITERS[kind])
    site_work = on_floors("Formwork", "Blockwork", "Plaster", "Painting")
    assert found.hastened("more-hours") == found.hastened("bigger-crew") == site_work
    assert found.pairs("drop", "any-order") == found.pairs("drop") == chain("Plaster") | chain("Painting")
    assert all(own.assumed and own.cost > 0 for own in found.measures.values())
    assert "kept, as structure goes floor on floor" in found.reading.summary


def test_without_the_option_nothing_is_offered(read):
    problem = read(as_xer(tower())).problem
    assert (problem.measures, {len(task.modes) for task in problem.tasks}) == ([], {1})


@pytest.mark.parametrize(
    "name",
    [
        "Shop drawing approval for steel",
        "Procure and deliver tiles",
        "Concrete curing",
        "Inspect rebar",
        "Mobilization",
        "Suministro de ventanas",
        "Lieferung Fenster",
        "Выдержка бетона",
        "اعتماد المخططات",
        "混凝土养护",
    ],
)
def test_what_is_no_site_work_is_not_shortened_even_if_it_has_a_crew(offered, name):
    found = offered([Work(name, 20, crew="gang"), Work("Install roof", 20, crew="gang")])
    assert found.hastened("more-hours") | found.hastened("bigger-crew") == {"Install roof"}


def test_structure_side_by_side_may_change_its_order(offered):
    steps = [("Set out", 2), ("Formwork", 6)]
    found = offered(floors(steps, place="zone {}", chained_from=0))
    assert found.pairs("drop") == chain("Set out", "zone {}") | chain("Formwork", "zone {}")


@pytest.mark.parametrize(("trade", "place"), [("Deck", "span {}"), ("Excavation", "zone {}"), ("Wall", "lift {}")])
def test_work_that_advances_from_place_to_place_keeps_its_order(offered, trade, place):
    works = floors([("Survey work", 2), (trade, 9)], place=place, chained_from=0)
    assert not offered(works).pairs("drop") & chain(trade, place)


def test_a_sequence_that_passes_from_pier_to_pier_is_offered_a_second_set(offered):
    found = offered(floors([("Set out", 2), ("Formwork", 6), ("Strip formwork", 2)], 4, "pier {}"))
    assert found.pairs("drop") == {(f"Strip formwork pier {n}", f"Set out pier {n + 1}") for n in (1, 2, 3)}
    assert found.pairs("add") == {(f"Strip formwork pier {n}", f"Set out pier {n + 2}") for n in (1, 2)}


def test_a_link_that_alone_keeps_work_from_starting_in_the_air_is_kept(offered):
    works = [own._replace(after=("Plaster floor 2",)) if own.name == "Plaster floor 3" else own for own in tower()]
    assert offered(works).pairs("drop") & chain("Plaster") == {("Plaster floor 1", "Plaster floor 2")}


def test_what_only_the_first_place_was_linked_to_still_holds_for_all(offered):
    delivery = Work("Deliver paint", 60)
    works = [
        own._replace(after=(*own.after, delivery.name)) if own.name == "Painting floor 1" else own for own in tower()
    ]
    added = offered([delivery, *works]).pairs("add", "any-order")
    assert {(delivery.name, "Painting floor 2"), (delivery.name, "Painting floor 3")} <= added
    assert {("Painting floor 1", "Inspection"), ("Painting floor 2", "Inspection")} <= added


def test_names_that_say_nothing_are_said_to(offered):
    works = [own._replace(crew="") for own in floors([(f"Xq{'abcdef'[n]}", 6) for n in range(6)], place="ky {}")]
    found = offered(works)
    assert len(found.hastened("more-hours")) == len(works)
    assert not found.measures
    assert "says what 18 tasks are" in found.reading.warnings
    assert "nothing says whether the work is structure" in found.reading.summary


def test_rows_price_aim_and_exclude(offered):
    found = offered(
        tower(),
        {"kind": "more hours", "name contains": "plaster", "offer": "only", "premium": "50%", "days a week": 7},
        {"kind": "bigger crew", "name contains": "floor 1", "offer": "no"},
        {"kind": "any order", "offer": "no"},
        {"kind": "another gang", "lump sum": 700},
    )
    assert found.hastened("more-hours") == on_floors("Plaster")
    usual = next(task.modes[0] for task in found.reading.problem.tasks if task.name == "Plaster floor 1")
    mode = found.modes["Plaster floor 1"]["more-hours"]
    assert (mode.cost - usual.cost, mode.assumed, mode.calendar[:10]) == (0.5 * 20 * 80, False, "7-day week")
    assert {name[-1] for name in found.hastened("bigger-crew")} == {"2", "3"}
    assert {(own.id.partition(":")[0], own.cost, own.assumed) for own in found.measures.values()} == {
        ("another-gang", 700, False)
    }


def test_a_plain_yes_overrules_our_guess(offered):
    found = offered(tower(), {"kind": "*", "name contains": "inspection|blockwork", "offer": "yes"})
    assert "Inspection" in found.hastened("more-hours")
    assert chain("Blockwork") <= found.pairs("drop")


def test_an_overlap_is_offered_only_by_a_row_and_never_on_curing(offered):
    found = offered(tower(), {"kind": "overlap", "name contains": "plaster|blockwork", "days": 2})
    overlaps = [own for name, own in found.measures.items() if name.startswith("overlap")]
    assert {(link.type, link.lag) for own in overlaps for link in own.add} == {("FS", -2)}
    earlier = {earlier.split()[0] for earlier, _ in found.pairs("drop", "overlap")}
    assert earlier == {"Blockwork", "Plaster"}


def test_a_gangs_day_scales_every_assumed_price(offered):
    cheap, dear = (offered(tower(), settings=[("gang day", amount)]) for amount in (1000, 3000))
    assert [3 * own.cost for own in cheap.measures.values()] == [own.cost for own in dear.measures.values()] != []


def test_a_row_that_fits_no_task_is_named(offered):
    warnings = offered(tower(), {"kind": "more hours", "name contains": "roofing"}).reading.warnings
    assert "sheet 'Sooner', row 2" in warnings and "fits no task" in warnings


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"kind": "night shift"}, "no kind of change"),
        ({"kind": "bigger crew", "time": "120%"}, "must be from 5% to 99%"),
        ({"kind": "overlap", "name contains": "plaster"}, "needs the days"),
        ({"kind": "any order", "offer": "perhaps"}, "must be one of"),
    ],
)
def test_a_faulty_row_is_refused_with_its_place(offered, row, words):
    with pytest.raises(InputError, match=rf"choices\.xlsx, sheet 'Sooner', .*{words}"):
        offered(floors(FLOOR_STEPS, 1), row)
