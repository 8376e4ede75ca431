"""Which 20 of 200 nightly queries should be tuned, so that results arrive soonest on average?

The data in queries.csv is generated. This writes queries.html and curve.png to the current folder.
"""

from pathlib import Path

import upmatch as um
from upmatch.report import plot_curve

queries = um.read_scheduling(Path(__file__).with_name("queries.csv")).problem
count = len(queries.time)
plan = um.solve(queries, upgrades=20)
print(f"{count} generated queries on one machine, and time to tune 20: the plan is {plan.status}.")

print("\nMean completion time")
print(f"  {'this plan':<22}{plan.mean:6.1f} s")
for rule, other in um.compare(plan).items():
    print(f"  {rule:<22}{other.total / count:6.1f} s, which misses {other.missed:.0%} of the saving")

print("\nThe upgrades that would be missed most")
change = um.effects(plan).change.floats()
time, tuned = queries.time.floats(), queries.upgraded_time.floats()
for job in sorted(plan.upgraded, key=lambda job: -change[job])[:5]:
    worth = change[job] / count
    print(f"  {queries.names[job]:<22}{time[job]:6.1f} s -> {tuned[job]:4.1f} s, worth {worth:.1f} s")

curve = um.curve(queries)
print(f"\n{curve.upgrades_for(share=0.8)} upgrades would give 80% of what all {count} could save.")

um.write_report(plan, "queries.html", title="generated queries", unit="s", curve=curve)
plot_curve(plan, curve=curve, unit="s").figure.savefig("curve.png", dpi=110)
print("Wrote queries.html and curve.png.")
