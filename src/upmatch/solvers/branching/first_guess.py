"""A first estimate of a relaxation of any size, by the method of Frank and Wolfe.

Each round takes the gains at the present point as fixed, and finds the best point for those. It moves all
the way there for as long as that converges, and from then on by ever smaller steps.
"""

import math
from collections.abc import Callable

import numpy as np

from upmatch.model.integers import Floats
from upmatch.solvers.branching.interior_point import Spend
from upmatch.solvers.branching.market import Market
from upmatch.solvers.branching.steering import Estimate, Steering

_ROUNDS = 16  # more measured no quicker overall
_FEW = 100  # variables, which the next relaxation takes all at once, whatever the guess
_VISITS_PER_NUMBER = 4  # a visit of the market to a variable is less work than the usual number
_SETTLED = 0.5  # units in all, by which a point may differ from the best against it and count as optimal


def first_guess(steering: Steering, start: Floats, spend: Spend, is_late: Callable[[], bool]) -> Estimate:
    """An estimate from the point `start`. The nearer that is to the optimum, the fewer rounds it takes."""
    if not len(start):
        return Estimate(*np.zeros((5, 0)))
    market = Market(steering.part.entries, steering.weight, len(start))
    limits = steering.width, steering.slack
    rate = 0.0
    x = start
    last_distance = math.inf
    short_steps = 0
    for _ in range(_ROUNDS if len(x) > _FEW else 1):
        visited = market.visited
        best, rate = market.clear(steering.gains(steering.shifts_at(x) - 0.5), *limits, rate)
        spend((market.visited - visited) // _VISITS_PER_NUMBER, 0)
        distance = np.abs(best - x).sum()
        if short_steps or distance > last_distance / 2:
            short_steps += 1
        x = x + 2 / (short_steps + 2) * (best - x)
        if distance <= _SETTLED or is_late():
            break
        last_distance = distance
    shifts = steering.shifts_at(x) - 0.5
    gains = steering.gains(shifts)
    _, rate = market.clear(gains, *limits, rate)
    return steering.estimate(x, shifts, market.penalties(gains, *limits, rate))
