"""How a run of `flow` is steered: time limits, Ctrl-C, progress and threads."""

import signal
import sys
import threading

import pytest

import upmatch as um
from benchmarks.instances import instance
from tests.clock import expire_after
from upmatch.model import control
from upmatch.model.instance import make_instance
from upmatch.solvers.line.network import Line


@pytest.fixture(scope="module")
def large():
    return um.Assignment(*instance("half", "random", 50_000))


@pytest.fixture
def every_report(monkeypatch):
    monkeypatch.setattr(control, "_SECONDS_BETWEEN_REPORTS", 0)


@pytest.mark.parametrize("charge", [None, 10**14, 12345.5])
@pytest.mark.parametrize("costs", ["independent", "ties", "float_half"])
def test_a_run_cut_short_at_any_step_has_a_plan_and_a_true_bound(monkeypatch, costs, charge):
    problem = um.Assignment(*instance(costs, "random", 300))
    best = um.solve(problem, 61, charge=charge)
    for looks in (0, 1, 2, 3, 5, 8, 13, 21, 34, 10**6):
        expire_after(monkeypatch, looks)
        plan = um.solve(problem, 61, charge=charge)
        assert plan.exact_bound <= um.verify(problem, plan).bound <= best.exact_total <= plan.exact_total
        assert (plan.status == "optimal") == (plan.exact_bound == plan.exact_total)
    assert plan == best


@pytest.mark.parametrize("charge", [None, 10**2003, 10**3000], ids=["none", "small", "huge"])
def test_a_run_cut_short_on_numbers_past_the_floats(charge):
    columns = [column.astype(object) * 10**1000 for column in instance("independent", "few_values", 300)]
    problem = um.Assignment(*columns)
    plan = um.solve(problem, 61, charge=charge, time_limit=0)
    assert um.verify(problem, plan).bound <= plan.total
    assert len(plan.upgraded) == (0 if charge == 10**3000 else 61)


def test_no_time_at_all_still_gives_a_close_plan(large):
    plan, best = um.solve(large, 10_000, time_limit=0), um.solve(large, 10_000)
    assert plan.status == "feasible"
    assert plan.bound < best.total < plan.total
    assert plan.gap < 0.005
    assert f"bound={plan.bound}" in repr(plan)


@pytest.mark.usefixtures("every_report")
def test_progress_comes_on_the_callers_thread(large):
    heard = []
    plan = um.solve(large, 10_000, progress=lambda report: heard.append((threading.get_ident(), report)))
    threads, reports = zip(*heard, strict=True)
    assert set(threads) == {threading.get_ident()}
    assert len(reports) > 3
    assert [report.seconds for report in reports] == sorted(report.seconds for report in reports)
    assert (reports[-1].done, reports[-1].bound) == (1, float(plan.total))


@pytest.mark.usefixtures("every_report")
@pytest.mark.parametrize("run", [lambda p, **given: um.solve(p, 10_000, **given), um.curve])
def test_ctrl_c_stops_the_run_and_its_threads(large, run):
    before, heard = set(threading.enumerate()), []

    def press_ctrl_c(report):
        heard.append(report)
        if len(heard) == 20:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        run(large, progress=press_ctrl_c)
    assert len(heard) == 20
    assert set(threading.enumerate()) <= before


def test_another_thread_runs_while_the_kernel_does(large):
    line = Line(make_instance(large, um.Limits()))
    coarse = line.at(10**14 + 1, level=1).solution
    go, ran = threading.Lock(), []
    go.acquire()
    other = threading.Thread(target=lambda: ran.append(go.acquire()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that the other thread runs only if this one lets go of the GIL
    try:
        other.start()
        go.release()
        for _ in range(200):
            if not ran:
                line.kernel.refine(coarse, 0, 10**14 + 1, None, line.unchecked)
        ran_meanwhile = bool(ran)
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert ran_meanwhile
