"""Any problem on the line as a convex program in whole variables.

Each row puts a token with its mass at its cost, or with weights at time / weight. A decision, which is a
row or a bundle, starts at its base: no upgrade, or the cheapest option if it is required. A variable says
how many of some alike decisions take one other option, and so move their tokens. docs/saved-plan.md
defines the numbering, since the verifier must arrive at the same.
"""

import math
from fractions import Fraction

import numpy as np

from upmatch.model.constraints import make_constraint
from upmatch.model.demand_profile import demand_profile, masses
from upmatch.model.integers import (
    Indices,
    Integers,
    Mask,
    common_unit,
    exact_sum,
    multiply,
    narrowest,
    plus,
    sums_by,
    to_integers,
)
from upmatch.model.limits import LINEAR_LIMITS, Limits, ruled_rows
from upmatch.model.option_tables import as_table, offered_options
from upmatch.model.problems import Assignment, Scheduling, bundle_leaders, supplier_costs
from upmatch.model.reductions import required_choice
from upmatch.solvers.branching.subproblem import Entries, Moves, Subproblem, spread


class TokenModel:
    """Totals are whole multiples of `step`. The line's own numbers are `scale` times finer."""

    def __init__(self, problem: Assignment | Scheduling, limits: Limits) -> None:
        self.profile, self._mass = demand_profile(problem), masses(problem)
        self.limit_rows: dict[str, range] = {}
        self._base = required_choice(problem, limits)
        self._first_row, self._decision = np.unique(bundle_leaders(problem), return_inverse=True)
        cost, own = self._place_tokens(problem, limits)

        # An option is worth a variable if it makes some row cheaper than the base does.
        offered = offered_options(supplier_costs(problem)[1], self._first_row[self._decision])
        helps = offered & (cost[:, 1:] < self._at_base(cost)[:, np.newaxis])
        helps[ruled_rows(problem, limits)[1]] = False
        useful = self._by_decision(helps.astype(np.int64)) > 0
        decision, option = np.nonzero(useful)

        own_cost = self._by_decision(own)
        base = self._base[self._first_row] + 1
        extra = plus(own_cost[decision, option + 1], -own_cost[decision, base[decision]])
        layers, left = self._limit_layers(problem, limits, decision, option)
        nodes, node_of = np.unique(np.append(self._position, 0), return_inverse=True)
        node_of = node_of[:-1].reshape(self._position.shape)
        moves = self._moves(node_of, useful)

        likeness = _same(
            [option, extra, _alike_moves(moves, len(option)), *(a for layer in layers for a in layer)]
        )
        kept, copies = self._merge_alike(useful, likeness)
        self._variable_decision, self._option = decision[kept], option[kept]
        entries, slack = _entries(layers, left, kept, self._variable_decision, copies)

        from_node = self._at_base(node_of)
        self.root = Subproblem(
            profile=self.profile,
            variables=np.arange(len(copies)),
            lower=np.zeros(len(copies), dtype=np.int64),
            width=copies,
            own=extra[kept],
            moves=moves.of(kept),
            length=np.diff(nodes),
            rank=spread(np.zeros_like(from_node), from_node, self._mass, len(nodes) - 1),
            constant=exact_sum(self._at_base(own)),
            entries=entries,
            rows=np.arange(len(slack)),
            slack=slack,
        )

    def choice(self, values: Indices) -> Indices:
        """Each row's option, or -1. Of alike decisions, the first take the upgrades."""
        option = self._base[self._first_row]
        by_kind = np.argsort(self._kind, kind="stable")
        unused = np.searchsorted(self._kind[by_kind], np.arange(len(option)))
        for variable in np.flatnonzero(values).tolist():
            kind = self._variable_decision[variable]
            option[by_kind[unused[kind] : unused[kind] + values[variable]]] = self._option[variable]
            unused[kind] += values[variable]
        return option[self._decision]

    def values(self, option: Indices) -> Indices:
        """How many decisions take each variable's option, where each row has the `option`, or -1."""
        taken = np.zeros((len(self._first_row), self._position.shape[1]), dtype=np.int64)
        np.add.at(taken, (self._kind, option[self._first_row] + 1), 1)
        return taken[self._variable_decision, self._option + 1]

    def _place_tokens(self, problem: Assignment | Scheduling, limits: Limits) -> tuple[Integers, Integers]:
        """For each row, regular and then under each option: its cost, and what it adds beside its token."""
        regular, upgraded = supplier_costs(problem)
        cost = np.column_stack([regular.integers, as_table(upgraded).integers])
        divisor = int(np.gcd.reduce(cost.ravel(), initial=0)) or 1
        unit, charge = regular.unit * divisor * self.profile.unit, limits.charge or Fraction(0)
        self.step = common_unit(unit, charge)
        self._position = cost = multiply(narrowest(cost // divisor), int(unit / self.step))
        self.scale, own = 1, np.zeros(cost.shape, dtype=np.int64)
        if isinstance(problem, Scheduling) and problem.weight is not None:
            weight = problem.weight.integers[:, np.newaxis]
            self.scale = _scale_for(problem.weight.integers, self.profile.places)
            self._position = narrowest(multiply(cost, self.scale) // weight)
            count = self._mass[:, np.newaxis] // weight
            own = multiply(multiply(cost, multiply(count, weight - 1)), self.scale // 2)
        charged = np.zeros(cost.shape, dtype=np.int64)
        charged[self._first_row, 1:] = 1
        return cost, plus(own, multiply(charged, int(charge / self.step) * self.scale))

    def _at_base(self, table: Integers) -> Integers:
        return table[np.arange(len(table)), self._base + 1]

    def _by_decision(self, table: Integers) -> Integers:
        if len(self._first_row) == len(table):
            return table
        return np.column_stack([sums_by(self._decision, column, len(self._first_row)) for column in table.T])

    def _limit_layers(
        self, problem: Assignment | Scheduling, limits: Limits, decision: Indices, option: Indices
    ) -> tuple[list[tuple[Indices, Integers]], list[int]]:
        """For each limit, the row and the weight of each option; and what the base leaves of each row."""
        layers, slack = [], list[int]()
        shape, base = (len(self._base), self._position.shape[1] - 1), self._base[self._first_row] + 1
        for limit in LINEAR_LIMITS:
            if (cap := getattr(limits, limit.name)) in (None, {}):
                continue
            one = make_constraint(problem, limit, cap)
            row = one.row.reshape(shape)[self._first_row, 0]
            use = self._by_decision(one.weight.reshape(shape))
            use = np.column_stack([np.zeros(len(use), dtype=use.dtype), use])
            at_base = use[np.arange(len(use)), base]
            weight = narrowest(use[decision, option + 1] - at_base[decision])
            assert weight.min(initial=0) >= 0, "the base of a required row must use the least of every limit"
            self.limit_rows[limit.name] = range(len(slack), len(slack) + len(one.most))
            layers.append((np.where(weight > 0, len(slack) + row[decision], -1), weight))
            slack += (np.array(one.most, dtype=object) - sums_by(row, at_base, len(one.most))).tolist()
        return layers, slack

    def _moves(self, node_of: Indices, useful: Mask) -> Moves:
        variable = np.cumsum(useful).reshape(useful.shape) - 1
        origin = self._at_base(node_of)
        row, option = np.nonzero(useful[self._decision] & (node_of[:, 1:] != origin[:, np.newaxis]))
        order = np.argsort(variable[self._decision[row], option], kind="stable")
        row, option = row[order], option[order]
        origin, target = origin[row], node_of[row, option + 1]
        mass = np.where(target < origin, -self._mass[row], self._mass[row])
        ends = np.minimum(origin, target), np.maximum(origin, target)
        return Moves(variable[self._decision[row], option], *ends, mass)

    def _merge_alike(self, useful: Mask, likeness: Indices) -> tuple[Mask, Indices]:
        """The options of the first among decisions whose options are all alike, and how many those are."""
        table = np.full(useful.shape, -1)
        table[useful] = likeness
        _, first, kind, copies = np.unique(
            _same(list(table.T)), return_index=True, return_inverse=True, return_counts=True
        )
        self._kind = first[kind]
        decision = np.nonzero(useful)[0]
        kept = self._kind[decision] == decision
        return kept, copies[kind[decision[kept]]]


def _same(columns: list[Integers]) -> Indices:
    """Numbers that are equal just where all the columns are."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        if len(column) and (column != column[0]).any():
            rank = np.unique(column, return_inverse=True)[1]
            key = np.unique(key * len(key) + rank, return_inverse=True)[1]
    return key


def _alike_moves(moves: Moves, variables: int) -> Indices:
    """Numbers that are equal just for variables that move the same masses between the same places."""
    kind = _same([moves.begin, moves.end, moves.mass])
    first = np.searchsorted(moves.variable, np.arange(variables + 1))
    likeness, known = np.full(variables, -1), dict[tuple[int, ...], int]()
    likeness[moves.variable] = kind
    for variable in np.flatnonzero(np.diff(first) > 1).tolist():
        key = tuple(sorted(kind[first[variable] : first[variable + 1]].tolist()))
        likeness[variable] = known.setdefault(key, len(kind) + len(known))
    return likeness


def _entries(
    layers: list[tuple[Indices, Integers]], slack: list[int], kept: Mask, decision: Indices, copies: Indices
) -> tuple[Entries, Integers]:
    """The limits' rows, and then one for each kind of decision with several options, which takes just one."""
    _, first, kind, options = np.unique(decision, return_index=True, return_inverse=True, return_counts=True)
    several = options > 1
    choosing = len(slack) + np.cumsum(several)[kind] - 1, several[kind].astype(np.int64)
    rows, weights = zip(*((row[kept], weight[kept]) for row, weight in layers), choosing, strict=True)
    layer, variable = np.nonzero(np.array(weights) > 0)
    entries = Entries(
        variable,
        np.array(rows)[layer, variable],
        np.array(weights)[layer, variable],
        layer == len(layers),
        layer,
    )
    return entries, to_integers(*slack, *copies[first[several]].tolist())


def _scale_for(weights: Integers, places: int) -> int:
    """Makes time / weight whole, or so nearly that rounding it down takes less than one step off a total."""
    fine, multiple = 1 << (2 * places.bit_length()), 1
    for weight in np.unique(weights).tolist():
        if (multiple := math.lcm(multiple, weight)) > fine:
            return 2 * fine
    return 2 * multiple
