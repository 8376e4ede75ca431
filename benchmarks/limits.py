"""Groups and money by `auto`: many groups beside `mip`, and a budget curve beside the other revision.

By default the curve's case is generated. Give a Python file to take its case `cents`, as in `rich.py`.
"""

import argparse
import json
import os
import subprocess
from pathlib import Path

import numpy as np

import upmatch as um
from benchmarks.instances import instance
from benchmarks.measure import OTHER_PYTHON, ROOT, proved_total, show_speedup
from benchmarks.rich import load_case
from benchmarks.timing import scaled, show, timed, verdict

# With halved costs, `mip` takes most of a minute at 5,000 rows.
ROWS = {"independent": 5000, "half": 2000}
ROWS_PER_GROUP = 5
MOST_TIMES_MIP = 2
BUDGETS = 20
CURVE_SPEEDUP = 2
CURVE_REPEATS = 2


def one_in_each_group(costs: str, rows: int) -> tuple[um.Assignment, dict[int, int]]:
    """A problem with many small groups, and the limit of one upgrade for each."""
    groups = rows // ROWS_PER_GROUP
    group = np.random.default_rng(0).permutation(rows) % groups
    problem = um.Assignment(*instance(costs, "random", rows, 0), group=group)
    return problem, dict.fromkeys(range(groups), 1)


def compare_on_groups(costs: str, rows: int) -> None:
    problem, limits = one_in_each_group(costs, rows)
    seconds, plan = timed(lambda: um.solve(problem, group_upgrades=limits))
    mip_seconds, mip_plan = timed(lambda: um.solve(problem, group_upgrades=limits, method="mip"))
    if um.verify(problem, plan).total != mip_plan.exact_total or plan.status != "optimal":
        raise RuntimeError(f"auto and mip disagree on groups with {costs} costs")
    ratio = seconds / mip_seconds
    outcome = verdict(ratio <= MOST_TIMES_MIP, MOST_TIMES_MIP)
    note = f"by {plan.method}; mip {mip_seconds:.3g} s, {ratio:.2f} times its time ({outcome})"
    show(f"{len(limits):,} groups, {costs}, n = {rows:,}", seconds, note=note)


def trace_curve(file: str | None) -> tuple[float, list[str]]:
    """The seconds for budgets up to twice the case's own, and their totals, each of which is verified."""
    problem, limits = load_case(file, "cents")
    top = 2 * limits.pop("budget")
    budgets = [top * step // BUDGETS for step in range(1, BUDGETS + 1)]
    seconds, curve = timed(lambda: um.budget_curve(problem, budgets, **limits), CURVE_REPEATS)
    return seconds, [str(proved_total(plan)) for plan in curve.plans]


def compare_curves(file: str | None) -> None:
    seconds, totals = trace_curve(file)
    other_seconds = None
    if OTHER_PYTHON in os.environ:
        command = [os.environ[OTHER_PYTHON], "-m", "benchmarks.limits", "--curve-as-json"]
        if file is not None:
            command.append(str(Path(file).resolve()))
        printed = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        other_seconds, other_totals = json.loads(printed)
        if totals != other_totals:
            raise RuntimeError("the revisions disagree on the budget curve")
    show_speedup(f"{BUDGETS} budgets of cents", seconds, other_seconds, CURVE_SPEEDUP)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.limits", description=__doc__)
    parser.add_argument("cases", nargs="?", metavar="CASES.py")
    parser.add_argument("--curve-as-json", action="store_true", help="how the other revision is run")
    arguments = parser.parse_args()
    if arguments.curve_as_json:
        print(json.dumps(trace_curve(arguments.cases)))
        return
    small, limits = one_in_each_group("half", 100)
    um.solve(small, group_upgrades=limits, method="mip")  # loads SciPy and starts HiGHS
    for costs, rows in ROWS.items():
        compare_on_groups(costs, scaled(rows))
    compare_curves(arguments.cases)


if __name__ == "__main__":
    main()
