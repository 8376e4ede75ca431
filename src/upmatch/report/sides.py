"""The rows that can be upgraded: suppliers or jobs, and sometimes customers."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from upmatch.analysis.words import Words, customer_name, row_name
from upmatch.model.column import Column
from upmatch.model.instance import mask_of
from upmatch.model.integers import Mask
from upmatch.model.plans import Plan
from upmatch.model.problems import Assignment, CostMatrix, supplier_costs


@dataclass(frozen=True)
class Side:
    row: str  # "job"
    quantity: str  # "time"
    unit: str | None
    values: tuple[Column, Column] | None  # regular and upgraded; a cost matrix has none for a row
    chosen: Mask
    name: Callable[[int], str]


def supplier_side(plan: Plan, words: Words) -> Side:
    values = None if isinstance(plan.problem, CostMatrix) else supplier_costs(plan.problem)
    chosen = mask_of(plan.upgraded, plan.problem.shape[0])
    return Side(words.row, words.cost, words.cost_unit, values, chosen, functools.partial(row_name, plan))


def customer_side(plan: Plan) -> Side | None:
    problem = plan.problem
    if not isinstance(problem, Assignment) or problem.upgraded_demand is None:
        return None
    values = problem.demand, problem.upgraded_demand
    chosen = mask_of(plan.upgraded_customers, problem.shape[1])
    return Side("customer", "demand", None, values, chosen, functools.partial(customer_name, plan))
