from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upmatch as um
from tests.oracles import best_schedule, total_by_sorting
from tests.strategies import small_assignments
from upmatch.analysis.row_effects import effects, worth_of_upgrades

INF = float("inf")


@pytest.mark.filterwarnings("ignore::upmatch.UpgradeWarning")
@settings(max_examples=150)
@given(
    small_assignments(),
    st.integers(0, 5),
    st.sampled_from([1, 2**54, 2**90, Fraction(1, 7)]),
    st.sampled_from([0, 0, 2, Fraction(1, 3)]),
    st.booleans(),
)
def test_effects_match_brute_force(lists, k, scale, charge, first_gets_worse):
    cost, upgraded_cost = ([value * scale for value in column] for column in lists[:2])
    if cost and first_gets_worse:
        cost[0], upgraded_cost[0] = upgraded_cost[0], cost[0]
    plan = um.solve(um.Assignment(cost, upgraded_cost, lists[2]), k, charge=charge)
    kept = set(plan.upgraded.tolist())
    flipped = [kept ^ {row} for row in range(len(cost))]
    totals = [total_by_sorting(cost, upgraded_cost, lists[2], rows) + charge * len(rows) for rows in flipped]
    assert list(effects(plan).change) == [total - plan.exact_total for total in totals]
    assert [worth_of_upgrades(plan)[row] for row in kept] == [totals[row] - plan.exact_total for row in kept]


def test_effects_in_a_schedule_with_speeds():
    time, upgraded_time, speeds = [8, 3, 5, 6], [2, 2, 4, 1], [1, Fraction(3, 2)]
    plan = um.solve(um.Scheduling(time, upgraded_time, speeds=speeds), 2)
    for job, change in enumerate(effects(plan).change):
        chosen = set(plan.upgraded.tolist()) ^ {job}
        times = [upgraded_time[j] if j in chosen else time[j] for j in range(4)]
        assert plan.exact_total + change == best_schedule(times, times, speeds, 0)


def test_effects_on_both_sides_with_a_forbidden_pair():
    costs, demands = ([7, 5, 3], [7, 2, 1]), ([9, 15, 20], [4, 15, 8])
    problem = um.Assignment(*costs, demands[0], upgraded_demand=demands[1], forbidden=[(2, 1)])
    plan = um.solve(problem, 2, charge=1)
    suppliers, customers = set(plan.upgraded.tolist()), set(plan.upgraded_customers.tolist())

    def change(suppliers, customers):
        totals = (
            sum(costs[i in suppliers][i] * demands[j in customers][j] for j, i in enumerate(order))
            for order in permutations(range(3))
            if order[1] != 2
        )
        return min(totals) + len(suppliers) + len(customers) - plan.total

    found = effects(plan)
    assert list(found.change) == [change(suppliers ^ {i}, customers) for i in range(3)]
    assert list(found.customer_change) == [change(suppliers, customers ^ {j}) for j in range(3)]


def test_an_upgrade_that_cannot_be_dropped_is_essential():
    found = effects(um.solve(um.CostMatrix([[INF, INF], [4, 9]], [[1, 2], [3, 3]]), 1))
    assert found.essential.tolist() == [0]
    assert np.asarray(found.change).tolist() == [0, -2]


def test_a_large_variant_is_refused():
    problem = um.Assignment([2] * 401, [1] * 401, [1], forbidden=[(0, 0)])
    with pytest.raises(um.InputError, match="up to 400 rows, not 401"):
        effects(um.solve(problem, 1))
