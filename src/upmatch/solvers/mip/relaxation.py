"""What the search needs of a problem whose limits are replaced by prices.

Under prices, the total of any plan is the relaxation's bound plus the plan's *excess*: the reduced
costs of what it uses, plus each price times what it leaves of that limit. No term is negative, so a
plan that beats a known one has no term above the known one's excess.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from upmatch.model.instance import Instance
from upmatch.model.integers import Floats, Indices, Integers, Mask
from upmatch.solvers.mip.program import Program
from upmatch.solvers.mip.rows import Prices


@dataclass(frozen=True, eq=False)
class Choice:
    """An assignment and its upgraded items, which may break the limits."""

    supplier_of: Indices
    chosen: Mask
    total: int


def split(instance: Instance, chosen: Mask) -> tuple[Indices, Indices]:
    """The upgraded suppliers and the upgraded customers."""
    return np.flatnonzero(chosen[: instance.suppliers]), np.flatnonzero(chosen[instance.suppliers :])


def make_choice(instance: Instance, supplier_of: Indices, chosen: Mask) -> Choice:
    return Choice(supplier_of, chosen, instance.total(supplier_of, *split(instance, chosen)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Relaxed:
    """The optimum under some prices. Its arrays, and every excess, are multiplied by `scale`."""

    prices: Prices
    scale: int
    bound: Fraction
    choice: Choice
    fees: Integers  # for each item
    savings: Integers  # for each item: about what its upgrade saves, before the fee
    values: Integers  # for each customer
    cheapest: Integers  # for each supplier: its cheapest choice, as in a certificate
    potentials: tuple[Integers, ...] = ()  # on a line: at the regular and at the upgraded costs


@dataclass(frozen=True, eq=False)
class Core:
    """A program that holds every plan whose excess is at most `reach`, at no more than that excess.

    Its first variables are binary: whether each `free` item differs from the relaxed choice.
    The limits and their prices are not in it yet.
    """

    program: Program
    free: Indices
    reach: int


class Relaxation(Protocol):
    def relax(self, prices: Prices) -> Relaxed:
        """The optimum under these prices, exactly."""

    def round(self, relaxed: Relaxed, shares: Floats) -> Choice | None:
        """A good plan within the limits, given the share of each item in a fractional optimum."""

    def settle(self, chosen: Mask) -> Choice:
        """The best plan that upgrades no other items, with the fewest upgrades among equals."""

    def sketch(self, relaxed: Relaxed, effort: int) -> Core:
        """Like a core, but to estimate prices by: it need not be true, and its reach means nothing."""

    def core(self, relaxed: Relaxed, room: int, effort: int) -> Core:
        """A core that reaches at most `room`, and is larger and tighter for a greater `effort`."""
