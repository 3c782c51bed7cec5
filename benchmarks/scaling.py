"""More islands at equal work: their front, and the speed-up that they allow: `python -m benchmarks.scaling`.

The speed-up is calculated from each epoch's CPU time and what it must wait for. The network is taken to be free.
Fronts are given as ratios to that of a joined case's firms planned apart, or else to that of the first run.
"""

import heapq
import math
from concurrent.futures import ProcessPoolExecutor

import click

import decoder
from benchmarks.comparison import Point, standing
from benchmarks.in_process import Recording, search
from benchmarks.joined import CASES, front_apart, joined_portfolio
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


def trial(case: str, evaluations: int, seed: int, islands: int) -> tuple[list[Point], float]:
    compile_kernels()
    problem = from_data(joined_portfolio(case), case) if case in CASES else decoder.read(case)
    recording = search(problem, evaluations, seed, islands)
    return [(elite.duration, elite.cost) for elite in recording.archipelago.front], speed_up(recording, islands)


@click.command(help=__doc__)
@click.argument("islands", type=int, nargs=-1)
@click.option("--case", default="joined-4800", show_default=True, help="A joined case, or a problem file.")
@click.option("--evaluations", default=200_000, show_default=True)
@click.option("--seeds", default=3, show_default=True)
def main(islands: tuple[int, ...], case: str, evaluations: int, seeds: int) -> None:
    compile_kernels()
    click.echo("| islands | seed | fastest | cost | speed-up on as many cores | of ideal |")
    click.echo("|---" * 6 + "|")
    with ProcessPoolExecutor() as pool:
        runs = {
            (count, seed): pool.submit(trial, case, evaluations, seed, count)
            for count in islands or (2, 4, 8, 64, 256)
            for seed in range(1, seeds + 1)
        }
        first_front, _ = next(iter(runs.values())).result()
        reference = front_apart(case) if case in CASES else first_front
        for (count, seed), run in runs.items():
            front, gain = run.result()
            fastest, cost = standing(front, reference)
            click.echo(f"| {count} | {seed} | {fastest:.3f} | {cost:.4f} | {gain:.1f} | {gain / count:.0%} |")


if __name__ == "__main__":
    main()
