"""The search for the penalties whose bound is highest.

The bound is concave in the penalties, and each choice met so far caps it by a cut. A small LP finds
the top of those cuts inside a box round the best penalties, and the box grows or shrinks with how
well the cuts predicted. The LP is scaled to the box, so penalties come out to any precision although
it works in doubles. Its duals mix the choices into a fractional optimum, which is rounded to a plan.

Source: the boxstep method of Marsten, Hogan and Blankenship.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.integers import (
    Floats,
    Integers,
    Mask,
    exact_cumsum,
    exact_sum,
    in_proportion,
    multiply,
    plus,
    to_floats,
)
from upmatch.solvers.highs.adapter import Model, optimise
from upmatch.solvers.mip.binding import BindingLimits, Penalties, rows_of
from upmatch.solvers.mip.incumbent import Incumbent
from upmatch.solvers.mip.lagrangian import Choice, Relaxation, Relaxed
from upmatch.solvers.mip.sketch import penalty_changes

_GRID = Fraction(1, 2**20)  # of the box: finer penalties would only lengthen the integers
_NOISE = Fraction(1, 2**16)  # of the box: what the LP's prediction may be off by
_SHARE_OF_GAP = Fraction(1, 64)  # a rise of the bound by less is not worth the search
_CLEARINGS = 4
_STEPS_PER_ROW = 40
_MOST_ROWS_FOR_CUTS = 8
_ITEMS_PER_ROW = 4000  # a sketch slows with the items faster than a search by cuts does
_MOST_SKETCHES = 30
_MOST_MISSES = 3


@dataclass(frozen=True, eq=False)
class _Cut:
    chosen: Mask
    total: int
    slack: Integers


@dataclass(frozen=True, eq=False)
class _Step:
    penalties: Penalties
    rise: Fraction  # of the bound, as the cuts predict
    length: float  # as a share of the box
    inside: bool  # whether no larger box would predict more
    shares: Floats


class Boxstep:
    """The search for penalties. `best` is the optimum under the best of them so far."""

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, penalties: Penalties) -> None:
        self._relaxation, self._incumbent, self._rows = relaxation, incumbent, incumbent.rows
        self._cuts: list[_Cut] = []
        self._weights = _typical_weights(self._rows)
        self.best = self._relax(penalties)
        self._round(self.best.choice.chosen.astype(np.float64))
        for _ in range(_CLEARINGS):
            if self._done or not self._try(_clearing_penalties(self._rows, self.best)):
                break
            self._round(self.best.choice.chosen.astype(np.float64))
        item_penalties = [
            penalty * weight for penalty, weight in zip(self.best.penalties, self._weights, strict=True)
        ]
        self._box = (
            max([*item_penalties, Fraction(0)]) / 8 or (incumbent.total - self.best.bound) / self._rows.items
        )

    def run(self) -> None:
        """Go on until the bound can close little more of the gap."""
        if len(self._rows) > max(_MOST_ROWS_FOR_CUTS, self._rows.items // _ITEMS_PER_ROW):
            self._run_by_sketches()
        elif len(self._rows):
            self._run_by_cuts()

    def _run_by_sketches(self) -> None:
        incumbent, misses = self._incumbent, 0
        for effort in range(_MOST_SKETCHES):
            if self._done or misses == _MOST_MISSES:
                return
            before = self.best
            found = penalty_changes(incumbent, before, self._relaxation.sketch(before, effort), self._weights)
            if found is None:
                return
            changes, shares = found
            self._round(shares)
            size = max(abs(change) * weight for change, weight in zip(changes, self._weights, strict=True))
            for part in (1, Fraction(1, 3)) if size and not self._done else ():
                if self._try(self._moved([change * part for change in changes], size * part)):
                    break
            misses += self.best.bound - before.bound <= (incumbent.total - before.bound) * _SHARE_OF_GAP

    def _moved(self, changes: list[Fraction], size: Fraction) -> Penalties:
        return [
            max(Fraction(0), _on_grid(penalty + change, max(size, _GRID) / weight))
            for penalty, change, weight in zip(self.best.penalties, changes, self._weights, strict=True)
        ]

    def _run_by_cuts(self) -> None:
        incumbent = self._incumbent
        if incumbent.plan is not None:
            self._remember(incumbent.plan)
        rounded_at: Fraction | float = math.inf
        for _ in range(_STEPS_PER_ROW * (len(self._rows) + 5)):
            step = None if self._done else self._step()
            if step is None:
                return
            if step.inside and (4 * step.rise < rounded_at or self._is_last(step)):
                rounded_at = step.rise
                self._round(step.shares)
                if self._done or self._is_last(step):
                    return
            self._take(step)

    @property
    def _done(self) -> bool:
        return self._incumbent.suffices(max(self._incumbent.certified, math.ceil(self.best.bound)))

    def _is_last(self, step: _Step) -> bool:
        most = step.rise + self._box * _NOISE
        could_prove = self.best.bound + most > self._incumbent.total - 1
        gap = self._incumbent.total - self.best.bound
        return most <= (_NOISE if could_prove else gap * _SHARE_OF_GAP)

    def _take(self, step: _Step) -> None:
        before = self.best.bound
        if step.rise > self._box * _NOISE:
            reached = self._relax(step.penalties)
            if reached.bound > before:
                self.best = reached
            if reached.bound - before >= step.rise / 2 and not step.inside:
                self._box *= 3
            elif reached.bound - before < -step.rise:
                self._box *= Fraction(max(step.length, 1 / 8)) * Fraction(2, 3)
            self._box = _on_grid(self._box, self._box)
        else:
            self._box /= 256

    def _try(self, penalties: Penalties) -> bool:
        if penalties == self.best.penalties or (reached := self._relax(penalties)).bound <= self.best.bound:
            return False
        self.best = reached
        return True

    def _relax(self, penalties: Penalties) -> Relaxed:
        self._incumbent.poll()
        relaxed = self._relaxation.relax(penalties)
        self._remember(relaxed.choice)
        self._incumbent.certify_by(relaxed)
        self._incumbent.report()
        return relaxed

    def _remember(self, choice: Choice) -> None:
        self._cuts.append(_Cut(choice.chosen, choice.total, self._rows.slack(choice.chosen)))

    def _round(self, shares: Floats) -> None:
        self._incumbent.offer(self._relaxation.round(self.best, shares))

    def _step(self) -> _Step | None:
        """Maximise z, where z + slope · move ≤ height for each cut, and each |move| ≤ 1."""
        box, best, count = self._box, self.best, len(self._rows)
        rates = np.array([int(penalty * best.scale) for penalty in best.penalties], dtype=object)
        slacks = np.array([cut.slack for cut in self._cuts])
        totals = np.array([cut.total for cut in self._cuts], dtype=object)
        above = totals * best.scale - slacks @ rates - int(best.bound * best.scale)
        height = to_floats(above, 1 / (box * best.scale))
        slope = np.asarray(slacks / self._weights, dtype=np.float64)
        span = np.abs(slope).sum(axis=1)
        near = np.flatnonzero(height - span <= (height + span).min())
        matrix = np.column_stack([slope[near], np.ones(len(near))])
        row, column = np.nonzero(matrix)
        floor = [-float(min(1, p * w / box)) for p, w in zip(best.penalties, self._weights, strict=True)]
        model = Model(
            cost=np.r_[np.zeros(count), -1.0],
            row=row,
            column=column,
            entry=matrix[row, column],
            row_lower=np.full(len(near), -math.inf),
            row_upper=height[near],
            lower=np.r_[floor, -math.inf],
            upper=np.r_[np.ones(count), math.inf],
        )
        solution = optimise(model, time_limit=self._incumbent.remaining, options={"presolve": "off"})
        if solution.x is None or solution.duals is None:
            return None
        move, mix = solution.x[:-1], -solution.duals.floats()
        pull = -(mix @ slope[near])
        changes = [Fraction(m) * box / weight for m, weight in zip(move.tolist(), self._weights, strict=True)]
        shares = np.zeros(self._rows.items)
        for cut in np.flatnonzero(mix > 0):
            shares += mix[cut] * self._cuts[near[cut]].chosen
        pressed = (np.abs(pull) > float(_NOISE)) & (np.abs(move) > 1 - 1e-6)
        rise = Fraction(max(0.0, solution.x[-1])) * box
        return _Step(self._moved(changes, box), rise, float(np.abs(move).max()), not pressed.any(), shares)


def rounded_penalty(penalty: Fraction) -> Fraction:
    """The penalty to about twelve digits, with a power of two as its denominator."""
    return _on_grid(penalty, max(penalty, _GRID) * _GRID)


def _on_grid(value: Fraction, size: Fraction) -> Fraction:
    """The nearest multiple of a power of two that is about a millionth of `size`."""
    grid = _GRID * Fraction(2) ** (size.numerator.bit_length() - size.denominator.bit_length())
    return round(value / grid) * grid


def _typical_weights(rows: BindingLimits) -> Integers:
    """How much of each row one upgrade uses. Penalty times this is comparable between rows."""
    weights = np.ones(len(rows), dtype=object)
    for layer in rows.layers:
        used = layer.weight[layer.weight > 0]
        weights[layer.row[np.argmax(layer.weight > 0)]] = exact_sum(used) // len(used)
    return weights


def _clearing_penalties(rows: BindingLimits, relaxed: Relaxed) -> Penalties:
    """The least penalties, one layer after another, at which the limits would hold if no saving changed."""
    penalties = list(relaxed.penalties)
    for layer in rows.layers:
        for row in rows_of(layer):
            penalties[row] = Fraction(0)
        item_penalties, scale = rows.item_penalties(penalties)
        surplus = plus(multiply(relaxed.savings, scale), -multiply(item_penalties, relaxed.scale))
        merit = in_proportion(surplus) / np.maximum(in_proportion(layer.weight), 0.5)
        keen = np.flatnonzero(surplus > 0)
        for row, members in layer.members(keen[np.argsort(-merit[keen], kind="stable")]):
            beyond = members[exact_cumsum(layer.weight[members]) > rows.limit[row]]
            if len(beyond):
                refused = beyond[0]
                penalty = Fraction(int(surplus[refused]), int(layer.weight[refused]) * scale * relaxed.scale)
                penalties[row] = _on_grid(penalty, max(penalty, _GRID / int(layer.weight[refused])))
    return penalties
