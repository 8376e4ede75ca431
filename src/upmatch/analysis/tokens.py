"""Totals of many sets of upgrades, where any supplier may serve any customer at cost × demand.

Each supplier puts a token on the number line, at its upgraded or its regular cost. With the demands
falling, d[0] ≥ d[1] ≥ ..., padded with zeros, and N(t) tokens at or left of t, the best assignment
costs ∫ (d[N(t)] + d[N(t) + 1] + ...) dt. So after one sort of the 2n costs, prefix sums along the line
price the move of each single token.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.column import Column
from upmatch.model.integers import (
    NARROW_BITS,
    Floats,
    Indices,
    Integers,
    Mask,
    bits,
    narrowest,
    running_integral,
)
from upmatch.model.limbs import Packed, Stored, dot, proportions, replaced, unpacked
from upmatch.model.problems import Assignment, Problem, Scheduling, supplier_costs
from upmatch.model.slots import cheapest_slots


def ascending(values: Stored, *, stable: bool = True) -> Indices:
    """An `argsort` that is quick for long integers too: floats order all but the near ties."""
    if _is_int64(values):
        return _order_of_int64(unpacked(values), stable)
    keys = _rough(values)
    order = np.argsort(keys, stable=stable)
    if (same := np.diff(keys[order]) == 0).any():
        tied = np.append(same, False) | np.append(False, same)
        order[tied] = order[tied][np.argsort(unpacked(values[order[tied]]), stable=True)]
    return order


def _order_of_int64(values: Integers, stable: bool) -> Indices:
    row_bits = len(values).bit_length()
    if bits(values) + row_bits > NARROW_BITS:
        return np.argsort(values, stable=stable)
    # Sorting numbers that end in their row is several times as quick as sorting the rows.
    order: Indices = values << row_bits
    order |= np.arange(len(values))
    order.sort()
    order &= (1 << row_bits) - 1
    return order


def _sorted(values: Stored) -> Stored:
    return np.sort(unpacked(values)) if _is_int64(values) else values[ascending(values, stable=False)]


def _is_int64(values: Stored) -> bool:
    return not isinstance(values, Packed) and values.dtype == np.int64


def largest(values: Integers, count: int) -> Indices:
    """The indices of the `count` largest values, by falling value, and the earlier first among equals."""
    rows = np.arange(len(values))[::-1]
    if 0 < count < len(values):
        keys = _rough(values)
        rows = np.flatnonzero(keys >= np.partition(keys, -count)[-count])[::-1]
    return rows[ascending(values[rows])][::-1][:count]


def _rough(values: Stored) -> Integers | Floats:
    """Machine numbers that are never in the wrong order, though they may tie."""
    return proportions(values) if isinstance(values, Packed) or values.dtype == object else values


@dataclass(frozen=True)
class TokenLine:
    """The costs as the caller gave them, so an upgrade may make a row worse."""

    regular: Stored
    upgraded: Stored
    demand: Stored  # falling, one for each customer
    unit: Fraction
    exact: bool  # or else the demands of the slots were rounded

    @classmethod
    def of(cls, problem: Problem) -> "TokenLine":
        regular, upgraded = supplier_costs(problem)
        exact = True
        if isinstance(problem, Assignment):
            demand = Column(_sorted(problem.demand.stored), problem.demand.unit)
        else:
            assert isinstance(problem, Scheduling)
            slots = cheapest_slots(problem)
            demand, exact = slots.demand, slots.exact
        return cls(regular.stored, upgraded.stored, demand.stored[::-1], regular.unit * demand.unit, exact)

    def total(self, upgraded: Mask) -> Fraction:
        """The best total with just these upgrades, without charges."""
        tokens = _sorted(replaced(self.regular, np.flatnonzero(upgraded), self.upgraded))
        return dot(tokens[: len(self.demand)], self.demand) * self.unit

    def flips(self, upgraded: Mask, wanted: Mask | None = None) -> Column:
        """For each supplier, what the total gains if its token alone moves to its other cost.

        If only some are `wanted`, the others get 0.
        """
        count = len(upgraded)
        # Entry i is supplier i's regular cost, and entry n + i its upgraded one.
        costs = np.concatenate([unpacked(self.regular), unpacked(self.upgraded)])
        origin = ascending(costs, stable=False)
        place = np.empty_like(origin)
        place[origin] = np.arange(2 * count)
        rows = np.arange(count) if wanted is None else np.flatnonzero(wanted)
        here = place[rows + count * upgraded[rows]]
        there = place[rows + count * ~upgraded[rows]]

        tokens = np.cumsum(np.concatenate([~upgraded, upgraded])[origin])[:-1]
        lengths = np.diff(costs[origin])
        falling = unpacked(self.demand)
        demand = np.zeros(count + 2, dtype=falling.dtype)  # demand[N] is d[N − 1]
        demand[1 : len(falling) + 1] = falling
        change = np.zeros(count, dtype=np.int64)
        differs = costs[rows] != costs[rows + count]
        for moves, weights in ((differs & (there > here), demand), (differs & (there < here), demand[1:])):
            if moves.any():
                integral = running_integral(lengths, weights[tokens])
                change = change.astype(np.result_type(change, integral), copy=False)
                change[rows[moves]] = integral[there[moves]] - integral[here[moves]]
        return Column(narrowest(change), self.unit)
