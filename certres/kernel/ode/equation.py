"""The ordinary differential equation of the line, or of one angular momentum, and its path along the real axis."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from flint import acb, arb

from certres.kernel.arithmetic.exact import log2_size, real_ball
from certres.kernel.arithmetic.matrices import largest_sum, mapped, scaled
from certres.kernel.arithmetic.taylor import ONE, TaylorModel, epsilon, polynomial
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import Formula, constant, nodes
from certres.kernel.ode.blocks import Block, Jump, Path
from certres.kernel.ode.common_mesh import blocks_of
from certres.kernel.ode.media import in_medium, raised, with_constant_p, with_varying_p
from certres.kernel.operator import Entries, Operator
from certres.kernel.plan import Plan, checked_count

LINE_ORDER = Fraction(1, 2)  # the Bessel order at which there is no centrifugal term
_R = Formula(nodes.variable("r"))
_TOO_NEAR = "a break of the potential is too close to r = 0 to be resolved"


@dataclass(frozen=True, eq=False)
class Equation:
    """u'' = (q + (nu^2 - 1/4) / x^2 - λ) u where p = w = 1. Each channel has its Bessel order nu in `orders`.

    A radial solution is r^((1 - d)/2) u(r) times a spherical harmonic. `core` is added to every nu^2.
    """

    operator: Operator
    orders: tuple[Fraction, ...]
    core: Formula | None = None

    @property
    def q(self) -> Entries:
        assert self.operator.entries is not None
        return self.operator.entries

    @property
    def channels(self) -> int:
        return len(self.orders)

    @property
    def support(self) -> tuple[Formula | None, Formula | None]:
        return self.q[0][0].support

    def repulsion(self, channel: int) -> Fraction:
        return self.orders[channel] ** 2 - Fraction(1, 4)

    def nu(self, channel: int) -> arb:
        """The Bessel order, with the core."""
        if self.core is None:
            return real_ball(self.orders[channel])
        square = self.core + constant(self.orders[channel] ** 2)
        if (sign := compare(square, constant(0))) < 0:
            raise OutOfReach("the core attracts so strongly that the operator has no lowest energy")
        return ball(square).sqrt() if sign else arb(0)

    def path(self, start: Formula, stop: Formula, bits: int, plan: Plan) -> Path:
        """From start to stop, which lie in the support, with the spikes at both."""
        return list(self.with_repulsion(self._bare_path(start, stop, bits, plan), bits, plan))

    def between_ends(self, left: Formula, right: Formula, bits: int, plan: Plan) -> Path:
        """From the place of the left end to that of the right one. Where they meet, the left end has any spike."""
        if (order := compare(left, right)) > 0:
            raise OutOfReach("the two ends overlap")
        return self.path(left, right, bits, plan) if order else []

    def with_repulsion(
        self, path: Iterable[Block | Jump], bits: int, plan: Plan, power: int = 0
    ) -> Iterator[Block | Jump]:
        """From a path of x^power q that leads away from x = 0, that of q + (nu^2 - 1/4) / x^2."""
        for part in path:
            if isinstance(part, Jump) or (part.p and self.operator.dimension == 1):
                yield part
            else:
                yield from (self._repelled_in_medium if part.p else self.repelled)(part, bits, plan, power)

    def repelled(self, block: Block, bits: int, plan: Plan, power: int = 0) -> Iterator[Block]:
        """For a block with p = 1."""
        if not power and self.core is None and all(order == LINE_ORDER for order in self.orders):
            yield block
        else:
            core = arb(0) if self.core is None else ball(self.core)
            repulsions = [real_ball(self.repulsion(channel)) + core for channel in range(self.channels)]
            yield from (_repelled(step, repulsions, power, bits) for step in _graded(block, bits, plan))

    def _repelled_in_medium(self, block: Block, bits: int, plan: Plan, power: int) -> Iterator[Block | Jump]:
        assert block.p is not None and self.core is None
        d, is_constant = self.operator.dimension, block.p.is_constant
        lowest = Fraction(0) if is_constant else Fraction((d - 1) * (d - 3), 4)  # nu^2 - 1/4 for l = 0
        repulsions = [real_ball(self.repulsion(channel) - lowest) for channel in range(self.channels)]
        for step in _graded(block, bits, plan):
            repelled = _repelled(step, repulsions, power, bits)
            if is_constant:
                yield from with_constant_p(repelled, block.p.poly[0], d)
            else:
                for part in with_varying_p(repelled, d, epsilon(bits)):
                    yield from [part] if isinstance(part, Jump) else raised(part, 1, bits, plan)

    def blocks(self, k: int, left: Formula, right: Formula, bits: int, plan: Plan, power: int = 0) -> Iterator[Block]:
        """Models of x^power q, p and w between two places in piece k."""
        pieces = [[entry.pieces[k] for entry in row] for row in self.q]
        if power:
            pieces = mapped(lambda piece: piece.times(_R) if piece.formula else piece, pieces)
        deviation = partial(self._deviation, power) if self.operator.is_uncertain else None
        medium = self.operator.medium
        others = medium.pieces(k) if medium else []
        for cell in blocks_of([*pieces, others], left, right, bits, plan.mesh):
            block = Block.of(cell[:-1], deviation)
            if power:
                tables = zip(block.q, pieces, strict=True)
                q = [
                    [f if piece.formula else f * block.position() for f, piece in zip(*rows, strict=True)]
                    for rows in tables
                ]
                block = replace(block, q=q)
            yield from in_medium(block, medium, cell[-1], power, bits, plan) if medium and others else [block]

    def _deviation(self, power: int, x: arb | acb) -> arb:
        """An upper bound of the norm of x^power (q - nominal) on a ball; with a power, in the first piece."""

        def of(entry: Profile) -> arb:
            if power and entry.singular_at_origin:
                return entry.before_tables.times_r().deviation(x.real)
            return entry.deviation(x.real) * x.abs_upper() ** power

        return largest_sum(mapped(of, self.q))

    def _bare_path(self, start: Formula, stop: Formula, bits: int, plan: Plan) -> Iterator[Block | Jump]:
        first, passed = self.q[0][0], 0
        is_whole = (start, stop) == self.support

        def jumps_up_to(place: Formula) -> Iterator[Jump]:
            nonlocal passed
            while passed < len(first.spikes) and compare(first.spikes[passed].position, place) <= 0:
                if compare(first.spikes[passed].position, start) >= 0:
                    yield Jump.of([[entry.spikes[passed].strength for entry in row] for row in self.q])
                passed += 1

        for k, piece in enumerate(first.pieces):
            checkpoint()
            left = start if piece.left is None or not is_whole and compare(piece.left, start) < 0 else piece.left
            right = stop if piece.right is None or not is_whole and compare(piece.right, stop) > 0 else piece.right
            if is_whole or compare(left, right) < 0:
                yield from jumps_up_to(left)
                yield from self.blocks(k, left, right, bits, plan)
        yield from jumps_up_to(stop)


def _repelled(block: Block, repulsions: list[arb], power: int, bits: int) -> Block:
    tolerance = epsilon(bits) / abs(block.half_width)
    size = largest_sum(mapped(lambda entry: entry.norm, block.q)) * power
    inverse = reciprocal(
        block, tolerance / (size + 4 * max(map(abs, repulsions)) * (block.p or ONE).norm / abs(block.centre) + 1)
    )
    q, square = scaled(block.q, inverse) if power else [list(row) for row in block.q], inverse * inverse
    for channel, repulsion in enumerate(repulsions):
        q[channel][channel] += (square * block.p if block.p else square) * repulsion
    return replace(block, q=mapped(lambda entry: entry.trimmed_below(tolerance), q))


def reciprocal(block: Block, tolerance: arb) -> TaylorModel:
    """1/x on a block that is short beside its distance from 0: a geometric series, and its tail."""
    ratio = block.half_width / block.centre
    if not 2 * abs(ratio) < 1 or not tolerance > 0:
        raise OutOfReach(_TOO_NEAR)
    count = max(1, math.ceil((log2_size(tolerance * block.centre) - 2) / log2_size(ratio)))
    terms = [1 / block.centre]
    for _ in range(count):
        terms.append(terms[-1] * -ratio)
    return TaylorModel(polynomial(terms[:-1]), (abs(terms[-1]) / (1 - abs(ratio))).upper())


def octaves(block: Block) -> float:
    """About log2 of the ratio of the distances of the block's ends from 0."""
    near = abs(block.centre - block.half_width)
    if not near > 0:
        raise OutOfReach(_TOO_NEAR)
    return log2_size(1 + 2 * abs(block.half_width) / near)


def _graded(block: Block, bits: int, plan: Plan) -> Iterator[Block]:
    """Parts whose ends are in one ratio."""
    count, whole = checked_count(plan.grades(block)), octaves(block)
    inner = {_share(whole, k / count) for k in range(1, count) if whole > 0}
    for start, stop in pairwise([Fraction(0), *sorted(share for share in inner if 0 < share < 1), Fraction(1)]):
        yield block.portion(start, stop, bits + count.bit_length())


def _share(whole: float, progress: float) -> Fraction:
    """(2^(whole progress) - 1) / (2^whole - 1), free of overflow."""
    below = whole * (1 - progress)
    ratio = math.expm1(-whole * progress * math.log(2)) / math.expm1(-whole * math.log(2))
    return Fraction(2 ** -(below % 1) * ratio) / 2 ** int(below)
