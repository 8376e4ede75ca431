"""The cells of a column, sorted by how they must be read, and the decimal mark that they imply.

Plain cells, which are digits with at most one point or comma, are read in bulk. Every other
distinct cell goes through `parse_quantity`, once for each mark.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from upmatch.formats.columns.packed import PackedCells, packed
from upmatch.formats.columns.quantity import MAX_DIGITS, Quantity, Stored, parse_quantity
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices, Integers, Mask, narrowest
from upmatch.system.caching import cached_property

MISSING = frozenset(
    ["", "n/a", "na", "n.a.", "n/a.", "#n/a", "<na>", "nan", "nat", "null", "(null)", "\\n", "none"]
) | {"-", "--", "–", "—"}
INFINITE = frozenset(["inf", "+inf", "infinity", "+infinity", "∞"])
EMPTY, ENDLESS = "is empty", "is infinite"

# A number, or why the cell is none.
Outcome: TypeAlias = Quantity | str

_INT64_DIGITS = 18
_PIECE_LENGTH = 2**17  # of the text that is looked at in one go, whose arrays then stay in the cache


@dataclass(frozen=True)
class Cells:
    texts: Sequence[str]
    plain: Mask
    digits: Integers  # of plain cells, without the mark
    places: Indices  # digits after the mark
    mark: NDArray[np.uint8]  # its character code, or 0
    groupable: Mask  # the mark could separate thousands
    stored: Mask
    others: Indices  # the rows that are not plain
    other_kind: Indices  # for each of them, an index into the lists in `outcomes`
    outcomes: dict[str, list[Outcome]]  # under each decimal mark

    @cached_property
    def proof(self) -> dict[str, int]:
        """For each decimal mark that some cell insists on, the first such row."""
        found = {}
        for mark, rival in (".,", ",."):
            pairs = zip(self.outcomes[mark], self.outcomes[rival], strict=True)
            insists = [not isinstance(mine, str) and isinstance(theirs, str) for mine, theirs in pairs]
            row = self._first((self.mark == ord(mark)) & ~self.groupable, insists)
            if row is not None:
                found[mark] = row
        return found

    def doubt(self, mark: str) -> int | None:
        """The first row in which `mark` could be either the decimal mark or a thousands separator."""
        pairs = zip(self.outcomes[mark], self.outcomes["," if mark == "." else "."], strict=True)
        doubtful = [
            not isinstance(mine, str) and not isinstance(theirs, str) and mine[1] < theirs[1]
            for mine, theirs in pairs
        ]
        return self._first((self.mark == ord(mark)) & self.groupable, doubtful)

    @property
    def looks_grouped(self) -> bool:
        """Whether 1.200 stands beside 900, which no program would write as decimals."""
        padded = self.groupable & (self.mark == ord(".")) & ~self.stored
        return bool((self.digits[padded] % 10 == 0).any() and (self.plain & (self.mark == 0)).any())

    def _first(self, plain: Mask, kinds: list[bool]) -> int | None:
        rows = plain & ~self.stored
        rows[self.others] = np.array(kinds, dtype=bool)[self.other_kind]
        return int(rows.argmax()) if rows.any() else None


class _Plain(NamedTuple):
    """The fields of `Cells` that are read in bulk."""

    plain: Mask
    digits: Integers
    places: Indices
    mark: NDArray[np.uint8]
    groupable: Mask


def sort_cells(texts: Sequence[str]) -> Cells:
    """Look at trimmed cells, none of which holds a NUL."""
    count = len(texts)
    stored = np.zeros(count, dtype=bool)
    if not isinstance(texts, PackedCells) and Stored in set(map(type, texts)):
        stored = np.array([type(text) is Stored for text in texts])

    parts = [_read_plain(piece) for piece in _pieces(packed(texts))] if count else [_read_plain(b"")]
    plain, digits, places, mark, groupable = map(np.concatenate, zip(*parts, strict=True))

    others = np.flatnonzero(~plain)
    kinds: dict[tuple[str, bool], int] = {}
    keys = zip([texts[row] for row in others.tolist()], stored[others].tolist(), strict=True)
    other_kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys], dtype=np.int64)
    with_point = [_outcome(text, ".") for text, _ in kinds]
    with_comma = [
        _outcome(text, ",") if not is_stored and any(mark in text for mark in ".,．，") else same
        for (text, is_stored), same in zip(kinds, with_point, strict=True)
    ]
    outcomes = {".": with_point, ",": with_comma}
    return Cells(texts, plain, digits, places, mark, groupable, stored, others, other_kind, outcomes)


def _pieces(text: str) -> Iterator[bytes]:
    """Runs of whole cells, in ASCII, with a NUL after each cell."""
    start = 0
    while (end := text.find("\0", start + _PIECE_LENGTH)) >= 0:
        yield text[start : end + 1].encode("ascii", "replace")
        start = end + 1
    yield text[start:].encode("ascii", "replace") + b"\0"


def _read_plain(cells: bytes) -> _Plain:
    """Find and read the plain ones among cells that each end in a NUL."""
    codes = np.frombuffer(cells, dtype=np.uint8)
    signs = np.flatnonzero(codes - np.uint8(ord("0")) > 9)
    last_sign = np.flatnonzero(codes[signs] == 0)
    ends = signs[last_sign]
    lengths = np.diff(ends, prepend=-1) - 1
    sign_count = np.diff(last_sign, prepend=-1) - 1
    mark_at = signs[last_sign - (sign_count > 0)]
    sign = codes[mark_at]
    marked = (sign_count == 1) & ((sign == ord(".")) | (sign == ord(",")))
    digit_count = lengths - sign_count
    plain = (marked | (sign_count == 0)) & (digit_count > 0) & (digit_count <= MAX_DIGITS)
    marked &= plain
    places = (ends - mark_at - 1) * marked
    groupable = (places == 3) & (digit_count > 3) & (digit_count <= 6) & (codes[ends - lengths] != ord("0"))

    def spaced(chosen: Mask) -> bytes:
        """The digits of the chosen cells, with a space after each."""
        text = cells if chosen.all() else codes[np.repeat(chosen, lengths + 1)].tobytes()
        return text.translate(bytes.maketrans(b"\0", b" "), b".,")

    digits = np.zeros(len(ends), dtype=np.int64)
    is_short = plain & (digit_count <= _INT64_DIGITS)
    if is_short.any():
        digits[is_short] = np.fromstring(spaced(is_short), dtype=np.int64, sep=" ")
    if (is_long := plain & ~is_short).any():
        numbers = narrowest(np.array(list(map(int, spaced(is_long).split())), dtype=object))
        digits = digits.astype(numbers.dtype, copy=False)
        digits[is_long] = numbers
    return _Plain(plain, digits, places, sign * marked, groupable)


def _outcome(text: str, decimal: str) -> Outcome:
    if text.lower() in MISSING:
        return EMPTY
    if text.lower() in INFINITE:
        return ENDLESS
    try:
        return parse_quantity(text, decimal)
    except InputError as error:
        return str(error)
