"""The instance's links: forward, mirrored in time, and those that can push a task which is listed first."""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.encoding.loose_links import loose_links
from decoder.scheduling.instance import (
    BACK_LINK,
    BACKWARD,
    FORWARD,
    LINK,
    NO_MAX_LAG,
    Array,
    Instance,
    joined,
    owners_of_links,
)
from decoder.scheduling.remaining import RemainingWork


class LinkColumns(NamedTuple):
    """Every link between open tasks, one array a field."""

    later: Array
    earlier: Array
    from_finish: Array
    to_finish: Array
    lag: Array
    max_lag: Array
    calendar: Array
    loose: Array


def link_arrays(work: RemainingWork) -> tuple[Array, Array, Array, Array]:
    """The instance's `links`, `link_bounds`, `back_links` and `back_link_bounds`."""
    return link_tables(_columns(work), len(work.tasks))


def link_tables(links: LinkColumns, tasks: int) -> tuple[Array, Array, Array, Array]:
    """The same, of any links between so many tasks."""
    shared = {"lag": links.lag, "calendar": links.calendar, "loose": links.loose}
    forward, forward_bounds = _by_owner(
        LINK, links.later, tasks, edge=2 * links.earlier + links.from_finish, to_finish=links.to_finish, **shared
    )
    # Mirrored in time, the earlier task waits for the later, and starts and finishes change places.
    backward, backward_bounds = _by_owner(
        LINK,
        links.earlier,
        tasks,
        edge=2 * links.later + 1 - links.to_finish,
        to_finish=1 - links.from_finish,
        **shared,
    )
    back_links, back_link_bounds = _back_links(links, tasks)
    both_ways = np.stack([forward, backward], dtype=LINK)
    return both_ways, np.stack([forward_bounds, backward_bounds]), back_links, back_link_bounds


def columns_of(instance: Instance) -> LinkColumns:
    """The reverse of `link_tables`."""
    links = instance.links[FORWARD]
    later = owners_of_links(instance)
    max_lags = np.full(len(links), NO_MAX_LAG)
    back = instance.back_links
    limited = back[(back["owner"] == back["later"] >> 1) & (back["max_lag"] != NO_MAX_LAG)]
    for lag, max_lag, earlier_edge, later_edge, calendar, owner in limited.tolist():
        first, end = instance.link_bounds[FORWARD, owner : owner + 2]
        own = links[first:end]
        is_same = (own["edge"] == earlier_edge) & (own["to_finish"] == later_edge & 1)
        is_same &= (own["lag"] == lag) & (own["calendar"] == calendar)
        np.minimum(max_lags[first:end], max_lag, out=max_lags[first:end], where=is_same)
    columns = later, links["edge"] >> 1, links["edge"] & 1, links["to_finish"], links["lag"], max_lags
    return LinkColumns(*np.array([*columns, links["calendar"], links["loose"]], "i8"))


class LinkFilter:
    """Gives an instance some of another's links. That is many times quicker than laying them out anew."""

    def __init__(self, source: Instance, limited: list[int]) -> None:
        """`limited` has the rows of its forward links that have a maximal lag."""
        self._source = source
        links = columns_of(source)
        links.max_lag[:] = NO_MAX_LAG
        links.max_lag[limited] = 0
        # The forward link that each row of the other tables stands for
        self._of_backward = np.argsort(links.earlier, kind="stable")
        owners, rows = _back_link_owners(links)
        self._of_back_links = rows[np.argsort(owners, kind="stable")]

    def applied(self, instance: Instance, holds: Array) -> Instance:
        """`holds` marks the forward links to keep."""
        source = self._source
        forward, forward_bounds = _kept(source.links[FORWARD], source.link_bounds[FORWARD], holds)
        backward, backward_bounds = _kept(
            source.links[BACKWARD], source.link_bounds[BACKWARD], holds[self._of_backward]
        )
        back_links, back_link_bounds = _kept(source.back_links, source.back_link_bounds, holds[self._of_back_links])
        return instance._replace(
            links=joined([forward, backward]).reshape(2, -1),
            link_bounds=np.stack([forward_bounds, backward_bounds]),
            back_links=back_links,
            back_link_bounds=back_link_bounds,
        )


def _kept(rows: Array, bounds: Array, holds: Array) -> tuple[Array, Array]:
    kept_before = np.zeros(len(holds) + 1, "i4")
    np.cumsum(holds, out=kept_before[1:])
    return rows.take(np.flatnonzero(holds)), kept_before[bounds]


def _columns(work: RemainingWork) -> LinkColumns:
    loose = loose_links(work)
    rows = []
    for later, task in enumerate(work.tasks):
        for wait in task.waits:
            earlier, from_finish, to_finish, lag, max_lag, calendar = wait
            if max_lag is None:
                max_lag = NO_MAX_LAG
            rows.append((later, earlier, from_finish, to_finish, lag, max_lag, calendar, (later, wait) in loose))
    return LinkColumns(*np.array(rows, "i8").reshape(-1, len(LinkColumns._fields)).T)


def _back_links(links: LinkColumns, tasks: int) -> tuple[Array, Array]:
    """The links that are loose or have a maximal lag, each under both its tasks; and their bounds by task."""
    owners, twice = _back_link_owners(links)
    return _by_owner(
        BACK_LINK,
        owners,
        tasks,
        owner=owners,
        earlier=(2 * links.earlier + links.from_finish)[twice],
        later=(2 * links.later + links.to_finish)[twice],
        lag=links.lag[twice],
        max_lag=links.max_lag[twice],
        calendar=links.calendar[twice],
    )


def _back_link_owners(links: LinkColumns) -> tuple[Array, Array]:
    """Both tasks of each such link, and the link of each of those."""
    chosen = np.flatnonzero(links.loose | (links.max_lag != NO_MAX_LAG))
    return np.concatenate([links.earlier[chosen], links.later[chosen]]), np.tile(chosen, 2)


def _by_owner(kind: np.dtype, owners: Array, tasks: int, **columns: Array) -> tuple[Array, Array]:
    """Records made of the columns and sorted by the task that owns each; and where each task's begin."""
    order = np.argsort(owners, kind="stable")
    rows = np.zeros(len(owners), kind)
    for name, column in columns.items():
        rows[name] = column[order]
    return rows, np.searchsorted(owners[order], np.arange(tasks + 1)).astype("i4")
