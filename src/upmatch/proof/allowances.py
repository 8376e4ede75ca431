"""The verifier's own reading of the limits, and its refusal of anything that it does not know."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.errors import VerificationError
from upmatch.model.integers import Mask
from upmatch.model.limits import Limits
from upmatch.model.plans import Plan
from upmatch.model.problems import Problem
from upmatch.proof.rationals import read_rational
from upmatch.proof.terms import Terms

_KNOWN_FIELDS = {
    "problem": "cost upgraded_cost demand upgraded_demand time upgraded_time machines speeds"
    " forbidden allowed group upgrade_price names supplier_names customer_names"
    " count weight capacity bundle option_names",
    "limits": "upgrades supplier_upgrades customer_upgrades group_upgrades budget charge required excluded",
    "certificate": "values price supplier_price customer_price budget_price group_prices",
    "plan": "problem limits upgraded supplier_of upgraded_customers total bound exact_total exact_bound"
    " status method proof certificate error_chance upgrade_order machine position start end option tree",
}


def refuse_unknown_fields(problem: Problem, plan: Plan) -> None:
    """A field that nothing here checks must not pass in silence."""
    parts = {"problem": problem, "limits": plan.limits, "certificate": plan.certificate, "plan": plan}
    for part, holder in parts.items():
        known = _KNOWN_FIELDS[part].split()
        for name, value in getattr(holder, "__dict__", {}).items():
            if value is not None and name not in known:
                raise VerificationError(f"the verifier does not know the field {name!r} of the {part}")


@dataclass(frozen=True)
class Allowance:
    """One row of a limit. It covers these suppliers, and the first so many customers."""

    name: str
    cap: Fraction | None
    penalty: str  # the field of a certificate that prices it
    suppliers: Sequence[int]
    customers: int = 0
    weights: Sequence[int] | None = None  # for each supplier of the problem; without them, each uses 1
    unit: Fraction = Fraction(1)
    place: int | None = None  # in that field, if it holds a list

    def used(self, upgraded: Mask, customers: int) -> Fraction:
        if isinstance(self.suppliers, range):
            rows = np.flatnonzero(upgraded)
        else:
            members = np.array(self.suppliers, dtype=np.int64)
            rows = members[upgraded[members]]
        by_suppliers = len(rows) if self.weights is None else self._sum(rows.tolist())
        return (by_suppliers + min(customers, self.customers)) * self.unit

    @property
    def most(self) -> Fraction:
        """The most that a plan can use, in whole units."""
        everything = self._sum(self.suppliers) + self.customers
        return (everything if self.cap is None else min(everything, self.cap // self.unit)) * self.unit

    def _sum(self, suppliers: Sequence[int]) -> int:
        return len(suppliers) if self.weights is None else sum(self.weights[i] for i in suppliers)


def read_first_rows(problem: Problem) -> list[int]:
    """For each row, the first of those that are upgraded together with it."""
    first: dict[Hashable, int] = {}
    labels = getattr(problem, "bundle", None) or [None] * problem.shape[0]
    return [row if label is None else first.setdefault(label, row) for row, label in enumerate(labels)]


def read_allowances(problem: Problem, terms: Terms, limits: Limits) -> list[Allowance]:
    everyone, customers = range(terms.suppliers), terms.upgradable_customers
    counts = None  # A bundle counts once, at its first row.
    if getattr(problem, "bundle", None) is not None:
        counts = [int(row == first) for row, first in enumerate(read_first_rows(problem))]
    found = [
        Allowance("upgrades", _cap(limits.upgrades), "price", everyone, customers, counts),
        Allowance("supplier_upgrades", _cap(limits.supplier_upgrades), "supplier_price", everyone, 0, counts),
        Allowance("customer_upgrades", _cap(limits.customer_upgrades), "customer_price", (), customers),
    ]
    if (prices := problem.upgrade_price) is not None:
        weights = prices.integers.tolist()
        budget = _cap(limits.budget)
        found.append(Allowance("budget", budget, "budget_price", everyone, 0, weights, prices.unit))
    elif limits.budget is not None:
        raise VerificationError("the plan has a budget, but the problem has no upgrade_price")
    if limits.group_upgrades:
        if problem.group is None:
            raise VerificationError("the plan has group limits, but the problem has no groups")
        members = defaultdict(list)
        for supplier, label in enumerate(problem.group):
            members[label].append(supplier)
        for place, (label, cap) in enumerate(limits.group_upgrades.items()):
            name = f"group_upgrades[{label!r}]"
            found.append(Allowance(name, _cap(cap), "group_prices", members[label], 0, counts, place=place))
    return found


def _cap(given: object) -> Fraction | None:
    """A limit as an exact number. A float would turn the bound into a float, which may round up."""
    if given is None:
        return None
    if isinstance(given, np.integer):
        return Fraction(int(given))
    return read_rational(given, "the plan has a limit that is not an int or a Fraction")
