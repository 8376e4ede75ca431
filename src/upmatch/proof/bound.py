"""The lower bound that a certificate proves. See `Certificate` for the formula.

It holds for any values and any penalties of zero or more. Take any plan within the limits: adding the
values of all customers and taking them off again changes nothing, and adding penalty × (use − limit)
adds nothing positive. What is left is a sum over suppliers, each at least its cheapest choice.
"""

import functools
import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from upmatch.model.errors import VerificationError
from upmatch.model.integers import holds_integers
from upmatch.model.limbs import Packed
from upmatch.model.limits import Limits
from upmatch.model.plans import Certificate
from upmatch.model.problems import Problem
from upmatch.proof import exact_arrays as exact
from upmatch.proof.allowances import Allowance, read_allowances
from upmatch.proof.envelope import Envelope, lower_envelope, lowest_of
from upmatch.proof.exact_arrays import Exact
from upmatch.proof.long_integers import blocks
from upmatch.proof.rationals import read_charge, read_rational
from upmatch.proof.terms import Terms

_FEW_SUPPLIERS = 80  # for which a loop in Python is quicker than arrays
_NOT_EXACT = "the certificate has a number that is not an int or a Fraction"


@dataclass(frozen=True)
class _Penalties:
    """What an upgrade pays, the charge included."""

    any_supplier: int
    by_supplier: list[int] | None  # what each pays on top of that, if any does
    customer: int

    def of_each(self, suppliers: int) -> list[int]:
        if self.by_supplier is None:
            return [self.any_supplier] * suppliers
        return [own + self.any_supplier for own in self.by_supplier]


def certified_bound(problem: Problem, terms: Terms, limits: Limits, certificate: Certificate) -> Fraction:
    given = certificate.values
    is_exact = isinstance(given.stored, Packed) or holds_integers(given.stored)
    if not is_exact or given.stored.shape != (terms.customers,):
        raise VerificationError(
            f"the certificate needs one exact value for each of {terms.customers} customers"
        )
    allowances = read_allowances(problem, terms, limits)
    rates = read_penalties(allowances, certificate)
    penalised = [(limit, penalty) for limit, penalty in zip(allowances, rates, strict=True) if penalty]
    value_unit = read_rational(given.unit, _NOT_EXACT)

    charge = read_charge(limits)
    amounts = [terms.unit, value_unit, charge, *(penalty * limit.unit for limit, penalty in penalised)]
    scale = math.lcm(*(amount.denominator for amount in amounts))  # makes every amount an int
    unit = int(terms.unit * scale)
    penalties = _add_up(penalised, charge, scale, terms.suppliers)
    values = exact.product(exact.read_exact(given.stored), exact.to_exact([int(value_unit * scale)]))

    if terms.is_matrix or terms.allowed is not None:
        choices = _cheapest_by_pairs(terms, unit, values.tolist(), penalties)
    elif terms.forbidden or terms.suppliers <= _FEW_SUPPLIERS:
        choices = _cheapest_one_by_one(terms, unit, values.tolist(), penalties)
    else:
        choices = _cheapest_by_envelope(terms, unit, values, penalties)
    worth_of_limits = sum(penalty * limit.most for limit, penalty in penalised)
    bound = Fraction(choices + exact.summed(values), scale) - worth_of_limits

    # Every total under these terms is a whole multiple of this step, so the bound rounds up to one.
    step = Fraction(math.gcd(unit, int(charge * scale)), scale)
    return math.ceil(bound / step) * step


def read_penalties(allowances: list[Allowance], certificate: Certificate) -> list[Fraction]:
    groups = sum(limit.place is not None for limit in allowances)
    if len(certificate.group_prices) not in (0, groups):
        raise VerificationError("the certificate needs one price for each group that has a limit")
    penalties = []
    for limit in allowances:
        held = getattr(certificate, limit.penalty)
        if limit.place is not None:
            held = held[limit.place] if held else 0
        penalties.append(read_rational(held, _NOT_EXACT))
    if min(*penalties, certificate.budget_price) < 0:
        raise VerificationError("the certificate has a negative price")
    return penalties


def _add_up(
    penalised: list[tuple[Allowance, Fraction]], charge: Fraction, scale: int, suppliers: int
) -> _Penalties:
    """The charge and the penalties of all limits, times `scale`."""
    any_supplier = customer = int(charge * scale)
    by_supplier = None
    for limit, penalty in penalised:
        rate = int(penalty * limit.unit * scale)
        if limit.customers:
            customer += rate
        if limit.weights is None and limit.suppliers == range(suppliers):
            any_supplier += rate
        else:
            by_supplier = by_supplier or [0] * suppliers
            for supplier in limit.suppliers:
                by_supplier[supplier] += rate if limit.weights is None else rate * limit.weights[supplier]
    return _Penalties(any_supplier, by_supplier, customer)


def _cheapest_by_pairs(terms: Terms, unit: int, values: list[int], penalties: _Penalties) -> int:
    """The sum of the suppliers' cheapest choices, by trying each pair."""
    cheapest = [0] * terms.suppliers
    own_penalty = penalties.of_each(terms.suppliers)
    every_pair = itertools.product(range(terms.suppliers), range(terms.customers))
    options = list(itertools.product((False, True), (False, True)[: len(terms.demand)]))
    for supplier, customer in every_pair if terms.allowed is None else terms.allowed:
        for upgraded, customer_upgraded in options:
            cost = terms.pair_cost(supplier, customer, upgraded, customer_upgraded)
            if cost is not None:
                paid = own_penalty[supplier] * upgraded + penalties.customer * customer_upgraded
                cheapest[supplier] = min(cheapest[supplier], cost * unit + paid - values[customer])
    return sum(cheapest)


def _cheapest_by_envelope(terms: Terms, unit: int, values: Exact, penalties: _Penalties) -> int:
    """The sum of the suppliers' cheapest choices, where any supplier may serve any customer."""
    envelope = _envelope_of_customers(terms, unit, values, penalties.customer)
    # Suppliers go by rising cost. Under one speed-up, that sorts their upgraded costs too.
    cost, order = exact.nearly_sorted(terms.cost_arrays[0])
    upgraded = envelope.at(terms.cost_arrays[1][order])
    if penalties.by_supplier is not None:
        upgraded = exact.plus(upgraded, exact.to_exact(penalties.by_supplier)[order])
    paid = exact.to_exact([penalties.any_supplier])
    total = 0
    for block in blocks(terms.suppliers):
        cheapest = exact.smaller(envelope.at(cost[block]), exact.plus(upgraded[block], paid))
        total += exact.summed(cheapest)
    return total


def _envelope_of_customers(terms: Terms, unit: int, values: Exact, customer_penalty: int) -> Envelope:
    """What a supplier pays at best, by its cost. Each customer is a line, and staying idle is one more."""
    idle = exact.to_exact([0])
    penalties = [0, customer_penalty] if terms.upgradable_customers else [0]
    slopes = exact.product(exact.joined(idle, *terms.demand_arrays), exact.to_exact([unit]))
    offsets = exact.joined(idle, *(exact.minus(exact.to_exact([paid]), values) for paid in penalties))
    return lower_envelope(slopes, offsets)


def _cheapest_one_by_one(terms: Terms, unit: int, values: list[int], penalties: _Penalties) -> int:
    """The sum of the suppliers' cheapest choices, each from envelopes of the customers that it may serve."""

    @functools.cache
    def envelope(begin: int, end: int) -> Callable[[int], int]:
        lines = [(0, 0)]  # staying idle
        for upgraded, demands in enumerate(terms.demand):
            paid = penalties.customer * upgraded
            lines += ((demands[j] * unit, paid - values[j]) for j in range(begin, end))
        return lowest_of(lines)

    def lowest(barred: list[int], begin: int, end: int, cost: int) -> int:
        """Over the customers from `begin` up to `end`, halved until none is barred or all are."""
        if not barred:
            return envelope(begin, end)(cost)
        if len(barred) == end - begin:
            return 0
        middle = (begin + end) // 2
        cut = bisect_left(barred, middle)
        return min(lowest(barred[:cut], begin, middle, cost), lowest(barred[cut:], middle, end, cost))

    barred_for: dict[int, list[int]] = {}
    for supplier, customer in sorted(terms.forbidden):
        barred_for.setdefault(supplier, []).append(customer)
    anyone = envelope(0, terms.customers)

    def at_each(given: Iterable[int | None]) -> list[int]:
        costs = [cost or 0 for cost in given]
        least = [0] * len(costs)
        # In order of cost, each look-up finds its part of the envelope still in the cache.
        for supplier in sorted(range(len(costs)), key=costs.__getitem__):
            barred, cost = barred_for.get(supplier), costs[supplier]
            least[supplier] = lowest(barred, 0, terms.customers, cost) if barred else anyone(cost)
        return least

    regular, upgraded = map(at_each, terms.cost)
    own_penalty = penalties.of_each(terms.suppliers)
    return sum(min(kept, cut + paid) for kept, cut, paid in zip(regular, upgraded, own_penalty, strict=True))
