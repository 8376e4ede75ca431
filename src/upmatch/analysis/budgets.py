"""What each of several budgets buys. Money breaks convexity, so each has a search of its own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from upmatch.api import make_control, solve, solve_from
from upmatch.model.answer import judged, plain_numbers
from upmatch.model.column import Column
from upmatch.model.control import Control
from upmatch.model.errors import InfeasibleError, InputError, UpmatchError
from upmatch.model.frozen import Frozen
from upmatch.model.integers import exact_sum, nearest_float
from upmatch.model.numbers import Number, Numbers, to_amount, to_column
from upmatch.model.option_tables import as_table
from upmatch.model.plans import Interrupted, Plan
from upmatch.model.problems import Problem, check_problem
from upmatch.model.reductions import required_uses
from upmatch.solvers import ACCEPTED
from upmatch.text.rounded import show_number
from upmatch.text.wording import counted

_STEPS = 20
_MOST_ROWS_FOR_ALL_STEPS, _FEW_STEPS = 20_000, 4  # past so many rows, one solve takes about a second


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BudgetCurve(Frozen):
    """The best total for each of some budgets.

    More money never costs more, so between two budgets the best total lies from the bound of the larger
    up to the best plan that the money pays for. `lower` and `upper` give those.

    Attributes:
        plans: One for each budget, in the order in which those were given.
    """

    plans: tuple[Plan, ...]

    @property
    def budgets(self) -> NDArray[Any]:
        """As ints if all are whole, and otherwise as floats."""
        budgets = [budget_of(plan) for plan in self.plans]
        whole = all(budget.denominator == 1 for budget in budgets)
        return np.array([int(budget) if whole else nearest_float(budget) for budget in budgets])

    @property
    def totals(self) -> NDArray[Any]:
        """The total of each budget's plan."""
        return np.array([plan.total for plan in self.plans])

    @property
    def bounds(self) -> NDArray[Any]:
        """No plan within each budget costs less. Where that is its total, the point is optimal."""
        return np.array([self.lower(budget_of(plan)) for plan in self.plans])

    def plan(self, budget: Number) -> Plan:
        """The plan for a budget. One that is no point of the curve is solved now, under the same limits.

        Args:
            budget: The most money to spend.

        Returns:
            The plan, with its own proof.

        Raises:
            InputError: The budget is no amount of money.
            InfeasibleError: It allows no plan.
        """
        amount, first = to_amount(budget, "budget"), self.plans[0]
        known = next((plan for plan in self.plans if budget_of(plan) == amount), None)
        limits: dict[str, Any] = vars(first.limits) | {"budget": amount}
        return known or solve_from(_nearest(self.plans, amount), first.problem, **limits)

    def lower(self, budget: Number) -> int | float:
        """A total that no plan within this budget is below.

        Args:
            budget: Any amount of money.

        Returns:
            The bound. It is minus infinity past the largest budget, unless that pays for everything.

        Raises:
            InputError: The budget is no amount of money.
        """
        first = self.plans[0]
        amount = min(to_amount(budget, "budget"), _all_prices(first.problem))
        bounds = [plan.exact_bound for plan in self.plans if budget_of(plan) >= amount]
        if not bounds:
            return -math.inf
        best = self._best_within(amount)
        total = max(bounds) + 1 if best is None else best.exact_total
        return plain_numbers(first.problem, first.limits, total, max(bounds))[1]

    def upper(self, budget: Number) -> int | float:
        """The least total among the curve's plans that this budget pays for.

        Args:
            budget: Any amount of money.

        Returns:
            That total, or infinity if it pays for none.

        Raises:
            InputError: The budget is no amount of money.
        """
        best = self._best_within(to_amount(budget, "budget"))
        return math.inf if best is None else best.total

    def to_frame(self, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """Give the points as a data frame, with the columns that `--budget-curve` writes.

        Args:
            library: Whose data frame to make. It must be installed.

        Returns:
            A pandas or Polars data frame.

        Raises:
            InputError: The library is another.
        """
        from upmatch.formats.writers.budget_table import budget_frame

        return budget_frame(self, library)

    def _repr_html_(self) -> str:
        from upmatch.report.notebook import budgets_html

        return budgets_html(self)

    def _best_within(self, amount: Fraction) -> Plan | None:
        affordable = (plan for plan in self.plans if plan.exact_spent <= amount)
        return min(affordable, key=lambda plan: plan.exact_total, default=None)

    def __repr__(self) -> str:
        budgets, totals = self.budgets, self.totals
        ends = (f"{totals[at]} at {budgets[at]}" for at in (budgets.argmin(), budgets.argmax()))
        return f"BudgetCurve({counted(len(budgets), 'budget')}, from {' to '.join(ends)})"


def budget_curve(
    problem: Problem, budgets: Numbers, upgrades: int | None = None, **limits: Any
) -> BudgetCurve:
    """The best total for each of several budgets, under the other limits.

    Args:
        problem: A problem with an `upgrade_price`.
        budgets: The amounts of money to try.
        upgrades: The most upgrades in all.
        **limits: Any other keyword of `solve` but `budget`. A `time_limit` is for all budgets together.

    Returns:
        The curve, with a plan and a bound for each budget.

    Raises:
        InputError: An argument is wrong, or the problem has no prices.
        InfeasibleError: One of the budgets allows no plan.

    >>> from upmatch import Assignment
    >>> problem = Assignment([5, 3, 10], [1, 0, 3], demand=[1, 2, 3], upgrade_price=[4, 3, 6])
    >>> budget_curve(problem, [0, 5, 10]).totals
    array([29, 19, 11])
    """
    check_problem(problem)
    if "budget" in limits:
        raise InputError("budget_curve takes its budgets as a list, and no budget beside them")
    column = to_column(budgets, "budgets", typed=True)
    if not len(column):
        raise InputError("budgets must list at least one amount")
    amounts = [column[at] for at in range(len(column))]
    control = make_control(time_limit=limits.pop("time_limit", None), progress=limits.pop("progress", None))
    keywords = limits | {"upgrades": upgrades}
    distinct = sorted(set(amounts))
    plans: dict[Fraction, Plan] = {}
    neighbour = None
    for done, amount in enumerate(distinct):
        try:
            plans[amount] = _solve_point(problem, amount, neighbour, keywords, control, done, len(distinct))
        except InfeasibleError as error:
            raise InfeasibleError(
                f"with a budget of {show_number(amount, 12)}, {error}", error.customers, error.suppliers
            ) from None
        neighbour = plans[amount]
    return _curve([plans[amount] for amount in amounts])


def curve_around(plan: Plan, **search: Any) -> BudgetCurve:
    """The curve through the plan, at round budgets up to twice its own, and with money for everything.

    `search` holds keywords of `solve`. When the time is up, the budgets not yet tried are left out,
    but for the two ends.
    """
    control = make_control(time_limit=search.pop("time_limit", None), progress=search.pop("progress", None))
    if "budget" not in ACCEPTED.get(search.get("method", "auto"), {"budget"}):
        del search["method"]  # It found the plan, which has no budget.
    keywords = vars(plan.limits) | search
    plans = [] if plan.limits.budget is None else [plan]
    amounts = _ends_first([amount for amount in _round_budgets(plan) if amount != plan.limits.budget])
    for done, amount in enumerate(amounts):
        has_tried_both_ends = done >= 2
        if control.expired and has_tried_both_ends and len(plans) > 1:
            break
        neighbour = _nearest([plan, *plans], amount)
        try:
            plans.append(_solve_point(plan.problem, amount, neighbour, keywords, control, done, len(amounts)))
        except InfeasibleError:
            continue  # Some pairs need an upgrade, and this money is too little for those.
        except UpmatchError:
            if not (control.expired and plans):
                raise
    return _curve(sorted(plans, key=budget_of))


def budget_of(plan: Plan) -> Fraction:
    assert plan.limits.budget is not None
    return plan.limits.budget


def budgets_shown(plan: Plan) -> Fraction:
    """The largest budget that is of interest beside this plan."""
    everything = _all_prices(plan.problem)
    return min(everything, (plan.limits.budget or Fraction(0)) * 2 or plan.exact_spent or everything)


def _round_budgets(plan: Plan) -> list[Fraction]:
    problem, top = plan.problem, budgets_shown(plan)
    uses = required_uses(problem, replace(plan.limits, budget=top))
    least = next(use.used for use in uses if use.limit.name == "budget")
    if top == least:
        return sorted({least, _all_prices(problem)})
    rough = (top - least) / (_STEPS if problem.shape[0] <= _MOST_ROWS_FOR_ALL_STEPS else _FEW_STEPS)
    decade = Fraction(10) ** math.floor(math.log10(rough.numerator) - math.log10(rough.denominator))
    step = next(
        decade * Fraction(size) for size in (1, 2, 2.5, 5, 10, 20) if decade * Fraction(size) >= rough
    )
    step = max(step, _prices(problem).unit)
    between = (step * multiple for multiple in range(least // step + 1, top // step + 1))
    return sorted({least, *between, top, _all_prices(problem)})


def _ends_first(amounts: list[Fraction]) -> list[Fraction]:
    """Both ends, and then ever finer steps between them, so that a curve which is cut short spans them."""

    def coarseness(at: int) -> float:
        if at in (0, len(amounts) - 1):
            return math.inf
        return at & -at  # the largest power of two that divides it

    return [amounts[at] for at in sorted(range(len(amounts)), key=coarseness, reverse=True)]


def _nearest(plans: Iterable[Plan], budget: Fraction) -> Plan:
    """The plan whose spending is nearest to the budget."""
    return min(plans, key=lambda plan: abs(plan.exact_spent - budget))


def _prices(problem: Problem) -> Column:
    if problem.upgrade_price is None:
        raise InputError("a budget curve needs a problem with an upgrade_price for each row")
    return problem.upgrade_price


def _all_prices(problem: Problem) -> Fraction:
    """A budget that cannot bind."""
    prices = as_table(_prices(problem))
    return exact_sum(prices.integers.max(axis=1)) * prices.unit


def _solve_point(
    problem: Problem,
    budget: Fraction,
    neighbour: Plan | None,
    keywords: dict[str, Any],
    control: Control,
    done: int,
    points: int,
) -> Plan:
    """Solve for one budget, starting from `neighbour`, when `done` of the curve's `points` are solved."""

    def report(_: object = None) -> None:
        control.report_now_and_then("budgets", done=done / points)

    report()
    # A point may take more than its share, since most need far less.
    seconds = control.remaining / max(1, (points - done) / 2)
    own: dict[str, Any] = {"budget": budget, "time_limit": seconds, "progress": report}
    try:
        if neighbour is None:
            return solve(problem, **keywords | own)
        return solve_from(neighbour, problem, **keywords | own)
    except Interrupted:
        raise KeyboardInterrupt from None  # Its plan is one point's, and could be taken for the caller's own.


def _curve(plans: Iterable[Plan]) -> BudgetCurve:
    """A point whose search stopped early takes a better choice from another, if its money pays for that."""
    found, improved = BudgetCurve(plans=tuple(plans)), []
    for plan in found.plans:
        best = found._best_within(budget_of(plan))
        if best is not None and best.exact_total < plan.exact_total:
            kept = ("limits", "proof", "certificate", "tree", "error_chance")
            verdict = judged(plan.problem, plan.limits, best.exact_total, plan.exact_bound)
            improved.append(replace(best, **{name: getattr(plan, name) for name in kept}, **verdict))
        else:
            improved.append(plan)
    return BudgetCurve(plans=tuple(improved))
