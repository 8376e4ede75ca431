"""Counts, weights, capacities, bundles and options: `search` and `verify`, beside the export in HiGHS.

By default the cases are generated. Give a Python file to take others. It has the lists `NAMES` and
`NEAR_TIES`, and `case(name)`, which returns a problem class's name, its arguments, and the limits.
"""

import argparse
import importlib
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import upmatch as um
from benchmarks.timing import in_own_process, peak_bytes, show, timed

NAMES = ("counts", "weights", "cents", "options", "bundles", "capacity", "many_counts")
NEAR_TIES = ("counts_one_or_two",)
NEAR_GAP = 1e-5


def case(name: str) -> tuple[str, dict, dict]:
    rng = np.random.default_rng(0)
    n = 100_000 if name == "many_counts" else 3000
    time = 2 * rng.lognormal(9, 1.5, n).astype(np.int64) + 2
    better = (time[:, np.newaxis] * rng.uniform(0.1, 1, (n, 3))).astype(np.int64)
    skewed, small = rng.lognormal(2, 1.5, n).astype(np.int64) + 1, rng.integers(1, 11, n)
    if name == "capacity":
        fields = {"cost": time[:300], "upgraded_cost": better[:300, 0], "capacity": small[:300] + 10}
        return "Assignment", fields | {"demand": skewed}, {"upgrades": 30}
    more, limits = {
        "weights": ({"weight": small}, {"upgrades": 300}),
        "cents": ({"upgrade_price": rng.integers(10**4, 10**6, n)}, {"budget": 4 * 10**7}),
        "options": ({"upgraded_time": better, "upgrade_price": np.outer(small, [1, 3, 8])}, {"budget": 400}),
        "bundles": ({"bundle": rng.integers(0, 500, n), "machines": 8}, {"upgrades": 50}),
        "counts_one_or_two": ({"upgraded_time": time // 2, "count": small % 2 + 1}, {"upgrades": 600}),
    }.get(name, ({"count": skewed, "machines": 8}, {"upgrades": n // 20}))
    return "Scheduling", {"time": time, "upgraded_time": better[:, 0]} | more, limits


def _cases(file: str | None):
    if file is None:
        return sys.modules[__name__]
    sys.path.insert(0, str(Path(file).resolve().parent))
    return importlib.import_module(Path(file).stem)


def load_case(file: str | None, name: str):
    kind, fields, limits = _cases(file).case(name)
    with warnings.catch_warnings(action="ignore", category=um.UpgradeWarning):
        return getattr(um, kind)(**fields), limits


def by_search(file: str | None, name: str, gap: float) -> tuple[float, float, int, str]:
    problem, limits = load_case(file, name)
    seconds, plan = timed(lambda: um.solve(problem, **limits, gap=gap))
    verifying, proved = timed(lambda: um.verify(problem, plan))
    if proved.bound != plan.exact_bound:
        raise RuntimeError(f"verify does not confirm the bound of {name}")
    outcome = "optimal" if proved.optimal else f"gap {plan.gap:.1e}"
    nodes = len(plan.tree.nodes) if plan.tree else 0
    return seconds, verifying, plan.total, f"{outcome}, {nodes} nodes, {peak_bytes() / 1e6:.0f} MB"


def by_highs(file: str | None, name: str, seconds: float) -> str:
    import highspy

    problem, limits = load_case(file, name)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": seconds}.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        try:
            um.export_model(problem, path := f"{folder}/model.mps", **limits)
        except um.InputError:
            return "too large to export"
        highs.readModel(path)
    took, _ = timed(highs.run)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return f"{highs.getNumCol():,} variables, gap {highs.getInfo().mip_gap:.1e} after {took:.0f} s"
    return f"{highs.getNumCol():,} variables, {highs.getObjectiveValue():.0f} in {took:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rich", description=__doc__)
    parser.add_argument("cases", nargs="?", metavar="CASES.py")
    parser.add_argument("--optima", metavar="FILE.json", help="a lower and an upper total for each name")
    parser.add_argument(
        "--highs", type=float, default=0, metavar="SECONDS", help="give HiGHS so long for each"
    )
    arguments = parser.parse_args()
    cases = _cases(arguments.cases)
    optima = json.loads(Path(arguments.optima).read_text()) if arguments.optima else {}
    for name in (*cases.NAMES, *cases.NEAR_TIES):
        gap = NEAR_GAP if name in cases.NEAR_TIES else 0
        seconds, verifying, total, note = in_own_process(by_search, arguments.cases, name, gap)
        low, high = optima.get(name, (total, total))
        if not low * (1 - 1e-9) <= total <= high * (1 + 1e-9 + gap):
            raise RuntimeError(f"the total of {name} is {total}, and not from {low} to {high}")
        if limit := arguments.highs:
            theirs = in_own_process(by_highs, arguments.cases, name, limit, cap=2 * limit)
            note += f"; HiGHS: {theirs or 'no answer'}"
        show(name, seconds + verifying, note=f"of which verify {verifying:.2f} s; {note}")


if __name__ == "__main__":
    main()
