"""Which warehouse slots should get a shuttle, and which product should go in which slot?

A slot's cost is the seconds that one pick takes, and a product's demand is its picks in a week.
The data in slots.csv and picks.csv is generated. This writes slots.html to the current folder.
"""

from collections import Counter
from pathlib import Path

import upmatch as um

here = Path(__file__).parent
warehouse = um.read_assignment(here / "slots.csv", here / "picks.csv").problem
slots, products = warehouse.shape
print(f"A generated warehouse with {slots} slots and {products} products.")


def show(question, plan):
    aisles = Counter(warehouse.group[slot] for slot in plan.upgraded)
    spent = sum(warehouse.upgrade_price[slot] for slot in plan.upgraded)
    print(f"\n{question}: {plan.total / 3600:.1f} hours of picking a week ({plan.status})")
    print(f"  {len(plan.upgraded)} shuttles for {int(spent):,}, by aisle: {dict(aisles)}")


show("No shuttles", um.solve(warehouse, upgrades=0))
plan = um.solve(warehouse, upgrades=30)
show("Any 30", plan)
show("At most 5 in each aisle", um.solve(warehouse, group_upgrades=dict.fromkeys("ABCDEF", 5)))
show("A budget of 40,000", um.solve(warehouse, budget=40_000))

print("\nWith any 30, the busiest products go here:")
for product in sorted(range(products), key=lambda product: -warehouse.demand[product])[:5]:
    slot = plan.supplier_of[product]
    shuttle = ", with a shuttle" if slot in plan.upgraded else ""
    print(f"  {warehouse.customer_names[product]} in {warehouse.supplier_names[slot]}{shuttle}")

um.write_report(plan, "slots.html", title="generated warehouse", unit="s")
print("\nWrote slots.html.")
