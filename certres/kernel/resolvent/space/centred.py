"""The paper's K_n on cells centred on its nodes, with the second-order criterion (proofs/resolvent-weights.md)."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from certres.kernel.arithmetic.dense import BallArray, above, quiet
from certres.kernel.arithmetic.dense_norms import frobenius_bound
from certres.kernel.arithmetic.exact import precision
from certres.kernel.geometry.shapes import Box
from certres.kernel.operator import Operator
from certres.kernel.resolvent.space.cells import Strays, bounded_field, corner_values, strays
from certres.kernel.resolvent.space.green import GreenTable
from certres.kernel.resolvent.space.movement import BlockBounds, GreenExpansion, bound_block
from certres.kernel.resolvent.space.nodes import Nodes
from certres.kernel.resolvent.space.weights import first_order_error, squared_weights
from certres.kernel.surface import Surface

# V^2 is |q_n| + W^2, raised to this share of its largest entry. Any positive V is sound.
_LEAST_SCALE = 0.02


class Trial(NamedTuple):
    """Bounds on a box. Those that were not reached, because an earlier one failed, are inf."""

    central: float = math.inf  # |W G_n (I + K_n)^-1 W| at the centre
    criterion: float = math.inf  # the same on the whole box
    norm: float = math.inf  # |(I + K_n)^-1|
    phase: arb = arb.nan()  # holds a continuous branch of arg det(I + K_n)
    beta: float = math.inf  # how far K_n moves on the box, as a share of what Lemma RW7 allows
    error: float = math.inf  # |K - K_n P_n|


class CentredMatrices:
    """K_n with the entries n^-d q(i) G(i - j) and a zero diagonal, for the nodes whose cells meet the support."""

    def __init__(self, operator: Operator, surface: Surface, n: int) -> None:
        self._field, self.surface = bounded_field(operator), surface
        self.nodes = Nodes(self._field, n)
        self._trials: dict[tuple[Box, int, bool], Trial] = {}

    @cached_property
    def samples(self) -> np.ndarray:
        """q(i), rounded to floats, and real for a real q. W covers whatever they miss."""
        values = BallArray.from_balls(corner_values(self._field, self.nodes)).mid
        return np.nan_to_num(values.real if self._field.is_real else values, posinf=0, neginf=0)

    @cached_property
    def strays(self) -> Strays:
        return strays(self._field, self.nodes, BallArray(self.samples))

    def trial(self, box: Box, sheet: int = 0, with_phase: bool = False) -> Trial:
        """Bound the criterion on the lifted box. For a real q, a box and its mirror image share the work."""
        x, y = box.centre
        if x < 0 and self._field.is_real and sheet == 0 and (y > 0 or not self.surface.has_sheets):
            image = self.trial(box.mirrored(), sheet, with_phase)
            return image._replace(phase=image.phase.neg(exact=True))
        if (key := (box, sheet, with_phase)) not in self._trials:
            with precision(64):
                self._trials[key] = self._try(*key) if self.surface.avoids_branch_points(box) else Trial()
        return self._trials[key]

    @quiet
    def _try(self, box: Box, sheet: int, with_phase: bool) -> Trial:
        nodes, q, table = self.nodes, self.samples, GreenTable(self.nodes, box, sheet)
        squares = squared_weights(nodes, self.strays, table)
        if not np.isfinite(squares).all() or not table.rates.is_finite():
            return Trial(error=first_order_error(nodes, self.strays, table))
        W, scale = above(np.sqrt(squares)), abs(q) + squares
        V = np.sqrt(np.maximum(scale, _LEAST_SCALE * scale.max()))
        rests = nodes.folded(above(table.rates.rad * table.radius))
        rest = frobenius_bound(BallArray(above(above(V[:, None] * V) * rests)))
        values, rates = nodes.blocks(table.central_entries, V), nodes.blocks(BallArray(table.rates.mid), V)
        blocks: list[BlockBounds] = []
        for (cells, value), (_, rate) in zip(values, rates, strict=True):
            G = GreenExpansion(value, rate, rest, table.radius)
            blocks.append(last := bound_block(G, q[cells], W[cells], V[cells], with_phase))
            if not last.criterion < 1:
                return Trial(max(one.central for one in blocks), beta=last.beta)
        central, criterion, norm, phases, beta = zip(*blocks, strict=True)
        error = first_order_error(nodes, self.strays, table)
        return Trial(max(central), max(criterion), max(norm), sum(phases, arb(0)), max(beta), error)
