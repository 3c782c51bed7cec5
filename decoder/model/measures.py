"""The keys of a measure: a change to the order of work that a plan may buy."""

from typing import Annotated

from pydantic import Field

from decoder.model import limits
from decoder.model.values import NUMBER, UPPER_CASE, Amount, Id, Label, LinkType, Record, Signed


class DroppedLink(Record):
    """Every link from one task, activity or unit to another."""

    from_: Id = Field(alias="from")
    to: Id


class AddedLink(Record):
    """A link that `to` gets, as if it stood in its `after`."""

    from_: Id = Field(alias="from")
    to: Id
    type: Annotated[LinkType, UPPER_CASE] = "FS"
    lag: Signed = 0
    calendar: Id | None = None


class AtMost(Record):
    """So many of these tasks may be under way at once, in any order."""

    tasks: list[Id] = Field(min_length=1)
    at_once: Annotated[int, Field(ge=1, le=limits.TASKS), NUMBER] = 1


class Measure(Record):
    """A plan takes it whole or not at all, and pays its cost once. An `assumed` cost is not the planner's money."""

    id: Id
    name: Label = ""
    cost: Amount = 0
    assumed: bool = False
    drop: list[DroppedLink] = []
    add: list[AddedLink] = []
    at_most: AtMost | None = None
