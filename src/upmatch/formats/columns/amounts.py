"""A column of cells as exact numbers in one style and one unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from upmatch.formats.columns.quantity import CLOCK, SHORT_CLOCK
from upmatch.formats.columns.style import EMPTY, ENDLESS, Cells, Outcome
from upmatch.formats.columns.units import (
    HOUR,
    METRE,
    MINUTE,
    SECOND,
    Unit,
    find_unit,
    is_sign_of,
    or_time_unit,
)
from upmatch.formats.questions import Candidate, ask, unit_candidates
from upmatch.model.column import Column
from upmatch.model.errors import InputError
from upmatch.model.integers import (
    NARROW_BITS,
    Indices,
    Integers,
    Mask,
    bits,
    common_unit,
    multiply,
    narrowest,
)
from upmatch.model.numbers import MAX_COLUMN_BITS
from upmatch.text.option_names import option
from upmatch.text.wording import quoted

# The decimal mark that files of a kind usually have.
Habit: TypeAlias = Literal["point", "comma", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Context:
    """What is known about a column apart from its cells."""

    title: str
    place: Callable[[int], str]  # of a row's cell
    habit: Habit
    timed: bool = False
    unit: Unit | None = None  # of numbers that state none
    clock: Unit | None = None  # of the 1 in 1:30
    remark: str = ""  # from the header: a unit, perhaps, but no known one
    signs: tuple[str, ...] = ()  # that a cell may end in without any effect, such as the x of 2x


@dataclass(frozen=True)
class Amounts:
    column: Column  # zero where there is no number
    cause: Indices  # for each row, an index into `causes`; 0 if it has a number
    causes: list[str]
    unit: Unit | None
    notes: list[str]
    remedies: dict[str, list[Candidate]]  # for the causes that an option would remove

    def where(self, cause: str) -> Mask:
        found: Mask = self.cause == (self.causes.index(cause) if cause in self.causes else -1)
        return found

    @property
    def readable(self) -> Mask:
        return self.where("")

    @property
    def missing(self) -> Mask:
        return self.where(EMPTY)

    @property
    def infinite(self) -> Mask:
        return self.where(ENDLESS)


def choose_decimal(cells: Cells, neighbours: Sequence[Cells], context: Context) -> str:
    """The column's decimal mark. The other columns of its table can cast doubt on a point."""
    if len(cells.proof) > 1:
        first, second = sorted(cells.proof.values())
        raise InputError(
            f"{context.place(second)}: {quoted(cells.texts[second])} has another decimal mark than"
            f" {quoted(cells.texts[first])} above it; correct one of them, or pass {option('decimal')}"
        )
    if cells.proof:
        return next(iter(cells.proof))
    row = cells.doubt(",")
    if row is None and (row := cells.doubt(".")) is not None:
        around = {mark for other in neighbours for mark in other.proof}
        suspect = context.habit == "comma" or (context.habit == "unknown" and cells.looks_grouped)
        if "," not in around and ("." in around or not suspect):
            return "."
    if row is None:
        return "."
    text = cells.texts[row]
    choices = (f"{option('decimal', mark)} for {_as_read(text, mark)}" for mark in ".,")
    # 1,234 more often has a thousands separator, unless commas are the file's decimal marks.
    marks = ".," if cells.doubt(",") is not None and context.habit != "comma" else ",."
    raise ask(
        f"{context.place(row)}: {quoted(text)} is ambiguous, and no other cell of the column shows whether"
        f" that mark separates thousands or decimals; pass {' or '.join(choices)}",
        *(Candidate("decimal", mark, meaning=f"it is {_as_read(text, mark)}") for mark in marks),
    )


def _as_read(text: str, decimal: str) -> str:
    return quoted(text.replace("," if decimal == "." else ".", "").replace(",", "."))[1:-1]


def to_amounts(cells: Cells, decimal: str, context: Context) -> Amounts:
    causes = {"": 0}
    spellings = {"": 0}
    wrong_mark = f"is not a number with the decimal mark '{decimal}'"
    foreign = (cells.mark != 0) & (cells.mark != ord(decimal)) & ~cells.stored
    cause = np.zeros(len(foreign), dtype=np.int64)
    cause[foreign & ~cells.groupable] = causes.setdefault(wrong_mark, 1)
    digits = cells.digits
    exponents = -cells.places
    exponents[foreign] = 0
    spelling = np.zeros(len(cause), dtype=np.int64)

    def fields(outcome: Outcome) -> tuple[int, int, int, int]:
        if isinstance(outcome, str):
            return 0, 0, 0, causes.setdefault(outcome, len(causes))
        return outcome[0], outcome[1], spellings.setdefault(outcome[2], len(spellings)), 0

    if len(cells.others):
        kinds = np.array(list(map(fields, cells.outcomes[decimal])), dtype=object)
        other_digits = narrowest(kinds[:, 0])
        digits = digits.astype(np.result_type(digits, other_digits))
        digits[cells.others] = other_digits[cells.other_kind]
        rest = kinds[:, 1:].astype(np.int64)[cells.other_kind]
        exponents[cells.others], spelling[cells.others], cause[cells.others] = rest.T

    units = _Units(list(spellings), spelling, context)
    ratios = [units.ratio(text) for text in spellings]
    refused = [causes.setdefault(r, len(causes)) if isinstance(r, str) else 0 for r in ratios]
    if any(refused):
        # A bare zero is the same in every unit.
        cause = np.where((cause == 0) & ((digits != 0) | (spelling != 0)), np.array(refused)[spelling], cause)
    if cause.any():
        digits = np.where(cause == 0, digits, 0)
    column = _scaled(digits, exponents, context)
    if len(ratios) > 1:
        step = common_unit(*(r for r in ratios if not isinstance(r, str)), Fraction(1))
        factors = np.array([0 if isinstance(r, str) else int(r / step) for r in ratios], dtype=object)
        column = Column(
            narrowest(multiply(column.integers, narrowest(factors)[spelling])), column.unit * step
        )
    return Amounts(column, cause, list(causes), units.target, units.notes, units.remedies)


def _scaled(digits: Integers, exponents: Indices, context: Context) -> Column:
    """The numbers digits × 10 ** exponents."""
    used = exponents[digits != 0]
    least, most = int(used.min(initial=0)), int(used.max(initial=0))
    width = bits(digits) + (10 ** (most - least)).bit_length()
    if width * len(digits) > MAX_COLUMN_BITS // 2:
        finest = int(np.argmax((exponents == least) & (digits != 0)))
        raise InputError(
            f"{context.place(finest)}: holding this column exactly would take {width * 3 // 10:,} digits"
            f" in each of its {len(digits):,} rows; round its longest numbers"
        )
    if digits.dtype != object and used.max(initial=least) == least:  # as many decimals in every cell
        return Column(digits, Fraction(10) ** least)
    powers = np.array([10**power for power in range(most - least + 1)], dtype=object)
    shifts = np.clip(exponents - least, 0, most - least)
    if most - least <= 18 and digits.dtype != object:
        factors = powers.astype(np.int64)[shifts]
        if (np.abs(digits) < 2**NARROW_BITS // factors).all():
            return Column(digits * factors, Fraction(10) ** least)
    return Column(narrowest(digits.astype(object) * powers[shifts]), Fraction(10) ** least)


class _Units:
    """The unit that a column ends up in, and the way there from each spelling in its cells."""

    def __init__(self, spellings: list[str], spelling: Indices, context: Context) -> None:
        self.context = context
        self.notes: list[str] = []
        self.remedies: dict[str, list[Candidate]] = {}
        self.has_seconds = CLOCK in spellings
        found = [context.unit, *(self._unit(text, timed=False) for text in spellings)]
        self.timed = context.timed or any(unit and unit.kind == SECOND.kind for unit in found)
        self.target = context.unit or self._from_cells(spellings, np.bincount(spelling, minlength=1))

    def _from_cells(self, spellings: list[str], counts: Indices) -> Unit | None:
        """Seconds for durations, else the commonest unit."""
        units = (self._unit(spellings[at], self.timed) for at in np.argsort(-counts, kind="stable"))
        unit = next((u for u in units if u and (u.kind == SECOND.kind or not self.context.timed)), None)
        return SECOND if unit and unit.kind == SECOND.kind else unit

    @staticmethod
    def _unit(spelling: str, timed: bool) -> Unit | None:
        return SECOND if spelling in (CLOCK, SHORT_CLOCK) else find_unit(spelling, timed=timed)

    def ratio(self, spelling: str) -> Fraction | str:
        """What one of that unit is in the target's, or why it cannot be converted."""
        target = self.target
        if not spelling:
            if self.context.unit is None and target and target.kind in (SECOND.kind, METRE.kind):
                advice = f"add one to it or to the header{or_time_unit(target)}"
                cause = f"has no unit, though other cells have; {advice}"
                if target.kind == SECOND.kind:
                    self.remedies[cause] = unit_candidates()
                return cause
            return Fraction(1)
        unit = self._short_clock() if spelling == SHORT_CLOCK else self._unit(spelling, self.timed)
        if isinstance(unit, str):
            return unit
        if unit is None:
            in_header = spelling.casefold() in (self.context.remark, *self.context.signs)
            return Fraction(1) if in_header else f"is not a number: {quoted(spelling)} is no known unit"
        if target is None:
            return "is not a time"
        if is_sign_of(unit, target):
            return Fraction(1)
        if unit.kind != target.kind:
            return f"is in {unit.symbol}, which cannot be converted to the column's {target.symbol}"
        return unit.size / target.size

    def _short_clock(self) -> Unit | str:
        """The unit of the part after the colon in a time such as 1:30, or why that is unknown."""
        leading = self.context.clock or self.context.unit
        if leading in (HOUR, MINUTE, SECOND):
            return MINUTE if leading == HOUR else SECOND
        if self.has_seconds:
            self.notes.append("times with one colon were read as minutes and seconds")
            return SECOND
        minutes, hours = option("time_unit", "min"), option("time_unit", "h")
        cause = f"is ambiguous; pass {minutes} if it is m:ss, or {hours} if it is h:mm"
        forms = {"min": "minutes and seconds", "h": "hours and minutes"}
        self.remedies[cause] = [Candidate("time_unit", unit, meaning=form) for unit, form in forms.items()]
        return cause
