"""The curve: every k for ten thousand suppliers, and a hundred points for a million."""

import upmatch as um
from benchmarks.instances import COSTS, instance
from benchmarks.timing import in_own_process, peak_bytes, show, timed

CHECKED_POINTS = 3


def run(costs: str, demands: str, n: int, points: int | None) -> tuple[float, float]:
    """The seconds, and the bytes for each supplier that the curve adds to the peak memory."""
    columns, curve_of = instance(costs, demands, n), um.curve
    before = peak_bytes()
    seconds, curve = timed(lambda: curve_of(um.Assignment(*columns), points=points))
    memory = (peak_bytes() - before) / n
    for share in range(1, CHECKED_POINTS + 1):
        point = len(curve.upgrades) * share // (2 * CHECKED_POINTS + 1)
        plan = curve.plan(curve.upgrades[point])
        if not um.verify(curve.problem, plan).optimal or plan.exact_total != curve.exact_totals[point]:
            raise RuntimeError(f"the curve of {costs}, {demands} is wrong at k = {curve.upgrades[point]}")
    return seconds, memory


def measure(costs: str, demands: str, n: int, points: int | None, target: int | None) -> None:
    result = in_own_process(run, costs, demands, n, points)
    assert result
    work = f"{points or 'all'} points, {costs}, {demands}, n = {n:,}"
    show(work, result[0], target, f"{result[1]:,.0f} bytes a supplier")


def main() -> None:
    for costs in COSTS:
        measure(costs, "one_machine" if costs.startswith("float") else "random", 10_000, None, 200)
    measure("half", "random", 20_000, None, None)
    for costs in ("independent", "half", "heavy_tenth"):
        measure(costs, "one_machine", 1_000_000, 100, 1500)


if __name__ == "__main__":
    main()
