"""The outgoing wave at the edge of a compact support (proofs/jost-function.md, proofs/radial-solutions.md)."""

from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.matrices import Matrix, diagonal
from certres.kernel.arithmetic.rounding import Pair
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.arithmetic.waves import hankel_models
from certres.kernel.coefficients.places import ball
from certres.kernel.ends.end import Boundary, End
from certres.kernel.formula import Formula
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.equation import LINE_ORDER, Equation
from certres.kernel.operator import RIGHT
from certres.kernel.plan import Effort, Plan
from certres.kernel.surface import View, Wavenumber
from certres.kernel.surface.view import coordinate


@dataclass(frozen=True)
class FreeWave(End):
    """exp(ik|x|) on the line, and sqrt(r) H_nu(k r) in a radial channel, beyond `edge`."""

    equation: Equation
    side: int
    edge: Formula

    def on(self, energies: Energies, plan: Plan, other: Formula | None) -> Boundary:
        orders, bits, medium = self.equation.orders, energies.bits, self.equation.operator.medium
        outside = None if medium is None or medium.outside[self.side].is_plain else medium.outside[self.side]
        assert outside is None or self.equation.operator.dimension == 1, "radially, p = w = 1 outside"

        def data(view: View, mu: acb_poly, effort: Effort) -> Matrix | None:
            channels = [(order, view.wavenumber(self.side, channel)) for channel, order in enumerate(orders)]
            waves = {channel: self._wave(*channel, min(bits, effort.bits)) for channel in dict.fromkeys(channels)}
            pairs = [pair for channel in channels if (pair := waves[channel]) is not None]
            if len(pairs) < len(channels):
                return None
            slopes = [v if outside is None else v * outside.impedance() for _, v in pairs]
            return diagonal([u for u, _ in pairs]) + diagonal([v if self.side == RIGHT else -v for v in slopes])

        is_plane_wave = self.equation.operator.limits is None and outside is None and set(orders) == {LINE_ORDER}
        return Boundary(self.edge, data, is_plane_wave=is_plane_wave)

    def _wave(self, nu: Fraction, k: Wavenumber, bits: int) -> Pair | None:
        """The value and the outward slope at the edge R: (g_nu, ((nu + 1/2) g_nu - g_(nu+1)) / R) (Theorem R1)."""
        if nu == LINE_ORDER:
            return TaylorModel.constant(1), k.model(bits) * acb(0, 1)
        if k.enclosures is not None and nu.denominator == 1:
            ratio = hankel_ratio(int(nu), ball(self.edge), *k.enclosures)
            if not ratio.is_finite():
                return None
            low, high = TaylorModel(acb_poly([ratio.mid()]), (ratio - ratio.mid()).abs_upper()), TaylorModel.constant(1)
        elif (pair := hankel_models(nu, lambda: coordinate(k.disc) * ball(self.edge), k.sheet, bits)) is None:
            return None
        else:
            low, high = (k.pulled_back(model, bits) for model in pair)
        return low, (low * real_ball(nu + LINE_ORDER) - high) * (1 / ball(self.edge))


def hankel_ratio(order: int, radius: arb, logarithm: acb, square: acb) -> acb:
    """Encloses H_n(x) / (x H_(n+1)(x)) for x = radius k, from balls of log k and k^2 (Theorem R7).

    Taylor models reach only discs that keep their distance from k = 0, so a box near it would need dozens of them.
    This is of use where |x| is below about 1, and is not finite where it cannot be bounded.
    """
    square = square * radius * radius
    logarithm = logarithm + acb((radius / 2).log() + arb.const_euler(), -arb.pi() / 2)
    spread = arb(0, (abs(square) / 4).expm1().upper())
    series = -square / 4 * acb(1 + spread, spread)
    # Each use of `series` stands for a different function with values in that ball.
    ratio = (series - logarithm * (1 + series)) / (1 + series + 2 * (series * logarithm - series))
    for n in range(1, order + 1):
        ratio = 1 / (2 * n - square * ratio)
    return ratio
