"""The total of a choice of upgrades that the caller made, and that of the best choice."""

from fractions import Fraction
from typing import Literal, overload

from upmatch.analysis.choices import Menu, Upgrades, to_choice
from upmatch.api import check_places, solve
from upmatch.model.answer import plain_numbers
from upmatch.model.arguments import Rows, to_indices
from upmatch.model.arrangement import Arrangement
from upmatch.model.errors import InputError
from upmatch.model.features import RICH, features_of
from upmatch.model.instance import mask_of
from upmatch.model.integers import Indices
from upmatch.model.limits import Limits
from upmatch.model.plans import Status
from upmatch.model.problems import Assignment, CostMatrix, Problem, check_problem, upgradable_customers
from upmatch.model.reductions import mixed, with_rows_fixed


@overload
def total_of(
    problem: Problem, upgraded: Upgrades, *, upgraded_customers: Rows = (), exact: Literal[True]
) -> Fraction: ...
@overload
def total_of(
    problem: Problem, upgraded: Upgrades, *, upgraded_customers: Rows = (), exact: Literal[False] = False
) -> int | float: ...
def total_of(
    problem: Problem, upgraded: Upgrades, *, upgraded_customers: Rows = (), exact: bool = False
) -> int | float | Fraction:
    """The least total when just these rows are upgraded, even where that makes one worse.

    Args:
        problem: The problem. No limit and no charge is applied.
        upgraded: The indices of the suppliers or jobs to upgrade. Where rows have several options, a
            mapping from each index to the index or name of its option.
        upgraded_customers: The same for customers, if the problem has `upgraded_demand`.
        exact: Whether to return a `Fraction`, and not an int or a float like a plan's total.

    Returns:
        The total of the best assignment or schedule for these upgrades.

    Raises:
        InputError: An index or option is not in the problem, or a bundle is not taken whole.
        InfeasibleError: Some customer would have no supplier.

    >>> total_of(Assignment(cost=[5, 3, 10], upgraded_cost=[1, 0, 3], demand=[1, 2, 3]), [0, 1])
    12
    """
    check_problem(problem)
    option = to_choice(problem, upgraded, "upgraded")
    if split := next(Menu(problem).split_bundles(option), None):
        raise InputError(f"upgraded has {split}; a bundle is taken whole, under one option")
    upgradable = upgradable_customers(problem) or 0
    customers = to_indices(upgraded_customers, "upgraded_customers", upgradable, "upgradable customers")
    total = total_under(problem, option, customers)
    return total if exact else plain_numbers(problem, Limits(), total, total)[0]


def total_under(problem: Problem, option: Indices, customers: Indices) -> Fraction:
    """The least total of a choice, without charges. It may split a bundle."""
    features = features_of(problem, Limits())
    if features and features <= RICH:
        assert not isinstance(problem, CostMatrix)
        check_places(problem)
        return Arrangement(problem, option).total
    return solve(with_choice_made(problem, option, customers), upgrades=0).exact_total


def proved_optimum(problem: Problem, limits: Limits, seconds: float) -> Fraction | None:
    """The least total within the limits, or `None` unless it is proved in so many seconds."""
    plan = solve(problem, **vars(limits), time_limit=seconds)
    return plan.exact_total if plan.status == Status.OPTIMAL else None


def with_choice_made(problem: Problem, option: Indices, customers: Indices) -> Problem:
    """The same problem of single options after these upgrades, with nothing left to gain."""
    fixed = with_rows_fixed(problem, option >= 0, option < 0)
    if isinstance(problem, Assignment) and problem.upgraded_demand is not None:
        demand = mixed(problem.demand, problem.upgraded_demand, mask_of(customers, problem.shape[1]))
        fixed._set(demand=demand, upgraded_demand=None)
    return fixed
