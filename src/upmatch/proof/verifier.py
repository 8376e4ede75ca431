"""`verify`: check a plan against its problem, in exact arithmetic."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.errors import VerificationError
from upmatch.model.integers import Indices, Mask
from upmatch.model.limits import Limits
from upmatch.model.plans import Certificate, Plan, Proof, SchedulePlan, Status, check_plan
from upmatch.model.problems import Problem, Scheduling, check_problem
from upmatch.proof.allowances import read_allowances, refuse_unknown_fields
from upmatch.proof.bound import certified_bound
from upmatch.proof.copies import ratio, total_of_copies
from upmatch.proof.decisions import check_decisions, has_table_of_options, without_rules
from upmatch.proof.exact_arrays import Exact, product, summed
from upmatch.proof.rationals import read_charge, read_rational
from upmatch.proof.terms import Terms, read_terms
from upmatch.proof.timetable import Queues, total_of_queues
from upmatch.proof.tree_bound import tree_bound

_SOURCES = {
    Proof.HIGHS: "HiGHS, within its tolerances",
    Proof.RANDOM: "a randomised method",
    Proof.SEARCH: "a search whose tree was too large to keep",
}


@dataclass(frozen=True)
class Verification:
    """What `verify` proved: the plan keeps its limits, costs `total`, and none costs less than `bound`.

    Attributes:
        total: What the plan costs.
        bound: What its certificate or its tree proves, or `None` if it has neither.
        unchecked: The plan's claims that rest on something other than a certificate, as sentences.
    """

    total: Fraction
    bound: Fraction | None
    unchecked: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        return self.bound == self.total


def verify(problem: Problem, plan: Plan) -> Verification:
    """Check the plan's limits, total, timetable and proof, in exact arithmetic and with no solver's code.

    Args:
        problem: The problem that the plan is meant for.
        plan: The plan. The limits that are checked are its own.

    Returns:
        What is proved of the plan.

    Raises:
        VerificationError: A claim of the plan is false, or it has a field that the verifier does not know.
        InputError: An argument is no problem, or no plan.

    >>> from upmatch import Assignment, solve
    >>> problem = Assignment(cost=[5, 3, 10], upgraded_cost=[1, 0, 3], demand=[1, 2, 3])
    >>> verify(problem, solve(problem, upgrades=2)).optimal
    True
    """
    check_problem(problem)
    check_plan(plan)
    refuse_unknown_fields(problem, plan)
    not_exact = "exact_total and exact_bound must be ints or Fractions"
    claimed_total = read_rational(plan.exact_total, not_exact)
    claimed_bound = read_rational(plan.exact_bound, not_exact)
    charge = read_charge(plan.limits)
    _require(charge >= 0, "the plan has a negative charge")
    upgraded = np.zeros(problem.shape[0], dtype=bool)
    upgraded[_distinct(plan.upgraded, problem.shape[0], "upgraded", "supplier")] = True
    chosen = check_decisions(problem, plan, upgraded)
    terms = read_terms(chosen)
    customers = set(
        _distinct(
            plan.upgraded_customers, terms.upgradable_customers, "upgraded_customers", "customer"
        ).tolist()
    )
    allowances = read_allowances(chosen, terms, plan.limits)
    for limit in allowances:
        if limit.cap is not None and not (used := limit.used(upgraded, len(customers))) <= limit.cap:
            raise VerificationError(
                f"the plan uses {_show(used)} where the limit {limit.name} is {_show(limit.cap)}"
            )

    total = _total(chosen, terms, plan, upgraded, customers)
    total += charge * allowances[0].used(upgraded, len(customers))
    for claim, holds in (
        (claimed_total, claimed_total == total),
        (plan.total, _is_rounded(plan.total, total)),
    ):
        _require(holds, f"the plan claims a total of {_show(claim)}, but costs {_show(total)}")
    return _check_proof(problem, terms, plan, total, claimed_bound)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise VerificationError(fault)


def _is_rounded(shown: float, exact: Fraction) -> bool:
    return shown == (exact if isinstance(shown, int) else ratio(exact.numerator, exact.denominator))


def _show(number: float | Fraction) -> str:
    if not isinstance(number, int | Fraction):
        return str(number)
    short = max(abs(number.numerator), number.denominator) < 10**60
    return str(number) if short else f"about {ratio(number.numerator, number.denominator)}"


def _indices(values: object, count: int, name: str, row: str) -> Indices:
    array = np.asarray(values)
    _require(array.ndim == 1 and (array.size == 0 or array.dtype.kind in "iu"), f"{name} must list indices")
    for index in (int(array.min()), int(array.max())) if array.size else ():
        _require(
            0 <= index < min(count, 2**63), f"{name} names {row} {index}, which the problem does not offer"
        )
    return array.astype(np.int64, copy=False)


def _distinct(values: object, count: int, name: str, row: str) -> Indices:
    indices = _indices(values, count, name, row)
    is_used = np.zeros(count, dtype=bool)
    is_used[indices] = True
    if np.count_nonzero(is_used) < len(indices):
        raise VerificationError(f"{name} uses {row} {np.bincount(indices).argmax()} twice")
    return indices


def _total(problem: Problem, terms: Terms, plan: Plan, upgraded: Mask, customers: set[int]) -> Fraction:
    """What the plan costs, without charges."""
    if (capacity := getattr(problem, "capacity", None)) is None:
        supplier_of = _distinct(plan.supplier_of, terms.suppliers, "supplier_of", "supplier")
    else:
        supplier_of = _indices(plan.supplier_of, terms.suppliers, "supplier_of", "supplier")
        for supplier, load in Counter(supplier_of.tolist()).items():
            _require(
                load <= capacity[supplier], f"supplier {supplier} serves {load}, which is over its capacity"
            )
    _require(
        len(supplier_of) == terms.customers,
        f"the plan serves {len(supplier_of)} of {terms.customers} customers",
    )
    if not terms.has_every_pair or customers:
        return _total_by_pairs(terms, supplier_of, upgraded, customers)
    costs = terms.costs_after(upgraded)
    if not isinstance(problem, Scheduling):
        return _assignment_total(terms, supplier_of, costs)
    if not isinstance(plan, SchedulePlan):
        raise VerificationError("the problem is a schedule, but the plan is not")
    if problem.count is not None or problem.weight is not None:
        return total_of_copies(problem, plan, supplier_of.tolist(), costs.tolist())
    total = _schedule_total(problem, plan, costs)
    _require(
        terms.rounded or _assignment_total(terms, supplier_of, costs) == total,
        "supplier_of does not describe the plan's schedule",
    )
    return total


def _assignment_total(terms: Terms, supplier_of: Indices, costs: Exact) -> Fraction:
    return summed(product(costs[supplier_of], terms.demand_arrays[0])) * terms.unit


def _total_by_pairs(terms: Terms, supplier_of: Indices, upgraded: Mask, customers: set[int]) -> Fraction:
    total = 0
    is_upgraded = upgraded.tolist()
    for customer, supplier in enumerate(supplier_of.tolist()):
        cost = terms.pair_cost(supplier, customer, is_upgraded[supplier], customer in customers)
        if cost is None:
            raise VerificationError(
                f"supplier {supplier} may not serve customer {customer} as the plan has it"
            )
        total += cost
    return total * terms.unit


def _schedule_total(problem: Scheduling, plan: SchedulePlan, times: Exact) -> Fraction:
    machine = _indices(plan.machine, problem.machines, "machine", "machine")
    position = _indices(plan.position, len(times), "position", "position")
    start, end = np.asarray(plan.start), np.asarray(plan.end)
    shapes = {machine.shape, position.shape, start.shape, end.shape}
    _require(shapes == {(len(times),)}, "the plan needs a machine, position, start and end for each job")
    return total_of_queues(problem, Queues(machine, position), times, start, end)


def _check_proof(
    problem: Problem, terms: Terms, plan: Plan, total: Fraction, claimed: Fraction
) -> Verification:
    """Check the bound that is `claimed`, for a plan that is known to cost `total`."""
    _require(
        plan.status in list(Status) and plan.proof in list(Proof), "the plan has an unknown status or proof"
    )
    _require(claimed <= total, f"the bound {_show(claimed)} is above the total {_show(total)}")
    _require(
        plan.status != Status.OPTIMAL or claimed == total,
        "the plan is called optimal, but its bound is lower",
    )
    _require(
        plan.bound <= claimed or (claimed == total and plan.bound == plan.total),
        f"the bound {_show(plan.bound)} is above the exact bound {_show(claimed)}",
    )
    proved = (
        None if plan.certificate is None else _by_certificate(problem, terms, plan.limits, plan.certificate)
    )
    witness = "certificate"
    if plan.tree is not None:
        searched = tree_bound(problem, plan.limits, plan.tree)
        if proved is None or searched > proved:
            proved, witness = searched, "tree"
    if proved is not None and proved >= claimed:
        return Verification(total, proved)
    if plan.proof == Proof.CERTIFICATE:
        if proved is None:
            raise VerificationError("the plan claims an exact proof, but has no certificate")
        raise VerificationError(f"the {witness} proves a bound of {_show(proved)}, not {_show(claimed)}")
    return Verification(total, proved, (f"the bound {_show(plan.bound)} rests on {_SOURCES[plan.proof]}",))


def _by_certificate(problem: Problem, terms: Terms, limits: Limits, certificate: Certificate) -> Fraction:
    has_masses = any(
        getattr(problem, name, None) is not None for name in ("count", "weight", "capacity", "bundle")
    )
    _require(
        not (has_masses or has_table_of_options(problem)),
        "a certificate proves nothing for counts, weights, capacities, bundles or options",
    )
    if not (limits.required or limits.excluded):
        return certified_bound(problem, terms, limits, certificate)
    settled, left = without_rules(problem, limits, read_allowances(problem, terms, limits))
    charges = read_charge(limits) * len(set(limits.required or ()))
    return certified_bound(settled, read_terms(settled), left, certificate) + charges
