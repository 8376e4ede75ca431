"""Which relaxation suits an instance, and the order of the work."""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from upmatch.model.answer import Answer, penalties_in
from upmatch.model.column import Column
from upmatch.model.control import Control, StopError
from upmatch.model.errors import InfeasibleError, InputError, UpmatchError
from upmatch.model.instance import Instance, mask_of
from upmatch.model.integers import Indices, bits, exact_sum, plus
from upmatch.model.plans import Certificate, Plan, Proof, no_indices
from upmatch.solvers import flow
from upmatch.solvers.bipartite.natural import count_variables
from upmatch.solvers.highs.adapter import HighsError
from upmatch.solvers.line import kernel
from upmatch.solvers.mip.binding import BindingLimits, Penalties
from upmatch.solvers.mip.boxstep import Boxstep, rounded_penalty
from upmatch.solvers.mip.capacities import WithCapacities
from upmatch.solvers.mip.closing import Closing
from upmatch.solvers.mip.detours import (
    Usable,
    avoiding_forbidden,
    greedy_assignment,
    pairs_within,
    stays_within,
)
from upmatch.solvers.mip.fitting import fit, savings_under, upgrades_for
from upmatch.solvers.mip.incumbent import Incumbent
from upmatch.solvers.mip.lagrangian import Relaxation, make_choice, split
from upmatch.solvers.mip.on_line import OnLine
from upmatch.solvers.mip.on_pairs import OnPairs

# The most variables of the natural model that are held at once, unless the input itself lists more.
MOST_VARIABLES = 16_000_000
_ALTERNATIONS = 3
_FRACTION_BITS = 96  # of the kernel's width, kept for fractions of a penalty
_SETTLING_SECONDS = 0.5  # past the time limit, to take back upgrades that save nothing


def solve(instance: Instance, control: Control, start: Plan | None = None) -> Answer:
    """`start` is a plan for the same problem, perhaps under other limits. It is used on the line only."""
    if instance.customers == 0:
        nothing = Answer(upgraded=no_indices(), supplier_of=no_indices(), bound=0, proof=Proof.HIGHS)
        if instance.capacity is not None:
            return nothing
        return replace(nothing, proof=Proof.CERTIFICATE, certificate=Certificate(values=Column(no_indices())))
    incumbent = Incumbent(BindingLimits(instance), control)
    with contextlib.suppress(StopError):
        if instance.capacity is not None:
            WithCapacities(incumbent, MOST_VARIABLES).run(_SETTLING_SECONDS)
        elif instance.is_matrix:
            _solve_matrix(incumbent)
        else:
            _solve_products(incumbent, start)
    if incumbent.plan is not None:
        return incumbent.answer()
    if incumbent.finished:
        raise InfeasibleError(
            "some pairs can be used only with an upgrade, and the limits allow too few of those"
        )
    if incumbent.remaining == 0:
        raise UpmatchError("the time limit ran out before any plan within the limits was found")
    raise HighsError("HiGHS could neither find a plan nor show that there is none")


def _solve_matrix(incumbent: Incumbent) -> None:
    instance = incumbent.instance
    values = instance.upgraded_cost.min(axis=0)
    incumbent.certify(exact_sum(values), Certificate(values=Column(values)))
    _offer_assignment(incumbent, greedy_assignment(instance), no_indices())
    incumbent.poll()
    _search(OnPairs(incumbent, Column(values)), incumbent, [Fraction(0)] * len(incumbent.rows))


def _solve_products(incumbent: Incumbent, start: Plan | None) -> None:
    instance, rows = incumbent.instance, incumbent.rows
    line = _as_line(instance)
    plain = flow.solve(line, Control(time_limit=incumbent.control.remaining))
    assert plain.certificate is not None
    incumbent.certify(plain.bound, plain.certificate)
    if Usable(instance)(plain.supplier_of, np.arange(instance.customers)).all():
        incumbent.offer(make_choice(instance, plain.supplier_of, mask_of(plain.upgraded, rows.items)))
        if incumbent.certified >= incumbent.total:
            return
    _offer_assignment(
        incumbent, avoiding_forbidden(instance, plain.supplier_of, plain.upgraded), plain.upgraded
    )

    if instance.upgraded_demand is not None and instance.allowed is None:
        _alternate(incumbent)

    penalties = rows.penalties_in(plain.certificate)
    fits_kernel = bits(instance.cost) + bits(instance.demand) + _penalty_bits(instance) <= kernel.WIDTHS[-1]
    listed = instance.allowed is not None or count_variables(instance) <= MOST_VARIABLES
    if instance.is_line and (fits_kernel or not listed):
        if start is not None:
            penalties = _start_from(start, incumbent) or penalties
        _search(OnLine(incumbent), incumbent, penalties, close=fits_kernel)
    elif listed:
        incumbent.poll()
        _search(OnPairs(incumbent, plain.certificate.values), incumbent, penalties)
    elif instance.upgraded_demand is None and fits_kernel:
        _solve_near_line(incumbent, line, penalties)
    else:
        _give_up(incumbent)


def _start_from(start: Plan, incumbent: Incumbent) -> Penalties | None:
    """Offer the plan's upgrades, and return its certificate's penalties in the instance's units."""
    instance, rows = incumbent.instance, incumbent.rows
    chosen = mask_of(start.upgraded, rows.items) & rows.useful
    incumbent.offer(make_choice(instance, instance.best_assignment(np.flatnonzero(chosen)), chosen))
    if start.certificate is None:
        return None
    held = {
        one: [
            rounded_penalty(rate * one.unit / instance.unit) for rate in penalties_in(start.certificate, one)
        ]
        for one in instance.constraints
    }
    return rows.penalties_among(held)


def _as_line(instance: Instance) -> Instance:
    """A relaxation: every pair is usable, and every customer is upgraded for free."""
    demand = instance.demand if instance.upgraded_demand is None else instance.upgraded_demand
    return replace(instance, forbidden=None, allowed=None, demand=demand, upgraded_demand=None)


def _penalty_bits(instance: Instance) -> int:
    return _FRACTION_BITS + max(bits(one.weight) for one in instance.constraints)


def _offer_assignment(incumbent: Incumbent, supplier_of: Indices | None, upgraded: Indices) -> None:
    if supplier_of is not None:
        rows = incumbent.rows
        item_penalties = np.zeros(rows.items, dtype=np.int64)
        incumbent.offer(upgrades_for(rows, supplier_of, mask_of(upgraded, rows.items), item_penalties, 1))


def _alternate(incumbent: Incumbent) -> None:
    """A first plan for both sides: the best upgrades for the assignment, the best assignment for those."""
    instance, rows, plan = incumbent.instance, incumbent.rows, incumbent.plan
    assert plan is not None and instance.upgraded_demand is not None
    same_penalty = np.ones(rows.items, dtype=np.int64)
    for _ in range(_ALTERNATIONS):
        incumbent.poll()
        savings = savings_under(instance, plan.supplier_of, plan.chosen)
        chosen = fit(rows, rows.useful, plus(savings, -instance.charge), same_penalty)
        demand = np.where(chosen[instance.suppliers :], instance.upgraded_demand, instance.demand)
        upgraded, fixed = split(instance, chosen)[0], replace(instance, demand=demand, upgraded_demand=None)
        supplier_of = avoiding_forbidden(fixed, fixed.best_assignment(upgraded), upgraded)
        assert supplier_of is not None
        incumbent.offer(plan := upgrades_for(rows, supplier_of, chosen, same_penalty, 1))


def _solve_near_line(incumbent: Incumbent, line: Instance, penalties: Penalties) -> None:
    """Too many pairs to list: keep those that the line's reduced costs cannot rule out."""
    instance, control = incumbent.instance, incumbent.control
    on_line = Incumbent(BindingLimits(line), Control(time_limit=control.remaining, gap=control.gap / 2))
    search = Boxstep(OnLine(on_line), on_line, penalties)
    with contextlib.suppress(StopError):
        search.run()
    relaxed = search.best
    incumbent.certify_by(relaxed)
    if on_line.plan is not None:
        plan = OnLine(on_line).settle(on_line.plan.chosen)
        upgraded = np.flatnonzero(plan.chosen)
        _offer_assignment(incumbent, avoiding_forbidden(instance, plan.supplier_of, upgraded), upgraded)
    incumbent.poll()
    room = 2 * incumbent.excess(relaxed)  # half is enough for the best plan; the rest is for its certificate
    pairs = pairs_within(instance, relaxed, room, MOST_VARIABLES // 2)
    if pairs is None:
        _give_up(incumbent)
        return
    incumbent.is_certificate = partial(stays_within, relaxed, room)
    values = Column(relaxed.values, Fraction(1, relaxed.scale))
    _search(OnPairs(incumbent, values, (pairs[:, 0], pairs[:, 1])), incumbent, relaxed.penalties)


def _give_up(incumbent: Incumbent) -> None:
    if not incumbent.finished and incumbent.control.time_limit == math.inf:
        gap = (incumbent.total - incumbent.bound) / incumbent.total
        raise InputError(
            f"a proof needs a model of {count_variables(incumbent.instance):,} variables, and mip holds at"
            f" most {MOST_VARIABLES:,}. List the allowed pairs, or give a gap or a time limit to accept a"
            f" plan that is proved within {gap:.2g} of the best"
        )


def _search(
    relaxation: Relaxation, incumbent: Incumbent, penalties: Penalties, *, close: bool = True
) -> None:
    with contextlib.suppress(StopError):
        if not incumbent.finished:
            search = Boxstep(relaxation, incumbent, penalties)
            search.run()
        if close and not incumbent.finished:
            incumbent.stage = "search"
            Closing(relaxation, search, incumbent).run()
            search.run()  # a better plan may have brought a certificate within reach
    if incumbent.plan is not None:
        incumbent.overtime = _SETTLING_SECONDS
        incumbent.offer(relaxation.settle(incumbent.plan.chosen))
