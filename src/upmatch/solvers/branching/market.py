"""The best fractional point within the limits when every gain is taken as fixed, in floats.

One row, which is the budget if there is one, is met by a rate: a penalty for each unit of its weight. The
others are quotas. The rate is found by chords. Take one response that uses too much of the row and one
that fits, and try the rate at which the two tie. If no response beats them there, mixing them is optimal.
"""

from dataclasses import dataclass

import numpy as np

from upmatch.model.integers import Floats, Mask
from upmatch.solvers.branching.quotas import Quotas
from upmatch.solvers.branching.subproblem import Entries

_MOST_CHORDS = 40  # each about halves the variables that are in doubt
_ROUNDOFF = 1e-13


@dataclass(eq=False)
class _Response:
    """The best point at some rate, with its gain, and what it uses of the rated row."""

    x: Floats
    gain: float
    used: float


class Market:
    """`visited` counts the variables of all responses so far, as a measure of work."""

    def __init__(self, entries: Entries, weight: Floats, variables: int) -> None:
        rated = _rated_entries(entries)
        self._row = entries.row[rated][:1]  # empty if there are only quotas
        self._weight = np.zeros(variables)
        self._weight[entries.variable[rated]] = weight[rated]
        self._quotas = Quotas(entries, weight, ~rated)
        self.visited = 0

    def clear(self, gains: Floats, width: Floats, slack: Floats, near: float = 0) -> tuple[Floats, float]:
        """The best point and its rate. It is quicker with a rate that is `near`."""

        def respond(rate: float) -> _Response:
            self.visited += len(gains)
            x = self._quotas.best_point(gains - rate * self._weight, width, slack)
            return _Response(x, float((gains * x).sum()), float((self._weight * x).sum()))

        room = float(slack[self._row].sum())
        fitting = _Response(np.zeros(len(gains)), 0, 0)
        for rate in (near * 1.02, near / 1.02, near / 2, 0) if near else (0,):
            over = respond(rate)
            if over.used > room:
                break
            fitting = over
        else:
            return fitting.x, 0

        for _ in range(_MOST_CHORDS):
            rate = (over.gain - fitting.gain) / (over.used - fitting.used)
            found = respond(rate)
            advantage = found.gain - fitting.gain - rate * (found.used - fitting.used)
            if not advantage > _ROUNDOFF * over.gain:
                break
            if found.used > room:
                over = found
            else:
                fitting = found
        share = (room - fitting.used) / (over.used - fitting.used)
        return fitting.x + share * (over.x - fitting.x), max(0, rate)

    def penalties(self, gains: Floats, width: Floats, slack: Floats, rate: float) -> Floats:
        """Each row's penalty, given the rate that `clear` found."""
        penalties = self._quotas.penalties(gains - rate * self._weight, width, slack)
        penalties[self._row] = rate
        return penalties


def _rated_entries(entries: Entries) -> Mask:
    """The entries of the row with the largest weight, among the limits that consist of one row."""
    rated = np.zeros(len(entries.row), dtype=bool)
    for layer in entries.limit_layers():
        rows = entries.row[layer]
        if rows.min() == rows.max() and entries.weight[layer].max() > entries.weight[rated].max(initial=0):
            rated = layer
    return rated
