"""The plan and the bound that `flow` has before it ends: for a gap, the clock, Ctrl-C and progress."""

import gc
import itertools
import signal
import weakref

import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from benchmarks.instances import instance
from benchmarks.random_shapes import random_shape
from benchmarks.slow_shapes import FLOATS, LATTICES, slow_shape
from tests.clock import expire_after
from tests.oracles import best_totals
from upmatch.model import control
from upmatch.model.instance import make_instance
from upmatch.solvers.line import watch
from upmatch.solvers.line.early import EarlyPlans
from upmatch.solvers.line.network import Line


@pytest.fixture(scope="module")
def hard():
    """A problem, its k and its best total."""
    shape = slow_shape("both_log_normal", 40_000)
    best = um.solve(shape.problem(), shape.upgrades)
    assert um.verify(best.problem, best).optimal
    return best.problem, shape.upgrades, best.total


@pytest.fixture
def no_work_is_little(monkeypatch):
    monkeypatch.setattr(watch, "_LITTLE_WORK", 0)


@pytest.fixture
def every_report(monkeypatch):
    monkeypatch.setattr(control, "_SECONDS_BETWEEN_REPORTS", 0)


rows = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.integers(0, 5)), min_size=1, max_size=7)


@given(rows, st.integers(0, 7), st.integers(0, 12), st.integers(0, 60))
def test_any_guide_gives_a_plan_and_a_bound_around_the_optimum(rows, count, charge, penalty):
    cost = [low + saving for low, saving, _ in rows]
    upgraded_cost = [low for low, _, _ in rows]
    demand = [own for _, _, own in rows]
    totals = best_totals(cost, upgraded_cost, demand)[: count + 1]
    best = min(total + charge * upgrades for upgrades, total in enumerate(totals))
    problem = um.Assignment(cost, upgraded_cost, demand)
    line = Line(make_instance(problem, um.Limits()))
    for guide in (*line.ends(), line.at(penalty)):
        early = EarlyPlans(line, guide, count, 2 * charge).best()
        upgraded = line.upgraded(early.choice).nonzero()[0]
        assert len(upgraded) <= count
        assert early.total == 2 * (um.total_of(problem, upgraded) + charge * len(upgraded))
        assert early.bound <= 2 * best <= early.total


@pytest.mark.parametrize("seed", range(0, 90, 3))
def test_a_random_shape_stopped_at_any_step_has_a_verified_bound(monkeypatch, seed):
    shape = random_shape(seed, 3001)
    problem = shape.problem()
    best = um.solve(problem, shape.upgrades)
    limits = {"charge": best.certificate.price * (seed % 4) / 2, "required": [5] if seed % 5 == 0 else None}
    best = um.solve(problem, shape.upgrades, **limits)
    for looks in (0, 10, 30):
        expire_after(monkeypatch, looks)
        plan = um.solve(problem, shape.upgrades, **limits)
        assert plan.exact_bound <= um.verify(problem, plan).bound <= best.exact_total <= plan.exact_total


@pytest.mark.usefixtures("no_work_is_little")
@pytest.mark.parametrize("name", [*LATTICES, *FLOATS, "noisy_harmonic", "many_machines"])
def test_a_gap_is_reached_on_a_coarse_level(monkeypatch, name):
    levels, hear = [], EarlyPlans.hear
    monkeypatch.setattr(
        EarlyPlans, "hear", lambda plans, point: levels.append(point.level) or hear(plans, point)
    )
    shape = slow_shape(name, 60_000)
    plan = um.solve(shape.problem(), shape.upgrades, gap=1e-3)
    assert 0 < plan.gap <= 1e-3
    assert um.verify(plan.problem, plan).bound >= plan.exact_bound
    assert min(levels) >= 2


def test_a_problem_of_little_work_ends_optimal_whatever_the_gap():
    small = um.Assignment(*instance("half", "random", 20_000))
    assert um.solve(small, 4000, gap=0.5).status == "optimal"


@pytest.mark.usefixtures("no_work_is_little", "every_report")
def test_the_plan_for_a_gap_depends_on_neither_threads_nor_progress(hard):
    problem, upgrades, _ = hard
    plan = um.solve(problem, upgrades, gap=3e-5, threads=1)
    assert plan.status == "feasible"
    assert um.solve(problem, upgrades, gap=3e-5, threads=2, progress=lambda _: None) == plan


@pytest.mark.usefixtures("no_work_is_little")
def test_a_gap_that_no_early_plan_reaches_gives_the_optimum(hard):
    problem, upgrades, best = hard
    assert um.solve(problem, upgrades, gap=1e-30).exact_bound == best


@pytest.mark.usefixtures("every_report")
def test_progress_shows_a_gap_that_closes(hard):
    problem, upgrades, best = hard
    heard = []
    um.solve(problem, upgrades, progress=heard.append)
    figures = [(report.bound, report.total) for report in heard if report.total is not None]
    assert len(set(figures)) >= 3
    assert figures[-1] == (float(best), float(best))
    for (old_bound, old_total), (bound, total) in itertools.pairwise(figures):
        assert old_bound <= bound <= total <= old_total


@pytest.mark.usefixtures("every_report")
@pytest.mark.parametrize("failure", ["Ctrl-C", "memory"])
def test_a_run_that_is_broken_off_gives_the_plan_that_progress_showed_or_a_better(hard, failure):
    problem, upgrades, best = hard
    shown = []

    def break_off(report):
        if report.total is None:
            return
        shown.append(report)
        if failure == "memory":
            raise MemoryError
        signal.raise_signal(signal.SIGINT)

    if failure == "memory":
        with pytest.warns(um.SolverWarning):
            plan = um.solve(problem, upgrades, progress=break_off)
    else:
        with pytest.raises(um.Interrupted) as caught:
            um.solve(problem, upgrades, progress=break_off)
        plan = caught.value.plan
    assert shown[0].bound <= float(plan.bound) and float(plan.total) <= shown[0].total
    assert plan.bound <= um.verify(problem, plan).bound < best < plan.total
    assert plan.gap < 1e-3


def test_a_line_is_freed_without_the_garbage_collector(monkeypatch):
    lines, unwatch = weakref.WeakSet(), Line.unwatch
    monkeypatch.setattr(Line, "unwatch", lambda line: lines.add(line) or unwatch(line))
    problem = um.Assignment(*instance("half", "random", 2000))
    gc.disable()
    try:
        um.solve(problem, 400)
        um.solve(problem, 400, time_limit=0)
        assert len(lines) == 0
    finally:
        gc.enable()
