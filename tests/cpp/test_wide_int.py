"""The kernel's integers of each width, on the native and the portable path, against Python's ints."""

import itertools
import operator
import random
import struct

import pytest

from tests.cpp.programs import build, run

each_width = pytest.mark.parametrize("bits", [64, 128, 192, 256, 512, 768])

LIMB = 2**64
# Where a carry, a sign or half of a limb begins or ends.
EDGE_LIMBS = [0, 1, 2**32 - 1, 2**32, 2**63 - 1, 2**63, LIMB - 2, LIMB - 1]
ARITHMETIC = {"+": operator.add, "+=": operator.add, "-": operator.sub, "-=": operator.sub, "*": operator.mul}
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@pytest.fixture(scope="module", params=["native", "portable"])
def calculate(request, tmp_path_factory):
    """A function from an operation, a width and pairs of operands, to the result for each pair."""
    flags = ["-DUPMATCH_PORTABLE"] if request.param == "portable" else []
    program = build("wide_int.cpp", tmp_path_factory.mktemp(request.param), *flags)

    def results(operation, bits, pairs):
        lines = [f"{operation} {bits} {written(a, bits)} {written(b, bits)}\n" for a, b in pairs]
        answers = run(program, given="".join(lines)).splitlines()
        assert len(answers) == len(lines) > 0
        return [wrapped(from_limbs(map(int, answer.split())), bits) for answer in answers]

    return results


def written(number, bits):
    return " ".join(str((number >> shift) % LIMB) for shift in range(0, bits, 64))


def from_limbs(limbs):
    return sum(limb * LIMB**place for place, limb in enumerate(limbs))


def wrapped(number, bits):
    """The signed number of this width that has the same low bits."""
    half = 2 ** (bits - 1)
    return (number + half) % (2 * half) - half


def fits(number, bits):
    return wrapped(number, bits) == number


def numbers(bits):
    """Numbers of either sign and of any length, with many limbs at an edge."""
    draw = random.Random(bits)
    found = [0, 1, -1, 2 ** (bits - 1) - 1, -(2 ** (bits - 1))]
    for _ in range(300):
        limbs = [draw.choice([*EDGE_LIMBS, draw.randrange(LIMB)]) for _ in range(bits // 64)]
        length = draw.choice([draw.randint(1, bits), draw.randrange(64, bits + 1, 64)])
        found.append(wrapped(from_limbs(limbs), length))
    return found


def operands(bits):
    """Pairs of numbers: unrelated, equal, and apart in one bit."""
    draw = random.Random(bits)
    pairs = list(itertools.pairwise(numbers(bits)))
    for number in numbers(bits):
        pairs.append((number, number))
        pairs.append((number, wrapped(number ^ (1 << draw.randrange(bits)), bits)))
    return pairs


def alone(values):
    """The operands of an operation that takes one number."""
    return [(value, 0) for value in values]


@each_width
def test_arithmetic_whose_result_fits(calculate, bits):
    for operation, oracle in ARITHMETIC.items():
        pairs = [pair for pair in operands(bits) if fits(oracle(*pair), bits)]
        assert calculate(operation, bits, pairs) == [oracle(a, b) for a, b in pairs], operation
    values = [number for number in numbers(bits) if fits(-number, bits)]
    assert calculate("negate", bits, alone(values)) == [-number for number in values]


@each_width
def test_sums_and_differences_that_wrap_round(calculate, bits):
    pairs = operands(bits)
    assert calculate("wrapping_add", bits, pairs) == [wrapped(a + b, bits) for a, b in pairs]
    assert calculate("wrapping_subtract", bits, pairs) == [wrapped(a - b, bits) for a, b in pairs]


@each_width
def test_comparisons(calculate, bits):
    pairs = operands(bits)
    for operation, oracle in COMPARISONS.items():
        assert calculate(operation, bits, pairs) == [oracle(a, b) for a, b in pairs], operation


@each_width
def test_shifts_by_every_distance(calculate, bits):
    draw = random.Random(bits)
    pairs = [(draw.getrandbits(bits - 1), shift) for shift in range(bits)]
    assert calculate(">>", bits, pairs) == [number >> shift for number, shift in pairs]
    pairs = [(number >> shift, shift) for number, shift in pairs]
    assert calculate("<<", bits, pairs) == [number << shift for number, shift in pairs]


@each_width
def test_bit_lengths_and_the_largest_number(calculate, bits):
    values = [2**power - less for power in range(bits - 1) for less in (0, 1)]
    assert calculate("bit_length", bits, alone(values)) == [number.bit_length() for number in values]
    assert calculate("largest", bits, alone([0])) == [2 ** (bits - 1) - 1]


@each_width
def test_an_int64_keeps_its_sign(calculate, bits):
    assert calculate("from_int64", bits, alone(numbers(64))) == numbers(64)


@each_width
def test_a_number_becomes_a_double_close_to_it(calculate, bits):
    patterns = calculate("to_double", bits, alone(numbers(bits)))
    doubles = [struct.unpack("d", struct.pack("q", pattern))[0] for pattern in patterns]
    assert doubles == pytest.approx([float(number) for number in numbers(bits)], rel=2**-50, abs=0)


@each_width
def test_a_double_is_cut_towards_zero(calculate, bits):
    draw = random.Random(bits)
    mantissas = [1.0, -1.0, 2 - 2**-52, draw.uniform(1, 2), -draw.uniform(1, 2)]
    doubles = [mantissa * 2.0**power for power in range(-2, bits - 1) for mantissa in mantissas]
    patterns = [struct.unpack("q", struct.pack("d", double))[0] for double in doubles]
    assert calculate("from_double", bits, alone(patterns)) == [int(double) for double in doubles]


def limbs_to_combine():
    draw = random.Random(0)
    return [*EDGE_LIMBS, draw.randrange(LIMB), draw.randrange(LIMB)]


def test_a_product_of_limbs_plus_two_more(calculate):
    cases = list(itertools.product(limbs_to_combine(), repeat=4))
    pairs = [(from_limbs([a, b]), from_limbs([c, carry])) for a, b, c, carry in cases]
    expected = [wrapped(a * b + c + carry, 128) for a, b, c, carry in cases]
    assert calculate("multiply_add", 128, pairs) == expected


def test_a_step_of_long_division(calculate):
    pairs = []
    expected = []
    for limb, divisor, remainder in itertools.product(limbs_to_combine(), repeat=3):
        if remainder < divisor:
            pairs.append((limb, from_limbs([divisor, remainder])))
            expected.append(wrapped(from_limbs(divmod(remainder * LIMB + limb, divisor)), 128))
    assert calculate("divide_limb", 128, pairs) == expected
