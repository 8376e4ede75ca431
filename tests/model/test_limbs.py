"""Arithmetic on limbs, against Python's own integers."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upmatch as um
from upmatch.model import limbs
from upmatch.model.limbs import Packed, to_limbs, unpacked

EDGES = [2**bits + step for bits in (0, 53, 62, 63, 64, 128, 191) for step in (-1, 0, 1)]
NUMBERS = st.sampled_from(EDGES) | st.integers(0, 2**200) | st.integers(0, 2**70)
PAIRS = st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=6)


def pack(numbers):
    return Packed(to_limbs(np.array(numbers, dtype=object)))


@given(PAIRS, NUMBERS)
def test_arithmetic(pairs, factor):
    left, right = map(pack, zip(*pairs, strict=True))
    assert unpacked(limbs.times(left, right)).tolist() == [a * b for a, b in pairs]
    assert unpacked(limbs.times(left, factor)).tolist() == [a * factor for a, _ in pairs]
    assert limbs.dot(left, right) == sum(a * b for a, b in pairs)
    assert limbs.exceeds(left, right).tolist() == [a > b for a, b in pairs]
    assert unpacked(limbs.replaced(left, np.array([0]), right)).tolist() == [
        pairs[0][1],
        *(a for a, _ in pairs[1:]),
    ]
    assert limbs.longest(left) == max(a for a, _ in pairs).bit_length()


@given(st.lists(NUMBERS, max_size=5), st.lists(NUMBERS, min_size=1, max_size=5))
def test_running_sums_restart(first, second):
    restarts = np.arange(len(first) + len(second)) == len(first)
    sums = unpacked(limbs.running_sums(pack(first + second), restarts))
    assert sums.tolist() == [*itertools.accumulate(first), *itertools.accumulate(second)]


@given(st.lists(st.floats(0, allow_infinity=False), min_size=1, max_size=5).filter(any))
def test_floats_are_packed_exactly(floats):
    integers, scale = limbs.from_floats(np.array(floats))
    assert [value * Fraction(2) ** scale for value in unpacked(integers).tolist()] == list(
        map(Fraction, floats)
    )


@given(
    st.lists(NUMBERS, min_size=1, max_size=5),
    NUMBERS.filter(bool),
    NUMBERS.filter(bool),
    st.integers(-1200, 500),
)
def test_nearest_floats(numbers, numerator, denominator, exponent):
    unit = Fraction(numerator, denominator) * Fraction(2) ** exponent
    assert limbs.nearest_floats(pack(numbers), unit).tolist() == [float(value * unit) for value in numbers]


@pytest.mark.parametrize("divisor", [1, 3, 2**64 - 1])
@pytest.mark.parametrize("shift", [1, 11, 12, 64, 75, 140])
def test_halfway_cases_round_to_even_and_their_neighbours_do_not(divisor, shift):
    halfway = [(2**53 + odd) * divisor << shift for odd in (1, 3)]
    numbers = [value + step for value in halfway for step in (-1, 0, 1)]
    assert limbs.nearest_floats(pack(numbers), Fraction(1, divisor)).tolist() == [
        value / divisor for value in numbers
    ]


@pytest.mark.filterwarnings("ignore::upmatch.UpgradeWarning")
@pytest.mark.parametrize("machines", [None, {"machines": 3}, {"speeds": [1.01, 2.37, 1.93]}])
def test_floats_are_solved_without_python_integers(monkeypatch, machines):
    time, factor, demand = np.random.default_rng(0).lognormal(0, 2, (3, 500))
    with monkeypatch.context() as patch:
        patch.delattr(Packed, "integers")
        columns = time, time * factor / 10
        problem = um.Assignment(*columns, demand) if machines is None else um.Scheduling(*columns, **machines)
        plan = um.solve(problem, 100, charge=0.001)
    assert um.verify(problem, plan).optimal


def test_a_pickle_holds_plain_integers():
    column = um.Assignment([1e-9, 1e9], [0, 0], [1, 1]).cost
    assert b"limbs" not in pickle.dumps(column)
    assert list(pickle.loads(pickle.dumps(column))) == [Fraction(1e-9), Fraction(1e9)]


def test_a_long_column_of_python_ints_is_packed_once_and_keeps_its_numbers():
    times = [2**70 + row**3 for row in range(10_000)]
    problem = um.Scheduling(times, times)
    assert unpacked(Packed(problem.time.stored.limbs)).tolist() == problem.time.integers.tolist() == times
    assert not problem.time.integers.flags.writeable
    assert pickle.loads(pickle.dumps(problem)) == problem
