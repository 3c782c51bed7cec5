"""The result folder: which files are ours, and the right to write them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from decoder.errors import InputError
from decoder.formats.planners.portfolio.records import KEPT_FILE, SITES
from decoder.messages import Message
from islands.events import warn
from islands.storage.checkpoints import LATEST, PREVIOUS, Checkpoints
from islands.storage.locks import lock_for
from islands.storage.stores import DiskStore, FileHeldError, open_store

FRONT, FRONT_CSV, PROBLEM, HISTORY, STATUS = "front.json", "front.csv", "problem.json", "history.jsonl", "status.json"
REPORTS = ("report.html", "plans.xlsx")
EARLIER, RISK = "earlier.json", "risk.json"
OWN_PLAN = "own-plan.json"  # the modes and dates in a P6 or MS Project file, to which its plans are settled
TRADES = "trades.json"  # each task's trade and place, as they were found in such a file
WITHOUT = "without.json"  # the changes that were ruled out
KEPT_SOURCE = ("kept-source.json", "kept-source.xer", "kept-source.xml")  # of a P6 or MS Project file

ALONE = "alone.json"  # what each site of a portfolio needs when it is planned alone
_KEPT_SITE = re.compile(KEPT_FILE)
_PLAN_FILE = re.compile(r"plans/([0-9]{3,20}|live-[0-9a-f]{16})\.json")
# Cleared in this order: front.json before the plans that it names, and last the checkpoint that marks a run.
_FIRST_TO_GO = (
    FRONT,
    FRONT_CSV,
    *REPORTS,
    RISK,
    EARLIER,
    OWN_PLAN,
    TRADES,
    WITHOUT,
    *KEPT_SOURCE,
    SITES,
    ALONE,
    HISTORY,
    STATUS,
    PROBLEM,
)


def is_result(name: str) -> bool:
    """Whether a run writes a file of this name for people to have. Its checkpoints are not such."""
    return name in _FIRST_TO_GO or bool(_PLAN_FILE.fullmatch(name) or _KEPT_SITE.fullmatch(name))


class ResultFolder:
    def __init__(self, location: str) -> None:
        self.store = open_store(location)
        self.checkpoints = Checkpoints(self.store, self.write)
        self._lock = lock_for(self.store)
        self._table_is_held = False

    @contextmanager
    def locked(self) -> Iterator["ResultFolder"]:
        self._lock.acquire()
        try:
            yield self
        finally:
            self._lock.release()

    def is_in_use(self) -> bool:
        return self._lock.is_held()

    def write(self, name: str, content: bytes) -> None:
        self._lock.confirm()
        try:
            self.store.write(name, content)
        except FileHeldError as error:
            if name != FRONT_CSV:
                raise
            # Looking at the front in Excel must not fail a run, and front.json has all that this table has.
            if not self._table_is_held:
                says = "{error} It is out of date until the next save."
                remedy = "Once the run has ended, `islands resume` writes it again."
                warn("file_held", Message("table-held", says, remedy=remedy, error=str(error)))
            self._table_is_held = True
        else:
            self._table_is_held &= name != FRONT_CSV

    def delete(self, name: str) -> None:
        self._lock.confirm()
        self.store.delete(name)

    def plan_files(self) -> list[str]:
        return [name for name in self.store.names("plans") if _PLAN_FILE.fullmatch(name)]

    def require_room(self, overwrite: bool) -> None:
        """Refuse to replace an earlier run unasked, or ever to replace files that no run wrote."""
        taken, location = self._files_of_a_run(), self.store.location
        if not taken:
            return
        if not (self.checkpoints.exist() or {FRONT, PROBLEM} <= set(taken)):
            says = "{folder} holds no earlier run, but has {file}, which a run would replace."
            remedy = "Move that file, or name another folder with {--out}."
            raise InputError(Message("folder-taken", says, remedy=remedy, folder=location, file=taken[0]))
        if not overwrite:
            remedy = "Replace it with {--overwrite}, carry it on with {--resume}, or name another folder with {--out}."
            raise InputError(
                Message("folder-has-run", "{folder} holds an earlier run.", remedy=remedy, folder=location)
            )

    def clear(self) -> None:
        """Delete an earlier run's files, and no others. If a program holds one of them, none goes."""
        names = self._files_of_a_run()
        if isinstance(self.store, DiskStore):
            for name in names:
                self.store.require_closed(name)
        for name in names:
            self.delete(name)

    def _files_of_a_run(self) -> list[str]:
        plans = self.plan_files()
        present = {*self.store.names(), *plans}
        sites = sorted(filter(_KEPT_SITE.fullmatch, present))
        return [name for name in (*_FIRST_TO_GO, *sites, *plans, PREVIOUS, LATEST) if name in present]
