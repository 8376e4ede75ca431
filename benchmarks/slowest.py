"""A seeded search over random shapes. It prints the slowest, and all that another revision solves sooner."""

import argparse
import contextlib
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import upmatch as um
from benchmarks.measure import NOISE, OTHER_PYTHON, ROOT, proved_total, show_speedup
from benchmarks.random_shapes import random_shape
from benchmarks.timing import scaled, show, timed

SEEDS = {20_000: 600, 100_000: 210, 500_000: 30}  # how many are drawn at each size
SHOWN = 5
RETRIES = 4  # of a shape that seems slower
MOST_SECONDS_FOR_A_ROW = 3e-5  # after which the other revision is stopped


class Timing(NamedTuple):
    seconds: float
    total: str | None  # if it is optimal


Timer = Callable[[int, int], Timing]


def time_here(seed: int, n: int, time_limit: float | None = None) -> Timing:
    """Solve one shape. Without a time limit, its optimum is verified."""
    shape = random_shape(seed, n)
    seconds, plan = timed(lambda: um.solve(shape.problem(), shape.upgrades, time_limit=time_limit))
    if time_limit is None:
        proved_total(plan)
    return Timing(seconds, str(plan.exact_total) if plan.status == "optimal" else None)


def serve() -> None:
    """Time the shape that each line of the input names."""
    for line in sys.stdin:
        seed, n = map(int, line.split())
        print(json.dumps(time_here(seed, n, n * MOST_SECONDS_FOR_A_ROW)), flush=True)


@contextlib.contextmanager
def other_revision() -> Iterator[Timer | None]:
    """A timer in the other revision, if there is one. It takes turns with ours, to meet the same noise."""
    if OTHER_PYTHON not in os.environ:
        yield None
        return
    command = [os.environ[OTHER_PYTHON], "-m", "benchmarks.slowest", "--serve"]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as child:

        def time_there(seed: int, n: int) -> Timing:
            print(seed, n, file=child.stdin, flush=True)
            return Timing(*json.loads(child.stdout.readline()))

        yield time_there


def speedup_over(time_there: Timer, seed: int, n: int, ours: Timing) -> float:
    """How many times as fast this revision is. It is printed if that stays below 1 beyond noise."""
    theirs = time_there(seed, n)
    if theirs.total not in (None, ours.total):
        raise RuntimeError(f"the revisions disagree on seed {seed} at n = {n}")
    seconds, other_seconds = ours.seconds, theirs.seconds
    speedup = other_seconds / seconds
    for _ in range(RETRIES):
        if other_seconds >= NOISE * seconds:
            break
        seconds = min(seconds, time_here(seed, n).seconds)
        other_seconds = min(other_seconds, time_there(seed, n).seconds)
    if other_seconds < NOISE * seconds:
        show_speedup(f"    seed {seed}, n = {n:,}", seconds, other_seconds)
    return speedup


def search(seeds: range, n: int, time_there: Timer | None) -> None:
    seconds, speedups = {}, []
    for seed in seeds:
        ours = time_here(seed, n)
        seconds[seed] = ours.seconds
        if time_there is not None:
            speedups.append(speedup_over(time_there, seed, n, ours))
    median = statistics.median(seconds.values())
    note = f"the slowest takes {max(seconds.values()) / median:.1f} times that"
    if speedups:
        note += f"; {statistics.geometric_mean(speedups):.2f} times as fast by the geometric mean"
    show(f"the median of {len(seeds)} shapes, n = {n:,}", median, note=note)
    for seed in sorted(seconds, key=seconds.__getitem__, reverse=True)[:SHOWN]:
        show(f"    seed {seed}", seconds[seed], note=random_shape(seed, n).name)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slowest", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="how many seeds, at each size")
    parser.add_argument("-n", type=int, help="the only size")
    parser.add_argument("--serve", action="store_true", help="how the other revision is run")
    given = parser.parse_args()
    um.solve(um.Assignment([2], [1], [1]), 1)  # loading is not timed
    if given.serve:
        serve()
        return
    sizes = {given.n: 200} if given.n else {scaled(n): count for n, count in SEEDS.items()}
    first = given.first
    with other_revision() as time_there:
        for n, count in sizes.items():
            seeds = range(first, first + (given.count or count))
            search(seeds, n, time_there)
            first = seeds.stop


if __name__ == "__main__":
    main()
