import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from tests.oracles import best_totals, total_by_sorting
from tests.strategies import small_assignments
from upmatch.analysis.comparisons import compare
from upmatch.analysis.tokens import ascending

INF = float("inf")


def first_by(score, cost, upgraded_cost, count):
    helped = [i for i in range(len(cost)) if upgraded_cost[i] < cost[i]]
    return sorted(sorted(helped, key=lambda i: -score[i])[:count])


@given(small_assignments(), st.integers(0, 8), st.sampled_from([0, 2**70]))
def test_rules_match_their_definitions(lists, k, offset):
    cost, upgraded_cost, demand = lists
    cost, upgraded_cost = [c + offset for c in cost], [b + offset for b in upgraded_cost]
    comparison = compare(um.solve(um.Assignment(cost, upgraded_cost, demand), k))
    totals = best_totals(cost, upgraded_cost, demand)
    best = totals[min(k, len(cost))]
    savings = [c - b for c, b in zip(cost, upgraded_cost, strict=True)]
    expected = {
        "none": [],
        "longest_first": first_by(cost, cost, upgraded_cost, k),
        "largest_saving_first": first_by(savings, cost, upgraded_cost, k),
    }
    assert {rule: other.upgraded.tolist() for rule, other in comparison.items()} == expected
    for rule, chosen in expected.items():
        total = total_by_sorting(cost, upgraded_cost, demand, chosen)
        assert comparison[rule].total == comparison[rule].exact_total == total
        assert comparison[rule].missed == ((total - best) / (totals[0] - best) if totals[0] > best else None)
        assert comparison[rule].broken_limits == ()


@given(st.lists(st.tuples(st.sampled_from([0, 2**64, 2**200, 2**1100]), st.integers(0, 3))))
def test_wide_integers_sort_stably(parts):
    values = [large + small for large, small in parts]
    order = ascending(np.array(values, dtype=object))
    assert order.tolist() == sorted(range(len(values)), key=values.__getitem__)


@given(st.lists(st.integers(-3, 3)), st.sampled_from([1, 2**54, 2**57, 2**60]))
def test_short_integers_sort_stably(small, scale):
    values = [value * scale for value in small]
    order = ascending(np.array(values, dtype=np.int64))
    assert order.tolist() == sorted(range(len(values)), key=values.__getitem__)


@pytest.mark.parametrize("make", [lambda whole: whole / 7, lambda whole: whole.astype(object) + 2**80])
def test_totals_of_packed_columns(make):
    rng = np.random.default_rng(0)
    whole = np.ceil(rng.lognormal(8, 3, 1500)).astype(np.int64)
    columns = make(whole), make(whole // rng.integers(1, 4, 1500)), make(rng.permutation(whole)[:1200])
    exact = [list(map(Fraction, column.tolist())) for column in columns]
    for other in compare(um.solve(um.Assignment(*columns), 300)).values():
        assert other.exact_total == total_by_sorting(*exact, set(other.upgraded.tolist()))


def test_a_row_that_gets_worse_is_taken_only_from_the_callers_list():
    with pytest.warns(um.UpgradeWarning):
        jobs = um.Scheduling([10, 4, 2], [12, 1, 2])
    comparison = compare(um.solve(jobs, 2), own=[0])
    assert comparison["longest_first"].upgraded.tolist() == [1]
    assert comparison["own"].total == 2 * 3 + 4 * 2 + 12
    assert comparison["own"].missed > 1


def test_rules_keep_groups_and_money_and_the_own_list_is_told_off():
    jobs = um.Scheduling([9, 8, 7, 6, 5], [1] * 5, group=list("aabbc"), upgrade_price=[2, 1, 5, 1.5, 0.5])
    plan = um.solve(jobs, 3, group_upgrades={"a": 1}, budget=4)
    comparison = compare(plan, own=[0, 1, 2, 3])
    assert comparison["longest_first"].upgraded.tolist() == [0, 3, 4]
    assert comparison["longest_first"].broken_limits == ()
    assert comparison["own"].broken_limits == (
        "4 upgrades, where the limit is 3",
        "5.5 over the budget of 4",
        "2 upgrades in group 'a', where the limit is 1",
    )


def test_charges_are_counted_and_cap_the_rules():
    plan = um.solve(um.Assignment([10, 9, 2], [9, 1, 1], [1, 1, 1]), charge=2.5)
    comparison = compare(plan)
    assert comparison["longest_first"].upgraded.tolist() == [0]
    assert comparison["longest_first"].exact_total == Fraction(45, 2)
    assert comparison["largest_saving_first"].missed == 0


def test_totals_are_exact_when_the_solver_rounds_the_demands():
    speeds = [1 + Fraction(i, 10**15 + i) for i in range(40)]
    jobs = um.Scheduling(range(1, 61), [1] * 60, speeds=speeds)
    assert compare(um.solve(jobs, 5))["none"].exact_total == um.solve(jobs, 0).exact_total


def test_forbidden_pairs_are_respected():
    problem = um.Assignment([2, 5, 2], [0, 1, 2], [3, 1, 0], forbidden=[(2, 1), (0, 1)])
    comparison = compare(um.solve(problem, 1))
    assert (comparison["none"].total, comparison["longest_first"].total) == (11, 7)


def test_what_has_no_meaning_is_left_out():
    comparison = compare(um.solve(um.CostMatrix([[INF], [INF]], [[3], [5]]), 1), own=[1])
    assert set(comparison.left_out) == {"none", "longest_first", "largest_saving_first"}
    assert (comparison["own"].total, comparison["own"].missed) == (5, None)
    both_sides = um.Assignment([7, 5, 3], [7, 2, 1], [9, 15, 20], upgraded_demand=[4, 15, 8])
    assert list(compare(um.solve(both_sides, 2))) == ["none"]


def test_bad_arguments_are_named():
    plan = um.solve(um.Scheduling([2, 3], [1, 1]), 1)
    with pytest.raises(um.InputError, match=r"own\[1\] names index 2"):
        compare(plan, own=[0, 2])
    with pytest.raises(um.InputError, match="plan must be a Plan"):
        compare(plan.problem)


def test_a_comparison_pickles():
    comparison = compare(um.solve(um.Scheduling([2, 3], [1, 1]), 1))
    assert pickle.loads(pickle.dumps(comparison)) == comparison
