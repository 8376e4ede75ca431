"""The quick check of end times passes only what exact fractions would."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from upmatch.proof.exact_arrays import to_exact
from upmatch.proof.long_integers import LongArray
from upmatch.proof.timetable import surely_right

ODD_PARTS = st.sampled_from([Fraction(1), Fraction(1, 1000), Fraction(7, 3), Fraction(1, 3**400)])
SPEEDS = st.sampled_from([1, 3, 137, 2**70 + 1])
MANTISSAS = st.sampled_from([2**52, 2**52 + 1, 2**53 - 2, 2**53 - 1]) | st.integers(2**52, 2**53 - 1)


def nearest(value):
    try:
        return float(value)
    except OverflowError:
        return math.inf


def passes(end, work, unit, speed=1):
    """The verdict on one job, which is the same for either form of its work."""
    forms = to_exact([work]), LongArray.from_integers(np.array([work], dtype=object))
    (verdict,) = {bool(surely_right(np.array([end]), form, unit, to_exact([speed]))[0]) for form in forms}
    return verdict


@settings(max_examples=300)
@given(
    MANTISSAS,
    st.sampled_from([0, 2**59, 2**60]),
    st.sampled_from([-(2**30), -1, 0, 1, 2**30]),
    st.sampled_from([-1200, -1187, -1186, -1150, -1135, -1134, -100, 0, 30, 910, 911, 912]),
    ODD_PARTS,
    SPEEDS,
)
def test_only_the_nearest_float_passes(mantissa, fraction, step, exponent, odd_part, speed):
    """The true end is at a float, beside one, or at or beside the middle of two: also subnormal or huge."""
    work = (mantissa * 2**60 + fraction + step) * odd_part.denominator * speed // odd_part.numerator
    unit = odd_part * Fraction(2) ** exponent
    right = nearest(work * unit / speed)
    for wrong in (math.nextafter(right, -math.inf), math.nextafter(right, math.inf), 0.0, -right, math.nan):
        assert wrong == right or not passes(wrong, work, unit, speed)


@given(MANTISSAS, st.integers(1, 2**58), st.integers(-200, 200), SPEEDS)
def test_the_nearest_float_passes_unless_it_is_nearly_a_tie(mantissa, fraction, exponent, speed):
    work = (mantissa * 2**61 + fraction) * 1000 * speed
    unit = Fraction(2) ** exponent / 1000
    assert passes(math.ldexp(mantissa, 61 + exponent), work, unit, speed)


def test_zero_passes_only_for_no_work():
    assert passes(0.0, 0, Fraction(1, 10))
    assert not passes(0.0, 1, Fraction(1, 2**70))
    assert not passes(5e-324, 0, Fraction(1, 10))


def test_an_integer_must_be_exact():
    assert passes(2**62, 3 * 2**62, Fraction(1, 3))
    assert not passes(2**62, 3 * 2**62 + 1, Fraction(1, 3))
