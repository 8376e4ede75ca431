"""CSV and its relatives."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from upmatch.formats.columns.amounts import Habit
from upmatch.formats.columns.roles import Role
from upmatch.formats.parsers.aligned import find_alignment, find_bars, read_aligned
from upmatch.formats.parsers.catalogue import Document
from upmatch.formats.parsers.ceilings import MAX_LINE_BYTES, check_shape
from upmatch.formats.parsers.grid import BATCH_ROWS, Batch, build_table
from upmatch.formats.parsers.heading import HEAD_ROWS, find_heading, is_blank
from upmatch.formats.parsers.plain_lines import has_lone_return, next_lines, read_plain
from upmatch.formats.parsers.table import Table
from upmatch.model.errors import InputError

_SEPARATORS = ",;\t|"
_HABITS: dict[str, Habit] = {",": "point", ";": "comma"}
_HINT = re.compile(rb'"?sep=([^\r\n"])"?[,; \t]*(?=[\r\n]|$)', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|\r|\n")
_SNIFFED_BYTES = 2**17


class _Fit(NamedTuple):
    """How well a separator explains the top of a file. In all but the width, more is better."""

    score: int  # the roles that the header names
    regular: bool
    alike: float  # the share of rows that are as wide as the header
    width: int


def read_delimited(document: Document, usual_delimiter: str | None = None) -> Table:
    data, source, roles = document.data, document.source, document.roles
    delimiter = document.delimiter or usual_delimiter
    height = count_lines(data, source)
    if (hint := _HINT.match(data)) and hint[1].isascii():
        delimiter, data = delimiter or hint[1].decode(), data[hint.end() :]
    if delimiter is None:
        fits = {candidate: _fit(data, candidate, roles) for candidate in _SEPARATORS}
        delimiter = max(fits, key=lambda candidate: fits[candidate][:-1])
        if delimiter == "|" and b"-+-" in data[:_SNIFFED_BYTES]:
            lines = _spaced_lines(data)
            if layout := find_bars(lines):
                return read_aligned(lines, layout, source, roles)
        if _is_aligned(data, delimiter, fits[delimiter], roles):
            lines = _spaced_lines(data)
            if found := find_alignment(lines, roles):
                return read_aligned(lines, found[0], source, roles)
    batches = _batches(data, source, delimiter)
    return build_table(source, "line", batches, roles, _HABITS.get(delimiter, "unknown"), height)


def count_lines(data: bytes, source: str) -> int:
    """The number of lines in a text. Too many of them, or one that is too long, is an error."""
    count = data.count(b"\n") or data.count(b"\r")
    check_shape(source, count - HEAD_ROWS - 2, 1)
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        stop = start + MAX_LINE_BYTES + 1
        end = max(data.rfind(b"\n", start, stop), data.rfind(b"\r", start, stop))
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(
                f"{source}, line {line} is longer than {MAX_LINE_BYTES:,} bytes, which is the limit"
            )
        start = end + 1
    return count


def _lines(data: bytes, start: int = 0) -> TextIO:
    stream = io.BytesIO(data)
    stream.seek(start)
    return io.TextIOWrapper(stream, encoding="utf-8", errors="replace", newline="")


def _spaced_lines(data: bytes) -> list[str]:
    lines = (line.decode(errors="replace").replace("\xa0", " ") for line in data.splitlines())
    # The sign between a score and its error is no cell.
    return [line.replace(" ± ", "   ").rstrip() for line in lines]


def _is_aligned(data: bytes, delimiter: str, best: _Fit, roles: Sequence[Role]) -> bool:
    """Whether columns of fixed width explain the top of the file better than the best separator."""
    if best.width > 1 and best.score:
        return False
    head = data[:_SNIFFED_BYTES]
    lines = _spaced_lines(head)
    found = find_alignment(lines if len(head) == len(data) else lines[:-1], roles)
    if found is None:
        return False
    layout, score = found
    # Single spaces may number the same in every line by chance, as in "Mean [s],Max [s]".
    if best.regular and not layout.starts and lines[layout.top].count(delimiter) + 1 >= best.width:
        return False
    return score >= best.score + (best.width > 1)


def _fit(data: bytes, delimiter: str, roles: Sequence[Role]) -> _Fit:
    head = data.lstrip(b"\r\n")[:_SNIFFED_BYTES]
    reader = csv.reader(_lines(head), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(itertools.islice(itertools.filterfalse(is_blank, reader), HEAD_ROWS + 1))
    except csv.Error:
        rows = []
    if not rows:
        return _Fit(0, False, 0, 0)
    top, score = find_heading(rows, roles)
    width = len(rows[top])
    alike = sum(len(row) == width for row in rows[top:]) / len(rows)
    return _Fit(score, width > 1 and alike > 0.5, alike - (width == 1 and not score), width)


def _batches(data: bytes, source: str, delimiter: str) -> Iterator[Batch]:
    """The rows of a file. Below its first batch, which may hold titles, plain lines are read in bulk."""
    by_module = _read_batches(data, source, delimiter, start=0, lines_above=0)
    first = next(by_module, None)
    if first is None:
        return
    yield first
    head = b"".join(itertools.islice(io.BytesIO(data), BATCH_ROWS))
    # Only if each of those rows was one line does the next row begin where `head` ends.
    if first[0] != range(1, BATCH_ROWS + 1) or has_lone_return(head):
        yield from by_module
        return

    start = len(head)
    done = BATCH_ROWS
    while rows := read_plain(lines := next_lines(data, start, BATCH_ROWS), delimiter):
        yield range(done + 1, done + len(rows) + 1), rows
        start += len(lines)
        done += len(rows)
    yield from _read_batches(data, source, delimiter, start, done)


def _read_batches(data: bytes, source: str, delimiter: str, start: int, lines_above: int) -> Iterator[Batch]:
    """The rows from the byte `start` on, as the `csv` module reads them."""
    reader = csv.reader(_lines(data, start), delimiter=delimiter, skipinitialspace=True)
    checked = False
    while True:
        done = lines_above + reader.line_num
        try:
            rows = list(itertools.islice(reader, BATCH_ROWS))
        except csv.Error as error:
            _check_quotes(data, source, delimiter)
            raise InputError(f"{source}, line {lines_above + reader.line_num}: {error}") from None
        if not rows:
            return
        if lines_above + reader.line_num == done + len(rows):
            yield range(done + 1, done + len(rows) + 1), rows
            continue
        if not checked:
            _check_quotes(data, source, delimiter)
            checked = True
        heights = (1 + len(_LINE_END.findall("\0".join(row))) for row in rows[:-1])
        yield list(itertools.accumulate(heights, initial=done + 1)), rows


def _check_quotes(data: bytes, source: str, delimiter: str) -> None:
    """A cell that spans lines must be quoted properly, or a stray quote would swallow rows unseen."""
    reader = csv.reader(_lines(data), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        start = reader.line_num + 1
        try:
            if next(reader, None) is None:
                return
        except csv.Error as error:
            if "limit" in str(error):
                cause = (
                    f"a cell is longer than {csv.field_size_limit():,} characters, or a quote is not closed"
                )
                raise InputError(f"{source}, line {start}: {cause}") from None
            if reader.line_num > start:
                raise InputError(f"{source}, line {start}: a quote opens here and is not closed") from None
