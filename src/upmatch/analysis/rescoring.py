"""The total of a plan's problem under other upgrades, by the quickest exact way."""

from fractions import Fraction

import numpy as np

from upmatch.analysis.choices import Menu
from upmatch.analysis.heavy_tokens import HeavyLine, Shifts
from upmatch.analysis.tokens import TokenLine
from upmatch.analysis.totals import total_under
from upmatch.model.column import Column
from upmatch.model.features import FIXED_ROWS, LINE, PLAIN, RICH, features_of
from upmatch.model.instance import make_instance
from upmatch.model.integers import Indices, Mask
from upmatch.model.limits import Limits
from upmatch.model.plans import Plan, check_plan, no_indices
from upmatch.model.problems import CostMatrix, Problem
from upmatch.system.caching import cached_property

_QUICK_TERMS = 30_000_000  # a second or two


def is_line(problem: Problem) -> bool:
    """Whether any supplier may serve any customer at cost × demand, so that a total takes only a sort."""
    return features_of(problem, Limits()) <= LINE | RICH


def is_convex(problem: Problem, limits: Limits) -> bool:
    """Whether the paper's theorem holds: each further upgrade saves no more than the one before."""
    return features_of(problem, limits) <= PLAIN | FIXED_ROWS


class Rescorer:
    """Totals and changes of total, for choices that give each row's option or -1."""

    def __init__(self, plan: Plan) -> None:
        check_plan(plan)
        self.problem, self.menu = plan.problem, Menu(plan.problem)
        self.charge = plan.limits.charge or Fraction(0)
        self.is_line = is_line(plan.problem)
        self.is_rich = bool(features_of(plan.problem, Limits()) & RICH)

    @property
    def pairs(self) -> int:
        """The size of the matching that each total takes: 0 where sorting is enough."""
        if self.is_line:
            return 0
        instance = make_instance(self.problem, Limits(), capacities=True)
        if instance.allowed is not None:
            return len(instance.allowed)
        needs_matching = instance.is_matrix or instance.forbidden is not None
        return instance.suppliers * instance.customers if needs_matching else 0

    def total(self, option: Indices, customers: Indices | None = None) -> Fraction:
        """The best total with just these upgrades, charges included. May raise `InfeasibleError`."""
        customers = no_indices() if customers is None else customers
        if self.is_line and not self.is_rich and self._tokens.exact:
            total = self._tokens.total(option >= 0)
        else:
            total = total_under(self.problem, option, customers)
        upgrades = len(np.unique(self.menu.leaders[option >= 0])) if self.charge else 0
        return total + self.charge * (upgrades + len(customers))

    def flips(self, option: Indices, wanted: Mask | None = None) -> list[Column]:
        """On a line, for each option: the change of the total if one upgrade alone is dropped or added.

        Charges are left out. A row that lacks the option has 0, and so may one that is not `wanted`.
        """
        if not self.is_rich:
            return [self._tokens.flips(option >= 0, wanted)]
        return [shifts.changes() for shifts in self._shifts(option)]

    def flips_are_quick(self, option: Indices) -> bool:
        if self.is_line and self.is_rich:
            return sum(shifts.work for shifts in self._shifts(option)) <= _QUICK_TERMS
        return self.is_line

    def _shifts(self, option: Indices) -> list[Shifts]:
        return [
            Shifts(self._heavy_tokens, option, np.where((option < 0) & offered, at, -1))
            for at, offered in enumerate(self.menu.offered.T)
        ]

    @cached_property
    def _tokens(self) -> TokenLine:
        return TokenLine.of(self.problem)

    @cached_property
    def _heavy_tokens(self) -> HeavyLine:
        assert not isinstance(self.problem, CostMatrix)
        return HeavyLine(self.problem)
