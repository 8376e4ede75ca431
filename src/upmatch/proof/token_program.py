"""The verifier's own form of a problem on the line: tokens, variables and rows.

docs/saved-plan.md defines each, and their order.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from upmatch.model.errors import VerificationError
from upmatch.model.limits import Limits
from upmatch.model.problems import Assignment, Scheduling
from upmatch.proof.allowances import read_allowances, read_first_rows
from upmatch.proof.decisions import cost_fields, read_rules, with_option
from upmatch.proof.places import RankedPlaces
from upmatch.proof.rationals import read_charge
from upmatch.proof.terms import Terms


class _Variable(NamedTuple):
    option: int
    own: int
    moves: tuple[tuple[int, int, int], ...]  # from a position, to a position, a mass
    uses: tuple[tuple[int, int], ...]  # a row, a weight


class TokenProgram:
    """A plan's total is at least `constant` + Σ own × x + Σ length × summed(rank), in `step` / `scale`."""

    def __init__(self, problem: Assignment | Scheduling, limits: Limits) -> None:
        self.places = RankedPlaces(problem)
        regular, upgraded = (getattr(problem, name) for name in cost_fields(problem))
        table = upgraded.integers.reshape(
            len(regular), upgraded.integers.shape[1] if upgraded.integers.ndim == 2 else 1
        )
        self.options = table.shape[1]
        # An option of -1 is no upgrade, so the regular cost comes last.
        self._cost = np.column_stack([table, regular.integers]).tolist()
        self._offered = upgraded.finite.reshape(table.shape).tolist()
        self._divisor = math.gcd(*(cost for costs in self._cost for cost in costs)) or 1
        unit, charge = regular.unit * self._divisor * self.places.unit, read_charge(limits)
        common = math.lcm(unit.denominator, charge.denominator)
        self.step = Fraction(math.gcd(int(unit * common), int(charge * common)), common)
        weight = getattr(problem, "weight", None)
        self._weights = None if weight is None else weight.integers.tolist()
        self.scale = 1 if self._weights is None else _scale(self._weights, self.places.count)
        self._factor, self._charge = int(unit / self.step) * self.scale, int(charge / self.step) * self.scale
        self._read_limits(problem, limits)

        self.constant, self.tokens = 0, list[tuple[int, int]]()
        alike: dict[tuple[_Variable, ...], int] = defaultdict(int)
        for rows, base, options in self._decisions(problem, limits):
            alike[self._add_decision(rows, base, options)] += 1
        self.variables = [variable for variables in alike for variable in variables]
        self.copies = [copies for variables, copies in alike.items() for _ in variables]
        self.entries = [(at, *use) for at, variable in enumerate(self.variables) for use in variable.uses]
        first = 0
        for variables, copies in alike.items():
            if len(variables) > 1:  # A decision takes just one of its options.
                self.entries += [(first + at, len(self.caps), 1) for at in range(len(variables))]
                self.caps.append(copies)
            first += len(variables)

    def _read_limits(self, problem: Assignment | Scheduling, limits: Limits) -> None:
        """`_uses[option][row]` lists what that takes of each limit's row."""
        shape = Terms(problem.shape[0], problem.shape[1], [], [], Fraction(1))
        self._uses: list[list[list[tuple[int, int]]]] = []
        for option in range(self.options):
            given = [
                one
                for one in read_allowances(with_option(problem, option), shape, limits)
                if one.cap is not None
            ]
            self._uses.append([[] for _ in self._cost])
            for number, limit in enumerate(given):
                for row in limit.suppliers:
                    self._uses[option][row].append(
                        (number, 1 if limit.weights is None else limit.weights[row])
                    )
            self.caps = [(limit.cap or 0) // limit.unit for limit in given]

    def _decisions(
        self, problem: Assignment | Scheduling, limits: Limits
    ) -> list[tuple[list[int], int, list[int]]]:
        """The rows of each, its base, and the options that it may take."""
        members = defaultdict(list)
        for row, first in enumerate(read_first_rows(problem)):
            members[first].append(row)
        required, excluded = read_rules(problem, limits)
        prices = problem.upgrade_price
        price = None if prices is None else prices.integers.reshape(len(self._cost), self.options)
        found = []
        for rows in members.values():
            options = [at for at in range(self.options) if all(self._offered[row][at] for row in rows)]
            options, base = options if excluded.isdisjoint(rows) else [], -1
            if not required.isdisjoint(rows):
                # There is an option, since `check_decisions` has seen the plan take one for these rows.
                base = (
                    options[0]
                    if price is None
                    else min(options, key=lambda at: sum(price[rows, at].tolist()))
                )
            found.append((rows, base, options))
        return found

    def _token(self, row: int, option: int) -> tuple[int, int]:
        """Its position, rounded down, and what the row costs beside it."""
        cost = self._cost[row][option] // self._divisor * self._factor
        if self._weights is None:
            return cost, 0
        weight = self._weights[row]
        return cost // weight, cost // 2 * (weight - 1) * (self.places.masses[row] // weight)

    def _taken(self, rows: list[int], option: int) -> tuple[list[int], int, dict[int, int]]:
        positions, own, used = [], 0 if option < 0 else self._charge, dict[int, int]()
        for row in rows:
            position, beside = self._token(row, option)
            positions.append(position)
            own += beside
            for number, weight in self._uses[option][row] if option >= 0 else ():
                used[number] = used.get(number, 0) + weight
        return positions, own, used

    def _add_decision(self, rows: list[int], base: int, options: list[int]) -> tuple[_Variable, ...]:
        origins, base_own, base_used = self._taken(rows, base)
        masses = [self.places.masses[row] for row in rows]
        self.constant += base_own
        self.tokens += zip(origins, masses, strict=True)
        for number, weight in base_used.items():
            self.caps[number] -= weight
        variables = []
        for option in options:
            targets, own, used = self._taken(rows, option)
            uses = tuple(
                (n, weight - base_used.get(n, 0))
                for n, weight in used.items()
                if weight != base_used.get(n, 0)
            )
            if any(weight < 0 for _, weight in uses):
                raise VerificationError(
                    "an option uses less of a limit than its row's base, which no tree covers"
                )
            # Any other option is no better than the base, and uses no less.
            if any(self._cost[row][option] < self._cost[row][base] for row in rows):
                moves = sorted(
                    move for move in zip(origins, targets, masses, strict=True) if move[0] != move[1]
                )
                variables.append(_Variable(option, own - base_own, tuple(moves), uses))
        return tuple(variables)


def _scale(weights: list[int], places: int) -> int:
    fine, multiple = 1 << (2 * places.bit_length()), 1
    for weight in set(weights):
        multiple = math.lcm(multiple, weight)
        if multiple > fine:
            return 2 * fine
    return 2 * multiple
