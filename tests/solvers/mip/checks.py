"""Seeded cases whose limits all bind, and the natural model in SciPy as an oracle for the larger ones."""

from itertools import product
from math import inf

import numpy as np
import pytest
from scipy.optimize import milp
from scipy.sparse import dok_array

import upmatch as um
from tests.variants import Case, keeps_limits, pair_cost, shape, total_under


def checked(problem, upgrades=None, **options):
    plan = um.solve(problem, upgrades, method="mip", **options)
    um.verify(problem, plan)
    return plan


def assert_optimal(case, best, **options):
    """`best` is the oracle's total, or `None` if it has no plan."""
    if best is None:
        with pytest.raises(um.InfeasibleError):
            checked(case.problem(um), **case.limits, **options)
        return None
    plan = checked(case.problem(um), **case.limits, **options)
    assert (plan.exact_total, plan.status) == (best, "optimal")
    assert keeps_limits(case, plan.upgraded.tolist(), plan.upgraded_customers.tolist())
    return plan


def assert_every_upgrade_saves(case, plan):
    suppliers, customers = set(plan.upgraded.tolist()), set(plan.upgraded_customers.tolist())
    fewer = [(suppliers - {i}, customers) for i in suppliers]
    fewer += [(suppliers, customers - {j}) for j in customers]
    assert plan.exact_total not in [total_under(case, *upgrades) for upgrades in fewer]


def binding_case(features, size, seed, most=1000, most_price=100):
    """`features` is a string of words. Costs are halved for even seeds, and independent for odd ones."""
    random, features = np.random.default_rng(seed), features.split()
    customers = size - size // 4 * ("spare" in features)

    def before_and_after(rows):
        before = random.integers(most // 10 + 1, most, rows)
        return before, random.integers(0, before) if seed % 2 else before // 2

    fields, limits = {}, {}
    if "schedule" in features:
        kind = "Scheduling"
        fields["time"], fields["upgraded_time"] = before_and_after(size)
        fields["machines"] = 1 + seed % 3
    elif "matrix" in features:
        kind = "CostMatrix"
        cost, fields["upgraded_cost"] = before_and_after((size, customers))
        only_upgraded = random.random(cost.shape) < (1 - 2 / size) * ("needs_upgrade" in features)
        fields["cost"] = np.where(only_upgraded, inf, cost.astype(object))
    else:
        kind = "Assignment"
        fields["cost"], fields["upgraded_cost"] = before_and_after(size)
        fields["demand"] = random.integers(2, 40, customers)
    if "both_sides" in features:
        fields["upgraded_demand"] = random.integers(1, fields["demand"])
    if "each_side" in features:
        limits |= {"supplier_upgrades": size // 4, "customer_upgrades": size // 4}
    for name, share in (("forbidden", 0.35), ("allowed", 0.25)):
        if name in features:
            fields[name] = np.argwhere(random.random((size, customers)) < share)
    for name, count in (("groups", 3), ("many_groups", size // 2)):
        if name in features:
            fields["group"] = random.permutation(size) % count
            limits["group_upgrades"] = dict.fromkeys(range(count), max(1, size // count // 3))
    if "money" in features:
        fields["upgrade_price"] = random.integers(most_price // 4, most_price, size)
        limits["budget"] = sum(fields["upgrade_price"].tolist()) // 3
    if "charge" in features:
        limits["charge"] = most // 50 if "matrix" in features else most
    if "count" in features:
        limits["upgrades"] = size // 3
    fields = {name: np.asarray(values).tolist() for name, values in fields.items()}
    for name in fields.keys() & {"forbidden", "allowed"}:
        fields[name] = list(map(tuple, fields[name]))
    return Case(kind, fields, limits)


def best_by_natural_model(case):
    """For whole numbers that doubles hold with room to spare."""
    fields, limits = case.fields, case.limits
    suppliers, customers = shape(case)
    if case.kind == "Scheduling":
        slots = [1 + place // fields["machines"] for place in range(suppliers)]
        fields = fields | {"cost": fields["time"], "upgraded_cost": fields["upgraded_time"], "demand": slots}
        case = Case("Assignment", fields, limits)
    ways = product(range(suppliers), range(customers), (0, 1), range(1 + ("upgraded_demand" in fields)))
    costs = {way: cost for way in ways if (cost := pair_cost(case, *way)) is not None}

    bounds = {("customer", j): (1, 1) for j in range(customers)}
    bounds |= {("supplier", i): (0, 1) for i in range(suppliers)}
    bounds |= {("group", label): (0, most) for label, most in limits.get("group_upgrades", {}).items()}
    bounds |= {name: (0, most) for name, most in limits.items() if name not in ("group_upgrades", "charge")}
    row_of = {name: row for row, name in enumerate(bounds)}
    matrix = dok_array((len(bounds), len(costs)))
    for column, (i, j, upgraded, customer_upgraded) in enumerate(costs):
        uses = {("supplier", i): 1, ("customer", j): 1, "upgrades": upgraded + customer_upgraded}
        uses |= {"supplier_upgrades": upgraded, "customer_upgrades": customer_upgraded}
        if "group" in fields:
            uses["group", fields["group"][i]] = upgraded
        if "upgrade_price" in fields:
            uses["budget"] = upgraded * fields["upgrade_price"][i]
        for name in uses.keys() & row_of.keys():
            matrix[row_of[name], column] = uses[name]
    charged = [cost + limits.get("charge", 0) * sum(way[2:]) for way, cost in costs.items()]
    result = milp(
        charged,
        constraints=(matrix.tocsc(), *zip(*bounds.values(), strict=True)),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.status in (0, 2), result.message
    return round(result.fun) if result.success else None
