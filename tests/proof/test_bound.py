"""No certificate, however it was made, proves more than the optimum."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upmatch as um
from tests import variants
from upmatch.model.limits import to_limits
from upmatch.proof import bound
from upmatch.proof.bound import certified_bound
from upmatch.proof.terms import Terms, read_terms

PRICE = st.sampled_from([0, 0, 0, 1, 2, 5, Fraction(1, 2), Fraction(7, 3)]).map(Fraction)
PRICES = ("price", "supplier_price", "customer_price", "budget_price")


def bound_of(problem, limits, certificate):
    return certified_bound(problem, read_terms(problem), limits, certificate)


def any_certificate(data, problem, limits):
    values = [data.draw(st.integers(-5, 60)) for _ in range(problem.shape[1])]
    return um.Certificate(
        values=um.Column(np.array(values, dtype=np.int64), Fraction(1, data.draw(st.integers(1, 3)))),
        group_prices=tuple(data.draw(PRICE) for _ in limits.group_upgrades or ()),
        **{name: data.draw(PRICE) for name in PRICES},
    )


def neighbours(certificate):
    for step in (1, -1):
        for name in PRICES:
            yield replace(certificate, **{name: abs(getattr(certificate, name) + step)})
        yield replace(certificate, group_prices=tuple(abs(p + step) for p in certificate.group_prices))
        count = len(certificate.values)
        for change in np.vstack([np.eye(count), np.ones(count)]).astype(np.int64):
            values = um.Column(certificate.values.integers + 3 * step * change, certificate.values.unit)
            yield replace(certificate, values=values)


@settings(max_examples=40)
@given(variants.cases(most=4), st.data())
def test_climbing_to_better_certificates_never_passes_the_optimum(case, data):
    best, problem = variants.best_total(case), case.problem(um)
    if best is None:
        return
    limits = to_limits(problem, **case.limits)
    certificate = any_certificate(data, problem, limits)
    for _ in range(8):
        certificate = max(neighbours(certificate), key=lambda other: bound_of(problem, limits, other))
        assert bound_of(problem, limits, certificate) <= best


@settings(max_examples=75)
@given(variants.cases(kinds=["Assignment", "CostMatrix"]), st.data())
def test_the_bound_is_the_documented_formula_rounded_up_to_a_possible_total(case, data):
    problem, fields = case.problem(um), case.fields
    limits = to_limits(problem, **case.limits)
    given, charge = any_certificate(data, problem, limits), limits.charge or 0
    suppliers, customers = problem.shape
    upgradable = customers * ("upgraded_demand" in fields)
    money, groups = fields.get("upgrade_price", [0] * suppliers), fields.get("group", [None] * suppliers)
    group_price = dict(zip(limits.group_upgrades or (), given.group_prices, strict=True))

    def choices(i):
        fee = given.supplier_price + given.budget_price * money[i] + group_price.get(groups[i], 0)
        for j, mine, theirs in np.ndindex(customers, 2, 2 if upgradable else 1):
            if (cost := variants.pair_cost(case, i, j, mine, theirs)) is not None:
                paid = (charge + given.price) * (mine + theirs) + fee * mine + given.customer_price * theirs
                yield cost + paid - given.values[j]

    def room(name, most):
        return min(case.limits.get(name, most), most)

    formula = (
        sum(min([0, *choices(i)]) for i in range(suppliers))
        + sum(given.values)
        - given.price * room("upgrades", suppliers + upgradable)
        - given.supplier_price * room("supplier_upgrades", suppliers)
        - given.customer_price * room("customer_upgrades", upgradable)
        - given.budget_price * room("budget", sum(money))
        - sum(price * min(limits.group_upgrades[g], groups.count(g)) for g, price in group_price.items())
    )
    steps = charge.denominator
    assert bound_of(problem, limits, given) == Fraction(math.ceil(formula * steps), steps)


@settings(max_examples=75)
@given(variants.cases(kinds=["Assignment"], maybe=["forbidden", "both_sides", "money"], most=9), st.data())
def test_envelopes_give_what_trying_every_pair_gives(case, data):
    problem = case.problem(um)
    every_pair = list(np.ndindex(problem.shape))
    listed = replace(case, fields=case.fields | {"allowed": every_pair}).problem(um)
    limits = to_limits(problem, **case.limits)
    certificate = any_certificate(data, problem, limits)
    by_pairs = bound_of(listed, limits, certificate)
    assert bound_of(problem, limits, certificate) == by_pairs
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bound, "_FEW_SUPPLIERS", 0)
        assert bound_of(problem, limits, certificate) == by_pairs


def test_a_short_forbidden_list_does_not_make_it_try_every_pair(monkeypatch):
    count = 2000
    columns = np.arange(count) * 2, np.arange(count), np.arange(count)
    plan = um.solve(um.Assignment(*columns), upgrades=100)
    unused = [(supplier, (customer + 1) % count) for customer, supplier in enumerate(plan.supplier_of)]
    tried, pair_cost = [], Terms.pair_cost
    monkeypatch.setattr(Terms, "pair_cost", lambda *pair: tried.append(0) or pair_cost(*pair))
    assert um.verify(um.Assignment(*columns, forbidden=unused), plan).optimal
    assert len(tried) == count
