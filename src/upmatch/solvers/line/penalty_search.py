"""Finding the penalty at which a given number of upgrades is optimal.

The optimal total is convex in the count, so the optimal count falls as the penalty rises. The search
keeps two optimal choices, with fewer and with more upgrades than wanted, and probes penalties between
theirs. When guesses stop halving the distance it probes the chord between them, which either finds a
count strictly between or proves the curve straight. So it ends within O(n) rounds. In practice it takes
one to four, because the same search on a coarser level has estimated the penalty, and each level between
has corrected it: a level's count predicts the next one's to within a few upgrades of a million.

Penalties are exact. Floats hold only counts, rates and the steps from one penalty to a guessed one.
"""

import math
from dataclasses import dataclass

from upmatch.solvers.line.network import Line, Mark, Point

_LEVELS_PER_ESTIMATE = 4
_OFF_A_COUNT = 2**-12  # added to a coarse level's wanted count
_SMALLEST_ESTIMATE = 60  # suppliers
_LONGEST_STRIDE = 2**16  # times the estimated step, past which the estimate is worthless
_LOPSIDED = 16  # times the way from the nearer end that the bracket is wide
_STALLED = 4  # rounds without progress that end a search for an estimate
_NEAR_ENOUGH = 8  # upgrades between the ends, for an estimate
_EVENS_OUT = 16  # upgrades, over which a rate is no longer that of single steps


@dataclass(frozen=True)
class _Estimate:
    """What a coarser level says of the wanted count."""

    point: Point  # the nearest that it found
    penalty: int
    rate: float  # how much the penalty falls for each further upgrade


class PenaltySearch:
    """Optimal choices on both sides of a wanted count, which need not be whole on a coarse level."""

    def __init__(self, line: Line, fewer: Point, more: Point, wanted: float) -> None:
        self.line, self.fewer, self.more, self.wanted = line, fewer, more, wanted
        self._level = fewer.level
        self._tie: Point | None = None  # at whose penalty both ends are optimal
        self._probed: dict[int, int] = {}  # a penalty for each count that was met
        self._estimate: _Estimate | None = None
        self._rounds = 0
        self._stride = 1  # how many times the estimated step the next one-sided probe takes
        self._needs_chord = True  # the curve's two ends say nothing better

    @property
    def closed(self) -> bool:
        return self._tie is not None or not self.fewer.count < self.wanted < self.more.count

    @property
    def proof(self) -> Point:
        """Once closed: a point at whose penalty the wanted count is optimal."""
        return self._tie or self.fewer

    @property
    def _one_sided(self) -> bool:
        return self.fewer.extreme or self.more.extreme

    @property
    def _width(self) -> int:
        return self.more.count - self.fewer.count

    @property
    def _miss(self) -> float:
        """The way from the nearer end to the wanted count, in upgrades."""
        return self.wanted - self._nearer_end.count

    @property
    def _nearer_end(self) -> Point:
        return min(self.fewer, self.more, key=lambda end: abs(self.wanted - end.count))

    def _scale(self, level: int) -> int:
        """How many upgrades of this search's level one upgrade of a coarser level stands for."""
        return self.line.lot(level) // self.line.lot(self._level)

    def close(self) -> None:
        """Narrow until `fewer` has the wanted count, or both ends are optimal at one penalty."""
        self._estimate = self._estimate or self._coarser_estimate()
        while not self.closed:
            self._narrow(self._estimate)

    def next_saving(self) -> int:
        """Once closed: what one more upgrade saves. That count is the wanted one from then on."""
        if self.wanted >= self.more.count:
            return 0
        if self._tie:
            return self._tie.penalty
        total = self.fewer.total
        self.wanted += 1
        self._stride = 1
        self.close()
        if self.wanted == self.more.count:
            return total - self.more.total
        return total - self.proof.total + self.proof.penalty * (int(self.wanted) - self.proof.count)

    def _coarser_estimate(self) -> _Estimate | None:
        sizes, level = self.line.sizes, self._level + _LEVELS_PER_ESTIMATE
        if self.closed or level >= len(sizes) or sizes[level] < _SMALLEST_ESTIMATE:
            return None
        # A count that is never hit exactly, so that the bracket narrows from both sides.
        coarse = PenaltySearch(
            self.line, *self.line.ends(level), self.wanted / self._scale(level) + _OFF_A_COUNT
        )
        if coarse.closed:
            return None
        penalty = coarse._estimate_penalty(coarse._coarser_estimate())
        return _Estimate(coarse._nearer_end, penalty, coarse._rate() / self._scale(level))

    def _estimate_penalty(self, estimate: _Estimate | None) -> int:
        """Averaged numbers need not give even slopes, so this search also ends when it stalls."""
        unchanged = 0
        while (width := self._width) > (1 if self._one_sided else _NEAR_ENOUGH):
            self._narrow(estimate)
            unchanged = unchanged + 1 if self._width == width else 0
            if self._tie or unchanged >= _STALLED:
                return chord_penalty(self.fewer, self.more)
        return self._interpolated(self.wanted, self._rate())

    def _rate(self) -> float:
        penalties = (
            self._probed if len(self._probed) > 1 else {p.count: p.penalty for p in (self.fewer, self.more)}
        )
        nearest, *others = sorted(penalties, key=lambda count: abs(count - self.wanted))
        other = next((count for count in others if abs(count - nearest) >= _EVENS_OUT), others[-1])
        return (penalties[nearest] - penalties[other]) / (other - nearest)

    def _interpolated(self, count: float, rate: float) -> int:
        """The chord's slope is the penalty halfway between the ends, free of the steps in their own."""
        halfway = (self.fewer.count + self.more.count) / 2
        return chord_penalty(self.fewer, self.more) + math.floor(rate * (halfway - count))

    def _narrow(self, estimate: _Estimate | None) -> None:
        point = None
        if estimate and self._rounds == 0:
            point = self._descend(estimate)
        elif estimate and self._one_sided and self._steps_beat_halving:
            point = self._towards_other_side(estimate.rate)
        self._record(point or self.line.between(self.fewer, self.more, self._best_guess()))

    @property
    def _steps_beat_halving(self) -> bool:
        """Whether to step from the nearer end, and not to probe between the two."""
        if self._stride > _LONGEST_STRIDE:
            return False
        is_lopsided = _LOPSIDED * abs(self._miss) * self._stride < self._width
        return is_lopsided or not self.line.are_near(self.fewer, self.more)

    def _descend(self, estimate: _Estimate) -> Point | None:
        """Coarse to fine, correcting the penalty by each level's count."""
        if not (penalty := self._odd_inside(estimate.penalty)):
            return None
        point, level = estimate.point, estimate.point.level - 1
        is_close = abs(self.wanted / self._scale(point.level) - point.count) < self.line.reach(point)
        point = self.line.finer(point, level, penalty) if is_close else self.line.at(penalty, level)
        while point.level > self._level:
            scale, reach = self._scale(point.level), self.line.reach(point)
            miss = self.wanted / scale - point.count
            penalty = point.penalty
            if abs(miss) > 0.5 and reach:
                step = estimate.rate * scale * max(-reach, min(reach, miss))
                penalty = self._odd_inside(penalty - int(step)) or penalty
            # With few ties the kernel aims at the count itself, and needs no level between.
            level = point.level - 1
            if level == self._level + 1 and self.line.has_few_ties(point):
                level = self._level
            point = self.line.finer(point, level, penalty, round(self.wanted / self._scale(level)))
        return point

    def _towards_other_side(self, rate: float) -> Point | None:
        """While all probes have landed on one side of the wanted count: ever longer steps from the last."""
        last = self.more if self.fewer.extreme else self.fewer
        miss = self.wanted - last.count
        step = math.copysign(max(1, abs(miss)) * self._stride, miss)
        # A coarser level has no rate where it ties. And odd penalties are two apart.
        fall = max(2 * self._stride, int(abs(step) * (rate or last.penalty / self.line.sizes[self._level])))
        if not (penalty := self._odd_inside(last.penalty - fall if miss > 0 else last.penalty + fall)):
            return None
        point = self.line.beside(last, penalty, last.count + _whole_step(step))
        # An unchanged count means a gap between the gains, which may be wide.
        self._stride *= 8 if point.count == last.count else 2
        return point

    def _best_guess(self) -> int:
        chord = chord_penalty(self.fewer, self.more)
        if self._needs_chord or self._width <= 2:
            return chord
        rate = (self.fewer.penalty - self.more.penalty) / self._width
        return self._odd_inside(self._interpolated(self.wanted, rate)) or chord

    def _odd_inside(self, aim: int) -> int | None:
        """An odd penalty has a single optimal count."""
        return aim | 1 if self.more.penalty < aim | 1 < self.fewer.penalty else None

    def _record(self, point: Point) -> None:
        width, miss = self._width, self._miss
        was_chord = self._needs_chord and self._rounds > 0
        self._probed.setdefault(point.count, point.penalty)
        if point.penalty % 2 == 0 and is_straight(self.fewer, self.more, point):
            self._tie = point
        elif self.more.penalty <= point.penalty <= self.fewer.penalty:
            if point.count <= self.wanted:
                self.fewer = point
            else:
                self.more = point
        self._rounds += 1
        stalls = 2 * abs(self._miss) > abs(miss) and 2 * self._width > width
        self._needs_chord = stalls and not was_chord


def _whole_step(step: float) -> int:
    """Rounded away from zero."""
    return math.ceil(step) if step > 0 else math.floor(step)


def chord_penalty(fewer: Mark | Point, more: Mark | Point) -> int:
    """The chord's slope if it is even, as where the curve is straight, or else the odd penalty beside it."""
    half, remainder = divmod(max(0, fewer.total - more.total), 2 * (more.count - fewer.count))
    return 2 * half + (remainder > 0)


def is_straight(fewer: Mark | Point, more: Mark | Point, probe: Mark | Point) -> bool:
    """Whether both ends are optimal at the probe's penalty too."""
    return len({point.total + probe.penalty * point.count for point in (fewer, more, probe)}) == 1
