from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from tests.oracles import best_totals
from tests.strategies import small_assignments
from tests.study.vertices import fractional_optimal_vertices
from upmatch import study

TWO = study.EXAMPLES["fractional_vertex"].problem
NONE = [[0, 0], [0, 0]]


def kinds(trace):
    return [step.kind for step in trace.steps]


@given(small_assignments(most=4), st.integers(1, 3))
def test_optimal_fractional_vertices_round_to_optimal_plans(lists, upgrades):
    problem = um.Assignment(*lists)
    for regular, upgraded in islice(fractional_optimal_vertices(*lists, upgrades), 0, 60, 7):
        trace = study.round_vertex(problem, upgrades, regular=regular, upgraded=upgraded)
        assert kinds(trace)[:2] == ["vertex", "simplify"]
        assert "repair" not in kinds(trace)
        assert trace.plan.total == best_totals(*lists)[upgrades]
        assert um.verify(problem, trace.plan).optimal


def test_a_long_cycle_takes_several_rounds_of_redistribution():
    count, upgrades = 16, 3
    problem = um.Assignment(np.arange(count) + 5, np.arange(count), [1] * count)
    share, eye = upgrades / count, np.eye(count)
    trace = study.round_vertex(
        problem, upgrades, regular=(1 - share) * eye, upgraded=share * np.roll(eye, 1, 0)
    )
    rounds = [(len(s.fewer), len(s.more)) for s in trace.steps if s.kind == "redistribute"]
    assert rounds == [(0, 16), (0, 8), (0, 4), (2, 4)]
    assert (trace.plan.total, len(trace.plan.upgraded)) == (sum(range(5, 21)) - 5 * upgrades, upgrades)


@given(small_assignments(), st.integers(0, 7))
def test_the_vertex_of_solve_lp_can_be_rounded(lists, upgrades):
    problem = um.Assignment(*lists)
    vertex = study.solve_lp(problem, upgrades)
    trace = study.round_vertex(problem, upgrades, regular=vertex.regular, upgraded=vertex.upgraded)
    assert trace.plan.total == best_totals(*lists)[: upgrades + 1][-1]


@pytest.mark.parametrize(
    ("regular", "upgraded", "fault"),
    [
        ([[1, 0]], NONE, r"regular has shape \(1, 2\)"),
        ([[1, 0], [0, float("nan")]], NONE, r"regular\[1, 1\]"),
        ([[2, -1], [-1, 2]], NONE, r"regular\[0, 0\] must be from 0 to 1"),
        ([[1, 0], [0, 0.5]], NONE, "customer 1 add up to 0.5"),
        ([[1, 1], [0, 0]], NONE, "supplier 0 add up to 2"),
        (NONE, [[1, 0], [0, 1]], "more than the limit of 1"),
        ([[0.25, 0.25]] * 2, [[0.25, 0.25]] * 2, "not a vertex"),
        ([[0.5, 0], [0, 0.5]], [[0.5, 0], [0, 0.5]], "not a vertex"),
        ([[0.5, 0.5]] * 2, NONE, "not a vertex"),
        ([[0.75, 0], [0, 0.75]], [[0, 0.25], [0.25, 0]], "not a vertex"),
        ([[1, 0], [0, 1]], NONE, "not optimal: it costs 4.0, and the best plan 3"),
    ],
)
def test_other_points_are_refused(regular, upgraded, fault):
    with pytest.raises(um.InputError, match=fault):
        study.round_vertex(TWO, 1, regular=regular, upgraded=upgraded)


def test_a_fractional_vertex_that_is_not_optimal_is_refused():
    problem = um.Assignment([1, 3], [0, 2], [2, 1])
    with pytest.raises(um.InputError, match=r"not optimal: it costs 4\.5, and the best plan 3"):
        study.round_vertex(problem, 1, regular=[[0.5, 0], [0, 0.5]], upgraded=[[0, 0.5], [0.5, 0]])


def test_steps_are_in_the_units_of_the_problem():
    problem = um.Assignment([Fraction(5, 10), Fraction(9, 10)], [Fraction(1, 10), Fraction(7, 10)], [1, 2])
    (step,) = study.trace(problem, 1).steps
    assert step.totals == (Fraction(19, 10), Fraction(9, 10))
    assert step.penalty == Fraction(1, 2)


@pytest.mark.parametrize("method", ["chord", "lp"])
def test_a_trace_ends_in_the_plan_of_solve(method):
    jobs = um.Scheduling([8, 3, 5, 5], [2, 2, 4, 4], machines=2)
    assert study.trace(jobs, 2, method=method, charge=1).plan == um.solve(jobs, 2, method=method, charge=1)


def test_traces_need_the_plain_problem_and_one_of_its_methods():
    with pytest.raises(um.InputError, match="forbidden pairs"):
        study.trace(study.EXAMPLES["missing_edge"].problem, 1)
    with pytest.raises(um.InputError, match="'chord' or 'lp'"):
        study.trace(TWO, 1, method="flow")
