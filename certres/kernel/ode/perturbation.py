"""The slack that makes a count hold for every potential near the nominal one (proofs/uncertain-input.md)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic import matrices
from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.matrices import Matrix, frobenius_bound, largest_sum, mapped, multiply, scaled
from certres.kernel.arithmetic.taylor import TaylorModel
from certres.kernel.arithmetic.waves import exponential
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.ode.energies import Energies, segment_bits
from certres.kernel.ode.propagator import product, transfer
from certres.kernel.ode.steps import jump
from certres.kernel.plan import Plan, checked_count

_SLACK_BITS = 10  # Only the sizes of the solutions are needed.
_LEAST_RATE, _MOST_RATE = 0.3, 20
_SMALL_SLACK = 64  # One that is this many times less than F is left as it is.
_SLACK_GUARD_BITS = 24
_MOST_GROWTH = 10**9  # of kappa d; the bound of the solutions has its cosh


@dataclass(frozen=True)
class Stretch:
    """A short part of the path, of length 2 d, on which |q - nominal| has an integral <= w.

    There |1/p| <= beta, and beta times the norm of q - λ (weight) is at most kappa^2.
    """

    matrix: Matrix
    d: arb
    kappa: arb
    w: arb
    beta: arb

    def peak(self, start: Matrix, end: Matrix) -> arb:
        """|U| <= cosh(kappa d) (|U| + beta d |V|), from the nearer end (Theorem U2). Each end has U above V = p U'."""
        size, reach = len(start) // 2, self.beta * self.d
        ends = (frobenius_bound(data[:size]) + reach * frobenius_bound(data[size:]) for data in (start, end))
        return (self.kappa * self.d).cosh() * arb.max(*ends)


def stretches(path: Path, energies: Energies, plan: Plan) -> Iterator[Stretch]:
    """Cut the path into stretches. The remainders of q's models count as a perturbation too."""
    length = sum((2 * abs(part.half_width) for part in path if isinstance(part, Block)), arb(0))
    bits = segment_bits(energies.bits)
    for _, run in groupby(path, key=type):
        parts: list[Block] = []
        spikes: list[Jump] = []
        for part in run:
            if isinstance(part, Jump):
                spikes.append(part)
            else:
                parts += part.parts(checked_count(plan.parts(part, energies, length)), bits)
        if spikes and all(spike.deviation.is_zero() for spike in spikes):
            # The jumps between two radial blocks nearly cancel. Taken one by one, they would magnify errors.
            yield Stretch(product(map(jump, spikes), len(spikes[0].strengths), bits), arb(0), arb(0), arb(0), arb(0))
        else:
            yield from (Stretch(jump(spike), arb(0), arb(0), spike.deviation, arb(0)) for spike in spikes)
        first = 0
        while first < len(parts):
            count = checked_count(plan.stretch(parts, first, energies, length))
            yield _stretch(parts[first : first + count], energies, plan)
            first += count


def _stretch(blocks: list[Block], energies: Energies, plan: Plan) -> Stretch:
    d = size = w = beta = arb(0)
    for block in blocks:
        remainder = largest_sum(mapped(lambda entry: entry.error, block.q))
        d += abs(block.half_width)
        w += 2 * abs(block.half_width) * (remainder + block.uncertainty())
        size, beta = size.max(block.size(energies)), beta.max(block.softness())
    if not (kappa := (beta * size).sqrt()) * d < _MOST_GROWTH:
        raise OutOfReach("the solutions could not be bounded on a stretch")
    polynomials = [replace(block, q=mapped(lambda entry: TaylorModel(entry.poly), block.q)) for block in blocks]
    return Stretch(transfer(polynomials, len(blocks[0].q), energies, plan), d, kappa, w, beta)


def with_slack(
    F: Matrix, path: list[Stretch], lefts: list[Matrix], rights: list[Matrix], bits: int
) -> tuple[Matrix, arb]:
    """F and the slack of its determinant, both divided by an exponential of w if that makes the slack less.

    Each solution may carry any factor without zeros. It is best if they vary little where q is least certain.
    """
    E = slack(path, lefts, rights)
    middle = len(path) // 2
    if frobenius_bound(F) > _SMALL_SLACK * E or abs(_rate(lefts[middle]) + _rate(rights[middle])) < _LEAST_RATE:
        return F, E * adjugate_bound(F)
    k = max(range(len(path)), key=lambda k: float(path[k].w * frobenius_bound(lefts[k]) * frobenius_bound(rights[k])))
    rates = [_rate(side[k]) for side in (lefts, rights)]
    if _LEAST_RATE < sum(map(abs, rates)) < _MOST_RATE:
        g, h = (exponential(acb(0), acb(-rate), bits) for rate in rates)
        with precision(_SLACK_GUARD_BITS + 2 * _MOST_RATE):
            rough = (
                factor.trimmed(_SLACK_BITS + 2 * round(abs(rate))) for factor, rate in zip((g, h), rates, strict=True)
            )
            levelled = [
                [scaled(data, factor) for data in side] for side, factor in zip((lefts, rights), rough, strict=True)
            ]
            less = slack(path, *levelled)
        if less < E:
            F, E = matrices.trimmed(scaled(F, g * h), bits), less
    return F, E * adjugate_bound(F)


def _rate(data: Matrix) -> complex:
    """About the logarithmic derivative of the solutions at w = 0. Nothing is claimed of it."""
    terms = [(acb(entry.poly[0]).mid(), acb(entry.poly[1]).mid()) for row in data for entry in row]
    size = sum((abs(value) ** 2 for value, _ in terms), arb(0))
    return complex((sum((value.conjugate() * slope for value, slope in terms), acb(0)) / size).mid())


def slack(path: list[Stretch], lefts: list[Matrix], rights: list[Matrix]) -> arb:
    """E^2 <= sum_k w_k R_k^2 (w_k L_k^2 + 2 sum_(j<k) w_j L_j^2) on a disc (Theorem U2). Gives this bound of E.

    L and R bound the two solutions, which are given at the ends of all stretches. The nominal q is symmetric.
    """
    total = left_mass = arb(0)
    for k, stretch in enumerate(path):
        if not stretch.w.is_zero():
            L, R = stretch.peak(*lefts[k : k + 2]), stretch.peak(*rights[k : k + 2])
            total += stretch.w * R * R * (stretch.w * L * L + 2 * left_mass)
            left_mass += stretch.w * L * L
    return total.upper().sqrt()


def solutions_on(
    path: list[Stretch], mu: acb_poly, start: Matrix, end: Matrix, bits: int
) -> tuple[list[Matrix], list[Matrix]]:
    """Those with the data `start` and `end` at the path's ends, to as few bits as show their size."""
    size = len(start) // 2
    trial = min(bits, _SLACK_BITS + round(sum(float(2 * stretch.kappa * stretch.d) for stretch in path)))
    while True:
        lefts, rights = _solutions(path, mu, start, end, trial)
        values = [
            entry for data in (lefts[-1], rights[0]) for k, row in enumerate(data[:size]) for entry in row[k:][:1]
        ]
        if trial == bits or all(4 * u.error < u.norm for u in values):
            return lefts, rights
        trial = min(bits, 2 * trial)


def adjugate_bound(F: Matrix) -> arb:
    """|det F| |F^-1| <= (|F|^2 / (N - 1))^((N - 1)/2), with the Frobenius norm on the right (Theorem U1)."""
    return (frobenius_bound(F) / arb(len(F) - 1).sqrt()) ** (len(F) - 1) if len(F) > 1 else arb(1)


def _solutions(
    path: list[Stretch], mu: acb_poly, start: Matrix, end: Matrix, bits: int
) -> tuple[list[Matrix], list[Matrix]]:
    """Both solutions at the ends of all stretches."""
    with precision(bits + _SLACK_GUARD_BITS):
        distinct = {id(stretch.matrix): stretch.matrix for stretch in path}  # Equal layers have one matrix.
        local = {key: matrices.composed(matrices.trimmed(one, bits), mu, bits) for key, one in distinct.items()}
        steps = [local[id(stretch.matrix)] for stretch in path]
        lefts, rights = [matrices.trimmed(start, bits)], [matrices.trimmed(end, bits)]
        for onward, backward in zip(steps, reversed(steps), strict=True):
            checkpoint()
            lefts.append(multiply(onward, lefts[-1], bits))
            rights.append(multiply(matrices.inverse_transfer(backward), rights[-1], bits))
    return lefts, rights[::-1]
