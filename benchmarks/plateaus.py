"""A thousand everyday inputs with many equal demands and one speed-up. None may take far longer than most.

Give a Python file with a function `problem(seed, n)` to draw from that instead. It returns a description, a
problem and k.
"""

import argparse
import runpy
import statistics
from functools import partial

import upmatch as um
from benchmarks.measure import proved_total
from benchmarks.random_shapes import plateau_shape
from benchmarks.timing import scaled, show, timed, verdict

ROWS = 50_000
MOST_TIMES_THE_MEDIAN = 10
TIMED_AGAIN = 10  # of the slowest, since among so many runs some meet a slow spell of the machine


def generated(seed: int, n: int) -> tuple[str, um.Assignment | um.Scheduling, int]:
    shape = plateau_shape(seed, n)
    return shape.name, shape.problem(), shape.upgrades


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plateaus", description=__doc__)
    parser.add_argument("cases", nargs="?", metavar="CASES.py")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    given = parser.parse_args()
    draw = runpy.run_path(given.cases)["problem"] if given.cases else generated
    n = scaled(ROWS)

    def measure(seed: int) -> float:
        _, problem, upgrades = draw(seed, n)
        seconds, plan = timed(partial(um.solve, problem, upgrades))
        proved_total(plan)
        return seconds

    seconds = {seed: measure(seed) for seed in range(given.first, given.first + given.count)}
    median = statistics.median(seconds.values())
    first_ratio = max(seconds.values()) / median
    for seed in sorted(seconds, key=seconds.__getitem__)[-TIMED_AGAIN:]:
        seconds[seed] = min(seconds[seed], measure(seed))
    slowest = max(seconds, key=seconds.__getitem__)
    ratio = seconds[slowest] / median
    outcome = verdict(ratio <= MOST_TIMES_THE_MEDIAN, MOST_TIMES_THE_MEDIAN)
    show(f"the median of {given.count:,} seeds, n = {n:,}", median)
    note = f"{ratio:.1f} times that ({outcome}), and {first_ratio:.1f} at first; {draw(slowest, n)[0]}"
    show(f"the slowest, seed {slowest}", seconds[slowest], note=note)


if __name__ == "__main__":
    main()
