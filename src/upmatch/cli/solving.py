"""The commands `schedule` and `assign`: check, read, solve, write, and say."""

import math
import shlex
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from upmatch.analysis.budgets import BudgetCurve, curve_around
from upmatch.analysis.choices import Menu
from upmatch.analysis.comparisons import compare
from upmatch.analysis.relocation import moves
from upmatch.analysis.rescoring import is_convex, is_line
from upmatch.analysis.row_effects import worth_of_upgrades
from upmatch.api import solve
from upmatch.cli import terminal, values
from upmatch.cli.findings import Findings, next_saving
from upmatch.cli.inputs import read_problem
from upmatch.cli.options import SolveOptions
from upmatch.cli.outputs import Outputs
from upmatch.cli.own_list import read_own_list
from upmatch.cli.progress import ProgressBar
from upmatch.cli.summary import GOING_ON, summarise
from upmatch.formats.reading import Reading
from upmatch.formats.saved.plan import save_plan, to_json
from upmatch.formats.writers.budget_table import write_budget_table
from upmatch.formats.writers.plan_table import write_curve_table, write_plan_table
from upmatch.model.errors import InfeasibleError, InputError
from upmatch.model.limits import RULES, Limits
from upmatch.model.notices import collected_warnings
from upmatch.model.plans import Interrupted, Plan, Status
from upmatch.model.problems import Problem
from upmatch.solvers.next_upgrade import asking_for_next_upgrade
from upmatch.system.threads import capped_threads

if TYPE_CHECKING:
    from upmatch.analysis.curves import Curve

WHOLE_CURVE_ROWS = 10_000
_CURVE_POINTS = 100
_SEARCHED_POINTS = 50  # where each takes a search of its own


def solve_command(options: SolveOptions, found: Plan | None = None) -> None:
    """Run the command. A plan that was `found` under these options is not searched for again."""
    try:
        _Run(options, found).finish()
    except InfeasibleError as error:
        if options.json:
            rows = {"customer_rows": list(error.customers), "supplier_rows": list(error.suppliers)}
            terminal.say([to_json({"status": "infeasible", "message": str(error), **rows})])
        raise


class _Run:
    """Everything that can be refused is checked on construction, before any solving."""

    def __init__(self, options: SolveOptions, found: Plan | None) -> None:
        self.found = found
        self.next_saving: Fraction | None = None  # of one more upgrade, if the solve could tell
        self.options, self.bar, self.outputs = options, ProgressBar(), Outputs(options)
        self.search = values.search_options(options)
        with self.bar.step("Reading"):
            reading = read_problem(options)
        self.outputs.protect([*reading.files, *([] if options.compare is None else [options.compare])])
        self.limits = values.limit_options(options, reading)
        self.own = (
            None if options.compare is None else read_own_list(options.compare, reading, options.encoding)
        )
        self.curve_points = _curve_points(options, reading.problem)
        self.reading = replace(reading, notes=(*reading.notes, *self._notes(reading)))
        for note in self.reading.notes:
            terminal.note(note)

    def _notes(self, reading: Reading[Problem]) -> list[str]:
        options, notes = self.options, []
        if not self.limits.keys() - {"required", "excluded"}:
            notes.append("No limit was given, so every upgrade that saves anything is made. -k sets one.")
        if self.limits.get("upgrades") == 0 and (options.upgrades or "").endswith("%"):
            notes.append(f"-k {options.upgrades} rounds down to no upgrades.")
        if options.curve is not None and options.curve_points is None and self.curve_points is not None:
            notes.append(
                f"With {reading.problem.shape[0]:,} rows, the curve has {self.curve_points} points"
                " instead of every k. --curve-points sets their number, or all."
            )
        if options.curve is not None and self.limits.keys() - {"upgrades", "supplier_upgrades", *RULES}:
            notes.append("The curve limits only the number of upgrades: it has no budget, groups or charge.")
        return notes

    def finish(self) -> None:
        """After Ctrl-C, the best plan so far is still written and shown."""
        interrupted = False
        with self.outputs, capped_threads(self.search.get("threads")):
            self._export()
            try:
                plan, seconds = self._solve()
            except Interrupted as interruption:
                plan, interrupted = interruption.plan, True
            findings = Findings(self.reading, plan, ran_out_of_work=not interrupted and self._ran_out(plan))
            try:
                if not interrupted or is_line(plan.problem):  # On a line, comparing takes only a sort.
                    self._compare(findings)
                if not interrupted:
                    with collected_warnings() as failures:
                        self._explore(findings, seconds)
                    for failure in dict.fromkeys(failures):
                        terminal.note(f"In a solve under other limits: {failure}")
            except KeyboardInterrupt:
                interrupted = True
            try:
                self._save(findings.plan)
            except KeyboardInterrupt:
                interrupted = True
        if self.options.json:
            terminal.say([to_json(findings.as_json())])
        else:
            terminal.say(summarise(findings), headed=True)
        if self.outputs.written:
            terminal.tell(f"Wrote {', '.join(self.outputs.written)}.")
        if interrupted:
            raise KeyboardInterrupt

    def _export(self) -> None:
        if self.options.export is not None:
            from upmatch.formats.writers.model_files import export_model

            with self.bar.step("Exporting the model"):
                self.outputs.write(
                    self.options.export, partial(export_model, self.reading.problem, **self.limits)
                )

    def _solve(self) -> tuple[Plan, float]:
        if self.found is not None:
            return self.found, math.inf
        started = time.monotonic()
        with (
            self.bar.step("Solving") as progress,
            collected_warnings() as failures,
            asking_for_next_upgrade() as asked,
        ):
            plan = solve(self.reading.problem, **self.limits, **self.search, progress=progress)
        # Other methods run `flow` on other problems, and another limit on the count would not be raised.
        if (
            plan.method == "flow"
            and plan.limits.upgrades is not None
            and plan.limits.supplier_upgrades is None
        ):
            self.next_saving = asked.saving
        self.reading = replace(self.reading, notes=(*self.reading.notes, *failures))
        for failure in failures:
            terminal.note(failure)
        return plan, time.monotonic() - started

    def _ran_out(self, plan: Plan) -> bool:
        """Whether the search stopped on the fixed amount of work that it gets by default."""
        has_own_stop = "time_limit" in self.search or self.search.get("gap")
        return plan.method == "search" and plan.status != Status.OPTIMAL and not has_own_stop

    def _compare(self, findings: Findings) -> None:
        if self.reading.current is not None:
            with self.bar.step("Finding the fewest moves"):
                findings.relocation = moves(findings.plan, self.reading.current)
                findings.plan = findings.relocation.plan
        plan = findings.plan
        with self.bar.step("Comparing"):
            findings.comparison = compare(plan, self.own)
            if not self.options.json:
                findings.worth = worth_of_upgrades(plan)

    def _explore(self, findings: Findings, seconds: float) -> None:
        findings.next_saving = self.next_saving
        if self.next_saving is None:
            with self.bar.step("Trying one more upgrade"):
                findings.next_saving = next_saving(findings, seconds, self.search.get("time_limit"))
        self._report(findings, self._curve(), self._budget_curve(findings.plan))

    def _curve(self) -> "Curve | None":
        if self.options.curve is None:
            return None
        from upmatch.analysis.tracing import curve

        time_limit, rules = self.search.get("time_limit"), {rule: self.limits.get(rule) for rule in RULES}
        with self.bar.step("Tracing the curve") as progress:
            traced = curve(
                self.reading.problem,
                points=self.curve_points,
                progress=progress,
                time_limit=time_limit,
                **rules,
            )
            self.outputs.write(self.options.curve, partial(write_curve_table, traced))
        if self.curve_points is None and not traced.complete:
            terminal.note(f"The time limit left the curve with {len(traced.upgrades):,} points.")
        if unproved := int((~traced.proved).sum()):
            terminal.note(f"The curve is not proved at {unproved:,} of its points; see its column 'bound'.")
        return traced

    def _budget_curve(self, plan: Plan) -> BudgetCurve | None:
        if self.options.budget_curve is None:
            return None
        with self.bar.step("Trying other budgets") as progress:
            traced = curve_around(plan, **self.search, progress=progress)
            self.outputs.write(self.options.budget_curve, partial(write_budget_table, traced))
        return traced

    def _report(self, findings: Findings, curve: "Curve | None", budgets: BudgetCurve | None) -> None:
        if self.options.report is None:
            return
        saved = next(filter(_is_saved_plan, self.options.output or ()), None)
        details: dict[str, Any] = {
            "reading": self.reading,
            "title": _title(self.reading),
            "notes": (*self.reading.assumptions, *self.reading.notes),
            "own": self.own,
            "curve": curve,
            "budgets": budgets,
            "current": findings.relocation,
            "comparison": findings.comparison,
            "verify_command": saved and shlex.join(["upmatch", "verify", saved]),
        }
        if findings.ran_out_of_work:
            details["notes"] = (GOING_ON, *details["notes"])
        if "time_limit" in self.search:
            details["time_limit"] = self.search["time_limit"]
        with self.bar.step("Drawing the report"):
            from upmatch.report import write_report

            self.outputs.write(self.options.report, partial(write_report, findings.plan, **details))

    def _save(self, plan: Plan) -> None:
        for path in self.options.output or ():
            with self.bar.step("Writing the plan"):
                self.outputs.write(
                    path, partial(save_plan if _is_saved_plan(path) else write_plan_table, plan)
                )


def _is_saved_plan(path: str) -> bool:
    return Path(path).suffix.lower() == ".json"


def _title(reading: Reading[Problem]) -> str | None:
    names = [file.name for file in reading.files]
    return f"{names[0]} and {len(names) - 1:,} more files" if len(names) > 3 else ", ".join(names) or None


def _curve_points(options: SolveOptions, problem: Problem) -> int | None:
    """How many exact points the curve gets, or `None` for every k."""
    if options.curve is None:
        if options.curve_points is not None:
            raise InputError("--curve-points goes only with --curve")
        return None
    from upmatch.analysis.tracing import check_has_curve

    check_has_curve(problem, "--curve")
    if options.curve_points is None and not is_convex(problem, Limits()):
        return None if len(Menu(problem)) <= 2 * _SEARCHED_POINTS else _SEARCHED_POINTS
    if options.curve_points is None:
        return None if problem.shape[0] <= WHOLE_CURVE_ROWS else _CURVE_POINTS
    if options.curve_points == "all":
        return None
    return values.count(options.curve_points, "--curve-points", least=2, other=", or all")
