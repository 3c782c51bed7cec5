"""From a chromosome whose modes fit its limits to a whole priced schedule, by routing or as published."""

from decoder.compiling.jit import entry
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.pools import Pools
from decoder.scheduling.generation.published import decode_as_published
from decoder.scheduling.generation.serial import decode, set_sequence
from decoder.scheduling.instance import Instance
from decoder.scheduling.schedule import Schedule, set_limits


@entry
def decode_serial(instance: Instance, chromosome: Chromosome, schedule: Schedule, pools: Pools | None) -> None:
    set_limits(instance, chromosome, schedule.stocks)
    set_sequence(instance, chromosome, schedule)
    decode(instance, chromosome, 0, schedule, pools)


@entry
def decode_published(instance: Instance, chromosome: Chromosome, schedule: Schedule, adjacent: bool) -> None:
    set_limits(instance, chromosome, schedule.stocks)
    decode_as_published(instance, chromosome, schedule, adjacent)
