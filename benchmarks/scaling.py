"""More islands at equal work: their front, and the speed-up that they allow: `python -m benchmarks.scaling`.

The speed-up is calculated from each epoch's CPU time and what it must wait for. The network is taken to be free.
"""

import heapq
import math

import click

from benchmarks.comparison import standing
from benchmarks.in_process import Recording, search
from benchmarks.joined import joined_portfolio
from decoder.formats import from_data
from islands.search.kernels import compile_kernels


def speed_up(recording: Recording, cores: int) -> float:
    """An epoch waits for a core, for its island's last epoch, and for the merge of the round before that one."""
    free, merged = [0.0] * cores, [0.0, 0.0]
    done = [0.0] * len(recording.epochs)
    for number, (coordination, merge) in enumerate(zip(recording.coordination, recording.merges, strict=True)):
        for island in sorted(range(len(done)), key=done.__getitem__):
            done[island] = max(heapq.heappop(free), done[island], merged[number]) + recording.epochs[island][number]
            heapq.heappush(free, done[island])
        merged.append(max(max(done) + merge, merged[-1] + coordination))
    return math.fsum(seconds for epochs in recording.epochs for seconds in epochs) / merged[-1]


@click.command(help=__doc__)
@click.argument("islands", type=int, nargs=-1)
@click.option("--case", default="joined-4800", show_default=True)
@click.option("--evaluations", default=150_000, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(islands: tuple[int, ...], case: str, evaluations: int, seed: int) -> None:
    compile_kernels()
    problem, first = from_data(joined_portfolio(case), case), list[tuple[float, float]]()
    click.echo("| islands | rounds | fastest, over the first row's | cost | speed-up on as many cores | of ideal |")
    click.echo("|---" * 6 + "|")
    for count in islands or (2, 4, 8, 64, 256):
        recording = search(problem, evaluations, seed, count)
        front = [(elite.duration, elite.cost) for elite in recording.archipelago.front]
        first = first or front
        (fastest, cost), gain = standing(front, first), speed_up(recording, count)
        rounds = len(recording.coordination)
        click.echo(f"| {count} | {rounds} | {fastest:.3f} | {cost:.4f} | {gain:.1f} | {gain / count:.0%} |")


if __name__ == "__main__":
    main()
