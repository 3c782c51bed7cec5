"""Raw results, a JSON line for each, saved as they come so that a run can be cut short and continued."""

import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.trials import Outcome, Trial
from decoder.errors import InputError

FORMAT = 1


class Journal:
    """Where a trial was run twice, the later result stands."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.outcomes: dict[Trial, Outcome] = {}
        text = path.read_text(encoding="utf-8") if path.exists() else ""
        self._cut_in_line = bool(text) and not text.endswith("\n")
        for line in text.splitlines():
            self._read(line)

    def add(self, trial: Trial, outcome: Outcome) -> None:
        line = json.dumps({"format": FORMAT, "trial": asdict(trial), "outcome": asdict(outcome)})
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" * self._cut_in_line + line + "\n")
        self._cut_in_line = False
        self.outcomes[trial] = outcome

    def _read(self, line: str) -> None:
        try:
            record = json.loads(line)
        except ValueError:
            return  # The writer was killed in this line; its trial is run again.
        if not isinstance(record, dict) or record.get("format") != FORMAT or "trial" not in record:
            raise InputError(f"{self._path}: not benchmark results of format {FORMAT}. Give --results another file.")
        front = [(duration, cost) for duration, cost in record["outcome"]["front"]]
        self.outcomes[Trial(**record["trial"])] = Outcome(**record["outcome"] | {"front": front})
