"""The part of a plan that one crew, or the whole site, has coming."""

import math
from typing import NamedTuple

from decoder.errors import InputError
from decoder.messages import Option, at
from decoder.model.plan import PlannedTask
from decoder.model.validation.faults import hint
from islands.results.site import Site


class LookAhead(NamedTuple):
    """The open work that starts before the day `until`, of one resource or of all."""

    until: float
    resource: str | None

    def has_task(self, site: Site, task: PlannedTask) -> bool:
        if site.positions[task.id] not in site.work.open_positions or task.start >= self.until:
            return False
        return self.resource is None or bool(site.mode(task.id, task.mode).demand.get(self.resource))

    def has_move(self, resource: str, leaves: float) -> bool:
        return self.resource in (None, resource) and leaves < self.until


def look_ahead(site: Site, days: float | None, resource: str | None) -> LookAhead | None:
    """So many days from the status date. The resource may be given by its name."""
    if days is None and resource is None:
        return None
    if days is not None and not 0 < days < math.inf:
        raise InputError(
            at(Option("look-ahead", f"{days:g}"), f"give a number of {site.day_kind} above 0, such as 21.")
        )
    until = math.inf if days is None else site.days(site.timeline.as_of) + days
    return LookAhead(until, None if resource is None else _resource_id(site, resource))


def _resource_id(site: Site, wanted: str) -> str:
    if wanted in site.resources:
        return wanted
    for key, resource in site.resources.items():
        if wanted.strip().casefold() in (key.casefold(), resource.name.casefold()):
            return key
    remedy = hint(wanted, site.resources) if site.resources else "; it has none, so leave the option out"
    raise InputError(at(Option("resource", wanted), f"this run has no such resource{remedy}"))
