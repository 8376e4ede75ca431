"""From rows of cells, as in a sheet or a CSV file, to a table: find the header and tidy what is below."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from upmatch.formats.columns.amounts import Habit
from upmatch.formats.columns.packed import all_filled, unpacked
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role
from upmatch.formats.parsers.ceilings import check_shape
from upmatch.formats.parsers.heading import (
    HEAD_ROWS,
    Row,
    extent,
    is_blank,
    is_comment,
    is_decoration,
    read_headers,
)
from upmatch.formats.parsers.plain_lines import PlainRows
from upmatch.formats.parsers.table import Table
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices
from upmatch.text.option_names import option
from upmatch.text.wording import counted

Batch: TypeAlias = tuple[Sequence[int], Sequence[Row]]  # rows, and the number of each in its file

# Few enough rows to stay in the cache and out of the garbage collector's way.
BATCH_ROWS = 256
_SUSPECT = ("#", "---", "===")
# How exports keep a spreadsheet from dropping leading zeros: ="007".
_GUARDED = re.compile(r'(?<![^\0])="([^"\0]*)"(?![^\0])')


def take_head(batches: Iterator[Batch]) -> tuple[list[int], list[Row]]:
    """At least the rows in which a header is sought, without the blank ones."""
    numbers, rows = [], []
    for batch in batches:
        for number, row in zip(*batch, strict=True):
            if not is_blank(row):
                numbers.append(number)
                rows.append(row)
        if len(rows) > HEAD_ROWS + 1:
            break
    return numbers, rows


def build_table(
    source: str, word: str, batches: Iterator[Batch], roles: Sequence[Role], habit: Habit, height: int
) -> Table:
    """The table below the header. `height` estimates its rows, so that too many are refused unread."""
    numbers, rows = take_head(batches)
    if not rows:
        raise InputError(f"{source} is empty")
    headers, spanned, has_units = read_headers(rows, roles)
    top, first = spanned.start, spanned.stop
    check_shape(source, max(1, height - HEAD_ROWS - 2), len(headers))
    body = _Body(rows[top], headers, packed=word == "line")
    notes = [f"{source}: left out {counted(top, word)} above the header"] if top else []
    if len(spanned) > 1:
        meaning = "the units of the columns" if has_units else "the second half of the header"
        notes.append(f"{source}, {word} {numbers[first - 1]} was read as {meaning}")
    for batch in itertools.chain([(numbers[first:], rows[first:])], batches):
        body.add(*batch)
        check_shape(source, body.count, len(headers))
    for noun, found in body.left_out.items():
        notes.append(f"{source}: left out {counted(len(found), noun)}, from {word} {found[0]}")
    return Table(
        source=source,
        word=word,
        headers=headers,
        numbers=np.concatenate([np.zeros(0, dtype=np.int64), *body.numbers]),
        cells=body.cells,
        header_number=numbers[top],
        habit=habit,
        faults=body.faults,
        notes=notes,
    )


def _is_suspect(first_cells: str) -> bool:
    """Whether the text has a sign of a comment or a border."""
    # Looking for one character is many times as quick as looking for several.
    return any(sign[0] in first_cells and sign in first_cells for sign in _SUSPECT)


class _Body:
    """The rows below a header, by column. `packed` columns are joined, which takes a tenth of the memory."""

    def __init__(self, header: Row, headers: Row, *, packed: bool) -> None:
        """`header` is the row as it stands in the file, and `headers` are the texts made from it."""
        self.header, self.packed = header, packed
        self.width, self.named_width = len(headers), extent(headers)[1] + 1
        self.count = 0
        self.numbers: list[Indices] = []
        self.pieces: list[list[str]] = [[] for _ in headers]
        self.faults: dict[int, str] = {}
        self.left_out: dict[str, list[int]] = {}

    def add(self, numbers: Sequence[int], rows: Sequence[Row]) -> None:
        if not isinstance(rows, PlainRows):
            self._add_rows(numbers, rows)
        elif self._needs_no_tidying(rows):
            self._count_in(numbers)
            for pieces, column in zip(self.pieces, rows.columns, strict=True):
                pieces.append(column)
        else:
            for at in range(0, len(rows), BATCH_ROWS):
                self._add_rows(numbers[at : at + BATCH_ROWS], rows[at : at + BATCH_ROWS])

    def _needs_no_tidying(self, rows: PlainRows) -> bool:
        """Whether the first cells show that no row is blank, a comment, a border or the header again."""
        first = rows.columns[0]
        return (
            len(rows.columns) == self.width
            and all_filled(unpacked(first))
            and f"\0{self.header[0]}\0" not in f"\0{first}\0"
            and not _is_suspect(first.replace("\0", ""))
        )

    def _add_rows(self, numbers: Sequence[int], rows: Sequence[Row]) -> None:
        columns = list(zip(*rows, strict=False))
        regular = set(map(len, rows)) == {self.width} and all(map(str.strip, columns[0]))
        if not regular or self.header in rows or _is_suspect("".join(columns[0])):
            numbers, rows = self._tidied(numbers, rows)
            columns = list(zip(*rows, strict=True))
        if rows:
            self._count_in(numbers)
            for pieces, column in zip(self.pieces, columns, strict=True):
                pieces.extend(["\0".join(column)] if self.packed else column)

    def _count_in(self, numbers: Sequence[int]) -> None:
        self.count += len(numbers)
        if isinstance(numbers, range):
            self.numbers.append(np.arange(numbers.start, numbers.stop, dtype=np.int64))
        else:
            self.numbers.append(np.array(numbers, dtype=np.int64))

    def _tidied(self, numbers: Sequence[int], rows: Sequence[Row]) -> Batch:
        width = self.width
        kept_numbers: list[int] = []
        kept: list[Row] = []
        for number, row in zip(numbers, rows, strict=True):
            if is_blank(row):
                continue
            if noun := self._not_data(row):
                self.left_out.setdefault(noun, []).append(number)
                continue
            if len(row) > width and not is_blank(row[self.named_width :]):
                self.faults[self.count + len(kept)] = (
                    f"it has {len(row)} cells, but the header has {width}; put quotes round any cell that"
                    f" holds the separator, or pass {option('delimiter')}"
                )
            kept_numbers.append(number)
            kept.append(row if len(row) == width else row[:width] + [""] * (width - len(row)))
        return kept_numbers, kept

    def _not_data(self, row: Row) -> str:
        if row == self.header and not any(map(looks_numeric, row)):
            return "repeated header"
        if is_comment(row):
            return "comment"
        return "border or row count" if is_decoration(row) else ""

    def cells(self, column: int) -> Sequence[str]:
        pieces = self.pieces[column]
        if not (self.packed and pieces):
            return pieces
        joined = "\0".join(pieces)
        unguarded = _GUARDED.sub(r"\1", joined) if '"' in joined and '="' in joined else joined
        return unpacked(unguarded)
