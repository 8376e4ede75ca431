"""Rows that each let the best few of their variables through, in floats.

A decision takes one option, and a group takes so many upgrades. Such rows come in layers. The rows of
one layer share no variable, and each lies within one row of a wider layer. So the best choice is found
by sorting, one layer after another, and so are the rows' penalties.
"""

from dataclasses import dataclass

import numpy as np

from upmatch.model.integers import Floats, Indices, Mask
from upmatch.solvers.branching.subproblem import Entries


@dataclass(frozen=True, eq=False)
class _Layer:
    """Entries of one layer, by ascending row."""

    variable: Indices
    row: Indices
    weight: Floats

    def where(self, kept: Indices | Mask) -> "_Layer":
        return _Layer(self.variable[kept], self.row[kept], self.weight[kept])

    def queue(self, surplus: Floats, wanted: Floats) -> "_Layer":
        """The entries of the wanted variables. In each row, the most surplus for its weight comes first."""
        keen = self.where(wanted[self.variable] > 0)
        # Complex numbers sort by their real part first. Rows are in order, so this beats `lexsort`.
        key = np.empty(len(keen.row), dtype=np.complex128)
        key.real = keen.row
        key.imag = -surplus[keen.variable] / keen.weight
        return keen.where(key.argsort(kind="stable"))

    def granted(self, wanted: Floats, slack: Floats) -> Floats:
        """How many units of each entry's variable fit, when each row serves its entries in order."""
        units = wanted[self.variable]
        use = units * self.weight
        before = use.cumsum() - use
        before -= before[self.row.searchsorted(self.row)]
        fitting: Floats = np.maximum(slack[self.row] - before, 0) / self.weight
        return np.minimum(fitting, units)


class Quotas:
    """The rows of the `included` entries. A surplus is what a unit gains, less the other rows' penalties."""

    def __init__(self, entries: Entries, weight: Floats, included: Mask) -> None:
        self._layers: list[_Layer] = []  # from the narrowest to the widest
        every = _Layer(entries.variable, entries.row, weight)
        for layer in np.flatnonzero(np.bincount(entries.layer[included]))[::-1]:
            own = every.where(included & (entries.layer == layer))
            self._layers.append(own.where(own.row.argsort(kind="stable")))
        self.rows: Indices = np.flatnonzero(np.bincount(entries.row[included]))

    def best_point(self, surplus: Floats, width: Floats, slack: Floats) -> Floats:
        """The point with the most surplus that these rows allow."""
        x = (surplus > 0) * width
        for layer in self._layers:
            queue = layer.queue(surplus, x)
            x[queue.variable] = queue.granted(x, slack)
        return x

    def penalties(self, surplus: Floats, width: Floats, slack: Floats) -> Floats:
        """A penalty for each of these rows under which the best point needs no rows, and 0 for the others.

        Each lies midway between the last variable that its row lets through and the first that it refuses.
        Neither is then left at a tie, so reduced costs can fix both.
        """
        x = (surplus > 0) * width
        served = []
        for layer in self._layers:
            queue = layer.queue(surplus, x)
            granted = queue.granted(x, slack)
            served.append((layer, queue, granted > 0, granted < x[queue.variable], granted))
            x[queue.variable] = granted

        penalties = np.zeros(len(slack))
        surplus = surplus.copy()
        for layer, queue, is_taken, is_refused, granted in reversed(served):
            merit = np.maximum(surplus[queue.variable] / queue.weight, 0)
            first_refused = np.zeros(len(slack))
            np.maximum.at(first_refused, queue.row[is_refused], merit[is_refused])
            last_taken = np.full(len(slack), np.inf)
            np.minimum.at(last_taken, queue.row[is_taken], merit[is_taken])
            is_full = np.bincount(queue.row, granted * queue.weight, len(slack)) >= slack
            highest = np.where(is_full & np.isfinite(last_taken), last_taken, first_refused)
            penalties += (first_refused + highest) / 2
            surplus[layer.variable] -= layer.weight * penalties[layer.row]
        return penalties
