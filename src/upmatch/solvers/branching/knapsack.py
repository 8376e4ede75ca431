"""A quick bound for the nodes in which upgrades hardly change what the others gain.

There a node is nearly a knapsack: under tangents at a predicted point, the market's best point is about
the relaxation's optimum. So it needs no interior point and no subproblem of its own, and since most
stretches keep their shift from node to node, their costs are looked up. The bound is exact as ever.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.column import Column
from upmatch.model.integers import Floats, Indices, Integers, Mask, float_shift, in_proportion
from upmatch.model.search_tree import Tangents
from upmatch.solvers.branching.market import Market
from upmatch.solvers.branching.steering import Estimate
from upmatch.solvers.branching.subproblem import Bound, LinearTotal, Subproblem
from upmatch.solvers.branching.tangents import exact_penalties, make_tangents, penalty_shift
from upmatch.solvers.branching.whole_plans import NEARLY_WHOLE

_MOST_KNOWN_COSTS = 50_000  # some 5 MB
_FLOAT_BITS = 240  # of a gain
_MOST_EXACT = 2**52  # of a whole number in a float
_AROUND = np.arange(3)[:, np.newaxis]
_HALF = Fraction(1, 2)


@dataclass(frozen=True, eq=False)
class QuickBound:
    """A node's bound, with what steers its children. Each variable counts from the node's lower end."""

    estimate: Estimate  # the best point under the tangents
    predicted: Floats  # the point at which the tangents touch
    tangents: Tangents
    bound: Bound
    cost_shift: int  # the estimate's gains are the line's over 2 to this power
    edges: int  # how many had to be costed, as a measure of work

    def loss(self, x: Floats | Indices) -> int:
        """About how far above the bound the tangents put the point `x`, in the line's own numbers."""
        return int((self.estimate.gains * (self.estimate.x - x)).sum()) << self.cost_shift


class Knapsack:
    """Bounds the nodes that share the subproblem `part`. One on its line is `unit` in the problem."""

    def __init__(self, part: Subproblem, unit: Fraction) -> None:
        self._part = part
        self._moves = part.stretch_moves
        self._mass = self._moves.mass.astype(np.float64)
        self._stretches = len(part.cuts) - 1
        self._row_scale, self._weight = part.scaled_rows()
        self._market = Market(part.entries, self._weight, len(part.width))
        self._shift = penalty_shift(part)
        self._penalty_unit = unit / (1 << self._shift)
        self._known: dict[int, int] = {}  # a stretch's cost at a shift, by shift × stretches + stretch
        self._edges_costed = 0

    @staticmethod
    def suits(part: Subproblem) -> bool:
        """Whether the subproblem has many different prices, and shifts that floats can hold.

        Few prices need the cuts that this bound lacks. Without any, only the interplay of upgrades is left.
        """
        prices = part.entries.weight[part.entries.weight > 1]
        has_many_prices = 2 * len(np.unique(prices)) > len(prices)
        farthest = part.profile.places * (int(part.width.sum()) + 3)
        return has_many_prices and 0 < farthest * len(part.cuts) < _MOST_EXACT

    def bound(self, low: Indices, width: Indices, slack: Integers, gains: Floats) -> QuickBound:
        """The bound of the node that `Subproblem.fitted` describes, given its parent's gains."""
        part = self._part
        moving = width[self._moves.variable] > 0
        grain = int(np.gcd.reduce(self._moves.mass[moving], initial=0)) or 1  # in the subproblem's grains
        limits = width.astype(np.float64), (slack / self._row_scale).astype(np.float64)
        predicted, rate = self._market.clear(gains, *limits)
        halves = _touching_halves(self._shifts_at(predicted) / grain)
        self._edges_costed = 0
        at_low, costs = self._linear_costs(low, halves, grain)

        cost_shift = float_shift(costs, most_bits=_FLOAT_BITS)
        gains = in_proportion(costs, cost_shift) / -2
        x, rate = self._market.clear(gains, *limits, rate)
        rough_penalties = self._market.penalties(gains, *limits, rate)
        penalties = exact_penalties(rough_penalties, self._shift + cost_shift, self._row_scale)
        finer = self._shift - 1
        total = LinearTotal(at_low << finer, costs << finer, self._shift)
        bound = part.penalised(total, penalties, width, slack)

        entries = part.entries
        paid = np.bincount(entries.variable, self._weight * rough_penalties[entries.row], len(x))
        estimate = Estimate(x, halves / 2, rough_penalties, gains, paid - gains)
        shifts = Column(halves[self._first_of_merged(moving)], _HALF)
        tangents = make_tangents(shifts, part.rows, np.ones_like(part.rows), penalties, self._penalty_unit)
        return QuickBound(estimate, predicted, tangents, bound, cost_shift, self._edges_costed)

    def _shifts_at(self, x: Floats | Indices) -> Floats:
        moves = self._moves
        moved = self._mass * x[moves.variable]
        steps = np.bincount(moves.begin, moved, self._stretches + 1)
        steps -= np.bincount(moves.end, moved, self._stretches + 1)
        return steps[:-1].cumsum()

    def _linear_costs(self, low: Indices, halves: Indices, grain: int) -> tuple[int, Integers]:
        """Under the tangents at so many half grains: twice the total at `low`, and twice each unit's cost."""
        part = self._part
        moves = self._moves
        whole = halves >> 1
        shifts = self._shifts_at(low).astype(np.int64) + grain * (whole + _AROUND)
        before, touch, after = self._stretch_costs(shifts)
        slope = np.where(halves & 1, after - before, 2 * (touch - before))
        potential = np.zeros(self._stretches + 1, dtype=object)
        potential[1:] = slope.cumsum()
        own = part.own.astype(object)
        costs = 2 * own
        along = (potential[moves.end] - potential[moves.begin]) * moves.mass // grain
        np.add.at(costs, moves.variable, along)
        at_touch = part.constant + own.dot(low.astype(object)) + touch.sum()
        at_low = 2 * at_touch - ((whole + 1) * slope).sum()
        return at_low, costs

    def _stretch_costs(self, shifts: Indices) -> Integers:
        """What each stretch costs at each row of shifts, as Python integers."""
        if len(self._known) > _MOST_KNOWN_COSTS:
            self._known.clear()
        keys = (shifts * self._stretches + np.arange(self._stretches)).ravel().tolist()
        if missing := [key for key in keys if key not in self._known]:
            shift, stretch = np.divmod(missing, self._stretches)
            self._known.update(zip(missing, self._part.totals_of(stretch, shift).tolist(), strict=True))
            self._edges_costed += int(np.diff(self._part.cuts)[stretch].sum())
        return np.array([self._known[key] for key in keys], dtype=object).reshape(shifts.shape)

    def _first_of_merged(self, moving: Mask) -> Indices:
        """The first part of each of the node's own stretches, which only its free moves cut and cross."""
        begins = np.bincount(self._moves.begin[moving], minlength=self._stretches + 1)
        ends = np.bincount(self._moves.end[moving], minlength=self._stretches + 1)
        return np.flatnonzero((begins + ends > 0) & ((begins - ends).cumsum() > 0))


def _touching_halves(shifts: Floats) -> Indices:
    """For each stretch, where its tangent touches the cost at this shift, in half grains.

    Between two whole shifts that is their chord. At a whole shift it lies midway between the two chords.
    """
    whole = np.floor(shifts + NEARLY_WHOLE)
    return np.asarray(2 * whole.astype(np.int64) - (shifts - whole < NEARLY_WHOLE))
