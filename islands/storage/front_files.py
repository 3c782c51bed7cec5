"""Replacing the front in a result folder, so that front.json names whole and matching plan files at every moment."""

import hashlib
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

from decoder.errors import InputError
from decoder.model.plan import Plan
from islands.all_cores import on_all_cores
from islands.storage.documents import Documents, as_json, plan_id, read_document
from islands.storage.folder import FRONT, FRONT_CSV, ResultFolder

Entries = list[dict[str, Any]]


class FrontFiles:
    """Plans go in first, then front.json, and only then do the old plans go.

    While a run goes on, a plan's file is named for its contents and written once. Only the last save numbers them.
    `describe` makes front.json of its entries.
    """

    def __init__(self, folder: ResultFolder, documents: Documents, describe: Callable[[Entries], object]) -> None:
        self._folder = folder
        self._documents = documents
        self._describe = describe
        self._present = set(folder.plan_files())
        self.entries = self._entries_found()

    def save_live(self, plans: dict[str, Plan]) -> None:
        files = [f"plans/live-{hashlib.sha256(key.encode()).hexdigest()[:16]}.json" for key in plans]
        before = self._named()
        try:
            for file, plan in zip(files, plans.values(), strict=True):
                if file not in before:
                    self._write_plan(file, self._documents.plan_file(plan))
            self._switch_to(files, list(plans.values()))
        finally:
            self._sweep(keep=before | self._named())  # A reader may still be following the last front.json.

    def save_final(self, plans: dict[str, Plan]) -> None:
        files = [f"plans/{plan_id(number)}.json" for number in range(1, len(plans) + 1)]
        try:
            if not self._named().isdisjoint(files):  # An earlier end used these names: step off them first.
                keys = list(plans)
                self.save_live({key: plans[key] for key in (keys[0], keys[-1])})
            tasks = max((len(plan.tasks) for plan in plans.values()), default=0)
            with closing(on_all_cores(self._documents.plan_file, list(plans.values()), tasks)) as contents:
                for file, content in zip(files, contents, strict=True):
                    self._write_plan(file, content)
            self._switch_to(files, list(plans.values()))
        finally:
            self._sweep(keep=self._named())

    def restate(self) -> None:
        """Write front.json with the plans that it has, and the run's figures as they are now."""
        self._folder.write(FRONT, as_json(self._describe(self.entries)))

    def _write_plan(self, file: str, content: bytes) -> None:
        self._folder.write(file, content)
        self._present.add(file)

    def _switch_to(self, files: list[str], plans: list[Plan]) -> None:
        pairs = enumerate(zip(plans, files, strict=True), start=1)
        entries = [self._documents.entry(number, plan, file) for number, (plan, file) in pairs]
        self._folder.write(FRONT, as_json(self._describe(entries)))
        self.entries = entries
        self._folder.write(FRONT_CSV, self._documents.front_csv(entries, plans))

    def _sweep(self, keep: set[str]) -> None:
        with suppress(OSError):  # What stays now goes at the next save.
            for file in self._present - keep:
                self._folder.delete(file)
                self._present.remove(file)

    def _named(self) -> set[str]:
        return {entry["file"] for entry in self.entries}

    def _entries_found(self) -> Entries:
        """What an earlier start left stays in force until there is something to put in its place."""
        try:
            entries = (read_document(self._folder.store, FRONT) or {})["plans"]
            return [entry for entry in entries if entry["file"] in self._present]
        except (InputError, KeyError, TypeError):
            return []
