"""Plan the mesh of a formula's polynomial model."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from flint import acb_poly, arb

from certres.kernel.arithmetic.exact import log2_size, precision
from certres.kernel.coefficients.cells import Approximation, expand
from certres.kernel.coefficients.mesh import MAX_SPARE_BITS, Anchors, Mesh, MeshCell, MeshPart
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import InputError, OutOfReach
from certres.kernel.formula import Formula
from certres.kernel.formula.branches import Branch, stretches
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.spans import Span, between
from certres.planning.cells import Target, TrialCell, examine, refine
from certres.planning.cuts import cut, halves, usable
from certres.planning.kinks import SURVEY_BITS, find_parts, round_moving_jumps

_WHOLE_DEGREE = 32
_MOST_CANCELLATION = 16
_GUARD_BITS = 32
_PRECISION_RISES = 4
_MOST_HALVINGS = 6  # of a cell that is accurate, for a lower degree or less cancellation


@remembered(2048)
def plan_mesh(
    formula: Formula, variable: str, left: Formula, right: Formula, bits: int, degree: int | None = None
) -> Mesh:
    """A mesh on which half_width * error is about 2^-bits or less for the nominal formula, at any working precision.

    `degree` is the degree above which a cell is cut in two; a polynomial of moderate degree stays whole. Where the
    effort runs out the mesh has fewer bits. Raises InputError where the formula is undefined or unbounded.
    """
    with _whole(variable, left, right) as whole:
        return _plan(formula.nominal().node, whole, bits, degree, round_moving_jumps(formula.node, whole))


@remembered(2048)
def survey_mesh(formula: Formula, variable: str, left: Formula, right: Formula) -> Mesh:
    """A coarse mesh for all values of the uncertain numbers. Raises InputError where one is undefined or unbounded."""
    with _whole(variable, left, right) as whole:
        return _plan(formula.node, whole, SURVEY_BITS)


@contextmanager
def _whole(variable: str, left: Formula, right: Formula) -> Iterator[Span]:
    try:
        with precision(64):
            yield between(variable, left.node, right.node).anchored(left.node, right.node)
    except OutOfReach as reason:
        raise InputError(str(reason)) from None


def _plan(root: Node, whole: Span, bits: int, degree: int | None = None, wanted: Sequence[Node] = ()) -> Mesh:
    # Work on a segment grows as the square of its degree, and this degree about minimises the sum.
    degree = round(0.42 * bits) + 10 if degree is None else degree
    parts = find_parts(root, whole, bits)
    target = Target(bits, terms=2 * degree + 1, whole=max(degree, _WHOLE_DEGREE))
    smooth = [piece for stretch in stretches([part for part, _ in parts]) for piece in _cut_at(stretch, wanted)]
    candidates, reached = refine(smooth, target)
    # One rough cell spoils the whole model, so the others need not be much better.
    target = replace(target, bits=min(bits, reached + 8))
    cells = [cell for candidate in candidates for cell in _finish(candidate, target, degree, _MOST_HALVINGS)]
    cuts, anchors = _partition([span for span, _ in cells])
    part_cuts, part_anchors = _partition([part.span for part, _ in parts])
    most = _most_precision(target)
    return Mesh(
        target.bits,
        target.most_terms,
        cuts,
        tuple(cell._replace(anchors=pair) for (_, cell), pair in zip(cells, anchors, strict=True)),
        part_cuts,
        tuple(MeshPart(min(used, most), pair) for (_, used), pair in zip(parts, part_anchors, strict=True)),
    )


def _cut_at(stretch: Branch, points: Sequence[Node]) -> list[Branch]:
    with stretch.span.precision(64):
        inside = usable(stretch.span, points)
        return [Branch(span, stretch.root) for span in cut(stretch.span, *inside)] if inside else [stretch]


def _partition(spans: Sequence[Span]) -> tuple[tuple[Node, ...], list[Anchors]]:
    """The inner cuts, and each span's anchors by their index."""
    points = [spans[0].left, *(span.right for span in spans)]
    index: dict[Node | None, int] = {point: k for k, point in enumerate(points)}
    return tuple(points[1:-1]), [(index.get(span.anchors[0]), index.get(span.anchors[1])) for span in spans]


def _finish(candidate: TrialCell, target: Target, degree: int, halvings: int) -> Iterator[tuple[Span, MeshCell]]:
    """The cell, or its halves if its polynomial is long or cancels. Only the anchors that it needs are kept."""
    checkpoint()
    span = candidate.span
    cell, (coefficients, _) = _with_precision(candidate, target)
    if halvings and candidate.bound is not None:
        with span.precision(cell.precision):
            if len(coefficients) > degree + 1 or _cancels(acb_poly(list(coefficients)), span):
                both = [examine(half, candidate.root, target) for half in halves(span)]
            else:
                both = []
        if both and all(half.loss <= -target.bits for half in both):
            for half in both:
                yield from _finish(half, target, degree, halvings - 1)
            return
    if cell.model != "range":
        left, right = span.anchors
        span = span.anchored(left if cell.form == "after" else None, right if cell.form == "before" else None)
    yield span, cell


def _with_precision(candidate: TrialCell, target: Target) -> tuple[MeshCell, Approximation]:
    """The cell at a precision that keeps rounding below its error."""
    span, root = candidate.span, candidate.root
    allowed = -target.bits - (span.size - 1)
    working = _GUARD_BITS + max(target.bits, 32)
    if candidate.bound is not None:
        working += round(max(0, min(log2_size(candidate.bound) + span.size, 4000)))
    for _ in range(_PRECISION_RISES):
        cell = MeshCell(candidate.model, min(64 * math.ceil(working / 64), _most_precision(target)), candidate.form)
        expansion = expand(root, span, cell, target.bits, target.most_terms)
        rounding = log2_size(sum((value.rad() for value in expansion[0]), arb(0)))
        if rounding <= allowed - 4 or ("uncertain" in root.ops and rounding < math.inf):
            break
        working += round(min(rounding - allowed, 4 * working)) + _GUARD_BITS
    if rounding == math.inf:
        raise InputError(f"the formula cannot be evaluated near {span.place()}")
    return cell, expansion


def _most_precision(target: Target) -> int:
    return max(target.bits, 0) + MAX_SPARE_BITS


def _cancels(poly: acb_poly, span: Span) -> bool:
    """Whether the coefficients far exceed the values, which would spoil every bound that adds them up."""
    size = sum((value.abs_upper() for value in poly.coeffs()), arb(0))
    if log2_size(size) + span.size - 1 <= -10:
        return False
    return all(size > _MOST_CANCELLATION * abs(poly(arb(t))) for t in (-1, -0.4, 0, 0.7, 1))
