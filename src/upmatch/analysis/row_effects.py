"""What each single upgrade is worth, while the plan's other upgrades are kept."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.analysis.rescoring import Rescorer
from upmatch.model.column import Column, align
from upmatch.model.errors import InfeasibleError, InputError
from upmatch.model.frozen import Frozen
from upmatch.model.instance import mask_of
from upmatch.model.integers import Indices, Mask, common_unit, narrowest
from upmatch.model.plans import Plan, no_indices
from upmatch.model.problems import has_options, upgradable_customers

_MOST_RESOLVED_ROWS = 400


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effects(Frozen):
    """How the total changes if one row's upgrade is dropped, or added if the plan has none for it.

    Charges count, limits do not, and the assignment is made afresh. A negative change is a saving.
    A bundle is dropped or added whole, and each of its rows has that change.

    Attributes:
        change: The change for each supplier or job.
        customer_change: The change for each customer, where customers can be upgraded.
        essential: The suppliers whose change would leave a customer unserved. Theirs is given as 0.
        option: With options, the one that each change is of: the plan's, or else the one that would save
            most. It is -1, and the change 0, for a row that has none.
    """

    change: Column
    customer_change: Column | None = None
    essential: Indices
    option: Indices | None = None

    def __repr__(self) -> str:
        return f"Effects({self.change!r})"


def effects(plan: Plan) -> Effects:
    """For each row, what dropping its upgrade, or adding it, would change with the others kept.

    Args:
        plan: The plan whose upgrades are weighed.

    Returns:
        The change of the total for each row.

    Raises:
        InputError: There are over 400 rows, and forbidden pairs, a cost matrix or upgraded demands make
            each take a solve of its own.

    >>> from upmatch import Assignment, solve
    >>> plan = solve(Assignment(cost=[5, 3, 10], upgraded_cost=[1, 0, 3], demand=[1, 2, 3]), upgrades=2)
    >>> plan.upgraded, effects(plan).change
    (array([1, 2]), Column([-6,  9,  9]))
    """
    scorer = Rescorer(plan)
    return _on_line(plan, scorer) if scorer.is_line else _by_resolving(plan, scorer)


def quick_effects(plan: Plan) -> Effects | None:
    """The same as `effects`, or `None` where that would take more than a few seconds."""
    scorer = Rescorer(plan)
    return _on_line(plan, scorer) if scorer.flips_are_quick(plan.option) else None


def worth_of_upgrades(plan: Plan) -> Column | None:
    """The `change` of `quick_effects`, to be read only at the upgraded rows. That takes half the time."""
    scorer = Rescorer(plan)
    if not scorer.flips_are_quick(plan.option):
        return None
    return _on_line(plan, scorer, wanted=plan.option >= 0).change


def _on_line(plan: Plan, scorer: Rescorer, wanted: Mask | None = None) -> Effects:
    upgraded, offered = plan.option >= 0, scorer.menu.offered
    change, *others = scorer.flips(plan.option, wanted)
    integers, option = change.integers, np.where(offered[:, 0], 0, -1)
    for at, other in enumerate(others, 1):
        better = offered[:, at] & ((option < 0) | (other.integers < integers))
        integers, option = np.where(better, other.integers, integers), np.where(better, at, option)
    option, change = np.where(upgraded, plan.option, option), Column(integers, change.unit)
    if scorer.charge:
        change, charges = align(change, Column(np.where(upgraded, -1, 1) * (option >= 0), scorer.charge))
        change = Column(narrowest(change.integers + charges.integers), change.unit)
    return Effects(
        change=Column(change.integers, change.unit, isinstance(plan.total, int)),
        essential=no_indices(),
        option=option if has_options(plan.problem) else None,
    )


def _by_resolving(plan: Plan, scorer: Rescorer) -> Effects:
    suppliers, customers = plan.problem.shape[0], upgradable_customers(plan.problem)
    two_sided = customers is not None
    rows = suppliers + (customers or 0)
    if rows > _MOST_RESOLVED_ROWS:
        raise InputError(
            "with forbidden pairs, a cost matrix or upgraded demands, each row's effect takes a solve of its"
            f" own: that is done for up to {_MOST_RESOLVED_ROWS} rows, not {rows:,}. Use total_of for a few"
        )

    def total(chosen: Mask) -> Fraction:
        return scorer.total(np.where(chosen[:suppliers], 0, -1), np.flatnonzero(chosen[suppliers:]))

    chosen = mask_of(np.concatenate([plan.upgraded, suppliers + plan.upgraded_customers]), rows)
    kept = total(chosen)
    changes, essential = [Fraction(0)] * rows, []
    for row in range(rows):
        try:
            changes[row] = total(chosen ^ (np.arange(rows) == row)) - kept
        except InfeasibleError:
            essential.append(row)
    unit = common_unit(Fraction(1), *changes)
    integers = narrowest(np.array([int(change / unit) for change in changes], dtype=object))
    whole = isinstance(plan.total, int)
    return Effects(
        change=Column(integers[:suppliers], unit, whole),
        customer_change=Column(integers[suppliers:], unit, whole) if two_sided else None,
        essential=np.array(essential, dtype=np.int64),
    )
