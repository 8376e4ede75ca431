"""One timed run in a fresh Python, which may hold another revision of upmatch.

The child uses only what every revision offers. It reads its case as an argument, and prints what it found.
"""

import json
import os
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import upmatch as um
from benchmarks.instances import Shape, named_shape
from benchmarks.random_shapes import random_shape
from benchmarks.slow_shapes import slow_shape
from benchmarks.timing import peak_bytes, show, timed, verdict

ROOT = Path(__file__).resolve().parents[1]
OTHER_PYTHON = "UPMATCH_BENCH_OTHER_PYTHON"  # the variable that names the other revision's interpreter
SLOWER_LIST = "UPMATCH_BENCH_SLOWER_LIST"  # the variable that names a file for all that got slower
NOISE = 0.85  # a speed-up from this up to 1 is within what two runs of one revision differ by
_MEMORY_FROM = 300_000  # rows, which outweigh the interpreter
_RETRIES = 2  # of a case that seems slower


@dataclass(frozen=True)
class Case:
    """`shape` is a slow shape's name, a random shape's seed, or "costs, demands, k as a share of n"."""

    shape: str | int
    n: int
    repeats: int = 1
    verifies: bool = False
    points: int | None = None  # to trace the curve instead; more than n means every k

    def make(self) -> Shape:
        if isinstance(self.shape, int):
            return random_shape(self.shape, self.n)
        if "," not in self.shape:
            return slow_shape(self.shape, self.n)
        costs, demands, share = self.shape.split(", ")
        return named_shape(costs, demands, self.n, max(1, round(float(share) * self.n)))


@dataclass(frozen=True)
class Run:
    seconds: float
    verifying: float
    peak_bytes: int
    total: str


def run(case: Case) -> Run:
    shape = case.make()
    um.solve(um.Assignment([2], [1], [1]), 1)  # loading is not timed
    if case.points:
        um.curve(um.Assignment([2], [1], [1]))
        seconds, curve = timed(lambda: um.curve(shape.problem(), points=case.points))
        middle = len(curve.upgrades) // 3
        if case.verifies and proved_total(curve.plan(curve.upgrades[middle])) != curve.exact_totals[middle]:
            raise RuntimeError(f"the curve is wrong: {case}")
        return Run(seconds, 0, peak_bytes(), str(curve.exact_totals[-1]))
    seconds, plan = timed(lambda: um.solve(shape.problem(), shape.upgrades), case.repeats)
    peak = peak_bytes()
    if plan.status != "optimal":
        raise RuntimeError(f"not optimal: {case}")
    verifying = timed(lambda: proved_total(plan))[0] if case.verifies else 0
    return Run(seconds, verifying, peak, str(plan.exact_total))


def proved_total(plan: um.Plan) -> object:
    proved = um.verify(plan.problem, plan)
    if not proved.optimal:
        raise RuntimeError(f"not proved optimal: {plan.problem}")
    return proved.total


def run_apart(case: Case, python: str = sys.executable) -> Run:
    command = [python, "-m", "benchmarks.measure", json.dumps(asdict(case))]
    return Run(**json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout))


def run_both(case: Case) -> tuple[Run, Run | None]:
    """This revision and then the other, if there is one. Without one, `verify` checks the answer."""
    if OTHER_PYTHON not in os.environ:
        return run_apart(Case(**asdict(case) | {"verifies": True})), None
    our_runs, their_runs = [], []
    for _ in range(1 + _RETRIES):  # A slow spell of the machine passes, and a slower program stays so.
        our_runs.append(run_apart(case))
        their_runs.append(run_apart(case, os.environ[OTHER_PYTHON]))
        ours, theirs = (min(runs, key=lambda one: one.seconds) for runs in (our_runs, their_runs))
        if theirs.seconds >= NOISE * ours.seconds:
            break
    if ours.total != theirs.total:
        raise RuntimeError(f"the revisions disagree: {case}")
    return ours, theirs


def show_speedup(
    work: str, seconds: float, other: float | None, target: float = NOISE, more: str = ""
) -> None:
    note = ""
    if other is not None:
        speedup = other / seconds
        note = f"other {other:.4g} s, {speedup:.2f} times as fast ({verdict(speedup >= target, target)})"
        if speedup < NOISE and SLOWER_LIST in os.environ:
            with Path(os.environ[SLOWER_LIST]).open("a") as slower:
                print(f"{work.strip()}: {seconds:.4g} s, other {other:.4g} s", file=slower)
    show(work, seconds, note=note + more)


def compare(case: Case, target: float = NOISE) -> tuple[Run, Run | None]:
    ours, theirs = run_both(case)
    memory = ""
    if theirs is not None and case.n >= _MEMORY_FROM:
        memory = f"; {ours.peak_bytes / case.n:.0f} bytes a row, other {theirs.peak_bytes / case.n:.0f}"
    show_speedup(f"{case.shape}, n = {case.n:,}", ours.seconds, theirs and theirs.seconds, target, memory)
    return ours, theirs


if __name__ == "__main__":
    print(json.dumps(asdict(run(Case(**json.loads(sys.argv[1]))))))
