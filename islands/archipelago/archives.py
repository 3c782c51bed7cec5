"""A deme's archive: the undominated emigrants of all the islands that run it, by rising duration."""

from islands.search.dominance import Point, undominated
from islands.search.messages import Migrant

Archive = list[Migrant]


def points_of(archive: Archive) -> list[Point]:
    """The duration and cost of each member."""
    return [_point(migrant) for migrant in archive]


def with_emigrants(archive: Archive, emigrants: list[Migrant], most: int) -> Archive:
    """The archive once emigrants have replaced the members that they dominate. Beyond `most`, the least useful go."""
    return undominated(archive + emigrants, _point, most)


def without_point(archive: Archive, point: Point) -> Archive:
    """The archive with no member of this duration and cost."""
    return [migrant for migrant in archive if _point(migrant) != point]


def _point(migrant: Migrant) -> Point:
    return migrant.duration, migrant.cost
