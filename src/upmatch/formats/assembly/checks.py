"""Read the numeric columns of a table, and find the rows that break their rules."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from upmatch.formats.assembly.intake import Intake
from upmatch.formats.assembly.layout import Layout
from upmatch.formats.assembly.unit_column import time_units, with_units
from upmatch.formats.columns.amounts import Amounts, Context, choose_decimal, to_amounts
from upmatch.formats.columns.headers import parse_header, words_of
from upmatch.formats.columns.meaning import find_minima
from upmatch.formats.columns.measures import Measure
from upmatch.formats.columns.roles import SAVING, SPEEDUP, Role
from upmatch.formats.columns.style import MISSING, Cells, sort_cells
from upmatch.formats.columns.units import Unit, find_unit
from upmatch.formats.parsers.table import Table
from upmatch.formats.questions import Candidate, OpenQuestions, ask
from upmatch.model.column import Column
from upmatch.model.errors import InputError
from upmatch.model.integers import Mask
from upmatch.text.option_names import option
from upmatch.text.wording import counted, quoted


@dataclass(frozen=True)
class NumberColumn:
    """The cells of one role's column, as texts and as exact amounts."""

    role: Role
    texts: Sequence[str]
    context: Context
    amounts: Amounts

    @classmethod
    def read(
        cls, intake: Intake, role: Role, cells: Cells, context: Context, neighbours: Sequence[Cells] = ()
    ) -> "NumberColumn":
        if cells.mark.any() or len(cells.others):
            intake.effective.add("decimal")
        amounts = to_amounts(cells, intake.decimal or choose_decimal(cells, neighbours, context), context)
        intake.notes += (f"{context.title}: {note}" for note in amounts.notes)
        return cls(role, cells.texts, context, amounts)

    @property
    def wrong(self) -> Mask:
        """The rows whose cell is unreadable, or holds a number that the role does not allow."""
        role = self.role
        amounts = self.amounts
        column = amounts.column
        if role.signed:
            wrong = ~amounts.readable & ~amounts.infinite
        elif role.positive:
            wrong = ~amounts.readable | (column.integers <= 0)
        else:
            wrong = ~amounts.readable | (column.integers < 0)
        if role.whole:
            wrong |= column.integers.astype(object) % column.unit.denominator != 0
        if role.may_be_empty:
            wrong &= ~amounts.missing
        return wrong

    def describe(self, row: int) -> str:
        """The place of a wrong cell, and what is wrong with it."""
        text = self.texts[row]
        fault = f"{quoted(text)} {self._cause(row)}" if text else "the cell is empty"
        return f"{self.context.place(row)}: {fault}"

    def _cause(self, row: int) -> str:
        """Why a cell is wrong, in words that follow its text."""
        amounts = self.amounts
        if amounts.missing[row]:
            return "is not a number"
        cause: str = amounts.causes[amounts.cause[row]]
        if cause:
            return cause
        value = amounts.column.integers[row]
        if value < 0:
            return "is negative"
        if value == 0:
            return "is not above zero"
        return "is not a whole number"

    def measure(self) -> Measure:
        amounts, context = self.amounts, self.context
        masks = amounts.missing, amounts.infinite
        return Measure(amounts.column, *masks, context.title, amounts.unit, not context.unit, context.remark)


def read_numbers(intake: Intake, layout: Layout, table: Table) -> list[NumberColumn]:
    """The numeric columns of a layout, in `table`, which is the layout's own or some of its rows."""
    contexts = {role: _context(table, role, at) for role, at in layout.chosen.items() if role.numeric}
    shares = [role for role in contexts if _holds_shares(table, role, layout.chosen[role])]
    for role in shares:
        contexts[role] = replace(contexts[role], remark="%")

    # Times whose header states no unit may find one in a column of units.
    unitless = [
        role for role in contexts if role.may_be_time and not contexts[role].unit and role not in shares
    ]
    row_units = time_units(layout, table, intake.notes) if unitless else None
    common_unit = _common_unit(row_units)
    cells = {}
    for role in contexts:
        texts = table.cells(layout.chosen[role])
        if role in unitless and row_units and not common_unit:
            texts = with_units(texts, row_units)
        cells[role] = sort_cells(texts)

    columns = []
    for role, context in contexts.items():
        if role in unitless:
            context = replace(context, unit=_unit_of_bare_times(intake, common_unit or table.unit))
        if column := _read_column(intake, role, cells, context, in_percent=role in shares):
            columns.append(column)
    return columns


def _context(table: Table, role: Role, at: int) -> Context:
    """What the table and the header of column `at` say about how to read its cells."""
    minima = find_minima(tuple(table.headers))
    header = parse_header(table.headers[at], timed=role.timed, minutes=at not in minima)
    return Context(
        title=table.full_title(at),
        place=partial(table.place, column=at),
        habit=table.habit,
        timed=role.timed,
        unit=header.unit,
        clock=header.clock,
        remark=role.remark(table.headers[at]),
        signs=("x", "×") if role.name == SPEEDUP.name else (),
    )


def _common_unit(row_units: Sequence[str] | None) -> Unit | None:
    """The unit of a column of units, if all rows have the same. It is as good as one in the header."""
    if row_units and len(set(row_units)) == 1:
        return find_unit(row_units[0], timed=True)
    return None


def _unit_of_bare_times(intake: Intake, stated: Unit | None) -> Unit | None:
    """The unit that the file has `stated`, or else the user's, whose option has then had an effect."""
    if stated:
        return stated
    intake.effective.add("time_unit")
    return intake.unit


def _read_column(
    intake: Intake, role: Role, cells: dict[Role, Cells], context: Context, *, in_percent: bool
) -> NumberColumn | None:
    """The numbers of one role, or None and a note if they cannot be read and nothing needs them.

    `cells` has those of every role, since the others may show which sign is the decimal one.
    """
    neighbours = [cells[other] for other in cells if other.required and other != role]
    try:
        column = NumberColumn.read(intake, role, cells[role], context, neighbours)
        return _in_percent(column, intake.notes) if in_percent else column
    except InputError as error:
        if role.required or role.may_be_empty:
            raise
        cause = error.questions[0].text if isinstance(error, OpenQuestions) else error
        intake.notes.append(f"{role.name} was not read: {cause}")
        return None


def _holds_shares(table: Table, role: Role, at: int) -> bool:
    """Whether a column of savings is in percent. One of speed-ups must not be, which would be ambiguous."""
    if role.name not in (SPEEDUP.name, SAVING.name):
        return False
    filled = [cell for cell in table.cells(at) if cell.lower() not in MISSING and cell != "0"]
    signed = sum(cell.endswith("%") for cell in filled)
    in_header = "%" in table.headers[at] or not {"percent", "pct"}.isdisjoint(words_of(table.headers[at]))
    if (in_header or signed) and role.name == SPEEDUP.name:
        raise InputError(
            f"{table.full_title(at)} is in percent, but a speed-up is a factor, such as 1.5;"
            f" if it is the share that is saved, pass it as {option(SAVING.keyword)}"
        )
    if not in_header and 0 < signed < len(filled):
        raise InputError(f"{table.full_title(at)} mixes percentages with amounts; give all in one way")
    return in_header or signed > 0


def _in_percent(shares: NumberColumn, notes: list[str]) -> NumberColumn:
    """The shares in percent. Bare numbers up to 1 are fractions: a spreadsheet shows 30% and stores 0.3."""
    column = shares.amounts.column
    if any(text.endswith("%") for text in shares.texts) or column.floats().max(initial=0) > 1:
        return shares
    notes.append(f"{shares.context.title} has nothing above 1, so 0.3 was read as 30%")
    return replace(shares, amounts=replace(shares.amounts, column=Column(column.integers, column.unit * 100)))


def check_rows(
    intake: Intake,
    table: Table,
    columns: Sequence[NumberColumn],
    kept: Mask,
    sharers: Sequence[Sequence[str]],
) -> tuple[list[NumberColumn], Mask]:
    """The columns and the rows that can be used. A faulty column that nothing needs is dropped.

    Rows with equal labels in the columns `sharers`, as in a bundle, need a price on only one of them.
    """
    invalid = np.zeros(len(table), dtype=bool)
    invalid[list(table.faults)] = True
    usable = []
    faults = []
    for column in columns:
        role = column.role
        wrong = column.wrong & kept
        if role.name == "upgrade_price":
            wrong &= ~(column.amounts.missing & _needs_no_price(column, columns, kept, sharers))
        # Upgraded demands change the answer by their presence, so one bad cell must not drop them.
        is_needed = role.required or (role.may_be_empty and column.amounts.readable.any())
        if is_needed:
            usable.append(column)
            faults.append((column, wrong))
            invalid |= wrong
        elif (wrong & ~invalid).any():
            row = int(np.argmax(wrong & ~invalid))
            intake.notes.append(f"{role.name} was not read: {column.describe(row)}")
        elif not role.may_be_empty:
            usable.append(column)
    if invalid.any():
        _report_invalid(intake, table, faults, invalid, kept)
    return usable, kept & ~invalid


def _needs_no_price(
    prices: NumberColumn, columns: Sequence[NumberColumn], kept: Mask, sharers: Sequence[Sequence[str]]
) -> Mask:
    """The rows whose price may be empty: those without an upgrade, and those that share another's price."""
    upgraded = next((column for column in columns if column.role.may_be_empty), None)
    exempt: Mask = upgraded.amounts.missing if upgraded else np.zeros_like(kept)
    if not sharers:
        return exempt
    keys = list(zip(*sharers, strict=True))
    priced = {key for key in itertools.compress(keys, prices.amounts.readable & kept) if key[0]}
    shares_a_price: Mask = np.array([key in priced for key in keys], dtype=bool)
    return exempt | shares_a_price


def _report_invalid(
    intake: Intake, table: Table, faults: Sequence[tuple[NumberColumn, Mask]], invalid: Mask, kept: Mask
) -> None:
    """Raise the error for the first `invalid` row, or note that all are skipped, if the user allows that.

    `faults` has each needed column with the rows in which it is wrong.
    """
    row = int(invalid.argmax())
    count = int(invalid.sum())
    if row in table.faults:
        first = table.describe_fault(row)
    else:
        column = next(column for column, wrong in faults if wrong[row])
        first = column.describe(row)
        amounts = column.amounts
        remedies = amounts.remedies.get(amounts.causes[amounts.cause[row]])
        may_skip = intake.skip_invalid and count < kept.sum()
        if remedies and not may_skip:
            raise ask(first, *remedies)
    if count == kept.sum():
        raise InputError(f"{first}; no row of the table is valid")
    skip_or_refuse(intake, first, count)


def skip_or_refuse(intake: Intake, first: str, count: int) -> None:
    """Refuse `count` invalid rows, or note that they were skipped. `first` describes the first one."""
    rows = counted(count, "invalid row")
    if not intake.skip_invalid:
        fault = f"{first} ({rows} in all)" if count > 1 else first
        raise ask(
            f"{fault}; correct it, or pass {option('skip_invalid', True)} to leave such rows out",
            Candidate("skip_invalid", True, meaning=f"leave out {rows}"),
        )
    intake.effective.add("skip_invalid")
    intake.notes.append(f"left out {rows}; the first is {first}")
