"""The results of "Multiplicative assignment with upgrades" (arXiv:2504.07663), one by one.

The small cases are the paper's own, and the larger one is generated here.
"""

import random

import upmatch as um
from upmatch import study

print("1. The best two upgrades need not include the best one, so greedy can fail.")
problem = study.EXAMPLES["greedy_fails"].problem
for count in (1, 2):
    plan = um.solve(problem, upgrades=count)
    print(f"   The best {count}: suppliers {plan.upgraded.tolist()}, total {plan.total}")
print(f"   Greedy's 2: total {um.solve(problem, upgrades=2, method='greedy').total}")

print("\n2. The LP can have a fractional optimal vertex, which rounds to a plan at no loss.")
problem = study.EXAMPLES["fractional_vertex"].problem
halves = {"regular": [[0.5, 0], [0, 0.5]], "upgraded": [[0, 0.5], [0.5, 0]]}
rounded = study.round_vertex(problem, 1, **halves).plan
print(f"   The LP's value: {study.solve_lp(problem, upgrades=1).value}. The rounded plan: {rounded.total}")

print("\n3. On 8 generated suppliers, each further upgrade saves no more than the one before.")
rng = random.Random(1)
cost = [rng.randint(10, 60) for _ in range(8)]
problem = um.Assignment(cost, [rng.randint(0, c) for c in cost], [rng.randint(1, 20) for _ in cost])
print(f"   Savings: {um.curve(problem).savings.tolist()}")

print("\n4. So a penalty on upgrades can stand in for the limit. The chord method finds one, here for 6:")
traced = study.trace(problem, upgrades=6)
for step in traced.steps:
    print(f"   {step}")
print(f"   Total {traced.plan.total}. Its certificate proves {um.verify(problem, traced.plan).bound}.")

print("\n5. In the variants the LP's value falls below the optimum.")
for name in ("missing_edge", "two_groups", "both_sides"):
    example = study.EXAMPLES[name]
    relaxed = study.solve_lp(example.problem, **example.limits)
    print(f"   {name}: LP {relaxed.value}, optimum {um.solve(example.problem, **example.limits).total}")
