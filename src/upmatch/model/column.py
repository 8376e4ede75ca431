"""A column of exact numbers: integers that share one unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from upmatch.model.frozen import Frozen
from upmatch.model.integers import NARROW_BITS, Floats, Integers, common_unit, multiply, narrowest, to_floats


@dataclass(frozen=True, eq=False, repr=False)
class Column(Frozen):
    """The numbers `integers * unit`. Indexing gives a `Fraction`, and `numpy.asarray` plain numbers.

    `whole` says that they were given as integers, so that results may be integers too.
    """

    integers: Integers
    unit: Fraction = Fraction(1)
    whole: bool = False

    def __len__(self) -> int:
        return len(self.integers)

    def __getitem__(self, index: int | tuple[int, int]) -> Fraction:
        return int(self.integers[index]) * self.unit

    def __iter__(self) -> Iterator[Fraction]:
        return (value * self.unit for value in self.integers.ravel().tolist())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if not self.whole:
            return np.asarray(self.floats(), dtype=dtype)
        scaled = self.in_unit(Fraction(1, self.unit.denominator)).integers
        wide = self.unit.denominator.bit_length() > NARROW_BITS
        return np.asarray(
            narrowest((scaled.astype(object) if wide else scaled) // self.unit.denominator), dtype
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Column):
            return NotImplemented
        mine, theirs = align(self, other)
        return np.array_equal(mine.integers, theirs.integers)

    def __hash__(self) -> int:
        return hash(self.integers.shape)

    def __repr__(self) -> str:
        return f"Column({np.array2string(np.asarray(self), threshold=6, separator=', ')})"

    def floats(self) -> Floats:
        """The nearest float to each number."""
        return to_floats(self.integers, self.unit)

    def in_unit(self, unit: Fraction) -> "Column":
        """The same numbers in a unit that divides the present one."""
        factor = self.unit / unit
        if factor.denominator != 1:
            raise ValueError(f"{unit} does not divide {self.unit}")
        return Column(multiply(self.integers, factor.numerator), unit, self.whole)


def align(first: Column, second: Column) -> tuple[Column, Column]:
    """Both columns in one unit."""
    unit = common_unit(first.unit, second.unit)
    return first.in_unit(unit), second.in_unit(unit)
