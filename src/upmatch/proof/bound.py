"""The lower bound that a certificate proves. See `Certificate` for the formula.

It holds for any values and any prices of zero or more. Take any plan within the limits: adding the
values of all customers and taking them off again changes nothing, and adding price × (use − limit)
adds nothing positive. What is left is a sum over suppliers, each at least its cheapest choice.
"""

import functools
import itertools
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction

from upmatch.model.errors import VerificationError
from upmatch.model.integers import holds_integers
from upmatch.model.limits import Limits
from upmatch.model.plans import Certificate
from upmatch.model.problems import Problem
from upmatch.proof.terms import Terms


def certified_bound(problem: Problem, terms: Terms, limits: Limits, certificate: Certificate) -> Fraction:
    given = certificate.values
    if not holds_integers(given.integers) or given.integers.shape != (terms.customers,):
        raise VerificationError(
            f"the certificate needs one exact value for each of {terms.customers} customers"
        )
    priced = _priced_limits(problem, terms, limits, certificate)
    if not all(
        isinstance(amount, int | Fraction) for amount in (given.unit, *(price for price, _ in priced))
    ):
        raise VerificationError("the certificate has a number that is not an int or a Fraction")
    if any(price < 0 for price, _ in priced):
        raise VerificationError("the certificate has a negative price")

    charge = limits.charge or Fraction(0)
    money_price = certificate.budget_price * (problem.upgrade_price.unit if problem.upgrade_price else 0)
    amounts = [terms.unit, certificate.values.unit, charge, money_price, *(price for price, _ in priced)]
    scale = math.lcm(*(amount.denominator for amount in amounts))  # makes every amount an int

    fees = [int((charge + certificate.price + certificate.supplier_price) * scale)] * terms.suppliers
    if money_price and problem.upgrade_price:
        rate = int(money_price * scale)
        fees = [
            fee + rate * money
            for fee, money in zip(fees, problem.upgrade_price.integers.tolist(), strict=True)
        ]
    if certificate.group_prices and limits.group_upgrades and problem.group:
        extra = {
            g: int(p * scale) for g, p in zip(limits.group_upgrades, certificate.group_prices, strict=True)
        }
        fees = [fee + extra.get(label, 0) for fee, label in zip(fees, problem.group, strict=True)]
    customer_fee = int((charge + certificate.price + certificate.customer_price) * scale)
    value_unit = int(certificate.values.unit * scale)
    values = [value * value_unit for value in certificate.values.integers.tolist()]

    cheapest = _cheapest_by_pairs if terms.is_matrix or terms.allowed is not None else _cheapest_by_envelope
    choices = cheapest(terms, int(terms.unit * scale), values, fees, customer_fee)
    bound = Fraction(choices + sum(values), scale) - sum(price * limit for price, limit in priced)

    # Every total under these terms is a whole multiple of this step, so the bound rounds up to one.
    step = Fraction(math.gcd(int(terms.unit * scale), int(charge * scale)), scale)
    return math.ceil(bound / step) * step


def _priced_limits(
    problem: Problem, terms: Terms, limits: Limits, certificate: Certificate
) -> list[tuple[Fraction, int | Fraction]]:
    """Each price with the most that a plan can use of its limit."""

    def most(limit: int | None, rows: int) -> int:
        return rows if limit is None else min(limit, rows)

    customers = terms.customers * (len(terms.demand) - 1)
    money = Fraction(0)
    if prices := problem.upgrade_price:
        affordable = None if limits.budget is None else limits.budget // prices.unit
        money = most(affordable, sum(prices.integers.tolist())) * prices.unit
    priced: list[tuple[Fraction, int | Fraction]] = [
        (certificate.price, most(limits.upgrades, terms.suppliers + customers)),
        (certificate.supplier_price, most(limits.supplier_upgrades, terms.suppliers)),
        (certificate.customer_price, most(limits.customer_upgrades, customers)),
        (certificate.budget_price, money),
    ]
    if certificate.group_prices:
        groups, sizes = limits.group_upgrades or {}, Counter(problem.group)
        if len(certificate.group_prices) != len(groups):
            raise VerificationError("the certificate needs one price for each group that has a limit")
        priced += zip(certificate.group_prices, (most(n, sizes[g]) for g, n in groups.items()), strict=True)
    return priced


def _cheapest_by_pairs(terms: Terms, unit: int, values: list[int], fees: list[int], customer_fee: int) -> int:
    cheapest = [0] * terms.suppliers
    every_pair = itertools.product(range(terms.suppliers), range(terms.customers))
    options = list(itertools.product((False, True), (False, True)[: len(terms.demand)]))
    for supplier, customer in every_pair if terms.allowed is None else terms.allowed:
        for upgraded, customer_upgraded in options:
            cost = terms.pair_cost(supplier, customer, upgraded, customer_upgraded)
            if cost is not None:
                paid = fees[supplier] * upgraded + customer_fee * customer_upgraded
                cheapest[supplier] = min(cheapest[supplier], cost * unit + paid - values[customer])
    return sum(cheapest)


def _cheapest_by_envelope(
    terms: Terms, unit: int, values: list[int], fees: list[int], customer_fee: int
) -> int:
    """The same sum without trying each pair: a customer is a line in the supplier's cost."""

    @functools.cache
    def envelope(begin: int, end: int) -> Callable[[int], int]:
        lines = [(0, 0)]  # staying idle
        for upgraded, demands in enumerate(terms.demand):
            lines += ((demands[j] * unit, customer_fee * upgraded - values[j]) for j in range(begin, end))
        return _lower_envelope(lines)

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
    return sum(min(kept, cut + fee) for kept, cut, fee in zip(regular, upgraded, fees, strict=True))


def _lower_envelope(lines: Iterable[tuple[int, int]]) -> Callable[[int], int]:
    """The least of `slope * x + offset` over the lines, for integers x."""
    hull: list[tuple[int, int]] = []
    last_x: list[int] = []  # hull[i] is lowest up to last_x[i], and the final line from there on
    for slope, offset in sorted(lines, reverse=True):
        while hull:
            old_slope, old_offset = hull[-1]
            if old_slope != slope:
                crossing = (offset - old_offset) // (old_slope - slope)
                if not last_x or crossing > last_x[-1]:
                    last_x.append(crossing)
                    break
            hull.pop()
            del last_x[-1:]
        hull.append((slope, offset))

    def lowest(x: int) -> int:
        slope, offset = hull[bisect_left(last_x, x)]
        return slope * x + offset

    return lowest
