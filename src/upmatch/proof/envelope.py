"""The lower envelope of lines: the least of `slope * x + offset`, for integers x.

As x grows, the lowest line is ever flatter. Take the lines by falling slope, and let the crossing of two
neighbours be the last x at which the steeper is no higher. If these crossings never fall, each line is the
lowest between its two. Those of a certificate that comes from a convex potential are like that already.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from upmatch.model.integers import Floats, Indices
from upmatch.proof import exact_arrays as exact
from upmatch.proof.exact_arrays import Exact
from upmatch.proof.long_integers import FLOAT_ERROR, blocks
from upmatch.system.caching import cached_property

_MOST_ROUNDS = 40  # of `_prune`, which together take about as long as `_hull`


@dataclass(frozen=True)
class Envelope:
    """Lines by falling slope. Line i is the lowest up to `crossings[i]`, and the last from there on."""

    slopes: Exact
    offsets: Exact
    crossings: Exact

    def at(self, points: Exact) -> Exact:
        """The height of the lowest line at each point."""
        if len(points) < exact.MANY:
            return self._heights(points)
        # In order of x, each look-up finds its part of the envelope still in the cache.
        rising, order = exact.nearly_sorted(points)
        heights = exact.joined(*(self._heights(rising[block]) for block in blocks(len(points))))
        if isinstance(order, slice):
            return heights
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        return heights[place]

    def _heights(self, points: Exact) -> Exact:
        """The same as `at`, for points that are few, or close together."""
        line = self._lines_at(points)
        slopes = exact.taken(self.slopes, line)
        return exact.plus(exact.product(slopes, points), exact.taken(self.offsets, line))

    def _lines_at(self, points: Exact) -> Indices:
        """The lowest line at each point, which is the number of crossings below that point."""
        if exact.is_short(points):
            return np.searchsorted(self._short_crossings, np.asarray(points))

        # Floats settle all but the near ties: the number is at least `low`, and at most `high`.
        near = exact.rough(points)
        slack = np.abs(near) * (4 * FLOAT_ERROR)
        lowest = near - slack
        highest = near + slack
        # The points are close together, and a search among just their crossings takes fewer steps.
        span = lowest.min(initial=np.inf), np.nextafter(highest.max(initial=-np.inf), np.inf)
        first, last = np.searchsorted(self._rough_crossings, span)
        nearby = self._rough_crossings[first:last]
        low: Indices = first + np.searchsorted(nearby, lowest, side="left")
        high = first + np.searchsorted(nearby, highest, side="right")

        unsettled = np.flatnonzero(low < high)
        while len(unsettled):
            middle = (low[unsettled] + high[unsettled]) // 2
            is_passed = exact.is_below(exact.taken(self.crossings, middle), points[unsettled])
            low[unsettled] = np.where(is_passed, middle + 1, low[unsettled])
            high[unsettled] = np.where(is_passed, high[unsettled], middle)
            unsettled = unsettled[low[unsettled] < high[unsettled]]
        return low

    @cached_property
    def _short_crossings(self) -> Indices:
        return exact.saturated(self.crossings)

    @cached_property
    def _rough_crossings(self) -> Floats:
        """Sorted floats. Raising one to an earlier one keeps it within the error, as crossings never fall."""
        return np.maximum.accumulate(exact.rough(self.crossings))


def lower_envelope(slopes: Exact, offsets: Exact) -> Envelope:
    """The envelope of one line or more."""
    slopes, offsets = _lowest_of_each_slope(slopes, offsets)
    kept, crossings = _prune(slopes, offsets)
    if len(kept) < len(slopes):
        slopes = slopes[kept]
        offsets = offsets[kept]
    if crossings is not None:
        return Envelope(slopes, offsets, crossings)
    hull, last_x = _hull(zip(slopes.tolist(), offsets.tolist(), strict=True))
    return Envelope(*map(exact.to_exact, (*zip(*hull, strict=True), last_x)))


def lowest_of(lines: Iterable[tuple[int, int]]) -> Callable[[int], int]:
    """The envelope of (slope, offset) pairs, for a caller that asks about one x at a time."""
    hull, last_x = _hull(lines)

    def lowest(x: int) -> int:
        slope, offset = hull[bisect_left(last_x, x)]
        return slope * x + offset

    return lowest


def _lowest_of_each_slope(slopes: Exact, offsets: Exact) -> tuple[Exact, Exact]:
    """The lines by falling slope, without any that has a parallel one below it."""
    slopes, order = exact.exactly_sorted(slopes)
    is_steeper = np.append(True, exact.is_below(slopes[:-1], slopes[1:]))
    if is_steeper.all():
        return slopes[np.arange(len(slopes))[::-1]], offsets[order[::-1]]

    # Parallel lines mostly have one offset, so only those that are below the first of them are sorted.
    offsets = offsets[order]
    best = np.flatnonzero(is_steeper)
    slopes = slopes[best[::-1]]
    if (exact.is_below(offsets[1:], offsets[:-1]) & ~is_steeper[1:]).any():
        group = np.cumsum(is_steeper) - 1
        rivals = np.flatnonzero(exact.is_below(offsets, offsets[best[group]]))
        _, by_offset = exact.exactly_sorted(offsets[rivals])
        rivals = rivals[by_offset]
        beaten, winners = np.unique(group[rivals], return_index=True)
        best[beaten] = rivals[winners]
    return slopes, offsets[best[::-1]]


def _prune(slopes: Exact, offsets: Exact) -> tuple[Indices, Exact | None]:
    """Drop lines, of strictly falling slope, that a neighbour beats at each x, until the rest take turns.

    Returns the lines that are left, and their crossings. Those are `None` if the rounds ran out first, as
    they do when one line hides a long run of others, of which each round drops only the nearest.
    """
    kept = np.arange(len(slopes))
    crossings = _crossings(slopes, offsets, kept[:-1], kept[1:])
    for _ in range(_MOST_ROUNDS):
        if not exact.is_below(crossings[1:], crossings[:-1]).any():
            return kept, crossings
        # With ties going to the steeper line, none of the dropped wins anywhere, so all can go at once.
        has_a_turn = exact.is_below(crossings[:-1], crossings[1:])
        staying = np.flatnonzero(np.concatenate([[True], has_a_turn, [True]]))
        kept = kept[staying]

        # Only lines that have a new neighbour have a new crossing.
        gaps = np.flatnonzero(np.diff(staying) > 1)
        fresh = _crossings(slopes, offsets, kept[gaps], kept[gaps + 1])
        source = staying[:-1]
        source[gaps] = len(crossings) + np.arange(len(gaps))
        crossings = exact.joined(crossings, fresh)[source]
    return kept, None


def _crossings(slopes: Exact, offsets: Exact, steeper: Indices, flatter: Indices) -> Exact:
    """For each pair of lines, the last x at which the steeper is no higher."""
    parts = []
    for block in blocks(len(steeper)):
        rise = exact.minus(offsets[flatter[block]], offsets[steeper[block]])
        fall = exact.minus(slopes[steeper[block]], slopes[flatter[block]])
        parts.append(exact.quotient(rise, fall))
    return exact.joined(*parts)


def _hull(lines: Iterable[tuple[int, int]]) -> tuple[list[tuple[int, int]], list[int]]:
    """The lines that are lowest somewhere, by falling slope, and their crossings. One line at a time."""
    hull: list[tuple[int, int]] = []
    last_x: list[int] = []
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
    return hull, last_x
