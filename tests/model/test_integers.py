"""Array arithmetic against Python's own integers, around the edge of int64."""

import itertools
import math
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from upmatch.model import integers

NEAR_A_POWER = st.builds(
    lambda sign, power, offset: sign * (2**power + offset),
    st.sampled_from([1, -1]),
    st.sampled_from([0, 30, 31, 32, 52, 53, 61, 62, 63, 64, 200]),
    st.integers(-1, 1),
)
LISTS = st.lists(NEAR_A_POWER, max_size=8)


def array(values):
    return integers.narrowest(np.array(values, dtype=object))


@given(LISTS, NEAR_A_POWER)
def test_nothing_wraps_round(values, factor):
    assert integers.multiply(array(values), factor).tolist() == [value * factor for value in values]
    assert integers.exact_sum(array(values)) == sum(values)
    assert integers.exact_dot(array(values), array(values)) == sum(value**2 for value in values)
    assert integers.exact_cumsum(array(values)).tolist() == list(itertools.accumulate(values))


@given(LISTS, st.fractions(Fraction(1, 1000), 1000))
def test_floats_are_the_nearest(values, unit):
    assert integers.to_floats(array(values), unit).tolist() == [float(value * unit) for value in values]


@given(st.fractions(), st.sampled_from([-1100, -1070, 0, 1020, 1100]))
def test_the_float_below(value, exponent):
    value *= Fraction(2) ** exponent
    below = integers.float_below(value)
    assert below <= value < math.nextafter(below, math.inf)


def test_running_sums_leave_int64_only_when_they_must():
    for top, kind in ((2**59, np.int64), (2**61, object)):
        values = [top, top, *[1] * 100]
        sums = integers.exact_cumsum(np.array(values))
        assert (sums.tolist(), sums.dtype) == (list(itertools.accumulate(values)), kind)
