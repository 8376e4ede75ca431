"""From penalties in floats to exact ones, and from those to the tangents that the tree keeps."""

from fractions import Fraction

import numpy as np

from upmatch.model.column import Column
from upmatch.model.integers import Floats, Indices, Integers, bits, narrowest, rounded
from upmatch.model.search_tree import Tangents
from upmatch.solvers.branching.subproblem import Subproblem

FRACTION_BITS = 40
_MANTISSA_BITS = 53


def penalty_shift(part: Subproblem) -> int:
    """How many bits of fraction a penalty needs. Rounding it errs by its last bit times the limit."""
    return FRACTION_BITS + bits(part.slack)


def exact_penalties(rough: Floats, shift: int, row_scale: Integers) -> Integers:
    """Each rough penalty times 2**`shift`, over its row's scale, rounded down; or 0 if it is not finite."""
    mantissa, exponent = np.frexp(np.where(np.isfinite(rough), rough, 0))
    exponent = exponent.astype(object) + (shift - _MANTISSA_BITS)
    penalties = rounded(mantissa * 2.0**_MANTISSA_BITS).astype(object) << np.maximum(exponent, 0)
    return np.asarray((penalties >> np.maximum(-exponent, 0)) // row_scale)


def make_tangents(
    shifts: Column, rows: Indices, divisors: Integers, penalties: Integers, unit: Fraction
) -> Tangents:
    """The tangents at these shifts, with just the rows that have a penalty. Penalties count in `unit`."""
    paid = penalties > 0
    return Tangents(
        shifts=shifts,
        rows=rows[paid],
        divisors=Column(narrowest(divisors[paid]), whole=True),
        penalties=Column(narrowest(penalties[paid]), unit),
    )
