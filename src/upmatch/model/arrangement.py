"""The best order of the rows for a choice of options, with its total, its assignment and its timetable.

A choice gives each supplier's or job's option, or -1. It takes a sort, whatever the masses.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.model.answer import judged
from upmatch.model.demand_profile import demand_profile, masses
from upmatch.model.integers import (
    Indices,
    Integers,
    bits,
    exact_cumsum,
    exact_dot,
    multiply,
    narrowest,
    plus,
    to_floats,
)
from upmatch.model.limits import Limits
from upmatch.model.plans import Plan, Proof, SchedulePlan, count_upgrades
from upmatch.model.problems import Assignment, Scheduling, supplier_costs
from upmatch.model.slots import Timetable, cheapest_slots, make_timetable
from upmatch.system.caching import cached_property


def costs_under(problem: Assignment | Scheduling, option: Indices) -> Integers:
    """Each row's cost or time under the choice, in the unit of the problem's column."""
    regular, upgraded = supplier_costs(problem)
    after = upgraded.integers
    if after.ndim == 2:
        after = after[np.arange(len(option)), option]
    return np.where(option < 0, regular.integers, after)


class Arrangement:
    """`order` lists the rows from the lowest demand up, and `ranks` where their places begin and end."""

    def __init__(self, problem: Assignment | Scheduling, option: Indices) -> None:
        self.problem, self.profile = problem, demand_profile(problem)
        self.costs = key = costs_under(problem, option)
        if isinstance(problem, Scheduling) and problem.weight is not None:
            # Smith's rule. So many bits keep any two different ratios apart.
            key = multiply(key, 1 << (2 * bits(problem.weight.integers))) // problem.weight.integers
        self.order: Indices = np.argsort(key, kind="stable")[::-1]
        self.ranks = exact_cumsum(np.append(0, masses(problem)[self.order]))

    @cached_property
    def total(self) -> Fraction:
        """Without charges."""
        problem, demand = self.problem, np.diff(self.profile.summed(self.ranks))
        if isinstance(problem, Scheduling) and problem.weight is not None:
            # A copy delays itself and all after it by their weights: that is the last rank of its own places.
            weight = problem.weight.integers[self.order]
            demand = plus(demand, multiply(np.diff(self.ranks), weight - 1) // 2) // weight
        unit = supplier_costs(problem)[0].unit * self.profile.unit
        return exact_dot(self.costs[self.order], demand) * unit

    def supplier_of(self) -> Indices:
        """Each customer's supplier. For a schedule, the rows by rising demand."""
        if isinstance(self.problem, Scheduling):
            return self.order.copy()
        supplier_of = np.empty(self.problem.shape[1], dtype=np.int64)
        rank = self.profile.places - 1 - np.arange(len(supplier_of))
        holder = np.searchsorted(self.ranks, rank, side="right") - 1
        supplier_of[np.argsort(-self.problem.demand.integers, kind="stable")] = self.order[holder]
        return supplier_of

    def timetable(self) -> Timetable:
        """A row with a count starts with its first copy, whose machine it gets, and ends with its last."""
        problem = self.problem
        assert isinstance(problem, Scheduling)
        if problem.count is None:
            table = make_timetable(problem, cheapest_slots(problem), self.order, self.costs)
            return Timetable(table.machine, table.position, table.start, table.end, self.total)
        rows = self.order[::-1]
        whole = problem.speeds is None and problem.time.whole and problem.upgraded_time.whole
        times, seen = self.costs[rows], np.zeros(len(rows), dtype=bool)
        machine = position = np.zeros(len(rows), dtype=np.int64)
        start: NDArray[Any] = machine
        end: NDArray[Any] = machine
        for index, copies in self._copies_on_machines():
            work = multiply(copies, times)
            done = exact_cumsum(work)
            begins, ends = done - work, done
            if problem.speeds is not None:  # Machines differ in pace, so they are compared in floats.
                pace = problem.time.unit / problem.speeds[index]
                begins, ends = to_floats(begins, pace), to_floats(ends, pace)
            first = (copies > 0) & (~seen | (begins < start))
            machine, start = np.where(first, index, machine), np.where(first, begins, start)
            position = np.where(first, exact_cumsum(copies) - copies, position)
            end, seen = np.where(copies > 0, np.maximum(end, ends), end), seen | (copies > 0)
        if problem.speeds is None:
            unit = problem.time.unit
            start, end = (
                narrowest(multiply(t, int(unit))) if whole else to_floats(t, unit) for t in (start, end)
            )
        back = np.argsort(rows)
        return Timetable(machine[back], narrowest(position)[back], start[back], end[back], self.total)

    def copies_on(self, machine: int) -> Integers:
        """How many copies of each row, first row first, a machine runs."""
        profile, ranks = self.profile, self._copy_ranks
        if profile.machines is None:
            return np.asarray(np.diff((ranks + (profile.width - 1 - machine)) // profile.width)[::-1])
        rounds, rest = ranks // len(profile.machines), (ranks % len(profile.machines)).astype(np.int64)
        slots = np.flatnonzero(profile.machines == machine)
        return np.asarray(np.diff(rounds * len(slots) + np.searchsorted(slots, rest))[::-1])

    def _copies_on_machines(self) -> Iterator[tuple[int, Integers]]:
        """Each machine with its copies. Of like machines, only the lowest."""
        profile = self.profile
        machines = self._copy_ranks % profile.width if profile.machines is None else profile.machines
        return ((index, self.copies_on(index)) for index in np.unique(machines).tolist())

    @cached_property
    def _copy_ranks(self) -> Integers:
        assert isinstance(self.problem, Scheduling) and self.problem.count is not None
        return exact_cumsum(np.append(0, self.problem.count.integers[self.order]))


def plan_for_choice(
    problem: Assignment | Scheduling, limits: Limits, option: Indices, bound: Fraction, method: str
) -> Plan:
    """The total is computed here, and the status follows from it. The caller adds the proof."""
    arrangement, upgraded = Arrangement(problem, option), np.flatnonzero(option >= 0)
    total = arrangement.total + (limits.charge or 0) * count_upgrades(problem, upgraded)
    schedule = vars(arrangement.timetable()).copy() if isinstance(problem, Scheduling) else {}
    schedule.pop("total", None)
    return (SchedulePlan if schedule else Plan)(
        problem=problem,  # type: ignore[arg-type]
        limits=limits,
        upgraded=upgraded,
        option=option,
        supplier_of=arrangement.supplier_of(),
        method=method,
        proof=Proof.CERTIFICATE,
        **judged(problem, limits, total, bound),
        **schedule,
    )
