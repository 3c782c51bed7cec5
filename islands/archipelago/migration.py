"""Which members of the archives an island is sent.

`topology.py` says which demes are neighbours, and `archives.py` which emigrants are kept. On the island,
`search/elites.py` chooses the emigrants, and `search/admission.py` lets migrants replace members.
"""

from islands.archipelago.agenda import Agenda, Archive, with_emigrants
from islands.archipelago.stages import part_name
from islands.archipelago.topology import Topology
from islands.search.messages import Assignment, Migrant, Report
from islands.spacing import spread

_ARCHIVED_PER_SEED = 2
_OWN_MIGRANTS_FACTOR = 2  # A deme gets so many times as many from its other islands as from its neighbours.


class Migration:
    """Carries members from the islands' reports to the archives, and from there into the islands' orders."""

    def __init__(self, topology: Topology, most_seeds: int, most_migrants: int) -> None:
        self._topology = topology
        self._most_seeds = most_seeds
        self._most_migrants = most_migrants

    def collect(self, agenda: Agenda, reports: list[Report]) -> None:
        """Puts a round's emigrants into their demes' archives."""
        arrivals: dict[str, list[Migrant]] = {}
        for report in reports:
            for deme, emigrants in report.emigrants.items():
                arrivals.setdefault(deme, []).extend(emigrants)
        for deme, emigrants in arrivals.items():
            is_still_searched = deme in agenda.ages  # Its stage may have ended while the round ran.
            if emigrants and is_still_searched:
                archive = agenda.archives.get(deme, [])
                agenda.archives[deme] = with_emigrants(archive, emigrants, _ARCHIVED_PER_SEED * self._most_seeds)

    def send(self, agenda: Agenda, island: int, assignments: list[Assignment]) -> None:
        """Adds seeds to each deme that is new to the island, and to the others the migrants that it has not seen."""
        for assignment in assignments:
            since = agenda.hosted[island].get(assignment.deme)
            if since is None:
                assignment.seeds = self._seeds(agenda, assignment)
            else:
                own = self._from_other_islands(agenda.archives.get(assignment.deme, []), island, since)
                assignment.migrants = own + self._from_neighbours(agenda, assignment, since)
        agenda.hosted[island] = {assignment.deme: agenda.merged_rounds for assignment in assignments}

    def _seeds(self, agenda: Agenda, assignment: Assignment) -> list[Migrant]:
        """A deme's first members on an island: from its archive, or else from the plans that its stage began with."""
        seeds = agenda.archives.get(assignment.deme) or agenda.seeds.get(part_name(assignment.groups), [])
        return spread(sorted(seeds, key=lambda seed: seed.duration), self._most_seeds)

    def _from_other_islands(self, archive: Archive, island: int, since: int) -> list[Migrant]:
        """What other islands have found for the same deme, in round `since` or later."""
        unseen = [migrant for migrant in archive if migrant.round >= since and migrant.island != island]
        return spread(unseen, _OWN_MIGRANTS_FACTOR * self._most_migrants)

    def _from_neighbours(self, agenda: Agenda, assignment: Assignment, since: int) -> list[Migrant]:
        """What the neighbouring demes have found, in round `since` or later."""
        unseen = []
        for neighbour in self._topology.neighbours_of(assignment.deme):
            archive = agenda.archives.get(neighbour, [])
            if assignment.makespan_only:
                archive = archive[:1]  # Only the fastest is of use.
            unseen += [migrant for migrant in archive if migrant.round >= since]
        return spread(unseen, self._most_migrants)
