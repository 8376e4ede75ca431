"""The lower bound that a search tree proves. docs/saved-plan.md gives the rules.

Every plan lies in one leaf, or was cut off above one. So the least of those bounds holds for all plans.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from upmatch.model.column import Column
from upmatch.model.errors import VerificationError
from upmatch.model.integers import holds_integers
from upmatch.model.limits import Limits
from upmatch.model.problems import CostMatrix, Problem
from upmatch.model.search_tree import SearchTree, Tangents, TreeNode
from upmatch.proof.places import Numbers
from upmatch.proof.rationals import read_rational
from upmatch.proof.token_program import TokenProgram


def tree_bound(problem: Problem, limits: Limits, tree: SearchTree) -> Fraction:
    if isinstance(problem, CostMatrix) or getattr(problem, "upgraded_demand", None) is not None:
        raise VerificationError("a search tree proves nothing for a cost matrix or upgraded demands")
    if not (isinstance(tree, SearchTree) and all(isinstance(node, TreeNode) for node in tree.nodes)):
        raise VerificationError("the plan's tree is not a search tree")
    program = TokenProgram(problem, limits)
    line = _Line(program)
    waiting = [(np.zeros(len(program.copies), dtype=np.int64), np.array(program.copies, dtype=np.int64), 0)]
    bounds: list[int] = []  # in steps
    for number, node in enumerate(tree.nodes):
        if not waiting:
            raise VerificationError("the tree has nodes past its last leaf")
        low, high, inherited = waiting.pop()
        try:
            waiting += reversed(_children(line, node, low, high, inherited, bounds))
        except VerificationError as error:
            raise VerificationError(f"node {number} of the tree {error}") from None
    if waiting:
        raise VerificationError("a branch of the tree is missing")
    # There is a bound: the plan keeps its limits, so the one that sets every variable to zero does too.
    return min(bounds) * program.step


def _children(
    line: "_Line", node: TreeNode, low: Numbers, high: Numbers, bound: int, bounds: list[int]
) -> list[tuple[Numbers, Numbers, int]]:
    """Adds the bound of whatever ends here to `bounds`."""
    high, slack = line.fitted(low, high)
    if slack is None:
        if node.children:
            raise VerificationError("branches, though it holds no plan")
        return []
    if node.tangents is not None:
        free = np.flatnonzero(low < high)
        least, reduced, denominator = line.bound(low, high, slack, node.tangents)
        denominator *= line.program.scale
        bound = max(bound, -(-least // denominator))
        if node.cutoff is not None:
            cutoff = read_rational(node.cutoff, "has a cutoff that is not an int or a Fraction")
            bounds.append(math.ceil(cutoff / line.program.step))
            room, low, high = (bounds[-1] - 1) * denominator - least, low.copy(), high.copy()
            for variable, cost in zip(free.tolist(), reduced, strict=True):
                if cost and (reach := max(0, room) // abs(cost)) < high[variable] - low[variable]:
                    if cost > 0:
                        high[variable] = low[variable] + reach
                    else:
                        low[variable] = high[variable] - reach
    if node.split is None:
        if not node.children:
            bounds.append(bound)
        return [(low, high, bound)] * node.children
    variable, value = node.split
    if not (
        type(variable) is type(value) is int
        and 0 <= variable < len(low)
        and low[variable] <= value < high[variable]
    ):
        raise VerificationError("splits where there is nothing to split")
    below, above = high.copy(), low.copy()
    below[variable], above[variable] = value, value + 1
    return [(low, below, bound), (above, high, bound)]


class _Line:
    """The program in arrays: of int64 if no sum or product below can pass that, and else of Python ints."""

    def __init__(self, program: TokenProgram) -> None:
        self.program, places = program, program.places
        moves = [(at, *move) for at, variable in enumerate(program.variables) for move in variable.moves]
        positions = sorted({0, *(token[0] for token in program.tokens), *(move[2] for move in moves)})
        node = {position: index for index, position in enumerate(positions)}
        self._farthest = (program.options + 4) * (places.count + 1)  # that a tangent may lie from a rank
        largest = 4 * self._farthest * (places.highest + 1) * (positions[-1] + 1)
        self._kind = kind = np.int64 if largest < 2**62 else object
        self._length = np.diff(np.array(positions, dtype=kind))
        self._mass_at = np.zeros(len(positions), dtype=kind)
        np.add.at(
            self._mass_at,
            [node[at] for at, _ in program.tokens],
            np.array([mass for _, mass in program.tokens], dtype=kind),
        )
        ends = [(variable, node[origin], node[target]) for variable, origin, target, _ in moves]
        self._mover, self._origin, self._target = np.array(ends, dtype=np.int64).reshape(-1, 3).T
        self._mass = np.array([move[3] for move in moves], dtype=kind)
        self._own = np.array([variable.own for variable in program.variables], dtype=object)
        self._user, self._row = (
            np.array([entry[:2] for entry in program.entries], dtype=np.int64).reshape(-1, 2).T
        )
        weights = [entry[2] for entry in program.entries]
        wide = max([sum(weights) * max([1, *program.copies]), *map(abs, program.caps)]) >= 2**61
        self._weight, self._caps = (
            np.array(v, dtype=object if wide else np.int64) for v in (weights, program.caps)
        )

    def fitted(self, low: Numbers, high: Numbers) -> tuple[Numbers, Numbers | None]:
        """The upper bounds that fit, and what can still be used of each row, or `None` if one is broken."""
        slack = self._caps.copy()
        np.subtract.at(slack, self._row, self._weight * low[self._user])
        if (slack < 0).any():
            return high, None
        fitting = np.minimum(slack[self._row] // self._weight, (high - low)[self._user]).astype(np.int64)
        high = high.copy()
        np.minimum.at(high, self._user, low[self._user] + fitting)
        free, divisor = (low < high)[self._user], np.zeros_like(slack)
        np.gcd.at(divisor, self._row[free], self._weight[free])
        return high, np.where(divisor > 0, slack - slack % np.maximum(divisor, 1), 0)

    def bound(
        self, low: Numbers, high: Numbers, slack: Numbers, tangents: Tangents
    ) -> tuple[int, list[int], int]:
        """The least that the tangents allow, and each free variable's reduced cost, over one denominator."""
        shifts, shift_unit = _exact(tangents.shifts)
        penalties, penalty_unit = _exact(tangents.penalties)
        rows, penalty_unit = np.asarray(tangents.rows), penalty_unit * self.program.scale / self.program.step
        if (
            rows.shape != (len(penalties),)
            or rows.dtype.kind != "i"
            or ((rows < 0) | (rows >= len(slack))).any()
        ):
            raise VerificationError("needs one row of the limits for each penalty")
        divisors, divisor_unit = _exact(tangents.divisors)
        if len(divisors) != len(penalties) or divisor_unit != 1 or min(divisors, default=1) < 1:
            raise VerificationError("needs a whole divisor of 1 or more for each penalty")
        if min(penalties, default=0) < 0:
            raise VerificationError("has a negative penalty")
        denominator = math.lcm(shift_unit.denominator, penalty_unit.denominator)
        free = low < high
        least, along = self._along_the_line(low, free, shifts, shift_unit, denominator)

        raised = np.flatnonzero(low)
        least += (self.program.constant + sum((self._own[raised] * low[raised]).tolist())) * denominator
        reduced = dict(
            zip(np.flatnonzero(free).tolist(), (self._own[free] * denominator).tolist(), strict=True)
        )
        for variable, cost in along:
            reduced[variable] += cost
        rates = defaultdict(list)
        for row, divisor, penalty in zip(rows.tolist(), divisors, penalties, strict=True):
            rate, rest = penalty * int(penalty_unit * denominator), int(slack[row]) % divisor
            rates[row].append((rate, divisor, rest))
            least -= rate * _rounded(int(slack[row]), divisor, rest)
        entries = (values[free[self._user]].tolist() for values in (self._user, self._row, self._weight))
        for variable, row, weight in zip(*entries, strict=True):
            for rate, divisor, rest in rates.get(row, ()):
                reduced[variable] += rate * _rounded(weight, divisor, rest)
        least += sum(
            min(0, cost) * width
            for cost, width in zip(reduced.values(), (high - low)[free].tolist(), strict=True)
        )
        return least, list(reduced.values()), denominator

    def _along_the_line(
        self, low: Numbers, free: Numbers, shifts: list[int], unit: Fraction, denominator: int
    ) -> tuple[int, list[tuple[int, int]]]:
        """The tangents' value at the lower bounds, and what they charge for each move that is still free."""
        mass_at, moved = self._mass_at.copy(), self._mass * low[self._mover]
        np.subtract.at(mass_at, self._origin, moved)
        np.add.at(mass_at, self._target, moved)
        rank = np.cumsum(mass_at[::-1])[::-1][1:]

        moving = free[self._mover]
        origin, target, mass = self._origin[moving], self._target[moving], self._mass[moving].tolist()
        grain, cuts = math.gcd(*mass) or 1, np.unique(np.concatenate([[0, len(rank)], origin, target]))
        crossing = np.zeros(len(mass_at), dtype=np.int64)
        np.add.at(crossing, np.minimum(origin, target), 1)
        np.subtract.at(crossing, np.maximum(origin, target), 1)
        crossed = np.flatnonzero(np.cumsum(crossing)[cuts[:-1]] > 0).tolist()
        if len(shifts) != len(crossed):
            raise VerificationError(f"has {len(shifts)} tangents for {len(crossed)} stretches")
        touch, parts = [0] * (len(cuts) - 1), [0] * (len(cuts) - 1)
        for stretch, shift in zip(crossed, shifts, strict=True):
            whole, parts[stretch] = divmod(
                shift * unit.numerator * (denominator // unit.denominator), denominator
            )
            touch[stretch] = whole + 1
            if abs(whole) * grain > self._farthest:
                raise VerificationError("has a tangent far beyond any plan")
        if not touch:
            return 0, []
        rank = rank + np.repeat(np.array(touch, dtype=self._kind) * grain, np.diff(cuts))
        below, at, above = (
            np.add.reduceat(self._length * self.program.places.summed(rank + step), cuts[:-1]).tolist()
            for step in (-grain, 0, grain)
        )
        value, potential = 0, [0]
        for stretch, part in enumerate(parts):
            slope = (denominator - part) * (at[stretch] - below[stretch]) + part * (
                above[stretch] - at[stretch]
            )
            value += at[stretch] * denominator - touch[stretch] * slope
            potential.append(potential[-1] + slope)
        ends = (np.searchsorted(cuts, nodes).tolist() for nodes in (origin, target))
        each = zip(self._mover[moving].tolist(), *ends, mass, strict=True)
        return value, [
            (mover, (potential[to] - potential[start]) * (mass // grain)) for mover, start, to, mass in each
        ]


def _rounded(amount: int, divisor: int, rest: int) -> int:
    """Never falls, and is at least as much for a sum as for its parts. So a row still holds under it."""
    return amount // divisor * (divisor - rest) + max(0, amount % divisor - rest)


def _exact(column: Any) -> tuple[list[int], Fraction]:
    """The integers of a column, and their unit, which is above zero."""
    fault = "has numbers that are not exact"
    if not (isinstance(column, Column) and holds_integers(column.integers) and column.integers.ndim == 1):
        raise VerificationError(fault)
    unit = read_rational(column.unit, fault)
    if unit <= 0:
        raise VerificationError("has numbers whose unit is not above zero")
    return column.integers.tolist(), unit
