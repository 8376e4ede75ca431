"""The plans that one node of the search still holds, and exact totals and bounds for them.

The line is cut into edges. An edge costs its length times the sum of the lowest `rank` demands, where
`rank` is the mass to its right. That is convex in the rank, so any tangent bounds it from below, and with
a penalty for each row of the limits the bound falls apart into one term for each variable.
"""

from dataclasses import dataclass, replace

import numpy as np

from upmatch.model.demand_profile import DemandProfile
from upmatch.model.integers import (
    NARROW_BITS,
    Floats,
    Indices,
    Integers,
    Mask,
    bits,
    exact_cumsum,
    exact_dot,
    exact_sum,
    multiply,
    narrowest,
    plus,
    sums_by,
)
from upmatch.system.caching import cached_property


@dataclass(frozen=True, eq=False)
class Moves:
    """Each unit of a variable adds `mass` to the rank of the edges from `begin` up to `end`."""

    variable: Indices  # ascending
    begin: Indices
    end: Indices
    mass: Integers

    def of(self, variables: Mask) -> "Moves":
        kept = variables[self.variable]
        number = np.cumsum(variables) - 1
        return Moves(number[self.variable[kept]], self.begin[kept], self.end[kept], self.mass[kept])


@dataclass(frozen=True, eq=False)
class Entries:
    """Each unit of a variable uses `weight`, which is above zero, of a row."""

    variable: Indices
    row: Indices
    weight: Integers
    choosing: Mask  # whether the row is a decision's choice among its options, and not a limit
    layer: Indices  # the rows of one layer share no variable

    def where(self, kept: Mask) -> "Entries":
        return Entries(*(values[kept] for values in vars(self).values()))

    def used(self, x: Indices, rows: int) -> Integers:
        """What the point uses of each of so many rows."""
        return sums_by(self.row, multiply(self.weight, x[self.variable]), rows)

    def limit_layers(self) -> list[Mask]:
        """The entries of each limit, from the widest limit to the narrowest."""
        present = np.flatnonzero(np.bincount(self.layer[~self.choosing]))
        return [self.layer == layer for layer in present]


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan costs less than `least`, plus `abs(reduced)` for each unit that a variable is off its best end.

    Both are multiplied by 2**`shift`. Each variable runs from 0 to its `width`.
    """

    least: int
    reduced: Integers
    width: Indices
    shift: int

    def within(self, most: int) -> tuple[Indices, Indices]:
        """The lowest and highest values that a variable can have in a plan that costs at most `most`."""
        room = (most << self.shift) - self.least
        size = np.abs(self.reduced)
        reach = np.where(size == 0, self.width, np.minimum(room // np.maximum(size, 1), self.width))
        reach = reach.astype(np.int64)
        falling = self.reduced < 0
        return np.where(falling, self.width - reach, 0), np.where(falling, self.width, reach)


@dataclass(frozen=True, eq=False)
class LinearTotal:
    """No plan costs less than `constant`, plus `costs` for each unit. Both are multiplied by 2**`shift`."""

    constant: int
    costs: Integers
    shift: int


def spread(begin: Indices, end: Indices, values: Integers, count: int) -> Integers:
    """For each of so many edges, the sum of the values whose range covers it."""
    steps = sums_by(np.append(begin, end), np.append(values, -values), count + 1)
    return np.cumsum(steps[:-1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Subproblem:
    """A point `x` says how far each of `variables` is above its lower bound. The rest are at theirs."""

    profile: DemandProfile
    variables: Indices
    lower: Indices  # for every variable of the model
    width: Indices
    own: Integers  # what a unit of each variable costs beside its moves
    moves: Moves
    length: Integers
    rank: Integers  # at the lower bounds
    constant: int  # of those lower bounds, and of the edges that are left out
    entries: Entries
    rows: Indices  # their numbers in the model
    slack: Integers

    def fitted(self, low: Indices, high: Indices) -> tuple[Indices, Integers] | None:
        """How far each variable can rise from `low`, and how much of each row the free ones can use.

        It is `None` if no point from `low` to `high` is feasible.
        """
        slack = plus(self.slack, -self.used(low))
        width = high - low
        if slack.min(initial=0) < 0 or width.min(initial=0) < 0:
            return None
        entries = self.entries
        fitting = np.minimum(slack[entries.row] // entries.weight, width[entries.variable])
        np.minimum.at(width, entries.variable, fitting.astype(np.int64))
        free = width[entries.variable] > 0
        divisor = np.zeros(len(slack), dtype=entries.weight.dtype)
        np.gcd.at(divisor, entries.row[free], entries.weight[free])
        return width, np.where(divisor > 0, slack - slack % np.maximum(divisor, 1), 0)

    def narrowed(self, low: Indices, high: Indices) -> "Subproblem | None":
        """The points from `low` to `high`, with just what can still change. `None` if none is feasible."""
        if (fitted := self.fitted(low, high)) is None:
            return None
        width, slack = fitted
        free = width > 0
        binding = self.used(width) > slack
        entries = self.entries.where(free[self.entries.variable] & binding[self.entries.row])
        variable, row = (np.cumsum(free) - 1)[entries.variable], (np.cumsum(binding) - 1)[entries.row]

        rank, moves = self.ranks(low), self.moves.of(free)
        covered = spread(moves.begin, moves.end, np.ones_like(moves.begin), len(rank)) > 0
        edge = np.append(0, np.cumsum(covered))
        settled = exact_dot(self.length[~covered], self.profile.summed(rank[~covered]))
        return Subproblem(
            profile=self.profile,
            variables=self.variables[free],
            lower=self.values(low),
            width=width[free],
            own=self.own[free],
            moves=replace(moves, begin=edge[moves.begin], end=edge[moves.end]),
            length=self.length[covered],
            rank=rank[covered],
            constant=self.constant + exact_dot(self.own, low) + settled,
            entries=replace(entries, variable=variable, row=row),
            rows=self.rows[binding],
            slack=narrowest(slack[binding]),
        )

    def values(self, x: Indices) -> Indices:
        """The point as a value for every variable of the model."""
        values = self.lower.copy()
        values[self.variables] += x
        return values

    def used(self, x: Indices) -> Integers:
        return self.entries.used(x, len(self.rows))

    def ranks(self, x: Indices) -> Integers:
        moves = self.moves
        return self.rank + spread(
            moves.begin, moves.end, multiply(moves.mass, x[moves.variable]), len(self.rank)
        )

    def total(self, x: Indices) -> int:
        return (
            self.constant
            + exact_dot(self.own, x)
            + exact_dot(self.length, self.profile.summed(self.ranks(x)))
        )

    @cached_property
    def grain(self) -> int:
        """Ranks change by multiples of this only, so a chord over one grain is as good as a tangent."""
        return int(np.gcd.reduce(self.moves.mass, initial=0)) or 1

    @cached_property
    def cuts(self) -> Indices:
        """The edges between two cuts form a stretch: their ranks all shift alike."""
        return np.unique(np.append(self.moves.begin, self.moves.end))

    @cached_property
    def stretch_moves(self) -> Moves:
        """The moves, by stretches and in grains."""
        moves = self.moves
        begin, end = np.searchsorted(self.cuts, moves.begin), np.searchsorted(self.cuts, moves.end)
        return Moves(moves.variable, begin, end, moves.mass // self.grain)

    def stretch_totals(self, shifts: Integers) -> Integers:
        """What each stretch costs when its ranks are shifted by so many grains, for each row of `shifts`."""
        ranks = self.rank + np.repeat(multiply(shifts, self.grain), np.diff(self.cuts), axis=1)
        return self._sums_of_edges(ranks, self.length, self.cuts[:-1])

    def totals_of(self, stretches: Indices, shifts: Indices) -> Integers:
        """What each of these stretches costs when its ranks are shifted by so many grains."""
        first = self.cuts[stretches]
        sizes = self.cuts[stretches + 1] - first
        starts = sizes.cumsum() - sizes
        edges = np.arange(sizes.sum()) + (first - starts).repeat(sizes)
        ranks = self.rank[edges] + multiply(shifts, self.grain).repeat(sizes)
        return self._sums_of_edges(ranks, self.length[edges], starts)

    def _sums_of_edges(self, ranks: Integers, length: Integers, starts: Indices) -> Integers:
        """The cost of each run of edges, from one of the `starts` up to the next."""
        costs = multiply(self.profile.summed(ranks), length)
        if costs.dtype != object and bits(costs) + len(self.length).bit_length() > NARROW_BITS + 1:
            costs = costs.astype(object)
        return np.add.reduceat(costs, starts, axis=-1) if len(length) else costs

    def bound(self, shifts: Integers, penalties: Integers, shift: int) -> Bound:
        """Both are in units of 2**-`shift`. A tangent at k + θ mixes the chords from k and from k + 1."""
        shifts, penalties = shifts.astype(object), penalties.astype(object)
        whole, part = shifts >> shift, shifts & ((1 << shift) - 1)
        before, touch, after = self.stretch_totals(narrowest(whole) + np.arange(3)[:, None]).astype(object)
        slope = ((touch - before) << shift) + part * (after - touch - touch + before)
        potential = exact_cumsum(np.append(0, slope).astype(object))

        moves = self.stretch_moves
        gains = (potential[moves.end] - potential[moves.begin]) * moves.mass
        costs = (self.own.astype(object) << shift) + sums_by(moves.variable, gains, len(self.variables))
        at_zero = ((self.constant + exact_sum(touch)) << shift) - exact_dot(whole + 1, slope)
        return self.penalised(LinearTotal(at_zero, costs, shift), penalties, self.width, self.slack)

    def penalised(self, total: LinearTotal, penalties: Integers, width: Indices, slack: Integers) -> Bound:
        """The least of a linear total, with a penalty in place of each row. Penalties are Python integers."""
        entries = self.entries
        reduced = total.costs.copy()
        np.add.at(reduced, entries.variable, penalties[entries.row] * entries.weight)
        falling = reduced < 0
        least = total.constant - (penalties * slack).sum() + (reduced[falling] * width[falling]).sum()
        return Bound(least, reduced, width, total.shift)

    def scaled_rows(self) -> tuple[Integers, Floats]:
        """Each row's largest weight, and each entry's weight as a share of that."""
        entries = self.entries
        row_scale = np.zeros(len(self.rows), dtype=entries.weight.dtype)
        np.maximum.at(row_scale, entries.row, entries.weight)
        return row_scale, (entries.weight / row_scale[entries.row]).astype(np.float64)
