import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upmatch as um
from tests import variants
from tests.oracles import best_totals
from tests.strategies import small_assignments
from upmatch.analysis.totals import proved_optimum

PROBLEM = um.Assignment(cost=[5, 3, 10], upgraded_cost=[1, 0, 3], demand=[1, 2, 3])


@settings(max_examples=75)
@given(variants.cases(most=4), st.data())
def test_any_choice_costs_what_enumeration_says(case, data):
    suppliers, customers = variants.shape(case)
    upgraded, upgraded_customers = (
        [row for row in range(rows) if data.draw(st.booleans())]
        for rows in (suppliers, customers * ("upgraded_demand" in case.fields))
    )
    expected = variants.total_under(replace(case, limits={}), upgraded, upgraded_customers)
    problem = case.problem(um)
    if expected is None:
        with pytest.raises(um.InfeasibleError):
            um.total_of(problem, upgraded, upgraded_customers=upgraded_customers)
    else:
        assert um.total_of(problem, upgraded, upgraded_customers=upgraded_customers, exact=True) == expected
    assert problem == case.problem(um)


@pytest.mark.parametrize("rows", [[1, 0], {0, 1}, range(2), np.array([0, 1, 1], dtype=np.uint8)])
def test_rows_in_any_container_and_order(rows):
    total = um.total_of(PROBLEM, rows)
    assert (total, type(total)) == (12, int)


def test_numbers_past_the_widest_kernel_are_still_summed_exactly():
    cost = [3**900, 2, 1, Fraction(1, 3)]
    problem = um.Assignment(cost, [3**900, 0, 0, 0], [0, 1, 2, 3])
    assert um.total_of(problem, [1], exact=True) == 1 + Fraction(2, 3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([0, 3], "upgraded[1] names index 3, but there are 3 rows"),
        ([-1], "upgraded[0] names index -1"),
        ([True, False, True], "upgraded must hold indices"),
        (["a"], "upgraded must hold indices"),
        ({0: False, 1: True}, "upgraded must be a list, not dict"),
        (np.ma.array([0, 1], mask=[False, True]), "upgraded[1] is masked"),
        (2, "upgraded must be a list, not int"),
    ],
)
def test_bad_rows(rows, message):
    with pytest.raises(um.InputError, match=re.escape(message)):
        um.total_of(PROBLEM, rows)


def test_customers_without_an_upgrade():
    with pytest.raises(um.InputError, match="there are 0 upgradable customers"):
        um.total_of(PROBLEM, [], upgraded_customers=[0])


@given(small_assignments(), st.integers(0, 5), st.sampled_from([1, Fraction(1, 7), 2**70]))
def test_the_proved_optimum_is_that_of_enumeration(lists, upgrades, scale):
    cost, upgraded_cost = ([value * scale for value in column] for column in lists[:2])
    best = best_totals(cost, upgraded_cost, lists[2])[min(upgrades, len(cost))]
    problem = um.Assignment(cost, upgraded_cost, lists[2])
    assert proved_optimum(problem, um.Limits(upgrades=upgrades), math.inf) == best


def test_no_optimum_is_given_where_rounded_costs_prove_none():
    cost = [3**1000 + 7**row for row in range(4)]
    problem = um.Assignment(cost, [value // 2 for value in cost], [1, 2, 3, 4])
    assert um.solve(problem, 2).status == "feasible"
    assert proved_optimum(problem, um.Limits(upgrades=2), math.inf) is None
