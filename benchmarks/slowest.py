"""A seeded search over random shapes. It prints the slowest, and all that another revision solves sooner."""

import argparse
import json
import os
import statistics
import subprocess

import upmatch as um
from benchmarks.measure import NOISE, OTHER_PYTHON, ROOT, Case, compare, proved_total
from benchmarks.random_shapes import random_shape
from benchmarks.timing import scaled, show, timed

SEEDS = {20_000: 600, 100_000: 210, 500_000: 30}  # how many are drawn at each size
SHOWN = 5
MOST_SECONDS_FOR_A_ROW = 3e-5  # after which the other revision is stopped


def search(seeds: range, n: int, time_limit: float | None = None) -> list[tuple[float, str | None]]:
    """For each seed, the seconds and the best total. Without a time limit, each total is verified."""
    um.solve(um.Assignment([2], [1], [1]), 1)  # loading is not timed
    found = []
    for seed in seeds:
        shape = random_shape(seed, n)
        seconds, plan = timed(lambda: um.solve(shape.problem(), shape.upgrades, time_limit=time_limit))  # noqa: B023
        if time_limit is None:
            proved_total(plan)
        found.append((seconds, str(plan.exact_total) if plan.status == "optimal" else None))
    return found


def search_in_other_revision(seeds: range, n: int) -> list[tuple[float, str | None]]:
    options = [f"--first={seeds.start}", f"--count={len(seeds)}", f"-n{n}", "--as-json"]
    command = [os.environ[OTHER_PYTHON], "-m", "benchmarks.slowest", *options]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def show_slowest(seeds: range, n: int, seconds: list[float]) -> None:
    median = statistics.median(seconds)
    note = f"the slowest takes {max(seconds) / median:.1f} times that"
    show(f"the median of {len(seeds)} shapes, n = {n:,}", median, note=note)
    for own, seed in sorted(zip(seconds, seeds, strict=True), reverse=True)[:SHOWN]:
        show(f"    seed {seed}", own, note=random_shape(seed, n).name)


def show_slower(seeds: range, n: int, ours: list[tuple[float, str | None]]) -> None:
    """Time each shape that seemed slower again, apart and several times."""
    theirs = search_in_other_revision(seeds, n)
    speedups = {}
    for seed, (seconds, total), (other_seconds, other_total) in zip(seeds, ours, theirs, strict=True):
        if other_total not in (None, total):
            raise RuntimeError(f"the revisions disagree on seed {seed} at n = {n}")
        speedups[seed] = other_seconds / seconds
    unproved = sum(total is None for _, total in theirs)
    mean = statistics.geometric_mean(speedups.values())
    print(f"{mean:.2f} times as fast by the geometric mean; the other was stopped on {unproved}", flush=True)
    for seed, speedup in speedups.items():
        if speedup < NOISE:
            compare(Case(seed, n, repeats=3))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slowest", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="how many seeds, at each size")
    parser.add_argument("-n", type=int, help="the only size")
    parser.add_argument("--as-json", action="store_true", help="how the other revision is run")
    given = parser.parse_args()
    first = given.first
    sizes = {given.n: 200} if given.n else {scaled(n): count for n, count in SEEDS.items()}
    for n, count in sizes.items():
        seeds = range(first, first + (given.count or count))
        first = seeds.stop
        if given.as_json:
            print(json.dumps(search(seeds, n, n * MOST_SECONDS_FOR_A_ROW)))
            return
        ours = search(seeds, n)
        show_slowest(seeds, n, [seconds for seconds, _ in ours])
        if OTHER_PYTHON in os.environ:
            show_slower(seeds, n, ours)


if __name__ == "__main__":
    main()
