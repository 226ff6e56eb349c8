"""The layers on the polynomials of one degree, and on the next omitted modes (proofs/spectral-shapes.md, section 6)."""

from functools import cached_property

import numpy as np
from flint import arb

from certres.kernel.arithmetic.dense import BallArray
from certres.kernel.arithmetic.dense_series import applied, inner_products
from certres.kernel.spectral import assembly
from certres.kernel.spectral.basis import Basis, basis
from certres.kernel.spectral.potential import Potential
from certres.kernel.spectral.shapes.weights import weights
from certres.kernel.spectral.transform import Transform

# The omitted modes are computed up to twice the degree, but not past this.
_HIGHEST_COMPUTED = {2: 128, 3: 32}


class Part:
    """A term of p: its matrix, and that of a function that is at least its squared modulus."""

    def __init__(self, square: BallArray, real: BallArray, imaginary: BallArray | None = None) -> None:
        self.square, self.potential = square, real if imaginary is None else real + imaginary * 1j

    def leak(self, functions: BallArray, images: BallArray) -> BallArray:
        """For each power, a Gram matrix above that of what a projection, `images`, leaves of the products."""
        return inner_products(functions, applied(self.square, functions)) - inner_products(images, images)


class Jumps:
    """`doubts` are the matrices of the fillings' errors."""

    def __init__(self, source: Potential, kept: Basis) -> None:
        self._source, self._kept = source, kept
        self.parts: list[Part] = []
        self.doubts: list[BallArray] = []
        for layer in source.layers:
            matrices = assembly.matrices(kept, "ball", weights(source, layer, assembly.band(kept), with_bounds=True))
            if layer.bounds.error:
                self.doubts.append(matrices.pop(0))
            self.parts.append(Part(*matrices))
        self._far = basis(kept.dimension, min(2 * kept.degree, _HIGHEST_COMPUTED[kept.dimension]))

    @cached_property
    def _grid(self) -> tuple[Transform, list[BallArray]]:
        transform = Transform(self._kept, self._far)
        parts = [weights(self._source, layer, transform.band, with_bounds=False) for layer in self._source.layers]
        return transform, [part[0] + part[1] * 1j if part.shape[0] == 2 else part[0] for part in parts]

    def omitted(self, functions: BallArray, sources: BallArray) -> BallArray:
        """The Gram matrix G of Lemma SS8, from the columns of u and of the projection of f."""
        far, (transform, densities) = self._far, self._grid
        images = [transform.projected(density, functions) for density in densities]
        total, is_kept = sum(images[1:], images[0]), far.degrees <= self._kept.degree
        mid, rad = total.mid.astype(complex), total.rad.copy()
        mid[is_kept], rad[is_kept] = sources.mid, sources.rad
        seen = far.test(BallArray(mid, rad))[~is_kept]
        below_top = np.flatnonzero(far.degrees <= far.degree - 2)
        leaks = [
            part.leak(functions[None], image[None, below_top])[0]
            for part, image in zip(self.parts, images, strict=True)
        ]
        factor = arb(4 * len(leaks)) / (2 * far.degree + far.dimension - 2) ** 2
        return seen.adjoint() @ seen + sum(leaks[1:], leaks[0]) * factor
