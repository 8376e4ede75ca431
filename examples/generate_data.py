"""Write the three CSV files of this folder. Every name and number in them is made up here."""

import csv
import itertools
import random
import sys
from pathlib import Path

SUBJECTS = [
    *("orders", "invoices", "refunds", "payments", "shipments", "returns", "stock", "carts", "coupons"),
    *("reviews", "visits", "signups", "tickets", "leads", "margins", "taxes", "claims", "trials"),
    *("renewals", "searches"),
]
VIEWS = [
    *("daily", "weekly", "by_region", "by_product", "by_channel", "cohorts", "funnel", "forecast"),
    *("audit", "top_100"),
]


def queries(rng):
    """A nightly batch: most queries take seconds, a few take minutes, and tuning helps some far more."""
    yield "job", "time", "upgraded_time"
    for subject, view in itertools.product(SUBJECTS, VIEWS):
        time = 0.2 + rng.lognormvariate(2.3, 1.0)
        kept = rng.uniform(0.05, 0.4) if rng.random() < 0.35 else rng.uniform(0.55, 1.0)
        yield f"{subject}_{view}", f"{time:.2f}", f"{time * kept:.2f}"


def slots(rng):
    """Seconds for one pick. A shuttle saves the climb and some of the walk, and costs more higher up."""
    yield "supplier", "cost", "upgraded_cost", "group", "upgrade_price"
    for (index, aisle), bay, level in itertools.product(enumerate("ABCDEF"), range(1, 11), range(1, 5)):
        walk = 8 + 5 * index + 3 * bay + rng.uniform(0, 3)
        climb = (2, 0, 12, 25)[level - 1]
        automated = 4 + walk * rng.uniform(0.4, 0.6)
        price = 100 * (8 + 3 * level + rng.randrange(5))
        yield f"{aisle}{bay:02}-{level}", f"{walk + climb:.1f}", f"{automated:.1f}", aisle, price


def picks(rng):
    """Picks in a week for each product."""
    yield "customer", "demand"
    for number in range(1, 221):
        yield f"SKU-{1000 + number}", round(rng.lognormvariate(3.6, 1.1))


def main(folder):
    for table in (queries, slots, picks):
        with (folder / f"{table.__name__}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(table(random.Random(1)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
