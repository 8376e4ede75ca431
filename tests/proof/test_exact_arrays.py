"""The verifier's arithmetic in each of its forms, against Python's ints."""

import itertools
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from upmatch.model.limbs import Packed
from upmatch.proof import exact_arrays as exact
from upmatch.proof.long_integers import FLOAT_ERROR, LongArray

# Where a digit, a float's mantissa, int64, a limb, a `LongArray` or the range of floats ends.
EDGES = [0, 28, 29, 30, 53, 57, 58, 59, 61, 62, 63, 64, 87, 116, 128, 470, 480, 957, 960, 1100]


@st.composite
def numbers(draw, count, most_bits=1100):
    """Integers of either sign, many of them beside a power of two, where carries run furthest."""
    edges = [bits for bits in EDGES if bits <= most_bits]
    longest = draw(st.sampled_from(edges))
    power = st.sampled_from([bits for bits in edges if bits <= longest])
    beside = st.builds(lambda bits, step: 2**bits + step, power, st.integers(-2, 1))
    size = beside | st.integers(0, 2**longest)
    signed = st.builds(operator.mul, size, st.sampled_from([1, -1]))
    return draw(st.lists(signed, min_size=count, max_size=count))


def long_array(values):
    return LongArray.from_integers(np.array(values, dtype=object))


def forms(values):
    """The same numbers in every form that can hold them."""
    yield np.array(values, dtype=object)
    if max(map(abs, values)) < 2**62:
        yield np.array(values, dtype=np.int64)
    if max(map(abs, values)) < 2**960:
        yield long_array(values)


@pytest.mark.parametrize(
    ("function", "oracle"),
    [
        (exact.plus, operator.add),
        (exact.minus, operator.sub),
        (exact.product, operator.mul),
        (exact.is_below, operator.lt),
        (exact.smaller, min),
    ],
)
@settings(max_examples=120)
@given(left=numbers(4), right=numbers(4))
def test_two_arrays_in_any_forms(function, oracle, left, right):
    right[0] = left[0]
    for first, second in itertools.product(forms(left), forms(right)):
        assert function(first, second).tolist() == list(map(oracle, left, right))
        assert function(first, second[1:2]).tolist() == [oracle(value, right[1]) for value in left]


@settings(max_examples=200)
@given(numbers(4, most_bits=480), numbers(4, most_bits=470), numbers(4))
def test_quotients_round_down_also_beside_a_multiple(quotients, divisors, others):
    divisors = [abs(value) or 1 for value in divisors]
    multiples = list(map(operator.mul, quotients, divisors))
    for dividends in [others, *([value + step for value in multiples] for step in (-1, 0, 1))]:
        for top, bottom in itertools.product(forms(dividends), forms(divisors)):
            assert exact.quotient(top, bottom).tolist() == list(map(operator.floordiv, dividends, divisors))


def test_the_longest_quotient_beside_a_negative_one_with_the_longest_divisor():
    """Both factors of the remainder's product then have more full digits than int64 can add up."""
    longest = 2**957 - 1
    assert exact.quotient(long_array([longest, -1]), long_array([1, longest])).tolist() == [longest, -1]


@settings(max_examples=120)
@given(numbers(6), numbers(2))
def test_sums_and_orders(values, more):
    for array in forms(values):
        assert exact.saturated(array).tolist() == [max(-(2**62), min(value, 2**62)) for value in values]
        assert exact.summed(array) == sum(values)
        assert exact.running_sums(array).tolist() == [0, *itertools.accumulate(values)]
        rising, rows = exact.exactly_sorted(array)
        assert rising.tolist() == sorted(values) == [values[row] for row in rows]
        for other in forms(more):
            assert exact.joined(array, other).tolist() == values + more


@settings(max_examples=120)
@given(numbers(6))
def test_rough_floats_keep_their_error_bound(values):
    for array in forms(values):
        for value, near in zip(values, exact.rough(array).tolist(), strict=True):
            clipped = max(-(2**1000), min(value, 2**1000))
            assert abs(Fraction(near) - clipped) <= abs(clipped) * Fraction(FLOAT_ERROR)


@given(st.lists(st.floats(-(2.0**900), 2.0**900).map(np.floor), max_size=6))
def test_whole_floats_become_integers_exactly(values):
    assert LongArray.from_floats(np.array(values, dtype=float)).tolist() == list(map(int, values))


@pytest.mark.parametrize("limbs", [1, 2, 3, 15, 16])
def test_packed_columns_are_read(limbs):
    rows = np.random.default_rng(limbs).integers(0, 2**64, (exact.MANY, limbs), dtype=np.uint64)
    rows[:2] = [[0], [2**64 - 1]]
    values = [sum(limb << (64 * place) for place, limb in enumerate(row)) for row in rows.tolist()]
    assert exact.read_exact(Packed(rows)).tolist() == values


@pytest.mark.parametrize("count", [1, exact.MANY])
@pytest.mark.parametrize("kind", [np.int8, np.uint32, np.int64, np.uint64])
def test_the_ends_of_numpy_types_do_not_wrap_round(kind, count):
    ends = [np.iinfo(kind).min, np.iinfo(kind).max] * count
    array = exact.read_exact(np.array(ends, dtype=kind))
    assert exact.product(array, array).tolist() == [value**2 for value in ends]
    assert exact.summed(array) == sum(ends)


@pytest.mark.parametrize("bits", [20, 61, 150])
def test_many_numbers_stay_out_of_python_and_cross_blocks(bits):
    draw = random.Random(bits)
    left, right = ([draw.randrange(-(2**bits), 2**bits) for _ in range(40_000)] for _ in range(2))
    first, second = exact.to_exact(left), exact.to_exact(right)
    products = list(map(operator.mul, left, right))
    found = exact.product(first, second)
    assert isinstance(found, LongArray) == (bits > 31)
    assert found.tolist() == products
    assert exact.summed(found) == sum(products)
    assert exact.running_sums(found).tolist() == [0, *itertools.accumulate(products)]
    assert exact.smaller(exact.minus(first, second), first).tolist() == [
        min(a - b, a) for a, b in zip(left, right, strict=True)
    ]
