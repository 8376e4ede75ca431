"""The tree of the search. Floats choose where to branch; only an exact bound ever closes a node."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.model.column import Column
from upmatch.model.control import Control, StopError
from upmatch.model.integers import Floats, Indices, nearest_float, rounded
from upmatch.model.search_tree import Tangents, TreeNode
from upmatch.solvers.branching.exchanges import exchanged
from upmatch.solvers.branching.first_guess import first_guess
from upmatch.solvers.branching.frontier import Frontier, Guess, OpenNode
from upmatch.solvers.branching.knapsack import Knapsack
from upmatch.solvers.branching.rounding_cuts import with_cuts
from upmatch.solvers.branching.steering import Estimate, Steering
from upmatch.solvers.branching.subproblem import Bound, Subproblem
from upmatch.solvers.branching.tangents import FRACTION_BITS, exact_penalties, make_tangents, penalty_shift
from upmatch.solvers.branching.tokens_model import TokenModel
from upmatch.solvers.branching.whole_plans import NEARLY_WHOLE, round_and_fill, without_idle_upgrades

_NOISE_BITS = 30  # a gap this far below the total may be only the noise of floats
_SHRINKING = 0.6  # a node that loses more of its variables than this leaves is relaxed again before it splits
_FEW_FRACTIONS = 2  # a dive would only move so few from one variable to the next
_MOST_QUICK_FRACTIONS = 6  # more in a relaxation show that its upgrades change each other's gains
_FEW_VARIABLES = 200
_ACCURACY = 0.002  # of a relaxation, as a share of the node's gap
# Work is counted in about microseconds, as fitted on the benchmark's shapes.
_WORK_PER_NODE, _WORK_PER_STEP, _WORK_PER_NUMBER, _WORK_PER_FLOP = 2000, 400, 0.08, 4e-4
_WORK_PER_KEPT_NUMBER = 10  # so that the default work cannot make a tree that is too large to keep
_NUMBERS_PER_VARIABLE, _NUMBERS_PER_EDGE, _NUMBERS_PER_WIDE_EDGE = 50, 6, 60

_Expansion = tuple[TreeNode, list[OpenNode]]


@dataclass(frozen=True)
class WorkLimit:
    """The search stops once its work passes `in_all`, or once one factorisation takes more than `at_once`."""

    in_all: float
    at_once: float = math.inf


class BranchAndBound:
    """`total` is that of the best plan so far. Like every bound here, it is in the model's steps."""

    def __init__(
        self, model: TokenModel, control: Control, limit: WorkLimit, start: Indices | None = None
    ) -> None:
        """`start` has each variable's value in a plan for a like problem. It need not fit the limits."""
        self._model = model
        self._control = control
        self._limit = limit
        root = model.root
        nothing = np.zeros_like(root.width)
        self._best = self._steps(root.total(nothing)), nothing
        self._start = nothing
        if start is not None:
            self._start = start
            if (root.used(start) <= root.slack).all():
                self._offer(root, start)
        self.frontier, self.work = Frontier(root), 0.0
        self.first_tangents: Tangents | None = None  # of the whole problem, but for what was fixed

    @property
    def total(self) -> int:
        return self._best[0]

    @property
    def bound(self) -> int:
        return self.total if self.frontier.least is None else min(self.total, self.frontier.least)

    def values(self) -> Indices:
        return without_idle_upgrades(self._model.root, self._best[1], self._model.scale)

    def run(self) -> None:
        """Until the plan is proved, good enough, or out of time or work."""
        try:
            with np.errstate(all="ignore"):
                while not self._control.close_enough(self.total, self.bound):
                    node = self.frontier.take()
                    self.frontier.close(node, *self._expand(node))
                    self._spend(0, 0)
        except StopError:
            pass

    def _spend(self, numbers: int, flops: int) -> None:
        self.work += _WORK_PER_STEP + _WORK_PER_NUMBER * numbers + _WORK_PER_FLOP * flops
        if not self.frontier.closed:  # There is no plan worth having before the first node ends.
            self._control.report_now_and_then("search")
            return
        self._control.report_now_and_then("search", total=self.total, bound=self.bound)
        is_too_much = self.work > self._limit.in_all or _WORK_PER_FLOP * flops > self._limit.at_once
        if is_too_much or self._control.expired:
            raise StopError

    def _steps(self, on_line: int) -> int:
        return -(-on_line // self._model.scale)

    def _offer(self, part: Subproblem, x: Indices) -> None:
        if (total := self._steps(part.total(x))) < self.total:
            self._best = total, part.values(x)

    def _expand(self, node: OpenNode) -> _Expansion:
        """What the tree keeps of the node, and its children."""
        return self._expand_quickly(node) or self._expand_fully(node)

    def _expand_quickly(self, node: OpenNode) -> _Expansion | None:
        """Expand the node by its knapsack's bound, or give `None` if the relaxation may do far better."""
        # The second node's penalties are for the certificate, so they must be the best.
        if node.knapsack is None or node.guess is None or self.frontier.closed < 2:
            return None
        fractions = np.count_nonzero(np.abs(node.guess.x - np.rint(node.guess.x)) > NEARLY_WHOLE)
        part = node.outer
        if fractions > _MOST_QUICK_FRACTIONS or _deserves_subproblem(int((node.low < node.high).sum()), part):
            return None
        if (fitted := part.fitted(node.low, node.high)) is None:
            return TreeNode(), []
        width, slack = fitted
        found = node.knapsack.bound(node.low, width, slack, node.guess.gains)
        self.work += _WORK_PER_KEPT_NUMBER * len(found.tangents.shifts)
        self._spend(_NUMBERS_PER_VARIABLE * len(width) + _numbers_per_edge(part) * found.edges, 0)

        estimate = found.estimate
        own_least = self._least_of(found.bound)
        least = max(node.bound, own_least)
        if least < self.total:
            gap = (self.total - own_least) * self._model.scale
            if found.loss(found.predicted) > gap:  # Better tangents might close the node.
                return None
            x = round_and_fill(part.entries, width, slack, estimate)
            if found.loss(x) < gap:
                self._offer(part, node.low + x)
        if least >= self.total:
            return TreeNode(tangents=found.tangents), []

        # Where the two points differ, upgrades change each other's gains, and only a split settles that.
        between = replace(estimate, x=(estimate.x + found.predicted) / 2)
        step, boxes = self._divide(part, node.low, between, found.tangents, found.bound)
        guess = Guess(node.low + estimate.x, estimate.margins, estimate.gains)
        return step, [
            OpenNode(least, part, node.low + low, node.low + high, guess, node.knapsack)
            for low, high in boxes
        ]

    def _expand_fully(self, node: OpenNode) -> _Expansion:
        """Expand the node by the relaxation of its own subproblem."""
        closed = self.frontier.closed
        part = node.outer.narrowed(node.low, node.high)
        if part is None:
            return TreeNode(), []
        free = np.searchsorted(node.outer.variables, part.variables)
        if node.guess is None or not len(free):
            steering = Steering(part, np.ones_like(part.rows))
            start = np.minimum(self._start[part.variables], steering.width)
            estimate = first_guess(steering, start, self._spend, lambda: self._control.expired)
            tangents, bound = self._settle(steering, estimate)
        else:
            x = np.clip((node.guess.x - node.low)[free], 0, part.width)
            # The first relaxation has no cuts, so that its penalties suit a certificate.
            estimate, tangents, bound = self._relax(
                part, x, node.guess.margins[free], node.bound, cut=closed > 1
            )
        least = max(node.bound, self._least_of(bound))
        if closed < 2:
            self.first_tangents = tangents
        if least < self.total and closed.bit_count() == 1:  # ever more rarely
            self._dive(part, estimate, bound, least)
        if least >= self.total:
            return TreeNode(tangents=tangents), []
        step, boxes = self._divide(part, np.zeros_like(free), estimate, tangents, bound)

        if closed < 2 or _deserves_subproblem(len(free), node.outer):
            node = self._as_own_subproblem(node, part)
            free = np.arange(len(free))
        start = node.low

        def widened(values: NDArray[Any], elsewhere: NDArray[Any]) -> NDArray[Any]:
            result = elsewhere.astype(values.dtype)
            result[free] += values
            return result

        zeros = np.zeros_like(start)
        guess = Guess(
            widened(estimate.x, start), widened(estimate.margins, zeros), widened(estimate.gains, zeros)
        )
        return step, [
            OpenNode(least, node.outer, widened(low, start), widened(high, start), guess, node.knapsack)
            for low, high in boxes
        ]

    def _as_own_subproblem(self, node: OpenNode, part: Subproblem) -> OpenNode:
        """The same node as the whole of `part`, which its descendants then share."""
        knapsack = None
        if self.frontier.closed and Knapsack.suits(part):
            knapsack = Knapsack(part, self._model.step / self._model.scale)
        return replace(node, outer=part, low=np.zeros_like(part.width), high=part.width, knapsack=knapsack)

    def _divide(
        self, part: Subproblem, origin: Indices, estimate: Estimate, tangents: Tangents, bound: Bound
    ) -> tuple[TreeNode, list[tuple[Indices, Indices]]]:
        """Cut off what cannot beat the best plan, and split the rest unless that has shrunk enough.

        The estimate, the bound and the children's ranges count from the point `origin` of `part`.
        """
        low, high = bound.within((self.total - 1) * self._model.scale)
        step = TreeNode(tangents=tangents, cutoff=self.total * self._model.step)
        has_shrunk = np.count_nonzero(low < high) <= _SHRINKING * np.count_nonzero(bound.width)
        if has_shrunk or not self.frontier.closed:
            return step, [(low, high)]
        variable, value = _branch(estimate, low, high)
        below = high.copy()
        below[variable] = value
        above = low.copy()
        above[variable] = value + 1
        number = int(part.variables[variable])
        split = number, int(part.lower[number] + origin[variable]) + value
        return replace(step, split=split), [(low, below), (above, high)]

    def _relax(
        self, part: Subproblem, x: Floats, margins: Floats, bound: int, *, cut: bool = True
    ) -> tuple[Estimate, Tangents, Bound]:
        steering = Steering(*with_cuts(part, margins)) if cut else Steering(part, np.ones_like(part.rows))
        gap = Fraction(max(1, self.total - bound) * self._model.scale, 1 << steering.cost_shift)
        estimate = steering.relax(x, margins, _ACCURACY * nearest_float(gap), self._spend)
        return estimate, *self._settle(steering, estimate)

    def _settle(self, steering: Steering, estimate: Estimate) -> tuple[Tangents, Bound]:
        """Make a plan and an exact bound from an estimate."""
        part = steering.part
        self.work += _WORK_PER_NODE
        self._spend(
            _NUMBERS_PER_VARIABLE * len(part.variables) + _numbers_per_edge(part) * len(part.length), 0
        )
        x = round_and_fill(part.entries, part.width, part.slack, estimate)
        self._offer(part, x)
        found = self._exact(steering, estimate.shifts, estimate.penalties)
        if 0 < (self.total - self._least_of(found[1])) << _NOISE_BITS < self.total:
            # Long numbers need exact ties. Where the limits do not bind, those lie on whole pieces.
            clean = self._exact(steering, np.rint(estimate.shifts), 0 * estimate.penalties)
            found = max(found, clean, key=lambda each: each[1].least)
        # The first two nodes fix most variables, and the better the plan, the more they fix.
        if self.frontier.closed < 2 and self._least_of(found[1]) < self.total:
            self.work += _WORK_PER_NODE
            for point in exchanged(steering, estimate, x):
                self._offer(part, point)
        return found

    def _least_of(self, bound: Bound) -> int:
        return self._steps(-(-bound.least >> bound.shift))

    def _exact(
        self, steering: Steering, rough_shifts: Floats, rough_penalties: Floats
    ) -> tuple[Tangents, Bound]:
        part = steering.part
        shift = penalty_shift(part)
        shifts = rounded(np.nan_to_num(rough_shifts) * 2.0**FRACTION_BITS)
        penalties = exact_penalties(rough_penalties, shift + steering.cost_shift, steering.row_scale)
        bound = part.bound(shifts.astype(object) << (shift - FRACTION_BITS), penalties, shift)
        unit = self._model.step / (self._model.scale << shift)
        column = Column(shifts, Fraction(1, 1 << FRACTION_BITS))
        return make_tangents(column, part.rows, steering.divisors, penalties, unit), bound

    def _dive(self, part: Subproblem, estimate: Estimate, bound: Bound, least: int) -> None:
        """Look for a better plan: settle the variables that are nearest to whole, relax again, and so on."""
        low, high = bound.within((self.total - 1) * self._model.scale)
        waiting = self.frontier.least_waiting()
        lowest = least if waiting is None else min(least, waiting)
        while least < self.total and not self._control.close_enough(self.total, lowest):
            x = np.clip(estimate.x, low, high)
            nearest = np.rint(x).astype(np.int64)
            split = np.flatnonzero(np.abs(x - nearest) > NEARLY_WHOLE)
            if len(split) <= _FEW_FRACTIONS:
                return
            split = split[np.argsort(np.abs(x - nearest)[split], kind="stable")[: -(-len(split) // 4)]]
            inner = None
            for value in (nearest[split], np.floor(x[split])):
                low[split] = high[split] = value
                inner = inner or part.narrowed(low, high)
            if inner is None or not len(inner.variables):
                if inner is not None:
                    self._offer(inner, inner.width)
                return
            free = np.searchsorted(part.variables, inner.variables)
            x = np.clip(x[free] - (inner.lower - part.lower)[inner.variables], 0, inner.width)
            part = inner
            estimate, _, bound = self._relax(part, x, estimate.margins[free], least)
            least = self._least_of(bound)
            if least < self.total:
                low, high = bound.within((self.total - 1) * self._model.scale)


def _numbers_per_edge(part: Subproblem) -> int:
    """What it takes to cost an edge exactly. That is far more in Python's integers than in NumPy's."""
    if object in (part.length.dtype, part.profile.sums.dtype):
        return _NUMBERS_PER_WIDE_EDGE
    return _NUMBERS_PER_EDGE


def _deserves_subproblem(free: int, outer: Subproblem) -> bool:
    """Whether a node with so many free variables should stop sharing `outer`. Subproblems are large."""
    return _FEW_VARIABLES < free < len(outer.variables) // 2


def _branch(estimate: Estimate, low: Indices, high: Indices) -> tuple[int, int]:
    """The free variable whose fraction is worth the most, and the value at which to split it."""
    x = np.where(np.isnan(estimate.x), low, estimate.x.clip(low, high))
    fraction = np.abs(x - np.rint(x))
    worth = fraction * (np.abs(estimate.gains) + math.ulp(0))
    score = np.where(fraction > NEARLY_WHOLE, worth, -estimate.margins)
    free = np.flatnonzero(low < high)
    variable = int(free[score[free].argmax()])
    return variable, min(math.floor(x[variable] + NEARLY_WHOLE), int(high[variable]) - 1)
