"""Which relaxation suits an instance, and the order of the work."""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from upmatch.model.answer import Answer
from upmatch.model.column import Column
from upmatch.model.control import Control
from upmatch.model.errors import InfeasibleError, InputError, UpmatchError
from upmatch.model.instance import Instance, mask_of
from upmatch.model.integers import Indices, bits, exact_sum
from upmatch.model.plans import Certificate, no_indices
from upmatch.solvers import flow, kernel
from upmatch.solvers.arithmetic import plus
from upmatch.solvers.highs import HighsError
from upmatch.solvers.mip.closing import Closing
from upmatch.solvers.mip.detours import (
    Usable,
    avoiding_forbidden,
    greedy_assignment,
    pairs_within,
    stays_within,
)
from upmatch.solvers.mip.on_line import OnLine
from upmatch.solvers.mip.on_pairs import OnPairs
from upmatch.solvers.mip.prices import PriceSearch
from upmatch.solvers.mip.record import OutOfTimeError, Record
from upmatch.solvers.mip.relaxation import Relaxation, make_choice, split
from upmatch.solvers.mip.rows import Prices, Rows
from upmatch.solvers.mip.selection import fit, savings_under, upgrades_for
from upmatch.solvers.natural import count_variables

# The most variables of the natural model that are held at once, unless the input itself lists more.
MOST_VARIABLES = 16_000_000
_ALTERNATIONS = 3
_FRACTION_BITS = 96  # of the kernel's width, kept for fractions of a price
_SETTLING_SECONDS = 0.5  # past the time limit, to take back upgrades that save nothing


def solve(instance: Instance, control: Control) -> Answer:
    if instance.customers == 0:
        certificate = Certificate(values=Column(no_indices()))
        return Answer(upgraded=no_indices(), supplier_of=no_indices(), bound=0, certificate=certificate)
    record = Record(Rows(instance), control)
    with contextlib.suppress(OutOfTimeError):
        if instance.is_matrix:
            _solve_matrix(record)
        else:
            _solve_products(record)
    if record.plan is not None:
        return record.answer()
    if record.finished:
        raise InfeasibleError(
            "some pairs can be used only with an upgrade, and the limits allow too few of those"
        )
    if record.remaining == 0:
        raise UpmatchError("the time limit ran out before any plan within the limits was found")
    raise HighsError("HiGHS could neither find a plan nor show that there is none")


def _solve_matrix(record: Record) -> None:
    instance = record.instance
    values = instance.upgraded_cost.min(axis=0)
    record.certify(exact_sum(values), Certificate(values=Column(values)))
    _offer_assignment(record, greedy_assignment(instance), no_indices())
    record.poll()
    _search(OnPairs(record, Column(values)), record, [Fraction(0)] * len(record.rows))


def _solve_products(record: Record) -> None:
    instance, rows = record.instance, record.rows
    line = _as_line(instance)
    plain = flow.solve(line, Control(time_limit=record.control.remaining))
    assert plain.certificate is not None
    record.certify(plain.bound, plain.certificate)
    if Usable(instance)(plain.supplier_of, np.arange(instance.customers)).all():
        record.offer(make_choice(instance, plain.supplier_of, mask_of(plain.upgraded, rows.items)))
        if record.certified >= record.total:
            return
    _offer_assignment(record, avoiding_forbidden(instance, plain.supplier_of, plain.upgraded), plain.upgraded)

    if instance.upgraded_demand is not None and instance.allowed is None:
        _alternate(record)

    prices = rows.prices_in(plain.certificate)
    fits_kernel = bits(instance.cost) + bits(instance.demand) + _price_bits(instance) <= kernel.WIDTHS[-1]
    listed = instance.allowed is not None or count_variables(instance) <= MOST_VARIABLES
    if instance.is_line and (fits_kernel or not listed):
        _search(OnLine(record), record, prices, close=fits_kernel)
    elif listed:
        record.poll()
        _search(OnPairs(record, plain.certificate.values), record, prices)
    elif instance.upgraded_demand is None and fits_kernel:
        _solve_near_line(record, line, prices)
    else:
        _give_up(record)


def _as_line(instance: Instance) -> Instance:
    """A relaxation: every pair is usable, and every customer is upgraded for free."""
    demand = instance.demand if instance.upgraded_demand is None else instance.upgraded_demand
    return replace(instance, forbidden=None, allowed=None, demand=demand, upgraded_demand=None)


def _price_bits(instance: Instance) -> int:
    return _FRACTION_BITS + (0 if instance.upgrade_price is None else bits(instance.upgrade_price))


def _offer_assignment(record: Record, supplier_of: Indices | None, upgraded: Indices) -> None:
    if supplier_of is not None:
        rows = record.rows
        fees = np.zeros(rows.items, dtype=np.int64)
        record.offer(upgrades_for(rows, supplier_of, mask_of(upgraded, rows.items), fees, 1))


def _alternate(record: Record) -> None:
    """A first plan for both sides: the best upgrades for the assignment, the best assignment for those."""
    instance, rows, plan = record.instance, record.rows, record.plan
    assert plan is not None and instance.upgraded_demand is not None
    same_fee = np.ones(rows.items, dtype=np.int64)
    for _ in range(_ALTERNATIONS):
        record.poll()
        savings = savings_under(instance, plan.supplier_of, plan.chosen)
        chosen = fit(rows, rows.useful, plus(savings, -instance.charge), same_fee)
        demand = np.where(chosen[instance.suppliers :], instance.upgraded_demand, instance.demand)
        upgraded, fixed = split(instance, chosen)[0], replace(instance, demand=demand, upgraded_demand=None)
        supplier_of = avoiding_forbidden(fixed, fixed.best_assignment(upgraded), upgraded)
        assert supplier_of is not None
        record.offer(plan := upgrades_for(rows, supplier_of, chosen, same_fee, 1))


def _solve_near_line(record: Record, line: Instance, prices: Prices) -> None:
    """Too many pairs to list: keep those that the line's reduced costs cannot rule out."""
    instance, control = record.instance, record.control
    on_line = Record(Rows(line), Control(time_limit=control.remaining, gap=control.gap / 2))
    search = PriceSearch(OnLine(on_line), on_line, prices)
    with contextlib.suppress(OutOfTimeError):
        search.run()
    relaxed = search.best
    record.certify_by(relaxed)
    if on_line.plan is not None:
        plan = OnLine(on_line).settle(on_line.plan.chosen)
        upgraded = np.flatnonzero(plan.chosen)
        _offer_assignment(record, avoiding_forbidden(instance, plan.supplier_of, upgraded), upgraded)
    record.poll()
    room = 2 * record.excess(relaxed)  # half is enough for the best plan; the rest is for its certificate
    pairs = pairs_within(instance, relaxed, room, MOST_VARIABLES // 2)
    if pairs is None:
        _give_up(record)
        return
    record.is_certificate = partial(stays_within, relaxed, room)
    values = Column(relaxed.values, Fraction(1, relaxed.scale))
    _search(OnPairs(record, values, (pairs[:, 0], pairs[:, 1])), record, relaxed.prices)


def _give_up(record: Record) -> None:
    if not record.finished and record.control.time_limit == math.inf:
        gap = (record.total - record.bound) / record.total
        raise InputError(
            f"a proof needs a model of {count_variables(record.instance):,} variables, and mip holds at most"
            f" {MOST_VARIABLES:,}. List the allowed pairs, or give a gap or a time limit to accept a plan"
            f" that is proved within {gap:.2g} of the best"
        )


def _search(relaxation: Relaxation, record: Record, prices: Prices, *, close: bool = True) -> None:
    with contextlib.suppress(OutOfTimeError):
        if not record.finished:
            search = PriceSearch(relaxation, record, prices)
            search.run()
        if close and not record.finished:
            record.stage = "search"
            Closing(relaxation, search, record).run()
            search.run()  # a better plan may have brought a certificate within reach
    if record.plan is not None:
        record.overtime = _SETTLING_SECONDS
        record.offer(relaxation.settle(record.plan.chosen))
