"""Resources that are no crews: planners also load activities with money or effort, to draw S-curves."""

import re
from collections.abc import Iterable

from decoder.formats.planners.schedule import Resource

# English puts the word that says what a thing is last: "site cost" is money, and a "cost engineer" is not.
_LAST_WORDS = re.compile(
    r"(costs?|expenses?|expenditures?|budgets?|money|cash|cash ?flow|prices?|revenues?|income|values?|amounts?|sums?"
    r"|overheads?|efforts?|progress|weight(age|ing)s?|weight factor|boq|mhs?|mhrs?"
    r"|(man|person|labou?r|work|total|earned) ?(hours?|hrs?|days?|weeks?|months?)"
    r"|\w*kosten|aufwand|usd|eur|gbp|aud|cad|aed|sar|qar|egp|inr|dollars?|euros?)"
)
# These languages put it first.
_FIRST_WORDS = re.compile(
    r"(costes?|costos?|custos?|costi|coûts?|gastos?|despesas?|dépenses?|spese|presupuesto|orçamento|esfuerzo|esforço"
    r"|horas hombre|koszty?|стоимость|затраты|расходы|трудозатраты|تكلفة|التكلفة)"
)
_SAYS_NOTHING = {"loading", "load", "resource", "account", "dummy", "only", "in", "per", "unit", "units"}
_CURRENCY_SIGNS = re.compile(r"[$€£¥₹\s]+")
_MOST_PEOPLE = 100  # At a price of 1 a unit, a task that has more at work is being charged in money.


def is_loading(resource: Resource, demands: Iterable[float]) -> bool:
    """A guess from its name, or from a price of 1 for very many units. `demands` are those of its tasks."""
    if resource.kind == "material":
        return False
    name = resource.name or resource.id
    words = " ".join(word for word in re.findall(r"[^\W\d_]+", name.casefold()) if word not in _SAYS_NOTHING)
    return bool(
        re.search(rf"\b{_LAST_WORDS.pattern}$", words)
        or re.match(rf"{_FIRST_WORDS.pattern}\b", words)
        or _CURRENCY_SIGNS.fullmatch(name)
        or (resource.price == 1 and max(demands, default=0) > _MOST_PEOPLE)
    )
