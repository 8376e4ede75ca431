"""A plan that is wrong in any one way is rejected, with the reason."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from tests import oracles
from tests.strategies import small_assignments

COSTS = {"cost": [5, 3, 10], "upgraded_cost": [1, 0, 3], "demand": [1, 2, 3]}
PROBLEM = um.Assignment(**COSTS)
TIMES = {"time": [8, 3, 5, 6], "upgraded_time": [2, 2, 4, 6]}


@pytest.fixture
def plan():
    return um.solve(PROBLEM, upgrades=2)


def claiming(total):
    return {"total": total, "bound": total, "exact_total": Fraction(total), "exact_bound": Fraction(total)}


def numpy_fraction(number):
    """A `Fraction` whose numerator and denominator are int64."""
    return Fraction(np.int64(number.numerator), np.int64(number.denominator))


def rejected(problem, plan, reason):
    with pytest.raises(um.VerificationError, match=re.escape(reason)):
        um.verify(problem, plan)


def test_it_returns_what_it_proved(plan):
    proved = um.verify(PROBLEM, plan)
    assert (proved.total, proved.bound, proved.optimal, proved.unchecked) == (11, 11, True, ())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (claiming(10), "claims a total of 10, but costs 11"),
        (claiming(12), "claims a total of 12, but costs 11"),
        ({"total": 10}, "claims a total of 10, but costs 11"),
        ({"total": math.nan}, "claims a total of nan"),
        ({"exact_total": 11 + Fraction(1, 10**30)}, "claims a total of"),
        ({"exact_total": 11.0}, "must be ints or Fractions"),
        ({"exact_bound": 11.0}, "must be ints or Fractions"),
        ({"limits": um.Limits(upgrades=2, charge=0.5)}, "the charge must be an int or a Fraction"),
        ({"supplier_of": [1, 2, 1]}, "supplier_of uses supplier 1 twice"),
        ({"supplier_of": [0, 2]}, "serves 2 of 3 customers"),
        ({"supplier_of": [0, -1, 1]}, "names supplier -1"),
        ({"supplier_of": [0, 3, 1]}, "names supplier 3"),
        ({"supplier_of": [0.0, 2.0, 1.0]}, "supplier_of must list indices"),
        (
            {"upgraded": [0, 1, 2], "supplier_of": [2, 0, 1], **claiming(5)},
            "uses 3 where the limit upgrades is 2",
        ),
        ({"upgraded": [1, 1]}, "upgraded uses supplier 1 twice"),
        ({"upgraded": [False, True, True]}, "upgraded must list indices"),
        ({"upgraded_customers": [0]}, "names customer 0, which the problem does not offer"),
        ({"upgraded": [0, 1], "supplier_of": [2, 0, 1], **claiming(12)}, "proves a bound of 11, not 12"),
        ({"certificate": None}, "claims an exact proof, but has no certificate"),
        ({"limits": um.Limits(upgrades=3)}, "the certificate proves a bound of"),
        ({"limits": um.Limits()}, "the certificate proves a bound of"),
        ({"limits": um.Limits(upgrades=2, charge=Fraction(1))}, "but costs 13"),
        ({"limits": um.Limits(upgrades=2, charge=Fraction(-1)), **claiming(9)}, "negative charge"),
        ({"limits": um.Limits(budget=Fraction(1))}, "the problem has no upgrade_price"),
        ({"limits": um.Limits(group_upgrades={"a": 1})}, "the problem has no groups"),
        ({"limits": um.Limits(upgrades=2, required=(3,))}, "a rule names row 3, which the problem does not"),
        ({"limits": um.Limits(upgrades=2, excluded=(-1,))}, "a rule names row -1, which the problem does"),
        ({"limits": um.Limits(upgrades=2, excluded=(0.5,))}, "a rule names row 0.5, which the problem does"),
        ({"limits": um.Limits(upgrades=2, required=(0,))}, "row 0 is required, but not upgraded"),
        ({"limits": um.Limits(upgrades=2, excluded=(2,))}, "row 2 is excluded, but upgraded"),
        ({"exact_bound": Fraction(12)}, "the bound 12 is above the total 11"),
        ({"exact_bound": Fraction(10), "bound": 10}, "called optimal, but its bound is lower"),
        ({"bound": 12}, "the bound 12 is above the exact bound 11"),
        ({"status": "best"}, "unknown status or proof"),
        ({"proof": "trust"}, "unknown status or proof"),
    ],
)
def test_a_changed_plan(plan, changes, reason):
    rejected(PROBLEM, replace(plan, **changes), reason)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"price": Fraction(-1)}, "negative price"),
        ({"customer_price": Fraction(-1)}, "negative price"),
        ({"price": Fraction(0)}, "proves a bound of"),
        ({"price": 6.5}, "not an int or a Fraction"),
        ({"price": np.int64(2**62)}, "not an int or a Fraction"),
        ({"values": um.Column(np.array([1, 2, 3]), 0.5)}, "not an int or a Fraction"),
        ({"values": um.Column(np.array([1, 2]))}, "one exact value for each of 3 customers"),
        ({"values": um.Column(np.full(3, np.nan))}, "one exact value for each of 3 customers"),
        ({"values": um.Column(np.full(3, 2**62 - 1))}, "proves a bound of"),
        ({"group_prices": (Fraction(1),)}, "one price for each group"),
    ],
)
def test_a_changed_certificate(plan, changes, reason):
    rejected(PROBLEM, replace(plan, certificate=replace(plan.certificate, **changes)), reason)


@given(small_assignments(most=5), st.data())
def test_the_old_certificate_passes_just_the_choices_that_are_as_good(columns, data):
    cost, upgraded_cost, demand = columns
    problem, upgrades = um.Assignment(*columns), data.draw(st.integers(0, len(cost)))
    best = um.solve(problem, upgrades)
    chosen = data.draw(st.sampled_from(list(oracles.subsets(len(cost), upgrades))))
    supplier_of = data.draw(st.permutations(range(len(cost))))[: len(demand)]
    total = sum((upgraded_cost if i in chosen else cost)[i] * demand[j] for j, i in enumerate(supplier_of))
    other = replace(best, upgraded=chosen, supplier_of=supplier_of, **claiming(total))
    if total == oracles.best_totals(*columns)[upgrades]:
        assert um.verify(problem, other).optimal
    else:
        rejected(problem, other, "the certificate proves a bound of")


def test_a_bound_is_not_rounded_up_past_a_total_with_half_a_charge():
    problem = um.Assignment([1], [0], [1])
    best = um.solve(problem, charge=0.5)
    rejected(problem, replace(best, upgraded=[], **claiming(1)), "proves a bound of 1/2, not 1")


@pytest.mark.parametrize(
    "limit", [{"upgrades": 1.0}, {"supplier_upgrades": 1.0}, {"budget": 1.0}, {"group_upgrades": {"a": 1.0}}]
)
def test_a_limit_that_is_a_float_does_not_round_the_bound_up(limit):
    """The two plans differ by one in 2⁷⁰, which no float can tell."""
    problem = um.Assignment([2**70 - 1, 2**70 - 2], [0, 0], [1, 1], group=["a", "a"], upgrade_price=[1, 1])
    best = um.solve(problem, upgrades=1)
    price = best.certificate.price
    prices = {
        "upgrades": {"price": price},
        "supplier_upgrades": {"supplier_price": price},
        "budget": {"budget_price": price},
        "group_upgrades": {"group_prices": (price,)},
    }
    (name,) = limit
    certificate = um.Certificate(values=best.certificate.values, **prices[name])
    worse = replace(best, upgraded=[1], certificate=certificate, **claiming(2**70 - 1))
    rejected(problem, replace(worse, limits=um.Limits(**limit)), "a limit that is not an int or a Fraction")


def test_exact_numbers_from_numpy_are_taken(plan):
    certificate = replace(plan.certificate, price=numpy_fraction(plan.certificate.price))
    limits = um.Limits(upgrades=np.int64(2))
    assert um.verify(PROBLEM, replace(plan, limits=limits, certificate=certificate)).optimal


def test_a_price_of_numpy_integers_does_not_wrap_round():
    """Four times this price is zero in int64, as if the limit took nothing off the bound."""
    problem = um.Assignment([2] * 4, [1] * 4, [1] * 4)
    certificate = um.Certificate(values=um.Column(np.full(4, 2)), price=numpy_fraction(2**62))
    worse = replace(um.solve(problem, upgrades=4), upgraded=[], certificate=certificate, **claiming(8))
    rejected(problem, worse, f"the certificate proves a bound of {8 - 2**64}, not 8")


def test_the_given_problem_counts_and_not_the_plans_own(plan):
    rejected(um.Assignment([5, 3, 10, 0], [1, 0, 3, 0], [1, 2, 3]), plan, "proves a bound of")
    rejected(um.Scheduling([5, 3, 10], [1, 0, 3]), plan, "the problem is a schedule, but the plan is not")


@pytest.mark.parametrize(("proof", "source"), [(um.Proof.HIGHS, "HiGHS"), (um.Proof.RANDOM, "randomised")])
def test_other_proofs_are_reported_as_unchecked(plan, proof, source):
    proved = um.verify(PROBLEM, replace(plan, proof=proof, certificate=None))
    assert (proved.optimal, proved.bound) == (False, None)
    assert source in proved.unchecked[0]


@pytest.mark.parametrize(
    ("limit", "kept", "broken", "reason"),
    [
        ("upgrades", 4, 3, "uses 4 where the limit upgrades is 3"),
        ("supplier_upgrades", 3, 2, "uses 3 where the limit supplier_upgrades is 2"),
        ("customer_upgrades", 1, 0, "uses 1 where the limit customer_upgrades is 0"),
        ("group_upgrades", {"a": 2}, {"b": 1, "a": 1}, "uses 2 where the limit group_upgrades['a'] is 1"),
        ("budget", Fraction("0.6"), Fraction("0.59"), "uses 3/5 where the limit budget is 59/100"),
    ],
)
def test_each_limit_holds_to_the_last_unit(limit, kept, broken, reason):
    sides = {"upgraded_cost": [1, 1, 3], "upgraded_demand": [1, 2, 2]}
    problem = um.Assignment(**COSTS | sides, group=list("aab"), upgrade_price=[0.1, 0.2, 0.3])
    plan = um.solve(problem)
    assert um.verify(problem, replace(plan, limits=um.Limits(**{limit: kept}))).total == 7
    rejected(problem, replace(plan, limits=um.Limits(**{limit: broken})), reason)


@pytest.mark.parametrize(
    "problem",
    [
        um.Assignment(**COSTS, forbidden=[(0, 0)]),
        um.Assignment(**COSTS, allowed=[(2, 1), (1, 2), (0, 1)]),
        um.CostMatrix([[math.inf, 9, 9], [9] * 3, [9] * 3], [[1] * 3] * 3),
    ],
)
def test_a_pair_that_is_ruled_out(plan, problem):
    rejected(problem, plan, "supplier 0 may not serve customer 0")


def test_a_supplier_over_its_capacity():
    problem = um.Assignment([1, 5], [1, 4], [1, 1, 1], capacity=[2, 2])
    overloaded = replace(um.solve(problem, upgrades=0), supplier_of=[0, 0, 0], **claiming(3))
    rejected(problem, overloaded, "supplier 0 serves 3, which is over its capacity")


@pytest.mark.parametrize("part", ["problem", "limits", "certificate", "plan"])
def test_a_field_that_the_verifier_does_not_know(plan, part):
    problem = um.Assignment(**COSTS)
    holders = {"problem": problem, "limits": plan.limits, "certificate": plan.certificate, "plan": plan}
    vars(holders[part])["deadline"] = 7
    rejected(problem, plan, f"the verifier does not know the field 'deadline' of the {part}")


def changed(values, index, value):
    return [value if i == index else old for i, old in enumerate(values.tolist())]


@pytest.mark.parametrize("machines", [{"machines": 2}, {"speeds": [1, 1.5]}])
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda p: {"end": changed(p.end, 3, p.end[3].item() - 1)}, "job 3 does not run from"),
        (lambda p: {"end": np.nextafter(p.end, 0)}, "does not run from"),
        (lambda p: {"start": np.zeros(4)}, "does not run from 0.0 to"),
        (lambda p: {"start": p.start + 1, "end": p.end + 1}, "does not run from"),
        (lambda p: {"end": p.end[:3]}, "a machine, position, start and end for each job"),
        (lambda p: {"machine": changed(p.machine, 0, 2)}, "names machine 2"),
        (lambda p: {"machine": np.zeros(4, dtype=int)}, "no position of its own"),
        (lambda p: {"position": np.zeros(4, dtype=int)}, "no position of its own"),
        (lambda p: {"position": p.position + 1}, "no position of its own"),
        (lambda p: {"upgraded": []}, "job 0 does not run from"),
        (lambda p: {"supplier_of": p.supplier_of[::-1]}, "does not describe the plan's schedule"),
    ],
)
def test_a_wrong_schedule(machines, change, reason):
    jobs = um.Scheduling(**TIMES, **machines)
    plan = um.solve(jobs, upgrades=1)
    assert um.verify(jobs, plan).optimal
    rejected(jobs, replace(plan, **change(plan)), reason)


def test_a_schedule_that_leaves_a_machine_idle_is_not_optimal():
    alone = um.solve(um.Scheduling(**TIMES), upgrades=1)
    # The slow machine gets a job in the best schedule, and in no slot of this one.
    with pytest.raises(um.VerificationError):
        um.verify(um.Scheduling(**TIMES, speeds=[1, 0.3]), alone)


def test_numbers_too_long_to_print():
    problem = um.Assignment([10**5000], [1], [1])
    assert um.verify(problem, um.solve(problem, upgrades=0)).total == 10**5000
    assert um.verify(problem, um.solve(problem, upgrades=10**5000)).optimal


def test_the_arguments_are_checked(plan):
    with pytest.raises(um.InputError, match="problem must be an Assignment"):
        um.verify(plan, PROBLEM)
    with pytest.raises(um.InputError, match="plan must be a Plan, not list"):
        um.verify(PROBLEM, [1, 2])
