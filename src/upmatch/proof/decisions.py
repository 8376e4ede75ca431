"""The verifier's reading of options, bundles, and required and excluded rows."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from upmatch.model.column import Column
from upmatch.model.errors import VerificationError
from upmatch.model.integers import Mask
from upmatch.model.limits import Limits
from upmatch.model.plans import Plan
from upmatch.model.problems import CostMatrix, Problem, Scheduling
from upmatch.proof.allowances import Allowance, read_first_rows


def cost_fields(problem: Problem) -> tuple[str, str]:
    return ("time", "upgraded_time") if isinstance(problem, Scheduling) else ("cost", "upgraded_cost")


def has_table_of_options(problem: Problem) -> bool:
    return not isinstance(problem, CostMatrix) and getattr(problem, cost_fields(problem)[1]).stored.ndim == 2


def read_rules(problem: Problem, limits: Limits) -> tuple[set[int], set[int]]:
    """The rows that are required, and those that are excluded."""
    rules = set(limits.required or ()), set(limits.excluded or ())
    for row in rules[0] | rules[1]:
        if not (isinstance(row, int) and 0 <= row < problem.shape[0]):
            raise VerificationError(f"a rule names row {row}, which the problem does not have")
    return rules


def check_decisions(problem: Problem, plan: Plan, upgraded: Mask) -> Problem:
    """Check what is upgraded and how. Returns the problem with just the plan's option for each row."""
    required, excluded = read_rules(problem, plan.limits)
    for rows, fault in (
        ([row for row in required if not upgraded[row]], "is required, but not"),
        ([row for row in excluded if upgraded[row]], "is excluded, but"),
    ):
        if rows:
            raise VerificationError(f"row {min(rows)} {fault} upgraded")
    chosen = problem
    if has_table_of_options(problem):
        option = _checked_options(problem, plan, upgraded)
        chosen = with_option(problem, np.maximum(option, 0))
    elif getattr(problem, "bundle", None) is None:
        return problem
    else:
        option = np.where(upgraded, 0, -1).tolist()
    for row, first in enumerate(read_first_rows(problem)):
        if option[row] != option[first]:
            raise VerificationError(f"the plan splits the bundle of rows {first} and {row}")
    return chosen


def _checked_options(problem: Problem, plan: Plan, upgraded: Mask) -> list[int]:
    given, offered = np.asarray(vars(plan).get("option")), getattr(problem, cost_fields(problem)[1]).finite
    if given.shape != offered.shape[:1] or (given.size and given.dtype.kind != "i"):
        raise VerificationError("option must give each row's option, or -1")
    option: list[int] = given.tolist()
    for row, (taken, is_upgraded) in enumerate(zip(option, upgraded.tolist(), strict=True)):
        if (taken != -1) != is_upgraded:
            raise VerificationError(f"option and upgraded disagree on row {row}")
        if taken != -1 and not (0 <= taken < offered.shape[1] and offered[row, taken]):
            raise VerificationError(f"row {row} has no option {taken}")
    return option


def with_option(problem: Problem, option: Any) -> Problem:
    """A copy in which each row has just this option: one for all, or one for each."""
    single = copy.copy(problem)
    for name in (cost_fields(problem)[1], "upgrade_price"):
        if (table := getattr(problem, name)) is not None and table.integers.ndim == 2:
            integers = table.integers[np.arange(len(table)), np.asarray(option, dtype=np.int64)]
            single._set(**{name: Column(integers, table.unit, table.whole)})
    return single


def without_rules(problem: Problem, limits: Limits, allowances: list[Allowance]) -> tuple[Problem, Limits]:
    """What is left once the required rows are upgraded out of the limits, and the excluded fixed."""
    required, excluded = read_rules(problem, limits)
    names = cost_fields(problem)
    columns = [getattr(problem, name) for name in names]
    settled = copy.copy(problem)
    for name, own, other, rows in zip(names, columns, columns[::-1], (required, excluded), strict=True):
        integers = own.integers.astype(np.result_type(own.integers, other.integers))
        finite = np.array(own.finite)
        integers[list(rows)], finite[list(rows)] = other.integers[list(rows)], other.finite[list(rows)]
        settled._set(**{name: replace(own, integers=integers, infinite=None if finite.all() else ~finite)})
    is_required = np.zeros(problem.shape[0], dtype=bool)
    is_required[list(required)] = True
    left: dict[str, Any] = {"required": None, "excluded": None}
    for limit in allowances:
        if limit.cap is not None and limit.place is None:
            left[limit.name] = limit.cap - limit.used(is_required, 0)
    groups = [
        limit.cap - limit.used(is_required, 0)
        for limit in allowances
        if limit.place is not None and limit.cap is not None
    ]
    left["group_upgrades"] = dict(zip(limits.group_upgrades or (), groups, strict=True))
    return settled, replace(limits, **left)
