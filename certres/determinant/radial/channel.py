"""The Jost function of one angular momentum (proofs/radial-jost-function.md)."""

from flint import arb

from certres.balls.exact import precision, real_ball
from certres.balls.taylor import TaylorModel
from certres.determinant.channel import Channel, Patch
from certres.determinant.energies import Energies, OutOfReach
from certres.determinant.facts import Area
from certres.determinant.paths import is_rough
from certres.determinant.perturbation import State, Stretch, slack, stretches
from certres.determinant.propagator import Jump, dot, product, segment_bits
from certres.determinant.radial.barrier import Barrier
from certres.determinant.radial.cutoff import Cutoff
from certres.determinant.radial.harmonics import bessel_order, harmonic_count
from certres.determinant.radial.layers import Layers
from certres.determinant.radial.outgoing import outgoing_wave
from certres.determinant.radial.regular import RadialEquation
from certres.formula import Formula
from certres.geometry.shapes import Box, Disc
from certres.potentials.places import ball, rough
from certres.potentials.profile import Profile

_PROBE_BITS = 48
_MOST_CHANNELS = 5000


def radial_channels(
    profile: Profile, dimension: int, angular_momenta: tuple[int, ...] | None, areas: list[Area]
) -> list[Channel]:
    """The given angular momenta, or else all those below the proved cut-off for the areas."""
    cutoff = Cutoff(profile, dimension)
    if angular_momenta is None:
        count = 0
        for box, sheet in [] if profile.is_zero else areas:
            if (first := cutoff.first_free(box, sheet, _MOST_CHANNELS)) is None:
                raise OutOfReach(f"more than {_MOST_CHANNELS} angular momenta may have poles; name some of them")
            count = max(count, first)
        angular_momenta = tuple(range(count))
    with precision(2 * _PROBE_BITS):
        blurred = profile.is_uncertain or is_rough(Layers(profile, segment_bits(_PROBE_BITS)).segments, _PROBE_BITS)
    return [RadialChannel(profile, dimension, degree, cutoff, blurred) for degree in angular_momenta]


class RadialChannel(Channel):
    """F(z) is the Wronskian of the regular and the outgoing solution (Theorem R1)."""

    angular_momentum: int

    def __init__(self, profile: Profile, dimension: int, angular_momentum: int, cutoff: Cutoff, blurred: bool) -> None:
        assert profile.support[1] is not None
        self._profile, self._cutoff = profile, cutoff
        self._edge: Formula = profile.support[1]
        self._order = bessel_order(dimension, angular_momentum)
        self.angular_momentum = angular_momentum
        self.weight = harmonic_count(dimension, angular_momentum)
        self.length = rough(self._edge)
        self.real, self.blurred, self.branch_point = profile.is_real, blurred, dimension % 2 == 0

    def clears(self, box: Box, sheet: int) -> bool:
        return self._profile.is_zero or self._cutoff.clears(self.angular_momentum, box, sheet)

    def patch(self, domain: Disc, bits: int) -> Patch:
        energies, layers = Energies(domain, bits), Layers(self._profile, segment_bits(bits))
        equation = RadialEquation(real_ball(self._order), layers.power, energies)
        near: list[Stretch] = []
        if self._profile.is_uncertain:
            start, near = _uncertain_path(equation, layers)
            regular = [dot(row, start).trimmed(bits) for row in product((part.matrix for part in near), bits)]
        else:
            regular = _regular_at_edge(equation, layers)

        def model(disc: Disc, sheet: int) -> TaylorModel | None:
            if (mu := energies.on(disc)) is None or (outgoing := self._outgoing(disc, sheet, bits)) is None:
                return None
            u, slope = (part.composed(mu).trimmed(bits) for part in regular)
            jost = slope * outgoing[0] - u * outgoing[1]
            if near:
                inner = [part.composed(mu).trimmed(bits) for part in start]
                jost = jost.widened(slack(near, mu, inner, outgoing, bits)[0].upper().sqrt())
            return jost.trimmed(bits)

        return model

    def _outgoing(self, disc: Disc, sheet: int, bits: int) -> State | None:
        """sqrt(r) H_nu(z r) and its derivative at the edge, up to a common factor."""
        if (pair := outgoing_wave(self._order, self._edge, disc, sheet, bits)) is None:
            return None
        return [pair[0], (pair[0] * (real_ball(self._order) + arb(1) / 2) - pair[1]) * (1 / ball(self._edge))]


def _regular_at_edge(equation: RadialEquation, layers: Layers) -> State:
    if len(layers.segments) > 2:
        barrier = Barrier(layers, equation.nu, equation.energies)
        if (state := equation.through(barrier)) is not None:
            return equation.onward(state, barrier.outer)
    return equation.from_origin(layers.path)


def _uncertain_path(equation: RadialEquation, layers: Layers) -> tuple[State, list[Stretch]]:
    """The regular solution at the barrier's radius, and the stretches from there, led by a shell for all within it."""
    barrier = Barrier(layers, equation.nu, equation.energies)
    change = max(layers.deviation(segment) for segment in barrier.inner)
    path = [Jump(arb(0), barrier.shell_strength(change, barrier.radius)), *equation.effective(barrier.outer)]
    start = equation.through(barrier) or equation.from_origin(barrier.inner)
    return start, stretches(path, layers.deviation_of_q, equation.energies)
