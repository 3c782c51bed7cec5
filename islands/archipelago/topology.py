"""The demes of the whole problem: which is at home on each island, and which are neighbours."""

from islands.archipelago.partition import Block

FASTEST = "fastest"  # the name of the deme that seeks only the shortest duration
_MOST_NEIGHBOURS = 4


class Topology:
    """One deme for each block of levels, the highest first; then the one for the fastest plan, if there is one.

    That one works at the highest levels, is a neighbour of the first deme only, and is at home on no island.
    """

    def __init__(self, island_blocks: list[Block], seeks_fastest: bool) -> None:
        self.seeks_fastest = seeks_fastest
        self.blocks = list(dict.fromkeys(island_blocks))
        self.homes = [self.blocks.index(block) for block in island_blocks]  # each island's own deme
        self.names = [f"levels {deme}" for deme in range(len(self.blocks))]
        self._neighbours = {
            name: [self.names[other] for other in others]
            for name, others in zip(self.names, neighbours(self.blocks), strict=True)
        }
        if seeks_fastest:
            highest = self.names[0]
            self.names.append(FASTEST)
            self._neighbours[FASTEST] = [highest]
            self._neighbours[highest].insert(0, FASTEST)

    def block_of(self, deme: int) -> Block:
        """The levels at which a deme works."""
        return self.blocks[0] if self.names[deme] == FASTEST else self.blocks[deme]

    def neighbours_of(self, name: str) -> list[str]:
        """The demes from which one gets migrants. Those of a search in parts have none."""
        return self._neighbours.get(name, [])


def neighbours(blocks: list[Block]) -> list[list[int]]:
    """For each block, those one level away. Of many, the nearest in number, so that orders stay small."""
    return [_neighbours_of(own, blocks) for own in range(len(blocks))]


def _neighbours_of(own: int, blocks: list[Block]) -> list[int]:
    touching = [other for other, block in enumerate(blocks) if other != own and blocks[own].touches(block)]
    touching.sort(key=lambda other: abs(other - own))
    return touching[:_MOST_NEIGHBOURS]
