"""Each upgrade as one line of a list: its name, its option, its figures and whom it serves."""

from fractions import Fraction

import numpy as np

from upmatch.analysis.choices import Menu, bundle_of, option_names, under
from upmatch.analysis.row_effects import Effects
from upmatch.analysis.tokens import ascending
from upmatch.analysis.words import row_name
from upmatch.model.column import Column
from upmatch.model.integers import Floats, Indices, Integers, Mask, multiply, to_floats
from upmatch.model.limits import ruled_rows
from upmatch.model.optional_columns import OptionalColumn, given_columns
from upmatch.model.plans import Plan
from upmatch.model.problems import Assignment, has_options, supplier_costs
from upmatch.system.caching import cached_property


class Offers:
    """Everything is indexed by row, and a bundle's figures stand at each of its rows.

    A row that is not upgraded is shown under the option that `effects` found best, or else under its first.
    """

    def __init__(self, plan: Plan, effects: Effects | None = None) -> None:
        self.plan, self.menu = plan, Menu(plan.problem)
        self.available: Mask = np.asarray(self.menu.offered.any(axis=1))
        self.option = np.where(plan.option >= 0, plan.option, self.menu.offered.argmax(axis=1))
        if effects is not None and effects.option is not None:
            self.option = effects.option
        self.size = self.menu.summed(np.ones(len(self.option), dtype=np.int64))
        self.required, self.excluded = ruled_rows(plan.problem, plan.limits)

    def name(self, row: int) -> str:
        label = bundle_of(self.plan.problem, row)
        return row_name(self.plan, row) if label is None else str(label)

    def option_name(self, row: int) -> str | None:
        """`None` if the problem has no options, or the row has none."""
        problem = self.plan.problem
        return (
            option_names(problem)[self.option[row]] if has_options(problem) and self.available[row] else None
        )

    def rule(self, row: int) -> str:
        return "required" if self.required[row] else "excluded" if self.excluded[row] else ""

    def cost(self, row: int, upgraded: bool) -> Fraction:
        """The row's cost or time. For a bundle, the mean over all its jobs or places."""
        return self._summed_costs[upgraded][row] / int(self._summed_copies[row])

    def costs(self, upgraded: bool) -> Floats:
        return self._summed_costs[upgraded].floats() / to_floats(self._summed_copies)

    @cached_property
    def amounts(self) -> dict[OptionalColumn, Column]:
        """The price, count, weight and capacity, where the problem has them, each summed over a bundle."""
        given = given_columns(self.plan.problem).items()
        return {
            column: Column(self.menu.summed(under(values, self.option).integers), values.unit, values.whole)
            for column, values in given
            if isinstance(values, Column)
        }

    @property
    def prices(self) -> Column | None:
        return next(
            (values for column, values in self.amounts.items() if column.name == "upgrade_price"), None
        )

    def members(self, row: int) -> Indices:
        order, leaders = self._by_leader
        return order[slice(*np.searchsorted(leaders, [self.menu.leaders[row], self.menu.leaders[row] + 1]))]

    def served(self, row: int) -> Indices:
        """The customers of a supplier, or of its bundle, by falling demand."""
        customers, leaders = self._by_supplier
        return customers[
            slice(*np.searchsorted(leaders, [self.menu.leaders[row], self.menu.leaders[row] + 1]))
        ]

    @cached_property
    def _by_leader(self) -> tuple[Indices, Indices]:
        order = np.argsort(self.menu.leaders, kind="stable")
        return order, self.menu.leaders[order]

    @cached_property
    def _by_supplier(self) -> tuple[Indices, Indices]:
        problem, leaders = self.plan.problem, self.menu.leaders[self.plan.supplier_of]
        customers = np.arange(len(leaders))
        if isinstance(problem, Assignment) and (problem.capacity is not None or problem.bundle is not None):
            customers = ascending(-problem.demand.integers)
        customers = customers[ascending(leaders[customers])]
        return customers, leaders[customers]

    @cached_property
    def _copies(self) -> Integers:
        problem = self.plan.problem
        copies = getattr(problem, "count", None) or getattr(problem, "capacity", None)
        if copies is None or self.menu.leads.all():
            return np.ones(len(self.option), dtype=np.int64)
        return np.asarray(copies.integers)

    @cached_property
    def _summed_copies(self) -> Integers:
        return self.menu.summed(self._copies)

    @cached_property
    def _summed_costs(self) -> list[Column]:
        regular, upgraded = supplier_costs(self.plan.problem)
        after = np.where(self.available, under(upgraded, self.option).integers, regular.integers)
        return [
            Column(self.menu.summed(multiply(costs, self._copies)), regular.unit)
            for costs in (regular.integers, after)
        ]
