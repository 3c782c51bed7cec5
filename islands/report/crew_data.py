"""What the page knows of one plan's crews by month, and of its sites. crews.js reads it."""

import datetime
from typing import Any

from islands.results.records import AloneFile
from islands.results.site import name_of
from islands.results.sites import pooling, shared_table, sites_table, trips_table
from islands.results.study import Study
from islands.results.tables import Cell, Column

Data = dict[str, Any]


def crews_data(study: Study) -> Data:
    crews = [
        {
            "name": name_of(study.site.resources[crew.id]),
            "before": crew.before and {"units": crew.before.units, "waiting": crew.before.waiting},
            "after": {"units": crew.after.units, "waiting": crew.after.waiting},
            "bySite": crew.by_site,
        }
        for crew in study.crews.crews
    ]
    return {"months": study.crews.months, "crews": crews}


def sites_data(study: Study, alone: AloneFile | None, plan_id: str) -> Data:
    return {
        "words": pooling(study, alone, plan_id),
        "sites": _table(sites_table(study, alone)),
        "shared": _table(shared_table(study, alone)),
        "trips": _table(trips_table(study)),
    }


def _table(columns: list[Column]) -> Data:
    rows = zip(*(map(_cell, column.cells) for column in columns), strict=True)
    return {"columns": [[column.heading, column.kind] for column in columns], "rows": list(rows)}


def _cell(cell: Cell) -> object:
    return since_1970(cell) if isinstance(cell, datetime.date) else cell


def since_1970(date: datetime.date) -> int:
    return date.toordinal() - datetime.date(1970, 1, 1).toordinal()
