"""Piecewise polynomial models of a formula, with a proved error. See proofs/potential-models.md, Theorem F9."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import acb_poly, arb, arb_poly, ctx, fmpq

from certres.kernel.coefficients.cells import expand
from certres.kernel.coefficients.mesh import Mesh, MeshCell, Meshes, MeshPart
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import InputError, OutOfReach
from certres.kernel.formula import Formula
from certres.kernel.formula.branches import require_defined, resolve, stretches
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.spans import Span, between

_LIMB_BITS = 64
_SPARE_TERMS = 4096  # a cell gets at most this many terms more than four for each bit, whatever the mesh says


@dataclass(frozen=True)
class Segment:
    """|q(centre + half_width t) - poly(t)| <= error for almost every t in [-1, 1].

    The balls contain the true centre, half width and coefficients. `poly` is an arb_poly if q is proved real here.
    """

    centre: arb
    half_width: arb
    poly: arb_poly | acb_poly
    error: arb


def approximate(
    formula: Formula, variable: str, left: Formula, right: Formula, bits: int, meshes: Meshes
) -> list[Segment]:
    """Consecutive segments that cover [left, right] exactly, one for each cell of the mesh (Theorem F9).

    `meshes` is called exactly once, unless the formula is a constant. The segments are true whatever it returns;
    OutOfReach is raised where the mesh does not do. With a good mesh, half_width * error is about 2^-bits or less,
    for any bits up to the mesh's own.
    """
    if not formula.variables <= {variable}:
        raise InputError(f"the formula may depend on {variable} only, not on {min(formula.variables - {variable})}")
    if any(end.variables or end.is_uncertain or not end.is_real for end in (left, right)):
        raise InputError("the ends of an interval must be exact real constants")
    if compare(left, right) >= 0:
        raise InputError("the left end of an interval must be below its right end")
    if not formula.variables:
        return [constant_segment(formula, left, right)]
    mesh = meshes(formula, variable, left, right, bits)
    try:
        return list(_prove(formula.node, variable, left.node, right.node, mesh, min(bits, mesh.bits), ctx.prec))
    except InputError as error:  # the mesh's constants outgrew a limit
        raise OutOfReach(f"the mesh cannot be used: {error}") from None


def constant_segment(formula: Formula, left: Formula, right: Formula) -> Segment:
    value = formula.enclose()
    poly = arb_poly([value.real]) if value.imag.is_zero() else acb_poly([value])
    return Segment(*centre_and_half_width(left, right), poly, arb(0))


def centre_and_half_width(left: Formula, right: Formula) -> tuple[arb, arb]:
    a, b = left.exact(), right.exact()
    if a is None or b is None:
        return ball(left + right) / 2, ball(right - left) / 2
    start, stop, unit = a.numerator * b.denominator, b.numerator * a.denominator, 2 * a.denominator * b.denominator
    return arb(fmpq(start + stop, unit)), arb(fmpq(stop - start, unit))


@remembered(2048)
def _prove(root: Node, name: str, left: Node, right: Node, mesh: Mesh, bits: int, precision: int) -> list[Segment]:
    part_spans = _spans(name, [left, *mesh.part_cuts, right], mesh.parts)
    unneeded = (mesh.bits - bits) // _LIMB_BITS * _LIMB_BITS
    parts = [resolve(root, span, part.precision) for span, part in zip(part_spans, mesh.parts, strict=True)]
    require_defined(parts)
    branches = stretches(parts)[::-1]
    if not {stretch.span.right for stretch in branches} <= {*mesh.cuts, right}:
        raise OutOfReach("the mesh has no cut where the formula changes its branch")
    terms = min(mesh.terms, 4 * max(bits, 0) + _SPARE_TERMS)
    segments = []
    for span, cell in zip(_spans(name, [left, *mesh.cuts, right], mesh.cells), mesh.cells, strict=True):
        checkpoint()
        # Both partitions are in order, so the cell lies in this stretch.
        branch = (branches.pop() if span.right is branches[-1].span.right else branches[-1]).root
        cell = cell._replace(precision=cell.precision - unneeded)
        coefficients, error = expand(branch, span, cell, bits, terms)
        if not all(value.is_finite() for value in (*coefficients, error)):
            raise OutOfReach(f"the formula cannot be evaluated near {span.place()}")
        with span.precision(max(precision, cell.precision)):
            poly = arb_poly([value.real for value in coefficients]) if branch.real else acb_poly(list(coefficients))
            segments.append(Segment(*span.centre_and_half_width(), poly, error))
    return segments


def _spans(name: str, points: list[Node], rows: Sequence[MeshCell | MeshPart]) -> list[Span]:
    """The intervals between the points, which are proved to increase. So each anchor lies at or beyond its end."""
    spans = []
    for (a, b), row in zip(pairwise(points), rows, strict=True):
        checkpoint()
        try:
            span = between(name, a, b)
        except OutOfReach:
            raise OutOfReach("the cuts of a mesh are not proved to increase within its interval") from None
        spans.append(span.anchored(*(None if k is None else points[k] for k in row.anchors)))
    return spans
