"""The potential on the polynomials of one degree, and bounds of all that they omit (proofs/spectral.md, section 3)."""

import numpy as np
from flint import arb

from certres.kernel.arithmetic.cell_models import CellModels
from certres.kernel.arithmetic.dense import BallArray, above, float_above, quiet
from certres.kernel.arithmetic.dense_norms import norm_bound
from certres.kernel.arithmetic.dense_series import applied, inner_products
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.spectral import assembly, quadrature
from certres.kernel.spectral.basis import basis
from certres.kernel.spectral.jumps import Jumps, Part
from certres.kernel.spectral.potential import Potential
from certres.kernel.spectral.shapes.layers import FLAW_SHARE

_NEGLIGIBLE_DOUBT = 1e-100


class TooCoarse(OutOfReach):
    """An error is too large for a hypothesis to be proved.

    The `cause` is the omitted "modes", the error in the "potential", the "series" in z with its rounding errors, or
    the "size" of the reduced matrix. `excess` is roughly the factor by which an error is too large, or 0 if unknown.
    """

    def __init__(self, cause: str, excess: float = 0.0) -> None:
        super().__init__(cause)
        self.cause, self.excess = cause, excess


class Galerkin:
    """q = p + e, where p is piecewise polynomial and |e| <= delta, which is constant on each cell.

    p is the sum of `parts`: one on the cells, and one for each layer of shapes. `potential` and `doubt` are the
    matrices of p and of delta in the orthonormal polynomials. Names that end in `form` are in the energy basis.
    """

    @quiet
    def __init__(self, source: Potential, cells: np.ndarray, models: CellModels, degree: int) -> None:
        if not np.isfinite(models.error + models.norm()).all():
            raise TooCoarse("potential")
        self.source, self.basis = source, basis(source.dimension, degree)
        p = models.polynomials()
        self.deepest = max(0.0, -float(p.ends()[0].min()))
        self.height, self.largest_doubt = float(p.norm().max()), float(models.error.max())
        unit = BallArray.identity(len(self.basis.labels))
        self._background: list[Part] = []
        if source.layers and not p.coefficients.any() and self.largest_doubt < _NEGLIGIBLE_DOUBT:
            self.doubt = unit * self.largest_doubt
        else:
            parts = [p.constant(BallArray(models.error)).coefficients, _majorant((p * p.conj()).real())]
            parts += [p.coefficients.real, p.coefficients.imag] if p.coefficients.imag.any() else [p.coefficients.real]
            weights = quadrature.weights(source.axes, cells, p.terms, np.array(parts), assembly.band(self.basis))
            self.doubt, *matrices = assembly.matrices(self.basis, source.field.shape, weights)
            self._background.append(Part(*matrices))
        self._jumps = Jumps(source, self.basis) if source.layers else None
        self.parts = self._background + (self._jumps.parts if self._jumps else [])
        self.potential = sum((part.potential for part in self.parts[1:]), self.parts[0].potential)
        if self._jumps:
            self._allow_for_layers(self._jumps.doubts)

        checkpoint()
        self.potential_form, self.mass_form = self.basis.form(self.potential), self.basis.form(unit)
        doubt_form = self.basis.form(self.doubt)
        self.doubt_norm = norm_bound(doubt_form)
        self.floor_form = unit + BallArray(self.potential_form.mid.real, self.potential_form.rad) - 2 * doubt_form
        checkpoint()
        self.coupling = float(above(sum(map(self._coupling, self.parts)), len(self.parts)))
        self.mass_coupling = norm_bound(self.basis.expand(unit)[self.basis.top])

    def _coupling(self, part: Part) -> float:
        image = self.basis.test(part.potential.T).T
        leak = self.basis.form(part.square) - image.adjoint() @ image
        return float(above(norm_bound(image[self.basis.top]) + 2 * above(np.sqrt(norm_bound(leak))), 2))

    def _allow_for_layers(self, doubts: list[BallArray]) -> None:
        """Their range and their errors, and the slivers on which they are not the potential (Lemma SS6)."""
        if not self.potential.is_finite():
            raise TooCoarse("modes")
        depth, height, error, slip = self.source.layer_bounds()
        self.deepest, self.height = float(above(self.deepest + depth)), float(above(self.height + height))
        kappa = float(above(slip * FLAW_SHARE))
        self.doubt = sum(doubts, self.doubt).widened(kappa)
        self.largest_doubt = float_above(
            arb(self.largest_doubt) + arb(error) + arb(kappa) / (2 * self.smallness()) ** 2
        )

    def smallness(self) -> arb:
        """The s of Lemma SP3: an omitted function has an L^2 norm of at most 2s times its energy norm."""
        return 1 / arb(2 * self.basis.degree + self.basis.dimension - 2)

    @quiet
    def omitted(self, functions: BallArray, images: BallArray, sources: BallArray) -> np.ndarray:
        """What the omitted modes see of f = p u + v, for polynomials u and v, as the moduli of Gram matrices.

        The arguments are series with the L^2 coordinates of u and of the projections of p u and f. For a combination c
        of their columns, the factor in Lemma SP4 is at most s times the sum of sqrt(c* G c) over the matrices G.
        """
        top = sources[:, self.basis.top]
        grams = [inner_products(top, top).abs_upper()]
        for part in self.parts:
            own = images if len(self.parts) == 1 else applied(part.potential, functions)
            grams.append(4 * part.leak(functions, own).abs_upper())
        if self._jumps:
            # For the constant term, which is the largest, Lemma SS8 replaces all but the background's leak.
            grams[0][0] = (self._jumps.omitted(functions[0], sources[0]) / self.smallness() ** 2).abs_upper()
            first = 1 + len(self._background)
            grams[first:] = [gram[1:] for gram in grams[first:]]
        return np.concatenate(grams)


def _majorant(models: CellModels) -> np.ndarray:
    """The coefficients of polynomials that are at least the real function."""
    coefficients = models.coefficients.copy()
    coefficients[0] = np.nextafter(coefficients[0] + models.error, np.inf)
    return coefficients
