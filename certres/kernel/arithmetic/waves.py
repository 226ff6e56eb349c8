"""Taylor models of free waves: exponentials and Hankel functions (proofs/radial-solutions.md, Theorem R3)."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_poly, arb, fmpz, fmpz_poly

from certres.kernel.arithmetic.hankel import integer_order_models
from certres.kernel.arithmetic.rounding import Pair, rounded_to
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon
from certres.kernel.errors import OutOfReach

_NEAREST_APPROACH = 0.75
_STEEPEST = 5000


def hankel_models(order: Fraction, argument: Callable[[], acb_poly], sheet: int, bits: int) -> Pair | None:
    """Models of x^nu H_nu(x) and x^(nu+1) H_(nu+1)(x) for x = a + b w, up to one common factor without zeros.

    `argument` gives x at the current precision, with a on that sheet. For half-integer orders the models are
    polynomials, and the factor is a constant times exp(ix). For integer orders it is 1, and the result is None if the
    disc comes too close to 0.
    """
    x = argument()
    if order.denominator == 1 and not abs(x[1]) < arb(_NEAREST_APPROACH) * abs(x[0]):
        return None

    def compute() -> Pair:
        x = argument()
        return (
            _polynomials(int(order), x) if order.denominator == 2 else integer_order_models(int(order), x, sheet, bits)
        )

    return rounded_to(bits, compute, int(order))


def exponential(a: acb, b: acb, bits: int) -> TaylorModel:
    """exp(a + b w). The terms from the n-th on add up to at most twice its size, if n >= 2|b| (Lemma X5)."""
    slope, terms, goal = abs(b), [a.exp()], abs(a.exp()).upper() * epsilon(bits)
    if not (slope < _STEEPEST and goal > 0 and goal.is_finite()):
        raise OutOfReach("a wave varies too much over one cell")
    while not (len(terms) > 2 * slope + 1 and abs(terms[-1]) < goal):
        terms.append(terms[-1] * b / len(terms))
    return TaylorModel(acb_poly(terms[:-1]), 2 * abs(terms[-1]))


def _polynomials(degree: int, x: acb_poly) -> Pair:
    argument = x * acb(0, -1)
    first, second = (TaylorModel(acb_poly(reverse_bessel(n))(argument)) for n in (degree, degree + 1))
    return first, second


@lru_cache(maxsize=4)
def reverse_bessel(degree: int) -> fmpz_poly:
    """The coefficient of w^k is (2n - k)! / (k! (n - k)! 2^(n - k))."""
    descending = [fmpz(1)]
    for k in range(degree, 0, -1):
        descending.append(descending[-1] * k * (2 * degree - k + 1) // (2 * (degree - k + 1)))
    return fmpz_poly(descending[::-1])
