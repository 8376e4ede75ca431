"""From a fractional point to a plan within the limits, and from a plan to one with no idle upgrade."""

import numpy as np

from upmatch.model.integers import Indices, Integers, exact_cumsum, multiply, sums_by
from upmatch.solvers.branching.steering import Estimate
from upmatch.solvers.branching.subproblem import Entries, Subproblem

NEARLY_WHOLE = 1e-4


def round_and_fill(entries: Entries, width: Indices, slack: Integers, estimate: Estimate) -> Indices:
    """Round down, and then take what still fits: the largest fractions first, then by gain over penalty."""
    wanted = np.where(estimate.gains > 0, estimate.x, 0)
    x = np.minimum(np.floor(wanted + NEARLY_WHOLE).astype(np.int64), width)
    fraction = np.where(wanted - x > NEARLY_WHOLE, wanted - x, 0)
    most = width
    room = slack - entries.used(x, len(slack))
    if (room < 0).any():  # Only an estimate, so begin again with the likeliest.
        most = np.minimum(x + 1, width)
        x = np.zeros_like(x)
        fraction = wanted / np.maximum(width, 1)
        room = slack
    open_ = (x < most) & (estimate.gains > 0)
    open_[entries.variable[entries.weight > room[entries.row]]] = False
    order = np.flatnonzero(open_)
    if not len(order):
        return x
    merit = np.where(estimate.reduced > 0, -estimate.margins, estimate.margins)
    order = order[np.lexsort((-merit[order], -fraction[order]))]

    by_variable = entries.variable.argsort(kind="stable")
    first = entries.variable[by_variable].searchsorted([order, order + 1]).tolist()
    rows = entries.row[by_variable].tolist()
    weights = entries.weight[by_variable].tolist()
    left = room.tolist()
    for variable, spare, begin, end in zip(order.tolist(), (most - x)[order].tolist(), *first, strict=True):
        uses = range(begin, end)
        if units := min([spare, *(left[rows[at]] // weights[at] for at in uses)]):
            x[variable] += units
            for at in uses:
                left[rows[at]] -= units * weights[at]
    return x


def without_idle_upgrades(part: Subproblem, x: Indices, scale: int) -> Indices:
    """Take back upgrades for as long as the total, in whole steps of `scale`, does not rise."""
    while True:
        fewer = _take_back(part, x, np.where(_may_be_idle(part, x, scale), x, 0), scale)
        if np.array_equal(fewer, x):
            return x
        x = fewer


def _may_be_idle(part: Subproblem, x: Indices, scale: int) -> Indices:
    """By convexity, taking a move back costs at least its mass times the next demand on each edge."""
    ranks, moves = part.ranks(x), part.moves
    rises = np.diff(part.profile.summed(ranks + np.arange(2)[:, np.newaxis]), axis=0)[0]
    potential = exact_cumsum(np.append(0, multiply(part.length, rises)))
    along = sums_by(
        moves.variable, multiply(potential[moves.end] - potential[moves.begin], moves.mass), len(x)
    )
    return np.asarray(-along - part.own < scale)


def _take_back(part: Subproblem, x: Indices, units: Indices, scale: int) -> Indices:
    """All of these units if that costs nothing, or else what can be of each half."""
    count = int(units.sum())
    if count == 0 or -part.total(x - units) // scale >= -part.total(x) // scale:
        return x - units
    if count == 1:
        return x
    if np.count_nonzero(units) == 1:  # If half of them cannot go, the other half cannot either.
        return _take_back(part, x, units // 2, scale)
    earlier = np.where(np.cumsum(units > 0) <= np.count_nonzero(units) // 2, units, 0)
    return _take_back(part, _take_back(part, x, units - earlier, scale), earlier, scale)
