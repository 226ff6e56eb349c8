"""Bringing the outgoing solutions in from the cut of a ray, leg by leg, so that errors die away (Lemma X4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, acb_mat, acb_poly, arb

from certres.kernel.arithmetic.matrices import (
    Matrix,
    identity,
    largest_sum,
    mapped,
    multiply,
    quarters,
    scaled,
    subtract,
    trimmed,
)
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon

_SPARE_BITS = 8  # by which the rounding of a slope matrix may exceed that of the leg's own matrix
_INVERSE_BITS = 12


@dataclass(frozen=True)
class Solutions:
    """Up to an invertible analytic factor on the right, the data is within e0 of U and e1 of V, in norm.

    The norm is the larger of the 1-norm and the max-norm. U and V are analytic, and V holds the slopes.
    """

    U: Matrix
    V: Matrix
    e0: arb
    e1: arb

    def data(self) -> Matrix:
        return mapped(lambda u: u.widened(self.e0), self.U) + mapped(lambda v: v.widened(self.e1), self.V)

    @classmethod
    def of(cls, data: Matrix) -> Solutions:
        """The models' errors and their coefficients' radii go into e0 and e1, where they can be damped."""
        size = len(data) // 2
        centred = mapped(TaylorModel.centred, data)
        e0, e1 = (largest_sum(mapped(lambda entry: entry.error, rows)) for rows in (centred[:size], centred[size:]))
        exact = mapped(TaylorModel.without_error, centred)
        return cls(exact[:size], exact[size:], e0, e1)


def step_in(M: Matrix, state: Solutions, trend: Callable[[int], TaylorModel], bits: int) -> Solutions:
    """Apply M = [[A, B], [C, D]]. `trend` models a scalar function without zeros that keeps plain products short.

    With (R0, R1) = M (U, V), any analytic X and Y, and t = |I - X R0| + |X A| e0 + |X B| e1 < 1, the slope matrix is
    within (|R1 - Y R0| + |C - Y A| e0 + |D - Y B| e1) |X| / (1 - t) of Y (Lemma X4).
    """
    size, (A, B, C, D) = len(state.U), quarters(M)
    R = multiply(M, state.U + state.V, bits)
    if (guesses := _inverse_and_slope(R[:size], R[size:], bits)) is not None:
        X, Y = guesses
        t = norm(subtract(identity(size), multiply(X, R[:size], _INVERSE_BITS)))
        carried = arb(0)
        for upper, lower, e in ((A, C, state.e0), (B, D, state.e1)):
            if not e.is_zero():
                t += norm(multiply(X, upper, _INVERSE_BITS)) * e
                carried += norm(subtract(lower, multiply(Y, upper, bits))) * e
        residual = norm(subtract(R[size:], multiply(Y, R[:size], bits)))
        # Near a zero of the solutions Y is a poor fit, and the plain product is the better bound.
        noise = norm(R[size:]) * epsilon(bits - _SPARE_BITS) + 8 * _errors(R[size:]) + 8 * norm(Y) * _errors(R[:size])
        if 2 * t < 1 and residual < noise + carried:
            return Solutions(identity(size), Y, arb(0), ((residual + carried) * norm(X) / (1 - t)).upper())
    return Solutions.of(multiply(trimmed(scaled(M, trend(bits)), bits), state.data(), bits))


def norm(matrix: Matrix) -> arb:
    return largest_sum(mapped(TaylorModel.bound, matrix))


def _errors(matrix: Matrix) -> arb:
    return largest_sum(mapped(lambda entry: entry.error, matrix))


def _inverse_and_slope(R0: Matrix, R1: Matrix, bits: int) -> tuple[Matrix, Matrix] | None:
    """Polynomials near R0^-1 and R1 R0^-1, from their values at roots of unity. Nothing is claimed of them."""
    size, longest = len(R0), max(len(entry.poly) for row in R0 + R1 for entry in row)
    count = 1 << (longest + longest // 4).bit_length()

    def values(matrix: Matrix) -> list[list[acb]]:
        padded = ([*entry.poly.coeffs(), *[0] * (count - len(entry.poly))] for row in matrix for entry in row)
        return [acb.dft(terms) for terms in padded]

    if size == 1:
        inverses = [[1 / value.mid() for value in values(R0)[0]]]
        slopes = [[value * inverse for value, inverse in zip(values(R1)[0], inverses[0], strict=True)]]
    else:
        at = [(acb_mat(size, size, entries) for entries in zip(*values(R), strict=True)) for R in (R0, R1)]
        pairs = [(inverse := r0.mid().inv(nonstop=True), r1 * inverse) for r0, r1 in zip(*at, strict=True)]
        inverses, slopes = (
            [list(one) for one in zip(*(pair[k].entries() for pair in pairs), strict=True)] for k in (0, 1)
        )
    if not all(value.is_finite() for entry in inverses for value in entry):
        return None

    def fitted(entries: list[list[acb]]) -> Matrix:
        models = [TaylorModel(acb_poly(list(map(acb.mid, acb.dft(entry, inverse=True))))) for entry in entries]
        return [models[i * size : (i + 1) * size] for i in range(size)]

    def cut(matrix: Matrix, tolerance: arb) -> Matrix:
        return mapped(lambda entry: entry.trimmed_below(tolerance).without_error(), matrix)

    X, Y = fitted(inverses), fitted(slopes)
    return cut(X, epsilon(_INVERSE_BITS // 2) / norm(R0)), cut(Y, norm(Y) * epsilon(bits - _SPARE_BITS // 2))
