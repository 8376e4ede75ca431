"""Runs of lines that are so regular that NumPy can cut them into columns, without a string for each cell.

A run is plain if its lines have equally many cells, no cell begins with a space, and quotes stand only at
both ends of a cell that has no others. The `csv` module would read the same cells from it.
"""

import csv
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.formats.parsers.heading import Row
from upmatch.model.integers import Indices
from upmatch.system.caching import cached_property

_LINE_FEED, _SPACE, _QUOTE = b'\n "'
# Short enough to stay in the cache.
_RUN_BYTES = 2**18


class PlainRows(Sequence[Row]):
    """Rows of one width, kept by column.

    Attributes:
        columns: The cells of each column, with a NUL between them.
    """

    def __init__(self, columns: list[str], count: int) -> None:
        self.columns = columns
        self._count = count

    @cached_property
    def _rows(self) -> list[Row]:
        return list(map(list, zip(*(column.split("\0") for column in self.columns), strict=True)))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)


def next_lines(data: bytes, start: int, multiple: int) -> bytes:
    """A run of whole lines from `start`, whose number is a multiple of `multiple`. It may have none."""
    size = _RUN_BYTES
    while True:
        ends = np.flatnonzero(np.frombuffer(data[start : start + size], np.uint8) == _LINE_FEED)
        if count := len(ends) // multiple * multiple:
            return data[start : start + ends[count - 1] + 1]
        if start + size >= len(data) or size >= 16 * _RUN_BYTES:
            return b""
        size *= 2


def has_lone_return(lines: bytes) -> bool:
    """Whether some line ends in a carriage return alone."""
    return b"\r" in lines and lines.count(b"\r") != lines.count(b"\r\n")


def read_plain(lines: bytes, delimiter: str) -> PlainRows | None:
    """The rows of lines that each end in a line feed, or `None` unless they are plain."""
    if not lines or not delimiter.isascii() or delimiter in ' "\r\n':
        return None
    if b"\0" in lines or has_lone_return(lines):
        return None
    if b"\r" in lines:
        lines = lines.translate(None, b"\r")
    codes = np.frombuffer(lines, np.uint8)
    ends_line = codes == _LINE_FEED
    ends = np.flatnonzero(ends_line | (codes == ord(delimiter)))
    count = int(np.count_nonzero(ends_line))
    width, surplus = divmod(len(ends), count)
    if surplus or not ends_line[ends[width - 1 :: width]].all():
        return None

    starts = np.append(0, ends[:-1] + 1)
    if (codes[starts] == _SPACE).any() or (ends - starts).max() >= csv.field_size_limit():
        return None
    if b'"' in lines:
        is_quoted = (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE) & (ends - starts > 1)
        if np.count_nonzero(codes == _QUOTE) != 2 * np.count_nonzero(is_quoted):
            return None
        starts += is_quoted
        ends -= is_quoted
    return PlainRows(_columns(codes, starts.reshape(count, width), ends.reshape(count, width)), count)


def _columns(codes: NDArray[np.uint8], starts: Indices, ends: Indices) -> list[str]:
    """The text of each column, from where each cell starts and ends, as tables of rows by columns."""
    # Each cell is copied with the byte after it, which then becomes its NUL.
    sizes = (ends - starts + 1).T.ravel()
    new_ends = np.cumsum(sizes)
    source = np.repeat(starts.T.ravel() - (new_ends - sizes), sizes)
    source += np.arange(len(source))
    by_column = codes.take(source)
    by_column[new_ends - 1] = 0
    rows = len(starts)
    parts = np.split(by_column, new_ends[rows - 1 : -1 : rows])
    return [part[:-1].tobytes().decode(errors="replace") for part in parts]
