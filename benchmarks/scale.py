"""`flow` from NumPy arrays to a plan with its certificate, and `verify`, up to ten million suppliers."""

from dataclasses import dataclass
from itertools import product

import upmatch as um
from benchmarks.instances import COSTS, DEMANDS, FLOAT_COSTS, instance
from benchmarks.timing import in_own_process, peak_bytes, show, timed, verdict

MILLION = 1_000_000
CLOSELY_STUDIED = ("independent", "half", "heavy_half")  # from the smallest core to the hardest


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    verifying: float
    peak_bytes: int
    case: str


def run(costs: str, demands: str, n: int, upgrades: int) -> Run:
    """One machine is solved as a schedule, with its start and end times."""
    cost, upgraded_cost, demand = instance(costs, demands, n)

    def solve() -> um.Plan:
        if demands == "one_machine":
            return um.solve(um.Scheduling(cost, upgraded_cost), upgrades)
        return um.solve(um.Assignment(cost, upgraded_cost, demand), upgrades)

    seconds, plan = timed(solve)
    peak = peak_bytes()
    verifying, proved = timed(lambda: um.verify(plan.problem, plan))
    if not proved.optimal:
        raise RuntimeError(f"not proved optimal: {costs}, {demands}, n = {n}, k = {upgrades}")
    return Run(seconds, verifying, peak, f"{demands}, k = {upgrades:,}")


def show_slowest(costs: str, n: int, cases: list[tuple[str, int]], target: int) -> list[Run]:
    runs = sorted(run(costs, demands, n, upgrades) for demands, upgrades in cases)
    others = f"next {runs[-2].seconds:.2f} s, fastest {runs[0].seconds:.2f} s"
    note = f"slowest of {len(runs)}: {runs[-1].case}; {others}"
    show(f"{costs}, n = {n:,}", runs[-1].seconds, target, note)
    return runs


def ten_million(costs: str) -> None:
    small, large = (in_own_process(run, costs, "random", n, n // 5) for n in (MILLION, 10 * MILLION))
    assert small and large
    growth, memory = large.seconds / small.seconds, large.peak_bytes / (10 * MILLION)
    note = (
        f"{growth:.1f} times a million ({verdict(growth <= 15, 15)}),"
        f" {memory:.0f} bytes a supplier ({verdict(memory <= 400, 400)})"
    )
    show(f"{costs}, n = {10 * MILLION:,}", large.seconds, note=note)


def main() -> None:
    for costs in CLOSELY_STUDIED:
        ten_million(costs)

    n = MILLION // 10
    for costs in COSTS:
        show_slowest(costs, n, list(product(DEMANDS, (1, n // 5, n - n // 20))), 20)

    cases = [
        ("one_machine", MILLION // 5),
        ("random", MILLION * 7 // 10),
        ("few_values", MILLION * 9 // 20),
        ("log_normal", MILLION // 4),
    ]
    more_cases = [("sixteen_machines", 1), ("spare", MILLION // 100), ("long_tail", MILLION // 2)]
    verifying = []
    for costs in COSTS:
        runs = show_slowest(
            costs,
            MILLION,
            cases + more_cases * (costs in CLOSELY_STUDIED),
            80 if costs in FLOAT_COSTS else 40,
        )
        verifying += [(one.verifying, f"{costs}, {one.case}") for one in runs]
    seconds, case = max(verifying)
    show(f"verify, n = {MILLION:,}", seconds, 200, f"slowest: {case}; fastest {min(verifying)[0]:.2f} s")


if __name__ == "__main__":
    main()
