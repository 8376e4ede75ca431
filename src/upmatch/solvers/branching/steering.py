"""A subproblem in floats, to find good tangents and penalties. Nothing here can make a bound untrue.

A few variables that are near a tie are solved for, while the others stay at a whole value. Any that then
turns out to be at the wrong end joins them.
"""

from dataclasses import dataclass

import numpy as np

from upmatch.model.integers import (
    Floats,
    Indices,
    Integers,
    Mask,
    bits,
    float_shift,
    in_proportion,
    multiply,
    rounded,
)
from upmatch.solvers.branching.interior_point import RunningMatrix, Spend, minimise
from upmatch.solvers.branching.pieces import make_knots, make_pieces, where_slopes_are
from upmatch.solvers.branching.quotas import Quotas
from upmatch.solvers.branching.subproblem import Entries, Subproblem
from upmatch.system.caching import cached_property

_FLOAT_BITS = 120  # for each factor of a cost, so that squares of their products stay finite
# These three measured best on the benchmark's shapes at 3,000 and 100,000 rows.
_FIRST_WORKING = 60
_MOST_WORKING = 8000
_ROUNDS = 10


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fractional point, with the tangents and penalties under which it is about the best."""

    x: Floats
    shifts: Floats
    penalties: Floats
    gains: Floats  # of a unit of each variable, under the tangents
    reduced: Floats  # the same less its penalties, as a cost

    @cached_property
    def margins(self) -> Floats:
        """How far each variable is from a tie, from 0 to 1."""
        size = np.abs(self.gains) + np.abs(self.reduced + self.gains)
        return np.abs(self.reduced) / np.where(size > 0, size, 1)


class Steering:
    """Costs here are the line's over 2**`cost_shift`. A limit's row is divided by its largest weight."""

    def __init__(self, part: Subproblem, divisors: Integers) -> None:
        self.part, self.divisors, self.moves = part, divisors, part.stretch_moves
        length_shift = float_shift(part.length, most_bits=_FLOAT_BITS)
        steepest = bits(part.profile.demands) + part.grain.bit_length()
        self._step_shift = max(0, steepest - _FLOAT_BITS)
        self.cost_shift = max(
            length_shift + self._step_shift, float_shift(part.own, most_bits=2 * _FLOAT_BITS)
        )
        self._length = in_proportion(part.length, self.cost_shift - self._step_shift)
        self.own, self.mass = in_proportion(part.own, self.cost_shift), self.moves.mass.astype(np.float64)
        self.width = part.width.astype(np.float64)
        self.row_scale, self.weight = part.scaled_rows()
        self.slack = (part.slack / self.row_scale).astype(np.float64)
        self._quotas = Quotas(part.entries, self.weight, _in_small_rows(part.entries))
        self.stretches = max(0, len(part.cuts) - 1)
        self._stretch_of = np.repeat(np.arange(self.stretches), np.diff(part.cuts))

    def shifts_at(self, x: Floats) -> Floats:
        moves, moved = self.moves, self.mass * x[self.moves.variable]
        steps = np.bincount(np.append(moves.begin, moves.end), np.append(moved, -moved), self.stretches + 1)
        return np.cumsum(steps[:-1], dtype=np.float64)

    def _rises(self, ranks: Integers, edges: Indices | slice) -> Floats:
        """What one grain more costs on these edges, from each of the ranks."""
        rise = self.part.profile.rough_rise(ranks, self.part.grain, self._step_shift)
        return rise * self._length[edges]

    def gains(self, shifts: Floats) -> Floats:
        whole = np.floor(shifts)
        steps = multiply(rounded(whole)[self._stretch_of] + np.arange(2)[:, np.newaxis], self.part.grain)
        low, high = self._rises(self.part.rank + steps, slice(None))
        potential = np.append(0, np.cumsum(low + (shifts - whole)[self._stretch_of] * (high - low)))
        moves = self.part.moves
        costs = self.mass * (potential[moves.end] - potential[moves.begin])
        return -self.own - np.bincount(moves.variable, costs, len(self.own))

    def paid(self, penalties: Floats) -> Floats:
        entries = self.part.entries
        return np.bincount(entries.variable, self.weight * penalties[entries.row], len(self.own)).astype(
            float
        )

    def estimate(self, x: Floats, shifts: Floats, penalties: Floats) -> Estimate:
        """The estimate at these tangents. The penalties of options and groups are chosen anew, in place."""
        gains = self.gains(shifts)
        if len(self._quotas.rows):
            penalties[self._quotas.rows] = 0
            penalties += self._quotas.penalties(gains - self.paid(penalties), self.width, self.slack)
        return Estimate(x, shifts, penalties, gains, self.paid(penalties) - gains)

    def relax(self, x: Floats, margins: Floats, tolerance: float, spend: Spend) -> Estimate:
        """The relaxation's optimum to within about `tolerance`, from a guess at it and at the margins."""
        working = np.abs(x - np.where(x < self.width / 2, 0, self.width)) > 0.02
        order, best, least_loss = np.argsort(margins, kind="stable"), None, np.inf
        working[order[: max(_FIRST_WORKING, 3 * np.count_nonzero(working) // 2)]] = True
        if 2 * np.count_nonzero(working) >= len(x):
            working[:] = True
        for _ in range(_ROUNDS):
            if np.count_nonzero(working) > _MOST_WORKING:
                working[order[working[order]][_MOST_WORKING:]] = False
            found = self._solve(np.where(working, x, np.rint(x)), working, tolerance / 4, spend)
            x, order = found.x, np.argsort(found.margins, kind="stable")
            losses = np.where(found.reduced > 0, found.reduced * x, -found.reduced * (self.width - x))
            overdrawn = self.slack - self._used(x)
            loss = losses.sum() + np.abs(found.penalties * overdrawn).sum()
            stalled = loss > least_loss / 2 and not losses[~working].any()
            if best is None or loss < least_loss:
                best, least_loss = found, loss
            if loss <= tolerance or stalled:
                break
            joining = order[(losses > 0)[order] & ~working[order]]
            working[joining[: 2 * np.count_nonzero(working)]] = True
            working[order[: np.count_nonzero(working)]] = True
        assert best is not None
        return best

    def _used(self, x: Floats) -> Floats:
        entries = self.part.entries
        return np.bincount(entries.row, self.weight * x[entries.variable], len(self.slack)).astype(np.float64)

    def _solve(self, x: Floats, working: Mask, tolerance: float, spend: Spend) -> Estimate:
        part, moves, width = self.part, self.moves.of(working), self.width[working]
        cuts, place = np.unique(np.append(moves.begin, moves.end), return_inverse=True)
        count, (begin, end) = max(0, len(cuts) - 1), np.split(place, 2)
        mass = moves.mass.astype(np.float64) * width[moves.variable]

        def spread(values: Floats) -> Floats:
            return np.cumsum(np.bincount(place, np.append(values, -values), count + 1)[:-1], dtype=np.float64)

        fixed = self.shifts_at(np.where(working, 0, x))
        centre = np.rint(spread(mass * (x[working] / width)[moves.variable]))
        knots = make_knots(centre, spread(np.minimum(mass, 0)), spread(np.maximum(mass, 0)))
        slopes = self._slopes(fixed, cuts, knots)
        spend(len(part.length) * knots.shape[1] // 8, 0)
        # Slopes are measured from those at the centre, which leaves only small numbers to the method.
        middle = knots.shape[1] // 2
        reference = (slopes[:, middle - 1] + slopes[:, middle]) / 2
        potential = np.append(0, np.cumsum(reference))
        along = np.bincount(moves.variable, mass * (potential[end] - potential[begin]), len(width))
        cost = self.own[working] * width + along

        kept = working[part.entries.variable]
        rows, row = np.unique(part.entries.row[kept], return_inverse=True)
        column = (np.cumsum(working) - 1)[part.entries.variable[kept]]
        weight = self.weight[kept] * width[column]
        room = (self.slack - self._used(np.where(working, 0, x)))[rows]
        dearest = np.zeros(len(rows))
        most_rise = np.append(0, np.cumsum(slopes[:, -1] - slopes[:, 0]))
        most_gain = np.abs(cost) + np.bincount(
            moves.variable, np.abs(mass) * (most_rise[end] - most_rise[begin]), len(width)
        )
        np.maximum.at(dearest, row, 2 * most_gain[column] / np.maximum(weight, 1e-9))

        inner = end < count
        matrix = RunningMatrix(
            np.concatenate([begin, end[inner], count + row]),
            np.concatenate([moves.variable, moves.variable[inner], column]),
            np.concatenate([mass, -mass[inner], weight]),
            count,
            (count + len(rows), len(width)),
        )
        span = np.abs(room) + 1 + np.bincount(row, weight, len(rows)).astype(np.float64)
        pieces = make_pieces(knots, slopes - reference[:, np.newaxis], room, span, dearest)
        share, duals = minimise(cost, matrix, pieces, tolerance, spend)

        x, penalties = x.copy(), np.zeros(len(self.slack))
        x[working], penalties[rows] = share * width, np.maximum(duals[count:], 0)
        shifts = fixed - 0.5
        if count:
            touching = where_slopes_are(duals[:count] + reference, knots, slopes)
            touching[spread(np.ones(len(mass))) < 0.5] = -0.5
            shifts[cuts[0] : cuts[-1]] += np.repeat(touching + 0.5, np.diff(cuts))
        return self.estimate(x, shifts, penalties)

    def _slopes(self, fixed: Floats, cuts: Indices, knots: Floats) -> Floats:
        """For the wider stretches between `cuts`: what a grain more costs at each knot."""
        if not len(knots):
            return knots
        ends, part = self.part.cuts[cuts], self.part
        edges = slice(ends[0], ends[-1])
        ranks = part.rank[edges] + multiply(rounded(fixed), part.grain)[self._stretch_of[edges]]
        steps = np.repeat(multiply(rounded(knots.T), part.grain), np.diff(ends), axis=1)
        return np.add.reduceat(self._rises(ranks + steps, edges), ends[:-1] - ends[0], axis=1).T


def _in_small_rows(entries: Entries) -> Mask:
    """Whether each entry belongs to a decision's choice of option, or to one of several groups.

    Most such rows have no working variable, so the interior-point method gives them no penalty.
    """
    small = entries.choosing.copy()
    for layer in entries.limit_layers():
        rows = entries.row[layer]
        if rows.min() < rows.max() and entries.weight[layer].max() == 1:
            small |= layer
    return small
