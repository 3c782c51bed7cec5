"""Taking plans into a deme from outside. They compete with its members, and replace those that they outrank."""

from islands.search.assembly import Parts
from islands.search.deme import Deme
from islands.search.messages import Migrant
from islands.search.strategy import Strategy

_MIGRANTS_SHARE = 0.25  # of a deme's evaluations, at most


def affordable_migrants(deme: Deme) -> list[Migrant]:
    """The first of the migrants that a deme was sent: as many as leave it most of its epoch to breed in."""
    return deme.assignment.migrants[: int(deme.left() * _MIGRANTS_SHARE)]


def admit(strategy: Strategy, deme: Deme, migrants: list[Migrant], parts: Parts) -> int:
    """Decodes migrants under this deme's limits, and returns how many earn a place in it."""
    accepted = 0
    batch = min(strategy.size, strategy.batch)
    for first in range(0, len(migrants), batch):
        if deme.living and not deme.in_time():  # However short the time, an empty deme gets members.
            break
        chromosomes = [
            strategy.immigrant(parts.chromosome(migrant, deme.assignment.groups))
            for migrant in migrants[first : first + batch]
        ]
        slots = strategy.add(deme, chromosomes)
        strategy.select(deme)
        accepted += int(deme.population.members["alive"][slots].sum())
    return accepted
