"""The page's data: compressed JSON, with each plan's tasks and moves as columns of numbers."""

import base64
import json
import math
import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from decoder.scheduling import time
from islands.report.crew_data import Data, crews_data
from islands.results.study import Study

if TYPE_CHECKING:
    from islands.results.change_list import Row

_CHANGE_KEYS = ("change", "trade", "place", "what", "cost", "assumed", "links")
_POOL = -1
_MOST_CHAINS = 100
_COMPRESSION_LEVEL = 4  # the default takes three times as long, to save a twentieth
_MOVE_COLUMNS = ("receiver", "resource", "source", "quantity", "lead", "stay", "travel", "idle", "back", "via", "at")


def pack(data: object) -> str:
    text = json.dumps(data, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode(), _COMPRESSION_LEVEL)).decode()


def pack_plan(study: Study, changes: Sequence["Row"] | None = None, sites: Data | None = None) -> str:
    """Open tasks, modes and resources go by position, and times in ticks. `loadDetails` in data.js reads it back.

    The page knows no calendars, so it is given every moment that it draws, as a distance from another.
    """
    network, resources = study.network, {key: position for position, key in enumerate(study.site.resources)}
    moves = sorted(_moves(study, resources), key=lambda move: move[:3])
    columns = {name: [move[at] for move in moves] for at, name in enumerate(_MOVE_COLUMNS)}
    chains = [study.chain, *(chain.tasks for chain in study.other_chains)]
    return pack(
        {
            "mode": [option.position for option in network.options],
            "start": [start for start, _ in network.edges],
            "span": [finish - start for start, finish in network.edges],
            "slip": [late[1] - planned[1] for planned, late in zip(network.edges, study.late, strict=True)],
            "float": [round(days, 3) for days in study.floats],
            "cost": study.task_costs,
            "chains": [[[task, *study.reason(task)] for task in chain] for chain in chains[:_MOST_CHAINS]],
            "chainCount": len(chains),
            "cashFlow": study.cash_flow._asdict(),
            "shortages": [[resources[key], *figures] for key, *figures in study.shortages],
            "changes": None if changes is None else list(map(_change, changes)),
            "crews": crews_data(study),
            "sites": sites,
            "held": list(_held(study, resources)),
            "moves": columns | {"receiver": gaps(columns["receiver"])},
        }
    )


def _change(row: "Row") -> dict[str, object]:
    days = None if row.days == math.inf else row.days
    return {key: getattr(row, key) for key in _CHANGE_KEYS} | {"days": days}


def _held(study: Study, resources: dict[str, int]) -> Iterator[tuple[int, int, int, int, float, float]]:
    """Of the resources that have no moves: the task, the resource, from when, for how long, its units and its days."""
    site, network = study.site, study.network
    uses = network.uses if site.unmoved else {}
    for key in sorted(site.unmoved):
        for begin, end, units, task, offset, rest in uses[key]:
            calendar = site.work.tasks[task].node.calendar_in(network.options[task].position)
            per_day = site.timeline.work_ticks_per_day(calendar)
            days = round((network.options[task].length - offset - rest) / per_day, 5)
            quantity = round(units / site.fleet.loads.scales[key].factor, 5)
            yield task, resources[key], begin - network.edges[task][0], end - begin, quantity, days


def _moves(study: Study, resources: dict[str, int]) -> Iterator[tuple]:
    """`lead` runs from leaving to arriving. `stay` and `back` run from the source's finish: to the first moment of
    paid waiting, and to the arrival in the pool. `travel` and `idle` are ticks of work.
    """
    table, edges = study.site.work.table, study.network.edges
    for journey in study.network.journeys:
        move, source, calendar = journey.move, journey.source, journey.calendar
        leaves, stay, idle, back = study.site.fleet.leaves(journey, edges), 0, 0, 0
        if source is not None:
            freed = edges[source][1]
            back = time.after(table, calendar, freed, journey.back) - freed
            if not move.via:
                stay = min(time.next_start(table, calendar, freed), leaves) - freed
                idle = time.work_between(table, calendar, freed, leaves)
        route = journey.to, resources[move.resource], _POOL if source is None else source, move.quantity
        lead, travel = edges[journey.to][0] - leaves, journey.ticks
        yield *route, lead, stay, travel, idle, back, move.via or 0, move.at or 0


def gaps(rising: Sequence[int]) -> list[int]:
    """Each number less the one before it: small numbers that compress well."""
    return [later - earlier for earlier, later in pairwise([0, *rising])]
