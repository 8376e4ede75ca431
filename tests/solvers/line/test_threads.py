"""The plan does not depend on the number of threads. This file also runs under the thread sanitizer."""

import os

import pytest

import upmatch as um
from benchmarks.instances import instance, named_shape
from benchmarks.slow_shapes import slow_shape
from upmatch.solvers.line import kernel
from upmatch.system.threads import capped_threads, usable_threads

ROWS = 70_000  # enough for several blocks and sectors


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)


SHAPES = {
    "independent": lambda: named_shape("independent", "random", ROWS, ROWS // 5),
    "plateaus": lambda: named_shape("half", "few_values", ROWS, ROWS // 5),
    "sectors": lambda: named_shape("half", "random", ROWS, ROWS // 5),
    "cached": lambda: named_shape("cached", "one_machine", ROWS, ROWS // 5),
    "ties": lambda: named_shape("ties", "sixteen_machines", ROWS, ROWS // 3),
    "tenth": lambda: slow_shape("tenth", ROWS // 2),
    "floats": lambda: slow_shape("float_slots", ROWS),
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_same_plan_on_one_thread_or_many(name):
    shape = SHAPES[name]()
    problem = shape.problem()
    plan = um.solve(problem, shape.upgrades, threads=1)
    assert um.verify(problem, plan).optimal
    assert um.solve(problem, shape.upgrades, threads=3, seed=7) == plan


def test_the_same_curve_on_one_thread_or_many():
    problem = um.Assignment(*instance("half", "random", 1000))
    with capped_threads(1):
        alone = um.curve(problem).exact_totals
    assert um.curve(problem).exact_totals == alone


@pytest.mark.parametrize(("asked", "used"), [(None, 8), (1, 1), (12, 12), (10**30, 16)])
def test_the_cap_reaches_the_kernel_and_ends_with_the_solve(monkeypatch, asked, used):
    seen, build = [], kernel.build
    monkeypatch.setattr(kernel, "build", lambda *given: seen.append(given[-1][0]) or build(*given))
    um.solve(um.Assignment([5, 3], [1, 2], [1, 2]), 1, threads=asked)
    assert seen == [used]
    assert usable_threads() == 8


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_a_wrong_number_of_threads(threads):
    with pytest.raises(um.InputError, match="threads must be a"):
        um.solve(um.Assignment([1], [1], [1]), threads=threads)


def test_an_error_in_the_progress_callback_stops_every_thread(monkeypatch):
    monkeypatch.setattr("upmatch.model.control._SECONDS_BETWEEN_REPORTS", 0)
    problem = um.Assignment(*instance("half", "random", ROWS))
    late = []

    def fail_late(report):
        # Figures come with counted work, whereas the number of reports depends on the machine's load.
        if report.total is not None:
            late.append(report)
        if len(late) == 3:
            raise LookupError

    with pytest.raises(LookupError):
        um.solve(problem, ROWS // 5, progress=fail_late)
    assert [report.done for report in late] == [None] * 3
