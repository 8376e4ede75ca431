"""The single numbers of a plan, read so that no arithmetic on them can round or wrap round."""

from fractions import Fraction

from upmatch.model.errors import VerificationError
from upmatch.model.limits import Limits


def read_rational(number: object, fault: str) -> Fraction:
    """An int or a `Fraction`, as a `Fraction` of Python's ints. Anything else is refused with `fault`."""
    if not isinstance(number, int | Fraction):
        raise VerificationError(fault)
    # A `Fraction` that was made from NumPy's integers keeps them, and computes modulo 2⁶⁴.
    return Fraction(int(number.numerator), int(number.denominator))


def read_charge(limits: Limits) -> Fraction:
    """What each upgrade adds to the total, which is zero if the limits do not say."""
    return read_rational(limits.charge or 0, "the charge must be an int or a Fraction")
