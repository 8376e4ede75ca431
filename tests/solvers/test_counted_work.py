"""How much counted work `auto` spends on groups and on budget curves. A unit is about a microsecond."""

import numpy as np
import pytest

import upmatch as um
from tests.clock import expire_after
from upmatch.analysis.budgets import curve_around
from upmatch.solvers import search
from upmatch.solvers.branching.branch_and_bound import BranchAndBound
from upmatch.solvers.branching.knapsack import Knapsack
from upmatch.solvers.branching.market import Market
from upmatch.solvers.mip.on_line import OnLine


def record_calls(monkeypatch, owner, name):
    """A list that gets the arguments of each call of the method, its object first."""
    calls = []
    method = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


def work_of(runs):
    return sum(run[0].work for run in runs)


def schedule(rows, seed=0, *, halved=False, floats=False, groups=1, machines=1):
    random = np.random.default_rng(seed)
    time = 2 * random.integers(500, 500_000, rows)
    upgraded = time // 2 if halved else time * random.random(rows)
    return um.Scheduling(
        time,
        upgraded if floats else upgraded.astype(int),
        machines=machines,
        group=random.permutation(rows) % groups,
        upgrade_price=random.integers(10**4, 10**6, rows),
    )


@pytest.mark.parametrize(
    ("rows", "groups", "cap", "floats", "limits"),
    [
        (5000, 1000, 1, False, {}),
        (5000, 1000, 1, True, {}),
        (3000, 300, 3, False, {}),
        (3000, 1500, 1, False, {"upgrades": 700}),
        (3000, 600, 1, False, {"budget": 10**8}),
    ],
)
def test_many_groups_take_little_work(monkeypatch, rows, groups, cap, floats, limits):
    runs = record_calls(monkeypatch, BranchAndBound, "run")
    problem = schedule(rows, floats=floats, groups=groups)
    plan = um.solve(problem, group_upgrades=dict.fromkeys(range(groups), cap), **limits)
    assert plan.method == "search" and um.verify(problem, plan).optimal
    assert work_of(runs) < search.WORK_BEFORE_MIP / 5


@pytest.mark.parametrize("halved", [False, True])
def test_many_groups_have_the_total_of_mip(halved):
    problem = schedule(300, halved=halved, groups=60)
    limits = {"group_upgrades": dict.fromkeys(range(60), 1), "required": [0], "excluded": [1, 2]}
    plan = um.solve(problem, **limits)
    assert (plan.method, plan.total) == ("search", um.solve(problem, **limits, method="mip").total)


def test_one_slow_factorisation_hands_over_to_mip_with_the_penalties_so_far(monkeypatch):
    problem = schedule(600, halved=True, groups=200, machines=8)
    limits = {"group_upgrades": dict.fromkeys(range(200), 1)}
    runs = record_calls(monkeypatch, BranchAndBound, "run")
    relaxed = record_calls(monkeypatch, OnLine, "relax")
    monkeypatch.setattr(search, "_STEP_WORK_BEFORE_MIP", 1000)
    best = um.solve(problem, **limits, method="search")
    plan = um.solve(problem, **limits)
    assert (plan.total, plan.status, plan.method) == (best.total, "optimal", "mip")
    assert work_of(runs[1:]) < work_of(runs[:1]) / 5
    assert all(penalty > 0 for penalty in relaxed[0][1])


BUDGETS = [3 * 10**6 * step for step in range(1, 9)]


def test_quick_bounds_halve_the_work_of_a_curve(monkeypatch):
    problem = schedule(1000)
    runs = record_calls(monkeypatch, BranchAndBound, "run")
    curve = um.budget_curve(problem, BUDGETS)
    assert all(um.verify(problem, plan).optimal for plan in curve.plans)
    monkeypatch.setattr(Knapsack, "suits", lambda part: False)
    assert curve.totals.tolist() == [um.solve(problem, budget=budget).total for budget in BUDGETS]
    assert work_of(runs[: len(BUDGETS)]) < work_of(runs[len(BUDGETS) :]) / 2


def test_a_neighbour_saves_rounds_of_the_first_guess(monkeypatch):
    problem = schedule(1000)
    cleared = record_calls(monkeypatch, Market, "clear")

    def rounds_of(solve):
        cleared.clear()
        solve()
        return sum(len(gains) > 900 for _, gains, *_ in cleared)

    plan = um.solve(problem, budget=10**8)
    curves = []
    warm = rounds_of(lambda: curves.append(curve_around(plan)))
    others = [point for point in curves[0].plans if point is not plan]
    apart = []
    cold = rounds_of(lambda: apart.extend(um.solve(problem, budget=one.limits.budget) for one in others))
    assert [one.total for one in others] == [one.total for one in apart]
    assert warm < cold


def test_each_point_starts_with_its_neighbours_plan(monkeypatch):
    problem = schedule(300)
    first_totals = []
    run = BranchAndBound.run
    monkeypatch.setattr(BranchAndBound, "run", lambda self: first_totals.append(self.total) or run(self))
    curve = um.budget_curve(problem, BUDGETS)
    assert first_totals[1:] == curve.totals.tolist()[:-1]


def test_mip_starts_from_its_neighbour_too(monkeypatch):
    problem = schedule(200)
    relaxed = record_calls(monkeypatch, OnLine, "relax")
    curve = um.budget_curve(problem, BUDGETS[:3], method="mip", required=[0])
    assert curve.totals.tolist() == [um.solve(problem, budget=one, required=[0]).total for one in BUDGETS[:3]]
    first_penalties = {}
    for relaxation, penalties in relaxed:
        first_penalties.setdefault(relaxation, penalties[0])
    assert [penalty > 0 for penalty in first_penalties.values()] == [False, True, True]


@pytest.mark.parametrize("looks", [0, 200])
def test_a_curve_that_is_cut_short_spans_the_range(monkeypatch, looks):
    problem = schedule(300)
    plan = um.solve(problem, budget=2 * 10**7)
    whole = curve_around(plan)
    expire_after(monkeypatch, looks)
    short = curve_around(plan, time_limit=1)
    assert len(short.plans) < len(whole.plans)
    assert short.budgets[[0, -1]].tolist() == whole.budgets[[0, -1]].tolist()
    for point in short.plans:
        assert um.verify(problem, point).bound <= whole.plan(point.limits.budget).total <= point.total
