"""A problem's numbers as exact integers. The verifier reads them itself, trusting no solver's copy."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from upmatch.model.column import Column
from upmatch.model.integers import Mask
from upmatch.model.limbs import Packed
from upmatch.model.problems import Assignment, Problem, Scheduling
from upmatch.proof import exact_arrays as exact
from upmatch.proof.exact_arrays import Exact
from upmatch.system.caching import cached_property

_EXACT_BITS = 1024
_ROUNDED_BITS = 256


@dataclass(frozen=True)
class Terms:
    """Serving customer j from supplier i costs `cost[entry] * demand[j] * unit`.

    The entry is i, or `i * customers + j` for a matrix. Each of `cost` and `demand` holds the
    regular list and then, if there is one, the upgraded list. A cost of `None` is infinite.
    The lists, and the same numbers as arrays, are made from the columns on first use.
    """

    suppliers: int
    customers: int
    cost_columns: list[Column]
    demand_columns: list[Exact | Packed]
    unit: Fraction
    is_matrix: bool = False
    rounded: bool = False  # demands were rounded down, which can only lower a bound
    forbidden: frozenset[tuple[int, int]] = frozenset()
    allowed: frozenset[tuple[int, int]] | None = None

    @property
    def upgradable_customers(self) -> int:
        return self.customers if len(self.demand_columns) > 1 else 0

    @property
    def has_every_pair(self) -> bool:
        return not (self.is_matrix or self.forbidden) and self.allowed is None

    @cached_property
    def cost(self) -> list[list[int | None]]:
        return [_listed_costs(column) for column in self.cost_columns]

    @cached_property
    def demand(self) -> list[list[int]]:
        arrays = (column.integers if isinstance(column, Packed) else column for column in self.demand_columns)
        return [array.tolist() for array in arrays]

    @cached_property
    def cost_arrays(self) -> list[Exact]:
        """The same as `cost`, which must be no matrix."""
        return [exact.read_exact(column.stored) for column in self.cost_columns]

    @cached_property
    def demand_arrays(self) -> list[Exact]:
        return [exact.read_exact(column) for column in self.demand_columns]

    def costs_after(self, upgraded: Mask) -> Exact:
        """Each supplier's cost when just these are upgraded."""
        return exact.replaced_where(upgraded, *self.cost_arrays)

    def pair_cost(self, supplier: int, customer: int, upgraded: bool, customer_upgraded: bool) -> int | None:
        pair = supplier, customer
        if pair in self.forbidden or (self.allowed is not None and pair not in self.allowed):
            return None
        cost = self.cost[upgraded][supplier * self.customers + customer if self.is_matrix else supplier]
        return None if cost is None else cost * self.demand[customer_upgraded][customer]


def _listed_costs(column: Column) -> list[int | None]:
    costs: list[int | None] = column.integers.ravel().tolist()
    if column.infinite is not None:
        for entry in np.flatnonzero(column.infinite).tolist():
            costs[entry] = None
    return costs


def read_terms(problem: Problem) -> Terms:
    suppliers, customers = problem.shape
    if isinstance(problem, Scheduling):
        demand, unit, rounded = _slot_demands(problem)
        times = [problem.time, problem.upgraded_time]
        return Terms(suppliers, customers, times, [demand], problem.time.unit * unit, rounded=rounded)

    demands: list[Exact | Packed]
    if isinstance(problem, Assignment):
        demands = [
            column.stored for column in (problem.demand, problem.upgraded_demand) if column is not None
        ]
        unit = problem.cost.unit * problem.demand.unit
    else:
        demands = [np.ones(customers, dtype=np.int64)]
        unit = problem.cost.unit
    return Terms(
        suppliers,
        customers,
        [problem.cost, problem.upgraded_cost],
        demands,
        unit,
        is_matrix=not isinstance(problem, Assignment),
        forbidden=frozenset(() if problem.forbidden is None else map(tuple, problem.forbidden.tolist())),
        allowed=None if problem.allowed is None else frozenset(map(tuple, problem.allowed.tolist())),
    )


def _slot_demands(problem: Scheduling) -> tuple[Exact, Fraction, bool]:
    """The least values of rank / speed, one for each job: no schedule has smaller weights on its times."""
    jobs = len(problem.time)
    if problem.speeds is None or jobs == 0:
        return np.arange(jobs) // max(1, min(problem.machines, jobs)) + 1, Fraction(1), False
    speeds = sorted(problem.speeds.integers.tolist(), reverse=True)[:jobs]
    # A machine this slow is never used: the others finish every job before it would finish one.
    capacity = sum(speeds)
    speeds = [speed for speed in speeds if speed * (jobs + len(speeds)) >= capacity]
    scale, rounded = 1, False
    for speed in speeds:
        scale = math.lcm(scale, speed)
        if scale.bit_length() > _EXACT_BITS:
            scale, rounded = 1 << (_ROUNDED_BITS + speeds[0].bit_length()), True
            break
    # The slots of a demand up to (jobs + machines) / capacity are enough, and few more.
    capacity = sum(speeds)
    depths = [speed * (jobs + len(speeds)) // capacity for speed in speeds]
    rising, _ = exact.exactly_sorted(_ranks_over_speeds(speeds, depths, scale))
    return rising[:jobs], 1 / (scale * problem.speeds.unit), rounded


def _ranks_over_speeds(speeds: list[int], depths: list[int], scale: int) -> Exact:
    """`rank * scale // speed` for each machine, and each rank from 1 to that machine's depth."""
    machine = np.repeat(np.arange(len(speeds)), depths)
    rank = np.concatenate([np.arange(1, depth + 1) for depth in depths])

    def of_each_slot(values: list[int]) -> Exact:
        return exact.taken(exact.to_exact(values), machine)

    demands = exact.product(of_each_slot([scale // speed for speed in speeds]), rank)
    remainders = [scale % speed for speed in speeds]
    if not any(remainders):
        return demands
    left_over = exact.product(of_each_slot(remainders), rank)
    return exact.plus(demands, exact.quotient(left_over, of_each_slot(speeds)))
