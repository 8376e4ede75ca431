"""Arithmetic on arrays of integers that never wraps round.

An `Integers` array is int64 while every magnitude is below 2⁶², so that one sum or difference is
safe. Past that it holds Python ints. Products and long sums go through the functions here.
"""

import math
import sys
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]

NARROW_BITS = 62
FLOAT_BITS = 900  # of the 1,024 that a float spans, which leaves room for sums and ratios


def bits(values: Integers) -> int:
    """The bit length of the largest magnitude."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0))).bit_length()


def holds_integers(values: object) -> bool:
    """Whether this is an array of NumPy's or Python's integers."""
    if not isinstance(values, np.ndarray):
        return False
    return set(map(type, values.flat)) <= {int} if values.dtype == object else values.dtype.kind in "iu"


def narrowest(values: Integers) -> Integers:
    """The same integers, as int64 where that is safe."""
    return values.astype(np.int64 if bits(values) <= NARROW_BITS else object, copy=False)


def multiply(left: Integers, right: Integers | int) -> Integers:
    """The exact product, with broadcasting."""
    if isinstance(right, int):
        if right == 1:
            return left
        right = narrowest(np.array(right, dtype=object))
    wide = object in (left.dtype, right.dtype) or bits(left) + bits(right) > NARROW_BITS
    product: Integers = (
        left.astype(object, copy=False) * right.astype(object, copy=False) if wide else left * right
    )
    return product


def exact_sum(values: Integers) -> int:
    if values.dtype == object:
        return int(values.sum())
    return (int((values >> 31).sum()) << 31) + int((values & (2**31 - 1)).sum())


def exact_dot(left: Integers, right: Integers) -> int:
    return exact_sum(multiply(left, right))


def exact_cumsum(values: Integers) -> Integers:
    return np.cumsum(_summable(values))


def _summable(values: Integers) -> Integers:
    """The same integers, as Python's if a sum of some of them could leave the range of `Integers`."""
    if values.dtype == object or bits(values) + len(values).bit_length() <= NARROW_BITS:
        return values
    # The spare bit covers the rounding of this sum.
    may_wrap = np.abs(values).sum(dtype=np.float64) >= 2.0 ** (NARROW_BITS - 1)
    return values.astype(object) if may_wrap else values


def rounded(values: Floats) -> Integers:
    """The nearest integers, however large."""
    if np.abs(values).max(initial=0) < 2.0**NARROW_BITS:
        return np.rint(values).astype(np.int64)
    return np.array([round(value) for value in values.ravel().tolist()], dtype=object).reshape(values.shape)


def running_integral(lengths: Integers, heights: Integers) -> Integers:
    """The area under a step function up to each of its corners, the first being zero."""
    areas = _summable(multiply(lengths, heights))
    integral = np.zeros(len(areas) + 1, dtype=areas.dtype)
    np.cumsum(areas, out=integral[1:])
    return integral


def sums_by(keys: Indices, values: Integers, count: int) -> Integers:
    """The exact sum of the values for each key from 0 up to `count`."""
    if count == 1:
        return to_integers(exact_sum(values))
    wide = values.dtype == object or bits(values) + len(values).bit_length() > NARROW_BITS
    sums = np.zeros(count, dtype=object if wide else np.int64)
    np.add.at(sums, keys, values.astype(sums.dtype, copy=False))
    return sums


def common_unit(*units: Fraction) -> Fraction:
    """The largest number of which every argument is a whole multiple."""
    return Fraction(math.gcd(*(u.numerator for u in units)), math.lcm(*(u.denominator for u in units)))


def nearest_float(value: Fraction) -> float:
    """Like `float`, but infinite past the range of floats."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def float_below(value: Fraction) -> float:
    """The largest float that is at most `value`."""
    near = min(nearest_float(value), sys.float_info.max)
    return math.nextafter(near, -math.inf) if near > value else near


def to_floats(values: Integers, unit: Fraction = Fraction(1)) -> Floats:
    """The nearest float to each `value * unit`."""
    if bits(values) + unit.numerator.bit_length() <= 53 and unit.denominator.bit_length() <= 53:
        return values.astype(np.float64) * unit.numerator / unit.denominator
    try:
        return np.asarray(values.astype(object) * unit.numerator / unit.denominator, dtype=np.float64)
    except OverflowError:
        return np.array([nearest_float(int(v) * unit) for v in values.flat]).reshape(values.shape)


def plus(left: Integers, right: Integers | int) -> Integers:
    """The exact sum, which may be added to again."""
    return narrowest(left + (to_integers(right) if isinstance(right, int) else right))


def to_integers(*values: int) -> Integers:
    return narrowest(np.array(values, dtype=object))


def clipped(values: Integers, most: int) -> Integers:
    """The values, cut down to `most`, which is zero or more and may be of any length."""
    return values if int(values.max(initial=0)) <= most else narrowest(np.minimum(values, to_integers(most)))


def float_shift(*columns: Integers, most_bits: int = FLOAT_BITS) -> int:
    """The least power of two that, divided out, leaves no integer longer than `most_bits`."""
    return max(0, *(bits(column) - most_bits for column in columns))


def in_proportion(values: Integers, shift: int | None = None) -> Floats:
    """Floats near `values / 2**shift`, never in the wrong order. The default shift keeps them finite."""
    shift = float_shift(values) if shift is None else shift
    return (values.astype(object) >> shift if shift else values).astype(np.float64)
