"""Columns of long integers that stay out of Python's ints until somebody asks for those.

Floats are exact as integers of 60 to 200 bits. Making a million Python ints, and computing with them,
takes longer than solving the problem. So they are kept as rows of 64-bit limbs, which the kernel reads.

The functions here take one column of numbers that are zero or more, in either form.
"""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import upmatch._kernel as compiled
from upmatch.model.integers import (
    FLOAT_BITS,
    NARROW_BITS,
    Floats,
    Indices,
    Integers,
    Mask,
    bits,
    in_proportion,
    multiply,
    to_floats,
)
from upmatch.system.caching import cached_property

Limbs: TypeAlias = NDArray[np.uint64]

_NORMAL_EXPONENTS = 1020  # a float between 2 to the minus this and 2 to this has all its 53 bits
_RUN = 2**13  # numbers that are converted at once, so that their bytes stay in the cache
_WORTH_PACKING = 1000  # rows
_MOST_PREPACKED_BITS = 192  # Every row pays for the longest number.


class Packed:
    """Integers as rows of limbs, least significant first."""

    ndim = 1

    def __init__(self, limbs: Limbs) -> None:
        self.limbs, self.shape = limbs, (len(limbs),)

    def __len__(self) -> int:
        return len(self.limbs)

    def __getitem__(self, rows: Indices | slice) -> "Packed":
        return Packed(self.limbs[rows] if isinstance(rows, slice) else self.limbs.take(rows, axis=0))

    def __reduce__(self) -> tuple[Any, ...]:
        return np.array, (self.integers.tolist(), object)

    @cached_property
    def bits(self) -> int:
        for limb in reversed(range(self.limbs.shape[1])):
            if top := int(self.limbs[:, limb].max(initial=0)):
                return 64 * limb + top.bit_length()
        return 0

    @cached_property
    def integers(self) -> Integers:
        """The same numbers as Python ints, read-only."""
        limbs = np.ascontiguousarray(self.limbs, dtype="<u8")
        rows = limbs.view(f"V{8 * limbs.shape[1]}").ravel().tolist()
        integers = np.empty(len(rows), dtype=object)
        from_bytes = int.from_bytes  # looked up once
        integers[:] = [from_bytes(row, "little") for row in rows]
        integers.flags.writeable = False
        return integers


Stored: TypeAlias = Integers | Packed


class Unpacking:
    """A field of a dataclass that may be given a `Packed`, and is always read as an array."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, holder: object, owner: type | None = None) -> Integers:
        if holder is None:
            raise AttributeError(self._name)  # which tells `dataclass` that there is no default
        return unpacked(vars(holder)[self._name])

    def __set__(self, holder: object, value: Stored) -> None:
        vars(holder)[self._name] = value


def unpacked(values: Stored) -> Integers:
    return values.integers if isinstance(values, Packed) else values


def longest(values: Stored) -> int:
    """The bit length of the largest number."""
    return values.bits if isinstance(values, Packed) else bits(values)


def _limbs_for(length: int) -> int:
    return max(1, -(-length // 64))


def to_limbs(values: Stored, count: int | None = None) -> Limbs:
    """The numbers as rows of `count` limbs, or of enough."""
    if isinstance(values, Packed):
        limbs = values.limbs
    elif values.dtype != object:
        limbs = np.ascontiguousarray(values, dtype=np.int64).view(np.uint64).reshape(-1, 1)
    else:
        limbs = _limbs_of_ints(values, bits(values))
    if count is None or count == limbs.shape[1]:
        return limbs
    resized = np.zeros((len(limbs), count), dtype=np.uint64)
    for limb in range(min(count, limbs.shape[1])):
        resized[:, limb] = limbs[:, limb]
    return resized


def _limbs_of_ints(values: Integers, length: int) -> Limbs:
    """Python ints of up to `length` bits as rows of limbs."""
    count = _limbs_for(length)
    limbs = np.empty((len(values), count), dtype=np.uint64)
    for first in range(0, len(values), _RUN):
        run = [int(value).to_bytes(8 * count, "little") for value in values[first : first + _RUN].tolist()]
        limbs[first : first + _RUN] = np.frombuffer(b"".join(run), "<u8").reshape(-1, count)
    return limbs


def from_limbs(flat: Limbs, count: int) -> Stored:
    """Numbers of `count` limbs each, as int64 where that is safe."""
    packed = Packed(flat.reshape(-1, count))
    if packed.bits > NARROW_BITS:
        return packed
    return np.ascontiguousarray(packed.limbs[:, 0]).view(np.int64)


def from_floats(values: Floats) -> tuple[Stored, int]:
    """Finite floats, not all zero, as integers and the exponent of the power of two that is their unit."""
    scale = compiled.lowest_bit(values)
    count = _limbs_for(int(np.frexp(values.max())[1]) - scale)
    return from_limbs(compiled.pack_floats(values, scale, count), count), scale


def times(values: Stored, factor: Stored | int) -> Stored:
    """The exact product. Times an int, the values keep their form, and an array may be of any kind."""
    if isinstance(factor, int):
        if not isinstance(values, Packed):
            return multiply(values, factor)
        if factor == 1:
            return values
        count = _limbs_for(values.bits + factor.bit_length())
        products = compiled.products(values.limbs, to_limbs(np.array([factor], dtype=object)), count)
        return Packed(products.reshape(-1, count))
    count = _limbs_for(longest(values) + longest(factor))
    return from_limbs(compiled.products(to_limbs(values), to_limbs(factor), count), count)


def packed_multiples(values: Stored, factor: int) -> Stored:
    """`times` for a column that is to be solved. Many long numbers get their limbs now, not in each solve."""
    if isinstance(values, Packed) or values.ndim != 1 or len(values) < _WORTH_PACKING:
        return times(values, factor)
    length = bits(values)
    if length + factor.bit_length() > _MOST_PREPACKED_BITS:
        return times(values, factor)
    if values.dtype != object:
        return values if factor == 1 else times(values, np.array([factor], dtype=object))
    packed = Packed(_limbs_of_ints(values, length))
    vars(packed)["integers"] = values  # so that they need no unpacking
    return times(packed, factor)


def dot(left: Stored, right: Stored) -> int:
    """The sum of the products. `right` may be a single number."""
    return int.from_bytes(compiled.dot(to_limbs(left), to_limbs(right)).tobytes(), "little")


def _alike(left: Stored, right: Stored) -> tuple[Limbs, Limbs]:
    count = _limbs_for(max(longest(left), longest(right)))
    return to_limbs(left, count), to_limbs(right, count)


def exceeds(left: Stored, right: Stored) -> Mask:
    """Where the left number is the larger."""
    if not (isinstance(left, Packed) or isinstance(right, Packed)):
        return left > right
    larger = np.zeros(len(left), dtype=bool)
    for mine, theirs in zip(*(limbs.T for limbs in _alike(left, right)), strict=True):
        larger = (mine > theirs) | (larger & (mine == theirs))
    return larger


def replaced(values: Stored, rows: Indices, others: Stored) -> Stored:
    """A copy of the values, with those of `others` in these rows."""
    if not (isinstance(values, Packed) or isinstance(others, Packed)):
        copy = values.astype(np.result_type(values, others))
        copy[rows] = others[rows]
        return copy
    limbs, other_limbs = _alike(values, others)
    limbs = limbs.copy()
    limbs[rows] = other_limbs.take(rows, axis=0)
    return from_limbs(limbs, limbs.shape[1])


def running_sums(values: Stored, restarts: Mask) -> Stored:
    """The sum up to each row and with it, since the last row that restarts."""
    count = _limbs_for(longest(values) + len(values).bit_length())
    return from_limbs(compiled.running_sums(to_limbs(values), restarts, count), count)


def nearest_floats(values: Stored, unit: Fraction) -> Floats:
    """The nearest float to each `value * unit`."""
    numerator, denominator = unit.as_integer_ratio()
    up, down = ((part & -part).bit_length() - 1 for part in (numerator, denominator))
    exponent = abs(numerator.bit_length() - denominator.bit_length())
    if denominator >> down >= 2**64 or exponent + longest(values) > _NORMAL_EXPONENTS or values.ndim != 1:
        return to_floats(unpacked(values), unit)
    scaled = values if numerator >> up == 1 else times(values, np.array([numerator >> up], dtype=object))
    return compiled.nearest_floats(to_limbs(scaled), denominator >> down, up - down)


def proportions(values: Stored) -> Floats:
    """Finite floats in about the proportions of the values, and never in the wrong order."""
    if isinstance(values, Packed) and values.bits <= FLOAT_BITS:
        return nearest_floats(values, Fraction(1))
    return in_proportion(unpacked(values))
