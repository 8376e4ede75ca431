"""An array of integers too long for int64, with the operators of a NumPy array.

Each number is a column of digits in base 2²⁹, the least significant first. The last digit carries the sign
and lies in [-2²⁹, 2²⁹), and every other lies in [0, 2²⁹). So a sum of two digits fits int32, and a sum of
31 products of digits fits int64. An operation is a few NumPy calls for each row of digits, which is ten to
twenty times as fast as making a Python int for each number.

The caller keeps operands and results within `MOST_BITS`. An array of one number is broadcast.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from upmatch.model.integers import Floats, Indices, Mask

Digits: TypeAlias = NDArray[np.signedinteger[Any]]

MOST_BITS = 960  # Such a number is finite as a float.
# The relative error of `floats`: each of at most 35 digits adds one rounding of 2⁻⁵³.
FLOAT_ERROR = 2.0**-47

_DIGIT_BITS = 29
_BASE = 1 << _DIGIT_BITS
_MOST_PRODUCTS = 31  # of two digits each, whose sum fits int64
_LIMB_BITS = 64
_BLOCK = 2**14  # numbers whose intermediate results stay in the cache
_SMALL_QUOTIENT = 2.0**44  # below it, a quotient of two `floats` is off by less than a half


class LongArray:
    """Integers of either sign, as rows of digits."""

    def __init__(self, digits: Digits) -> None:
        self.digits = digits

    @classmethod
    def from_limbs(cls, limbs: NDArray[np.uint64]) -> "LongArray":
        """From a row of 64-bit limbs for each number, the least significant first. None is negative."""
        count, width = limbs.shape
        top_bits = int(limbs[:, -1].max(initial=0)).bit_length()
        digits = _blank(_digits_for(_LIMB_BITS * (width - 1) + top_bits), count)
        for block in blocks(count):
            columns = np.ascontiguousarray(limbs[block].T)
            for place, row in enumerate(digits):
                limb, shift = divmod(place * _DIGIT_BITS, _LIMB_BITS)
                bits = columns[limb] >> shift
                if shift + _DIGIT_BITS > _LIMB_BITS and limb + 1 < width:
                    bits |= columns[limb + 1] << (_LIMB_BITS - shift)
                row[block] = bits & (_BASE - 1)
        return _trimmed(digits)

    @classmethod
    def from_integers(cls, values: NDArray[Any]) -> "LongArray":
        """From an array of Python ints, or of int64."""
        length = max(int(values.max(initial=0)), -int(values.min(initial=0))).bit_length()
        if values.dtype == object:
            size = 8 * (length // _LIMB_BITS + 1)
            joined = b"".join([value.to_bytes(size, "little", signed=True) for value in values.tolist()])
            limbs = np.frombuffer(joined, "<u8").reshape(-1, size // 8)
            unsigned = cls.from_limbs(limbs)
            is_negative = limbs[:, -1] >= 2 ** (_LIMB_BITS - 1)
            if not is_negative.any():
                return unsigned
            # In two's complement, a negative number reads as too high by a power of two.
            return _trimmed(unsigned.replaced(is_negative, unsigned - _power_of_two(8 * size)).digits)
        digits = _blank(_digits_for(length), len(values))
        for place, row in enumerate(digits):
            np.right_shift(values, place * _DIGIT_BITS, out=row, casting="unsafe")  # keeps the low 32 bits
        digits[:-1] &= _BASE - 1
        return cls(digits)

    @classmethod
    def from_floats(cls, values: Floats) -> "LongArray":
        """From floats that are whole numbers."""
        largest = max(values.max(initial=0), -values.min(initial=0))
        digits = _blank(_digits_for(int(largest).bit_length()), len(values))
        for block in blocks(len(values)):
            rest = values[block]
            for row in digits[:-1]:
                # Nothing rounds: the base is a power of two, and the difference is a digit.
                higher = np.floor(rest * (1 / _BASE))
                row[block] = rest - higher * _BASE
                rest = higher
            digits[-1, block] = rest
        return cls(digits)

    @classmethod
    def joined(cls, parts: Sequence["LongArray"]) -> "LongArray":
        """The parts, one after the other."""
        width = max(len(part.digits) for part in parts)
        return cls(np.concatenate([_padded(part.digits, width) for part in parts], axis=1))

    @property
    def bits(self) -> int:
        """No magnitude is above two to this power."""
        return _DIGIT_BITS * len(self.digits)

    def __len__(self) -> int:
        return int(self.digits.shape[1])

    def __getitem__(self, rows: Indices | slice) -> "LongArray":
        if isinstance(rows, slice):
            return LongArray(self.digits[:, rows])
        # Row by row, since `take` would first copy all the digits of a slice.
        digits = _blank(len(self.digits), len(rows))
        for place, row in enumerate(self.digits):
            row.take(rows, out=digits[place], mode="wrap")  # the default mode fills a buffer first
        return LongArray(digits)

    def tolist(self) -> list[int]:
        values: list[int] = self.digits[-1].tolist()
        for row in self.digits[-2::-1]:
            values = [
                (value << _DIGIT_BITS) + digit for value, digit in zip(values, row.tolist(), strict=True)
            ]
        return values

    def floats(self) -> Floats:
        """Each number within `FLOAT_ERROR` of itself, so with its own sign.

        Leading digits that cancel do so exactly, since nothing rounds before the sum has 53 bits.
        """
        values: Floats = self.digits[-1].astype(np.float64)
        for block in blocks(len(self)):
            part = values[block]
            for row in self.digits[-2::-1, block]:
                part *= _BASE
                part += row
        return values

    def wrapped(self) -> Indices:
        """The numbers modulo 2⁶⁴, as int64. So those that fit are unchanged."""
        values: Indices = self.digits[-1].astype(np.int64)
        for row in self.digits[-2::-1]:
            values <<= _DIGIT_BITS
            values += row
        return values

    def sum(self) -> int:
        sums = self.digits.sum(axis=1, dtype=np.int64).tolist()
        return sum(value << (place * _DIGIT_BITS) for place, value in enumerate(sums))

    def cumsum(self) -> "LongArray":
        digits = _blank(len(self.digits) + _digits_for(len(self).bit_length()), len(self))
        before = np.zeros((len(digits), 1), dtype=np.int64)
        for block in blocks(len(self)):
            sums = _extended(self.digits[:, block], len(digits), np.int64)
            sums[:, :1] += before
            digits[:, block] = _carry(np.cumsum(sums, axis=1))
            before[:] = digits[:, block][:, -1:]
        return _trimmed(digits)

    def argsort(self) -> Indices:
        return np.lexsort(self.digits)

    def replaced(self, where: Mask, other: "LongArray") -> "LongArray":
        """These numbers, but those of `other` where the mask is set."""
        width = max(len(self.digits), len(other.digits))
        own = _padded(self.digits, width)
        # Arithmetic, since `numpy.where` mispredicts a branch for every other number.
        digits = _padded(other.digits, width) - own
        digits *= where
        digits += own
        return LongArray(digits)

    def __add__(self, other: "LongArray") -> "LongArray":
        return self._digitwise(np.add, other)

    def __sub__(self, other: "LongArray") -> "LongArray":
        return self._digitwise(np.subtract, other)

    def __lt__(self, other: "LongArray") -> Mask:
        left, right = _broadcast(self, other)
        width = max(len(left), len(right))
        is_less = np.zeros(left.shape[1], dtype=bool)
        for block in blocks(len(is_less)):
            so_far = is_less[block]
            for own, theirs in zip(
                _padded(left[:, block], width), _padded(right[:, block], width), strict=True
            ):
                so_far &= own == theirs
                so_far |= own < theirs
        return is_less

    def __mul__(self, other: "LongArray") -> "LongArray":
        left, right = _broadcast(self, other)
        digits = _blank(len(left) + len(right) + 1, left.shape[1])
        for block in blocks(left.shape[1]):
            factor = right[:, block].astype(np.int64)
            sums = np.zeros((len(digits), factor.shape[1]), dtype=np.int64)
            for place, row in enumerate(left[:, block].astype(np.int64)):
                sums[place : place + len(factor)] += row * factor
                if (place + 1) % _MOST_PRODUCTS == 0:
                    _carry(sums)
            digits[:, block] = _carry(sums)
        return _trimmed(digits)

    def __floordiv__(self, divisor: "LongArray") -> "LongArray":
        """The quotients, rounded down. There is a divisor above zero for each number."""
        rough_divisor = divisor.floats()
        quotient = LongArray(np.zeros((1, 1), dtype=np.int32))
        rest = self
        while True:
            # Each round takes off the leading 44 bits or more of what is left of the quotient.
            estimate = np.floor(rest.floats() / rough_divisor)
            step = LongArray.from_floats(estimate)
            quotient += step
            rest -= step * divisor
            if np.abs(estimate).max(initial=0) < _SMALL_QUOTIENT:
                break
        # The last estimate was off by one at most.
        is_too_high = rest.digits[-1] < 0
        is_too_low = ~(rest < divisor)
        return quotient + LongArray(is_too_low.astype(np.int32)[np.newaxis] - is_too_high)

    def _digitwise(self, operation: np.ufunc, other: "LongArray") -> "LongArray":
        """The sum or the difference."""
        left, right = _broadcast(self, other)
        digits = _extended(left, max(len(left), len(right)) + 1, np.int32)
        for block in blocks(left.shape[1]):
            shared = digits[: len(right), block]
            operation(shared, right[:, block], out=shared)
            _carry(digits[:, block])
        return _trimmed(digits)


def blocks(count: int) -> Iterator[slice]:
    """So many rows in runs. Long steps go run by run, since fresh memory costs more than the arithmetic."""
    return (slice(first, first + _BLOCK) for first in range(0, count, _BLOCK))


def _digits_for(bits: int) -> int:
    return max(1, -(-bits // _DIGIT_BITS))


def _power_of_two(exponent: int) -> LongArray:
    place, shift = divmod(exponent, _DIGIT_BITS)
    digits = np.zeros((place + 1, 1), dtype=np.int32)
    digits[place] = 1 << shift
    return LongArray(digits)


def _blank(width: int, count: int) -> Digits:
    return np.empty((width, count), dtype=np.int32)


def _broadcast(left: LongArray, right: LongArray) -> tuple[Digits, Digits]:
    """The digits of both, for equally many numbers."""
    if len(left) == len(right):
        return left.digits, right.digits
    (count,) = np.broadcast_shapes(len(left), len(right))
    return (
        np.broadcast_to(left.digits, (len(left.digits), count)),
        np.broadcast_to(right.digits, (len(right.digits), count)),
    )


def _extended(digits: Digits, width: int, kind: type[np.signedinteger[Any]]) -> Digits:
    """A copy with rows of zeros on top. A negative number needs `_carry` afterwards."""
    extended = np.empty((width, digits.shape[1]), dtype=kind)
    extended[: len(digits)] = digits
    extended[len(digits) :] = 0
    return extended


def _padded(digits: Digits, width: int) -> Digits:
    """The same numbers in `width` digits."""
    if width == len(digits):
        return digits
    padded = _extended(digits, width, np.int32)
    _carry(padded[len(digits) - 1 :])
    return padded


def _carry(digits: Digits) -> Digits:
    """Bring every row but the last into [0, 2²⁹), in place."""
    for place in range(len(digits) - 1):
        digits[place + 1] += digits[place] >> _DIGIT_BITS
    digits[:-1] &= _BASE - 1
    return digits


def _trimmed(digits: Digits) -> LongArray:
    """The numbers without the leading rows that hold only signs. It may change `digits`."""
    while len(digits) > 1 and digits[-1].max(initial=0) == 0:
        least = digits[-1].min(initial=0)
        if least < -1:
            break
        if least == -1:
            digits[-1] *= _BASE
            digits[-2] += digits[-1]
        digits = digits[:-1]
    return LongArray(digits)
