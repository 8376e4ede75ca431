"""The comparisons, the effects and the report, at a million jobs."""

import tempfile
from pathlib import Path

import numpy as np

import upmatch as um
from benchmarks.timing import show, timed

JOBS = 1_000_000


def measure(label, time, upgraded_time, folder):
    jobs = um.Scheduling(time, upgraded_time, machines=8)
    plan = um.solve(jobs, JOBS // 5)

    seconds, comparison = timed(lambda: um.compare(plan))
    rule = comparison["longest_first"]
    assert rule.exact_total == um.total_of(jobs, rule.upgraded, exact=True)
    show(f"compare, {label}", seconds)

    seconds, effects = timed(lambda: um.effects(plan))
    dropped = um.total_of(jobs, plan.upgraded[1:], exact=True)
    assert effects.change[plan.upgraded[0]] == dropped - plan.exact_total
    show(f"effects, {label}", seconds)

    path = folder / "plan.html"
    seconds, _ = timed(lambda: um.write_report(plan, path))
    assert path.stat().st_size < 10**7
    show(f"report with its curve, {label}", seconds, note=f"{path.stat().st_size / 10**6:.1f} MB")


def main():
    rng = np.random.default_rng(0)
    time = rng.lognormal(7, 1.5, JOBS)
    upgraded_time = time * rng.random(JOBS)
    with tempfile.TemporaryDirectory() as folder:
        measure("a million integers", time.astype(np.int64), upgraded_time.astype(np.int64), Path(folder))
        measure("a million floats", time, upgraded_time, Path(folder))


if __name__ == "__main__":
    main()
