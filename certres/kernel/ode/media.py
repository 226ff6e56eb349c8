"""Blocks on which p or w is not 1 (proofs/media.md).

Radially, with m = (d - 1)/2, the path carries u = r^m psi and v = r^m p psi' + m u / r. Both are continuous, and v = u'
where p = 1. Within a block other unknowns serve, so a jump leads into it and another out of it (Lemma N2).
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.matrices import scaled
from certres.kernel.arithmetic.taylor import ONE, TaylorModel, epsilon
from certres.kernel.coefficients.places import ball
from certres.kernel.coefficients.segments import Segment
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.medium import Medium
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.plan import Plan, checked_count

_DEEPEST_DIVISION = 200


def in_medium(
    block: Block, medium: Medium, segments: list[Segment], power: int, bits: int, plan: Plan
) -> Iterator[Block]:
    """From a block of x^power q, and the segments of the profiles of p and w on it."""
    p, w = (TaylorModel(segment.poly, segment.error) for segment in segments)
    w, q = _power(w, medium.w.power, bits), [list(row) for row in block.q]
    if medium.shift.exact() != 0:
        shift = (ONE - w) * ball(medium.shift) * (block.position() if power else ONE)
        for channel, row in enumerate(q):
            row[channel] += shift
    block = replace(block, q=q, w=None if _is_one(w) else w)
    return iter([block]) if _is_one(p) else raised(replace(block, p=p), medium.p.power, bits, plan)


def raised(block: Block, power: int, bits: int, plan: Plan, depth: int = 0) -> Iterator[Block]:
    """Parts of the block with p^power for p, so short that 1/p has a model on each."""
    assert block.p is not None
    checkpoint()
    if (count := checked_count(plan.divisions(block, power))) == 1:
        yield replace(block, p=_power(block.p, power, bits))
    elif depth > _DEEPEST_DIVISION:
        raise OutOfReach("the kinetic coefficient could not be kept away from 0")
    else:
        for part in block.parts(count, bits):
            yield from raised(part, power, bits, plan, depth + 1)


def _power(model: TaylorModel, power: int, bits: int) -> TaylorModel:
    assert abs(power) in (1, 2)
    base = model if power > 0 else model.reciprocal(epsilon(bits))
    return base if abs(power) == 1 else (base * base).trimmed(bits)


def _is_one(model: TaylorModel) -> bool:
    return model.is_constant and bool(model.poly[0] == 1)


def with_constant_p(block: Block, p: arb | acb, dimension: int) -> Path:
    """For a block that has its term p (nu^2 - 1/4) / r^2. Its unknowns are u and p u' = v + (p - 1) m u / r."""
    strength, size = (p - 1) * real_ball(Fraction(dimension - 1, 2)), len(block.q)
    near, far = block.centre - block.half_width, block.centre + block.half_width
    return [Jump.scalar(size, strength / near), block, Jump.scalar(size, -strength / far)]


def with_varying_p(block: Block, dimension: int, tolerance: arb) -> Path:
    """For a block that has its term p l (l + d - 2) / r^2. Its unknown is psi times a constant.

    With rho = (r / centre)^(d - 1), the equation is -(rho p psi')' + rho q psi = λ rho w psi.
    """
    assert block.p is not None
    m, size, deviation = real_ball(Fraction(dimension - 1, 2)), len(block.q), block.deviation
    ratio, rho = block.position() * (1 / block.centre), ONE
    for _ in range(dimension - 1):
        rho = (rho * ratio).trimmed_below(tolerance)
    weighted = replace(
        block,
        q=scaled(block.q, rho),
        p=block.p * rho,
        w=(block.w or ONE) * rho,
        deviation=None if deviation is None else lambda r: (deviation(r) * rho.bound()).upper(),
    )
    near, far = block.centre - block.half_width, block.centre + block.half_width
    leaving = (far / block.centre) ** m
    return [
        Jump.scalar(size, -m / near, (block.centre / near) ** m),
        weighted,
        Jump.scalar(size, m / far * leaving * leaving, leaving),
    ]
