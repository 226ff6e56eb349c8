"""One mesh for all the entries of a matrix potential (proofs/coupled-channels.md, Lemma M3)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce

from flint import acb, acb_poly, arb, arb_poly, ctx

from certres.kernel.arithmetic.exact import precision
from certres.kernel.arithmetic.matrices import mapped
from certres.kernel.arithmetic.taylor import TaylorModel, epsilon, polynomial
from certres.kernel.coefficients.mesh import Meshes
from certres.kernel.coefficients.pieces import Piece
from certres.kernel.coefficients.places import ball
from certres.kernel.coefficients.segments import Segment
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula

_GUARD_BITS = 32


@dataclass
class _Cluster:
    """Cuts that cannot be told apart. All lie in [low, high], and `owners` has the entry of each."""

    low: arb
    high: arb
    owners: list[Piece] = field(default_factory=list)


def blocks_of(
    entries: Sequence[Sequence[Piece]], left: Formula, right: Formula, bits: int, meshes: Meshes
) -> list[list[list[Segment]]]:
    """The entries' segments on consecutive intervals that cover [left, right] exactly."""
    with precision(max(ctx.prec, bits + _GUARD_BITS)):
        pieces = dict.fromkeys(entry for row in entries for entry in row)
        own = {piece: piece.segments(left, right, bits, meshes) for piece in pieces}
    if len(own) == 1 or all(len(segments) == 1 for segments in own.values()):
        cells: Iterable[dict[Piece, Segment]] = (
            dict(zip(own, cell, strict=True)) for cell in zip(*own.values(), strict=True)
        )
        return [mapped(cell.__getitem__, entries) for cell in cells]
    longest = max(segment.centre.bits() for segments in own.values() for segment in segments)
    with precision(max(ctx.prec, bits, longest) + _GUARD_BITS):
        return [mapped(cell.__getitem__, entries) for cell in common_mesh(own, left, right, bits)]


def common_mesh(
    meshes: dict[Piece, list[Segment]], left: Formula, right: Formula, bits: int
) -> Iterator[dict[Piece, Segment]]:
    """Models of every entry between any two cuts. Cuts that may differ but overlap become a sliver of their own."""
    start, end = ball(left), ball(right)
    current = dict.fromkeys(meshes, 0)

    def between(low: arb, high: arb) -> tuple[arb, arb]:
        if not low < high:
            raise OutOfReach("two breaks of the matrix potential are too close to be resolved")
        return (low + high) / 2, (high - low) / 2

    for cluster in [*_clusters(meshes), _Cluster(end, end)]:
        checkpoint()
        # A lone cut needs no sliver: its ball stands for it.
        sharp = len(cluster.owners) < 2 or bool(cluster.low == cluster.high)
        low, high = (cluster.low.union(cluster.high),) * 2 if sharp else (cluster.low, cluster.high)
        place = between(start, low)
        yield {one: _restricted(mesh[current[one]], *place, bits) for one, mesh in meshes.items()}
        first = dict(current)
        for one in cluster.owners:
            current[one] += 1
        if not sharp:
            place = between(low, high)
            yield {one: _bounded(mesh[first[one] : current[one] + 1], *place) for one, mesh in meshes.items()}
        start = high


def _clusters(meshes: dict[Piece, list[Segment]]) -> list[_Cluster]:
    cuts = [(part.centre + part.half_width, one) for one, mesh in meshes.items() for part in mesh[:-1]]
    clusters: list[_Cluster] = []
    for low, high, one in sorted(((cut.lower(), cut.upper(), one) for cut, one in cuts), key=lambda cut: cut[0]):
        if not clusters or low > clusters[-1].high:
            clusters.append(_Cluster(low, high))
        clusters[-1].high = max(clusters[-1].high, high)
        clusters[-1].owners.append(one)
    return clusters


def _restricted(segment: Segment, centre: arb, half_width: arb, bits: int) -> Segment:
    inner = arb_poly([(centre - segment.centre) / segment.half_width, half_width / segment.half_width])
    model = TaylorModel(segment.poly, segment.error).composed(inner).trimmed_below(epsilon(bits) / half_width)
    return Segment(centre, half_width, model.poly, model.error.upper())


def _bounded(segments: list[Segment], centre: arb, half_width: arb) -> Segment:
    """A constant that stands for the values of all these segments on the interval."""
    x = centre + half_width * arb(0, 1)
    values = [acb_poly(one.poly)(acb((x - one.centre) / one.half_width)) for one in segments]
    middle = reduce(acb.union, values).mid()  # so that a p of one sign keeps it
    error = reduce(arb.max, (abs(value - middle) + one.error for value, one in zip(values, segments, strict=True)))
    return Segment(centre, half_width, polynomial([middle.real if middle.imag.is_zero() else middle]), error.upper())
