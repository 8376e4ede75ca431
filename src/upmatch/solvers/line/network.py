"""An instance as a flow on a line, solved at any one penalty for an upgrade.

Demands are doubled. Then what one more upgrade saves is even, and an odd penalty has a single optimal
count. Numbers too long for the widest kernel are rounded down, which keeps every bound valid.
"""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from upmatch.model.column import Column
from upmatch.model.errors import InputError
from upmatch.model.instance import Instance
from upmatch.model.integers import Indices, Integers, Mask, bits, multiply, narrowest
from upmatch.model.limbs import Stored, from_limbs, longest, times, unpacked
from upmatch.solvers.line import kernel
from upmatch.solvers.line.kernel import Poll, Team
from upmatch.system.caching import cached_property
from upmatch.system.threads import at_once, usable_threads

if TYPE_CHECKING:
    from upmatch._kernel import Solution

Task = TypeVar("Task")
Result = TypeVar("Result")
Listener = Callable[["Point", int], None]

# Ends that are at most this many upgrades apart have potentials alike enough to blend.
_NEAR = 300
_WORK_OF_PASSES = 2  # for each supplier: the plain passes of a solve take as long as so many settled nodes


@dataclass(frozen=True)
class Mark:
    """A point on the curve of optimal total against count, and a penalty at which it is optimal."""

    count: int
    total: int
    penalty: int


class Point:
    """A point on a level's curve, with the choice that reaches it and the potential that proves it."""

    extreme = False

    def __init__(self, line: "Line", solution: "Solution") -> None:
        self._line = line
        self._solution = solution
        self.penalty = line.kernel.penalty(solution)
        self.level = solution.level
        self.count = solution.count

    @property
    def solution(self) -> "Solution":
        return self._solution

    @cached_property
    def total(self) -> int:
        return self._line.kernel.total(self.solution, self._line.unchecked)

    @property
    def least_with_penalties(self) -> int:
        """No choice costs less than this when each upgrade pays the point's penalty."""
        return self.total + self.penalty * self.count


class _EarlyProof(Point):
    """A potential and a penalty without a choice. It proves a bound that no choice need reach."""

    @cached_property
    def _bound(self) -> int:
        return self._line.kernel.bound(self.solution, self._line.unchecked)

    @property
    def least_with_penalties(self) -> int:
        return self._bound


class _End(Point):
    """An end of the curve. Its potential says little about other penalties, so it is made anew, not kept."""

    extreme = True

    def __init__(self, line: "Line", level: int, *, upgrades: bool) -> None:
        self._line, self._make = line, line.kernel.everybody if upgrades else line.kernel.nobody
        self.level = level
        self.count = line.kernel.useful_upgrades(level) if upgrades else 0
        self.penalty = 0 if upgrades else line.kernel.penalty(self.solution)

    @property
    def solution(self) -> "Solution":
        return self._make(self.level, self._line.unchecked)


class _AbandonedError(Exception):
    """The thread that wanted this work has stopped."""


class Line:
    """Penalties and totals here are in `unit`s of the instance's. Level 0 is the instance itself."""

    def __init__(
        self, instance: Instance, poll: Poll = lambda: None, item_penalty: Integers | None = None
    ) -> None:
        if instance.suppliers > kernel.MOST_SUPPLIERS:
            raise InputError(
                f"there are {instance.suppliers:,} rows, and the limit is {kernel.MOST_SUPPLIERS:,}"
            )
        item_penalty = np.zeros(0, dtype=np.int64) if item_penalty is None else item_penalty
        cost, upgraded_cost, demand = instance.stored
        cost_bits, demand_bits = max(1, longest(cost)), longest(demand) + 1
        # A higher item penalty rules an upgrade out no more firmly.
        if bits(item_penalty) >= cost_bits + demand_bits:
            item_penalty = narrowest(
                np.minimum(item_penalty.astype(object), 1 << (cost_bits + demand_bits - 1))
            )
        room = kernel.WIDTHS[-1] - kernel.HEADROOM
        cost_shift = max(0, cost_bits - max(room // 2, room - demand_bits))
        demand_shift = max(0, cost_bits - cost_shift + demand_bits - room)
        self.exact = cost_shift + demand_shift == 0
        self.unit = Fraction(1 << (cost_shift + demand_shift), 2)
        magnitude = min(room, cost_bits + demand_bits)
        self.width = kernel.narrowest_width(magnitude, instance.suppliers)
        self._poll = poll
        self.threads = usable_threads()
        self._listener: Listener | None = None
        self.work = 0  # of all solves so far, in settled nodes; unlike time, it is the same in every run
        self._abandoned = threading.Event()
        columns = [
            _shifted(cost, cost_shift),
            _shifted(upgraded_cost, cost_shift),
            times(_shifted(demand, demand_shift), 2),
            times(_shifted(item_penalty, cost_shift + demand_shift), 2),
        ]
        self.kernel = kernel.build(magnitude, columns, self._team)
        self.sizes = self.kernel.sizes()

    @property
    def _team(self) -> Team:
        return self.threads, self._check

    @property
    def unchecked(self) -> Team:
        """For a single pass, which must also work once the time is up."""
        return self.threads, lambda: None

    def watch(self, poll: Poll, listener: Listener | None) -> None:
        """From now on, call `poll` often, and `listener` with each point that is solved and its work."""
        self._poll = poll
        self._listener = listener

    def unwatch(self) -> None:
        """Those who watch hold the line in turn, and such a cycle would keep its memory for long."""
        self._poll = lambda: None
        self._listener = None

    def lot(self, level: int) -> int:
        """How many suppliers one upgrade of this level stands for."""
        return self.kernel.lot(level)

    def ends(self, level: int = 0) -> tuple[Point, Point]:
        """No upgrades, and the fewest that reach the lowest total."""
        return _End(self, level, upgrades=False), _End(self, level, upgrades=True)

    def at(self, penalty: int, level: int = 0) -> Point:
        """The optimum at a penalty, from scratch: coarse to fine."""
        point = self._found(self.kernel.begin(penalty, self._team))
        while point.level > level:
            point = self.finer(point, point.level - 1, penalty)
        return point

    def are_near(self, fewer: Point, more: Point) -> bool:
        """Whether their potentials are alike enough to blend."""
        near = max(_NEAR, math.isqrt(self.sizes[fewer.level]) // 3)
        return not more.extreme and more.count - fewer.count <= near

    def between(self, fewer: Point, more: Point, penalty: int) -> Point:
        """The optimum at a penalty from that of `more` to that of `fewer`."""
        if not self.are_near(fewer, more):
            return self.at(penalty, fewer.level)
        self._check()
        return self._found(self.kernel.between(fewer.solution, more.solution, penalty, None, self._team))

    def reach(self, point: Point) -> int:
        """By how many upgrades the penalty may move under the point and leave its potential a good start."""
        return 0 if point.extreme else self.kernel.reach(point.solution)

    def has_few_ties(self, point: Point) -> bool:
        """Whether so few suppliers are near a tie that any close potential ranks them well."""
        return self.kernel.has_few_ties(point.solution)

    def beside(self, point: Point, penalty: int, count: int | None = None) -> Point:
        """The optimum at a penalty close to the point's.

        If the penalty is a guess for a `count`, the kernel may take a better one.
        """
        self._check()
        return self._found(self.kernel.beside(point.solution, penalty, count, self._team))

    def finer(self, coarse: Point, level: int, penalty: int, count: int | None = None) -> Point:
        """The optimum on a finer level, at a penalty close to the point's. `count` is as for `beside`."""
        self._check()
        return self._found(self.kernel.refine(coarse.solution, level, penalty, count, self._team))

    def _found(self, solution: "Solution") -> Point:
        point = Point(self, solution)
        work = solution.work + _WORK_OF_PASSES * self.sizes[point.level]
        self.work += work
        if self._listener is not None:
            self._listener(point, work)
        return point

    def side_by_side(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Do a few tasks at once, sharing the threads."""
        threads = self.threads
        if not 2 <= len(tasks) <= threads:
            return [work(task) for task in tasks]
        self.threads //= len(tasks)
        try:
            return at_once(work, tasks, self._abandoned.set)
        finally:
            self.threads = threads

    def _check(self) -> None:
        if self._abandoned.is_set():
            raise _AbandonedError
        self._poll()

    def upgraded(self, point: Point) -> Mask:
        return self.kernel.upgraded(point.solution, self.unchecked)

    def assign(self, upgraded: Mask) -> Indices:
        """Each customer's supplier."""
        return self.kernel.assign(upgraded, self.unchecked)

    def ranks(self) -> Indices:
        """Numbers that sort the suppliers by upgraded cost, and then by regular cost."""
        return self.kernel.ranks(self.unchecked)

    def values(self, point: Point) -> Column:
        """The certificate's value for each customer, in the instance's units."""
        return Column(
            from_limbs(self.kernel.values(point.solution, self.unchecked), self.width // 64), self.unit
        )

    def potentials(self, point: Point) -> tuple[Integers, Integers]:
        """The potential at each supplier's regular and upgraded cost. It is zero at the highest cost."""
        both = -unpacked(from_limbs(self.kernel.depths(point.solution, self.unchecked), self.width // 64))
        return both[0::2], both[1::2]

    def early(self, guide: Point, count: int, charge: int) -> list[Point]:
        """From a point of any level: a choice of at most `count` upgrades, and then proofs of a bound."""
        choice, *proofs = self.kernel.early(guide.solution, count, charge, self.unchecked)
        return [Point(self, choice), *(_EarlyProof(self, proof) for proof in proofs)]


def _shifted(values: Stored, shift: int) -> Stored:
    return unpacked(values).astype(object) >> shift if shift else values


@dataclass(frozen=True)
class Penalised:
    """An optimum under a penalty for each upgrade. `values` and the potentials prove it."""

    upgraded: Indices
    supplier_of: Indices
    values: Integers
    regular_potential: Integers
    upgraded_potential: Integers


def solve_penalised(instance: Instance, penalties: Integers, poll: Poll = lambda: None) -> Penalised:
    """The least total plus `penalties[i]` for each upgraded supplier i, with no limit and no charge.

    Past the widest kernel the choice is only nearly optimal, but the bound still holds.
    """
    if instance.suppliers == 0:
        empty = np.zeros(0, dtype=np.int64)
        return Penalised(empty, empty, empty, empty, empty)
    line = Line(instance, poll, penalties)
    point = line.at(0)
    upgraded = line.upgraded(point)
    # All costs are even here, so halving and rounding the potential down leaves it optimal.
    values = line.values(point).integers
    doubled = ((values + 1) >> 1, *(potential >> 1 for potential in line.potentials(point)))
    proof = (multiply(column, int(2 * line.unit)) for column in doubled)
    return Penalised(np.flatnonzero(upgraded), line.assign(upgraded), *proof)
