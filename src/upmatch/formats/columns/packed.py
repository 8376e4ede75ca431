"""A column of text that is cut into cells only if one is asked for."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from upmatch.system.caching import cached_property

_SPACES = " \t\n\r\v\f\x1c\x1d\x1e\x1f"
_FEW = 1000  # cells, which is more than any sample of a column takes


class PackedCells(Sequence[str]):
    """Trimmed cells with a NUL between them. Numbers are read straight from that text."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _cells(self) -> list[str]:
        return self.text.split("\0")

    @cached_property
    def _first_cells(self) -> list[str]:
        return self.text.split("\0", _FEW)[:_FEW]

    @cached_property
    def _count(self) -> int:
        return self.text.count("\0") + 1

    @cached_property
    def are_filled(self) -> bool:
        """Whether no cell is empty."""
        is_border = np.frombuffer(f"\0{self.text}\0".encode(), np.uint8) == 0
        return not (is_border[1:] & is_border[:-1]).any()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int) and 0 <= index < _FEW:
            return self._first_cells[index]
        return self._cells[index]

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self._in_two_parts())

    def _in_two_parts(self) -> Iterator[Iterable[str]]:
        """The first cells, and only then the others, so that a look at a sample does not cut them all."""
        yield self._first_cells
        yield itertools.islice(self._cells, _FEW, None)

    def __eq__(self, other: object) -> bool:
        return self._cells == other

    def __hash__(self) -> int:
        return hash(self.text)


def unpacked(text: str) -> Sequence[str]:
    """The trimmed cells of a text that has a NUL between them."""
    if text.isascii() and not any(space in text for space in _SPACES):
        return PackedCells(text)
    return list(map(str.strip, text.split("\0")))


def all_filled(cells: Sequence[str]) -> bool:
    """Whether no cell is empty."""
    return cells.are_filled if isinstance(cells, PackedCells) else all(cells)


def packed(cells: Sequence[str]) -> str:
    return cells.text if isinstance(cells, PackedCells) else "\0".join(cells)
