"""Exact integers in arrays, so that a million rows are checked without a loop in Python.

An `Exact` array has one of three forms, and each function here picks the quickest that holds its result:

- int64, while every magnitude is below 2⁶²;
- a `LongArray`, for many numbers of up to some hundreds of bits;
- Python's ints, for a few numbers or for longer ones.

An array of one number is broadcast.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from upmatch.model.integers import Floats, Indices, Mask
from upmatch.model.limbs import Packed
from upmatch.proof.long_integers import MOST_BITS, LongArray

Exact: TypeAlias = NDArray[Any] | LongArray

MANY = 1400  # from this many numbers on, a `LongArray` is quicker than Python's ints
_HANDFUL = 32  # numbers for which a call into NumPy takes longer than a loop
_SHORT_BITS = 62
_FLOAT_RANGE = 2**1000


def to_exact(values: Sequence[int]) -> Exact:
    """A list of ints as an array."""
    try:
        return read_exact(np.array(values, dtype=np.int64))
    except OverflowError:
        return _quickest(np.fromiter(values, object, len(values)), len(values))


def read_exact(stored: Exact | Packed) -> Exact:
    """The integers of a column, in any form or type that it may keep them in."""
    if isinstance(stored, LongArray):
        return stored
    if isinstance(stored, Packed):
        if len(stored) >= MANY and 64 * stored.limbs.shape[1] <= MOST_BITS:
            return LongArray.from_limbs(stored.limbs)
        return stored.integers
    if _bits(stored) <= _SHORT_BITS:
        return stored.astype(np.int64, copy=False)
    return _quickest(stored.astype(object, copy=False), len(stored))


def taken(table: Exact, rows: Indices) -> Exact:
    """`table[rows]`. A short table is first put in the form that suits so many rows."""
    if len(table) < MANY and _holds_python_ints(table):
        table = _quickest(_as_python_ints(table), len(rows))
    return table[rows]


def plus(left: Exact, right: Exact) -> Exact:
    augend, addend = _with_room_for_a_sum(left, right)
    result: Exact = augend + addend
    return result


def minus(left: Exact, right: Exact) -> Exact:
    minuend, subtrahend = _with_room_for_a_sum(left, right)
    result: Exact = minuend - subtrahend
    return result


def product(left: Exact, right: Exact) -> Exact:
    if len(right) == 1 and right.tolist() == [1]:
        return left
    bits = None if _calls_for_python_ints(left, right) else _bits(left) + _bits(right)
    multiplicand, multiplier = _in_one_form([left, right], bits)
    result: Exact = multiplicand * multiplier
    return result


def quotient(left: Exact, right: Exact) -> Exact:
    """Each number over its own divisor, which is above zero, and rounded down."""
    dividend, divisor = _alike(left, right)
    result: Exact = dividend // divisor
    return result


def is_below(left: Exact, right: Exact) -> Mask:
    first, second = _alike(left, right)
    result: Mask = first < second
    return result


def replaced_where(where: Mask, values: Exact, others: Exact) -> Exact:
    """The values, but those of `others` where the mask is set."""
    kept, new = _alike(values, others)
    if isinstance(kept, LongArray):
        return kept.replaced(where, new)
    return np.asarray(np.where(where, new, kept))


def smaller(left: Exact, right: Exact) -> Exact:
    """The smaller of each two numbers."""
    return replaced_where(is_below(right, left), left, right)


def joined(*parts: Exact) -> Exact:
    """The parts, one after the other."""
    if len(parts) <= 1:
        return parts[0] if parts else np.zeros(0, dtype=np.int64)
    alike = _alike(*parts)
    if isinstance(alike[0], LongArray):
        return LongArray.joined(alike)
    return np.concatenate(alike)


def summed(values: Exact) -> int:
    if isinstance(values, LongArray):
        return values.sum()
    if len(values) < MANY or values.dtype == object:
        return int(sum(values.tolist()))
    return LongArray.from_integers(values).sum()


def running_sums(values: Exact) -> Exact:
    """The sum of the first none, the first one, and so on up to all of the values."""
    bits = None if _holds_python_ints(values) else _bits(values) + len(values).bit_length()
    (roomy,) = _in_one_form([joined(np.zeros(1, dtype=np.int64), values)], bits)
    sums: Exact = roomy.cumsum()
    return sums


def rough(values: Exact) -> Floats:
    """Each number within `long_integers.FLOAT_ERROR` of itself, once it is clipped to ±2¹⁰⁰⁰."""
    if isinstance(values, LongArray):
        return values.floats()
    try:
        return np.clip(values.astype(np.float64), -float(_FLOAT_RANGE), float(_FLOAT_RANGE))
    except OverflowError:
        return np.clip(values, -_FLOAT_RANGE, _FLOAT_RANGE).astype(np.float64)


def saturated(values: Exact) -> Indices:
    """The numbers clipped to ±2⁶², as int64. That keeps their order against any of the short form."""
    limit = 2**_SHORT_BITS
    if not isinstance(values, LongArray):
        return np.asarray(np.clip(values, -limit, limit), dtype=np.int64)
    near = values.floats()
    short = values.wrapped()
    short[near > 1.5 * limit] = limit
    short[near < -1.5 * limit] = -limit
    return np.clip(short, -limit, limit, out=short)


def nearly_sorted(values: Exact) -> tuple[Exact, Indices | slice]:
    """The values in rising order, as far as floats can tell them apart, and the rows that they came from.

    The rows are a slice if nothing had to move, so that other arrays can follow without a copy.
    """
    keys = np.asarray(values) if is_short(values) else rough(values)
    if (keys[:-1] <= keys[1:]).all():
        return values, slice(None)
    order = np.argsort(keys)
    return values[order], order


def exactly_sorted(values: Exact) -> tuple[Exact, Indices]:
    """The values in rising order, and the rows that they came from."""
    rising, moved = nearly_sorted(values)
    order = np.arange(len(values))[moved]
    if not is_short(values) and is_below(rising[1:], rising[:-1]).any():
        order = order[rising.argsort()]
        rising = values[order]
    return rising, order


def is_short(values: Exact) -> bool:
    """Whether the form is int64."""
    return isinstance(values, np.ndarray) and values.dtype != object


def _holds_python_ints(values: Exact) -> bool:
    return isinstance(values, np.ndarray) and values.dtype == object


def _bits(values: Exact) -> int:
    """No magnitude is above two to this power, and none in a NumPy array reaches it."""
    if isinstance(values, LongArray):
        return values.bits
    if 0 < len(values) <= _HANDFUL:
        return max(map(int.bit_length, values.tolist()))
    return max(int(values.max(initial=0)), -int(values.min(initial=0))).bit_length()


def _as_python_ints(values: Exact) -> NDArray[Any]:
    if isinstance(values, LongArray):
        return np.array(values.tolist(), dtype=object)
    return values.astype(object, copy=False)


def _quickest(python_ints: NDArray[Any], rows: int) -> Exact:
    """The same numbers, in the best form for work on so many rows."""
    if rows >= MANY and _bits(python_ints) <= MOST_BITS:
        return LongArray.from_integers(python_ints)
    return python_ints


def _calls_for_python_ints(*arrays: Exact) -> bool:
    """Whether the array with the most numbers holds Python's ints, so that no other form would pay."""
    rows = max(map(len, arrays))
    return any(len(values) == rows and _holds_python_ints(values) for values in arrays)


def _alike(*arrays: Exact) -> Sequence[Any]:
    """The arrays in one form."""
    if all(map(is_short, arrays)):
        return arrays
    return _in_one_form(arrays, None if _calls_for_python_ints(*arrays) else max(map(_bits, arrays)))


def _with_room_for_a_sum(left: Exact, right: Exact) -> Sequence[Any]:
    bits = None if _calls_for_python_ints(left, right) else max(_bits(left), _bits(right)) + 1
    return _in_one_form([left, right], bits)


def _in_one_form(arrays: Sequence[Exact], bits: int | None) -> Sequence[Any]:
    """The arrays in one form that holds results of so many bits. `None` stands for any number."""
    if bits is not None and bits <= _SHORT_BITS and all(map(is_short, arrays)):
        return arrays
    is_worthwhile = any(len(values) >= MANY or isinstance(values, LongArray) for values in arrays)
    if bits is None or bits > MOST_BITS or not is_worthwhile:
        return [_as_python_ints(values) for values in arrays]
    return [values if isinstance(values, LongArray) else LongArray.from_integers(values) for values in arrays]
