"""Scheduling as an assignment, and the timetable that comes back."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from upmatch.model.slots import cheapest_slots

SPEEDS = st.lists(st.integers(1, 4) | st.fractions(Fraction(1, 50), 50, max_denominator=50), min_size=1)


@given(SPEEDS, st.integers(0, 30))
def test_the_slots_are_the_cheapest_of_all(speeds, jobs):
    slots = cheapest_slots(um.Scheduling([1] * jobs, [1] * jobs, speeds=speeds))
    every = sorted(Fraction(rank) / speed for speed in speeds for rank in range(1, jobs + 1))
    places = list(zip(slots.machine.tolist(), slots.from_end.tolist(), strict=True))
    assert list(slots.demand) == every[:jobs] == [Fraction(rank) / speeds[m] for m, rank in places]
    assert len(set(places)) == jobs


def test_a_timetable():
    plan = um.solve(um.Scheduling(time=[8, 3, 5], upgraded_time=[2, 2, 4], speeds=[1, 4]), upgrades=1)
    assert plan.upgraded.tolist() == [0]
    assert (plan.machine.tolist(), plan.position.tolist()) == ([1, 1, 1], [0, 1, 2])
    assert (plan.start.tolist(), plan.end.tolist()) == ([0, 0.5, 1.25], [0.5, 1.25, 2.5])
    assert (plan.total, plan.mean) == (4.25, 4.25 / 3)


def test_completion_times_do_not_wrap_round():
    plan = um.solve(um.Scheduling([2**61] * 5, [2**61] * 5))
    assert sorted(plan.end.tolist()) == [rank * 2**61 for rank in range(1, 6)]
    assert plan.total == 15 * 2**61


@pytest.mark.parametrize("machines", [10**9, 1e9, 10**30])
def test_a_billion_machines_cost_nothing(machines):
    jobs = um.Scheduling([8, 3, 5], [2, 2, 4], machines=machines)
    plan = um.solve(jobs, upgrades=1)
    assert (plan.total, plan.start.tolist(), len(set(plan.machine))) == (10, [0, 0, 0], 3)
    assert um.verify(jobs, plan).optimal


def test_memory_does_not_grow_with_jobs_times_machines():
    rng = np.random.default_rng(0)
    times = rng.integers(1, 1000, 2000)
    jobs = um.Scheduling(times, times // 2, speeds=rng.uniform(1, 2, 2000))
    tracemalloc.start()
    try:
        cheapest_slots(jobs)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2000 * 2000 // 2
