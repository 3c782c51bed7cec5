"""Each activity's trade and place: the same work in another place has the same trade."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from decoder.formats.planners.schedule import Activity, by_site
from decoder.formats.planners.sooner.place_words import EVERYWHERE, LEVEL, PLACE_CODES, SIDE_BY_SIDE, STEP, mentions
from decoder.formats.planners.sooner.words import folded

Place = frozenset[tuple[str, str]]  # such as level 2 and zone B: each kind of place, with its value

# How two places lie
BESIDE = "beside"
ABOVE = "above"  # or below
ONWARD = "onward"  # the next span, lift or stage
UNTOLD = "untold"  # they differ, and no word says how

_NUMBERED = re.compile(r"(?:(\w+)[\s#№.-]*?)?(?<![^\W\d])(\d+)\w*|([^\W\d]{1,3})(\d+)")
_LEAST_REPEATED = 2  # trades that recur under its values, before a heading or a number counts as a place


class Spot(NamedTuple):
    """`trade` and `place` are for telling which activities are alike. The words are for the planner."""

    trade: str
    place: Place
    trade_words: str
    place_words: str


class _Label(NamedTuple):
    kind: str
    value: str
    words: str


def spots_by_site(activities: Sequence[Activity]) -> dict[Activity, Spot]:
    """Each file of a portfolio is read as it would be alone."""
    return {one: spot for own in by_site(activities) for one, spot in spots_of(own).items()}


def spots_of(activities: Sequence[Activity]) -> dict[Activity, Spot]:
    """Places are read from words that we know. Where there are none, they are whatever the same trades recur under."""
    spots = {one: _read(one) for one in activities}
    unplaced = [one for one, spot in spots.items() if not spot.place]
    guesses = {one: list(_guesses(one, spots[one])) for one in unplaced}

    values = defaultdict[tuple[str, str], set[str]](set)  # by the kind of place and the trade
    for own in guesses.values():
        for label, trade in own:
            values[label.kind, trade].add(label.value)
    repeated = defaultdict[str, int](int)
    for (kind, _), found in values.items():
        repeated[kind] += len(found) > 1

    for one, own in guesses.items():
        if places := [(label, trade) for label, trade in own if repeated[label.kind] >= _LEAST_REPEATED]:
            labels = [label for label, _ in places]
            trade = min((trade for _, trade in places), key=len)
            words = spots[one].trade_words if trade == spots[one].trade else trade
            spots[one] = Spot(trade, _place(labels), words, _words(labels))
    return spots


def _read(activity: Activity) -> Spot:
    """Of two that name the same kind of place, a code outranks the WBS, and that the name."""
    labels: dict[str, _Label] = {}
    for label in (*_of_codes(activity), *_of_texts(reversed(activity.group)), *_of_texts([activity.name])):
        labels.setdefault(label.kind, label)

    trade = _without_places(activity.name)
    for heading in reversed(activity.group):  # A task may be named for its place alone, under its trade.
        trade = trade or _without_places(heading)
    if not trade and activity.assignments:
        trade = ", ".join(sorted({one.resource.name or one.resource.id for one in activity.assignments}))
    key = " ".join(re.findall(r"\w+", folded(trade))) or activity.id
    return Spot(key, _place(labels.values()), trade or activity.name, _words(labels.values()))


def _of_codes(activity: Activity) -> Iterator[_Label]:
    for name, *spellings in activity.codes:
        words = spellings[-1] or spellings[0]
        kind = next((kind for kind, pattern in PLACE_CODES.items() if pattern.search(folded(name))), None)
        if found := list(_of_texts([words])):
            yield from found
        elif kind and not EVERYWHERE.search(folded(words)):
            value = folded(words).lstrip("0") or "0"
            yield _Label(kind, value, words if len(words) > 3 else f"{name} {words}")


def _of_texts(texts: Iterable[str]) -> Iterator[_Label]:
    for text in texts:
        for kind, value, begin, end in mentions(text):
            yield _Label(kind, value, _as_written(text)[begin:end])


def _as_written(text: str) -> str:
    """With its capitals and accents, where its letters stand just where those of the folded text do."""
    spaced = " ".join(text.replace("_", " ").split())
    return spaced if len(spaced) == len(folded(text)) else folded(text)


def _without_places(text: str) -> str:
    rest = _as_written(text)
    for _, _, begin, end in reversed(mentions(text)):
        rest = f"{rest[:begin]} {rest[end:]}"
    return " ".join(re.sub(r"\(\W*\)", " ", rest).split()).strip(" -:,./#\u2013")


def _guesses(activity: Activity, spot: Spot) -> Iterator[tuple[_Label, str]]:
    """What may be its place, each with what its trade then is: its WBS, its codes, and a number in its name."""
    for depth, heading in enumerate(activity.group):
        yield _Label(f"wbs {depth}", folded(heading), heading), spot.trade
    for name, *spellings in activity.codes:
        yield _Label(f"code {name}", spellings[0], spellings[-1] or spellings[0]), spot.trade
    if numbers := list(_NUMBERED.finditer(spot.trade)):
        last = numbers[-1]
        if rest := " ".join(f"{spot.trade[: last.start()]} {spot.trade[last.end() :]}".split()):
            yield _Label(f"number {last[1] or last[3]}", last[2] or last[4], last[0]), rest


def _place(labels: Iterable[_Label]) -> Place:
    return frozenset((label.kind, label.value) for label in labels)


def _words(labels: Iterable[_Label]) -> str:
    return ", ".join(
        label.words for label in sorted(labels, key=lambda label: (label.kind in (LEVEL, STEP), label.kind))
    )


def differences(one: Place, other: Place) -> set[str]:
    """The kinds of place that both name, with unlike values. With none, they may be the same place."""
    values = dict(one)
    return {kind for kind, value in other if values.get(kind, value) != value}


def how_apart(one: Place, other: Place) -> str | None:
    """None if they may be the same place."""
    kinds = differences(one, other)
    if kinds & SIDE_BY_SIDE:
        return BESIDE
    if STEP in kinds:
        return ONWARD
    if kinds == {LEVEL}:
        return ABOVE
    return UNTOLD if kinds else None


def on_plan(place: Place) -> Place:
    """Where it lies when seen from above."""
    return frozenset(pair for pair in place if pair[0] in SIDE_BY_SIDE)
