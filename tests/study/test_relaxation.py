import pickle

import numpy as np
import pytest

import upmatch as um
from upmatch import study


@pytest.mark.parametrize(("name", "optimum"), [("fractional_vertex", 3), ("ties", 6), ("greedy_fails", 11)])
def test_the_plain_examples(name, optimum):
    example = study.EXAMPLES[name]
    vertex = study.solve_lp(example.problem, **example.limits)
    problem = example.problem
    cost, upgraded_cost, demand = map(np.asarray, (problem.cost, problem.upgraded_cost, problem.demand))
    assert vertex.value == optimum
    assert cost @ vertex.regular @ demand + upgraded_cost @ vertex.upgraded @ demand == pytest.approx(optimum)
    assert pickle.loads(pickle.dumps(vertex)) == vertex


def test_upgraded_customers_count_against_the_limit():
    vertex = study.solve_lp(study.EXAMPLES["both_sides"].problem, 2)
    assert vertex.upgraded_customers.any()
    assert vertex.upgraded.sum() + vertex.upgraded_customers.sum() == pytest.approx(2)


def test_a_huge_unused_cost_does_not_hide_the_others():
    problem = um.Assignment([1e32, 0.003, 0.002], [1e32, 0.0005, 0.001], [2, 1])
    assert study.solve_lp(problem, 1).value == pytest.approx(0.003, rel=1e-12)


def test_an_infeasible_lp_is_an_error():
    with pytest.raises(um.InfeasibleError):
        study.solve_lp(um.CostMatrix([[np.inf]], [[1]]), 0)
    with pytest.raises(um.InfeasibleError):
        study.solve_lp(um.Assignment([1, 2], [0, 1], [1, 1], forbidden=[(0, 0), (1, 0)]), 1)


def test_a_large_lp_is_refused():
    with pytest.raises(um.InputError, match="at most 500"):
        study.solve_lp(um.Scheduling(np.ones(10**5), np.ones(10**5)), 1)


@pytest.mark.parametrize(
    ("problem", "holds"),
    [
        (um.Assignment([5, 3, 10], [1, 0, 4], [1, 2, 3]), True),
        (um.Assignment([5, 3, 10], [1, 0, 3], [1, 2, 3]), False),
        (um.Assignment([5, 3, 10], [1, 0, 4], [1, 2, 2]), False),
        (um.Assignment([5, 3, 10], [1, 0, 4], [1, 2]), True),
        (um.Assignment([5, 3, 10], [1, 0, 4], [1, 0]), False),
        (um.Assignment([5, 3, 10], [1, 0, 4], [1]), False),
        (um.Assignment([5, 3, 10], [1, 0, 4], [1, 2, 3], forbidden=[(0, 0)]), False),
        (um.Scheduling([5, 3, 10], [1, 0, 4]), True),
        (um.Scheduling([5, 3, 10], [1, 0, 4], machines=2), False),
    ],
)
def test_the_condition_counts_spare_suppliers_and_slots(problem, holds):
    assert study.has_distinct_values(problem) is holds
