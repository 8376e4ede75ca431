"""When the last job ends, under the plan and under the other choices of its comparison."""

import math
from fractions import Fraction

import numpy as np

from upmatch.analysis.comparisons import Comparison, Rule, choice_of
from upmatch.analysis.words import Words
from upmatch.model.arrangement import Arrangement, costs_under
from upmatch.model.balancing import balanced_machines, has_like_machines
from upmatch.model.integers import (
    FLOAT_BITS,
    Floats,
    Indices,
    exact_dot,
    exact_sum,
    float_shift,
    in_proportion,
    nearest_float,
)
from upmatch.model.limbs import longest, proportions, replaced
from upmatch.model.plans import Plan, SchedulePlan
from upmatch.model.problems import Scheduling
from upmatch.model.slots import cheapest_slots

_SAME = 1e-9  # of a finish: what adding up a million floats may be off by


def last_finishes(plan: Plan, comparison: Comparison | None) -> dict[Rule, int | float]:
    """For each alternative of a schedule. An assignment has none."""
    if not isinstance(plan, SchedulePlan) or comparison is None:
        return {}
    finishes, own = {}, np.asarray(plan.option)
    for rule, other in comparison.items():
        option = choice_of(plan, other)
        finish = plan.last_finish
        if not np.array_equal(option, own):
            exact = _last_finish(plan.problem, option)
            finish = round(exact) if isinstance(finish, int) else nearest_float(exact)
        finishes[rule] = finish
    return finishes


def _last_finish(problem: Scheduling, option: Indices) -> Fraction:
    speeds = problem.speeds
    if problem.machines == 1:
        times = costs_under(problem, option)
        work = exact_sum(times) if problem.count is None else exact_dot(times, problem.count.integers)
        return work * problem.time.unit / (1 if speeds is None else speeds[0])
    if problem.count is not None:
        return Fraction(Arrangement(problem, option).timetable().end.max(keepdims=True).tolist()[0])
    durations, shift = _longest_first(problem, option)
    if has_like_machines(problem):
        machine = balanced_machines(durations, problem.machines)
    else:
        machine = cheapest_slots(problem).machine
    loads = np.bincount(machine, durations)
    if speeds is None:
        return Fraction(loads.max()) * problem.time.unit * (1 << shift)
    latest = max(Fraction(load) / speeds[index] for index, load in enumerate(loads.tolist()))
    return latest * problem.time.unit * (1 << shift)


def _longest_first(problem: Scheduling, option: Indices) -> tuple[Floats, int]:
    """The jobs' times as falling floats, and the power of two that was divided out to keep them finite."""
    regular, upgraded = problem.time.stored, problem.upgraded_time.stored
    if upgraded.ndim == 1 and max(longest(regular), longest(upgraded)) <= FLOAT_BITS:
        shift = 0
        durations = proportions(replaced(regular, np.flatnonzero(option >= 0), upgraded))
    else:
        times = costs_under(problem, option)
        shift = float_shift(times)
        durations = in_proportion(times, shift)
    durations.sort()
    return durations[::-1], shift


def finish_sentences(plan: Plan, finishes: dict[Rule, int | float], words: Words) -> list[str]:
    """The last finish before and after, and the choice that would end sooner, if there is one."""
    if not isinstance(plan, SchedulePlan) or math.inf in (plan.last_finish, *finishes.values()):
        return []
    after = Fraction(plan.last_finish)
    before = Fraction(finishes.get("none", after))
    clock = words.summed().scaled_to(after)
    sentence = f"The last {words.row} ends at {clock.amount(after, beside=before)}"
    if "none" in finishes:
        is_same = abs(before - after) <= Fraction(_SAME) * after
        sentence += ", as before" if is_same else f", against {clock.amount(before, beside=after)} before"
    sentences = [f"{sentence}."]
    rivals = sorted((one for one in finishes if one != "none"), key=finishes.__getitem__)
    if rivals and (sooner := Fraction(finishes[rivals[0]])) < after * Fraction(1 - _SAME):
        sentences.append(
            f"{words.rule(rivals[0])} would end sooner, at {clock.amount(sooner, beside=after)}:"
            " the plan minimises the mean, not the last finish."
        )
    return sentences
