"""Small problems with side conditions, and their answers by enumeration. Nothing here imports upmatch."""

import warnings
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from math import inf

from hypothesis import strategies as st

from tests.oracles import subsets

FEATURES = ("forbidden", "allowed", "both_sides", "groups", "money", "charge")
KINDS = ("Assignment", "CostMatrix", "Scheduling")


@dataclass(frozen=True)
class Case:
    """The name of a problem class, its arguments, and the limits for `solve`, all as plain lists."""

    kind: str
    fields: dict
    limits: dict

    def problem(self, package):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", package.UpgradeWarning)
            return getattr(package, self.kind)(**self.fields)


@st.composite
def cases(draw, kinds=KINDS, always=(), maybe=FEATURES, most=5, number=None, money=None):
    """A case with the features in `always` and some of `maybe`, as far as its kind has them.

    `number` and `money` are strategies for costs and for prices; both default to small integers.
    """
    kind = draw(st.sampled_from(kinds))
    features = {*always, *(feature for feature in maybe if draw(st.integers(0, 2)) == 2)}
    both_sides = kind == "Assignment" and "both_sides" in features
    if number is None:
        number = st.integers(0, draw(st.sampled_from([9, 9, 3, 1, 20])))
    most -= both_sides
    suppliers = draw(st.sampled_from([most, most, most, most - 1, most - 1, *range(most)]))
    spare = 0 if kind == "Scheduling" or not suppliers else draw(st.sampled_from([0, 0, 0, 1, 2]))
    customers = max(0, suppliers - spare)

    def column(values, rows):
        return draw(st.lists(values, min_size=rows, max_size=rows))

    def before_and_after(values, rows):
        ordered = draw(st.integers(0, 5)) < 5  # otherwise some upgrades make things worse
        pairs = [sorted(p, reverse=True) if ordered else p for p in column(st.tuples(values, values), rows)]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    fields, limits = {}, {}
    if kind == "Scheduling":
        fields["time"], fields["upgraded_time"] = before_and_after(number, suppliers)
        if draw(st.booleans()):
            fields["speeds"] = draw(st.lists(st.integers(1, 3), min_size=1, max_size=2))
        else:
            fields["machines"] = draw(st.integers(1, 3))
    elif kind == "Assignment":
        fields["cost"], fields["upgraded_cost"] = before_and_after(number, suppliers)
        fields["demand"], upgraded_demand = before_and_after(number, customers)
        if both_sides:
            fields["upgraded_demand"] = upgraded_demand
    else:
        lowered, holes = draw(st.sampled_from([0, 0, 4])), draw(st.sampled_from([0, 0, 1, 3]))
        entry = st.tuples(number, st.integers(0, 7)).map(
            lambda e: inf if e[1] >= 8 - holes else e[0] - lowered
        )
        rows = [before_and_after(entry, customers) for _ in range(suppliers)]
        fields["cost"], fields["upgraded_cost"] = [row[0] for row in rows], [row[1] for row in rows]

    if kind != "Scheduling":
        pairs = [(i, j) for i in range(suppliers) for j in range(customers)]
        for name in sorted(features & {"forbidden", "allowed"}):
            marks = column(st.integers(0, draw(st.sampled_from([4, 2, 1]))), len(pairs))
            fields[name] = [p for p, m in zip(pairs, marks, strict=True) if (m == 1) == (name == "forbidden")]
    if "groups" in features:
        fields["group"] = column(st.sampled_from("abc"), suppliers)
        limited = [label for label in sorted(set(fields["group"])) if draw(st.integers(0, 4)) < 4]
        limits["group_upgrades"] = {label: draw(st.sampled_from([1, 1, 0, 2])) for label in limited}
    if "money" in features:
        money = st.integers(0, 6) if money is None else money
        fields["upgrade_price"] = column(money, suppliers)
        limits["budget"] = sum(column(money, draw(st.integers(1, 3))))
    if "charge" in features:
        limits["charge"] = draw(st.sampled_from([1, 2, 5, 0, Fraction(3, 2)]))
    counts = {"upgrades": 3, "supplier_upgrades": 2 if both_sides else 1, "customer_upgrades": 2 * both_sides}
    for name, quarters in counts.items():
        if draw(st.integers(0, 3)) < quarters:
            limits[name] = draw(st.sampled_from([1, 2, 1, 2, 3, 0, 9]))
    return Case(kind, fields, limits)


def shape(case):
    """The numbers of suppliers and of customers."""
    fields = case.fields
    if case.kind == "Scheduling":
        return len(fields["time"]), len(fields["time"])
    if case.kind == "Assignment":
        return len(fields["cost"]), len(fields["demand"])
    return len(fields["cost"]), len(fields["cost"][0]) if fields["cost"] else 0


def best_total(case):
    """The least total, charges included, or `None` if there is no plan."""
    suppliers, customers = shape(case)
    upgradable = customers if "upgraded_demand" in case.fields else 0
    totals = [
        total_under(case, upgraded, upgraded_customers)
        for upgraded in subsets(suppliers, suppliers)
        for upgraded_customers in subsets(upgradable, upgradable)
        if keeps_limits(case, upgraded, upgraded_customers)
    ]
    return min((total for total in totals if total is not None), default=None)


def keeps_limits(case, upgraded, upgraded_customers=()):
    fields, limits = case.fields, case.limits
    return (
        len(upgraded) + len(upgraded_customers) <= limits.get("upgrades", inf)
        and len(upgraded) <= limits.get("supplier_upgrades", inf)
        and len(upgraded_customers) <= limits.get("customer_upgrades", inf)
        and ("budget" not in limits or sum(fields["upgrade_price"][i] for i in upgraded) <= limits["budget"])
        and all(
            sum(fields["group"][i] == label for i in upgraded) <= most
            for label, most in limits.get("group_upgrades", {}).items()
        )
    )


def total_under(case, upgraded, upgraded_customers=()):
    """The least total with just these upgrades, charges included, or `None` if there is no plan."""
    suppliers, customers = shape(case)
    charges = case.limits.get("charge", 0) * (len(upgraded) + len(upgraded_customers))
    if case.kind == "Scheduling":
        times = [
            _exact(case.fields["upgraded_time" if i in upgraded else "time"][i]) for i in range(suppliers)
        ]
        speeds = case.fields.get("speeds") or [1] * case.fields.get("machines", 1)
        slots = sorted(Fraction(rank + 1) / speed for speed in speeds for rank in range(suppliers))
        return charges + sum(t * slot for t, slot in zip(sorted(times, reverse=True), slots, strict=False))
    costs = [
        [pair_cost(case, i, j, i in upgraded, j in upgraded_customers) for j in range(customers)]
        for i in range(suppliers)
    ]
    plans = (
        [costs[i][j] for j, i in enumerate(chosen)] for chosen in permutations(range(suppliers), customers)
    )
    return min((charges + sum(plan) for plan in plans if None not in plan), default=None)


def pair_cost(case, supplier, customer, upgraded, customer_upgraded=False):
    """`None` if the pair cannot be used in this way."""
    fields, pair = case.fields, (supplier, customer)
    if pair in fields.get("forbidden", ()) or pair not in fields.get("allowed", [pair]):
        return None
    cost = fields["upgraded_cost" if upgraded else "cost"][supplier]
    if case.kind == "CostMatrix":
        return None if cost[customer] == inf else _exact(cost[customer])
    return _exact(cost) * _exact(fields["upgraded_demand" if customer_upgraded else "demand"][customer])


def _exact(number):
    return number if isinstance(number, int) else Fraction(number)
