"""The front as a table, at the end of a run."""

from collections.abc import Sequence

from decoder.errors import InfeasibleError
from decoder.garbage import collector_paused
from islands.console.progress import STOP_REASONS, tried
from islands.console.tables import table
from islands.console.text import counted, out, plain, say
from islands.results.choice import hull
from islands.results.front_words import alarm, findings, front_rows
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.spacing import spread
from islands.storage.folder import FRONT, FRONT_CSV, REPORTS
from islands.storage.stores import open_store

_MOST_ROWS = 24


@collector_paused()
def show_front(folder: str) -> None:
    if FRONT not in open_store(folder).names():
        return
    try:
        saved = SavedRun(folder)
    except InfeasibleError:
        return
    site = saved.site
    console = out()
    if first := alarm(saved):
        console.print(f"\n{first[0]}", style="bold")
        say(*first[1:])
    rows = sampled(saved)
    console.print(f"\n{plain(site.problem.name) or 'The front'}: {_count(saved, rows)}\n", style="bold")
    console.print(table(*front_rows(saved, rows), words=["limits"]), soft_wrap=False)
    console.print()
    say(*findings(saved))
    search = saved.search
    ending = STOP_REASONS.get(search.stopped_by or "", "running again")
    say(f"{tried(search.evaluations)} in {search.search_seconds:,.1f} s; {ending}.")
    written = [name for name in (*REPORTS, FRONT_CSV, FRONT) if name in saved.store.names()]
    say(f"In {folder}: {', '.join(written)} and plans/.")


def _count(saved: SavedRun, rows: Sequence[Entry]) -> str:
    text = counted(len(saved.shown), "plan")
    if len(saved.shown) < len(saved.front):
        text += (
            ", the best for each finish date"
            if saved.site.has_assumed_prices and not saved.seeks_sooner
            else ", the cheapest for each finish date"
        )
    return text + (f"; {len(rows)} are shown" if len(rows) < len(saved.shown) else "")


def sampled(saved: SavedRun) -> list[Entry]:
    """As many plans as suit a screen. Of a long front: the suggested, the last, the hull and some others."""
    front = saved.shown
    if len(front) <= _MOST_ROWS:
        return front
    kept = {saved.suggested, front[-1], *spread(hull(front), _MOST_ROWS - 2)}
    kept.update(spread([entry for entry in front if entry not in kept], _MOST_ROWS - len(kept)))
    return [entry for entry in front if entry in kept]
