"""Refuse interval parameters that have values at which a formula is found undefined.

It is a guard and no proof: the kernel's claims are about the values that a formula has.
"""

import heapq
from collections.abc import Callable, Mapping
from itertools import count

from flint import arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.coefficients.field import Field, coordinates, norm
from certres.kernel.coefficients.pieces import FormulaPiece
from certres.kernel.coefficients.places import ball
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, nodes
from certres.kernel.formula.balls import INFINITY, real_constant
from certres.kernel.formula.branches import domain_conditions, has_branches
from certres.kernel.formula.intervals import Interval, Undefined, on_intervals
from certres.kernel.formula.nodes import Node
from certres.kernel.operator import Operator

_Ranges = dict[str, Interval]
_MOST_BOXES = 150
_MOST_STEPS = 100_000  # boxes times the nodes of the formula
_OFF_CENTRE = 0.4937  # A formula may well be undefined at one simple point.


def require_defined_throughout(operator: Operator, constants: Mapping[Formula, str], names: Mapping[Node, str]) -> None:
    """`constants` says what each of them is, and `names` names the uncertain parameters."""
    with precision(192):
        for value, what in constants.items():
            _Search(value, what, names).run({})
        if isinstance(operator.q, Field):
            _on_field(operator.q, names)
        for piece in {piece: None for row in operator.entries or () for entry in row for piece in entry.pieces}:
            # Where a break is uncertain, each formula holds only for some of the values.
            if isinstance(piece, FormulaPiece) and piece.is_uncertain and not piece.may_jump:
                low = -INFINITY if piece.left is None else ball(piece.left).upper()
                high = INFINITY if piece.right is None else ball(piece.right).lower()
                _Search(piece.formula, "the potential", names).run({piece.variable: Interval(low, high)})


def _on_field(field: Field, names: Mapping[Node, str]) -> None:
    if isinstance(field.source, Formula) and field.source.is_uncertain:
        axes, size = coordinates(field.dimension), ball(field.size).lower()

        def with_radius(ranges: _Ranges) -> _Ranges | None:
            r = norm([ranges[axis].ball() for axis in axes])
            return None if field.shape == "ball" and r > size else ranges | {"r": Interval.of(r)}

        _Search(field.source, "the potential", names, with_radius).run(dict.fromkeys(axes, Interval(-size, size)))


class _Search:
    """Halves the boxes of variables and parameters on which a domain is in doubt, the most doubtful first."""

    def __init__(
        self,
        formula: Formula,
        what: str,
        names: Mapping[Node, str],
        completed: Callable[[_Ranges], _Ranges | None] = dict,
    ) -> None:
        self._what, self._completed = what, completed
        used = [node for node in nodes.walk(formula.node) if node.op == "uncertain" and has_branches(formula.node)]
        graph = nodes.substitute(formula.node, {node: nodes.variable(names[node]) for node in used})
        self._parameters = {
            names[node]: Interval(real_constant(node.args[0]).upper(), real_constant(node.args[1]).lower())
            for node in used
        }
        tests = (test for node in nodes.walk(graph) for test in domain_conditions(node))
        self._graph, self._conditions = graph, [test for test in tests if test.variables & self._parameters.keys()]

    def run(self, variables: _Ranges) -> None:
        whole, order = self._parameters | variables, count()
        if not self._conditions or not all(low < high for low, high in whole.values()):
            return
        pending = [(0.0, next(order), 0, whole)]
        for _ in range(min(_MOST_BOXES, _MOST_STEPS // len(nodes.walk(self._graph)))):
            if not pending:
                return
            *_, depth, ranges = heapq.heappop(pending)
            if not self._is_doubtful(ranges):
                continue
            name = list(whole)[depth % len(whole)]
            (low, high), cut = ranges[name], _inner(ranges[name])
            for half in (ranges | {name: Interval(low, cut)}, ranges | {name: Interval(cut, high)}):
                heapq.heappush(pending, (self._margin(half), next(order), depth + 1, half))

    def _is_doubtful(self, ranges: _Ranges) -> bool:
        inputs = self._completed(ranges)
        try:
            return inputs is not None and not self._least(inputs) >= 0
        except Undefined:
            return True

    def _margin(self, ranges: _Ranges) -> float:
        """By how much the domains hold at one point of the box. Raises InputError if one does not."""
        point = {name: _inner(ends) for name, ends in ranges.items()}
        if (inputs := self._completed({name: Interval(x, x) for name, x in point.items()})) is None:
            return float("inf")
        try:
            on_intervals(self._graph, inputs)
        except Undefined as error:
            place = ", ".join(f"{name} = {float(x):.6g}" for name, x in point.items())
            raise InputError(f"{self._what} is undefined at {place}: it {error}") from None
        return float(self._least(inputs))

    def _least(self, inputs: _Ranges) -> arb:
        values = (on_intervals(test, inputs) for test in self._conditions)
        return min(value.low for value in values if isinstance(value, Interval))


def _inner(ends: Interval) -> arb:
    low, high = ends
    if low.is_finite() and high.is_finite():
        return (low + (high - low) * arb(_OFF_CENTRE)).mid().max(low).min(high)
    if not (low.is_finite() or high.is_finite()):
        return arb(_OFF_CENTRE)
    return (low + abs(low) + arb(_OFF_CENTRE) if low.is_finite() else high - abs(high) - arb(_OFF_CENTRE)).mid()
