"""The limits under which a plan is made."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from upmatch.model.errors import InputError
from upmatch.model.frozen import FrozenMapping
from upmatch.model.numbers import Number, to_amount, to_count
from upmatch.model.problems import Assignment, Problem


@dataclass(frozen=True, kw_only=True, repr=False)
class Limits:
    """The arguments of `solve` of the same names, as exact numbers. `None` does not bind."""

    upgrades: int | None = None
    supplier_upgrades: int | None = None
    customer_upgrades: int | None = None
    group_upgrades: Mapping[Hashable, int] | None = None
    budget: Fraction | None = None
    charge: Fraction | None = None

    def __repr__(self) -> str:
        given = (f"{name}={value}" for name, value in vars(self).items() if value is not None)
        return f"Limits({', '.join(given)})"


def to_limits(
    problem: Problem,
    *,
    upgrades: int | None = None,
    supplier_upgrades: int | None = None,
    customer_upgrades: int | None = None,
    group_upgrades: Mapping[Hashable, int] | None = None,
    budget: Number | None = None,
    charge: Number | None = None,
) -> Limits:
    """Check a caller's limits against the problem."""
    if customer_upgrades is not None and not (
        isinstance(problem, Assignment) and problem.upgraded_demand is not None
    ):
        raise InputError("customer_upgrades needs an Assignment with upgraded_demand")
    if budget is not None and problem.upgrade_price is None:
        raise InputError("budget needs a problem with an upgrade_price for each row")
    return Limits(
        upgrades=_optional_count(upgrades, "upgrades"),
        supplier_upgrades=_optional_count(supplier_upgrades, "supplier_upgrades"),
        customer_upgrades=_optional_count(customer_upgrades, "customer_upgrades"),
        group_upgrades=None if group_upgrades is None else _to_group_limits(problem, group_upgrades),
        budget=None if budget is None else to_amount(budget, "budget"),
        charge=None if charge is None else to_amount(charge, "charge"),
    )


def _optional_count(value: int | None, name: str) -> int | None:
    return None if value is None else to_count(value, name)


def _to_group_limits(problem: Problem, limits: Mapping[Hashable, int]) -> Mapping[Hashable, int]:
    if not isinstance(limits, Mapping):
        raise InputError(f"group_upgrades must map labels to limits, not be a {type(limits).__name__}")
    if problem.group is None:
        raise InputError("group_upgrades needs a problem with a group for each row")
    labels = {label: label for label in problem.group}
    for label in limits:
        if label not in labels:
            known = ", ".join(map(repr, list(labels)[:10])) + ", ..." * (len(labels) > 10)
            raise InputError(f"group_upgrades names the unknown group {label!r}; the groups are {known}")
    return FrozenMapping(
        {labels[label]: to_count(n, f"group_upgrades[{label!r}]") for label, n in limits.items()}
    )
