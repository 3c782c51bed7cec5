"""report.html: one file that holds its styles, scripts and data, and that may load nothing else."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.resources import files

import jinja2

from islands.report.crew_data import Data
from islands.report.packing import pack
from islands.report.page_data import run_data, title
from islands.results.choice import roles
from islands.results.saved import SavedRun

MOST_BYTES = 24_000_000
_STYLES = ("screen", "print")
_SHARED_SCRIPTS = ("data", "format", "elements", "charts")
_VIEWS = (
    "front",
    "front_chart",
    "costs",
    "cash_flow",
    "crews",
    "projects",
    "drivers",
    "changes",
    "change_list",
    "risk",
    "outline",
    "gantt",
    "balance",
    "resources",
    "moves",
    "compare",
    "flexibility",
    "convergence",
)
_TAG_BYTES = 64


def page_bytes(saved: SavedRun, figures: Sequence[Data], packed_plans: Mapping[int, str]) -> bytes:
    """`figures` has an item for each plan that is shown, and `packed_plans` for some or all of their positions."""
    blocks = {"run": pack(run_data(saved, figures))}
    notices = list(saved.site.notices)
    name = title(saved.site)
    kept = _fitting(saved, packed_plans, room=MOST_BYTES - len(_render(name, notices, blocks)))
    holds = f"holds the schedules and moves of {len(kept)} of the {len(figures)} plans, and the costs and fleets of all"
    if len(kept) < len(packed_plans):
        notices.append(f"To stay under 25 MB, this page {holds}. Each plan's own workbook has it in full.")
    elif len(kept) < len(figures):
        notices.append(
            f"To be ready soon after the search, this page {holds}. Each plan's own workbook has it in full."
        )
    return _render(name, notices, blocks | {f"plan-{position}": packed_plans[position] for position in kept})


def block_of_plan(position: int, packed: str = "") -> bytes:
    """As frame.html.j2 has it. With nothing `packed`, it is how that begins."""
    return f'<script type="text/plain" id="packed-plan-{position}">{packed and f"{packed}</script>"}'.encode()


def by_priority(saved: SavedRun) -> list[int]:
    """The positions of the plans that are shown: the notable ones first, then others spread evenly along the front."""
    front = saved.shown
    notable = roles(front, saved.suggested)
    # Read backwards, binary numbers keep halving the gaps: 0, 4, 2, 6, 1, 5, 3, 7.
    return sorted(range(len(front)), key=lambda at: (front[at] not in notable, f"{at:032b}"[::-1]))


def _fitting(saved: SavedRun, packed_plans: Mapping[int, str], room: int) -> list[int]:
    """The positions of the plans that fit."""
    kept = []
    for position in filter(packed_plans.__contains__, by_priority(saved)):
        room -= len(packed_plans[position]) + _TAG_BYTES
        if room < 0:
            break
        kept.append(position)
    return sorted(kept)


def _render(name: str, notices: Sequence[str], blocks: Mapping[str, str]) -> bytes:
    return render("page.html.j2", (*_SHARED_SCRIPTS, *_VIEWS, "main"), name=name, notices=notices, blocks=blocks)


def render(template: str, scripts: Sequence[str], **values: object) -> bytes:
    """A page that extends frame.html.j2, with these scripts of ours after Plotly."""
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    own = "\n".join(['"use strict";', *(_asset(f"{part}.js") for part in scripts)])
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = templates.get_template(template).render(
        **values,
        styles="\n".join(_asset(f"{part}.css") for part in _STYLES),
        scripts=[plotly, own],
        script_hashes=f"{_permit(plotly)} {_permit(own)}",
    )
    return page.encode(errors="replace")


def _permit(script: str) -> str:
    """The entry of the content security policy that lets just this script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _asset(name: str) -> str:
    return (files("islands.report") / "assets" / name).read_text(encoding="utf-8")
