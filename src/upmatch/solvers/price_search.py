"""Finding the price at which a given number of upgrades is optimal.

The optimal total is convex in the count, so the optimal count falls as the price rises. The search
keeps two optimal choices, with fewer and with more upgrades than wanted, and probes prices between
theirs. At least every second round probes the chord between them, which either finds a count strictly
between or proves the curve straight. So it ends within about 2n rounds. In practice it takes two to
five, because the same search on a coarser level has estimated the price.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from upmatch.solvers.line import Line, Mark, Point

_LEVELS_PER_ESTIMATE = 4
_SCALE = 2**_LEVELS_PER_ESTIMATE
_LARGE_CORE = 0.05  # of the suppliers
_SMALLEST_ESTIMATE = 60  # suppliers
_GUESSES = 3  # rounds that trust an estimate
_HUGE = 4_000_000  # suppliers, from which two ends and two probes take too much memory
_NEAR_ENOUGH = 8  # upgrades between the ends, for an estimate
_EVENS_OUT = 16  # upgrades, over which a rate is no longer that of single steps


@dataclass(frozen=True)
class _Estimate:
    price: Fraction
    rate: Fraction  # how much the price falls for each further upgrade
    doubt: Fraction  # by how many upgrades it may be off


class Bracket:
    """Optimal choices on both sides of a wanted count, which need not be whole on a coarse level."""

    def __init__(self, line: Line, fewer: Point, more: Point, wanted: int | Fraction) -> None:
        self.line, self.fewer, self.more, self.wanted = line, fewer, more, Fraction(wanted)
        self._level = fewer.level
        self._two_at_once = line.is_large(self._level)
        self._tie: Point | None = None  # at whose price both ends are optimal
        self._probed: dict[int, int] = {}  # a price for each count that was met
        self._largest_core = 0

    @property
    def closed(self) -> bool:
        return self._tie is not None or not self.fewer.count < self.wanted < self.more.count

    @property
    def proof(self) -> Point:
        """Once closed: a point at whose price the wanted count is optimal."""
        return self._tie or self.fewer

    @property
    def _one_sided(self) -> bool:
        return self.fewer.extreme or self.more.extreme

    def close(self) -> None:
        """Narrow until `fewer` has the wanted count, or both ends are optimal at one price."""
        estimate, rounds = self._coarser_estimate(), 0
        while not self.closed:
            self._probe(self._next_prices(estimate, rounds))
            rounds += 1

    def _coarser_estimate(self) -> _Estimate | None:
        sizes, level = self.line.sizes, self._level + _LEVELS_PER_ESTIMATE
        if self.closed or level >= len(sizes) or sizes[level] < _SMALLEST_ESTIMATE:
            return None
        # A count that is never hit exactly, so that the bracket narrows from both sides.
        coarse = Bracket(self.line, *self.line.ends(level), self.wanted / _SCALE + Fraction(1, _SCALE**3))
        if coarse.closed:
            return None
        coarser = coarse._coarser_estimate()
        price, rate = coarse._estimate_price(coarser), coarse._rate()
        root = math.isqrt(math.ceil(self.wanted))
        doubt = Fraction(16 + root // 5)
        # With many suppliers near a tie the levels agree closely, and only near ends blend cheaply.
        if coarser and rate and coarse._largest_core > _LARGE_CORE * sizes[level]:
            doubt = min(doubt, 6 + root // 50 + 2 * abs(price - coarser.price) / rate)
        return _Estimate(price, rate / _SCALE, doubt)

    def _estimate_price(self, estimate: _Estimate | None) -> Fraction:
        """Averaged numbers need not give even slopes, so this search also ends when it stalls."""
        rounds, stalls = 0, 0
        while self._width() > (1 if self._one_sided else _NEAR_ENOUGH):
            width = self._width()
            self._probe(self._next_prices(estimate, rounds))
            rounds += 1
            stalls = stalls + 1 if self._width() == width else 0
            if self._tie or stalls > _GUESSES:
                return Fraction(chord_price(self.fewer, self.more))
        return self._interpolated(self._rate())

    def _width(self) -> int:
        return self.more.count - self.fewer.count

    def _rate(self) -> Fraction:
        prices = (
            self._probed if len(self._probed) > 1 else {p.count: p.price for p in (self.fewer, self.more)}
        )
        nearest, *others = sorted(prices, key=lambda count: abs(count - self.wanted))
        other = next((count for count in others if abs(count - nearest) >= _EVENS_OUT), others[-1])
        return Fraction(prices[nearest] - prices[other], other - nearest)

    def _interpolated(self, rate: Fraction) -> Fraction:
        """The chord's slope is the price halfway between the ends, free of the steps in their own."""
        halfway = Fraction(self.fewer.count + self.more.count, 2)
        return chord_price(self.fewer, self.more) + rate * (halfway - self.wanted)

    def _next_prices(self, estimate: _Estimate | None, rounds: int) -> list[int]:
        chord = chord_price(self.fewer, self.more)
        if self._one_sided:
            aims = self._aims(estimate, rounds) if estimate and rounds < _GUESSES else []
            return self._odd_inside(aims) or [chord]
        rate = Fraction(self.fewer.price - self.more.price, self._width())
        aim = self._interpolated(rate)
        if not self._two_at_once or self.line.sizes[self._level] >= _HUGE:
            return self._odd_inside([aim] if rounds % 2 == 0 else []) or [chord]
        if rounds % 2 and self._width() > 2:
            margin = rate * (1 + math.isqrt(self._width())) / 8
            if len(both_sides := self._odd_inside([aim - margin, aim + margin])) == 2:
                return both_sides
        return sorted({chord, *self._odd_inside([aim])})

    def _aims(self, estimate: _Estimate, rounds: int) -> list[Fraction]:
        """Prices meant to land just past the wanted count, on the side that has no probe yet."""
        if rounds == 0:
            margin = estimate.rate * estimate.doubt
            return (
                [estimate.price + margin, estimate.price - margin] if self._two_at_once else [estimate.price]
            )
        last = self.more if self.fewer.extreme else self.fewer
        miss = last.count - self.wanted
        step = estimate.rate * (miss + (1 if miss > 0 else -1)) * 4 ** (rounds - 1)
        return [last.price + step * factor for factor in (Fraction(5, 4), 3)[: 1 + self._two_at_once]]

    def _odd_inside(self, aims: list[Fraction]) -> list[int]:
        odd = {2 * (aim // 2) + 1 for aim in aims}
        return sorted(price for price in odd if self.more.price < price < self.fewer.price)

    def _probe(self, prices: list[int]) -> None:
        fewer, more = self.fewer, self.more
        for point in self.line.side_by_side(lambda price: self.line.between(fewer, more, price), prices):
            self._probed.setdefault(point.count, point.price)
            self._largest_core = max(self._largest_core, point.needed_core)
            if self.closed or not self.more.price <= point.price <= self.fewer.price:
                continue
            if point.price % 2 == 0 and is_straight(self.fewer, self.more, point):
                self._tie = point
            elif point.count <= self.wanted:
                self.fewer = point
            else:
                self.more = point


def chord_price(fewer: Mark | Point, more: Mark | Point) -> int:
    """The chord's slope if it is even, as where the curve is straight, or else the odd price beside it."""
    half, remainder = divmod(fewer.total - more.total, 2 * (more.count - fewer.count))
    return 2 * half + (remainder > 0)


def is_straight(fewer: Mark | Point, more: Mark | Point, probe: Mark | Point) -> bool:
    """Whether both ends are optimal at the probe's price too."""
    return len({point.total + probe.price * point.count for point in (fewer, more, probe)}) == 1
