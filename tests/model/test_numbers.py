"""Whatever holds a number, its exact value arrives, or an error names it."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import upmatch as um
from upmatch.model.numbers import to_column, to_matrix

ODD = 2**60 + 1  # no float holds it
TENTH = Fraction(1, 10)
INTEGER_TYPES = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i4", ">u8"]
FLOAT_TYPES = ["f2", "f4", "f8", ">f8", np.longdouble]


def read(values, **options):
    return list(to_column(values, "cost", **options))


def floats_of(width):
    elements = st.floats(0, allow_infinity=False, width=width) | st.integers(0, 5000).map(lambda n: n / 100)
    return st.lists(elements, max_size=6).map(lambda values: np.array(values, dtype=f"f{width // 8}"))


FLOAT_ARRAYS = st.one_of(*map(floats_of, (16, 32, 64)))


@pytest.mark.parametrize("dtype", INTEGER_TYPES)
def test_integers_up_to_the_largest_of_their_type(dtype):
    largest = int(np.iinfo(dtype).max)
    values = np.array([largest, 0, largest - 1], dtype=dtype)
    assert read(values) == [largest, 0, largest - 1]
    total = um.solve(um.Assignment(values, values, values), upgrades=0).total
    assert (total, type(total)) == ((largest - 1) ** 2, int)


@pytest.mark.parametrize("dtype", FLOAT_TYPES)
def test_a_float_is_the_binary_number_that_it_holds(dtype):
    values = np.array([1, 0, 7], dtype=dtype) / np.array(3, dtype=dtype)
    assert read(values.astype(dtype)) == [Fraction(*value.as_integer_ratio()) for value in values]


@given(FLOAT_ARRAYS)
def test_floats_of_any_size_are_exact_and_come_back_unchanged(values):
    column = to_column(values, "cost")
    assert list(column) == [Fraction(value) for value in values.tolist()]
    assert column.floats().tolist() == values.tolist()


@given(FLOAT_ARRAYS)
def test_a_typed_float_is_its_shortest_decimal(values):
    assert read(values, typed=True) == [Fraction(str(value)) for value in values]


@given(
    st.lists(
        st.integers(0, 2**80)
        | st.floats(0, 1e30)
        | st.fractions(0, max_denominator=50)
        | st.decimals(0, 10**6, places=4),
        max_size=5,
    )
)
def test_a_mix_of_types_loses_nothing(values):
    assert read(values) == [Fraction(value) for value in values]


@pytest.mark.parametrize("dtype", ["i4", "i8", "f8", object])
@pytest.mark.parametrize(
    "view",
    [
        lambda table: table[:, 1],
        lambda table: table.ravel()[::-2],
        lambda table: np.asfortranarray(table)[2],
        lambda table: np.broadcast_to(table[1, 1:2], 4),
    ],
)
def test_any_stride(dtype, view):
    values = view(np.arange(12).reshape(4, 3).astype(dtype))
    assert read(values) == values.tolist()


def test_a_field_of_packed_records():
    records = np.array([(1, 2**40), (2, 5)], dtype=[("flag", "i1"), ("cost", "i8")])
    assert um.solve(um.Assignment(records["cost"], [0, 0], [1, 1]), upgrades=1).total == 5


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((3, 1), [3, 1]),
        (range(2), [0, 1]),
        (map(abs, [-3, 1]), [3, 1]),
        ({"a": 3, "b": 1}.values(), [3, 1]),
        ([ODD, 0.5], [ODD, 0.5]),
        ([2**63, 1], [2**63, 1]),
        ([np.uint64(2**64 - 1), np.int8(1)], [2**64 - 1, 1]),
        ([-0.0, Decimal("-0"), Decimal("1E+30")], [0, 0, 10**30]),
        (np.ma.array([3, 1]), [3, 1]),
        (pd.Series([3, 1], index=[1, 0]), [3, 1]),
        (pd.Index([3, 1]), [3, 1]),
        (pd.Series([ODD], dtype="Int64"), [ODD]),
        (pd.Series([ODD], dtype="category"), [ODD]),
        (pd.Series([Decimal("0.1")]), [TENTH]),
        (pd.Series([Decimal("0.1")], dtype=pd.ArrowDtype(pa.decimal128(5, 2))), [TENTH]),
        (pl.Series([ODD, 1]), [ODD, 1]),
        (pl.Series([0.1]), [Fraction(0.1)]),
        (pl.Series([Decimal("0.1")]), [TENTH]),
        (pl.Series([2**100 + 1], dtype=pl.Int128), [2**100 + 1]),
        (pa.chunked_array([[ODD], [1]]), [ODD, 1]),
        (um.Column(np.array([1, 3], dtype=np.int32), TENTH), [TENTH, 3 * TENTH]),
    ],
)
def test_containers(values, expected):
    assert read(values) == expected


@pytest.mark.parametrize(
    "table",
    [
        [[ODD, 0.5], [3, -1.0]],
        [np.array([ODD, 0.5], dtype=object), np.array([3, -1], dtype=np.int8)],
        pd.DataFrame({"a": [ODD, 3], "b": [0.5, -1]}),
        pd.DataFrame([[ODD, 0.5], [3, -1]], columns=["a", "a"]),
        pl.DataFrame({"a": [ODD, 3], "b": [0.5, -1.0]}),
        pl.DataFrame({"a": pl.Series([ODD, 3], dtype=pl.Int128), "b": [Decimal("0.5"), Decimal(-1)]}),
        pa.table({"a": [ODD, 3], "b": [0.5, -1]}),
    ],
)
def test_a_table_of_mixed_types_is_not_rounded(table):
    column = to_matrix(table, "cost")
    assert (list(column), column.finite.tolist()) == ([ODD, 0.5, 3, -1], [[True, True], [True, True]])


@given(arrays.arrays("f8", (2, 3), elements=st.floats(-1e20, 1e20) | st.just(math.inf)), st.booleans())
def test_a_table_marks_its_infinities(table, as_lists):
    column = to_matrix(table.tolist() if as_lists else np.asfortranarray(table), "cost")
    assert np.array_equal(np.asarray(column), table)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, math.nan], "cost[1] must be finite, not nan"),
        (np.array([1, 2, np.inf], dtype="f4"), "cost[2] must be finite, not inf"),
        ([Decimal("sNaN")], "cost[0] must be finite"),
        ([0, -1, -2], "cost[1] must be zero or more, not -1"),
        (np.array([1, -5e-324]), "cost[1] must be zero or more, not -5e-324"),
        (np.array([np.iinfo("i8").min]), "cost[0] must be zero or more"),
        ([1, None], "cost[1] must be a number, not None"),
        ([1, "2"], "cost[1] must be a number, not '2'"),
        ([1, True], "cost[1] must be a number, not True"),
        (np.array([True]), "cost[0] must be a number"),
        (np.array([1 + 0j]), "cost[0] must be a number"),
        (np.array([1], dtype="m8[ns]"), "cost[0] must be a number"),
        (np.ma.array([1, 2], mask=[False, True]), "cost[1] is masked"),
        (pd.Series([ODD, None], dtype="Int64"), "cost[1] must be"),
        (pl.Series([ODD, None]), "cost[1] must be"),
        (pl.Series([Decimal(1), None]), "cost[1] must be"),
        ([Decimal("1e999999999")], "cost[0] has an exponent beyond"),
        ([1, [2]], "cost[1] must be a number"),
        ([[1], [2]], "cost must be one column of numbers, but has shape (2, 1)"),
        (pd.DataFrame({"a": [1, 2]}), "cost must be one column of numbers, but has shape (2, 1)"),
        (5, "cost must be a list or an array of numbers, not int"),
        (None, "not NoneType"),
        ("123", "not str"),
        (bytearray(b"12"), "not bytearray"),
        ({1, 2}, "not set"),
        ({1: 2}, "not dict"),
        (um.Column(np.array([1.5])), "cost is a Column, which needs an array of integers"),
        (um.Column(np.array([1]), Fraction(-1)), "a Fraction above zero"),
    ],
)
def test_a_bad_column_is_named(values, message):
    with pytest.raises(um.InputError, match=re.escape(message)):
        read(values)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2], [-math.inf, 3]], "cost[1, 0] must be finite, not -inf"),
        (np.array([[1, np.nan]]), "cost[0, 1] must be finite, not nan"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), "cost[0, 1] must be a number, not 'x'"),
        ([np.ma.array([1, 2], mask=[False, True])], "cost[0][1] is masked"),
        ([np.array([1], dtype="m8[ns]"), np.array([1])], "cost[0, 0] must be a number"),
        ([[1, 2], [3]], "rows of one length"),
        ([np.ones(2), np.ones(3)], "cost has rows of different lengths"),
        ([1, 2], "cost must be a table"),
        (um.Column(np.array([1, 2])), "cost must be a table"),
    ],
)
def test_a_bad_table_is_named(table, message):
    with pytest.raises(um.InputError, match=re.escape(message)):
        to_matrix(table, "cost")


def test_a_column_of_one_problem_serves_in_another():
    # These whole times are stored in quarters, the unit of the upgraded ones.
    times = um.Scheduling([4, 2], [0.5, 0.25]).time
    jobs = um.Scheduling(times, times)
    assert um.solve(jobs).end.tolist() == [6, 2]
    assert um.curve(jobs, points=2).upper(1) == 8


def test_a_column_that_is_not_whole_cannot_truncate_a_total():
    half = um.Column(np.array([1]), Fraction(1, 2), whole=True)
    assert um.solve(um.Assignment(half, half, [1])).total == 0.5
