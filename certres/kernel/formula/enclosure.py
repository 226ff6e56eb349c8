"""Enclose a graph on real arguments by the cheapest evaluation that is tight enough."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from certres.kernel.arithmetic.exact import as_real
from certres.kernel.formula import nodes
from certres.kernel.formula.algebra import equal
from certres.kernel.formula.balls import NAN, Ball, constant_ball, on_balls, real_constant
from certres.kernel.formula.calculus import guarded_derivative
from certres.kernel.formula.germs import one_sided
from certres.kernel.formula.intervals import Interval, Undefined, on_intervals, to_ball
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.points import algebraic_points, guessed_points

_WIDE = 16  # a ball wider than its size over this is worth a second evaluation
_THIN_BITS = 30  # a ball this accurate is a point with rounding errors
_DEEPEST_SPLIT = 6  # steps of a graph through which a deviation is followed one by one
_NEAR = 32  # cancellation at a point spoils balls up to this many radii from it


class Domain(NamedTuple):
    """Each of these variables is confined between two real constants; None is no limit."""

    names: tuple[str, ...]
    left: Node | None
    right: Node | None


def _is_tight(value: Ball) -> bool:
    return value.is_finite() and value.rad() * _WIDE <= abs(value.mid())


def intersect(a: Ball, b: Ball) -> Ball:
    """The common part of two enclosures of the same values."""
    if not (a.is_finite() and b.is_finite()):
        return a if a.is_finite() else b
    # Balls that do not overlap hold no values.
    if isinstance(a, arb) and isinstance(b, arb):
        return NAN if not a.overlaps(b) else b if a.contains(b) else a.intersection(b)
    if not acb(a).overlaps(b):
        return NAN
    return acb(a.real.intersection(b.real), a.imag.intersection(b.imag))


@remembered(1024)
def _slope_if_repeated(root: Node) -> Node | None:
    """The derivative of a graph whose only variable occurs twice, which makes a plain enclosure loose."""
    repeats = any(len(node.args) == 2 and all(arg.variables for arg in node.args) for node in nodes.walk(root))
    return guarded_derivative(root, *root.variables) if repeats and len(root.variables) == 1 else None


def _mean_value(root: Node, balls: Mapping[str, arb]) -> Ball:
    slope = _slope_if_repeated(root)
    if slope is None:
        return NAN
    [name] = root.variables
    x = balls[name]
    if x.rel_one_accuracy_bits() > _THIN_BITS:
        return NAN
    return on_balls(root, {name: x.mid()}) + on_balls(slope, balls) * arb(0, x.rad())


def _near_point(root: Node, name: str, point: Node, inputs: Mapping[str, Interval], domain: Domain | None) -> Ball:
    """Enclose the values at an exact point and on both sides of it, within the inputs and the domain."""
    ball, (low, high) = real_constant(point), inputs[name]
    values = []
    for side in _sides(name, point, domain):
        part = Interval(max(low, ball.lower()), high) if side > 0 else Interval(low, min(high, ball.upper()))
        if part.low > part.high:
            continue
        # Only the root can prove that a side has no values: its rewritten form may be defined on less.
        with suppress(Undefined):
            narrowed = {**inputs, name: part}
            values.append(to_ball(on_intervals(root, narrowed)))
            form = one_sided(root, name, point, side)
            values[-1] = intersect(values[-1], to_ball(on_intervals(form, narrowed)))
            # At a corner the variables are taken in turn.
            for other, corner in _anchors(form, inputs, domain, guess=False) if len(inputs) > 1 else ():
                if other > name and not values[-1].is_finite():
                    values[-1] = _near_point(form, other, corner, narrowed, domain)
    if "sign" in root.ops and ball.overlaps(inputs[name].ball()):
        at_jump = on_balls(root, {other: ends.ball() for other, ends in inputs.items()} | {name: ball})
        values += [at_jump] if at_jump.is_finite() else []
    total = reduce(acb.union, map(acb, values)) if values else NAN
    return total.real if root.real else total


def _anchors(
    root: Node, inputs: Mapping[str, Interval], domain: Domain | None, guess: bool
) -> Iterator[tuple[str, Node]]:
    for name in sorted(root.variables):
        ball = inputs[name].ball()
        if not ball.is_finite():
            continue
        around = arb(ball.mid(), ball.rad() * _NEAR)
        points = list(algebraic_points(root, name))
        if guess:
            ends = domain[1:] if domain and name in domain.names else ()
            points += [end for end in ends if end is not None] + guessed_points(root, name, around)
            points += guessed_points(root, name, ball)
        yield from ((name, point) for point in dict.fromkeys(points) if constant_ball(point).overlaps(around))


def _sides(name: str, point: Node, domain: Domain | None) -> list[int]:
    """The sides of the point that reach into the domain."""
    if domain is None or name not in domain.names:
        return [-1, 1]
    return [side for side, end in ((-1, domain.left), (1, domain.right)) if end is None or not equal(point, end)]


def enclose(root: Node, balls: Mapping[str, arb], domain: Domain | None = None) -> Ball:
    """Contains the values on the balls within the domain, and is not finite on failure (Theorem F7)."""
    value = on_balls(root, balls)
    if "slope" in root.ops or not root.variables:
        return value
    if value.is_finite():
        value = intersect(value, _mean_value(root, balls))
        if _is_tight(value):
            return value
    inputs = {name: Interval.of(balls[name]) for name in root.variables}
    if domain is not None:
        for name in inputs.keys() & domain.names:
            low, high = inputs[name]
            low = low if domain.left is None else max(low, real_constant(domain.left).lower())
            high = high if domain.right is None else min(high, real_constant(domain.right).upper())
            if low > high:
                return value
            inputs[name] = Interval(low, high)
    try:
        value = intersect(value, to_ball(on_intervals(root, inputs)))
        if value.is_finite() and (_is_tight(value) or not root.ops & {"div", "tan"}):
            return value
        for name, point in _anchors(root, inputs, domain, guess=not value.is_finite()):
            value = intersect(value, _near_point(root, name, point, inputs, domain))
    except Undefined:
        pass
    return value


def nominal(root: Node) -> Node:
    """Every uncertain parameter replaced by its midpoint."""
    return nodes.fold(
        root,
        lambda node, *args: (
            nodes.div(nodes.add(*args), nodes.TWO) if node.op == "uncertain" else nodes.rebuild(node, *args)
        ),
    )


class Deviation:
    """Bounds |f - nominal f| by the mean value theorem in the uncertain parameters (Lemma F10)."""

    def __init__(self, root: Node) -> None:
        self.root, self.nominal = root, nominal(root)
        # The parameters, and the largest parts free of them, become variables: only the former must be smooth.
        self.parts: dict[str, Node] = {}
        self.skeleton = nodes.fold(root, self._abstract)
        self.parts = {name: part for name, part in self.parts.items() if name in self.skeleton.variables}
        self.slopes = {
            name: guarded_derivative(self.skeleton, name) for name, part in self.parts.items() if part.op == "uncertain"
        }

    def _abstract(self, node: Node, *args: Node) -> Node:
        if node.op == "uncertain" or (node.variables and node.real and "uncertain" not in node.ops):
            name = str(len(self.parts))
            self.parts[name] = node
            return nodes.variable(name)
        return nodes.rebuild(node, *args)

    def bound(self, balls: Mapping[str, arb], domain: Domain | None, depth: int = _DEEPEST_SPLIT) -> arb:
        inputs = {name: as_real(enclose(part, balls, domain)) for name, part in self.parts.items()}
        total = arb(0)
        for name, slope in self.slopes.items():
            middle = constant_ball(nominal(self.parts[name]))
            total += on_balls(slope, inputs).abs_upper() * (inputs[name] - middle).abs_upper()
        if total.is_finite():
            return total.upper()
        spread = enclose(self.root, balls, domain) - enclose(self.nominal, balls, domain)
        bound = spread.abs_upper() if spread.is_finite() else arb.pos_inf()
        by_arguments = self._by_arguments(balls, domain, depth - 1) if depth else NAN
        return by_arguments.upper() if by_arguments < bound else bound

    def _by_arguments(self, balls: Mapping[str, arb], domain: Domain | None, depth: int) -> arb:
        """A step that is Lipschitz on the whole line needs no bound on its arguments, as in min(1/x^2, a)."""
        op, args = self.root.op, self.root.args
        moving = [arg for arg in args if "uncertain" in arg.ops]
        if op in ("add", "sub", "abs", "min", "max"):
            factor = arb(1)
        elif op == "mul" and len(moving) == 1:
            factor = enclose(args[args[0] is moving[0]], balls, domain).abs_upper()
        else:
            return NAN
        return factor * sum((deviation_of(arg).bound(balls, domain, depth) for arg in moving), arb(0))


deviation_of = remembered(256)(Deviation)
