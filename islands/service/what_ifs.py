"""The change that the what-if form asks for, and a name for it."""

import datetime
import math
from typing import Any, NamedTuple

from islands.service import refusals
from islands.service.forms import WhatIfForm
from islands.service.summary import Crew, Summary
from islands.service.voice import plain


class WhatIf(NamedTuple):
    name: str
    changes: dict[str, Any]


def what_if(summary: Summary, form: WhatIfForm) -> WhatIf:
    if form.kind == "late":
        return _late_task(summary, form)
    crew = next((own for own in summary.crews if own.id == form.crew and own.capacity is not None), None)
    if crew is None:
        raise refusals.bad_input("Choose a crew or machine from the list.")
    keys = _more_units(crew, form.units) if form.kind == "more" else _absence(crew, form)
    name = f"{form.units:g} more of {crew.name}"
    if form.kind == "away":
        name = f"{form.units:g} of {crew.name} away from {_in_words(form.away_from)}"
    return WhatIf(name, {"resources": {crew.id: keys}})


def _late_task(summary: Summary, form: WhatIfForm) -> WhatIf:
    typed = form.task.strip()
    work = next((own for own in summary.work if typed in (own.label, own.id)), None)
    if work is None or form.not_before is None:
        raise refusals.bad_input("Choose a task that is still to start from the list, and give its date.")
    name = work.name or work.id
    earliest = work.not_before
    # Its own constraint is replaced, so an earlier date would set it free.
    if isinstance(earliest, type(form.not_before)) and form.not_before <= earliest:  # type: ignore[operator]
        raise refusals.bad_input(f"That changes nothing, as {name} cannot start before {_in_words(earliest)} anyway.")
    changes = {work.key: {work.id: {"not_before": _as_data(form.not_before)}}}
    return WhatIf(f"{name} from {_in_words(form.not_before)}", changes)


def _more_units(crew: Crew, units: float) -> dict[str, Any]:
    """A flexible limit gets further steps, which have their price. A higher base would be held for nothing."""
    if crew.flex_step:
        return {"flex": {"up": crew.flex_up + math.ceil(round(units / crew.flex_step, 6))}}
    return {"capacity": (crew.capacity or 0) + units}


def _absence(crew: Crew, form: WhatIfForm) -> dict[str, Any]:
    if form.away_from is None or form.away_to is None:
        raise refusals.bad_input("Give the first and the last day on which it is away.")
    return {"away": [*crew.away, {"from": _as_data(form.away_from), "to": _as_data(form.away_to), "units": form.units}]}


def _as_data(moment: datetime.date | float) -> str | float:
    return str(moment) if isinstance(moment, datetime.date) else moment


def _in_words(moment: datetime.date | float | None) -> str:
    return plain(str(moment)) if isinstance(moment, datetime.date) else f"day {moment:g}"
