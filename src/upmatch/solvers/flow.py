"""The `flow` method: at most k upgrades, exactly, in O(n) memory.

Charge a penalty for each upgrade instead of limiting their number, and search for the penalty at which
k is an optimal count. Where the count jumps past k, both sides of the jump are optimal at one penalty,
and redistributing their suppliers gives exactly k. The potential at that penalty is the certificate.
A search that is stopped early gives a close plan and a proved bound from its coarser levels.

Source: Armbruster, Rohwedder, Weltge, Wiese and Zhang, arXiv:2504.07663, for the convexity and the
redistribution. The flow itself is described in `cpp/level.hpp`.
"""

import contextlib
from dataclasses import replace
from fractions import Fraction

import numpy as np

from upmatch.model.answer import Answer, count_certificate
from upmatch.model.column import Column
from upmatch.model.control import Control, StopError
from upmatch.model.instance import Instance
from upmatch.model.integers import Mask, bits, narrowest
from upmatch.model.plans import Certificate, no_indices
from upmatch.solvers import next_upgrade
from upmatch.solvers.line.network import Line, Point
from upmatch.solvers.line.penalty_search import PenaltySearch
from upmatch.solvers.line.watch import Watch

_WORTH_A_SECOND_RUN = 64  # bits gained


def solve(instance: Instance, control: Control) -> Answer:
    """Reads only the costs, the demands, the count and the charge: side conditions are ignored."""
    if instance.suppliers == 0:
        certificate = Certificate(values=Column(no_indices()))
        return Answer(upgraded=no_indices(), supplier_of=no_indices(), bound=0, certificate=certificate)

    line = Line(instance, lambda: control.report_now_and_then("sorting"))
    try:
        answer = _solve_line(instance, control, line)
    finally:
        line.unwatch()
    control.best = answer
    if not line.exact:
        answer = _on_a_finer_grid(instance, control, answer)
    if control.progress is not None:
        total = instance.total(answer.supplier_of, answer.upgraded, no_indices())
        control.report("solved", done=1, total=total, bound=answer.bound)
    return answer


def _solve_line(instance: Instance, control: Control, line: Line) -> Answer:
    """The optimum, or else the early plan at which the search was stopped."""
    bracket = PenaltySearch(line, *line.ends(), instance.count_limit)
    charge = int(instance.charge / line.unit)
    if charge >= bracket.fewer.penalty:
        return _answer(instance, line, line.upgraded(bracket.fewer), bracket.fewer)
    watch = Watch(line, control, bracket.fewer, instance.count_limit, charge)
    line.watch(watch.poll, watch.hear)

    def early_answer() -> Answer:
        best = watch.plans.best()
        return _answer(instance, line, line.upgraded(best.choice), best.proof)

    try:
        control.best = _answer(instance, line, *_search(bracket, charge))
    except StopError:
        return early_answer()
    except (KeyboardInterrupt, MemoryError):
        control.best = early_answer()
        raise
    line.watch(watch.poll, None)
    _tell_next_saving(instance, bracket)
    return control.best


def _tell_next_saving(instance: Instance, bracket: PenaltySearch) -> None:
    """Answer a request for what one more upgrade saves, if there is one and the time allows."""
    asked = next_upgrade.request.get()
    is_exact = bracket.line.exact and (instance.slots is None or instance.slots.exact)
    if asked is None or instance.charge or not is_exact:
        return
    with contextlib.suppress(StopError):
        asked.saving = bracket.next_saving() * bracket.line.unit * instance.unit


def _on_a_finer_grid(instance: Instance, control: Control, rough: Answer) -> Answer:
    """After rounding: a cost that no good plan can use should not coarsen the grid for the others."""
    rough = replace(rough, supplier_of=instance.best_assignment(rough.upgraded))
    total = instance.total(rough.supplier_of, rough.upgraded, no_indices())
    unusable = total // int(min(instance.demand[instance.demand > 0], default=1)) + 1
    if control.expired or unusable.bit_length() + _WORTH_A_SECOND_RUN > bits(instance.cost):
        return rough
    cost, upgraded_cost = (
        narrowest(np.minimum(costs.astype(object), unusable))
        for costs in (instance.cost, instance.upgraded_cost)
    )
    finer = solve(replace(instance, cost=cost, upgraded_cost=upgraded_cost), control)
    finer = replace(finer, supplier_of=instance.best_assignment(finer.upgraded))
    return finer if instance.total(finer.supplier_of, finer.upgraded, no_indices()) <= total else rough


def _search(bracket: PenaltySearch, charge: int) -> tuple[Mask, Point]:
    """The upgrades, and the point whose potential proves them optimal."""
    line = bracket.line
    if charge and bracket.wanted:
        # Just above the charge, an upgrade that only pays for itself is left out.
        worthwhile = line.at(charge | 1)
        if worthwhile.count <= bracket.wanted:
            proof = worthwhile if charge % 2 else line.beside(worthwhile, charge)
            return line.upgraded(worthwhile), proof
    elif bracket.more.count <= bracket.wanted:
        return line.upgraded(bracket.more), bracket.more
    bracket.close()
    if bracket.fewer.count == bracket.wanted:
        return line.upgraded(bracket.fewer), bracket.proof
    return _redistribute(bracket), bracket.proof


def _redistribute(bracket: PenaltySearch) -> Mask:
    """Exactly the wanted count, from two sets that are optimal at one penalty.

    No interval between upgraded and regular cost nests in another among the suppliers in just one
    set. So taking them evenly, in order, keeps the tokens on every edge between those of the two sets.
    """
    line, fewer, more, wanted = bracket.line, bracket.fewer, bracket.more, int(bracket.wanted)
    in_fewer, in_more = line.upgraded(fewer), line.upgraded(more)
    differing = np.flatnonzero(in_fewer != in_more)
    differing = differing[np.argsort(line.ranks()[differing], kind="stable")]
    weight = np.where(in_more[differing], wanted - fewer.count, more.count - wanted)
    taken = np.cumsum(weight) // (more.count - fewer.count)
    upgraded = in_fewer & in_more
    upgraded[differing[np.diff(taken, prepend=0) > 0]] = True
    return upgraded


def _answer(instance: Instance, line: Line, upgraded: Mask, proof: Point) -> Answer:
    penalty_of_the_limit = max(Fraction(0), proof.penalty * line.unit - instance.charge)
    return Answer(
        upgraded=np.flatnonzero(upgraded),
        supplier_of=line.assign(upgraded),
        bound=proof.least_with_penalties * line.unit - penalty_of_the_limit * instance.count_limit,
        certificate=count_certificate(instance, line.values(proof), penalty_of_the_limit),
    )
