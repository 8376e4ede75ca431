"""At sizes where the verifier counts in arrays, a plan that is off in its last place is still refused."""

import functools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import upmatch as um
from upmatch.model.limbs import Packed
from upmatch.proof.long_integers import LongArray

ROWS = 20_000  # more than one block
SCHEDULES = ["one machine", "many machines", "speeds", "many speeds", "integers", "ties of rounding"]
ASSIGNMENTS = ["float demands", "equal demands", "long integers"]


@functools.cache
def solved(shape):
    rng = np.random.default_rng(0)
    cost = rng.lognormal(0, 2, ROWS)
    whole = np.ceil(cost * 10**6).astype(np.int64)
    match shape:
        case "one machine":
            problem = um.Scheduling(cost, cost / 2)
        case "many machines":
            problem = um.Scheduling(cost, cost * rng.random(ROWS), machines=48)
        case "speeds":
            problem = um.Scheduling(cost, cost * rng.random(ROWS), speeds=rng.uniform(1, 3, 30).round(2))
        case "many speeds":  # whose demands are rounded
            problem = um.Scheduling(cost, cost * rng.random(ROWS), speeds=rng.uniform(1, 3, 30))
        case "integers":
            problem = um.Scheduling(whole, whole // 3, machines=3)
        case "ties of rounding":  # many ends have 54 bits, and so round half to even
            time = rng.integers(2**40, 2**41, ROWS) / 2
            problem = um.Scheduling(time, time)
        case "float demands":
            problem = um.Assignment(cost, cost * 0.6, rng.lognormal(4, 1.5, ROWS))
        case "equal demands":
            problem = um.Assignment(cost, cost * rng.random(ROWS), rng.integers(1, 100, ROWS // 2))
        case "long integers":
            long = whole.astype(object) + 2**90
            problem = um.Assignment(long, long - whole // 2, rng.permutation(long))
    return um.solve(problem, ROWS // 4)


def refused(plan, reason, **changes):
    with pytest.raises(um.VerificationError, match=reason):
        um.verify(plan.problem, replace(plan, **changes))


def nudged(times, job, direction):
    times = times.copy()
    times[job] = (
        math.nextafter(times[job], direction * math.inf) if times.dtype == float else times[job] + direction
    )
    return times


@pytest.mark.parametrize("shape", SCHEDULES + ASSIGNMENTS)
def test_the_plan_passes_and_no_other_total_does(shape):
    plan = solved(shape)
    proved = um.verify(plan.problem, plan)
    assert (proved.total, proved.unchecked) == (plan.exact_total, ())
    assert proved.optimal == (shape != "many speeds")
    for direction in (-1, 1):
        refused(
            plan, "claims a total", exact_total=plan.exact_total + direction * plan.certificate.values.unit
        )
        refused(plan, "claims a total", total=nudged(np.array([plan.total]), 0, direction).item())


@pytest.mark.parametrize("shape", SCHEDULES)
@pytest.mark.parametrize("direction", [-1, 1])
def test_a_start_or_an_end_that_is_off_by_one_place(shape, direction):
    plan = solved(shape)
    by_end = np.argsort(plan.end)
    for job in by_end[[0, 9001, 9002, 9003, 9004, -1]].tolist():
        reason = f"job {job} does not run from"
        refused(plan, reason, start=nudged(plan.start, job, direction))
        # The next job starts at the forged end, so that only the end itself gives it away.
        is_next = (plan.machine == plan.machine[job]) & (plan.position == plan.position[job] + 1)
        end = nudged(plan.end, job, direction)
        refused(plan, reason, end=end, start=np.where(is_next, end[job], plan.start))


def test_an_integer_start_is_not_rounded_to_the_float_end_before_it():
    plan = um.solve(um.Scheduling([2.0**60] * 2, [2.0**60] * 2), 0)
    refused(plan, "does not run from", start=plan.start.astype(np.int64) + (plan.start > 0))


def formula(plan, values):
    """The documented bound of an assignment's certificate, in Python's ints."""
    problem, unit = plan.problem, plan.certificate.values.unit
    rate = problem.cost.unit * problem.demand.unit / unit
    assert rate.denominator == 1
    slopes = np.append(problem.demand.integers.astype(object) * int(rate), 0)
    order = np.argsort(-slopes)
    slopes, offsets = slopes[order], -np.append(values, 0)[order]

    def least(points, first, last):
        """The best line for the middle point parts the lines for the points on either side of it."""
        if not points:
            return {}
        middle = len(points) // 2
        heights = slopes[first:last] * points[middle] + offsets[first:last]
        best = first + int(np.argmin(heights))
        below, above = least(points[:middle], first, best + 1), least(points[middle + 1 :], best, last)
        return below | {points[middle]: heights[best - first]} | above

    cost, upgraded_cost = problem.cost.integers.tolist(), problem.upgraded_cost.integers.tolist()
    height, price = least(sorted({*cost, *upgraded_cost}), 0, len(slopes)), plan.certificate.price / unit
    choices = sum(min(height[c], height[u] + price) for c, u in zip(cost, upgraded_cost, strict=True))
    return math.ceil((choices + sum(values) - price * plan.limits.upgrades) / rate) * rate * unit


def with_values(plan, values):
    return replace(plan.certificate, values=um.Column(values, plan.certificate.values.unit))


@pytest.mark.parametrize("shape", ASSIGNMENTS)
@pytest.mark.parametrize("noise", [1, 2**70])
def test_a_disturbed_certificate_proves_just_what_the_formula_gives(shape, noise):
    plan = solved(shape)
    values = plan.certificate.values.integers.astype(object)
    values += np.random.default_rng(1).integers(-1, 2, len(values)).astype(object) * noise
    loose = {"status": um.Status.FEASIBLE, "exact_bound": Fraction(-(2**400)), "bound": -math.inf}
    proved = um.verify(plan.problem, replace(plan, certificate=with_values(plan, values), **loose))
    assert proved.bound == formula(plan, values) < plan.exact_total


@pytest.mark.parametrize("shape", ["many machines", "equal demands"])
def test_one_value_that_is_too_high_by_one_step_of_the_total(shape):
    """Every supplier that serves a customer of the same demand would gain that step by taking this one."""
    plan = solved(shape)
    problem, values = plan.problem, plan.certificate.values.integers.astype(object)
    step = problem.time.unit if shape in SCHEDULES else problem.cost.unit
    values[len(values) // 2] += int(step / plan.certificate.values.unit)
    refused(plan, "the certificate proves a bound of", certificate=with_values(plan, values))


@pytest.mark.parametrize("shape", ["one machine", "many machines", "speeds", "float demands"])
def test_floats_are_not_turned_into_python_ints(shape, monkeypatch):
    plan, listed, tolist = solved.__wrapped__(shape), [], LongArray.tolist
    monkeypatch.delattr(Packed, "integers")
    monkeypatch.setattr(LongArray, "tolist", lambda array: listed.append(len(array)) or tolist(array))
    assert um.verify(plan.problem, plan).optimal
    assert sum(listed) < ROWS / 50
