"""Choices that a single cell can leave open: the decimal mark, and the order of day and month."""

from collections import defaultdict
from dataclasses import dataclass, field


@dataclass
class Convention:
    """What the settings state, else what all the unambiguous cells agree on.

    CSV files with different separators were saved by different programs, so evidence is kept by separator.
    """

    stated: str | None = None
    evidence: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    was_needed: bool = False

    def witness(self, separator: str, choice: str) -> None:
        self.evidence[separator].add(choice)

    def choice(self, separator: str) -> str | None:
        self.was_needed = True
        seen = self.evidence[separator]
        return self.stated or (next(iter(seen)) if len(seen) == 1 else None)
