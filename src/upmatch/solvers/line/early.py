"""The plan and the bound that a search has in hand before it ends.

Any point of any level gives both, in a few passes over the suppliers (`cpp/early.hpp`). So the search keeps
only its most promising point, the guide, and makes those passes when somebody asks.
"""

import math
from dataclasses import dataclass

from upmatch.solvers.line.network import Line, Point

# As a share of the total, missing the count by m upgrades of n costs about this times (m / n)², and
# averaging g suppliers about g / n.
_WEIGHT_OF_A_MISS = 100


@dataclass(frozen=True)
class EarlyPlan:
    """A choice within the limit, and a proof that no other costs less than `bound`, in the line's units."""

    choice: Point
    total: int  # with the charges
    proof: Point
    bound: int


class EarlyPlans:
    """Hears of the points of a search for at most `count` upgrades at a `charge` each."""

    def __init__(self, line: Line, nobody: Point, count: int, charge: int) -> None:
        self._line = line
        self._count = count
        self._charge = charge
        self._guide: Point | None = nobody  # `None` once it has been used
        self._roughness = math.inf  # of the best guide so far
        self._best: EarlyPlan | None = None

    @property
    def has_news(self) -> bool:
        """Whether `best` would look at a new point."""
        return self._guide is not None

    def miss(self, point: Point) -> int:
        """By how many suppliers the point misses the best count."""
        surplus = point.count * self._line.lot(point.level) - self._count
        if surplus < 0 and point.penalty <= self._charge | 1:
            return 0  # The charge binds, and the limit does not.
        return abs(surplus)

    def hear(self, point: Point) -> None:
        """Take the point as the guide, unless an earlier one promised more."""
        roughness = 2**point.level + _WEIGHT_OF_A_MISS * self.miss(point) ** 2 // self._line.sizes[0]
        if roughness <= self._roughness:
            self._guide = point
            self._roughness = roughness

    def best(self) -> EarlyPlan:
        """The best choice and the best proof of all guides that were asked for, the present one included."""
        if self._guide is not None:
            choice, *proofs = self._line.early(self._guide, self._count, self._charge)
            choices = [choice]
            if self._best is not None:
                choices.append(self._best.choice)
                proofs.append(self._best.proof)
            choice = min(choices, key=self._total)
            proof = max(proofs, key=self._bound)
            self._best = EarlyPlan(choice, self._total(choice), proof, self._bound(proof))
            self._guide = None
        assert self._best is not None
        return self._best

    def _total(self, choice: Point) -> int:
        return choice.total + self._charge * choice.count

    def _bound(self, proof: Point) -> int:
        return proof.least_with_penalties - (proof.penalty - self._charge) * self._count
