"""From a chromosome whose modes fit its limits to a whole priced schedule, by routing or as published."""

from decoder.compiling.jit import entry
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.pools import Pools
from decoder.scheduling.generation.published import decode_as_published
from decoder.scheduling.generation.serial import decode, set_sequence
from decoder.scheduling.instance import Instance
from decoder.scheduling.schedule import Schedule, set_limits

_AFRESH = -1


def decode_serial(instance: Instance, chromosome: Chromosome, schedule: Schedule, pools: Pools | None) -> None:
    decode_from(instance, chromosome, _AFRESH, schedule, pools)


@entry
def decode_from(
    instance: Instance, chromosome: Chromosome, placed: int, schedule: Schedule, pools: Pools | None
) -> None:
    """As `serial.decode`. It is the one entry to that, so that its code is compiled once."""
    if placed == _AFRESH:
        set_limits(instance, chromosome, schedule.stocks)
        set_sequence(instance, chromosome, schedule)
        placed = 0
    decode(instance, chromosome, placed, schedule, pools)


@entry
def decode_published(instance: Instance, chromosome: Chromosome, schedule: Schedule, adjacent: bool) -> None:
    set_limits(instance, chromosome, schedule.stocks)
    decode_as_published(instance, chromosome, schedule, adjacent)
