"""`solve`, and its choice of method."""

import importlib
import math
import numbers
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, TypedDict, Unpack, get_args, overload

from upmatch.model.answer import Answer, make_plan
from upmatch.model.arguments import Names, Rows
from upmatch.model.control import DEFAULT_SEED, Control, Progress
from upmatch.model.errors import InfeasibleError, InputError, SolverError
from upmatch.model.features import FIXED_ROWS, RICH, Features, check_accepted, features_of
from upmatch.model.instance import Instance, make_instance
from upmatch.model.integers import exact_sum, nearest_float
from upmatch.model.limits import Limits, to_limits
from upmatch.model.notices import warn_of_failure
from upmatch.model.numbers import Number, to_amount, to_count
from upmatch.model.plans import Interrupted, Plan, SchedulePlan, Status
from upmatch.model.problems import Problem, Scheduling, check_problem
from upmatch.model.reductions import FixedRows, Reduction, required_uses
from upmatch.solvers import ACCEPTED, Method
from upmatch.system.threads import capped_threads
from upmatch.text.wording import first_few, plural

_MOST_LISTED = 10


class _Options(TypedDict, total=False):
    supplier_upgrades: int | None
    customer_upgrades: int | None
    group_upgrades: Mapping[Any, int] | None
    budget: Number | None
    charge: Number | None
    required: Rows | None
    excluded: Rows | None
    method: Method
    time_limit: float | None
    gap: float
    seed: int | None
    threads: int | None
    progress: Callable[[Progress], object] | None


@overload
def solve(problem: Scheduling, upgrades: int | None = None, **options: Unpack[_Options]) -> SchedulePlan: ...
@overload
def solve(problem: Problem, upgrades: int | None = None, **options: Unpack[_Options]) -> Plan: ...
def solve(
    problem: Problem,
    upgrades: int | None = None,
    *,
    supplier_upgrades: int | None = None,
    customer_upgrades: int | None = None,
    group_upgrades: Mapping[Hashable, int] | None = None,
    budget: Number | None = None,
    charge: Number | None = None,
    required: Rows | None = None,
    excluded: Rows | None = None,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Find the best plan within the limits. A limit that is not given does not bind.

    Args:
        problem: What to solve.
        upgrades: The most upgrades in all.
        supplier_upgrades: The most upgrades of suppliers or jobs.
        customer_upgrades: The most upgrades of customers, if the problem has `upgraded_demand`.
        group_upgrades: The most upgrades in each group that is named, by its label.
        budget: The most money to spend, by the problem's `upgrade_price`.
        charge: What each upgrade adds to the total.
        required: The indices of suppliers or jobs that must be upgraded. They count towards every limit.
        excluded: The indices of those that must not be.
        method: How to solve it. "auto" picks the fastest exact method that accepts the problem.
        time_limit: Seconds until the best plan so far is returned.
        gap: Stop once the plan is proved within this share of the best.
        seed: For the methods that use chance. The default is fixed.
        threads: The most cores to use. The plan does not depend on it.
        progress: A function that receives a `Progress` now and then.

    Returns:
        The plan, with its bound and what proves it. A schedule gives a `SchedulePlan`.

    Raises:
        InputError: An argument is wrong, or the method does not accept the problem.
        InfeasibleError: No plan exists, or the required rows alone break a limit.
        SolverError: The method failed before it had a plan. With one, it gives that and a `SolverWarning`.
        Interrupted: Ctrl-C was pressed after a plan was found.

    >>> from upmatch import Assignment
    >>> solve(Assignment(cost=[5, 3, 10], upgraded_cost=[1, 0, 3], demand=[1, 2, 3]), upgrades=2)
    Plan(optimal, total=11, upgrades=2)
    """
    return solve_from(
        None,
        problem,
        upgrades=upgrades,
        supplier_upgrades=supplier_upgrades,
        customer_upgrades=customer_upgrades,
        group_upgrades=group_upgrades,
        budget=budget,
        charge=charge,
        required=required,
        excluded=excluded,
        method=method,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
    )


def solve_from(
    neighbour: Plan | None,
    problem: Problem,
    *,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **given_limits: Any,
) -> Plan:
    """`solve`, starting from `neighbour`, which is a plan for the same problem under other limits."""
    check_problem(problem)
    control = make_control(time_limit=time_limit, gap=gap, seed=seed, progress=progress)
    limits = to_limits(problem, **given_limits)
    with capped_threads(None if threads is None else to_count(threads, "threads", least=1)):
        return _solve_within(problem, limits, control, method, neighbour)


def _solve_within(
    problem: Problem, limits: Limits, control: Control, method: Method, neighbour: Plan | None
) -> Plan:
    features = features_of(problem, limits) - FIXED_ROWS
    chosen = _choose_method(method, features)
    check_places(problem)
    if limits.required is not None:
        required_uses(problem, limits)
    if chosen != "search":
        return _solve_instance(problem, limits, control, chosen, neighbour)
    # Imported on demand, like every method: SciPy, HiGHS and FLINT take longer to load than most solves.
    from upmatch.solvers import search

    if method == "auto" and not features & RICH:
        return _search_and_close(problem, limits, control, neighbour)
    return search.solve(problem, limits, control, neighbour=neighbour)


def _solve_instance(
    problem: Problem, limits: Limits, control: Control, method: Method, start: Plan | None
) -> Plan:
    """Solve by any method but `search`. Only `mip` makes use of the plan `start`."""
    reduction: Reduction = FixedRows(problem, limits)
    instance = make_instance(*reduction.apply(), capacities="capacity" in ACCEPTED[method])
    control.unit, control.offset = instance.unit, reduction.charges
    check_feasible(problem, instance)

    def plan_of(answer: Answer) -> Plan:
        return make_plan(problem, limits, instance, reduction.invert(answer, instance.unit), method)

    try:
        module = importlib.import_module(f"upmatch.solvers.{method}")
        if method == "mip":
            return plan_of(module.solve(instance, control, start))
        return plan_of(module.solve(instance, control))
    except KeyboardInterrupt:
        if control.best is None:
            raise
        raise Interrupted(plan_of(control.best)) from None
    except (SolverError, MemoryError) as failure:
        if control.best is None:
            raise
        warn_of_failure(failure)
    return plan_of(control.best)


def _search_and_close(problem: Problem, limits: Limits, control: Control, neighbour: Plan | None) -> Plan:
    """Money and groups run to a proof: by `search` where it is quick, since `verify` can check that."""
    from upmatch.solvers import search

    if not search.suits(problem):
        return _solve_instance(problem, limits, control, "mip", neighbour)
    first = search.solve_before_mip(problem, limits, control, neighbour)
    if first.status == Status.OPTIMAL or 0 < first.gap <= control.gap or control.expired:
        return first
    try:
        second = _solve_instance(problem, limits, control, "mip", first)
    except KeyboardInterrupt as interruption:
        raise Interrupted(_closer(first, getattr(interruption, "plan", first))) from None
    except (SolverError, MemoryError) as failure:
        warn_of_failure(failure)
        return first
    return _closer(first, second)


def _closer(first: Plan, second: Plan) -> Plan:
    return min(first, second, key=lambda plan: plan.exact_total - plan.exact_bound)


def make_control(
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Control:
    """Check a caller's options, and start the clock."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {type(progress).__name__}")
    unlimited = time_limit is None or (isinstance(time_limit, numbers.Real) and time_limit == math.inf)
    return Control(
        time_limit=math.inf if unlimited else nearest_float(to_amount(time_limit, "time_limit")),
        gap=float(min(to_amount(gap, "gap"), Fraction(2))),
        seed=DEFAULT_SEED if seed is None else to_count(seed, "seed"),
        progress=progress,
    )


def check_feasible(problem: Problem, instance: Instance) -> None:
    """Raise `InfeasibleError` unless every customer can have a supplier of its own."""
    check_places(problem)
    if isinstance(problem, Scheduling) or (instance.forbidden is None and instance.allowed is None):
        return
    from upmatch.solvers.bipartite.feasibility import hall_violator

    if violator := hall_violator(instance):
        customers, suppliers = (rows.tolist() for rows in violator)
        between = (
            f"only {_listed('supplier', suppliers, problem.supplier_names)}" if suppliers else "no supplier"
        )
        lack = ", and each needs its own"
        if instance.capacity is not None:
            lack = f", with room for {instance.capacity[suppliers].sum():,}"
        raise InfeasibleError(
            f"{_listed('customer', customers, problem.customer_names)} can be served by {between}"
            + (lack if suppliers else ""),
            customers,
            suppliers,
        )


def check_places(problem: Problem) -> None:
    (suppliers, customers), capacity = problem.shape, getattr(problem, "capacity", None)
    places = suppliers if capacity is None else exact_sum(capacity.integers)
    if customers > places:
        lack = (
            f"{places} suppliers, and each customer needs its own"
            if capacity is None
            else f"room for {places}"
        )
        raise InfeasibleError(
            f"there are {customers} customers but only {lack}", range(customers), range(suppliers)
        )


def _listed(noun: str, rows: list[int], names: Names | None) -> str:
    shown = first_few(rows, lambda row: str(row) if names is None else repr(names[row]), _MOST_LISTED)
    return f"{plural(noun, len(rows))} {shown}"


def _choose_method(method: Method, features: Features) -> Method:
    if method not in get_args(Method):
        raise InputError(f"method must be one of {', '.join(map(repr, get_args(Method)))}, not {method!r}")
    able = [name for name, accepted in ACCEPTED.items() if features <= accepted]
    if method == "auto":
        method = able[0] if able else "mip"
    advice = f"; these methods do: {', '.join(map(repr, able))}" if able else ", and no other method does"
    check_accepted(features, ACCEPTED[method], f"method {method!r}", advice)
    return method
