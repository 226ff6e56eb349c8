"""Under the centrifugal barrier, a change of q acts like a weak shell further out (proofs/radial-solutions.md)."""

from fractions import Fraction
from functools import reduce
from itertools import accumulate

from flint import acb, arb

from certres.kernel.arithmetic.taylor import epsilon, polynomial
from certres.kernel.coefficients.segments import Segment
from certres.kernel.errors import OutOfReach
from certres.kernel.ode.energies import Energies
from certres.kernel.ode.layers import Layers, distance, portion, right_end, sliced
from certres.kernel.plan import Plan

_SLICES = 24


def strength_on(segment: Segment, layers: Layers, energies: Energies) -> arb:
    """An upper bound of r |q - λ| on the segment, for every admitted q and for the constant of `Barrier.flattened`."""
    end, centre, level = right_end(segment), energies.centre, _level(layers)
    deviation = layers.deviation(segment)
    if layers.power:
        size = distance(segment, arb(0)).max(abs(level)) + deviation + end * abs(centre)
    else:
        size = end * (distance(segment, centre).max(abs(level - centre)) + deviation)
    return (size + end * energies.radius).upper()


def is_under_barrier(strength: arb, radius: arb, nu: arb) -> bool:
    """The hypothesis of Theorem R6."""
    return bool(16 * strength * radius < 3 * (2 * nu + 1) * (2 * nu + 1))


class Barrier:
    """The path, cut after `extent` segments, up to where there is no shell and |r f' / f| <= slope r / radius.

    That holds on the whole patch, for every admitted potential and for those that `flattened` makes (Theorem R6).
    """

    def __init__(self, layers: Layers, nu: arb, energies: Energies, extent: Fraction) -> None:
        self._layers, self._nu, self._energies = layers, nu, energies
        whole, share = divmod(extent, 1)
        touched = layers.path[: whole + bool(share)]
        self.inner = [part for part in touched if isinstance(part, Segment)]
        if not 0 < extent <= len(layers.path) or len(self.inner) < len(touched):
            raise OutOfReach("the centrifugal barrier must start at r = 0 and hold no shell")
        self.outer = layers.path[len(touched) :]
        if share:
            last = self.inner.pop()
            self.inner.append(portion(last, 0, share))
            self.outer.insert(0, portion(last, share, 1))
        self.radius = right_end(self.inner[-1])
        strength = reduce(arb.max, (strength_on(segment, layers, energies) for segment in self.inner))
        if not is_under_barrier(strength, self.radius, nu):
            raise OutOfReach("the potential or the energy is too large near r = 0")
        half = nu + arb(1) / 2
        self._slope = half - (half * half - strength * self.radius).sqrt()

    def shell_strength(self, change: arb, reach: arb) -> arb:
        """How much f'/f moves at the barrier's radius if r^power q moves by `change` or less on [0, reach]."""
        power, share = self._layers.power, reach / self.radius
        damping = (2 * self._nu * share.log() + 2 * self._slope * (1 - share)).exp()
        weight = (1 if power else reach) * share / (2 * self._nu + 2 - power - 2 * self._slope * share)
        return (change * weight * damping).upper()

    def uncertainty(self) -> arb:
        """The strength of a shell that stands for every admitted deviation within the barrier."""
        strength = level = arb(0)
        for cell in reversed([cell for part in self.inner for cell in sliced(part, self.radius / _SLICES)]):
            if not (deviation := self._layers.deviation(cell)) <= level:
                strength += self.shell_strength(deviation - level, right_end(cell))
                level = deviation
        return strength.upper()

    def flattened(self, plan: Plan) -> tuple[list[Segment], arb]:
        """The inner segments with the first few made one constant, and the strength of the shell that this is worth."""
        level = _level(self._layers)
        changes = list(accumulate((distance(segment, level) for segment in self.inner), arb.max))

        def shell(count: int) -> arb:
            return self.shell_strength(changes[count - 1], right_end(self.inner[count - 1]))

        count = plan.flattened(shell, len(self.inner), epsilon(self._energies.bits) / self.radius)
        if not 0 < count <= len(self.inner):
            return self.inner, arb(0)
        half_width = right_end(self.inner[count - 1]) / 2
        return [Segment(half_width, half_width, polynomial([level]), arb(0)), *self.inner[count:]], shell(count)


def _level(layers: Layers) -> arb | acb:
    return layers.segments[0].poly[0].mid()
