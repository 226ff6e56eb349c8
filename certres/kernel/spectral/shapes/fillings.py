"""The polynomial that stands for a jump on its shape (proofs/spectral-shapes.md, section 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import acb, arb

from certres.kernel.arithmetic.cell_models import CellModels, Monomials, powers
from certres.kernel.arithmetic.dense import BallArray, above, float_above, modulus_above, quiet
from certres.kernel.arithmetic.exact import precision
from certres.kernel.coefficients.field import coordinates
from certres.kernel.formula import Formula
from certres.kernel.formula.nodes import Node
from certres.kernel.spectral import rewriting
from certres.kernel.spectral.functions import Composition
from certres.kernel.spectral.shapes import polynomials
from certres.kernel.spectral.shapes.polynomials import Polynomial

_ORDERS = {2: 24, 3: 14}
# As shares of a model's size: the error past which cells do about as well, and the terms not worth their cost.
_LARGEST_ERROR, _NEGLIGIBLE = 1e-3, 1e-7


@dataclass(frozen=True)
class Filling:
    """A polynomial in t_k = (y_k - centre_k)/half_k. On the shape, |t_k| <= 1, and it is within `error` of the jump."""

    polynomial: Polynomial
    centre: Sequence[float] = (0.0, 0.0, 0.0)
    half: Sequence[float] = (1.0, 1.0, 1.0)
    error: float = 0.0

    @property
    def degree(self) -> int:
        return polynomials.degree(self.polynomial)

    @property
    def is_real(self) -> bool:
        return all(c.imag.is_zero() for c in self.polynomial.values())

    def height(self) -> float:
        """Bounds the modulus on the shape."""
        return float_above(sum(map(abs, self.polynomial.values()), arb(0)))

    def depth(self) -> float:
        """Bounds minus the real part on the shape."""
        return float_above(sum((abs(c) if key else -c.real for key, c in self.polynomial.items()), arb(0)))

    def values(self, y: Sequence[BallArray]) -> BallArray:
        """At points that are given axis by axis."""
        count, d = self.degree + 1, len(y)
        table = np.full([count] * d, acb(0), dtype=object)
        for key, c in self.polynomial.items():
            table[tuple(map(key.count, range(d)))] = c
        first, *others = (powers((y[k] - self.centre[k]) / self.half[k], count) for k in range(d))
        total = first @ BallArray.from_balls(table.reshape(count, -1))
        for factor in others:
            total = (total.rearranged(lambda a: a.reshape(len(a), count, -1)) * factor[:, :, None]).sum(axis=1)
        return total[:, 0]


@cache
def _monomials(dimension: int) -> Monomials:
    return Monomials(dimension, _ORDERS[dimension])


@quiet
def modelled(jump: Node, size: arb, ranges: Sequence[arb]) -> Filling | None:
    """The Taylor model of a formula in x1, x2, ... on a box of y, for every admitted potential, unless it is poor."""
    centre = [float(one.mid()) for one in ranges]
    half = [float_above(abs(one - arb(c))) for one, c in zip(ranges, centre, strict=True)]
    terms, d = _monomials(len(ranges)), len(ranges)
    variables = {}
    for k, name in enumerate(coordinates(d)):
        rows = [0, terms.place[tuple(int(k == axis) for axis in range(d))]]
        line = BallArray.from_balls([[size * arb(centre[k])], [size * arb(half[k])]])
        variables[name] = CellModels.from_rows(terms, rows, line)
    compose = Composition()
    with precision(80):
        nominal, model = (
            compose(rewriting.with_constant_exponents(node), variables) for node in (Formula(jump).nominal().node, jump)
        )
    # The uncertainty counts towards the jump's size, since the nominal jump may vanish.
    height = nominal.norm() + model.error
    if not (np.isfinite(model.error + model.norm()) and nominal.error <= _LARGEST_ERROR * height):
        return None
    coefficients = model.coefficients[:, 0]
    tails = np.append(above(modulus_above(coefficients)[::-1].cumsum()[::-1], len(terms)), 0)
    allowed = max(_NEGLIGIBLE * tails[0], model.error[0] / 4)
    count = next(start for start in (*terms.starts[1:], len(terms)) if tails[start] <= allowed)
    polynomial = {
        tuple(np.repeat(range(d), exponents).tolist()): acb(complex(c))
        for exponents, c in zip(terms.powers[:count], coefficients, strict=False)
    }
    return Filling(polynomial, centre, half, float(above(model.error[0] + tails[count])))
