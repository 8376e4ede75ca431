"""Plans, and the certificates that come with them."""

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.model.column import Column
from upmatch.model.frozen import Frozen
from upmatch.model.integers import Indices, nearest_float
from upmatch.model.limits import Limits
from upmatch.model.problems import Problem, Scheduling


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


class Proof(StrEnum):
    """What a plan's `bound` rests on."""

    CERTIFICATE = "certificate"  # exact, and checked by `verify`
    HIGHS = "highs"  # HiGHS, within its tolerances
    RANDOM = "random"  # wrong with a chance of at most the plan's `error_chance`


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """A value for each customer and a price, zero or more, for each limit.

    Let each supplier choose alone: stay idle for 0, or serve one customer for the pair's cost, less
    that customer's value, plus the charge and the prices of the upgrades used. No plan costs less than

        Σ suppliers' cheapest choices + Σ values − Σ price × limit.

    The customers of a schedule are its slots, by rising demand.
    """

    values: Column
    price: Fraction = Fraction(0)  # of the limit `upgrades`
    supplier_price: Fraction = Fraction(0)
    customer_price: Fraction = Fraction(0)
    budget_price: Fraction = Fraction(0)  # for each unit of money
    group_prices: tuple[Fraction, ...] = ()  # in the order of `group_upgrades`; none means all zero


def no_indices() -> Indices:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Frozen):
    """Which suppliers to upgrade and whom they serve. `total` and `bound` include any charges."""

    problem: Problem
    limits: Limits
    upgraded: Indices  # suppliers or jobs, ascending
    supplier_of: Indices  # for each customer
    upgraded_customers: Indices = field(default_factory=no_indices)
    total: int | float
    bound: int | float
    exact_total: Fraction
    exact_bound: Fraction
    status: Status
    method: str
    proof: Proof
    certificate: Certificate | None = None
    error_chance: float = 0.0
    upgrade_order: Indices | None = None  # from `greedy`: `upgraded`, in the order chosen

    @property
    def charges(self) -> Fraction:
        """The part of the total that pays the `charge` for each upgrade."""
        return (self.limits.charge or Fraction(0)) * (len(self.upgraded) + len(self.upgraded_customers))

    @property
    def gap(self) -> float:
        """How far above the bound the total is, as a share of the larger of the two."""
        if self.exact_total == self.exact_bound:
            return 0.0
        return float(
            (self.exact_total - self.exact_bound) / max(abs(self.exact_total), abs(self.exact_bound))
        )

    def __repr__(self) -> str:
        bound = "" if self.status == Status.OPTIMAL else f", bound={self.bound}"
        count = len(self.upgraded) + len(self.upgraded_customers)
        return f"{type(self).__name__}({self.status}, total={self.total}{bound}, upgrades={count})"

    def _repr_html_(self) -> str:
        from upmatch.report.notebook import plan_html

        return plan_html(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SchedulePlan(Plan):
    """A plan that also says, for each job, where and when it runs.

    `supplier_of` gives the job in each slot, by rising demand.
    """

    problem: Scheduling
    machine: Indices
    position: Indices  # 0 for the first job of a machine
    start: NDArray[Any]
    end: NDArray[Any]

    @property
    def mean(self) -> float:
        """The mean completion time."""
        return nearest_float((self.exact_total - self.charges) / max(1, len(self.machine)))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`, after a plan was found. `plan` is the best so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan
