"""Counts, weights, capacities, bundles and options for export: the binaries, and the masses that they move.

Each row has a mass at its cost on the line, or with weights at time / weight. An edge of the line costs its
length times the sum of as many of the lowest demands as there is mass to its right, which is its rank.
"""

import numpy as np

from upmatch.formats.writers.exported import ExportedModel
from upmatch.formats.writers.limit_export import add_limit
from upmatch.model.constraints import make_constraints
from upmatch.model.demand_profile import demand_profile, masses
from upmatch.model.integers import (
    Indices,
    Integers,
    Mask,
    bits,
    common_unit,
    exact_dot,
    exact_sum,
    multiply,
    narrowest,
    plus,
    sums_by,
)
from upmatch.model.limits import Limits, ruled_rows
from upmatch.model.option_tables import as_table, offered_options
from upmatch.model.problems import (
    Assignment,
    Scheduling,
    bundle_leaders,
    has_options,
    option_count,
    supplier_costs,
)
from upmatch.solvers.branching.subproblem import Moves, spread

_RATIO_BITS = 64  # time / weight is rounded down, by less than a double could show


class LineChoices:
    """A binary for each option of each row or bundle. `rank` and `constant` hold without any upgrade.

    `own` is what a binary costs beside its `moves`. All costs are multiples of `unit`.
    """

    def __init__(self, problem: Assignment | Scheduling, limits: Limits) -> None:
        self.profile = demand_profile(problem)
        self._constraints = make_constraints(problem, limits)
        # These tables have a line for each row: first its regular value, then one for each option.
        regular, upgraded = supplier_costs(problem)
        cost = np.column_stack([regular.integers, as_table(upgraded).integers])
        mass = masses(problem)
        position, own, scale = _positions(problem, cost, mass)

        unit = regular.unit * self.profile.unit / scale
        self.unit = common_unit(unit, limits.charge or unit)
        position = multiply(position, int(unit / self.unit))
        own = multiply(own, int(unit / self.unit))

        # A binary belongs to the leader of a bundle. A row in no bundle leads itself.
        leader = bundle_leaders(problem)
        required, excluded = ruled_rows(problem, limits)
        allowed = offered_options(upgraded, leader) & ~excluded[:, np.newaxis]
        has_binary = _useful_options(cost, leader, allowed, required)
        self._leader, option = np.nonzero(has_binary)
        self._required = required[self._leader]
        self.names = _binary_names(problem, self._leader, option)

        # An item is one row under one option. A binary upgrades an item for each row of its bundle.
        row, option = np.nonzero(has_binary[leader])
        binary_at = np.cumsum(has_binary).reshape(has_binary.shape) - 1
        self._item = row * option_count(problem) + option
        self._variable = binary_at[leader[row], option]
        own_change = plus(own[row, option + 1], -own[row, 0])
        charge = int((limits.charge or 0) / self.unit)
        self.own = plus(sums_by(self._variable, own_change, len(self.names)), charge)

        self.length, home, target = _line_through(position[:, 0], position[row, option + 1])
        self.rank = spread(np.zeros_like(home), home, mass, len(self.length))
        self.constant = exact_sum(own[:, 0]) + exact_dot(self.length, self.profile.summed(self.rank))
        self.moves = _moves(self._variable, home[row], target, mass[row])

    @property
    def most_taken(self) -> int:
        """How many binaries can be 1 at once."""
        return min(one.most[0] for one in self._constraints if one.limit.suppliers and not one.limit.column)

    def are_rivals(self, one: Indices, other: Indices) -> Mask:
        """Whether these are different options of one row or bundle."""
        return np.asarray((self._leader[one] == self._leader[other]) & (one != other))

    def start_model(self, cost: Integers, *legend: str) -> ExportedModel:
        """A model whose first variables are the binaries, at these costs and under the limits."""
        exported = ExportedModel(
            self.unit,
            "Written by upmatch. Suppliers (or jobs) I and options O count from 0.",
            "z_I, or z_I_O: I is upgraded, and with it the bundle whose first row it is.",
            *legend,
        )
        binaries = exported.add_variables(self.names, cost)
        self._add_choice_rows(exported, binaries)
        for constraint in self._constraints:
            row = constraint.row[self._item]
            weight = constraint.weight[self._item]
            add_limit(exported, constraint, row, self._variable, weight)
        return exported

    def _add_choice_rows(self, exported: ExportedModel, binaries: Indices) -> None:
        """Let each row or bundle take at most one of its options, and exactly one if it is required."""
        leaders, first_binary, leader_of, option_counts = np.unique(
            self._leader, return_index=True, return_inverse=True, return_counts=True
        )
        required = self._required[first_binary]
        needs_row = (option_counts > 1) | required
        names = [f"choice_{leader}" for leader in leaders[needs_row].tolist()]
        rows = exported.add_rows(names, [1] * len(names), required[needs_row].tolist())

        row_of_leader = np.cumsum(needs_row) - 1
        in_a_row = needs_row[leader_of]
        exported.put(rows[row_of_leader[leader_of[in_a_row]]], binaries[in_a_row], 1)


def _positions(
    problem: Assignment | Scheduling, cost: Integers, mass: Integers
) -> tuple[Integers, Integers, int]:
    """Where each `cost` puts its row's mass on the line, what it adds beside that, and the scale of both.

    Both tables count in units that are `scale` times finer than those of `cost`.
    """
    if not isinstance(problem, Scheduling) or problem.weight is None:
        return cost, np.zeros(cost.shape, dtype=np.int64), 1
    weight = problem.weight.integers[:, np.newaxis]
    scale = 1 << (bits(weight) + _RATIO_BITS)
    position = multiply(cost, scale) // weight
    # On the line, a job is `weight` equal pieces. All but the last end before the job does, by
    # time × (weight − 1) / 2 in all.
    count = mass[:, np.newaxis] // weight
    own = multiply(multiply(cost, multiply(count, weight - 1)), scale // 2)
    return position, own, scale


def _useful_options(cost: Integers, leader: Indices, allowed: Mask, required: Mask) -> Mask:
    """For each leader and option, whether it is allowed and helps a row of the bundle, or is required."""
    is_cheaper = cost[:, 1:] < cost[:, :1]
    helps = (is_cheaper | required[:, np.newaxis]) & allowed
    useful = np.zeros(helps.shape, dtype=bool)
    np.logical_or.at(useful, leader, helps)
    return useful


def _binary_names(problem: Assignment | Scheduling, leader: Indices, option: Indices) -> list[str]:
    """The name of each binary: z_I, or z_I_O where the problem has options."""
    if has_options(problem):
        return [f"z_{row}_{at}" for row, at in zip(leader.tolist(), option.tolist(), strict=True)]
    return [f"z_{row}" for row in leader.tolist()]


def _line_through(regular: Integers, upgraded: Integers) -> tuple[Integers, Indices, Indices]:
    """The line with a node at zero and at each of these positions.

    Returns the length of each edge, the node of each regular position, and that of each upgraded one.
    """
    nodes, node_of = np.unique(np.concatenate([regular, upgraded, [0]]), return_inverse=True)
    return narrowest(np.diff(nodes)), node_of[: len(regular)], node_of[len(regular) : -1]


def _moves(variable: Indices, origin: Indices, target: Indices, mass: Integers) -> Moves:
    """How the ranks change when each item's `variable` takes its `mass` from one node to another."""
    moving = np.flatnonzero(origin != target)
    moving = moving[np.argsort(variable[moving], kind="stable")]
    begin = np.minimum(origin, target)
    end = np.maximum(origin, target)
    # A mass that goes left is no longer to the right of the edges that it crosses.
    change = np.where(target < origin, -mass, mass)
    return Moves(variable[moving], begin[moving], end[moving], change[moving])
