"""A plan, and what else the command finds out about it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from upmatch.analysis.choices import Menu, bundle_of, option_names
from upmatch.analysis.comparisons import Comparison, Rule
from upmatch.analysis.finishes import last_finishes
from upmatch.analysis.relocation import Relocation
from upmatch.analysis.rescoring import is_convex
from upmatch.analysis.tokens import ascending
from upmatch.analysis.totals import proved_optimum
from upmatch.analysis.words import Words
from upmatch.formats.reading import Reading
from upmatch.formats.saved.exact_json import exact_text, plain_number
from upmatch.formats.saved.plan import headline
from upmatch.model.answer import plain_numbers
from upmatch.model.column import Column
from upmatch.model.limits import ruled_rows
from upmatch.model.plans import Plan, SchedulePlan, Status
from upmatch.model.problems import Problem, Scheduling, has_options
from upmatch.system.caching import cached_property

# A hard problem is solved again for k + 1 only if it took less than the first, and for at most the second.
_QUICK_SECONDS, _SPARE_SECONDS = 1.5, 3.0


@dataclass
class Findings:
    """What is `None` has no meaning here, would be slow, or was cut off by Ctrl-C."""

    reading: Reading[Problem]
    plan: Plan
    comparison: Comparison | None = None
    next_saving: Fraction | None = None
    worth: Column | None = None  # at each upgraded row, what dropping its upgrade would add
    relocation: Relocation | None = None
    ran_out_of_work: bool = False  # the search stopped by itself, short of a proof

    @cached_property
    def words(self) -> Words:
        return Words.of(self.plan, reading=self.reading)

    @property
    def finishes(self) -> dict[Rule, int | float]:
        return last_finishes(self.plan, self.comparison)

    def as_json(self) -> dict[str, Any]:
        plan, problem = self.plan, self.plan.problem
        if isinstance(problem, Scheduling):
            size = {"jobs": problem.shape[0], "machines": problem.machines}
        else:
            size = {"suppliers": problem.shape[0], "customers": problem.shape[1]}
        alternatives = {
            rule: {
                "total": plain_number(other.total),
                "exact_total": exact_text(other.exact_total),
                "upgrades": other.upgrade_count,
                "missed": other.missed and plain_number(other.missed),
                "broken_limits": other.broken_limits,
            }
            for rule, other in (self.comparison or {}).items()
        }
        for rule, finish in self.finishes.items():
            alternatives[rule]["last_finish"] = plain_number(finish)
        return {
            **headline(plan),
            **size,
            **_upgrades_as_json(plan),
            **({"last_finish": plain_number(plan.last_finish)} if isinstance(plan, SchedulePlan) else {}),
            **({} if self.reading.current is None else _moves_as_json(self.relocation)),
            "upgrade_limit": plan.limits.upgrades,
            "next_saving": None if self.next_saving is None else self._plain(self.next_saving),
            "comparison": alternatives,
            "unit": self.reading.unit,
            "columns": self.reading.columns,
            "notes": self.reading.notes,
        }

    def _plain(self, total: Fraction) -> float | None:
        return plain_number(plain_numbers(self.plan.problem, self.plan.limits, total, total)[0])

    def ranked_upgrades(self) -> list[int]:
        """Each upgrade's first row: as `greedy` chose them, or else the most valuable first, if known."""
        rows = Menu(self.plan.problem).made(self.plan.option)
        if self.plan.upgrade_order is not None:
            rows = self.plan.upgrade_order
        elif self.worth is not None:
            rows = rows[ascending(-self.worth.integers[rows])]
        if self.plan.limits.required is not None:  # The user knows those already.
            rows = rows[np.argsort(ruled_rows(self.plan.problem, self.plan.limits)[0][rows], kind="stable")]
        return list(rows.tolist())


def _upgrades_as_json(plan: Plan) -> dict[str, Any]:
    problem = plan.problem
    found: dict[str, Any] = {"upgrades": plan.upgrade_count, "spent": plain_number(plan.spent)}
    if has_options(problem):
        names, chosen = option_names(problem), plan.option[plan.upgraded].tolist()
        found |= {"options": [names[at] for at in chosen], "option_indices": chosen}
    if getattr(problem, "bundle", None) is not None:
        labels = (bundle_of(problem, row) for row in Menu(problem).made(plan.option).tolist())
        found["upgraded_bundles"] = [str(label) for label in labels if label is not None]
    return found


def _moves_as_json(relocation: Relocation | None) -> dict[str, Any]:
    """Every key is null if Ctrl-C came first."""
    totals = ("current_total", "saved_by_rearranging", "saved_by_upgrades")
    if relocation is None:
        return dict.fromkeys((*totals, "moves"))
    found = {name: getattr(relocation, name) for name in totals}
    return {name: total and plain_number(total) for name, total in found.items()} | {"moves": len(relocation)}


def next_saving(findings: Findings, seconds: float, time_limit: float | None) -> Fraction | None:
    """What one more upgrade saves over the plan, which took `seconds` of `time_limit`."""
    plan, limits = findings.plan, findings.plan.limits
    if limits.upgrades is None or plan.status != Status.OPTIMAL:
        return None
    is_plain = is_convex(plan.problem, limits)
    if is_plain and len(plan.upgraded) < limits.upgrades:
        return Fraction(0)  # The best total is convex in k, so once it is flat it stays flat.
    spare = math.inf if time_limit is None else time_limit - seconds
    if not is_plain:
        spare = min(spare, _SPARE_SECONDS if seconds < _QUICK_SECONDS else 0)
    if spare <= 0:
        return None
    better = proved_optimum(plan.problem, replace(limits, upgrades=limits.upgrades + 1), spare)
    return None if better is None else plan.exact_total - better
