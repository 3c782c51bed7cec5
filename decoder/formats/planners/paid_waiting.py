"""Crews as they are paid: for their waiting too, unless they are sent away and brought back at a fee."""

from collections.abc import Collection
from typing import NamedTuple

from decoder.formats.changes import Change, Data
from decoder.formats.planners.choices.overlay import travelling_resources
from decoder.formats.planners.limits import rounded_up
from decoder.formats.planners.own_plan import OwnPlan
from decoder.model.validation.faults import listed


class PaidWaiting(NamedTuple):
    change: Change
    facts: str
    warning: str


def paid_waiting(data: Data, own_plan: OwnPlan, fee: float, left_out: Collection[str]) -> PaidWaiting:
    """`fee` is for one whole unit. Those `left_out` are no crews, or have terms of the planner's own."""
    crews = [own for own in data["resources"] if own.get("renewable", True) and own["id"] not in left_out]
    crews = [own for own in crews if own_plan.peak(own["id"])]
    paid = [own for own in crews if own["rate"]]
    # Sent away and hired again at another site, a unit would skip its journey. A pool of its own prevents that.
    travelling = travelling_resources(data)
    kept_on = [own["id"] for own in paid if own["id"] in travelling and not own.get("pool")]
    # Units are followed from task to task only where they have a limit.
    unlimited = [own["id"] for own in paid if own.get("capacity") is None]
    keys: dict[str, Data] = {}
    for own in paid:
        name = own["id"]
        keys[name] = {"idle_rate": own["rate"]}
        if name not in kept_on:
            keys[name]["off_hire"] = {"cost": fee}
        if name in unlimited:
            keys[name]["capacity"] = rounded_up(own_plan.peak(name))
    facts = [f"{len(paid):,} crews and machines are paid while they wait; sending one away and back costs {fee:,.10g}"]
    if kept_on:
        facts.append(f"never sent away, as they travel and have no pool: {listed(kept_on)}")
    if unlimited:
        facts.append(f"limited to the file's own peak, as they had no limit: {listed(unlimited)}")
    unpaid = [own["id"] for own in crews if not own["rate"]]
    return PaidWaiting(Change({"resources": keys}), "\n".join(facts), _warning(unpaid, bool(crews)))


def _warning(unpaid: list[str], has_crews: bool) -> str:
    if not has_crews:
        return (
            "no open work has a crew to pay for waiting; to keep a trade at work, see the sheet Trades of the choices"
        )
    if unpaid:
        return f"with no rate, waiting is still free for {listed(unpaid)}; give one in the choices, under Resources"
    return ""
