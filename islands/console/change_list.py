"""A plan's changes, as `pick` shows them."""

import math
from collections.abc import Sequence

from islands.console import text
from islands.console.tables import table
from islands.console.text import say
from islands.results import wording
from islands.results.change_list import Row
from islands.results.saved import SavedRun
from islands.system import quoted

_MOST_ROWS = 60
_MOST_LINKS = 40


def show_changes(saved: SavedRun, rows: Sequence[Row]) -> None:
    if not rows:
        say("", "It needs no change: no other mode, no measure, and no higher limit.")
        return
    say("", f"It needs {text.counted(len(rows), 'change')}. Without one, it would lose the days beside that:", "")
    cells = []
    trade = None
    for row in rows[:_MOST_ROWS]:
        what = (
            f"{row.place}. {row.what}"
            if row.place and not row.links
            else ": ".join(filter(None, [row.what, row.place]))
        )
        own = round(row.cost - row.assumed, 2)
        money = [wording.amount(amount) if amount else "" for amount in (own, row.assumed)]
        days = "a deadline" if row.days == math.inf else wording.figure(row.days, 2)
        cells.append(["" if row.trade == trade else row.trade, what, *money, days, row.change])
        trade = row.trade
    headings = ["Trade", "Where and what", "Your cost", "Assumed", "Days", "Change"]
    text.out().print(table(headings, cells, words=["Trade", "Where and what", "Change"]), soft_wrap=False)
    if len(rows) > _MOST_ROWS:
        say(f"and {len(rows) - _MOST_ROWS:,} more. --out plan.csv writes all to plan-changes.csv.")

    if links := [link for row in rows for link in row.links]:
        say("", f"It drops {text.counted(len(links), 'link')}. Check that none is a physical need:")
        say(*(f"  {link}" for link in links[:_MOST_LINKS]))
    if len(links) > _MOST_LINKS:
        say(f"  and {len(links) - _MOST_LINKS:,} more. --out plan.csv writes all to plan-changes.csv.")
    again = f"--from {quoted(saved.store.location)} --without {quoted(rows[0].change)}"
    say("", f"To strike out a change or a kind and search on, solve again with another --out, and: {again}")
