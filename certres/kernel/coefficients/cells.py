"""The three models of a graph on one cell of a mesh. See proofs/potential-models.md, Theorem F9.

Results are remembered, so that a proof does not repeat what a planner has just computed.
"""

import math

from flint import arb, ctx

from certres.kernel.arithmetic.exact import log2_size
from certres.kernel.coefficients.mesh import MeshCell
from certres.kernel.errors import OutOfReach
from certres.kernel.formula.analytic import bound_on_disc, cauchy_tail, series
from certres.kernel.formula.balls import Ball
from certres.kernel.formula.enclosure import intersect
from certres.kernel.formula.intervals import to_ball
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.polynomials import degree
from certres.kernel.formula.spans import Span

BOUND_BITS = 128  # the precision of ranges and of bounds on discs
QUARTERINGS = 3  # how often the square round a disc may be quartered

Approximation = tuple[tuple[Ball, ...], arb]
"""The coefficients of p, and a bound of |f(c + ht) - p(t)| on [-1, 1]."""


def expand(root: Node, span: Span, cell: MeshCell, bits: int, most_terms: int) -> Approximation:
    """The cell's model, with h * error about 2^-bits if the cell permits. Raises OutOfReach if it does not hold.

    The coefficients may be balls that are not finite.
    """
    if cell.model == "range":
        values = value_range(root, span)
        if not values.is_finite():
            raise OutOfReach(f"the formula is not proved bounded near {span.place()}")
        return (values.mid(),), (values - values.mid()).abs_upper()
    form, bare = span.form(root, cell.form), span.anchored(None, None)
    if cell.model != "polynomial":
        return _taylor(form, bare, cell.model, cell.precision, bits, most_terms)
    order = degree(form)
    if order is None or order >= most_terms:
        raise OutOfReach(f"the formula is not a polynomial of at most {most_terms} terms near {span.place()}")
    # A polynomial has no error but rounding, so it gains from all of the caller's precision.
    with span.precision(max(cell.precision, ctx.prec)):
        return _polynomial(form, bare, order, ctx.prec), arb(0)


@remembered(4096)
def value_range(root: Node, span: Span) -> Ball:
    """Contains every value on the span (Lemma F1); not finite where that fails."""
    values: Ball = arb.nan()
    with span.precision(BOUND_BITS):
        for value in span.enclosures(root):
            values = intersect(values, to_ball(value))
    return values


@remembered(16384)
def disc_bound(form: Node, span: Span, rho: float, quarterings: int) -> arb:
    """M >= |form| on the disc of radius rho h round the centre; finite only if it is holomorphic there (Lemma F3)."""
    if quarterings and (M := disc_bound(form, span, rho, 0)).is_finite():
        return M
    with span.precision(BOUND_BITS):
        centre, half_width = span.centre_and_half_width()
        return bound_on_disc(form, centre, half_width * arb(rho), quarterings)


def log2_tail(M: arb, rho: float, terms: int) -> float:
    """About log2 of Theorem F4's remainder. It only sets the number of terms."""
    return log2_size(M) - terms * math.log2(rho) - math.log2(1 - 1 / rho)


def terms_for(M: arb, rho: float, log2_error: float) -> int:
    return math.ceil(max(1, (log2_tail(M, rho, 0) - log2_error) / math.log2(rho)))


@remembered(1024)
def _polynomial(form: Node, span: Span, order: int, precision: int) -> tuple[Ball, ...]:
    with span.precision(precision):
        return tuple(series(form, *span.centre_and_half_width(), order + 1))


@remembered(4096)
def _taylor(form: Node, span: Span, rho: float, precision: int, bits: int, most_terms: int) -> Approximation:
    """error = M rho^-N / (1 - 1/rho) + the moduli of the dropped coefficients (Theorem F4)."""
    M = disc_bound(form, span, rho, QUARTERINGS)
    if not M.is_finite():
        raise OutOfReach(f"the formula is not proved analytic on the mesh's disc round {span.place()}")
    allowed = -bits - (span.size - 1)
    N = min(most_terms, terms_for(M, rho, allowed - 1))
    with span.precision(precision):
        coefficients = series(form, *span.centre_and_half_width(), N)
        error = cauchy_tail(M, rho, N)
        # Cauchy's estimate is generous, so the last coefficients often fit into the error.
        room = (arb(2) ** math.floor(allowed)).max(2 * error)
        while coefficients and (larger := error + coefficients[-1].abs_upper()) <= room:
            error = larger
            coefficients.pop()
        return tuple(coefficients), error.upper()
