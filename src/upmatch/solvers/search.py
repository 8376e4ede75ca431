"""The `search` method: counts, weights, capacities, bundles, options, money and groups, on the line.

The paper's theorem does not cover these, since a heavy token would rather be split. But the relaxation
that allows splitting is tight, so branch and bound closes the gap in few nodes. Every bound is exact, and
the tree is kept for `verify`. Time and memory do not grow with the counts. See docs/theory.md.
"""

import math
from dataclasses import replace
from fractions import Fraction

from upmatch.model.answer import in_problem_units, judged
from upmatch.model.arrangement import plan_for_choice
from upmatch.model.control import Control
from upmatch.model.features import RICH, features_of
from upmatch.model.instance import make_instance
from upmatch.model.limits import Limits
from upmatch.model.notices import warn_of_failure
from upmatch.model.plans import Interrupted, Plan, Proof
from upmatch.model.problems import Assignment, Problem, Scheduling
from upmatch.model.reductions import FixedRows
from upmatch.model.slots import cheapest_slots
from upmatch.solvers.branching.branch_and_bound import BranchAndBound, WorkLimit
from upmatch.solvers.branching.tokens_model import TokenModel
from upmatch.solvers.line.certificates import certify

DEFAULT_WORK = 30e6  # about thirty seconds' worth, counted so that every run stops at the same place
# On money and groups, `mip` measured quicker past these, though its proof may rest on HiGHS.
WORK_BEFORE_MIP = 5e6
_STEP_WORK_BEFORE_MIP = 1e5  # a proof takes fifty factorisations or more
_MOST_ROWS_BEFORE_MIP = 20_000


def suits(problem: Problem) -> bool:
    """Whether to try this before `mip`, on money and groups."""
    if problem.shape[0] > _MOST_ROWS_BEFORE_MIP:
        return False
    return not isinstance(problem, Scheduling) or cheapest_slots(problem).exact


def solve(
    problem: Problem,
    limits: Limits,
    control: Control,
    most_work: float | None = None,
    neighbour: Plan | None = None,
) -> Plan:
    """The best plan found within `most_work`. It starts from `neighbour`, a plan under other limits."""
    if most_work is None:
        most_work = DEFAULT_WORK if control.time_limit == math.inf and not control.gap else math.inf
    return _search(problem, limits, control, WorkLimit(most_work), neighbour)


def solve_before_mip(problem: Problem, limits: Limits, control: Control, neighbour: Plan | None) -> Plan:
    """Like `solve`, but it gives up as soon as a proof is known to take more work than `mip` is worth."""
    return _search(problem, limits, control, WorkLimit(WORK_BEFORE_MIP, _STEP_WORK_BEFORE_MIP), neighbour)


def _search(
    problem: Problem, limits: Limits, control: Control, work: WorkLimit, neighbour: Plan | None
) -> Plan:
    assert isinstance(problem, Assignment | Scheduling)
    model = TokenModel(problem, limits)
    control.unit = model.step
    start = None if neighbour is None else model.values(neighbour.option)
    search = BranchAndBound(model, control, work, start)

    def best_plan() -> Plan:
        tree, is_whole = search.frontier.tree(), search.frontier.is_whole
        plan = plan_for_choice(
            problem, limits, model.choice(search.values()), search.bound * model.step, "search"
        )
        return replace(plan, tree=tree, proof=Proof.CERTIFICATE if is_whole else Proof.SEARCH)

    try:
        search.run()
    except KeyboardInterrupt:
        raise Interrupted(best_plan()) from None
    except MemoryError as failure:
        warn_of_failure(failure)
        return best_plan()
    control.report("search", total=search.total, bound=search.bound)
    if features_of(problem, limits) & RICH:
        return best_plan()
    first = search.first_tangents
    found = {} if first is None else dict(zip(first.rows.tolist(), first.penalties, strict=True))
    penalties = {
        name: [found.get(row, Fraction(0)) for row in rows] for name, rows in model.limit_rows.items()
    }
    return _with_certificate(best_plan(), penalties)


def _with_certificate(plan: Plan, penalties: dict[str, list[Fraction]]) -> Plan:
    """A plan of single rows gets a certificate too, and needs no tree if that proves as much."""
    reduction = FixedRows(plan.problem, plan.limits)
    instance = make_instance(*reduction.apply())
    bound, certificate = certify(
        instance, {name: [p / instance.unit for p in rates] for name, rates in penalties.items()}
    )
    plan = replace(plan, certificate=in_problem_units(certificate, instance))
    proved = math.ceil(bound) * instance.unit + reduction.charges
    if proved < plan.exact_bound:
        return plan
    return replace(
        plan,
        tree=None,
        proof=Proof.CERTIFICATE,
        **judged(plan.problem, plan.limits, plan.exact_total, proved),
    )
