"""Small steps on `Integers` that keep them exact, and as narrow as they can be."""

import numpy as np

from upmatch.model.integers import Floats, Integers, bits, narrowest

_FLOAT_BITS = 900  # leaves room for sums and ratios


def plus(left: Integers, right: Integers | int) -> Integers:
    """The exact sum, which may be added to again."""
    return narrowest(left + (integers(right) if isinstance(right, int) else right))


def integers(*values: int) -> Integers:
    return narrowest(np.array(values, dtype=object))


def clipped(values: Integers, most: int) -> Integers:
    """For a `most` of zero or more, however long."""
    return values if int(values.max(initial=0)) <= most else narrowest(np.minimum(values, integers(most)))


def in_proportion(values: Integers) -> Floats:
    """Floats in about the same ratios to each other, however long the integers. Good for ranking."""
    shift = max(0, bits(values) - _FLOAT_BITS)
    return (values >> shift).astype(np.float64) if shift else values.astype(np.float64)
