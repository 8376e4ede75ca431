"""Better plans near a rounded one, by exchanging upgrades so that less of the budget is left over.

With gains taken as fixed that is a knapsack over the few variables near a tie. It is solved by keeping
each choice that no cheaper one beats. A good plan early lets reduced costs fix far more variables.

Source: Nemhauser and Ullmann, Management Science 15 (1969).
"""

import numpy as np

from upmatch.model.integers import Floats, Indices
from upmatch.solvers.branching.steering import Estimate, Steering

_NEAR_TIES = 40  # variables, each a bit of an int64
_MOST_CHOICES = 1000
_OFFERED = 3  # since the gains are not quite fixed, the best by them need not be the best


def exchanged(steering: Steering, estimate: Estimate, x: Indices) -> list[Indices]:
    """A few points within the limits that gain more than `x` does, by the estimate's gains."""
    part = steering.part
    entries = part.entries
    priced = entries.weight > 1
    if not priced.any():
        return []
    row = entries.row[priced][0]
    in_row = entries.row == row
    price = np.zeros(len(x))
    price[entries.variable[in_row]] = steering.weight[in_row]

    # A change of a variable that is in another row too could break that row.
    movable = np.bincount(entries.variable[~in_row], minlength=len(x)) == 0
    near = np.flatnonzero(movable & (price > 0))
    near = near[np.abs(estimate.reduced[near]).argsort(kind="stable")[:_NEAR_TIES]]
    step = np.where(x[near] < part.width[near], 1, -1)
    left = steering.slack[row] - (price * x).sum()
    best = _best_choices(step * price[near], step * estimate.gains[near], left, estimate.penalties[row])

    points = []
    for choice in best:
        point = x.copy()
        point[near] += step * (choice >> np.arange(len(near)) & 1)
        if (part.used(point) <= part.slack).all():  # Floats may have let it overspend.
            points.append(point)
    return points


def _best_choices(prices: Floats, gains: Floats, left: float, rate: float) -> Indices:
    """The sets of changes that gain most and cost at most `left`, each as the bits of an integer.

    Prices and gains may be negative. `rate` is about what a unit of the price gains elsewhere.
    """
    spent = np.zeros(1)
    gained = np.zeros(1)
    choices = np.zeros(1, dtype=np.int64)
    for bit, (price, gain) in enumerate(zip(prices.tolist(), gains.tolist(), strict=True)):
        spent = np.concatenate([spent, spent + price])
        gained = np.concatenate([gained, gained + gain])
        choices = np.concatenate([choices, choices | 1 << bit])
        order = spent.argsort(kind="stable")
        kept = order[gained[order] >= np.maximum.accumulate(gained[order])]
        if len(kept) > _MOST_CHOICES:
            loss = rate * spent[kept] - gained[kept]
            kept = kept[np.sort(loss.argsort(kind="stable")[:_MOST_CHOICES])]
        spent = spent[kept]
        gained = gained[kept]
        choices = choices[kept]
    return choices[(spent <= left) & (gained > 0)][-_OFFERED:]
