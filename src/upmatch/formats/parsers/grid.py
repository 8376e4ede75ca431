"""From rows of cells, as in a sheet or a CSV file, to a table: find the header and tidy what is below."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from upmatch.formats.columns.amounts import Habit
from upmatch.formats.columns.headers import parse_header
from upmatch.formats.columns.quantity import looks_numeric
from upmatch.formats.columns.roles import Role
from upmatch.formats.columns.wording import counted
from upmatch.formats.parsers.limits import MAX_COLUMNS, check_shape
from upmatch.formats.parsers.table import Table
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices

# How many rows, blank ones apart, may stand above the header.
HEAD_ROWS = 100

Row: TypeAlias = list[str]
Batch: TypeAlias = tuple[Sequence[int], list[Row]]  # rows, and the number of each in its file


class Heading(NamedTuple):
    row: int
    score: int  # how many roles it names; 0 if it lacks the first


def is_blank(row: Row) -> bool:
    return not "".join(row).strip()


def find_heading(rows: Sequence[Row], roles: Sequence[Role]) -> Heading:
    """The row that names most roles, above the first numbers. Failing that, the first that is no title."""
    best = None
    by_name = [role for role in roles if role.position is None]
    for at, row in enumerate(rows[: HEAD_ROWS + 1]):
        if not by_name or len(row) > MAX_COLUMNS:
            break
        if best and best.score > 1 and (at > best.row + 1 or any(map(looks_numeric, row))):
            break
        groups = [role.candidates(row) for role in by_name]
        score = len({group[0][0] for group in groups if group}) + len(roles) - len(by_name)
        if (
            groups[0]
            and by_name[0] is roles[0]
            and not _is_comment(row)
            and score > (best.score if best else 0)
        ):
            best = Heading(at, score)
    if best:
        return best
    indent = min((_extent(row)[0] for row in rows), default=0)
    wide = (at for at, row in enumerate(rows) if _extent(row)[1] > indent and not _is_comment(row))
    return Heading(next(wide, 0), 0)


def _extent(row: Row) -> tuple[int, int]:
    filled = [at for at, cell in enumerate(row) if cell.strip()]
    return filled[0], filled[-1]


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("# ", "```")) and is_blank(row[1:])


def _is_units(row: Row) -> bool:
    headers = [parse_header(cell.strip()) for cell in row]
    return any(h.unit or h.clock for h in headers) and not any(h.stem for h in headers)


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
    """`height` is about the number of rows to come, so that too many cells are refused unread."""
    numbers, rows = take_head(batches)
    if not rows:
        raise InputError(f"{source} is empty")
    top = find_heading(rows[: HEAD_ROWS + 1], roles).row
    check_shape(source, max(1, height - HEAD_ROWS - 2), len(rows[top]))
    body = _Body(rows[top], packed=word == "line")
    headers, first = [cell.strip() for cell in rows[top]], top + 1
    notes = [f"{source}: left out {counted(top, word)} above the header"] * (top > 0)
    if first < len(rows) and _is_units(rows[first]):
        units = itertools.chain(map(str.strip, rows[first]), itertools.repeat(""))
        headers = [
            f"{header} ({unit.strip('()[]')})" if unit.strip("-") else header
            for header, unit in zip(headers, units, strict=False)
        ]
        notes.append(f"{source}, {word} {numbers[first]} was read as the units of the columns")
        first += 1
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


class _Body:
    """The rows below a header, by column. `packed` columns are joined, which takes a tenth of the memory."""

    def __init__(self, header: Row, *, packed: bool) -> None:
        self.header, self.packed = header, packed
        self.named_width = _extent(header)[1] + 1
        self.count = 0
        self.numbers: list[Indices] = []
        self.pieces: list[list[str]] = [[] for _ in header]
        self.faults: dict[int, str] = {}
        self.left_out: dict[str, list[int]] = {}

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
        columns = list(zip(*rows, strict=False))
        regular = set(map(len, rows)) == {len(self.header)} and all(map(str.strip, columns[0]))
        if not regular or self.header in rows or "#" in "".join(columns[0]):
            numbers, rows = self._tidied(numbers, rows)
            columns = list(zip(*rows, strict=True))
        if rows:
            self.count += len(rows)
            self.numbers.append(np.array(numbers, dtype=np.int64))
            for pieces, column in zip(self.pieces, columns, strict=True):
                pieces.extend(["\0".join(column)] if self.packed else column)

    def _tidied(self, numbers: Sequence[int], rows: list[Row]) -> Batch:
        width = len(self.header)
        kept_numbers: list[int] = []
        kept: list[Row] = []
        for number, row in zip(numbers, rows, strict=True):
            if is_blank(row):
                continue
            if _is_comment(row) or (row == self.header and not any(map(looks_numeric, row))):
                self.left_out.setdefault("repeated header" if row == self.header else "comment", []).append(
                    number
                )
                continue
            if len(row) > width and not is_blank(row[self.named_width :]):
                self.faults[self.count + len(kept)] = (
                    f"it has {len(row)} cells, but the header has {width}; put quotes round any cell that"
                    " holds the separator, or pass --delimiter"
                )
            kept_numbers.append(number)
            kept.append(row if len(row) == width else row[:width] + [""] * (width - len(row)))
        return kept_numbers, kept

    def cells(self, column: int) -> list[str]:
        pieces = self.pieces[column]
        return list(map(str.strip, "\0".join(pieces).split("\0"))) if self.packed and pieces else pieces
