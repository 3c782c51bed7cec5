"""Which format a problem needs. Format 1 is frozen here, and the keys that came with formats 3 and 4 are named."""

from typing import Any

from pydantic import BaseModel

FORMAT = 4

_DAYS = (int, float, type(None))


def _keys(plain: str, **others: Any) -> dict[str, Any]:
    """Each key has the keys within it, or the types that format 1 allowed it, or None for any value."""
    return dict.fromkeys(plain.split()) | others


_WORK = {
    "not_before": _DAYS,
    "after": _keys("id type lag"),
    "modes": _keys("id duration productivity labor_cost equipment_cost cost", demand=int),
}
_FORMAT_1 = _keys(
    "format name currency steps_per_day indirect_cost",
    calendar=_keys("start workdays holidays"),
    locations=_keys("id x y"),
    transfers=_keys("from from_ to days cost resource"),
    resources=_keys(
        "id renewable kind rate idle_rate pool",
        capacity=int,
        travel=_keys("days cost"),
        flex=_keys("down up cost", step=int),
    ),
    projects=_keys("id late_cost early_bonus indirect_cost", release=_DAYS, due=_DAYS),
    tasks=_keys("id project location", **_WORK),
    activities=_keys("id project kind order crews material_cost", units=_keys("location quantity"), **_WORK),
)


def format_of(problem: Any) -> int:
    """The oldest format that can say it."""
    works = (*problem.tasks, *problem.activities)
    if (
        problem.float_to != "last_finish"
        or problem.whole_days
        or problem.measures
        or problem.milestone is not None
        or any(mode.calendar or mode.assumed for work in works for mode in work.modes)
        or any(task.priority or task.stay for task in problem.tasks)
        or any(project.assumed or project.contract_due is not None for project in problem.projects)
        or _pays_stints_to_wait(problem)
        or any(row.may_change_mode for row in problem.progress)
        or any(own.flex and (own.flex.whole_units or own.flex.assumed) for own in problem.resources)
    ):
        return 4
    if (
        problem.hammocks
        or problem.risks
        or (problem.uncertainty and problem.uncertainty.correlation is not None)
        or any(task.key for task in problem.tasks)
        or any(mode.during for work in works for mode in work.modes)
        or any(link.from_remainder for work in works for link in work.after)
    ):
        return 3
    return 1 if _fit([problem], _FORMAT_1) else 2


def _pays_stints_to_wait(problem: Any) -> bool:
    limited = (own for own in problem.resources if own.capacity is not None)
    paid = {own.id for own in limited if (own.rate if own.idle_rate is None else own.idle_rate)}
    modes = (mode for work in (*problem.tasks, *problem.activities) for mode in work.modes)
    return bool(paid) and any(name in paid for mode in modes for name in mode.during)


def _fit(records: list[Any], keys: dict[str, Any]) -> bool:
    """Goes key by key through all the records of a kind, which is several times faster than record by record."""
    if not records or not isinstance(records[0], BaseModel):
        return True
    for name, field in type(records[0]).model_fields.items():
        if (allowed := keys.get(name, ...)) is None:
            continue
        values = [getattr(record, name, None) for record in records]
        if allowed is ...:
            fits = values.count(field.get_default(call_default_factory=True)) == len(values)
        elif isinstance(allowed, dict):
            fits = _fit([part for part in _parts(values) if part is not None], allowed)
        else:
            fits = all(isinstance(part, allowed) for part in _parts(values))
        if not fits:
            return False
    return True


def _parts(values: list[Any]) -> list[Any]:
    if isinstance(values[0], dict):
        return [part for value in values for part in value.values()]
    return [part for value in values for part in value] if isinstance(values[0], list) else values
