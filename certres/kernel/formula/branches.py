"""Prove which branch of each kink holds on a span, and that the graph is defined there.

See proofs/potential-models.md, Lemma F8.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from flint import arb

from certres.kernel.arithmetic.exact import as_real
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes
from certres.kernel.formula.algebra import value_at
from certres.kernel.formula.balls import on_balls, real_constant
from certres.kernel.formula.calculus import derivative, guarded_derivative
from certres.kernel.formula.intervals import Interval
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import KINKS, MINUS_ONE, ONE, ZERO, Node, number
from certres.kernel.formula.points import switch
from certres.kernel.formula.spans import Span, between

_PARTIAL = frozenset({"pow", "log", "asin", "lambertw"})
_HIGHEST_TANGENCY = 6
_LARGEST_DERIVATIVE = 1500  # nodes
_DOUBTFUL_SHARE = 2.0**-40  # of an interval, on which a domain may stay undecided


class Branch(NamedTuple):
    """The graph equals the original almost everywhere on the span."""

    span: Span
    root: Node


class Resolved(NamedTuple):
    """As a Branch, with the graphs whose sign stays open: those that switch a kink and those that limit a domain."""

    span: Span
    root: Node
    kinks: tuple[Node, ...]
    doubts: tuple[Node, ...]


def _sign_at(root: Node, name: str, point: Node) -> int | None:
    value = on_balls(root, {name: real_constant(point)})
    if value != 0:
        return 1 if as_real(value) > 0 else -1
    return 0 if value.is_zero() or value_at(root, name, point) is ZERO else None


def _weak_sign(root: Node, span: Span, derivatives: int = _HIGHEST_TANGENCY) -> int | None:
    """1 if the real graph is proved >= 0 on the span, -1 if <= 0, and 0 if it is zero throughout."""
    for value in span.enclosures(root):
        if isinstance(value, Interval) and (value.low >= 0 or value.high <= 0):
            return (value.high > 0) - (value.low < 0)
    if not derivatives or not root.variables or root.ops & KINKS or len(nodes.walk(root)) > _LARGEST_DERIVATIVE:
        return None
    first, last = (_sign_at(root, span.name, end) for end in (span.left, span.right))
    if first is not None and last is not None and first * last < 0:
        return None
    if not on_balls(guarded_derivative(root, span.name), {span.name: span.interval().ball()}).is_finite():
        return None
    slope = _weak_sign(derivative(root, span.name), span, derivatives - 1)
    if slope is None:
        return None
    if slope == 0:
        return last if first is None else first
    # A monotone function keeps the sign that it has at the end from which it moves away from zero.
    return slope if first in (0, slope) else -slope if last in (0, -slope) else None


def _branch(node: Node, span: Span) -> Node | None:
    """The smooth graph that a kink node equals on the span."""
    test = switch(node)
    sign = _weak_sign(test, span)
    if sign is None:
        return None
    if node.op == "abs":
        return test if sign >= 0 else nodes.neg(test)
    if node.op != "sign":
        return node.args[0] if (sign >= 0) == (node.op == "max") else node.args[1]
    if sign and (test.ops & KINKS or not _has_isolated_zeros(test, span)):
        return None
    return number(sign)


def _has_isolated_zeros(root: Node, span: Span) -> bool:
    """Whether some derivative is proved to have no zero on the span, so that Rolle's theorem limits the zeros."""
    for _ in range(_HIGHEST_TANGENCY + 1):
        if any(isinstance(value, Interval) and (value.low > 0 or value.high < 0) for value in span.enclosures(root)):
            return True
        smooth = on_balls(guarded_derivative(root, span.name), {span.name: span.interval().ball()}).is_finite()
        if not smooth or len(nodes.walk(root)) > _LARGEST_DERIVATIVE:
            return False
        root = derivative(root, span.name)
    return False


def domain_conditions(node: Node) -> list[Node]:
    """What must not be negative for a real step to be defined."""
    if node.op not in _PARTIAL or not node.args[0].real or not node.args[0].variables:
        return []
    u = node.args[0]
    if node.op == "lambertw":
        return [nodes.add(u, nodes.call("exp", MINUS_ONE))]
    return [nodes.sub(ONE, u), nodes.add(ONE, u)] if node.op == "asin" else [u]


@remembered(4096)
def resolve(root: Node, span: Span, precision: int) -> Resolved:
    """Replace each kink whose sign is proved on the span by its branch (Lemma F8)."""
    checkpoint()
    kinks: list[Node] = []
    doubts: list[Node] = []

    def rule(old: Node, *args: Node) -> Node:
        node = nodes.rebuild(old, *args)
        doubts.extend(test for test in domain_conditions(node) if _weak_sign(test, span) not in (0, 1))
        if node.op not in KINKS or not node.variables:
            return node
        branch = _branch(node, span)
        if branch is None:
            kinks.append(switch(node))
        return branch or node

    with span.precision(precision):
        resolved = nodes.fold(root, rule) if has_branches(root) else root
    # A branch that may be undefined is kept, so that it is not lost from sight.
    return Resolved(span, root if doubts else resolved, tuple(kinks), tuple(doubts))


def has_branches(root: Node) -> bool:
    """Whether some step has a kink or a limited domain."""
    return bool(root.ops & (KINKS | _PARTIAL))


def require_defined(parts: Sequence[Resolved]) -> None:
    """Raise OutOfReach unless the domains of real powers, log and asin are proved outside slivers."""
    whole = between(parts[0].span.name, parts[0].span.left, parts[-1].span.right)
    doubtful = [part.span for part in parts if part.doubts]
    if doubtful and not sum(map(_half_width, doubtful), arb(0)) < _half_width(whole) * arb(_DOUBTFUL_SHARE):
        widest = max(doubtful, key=lambda span: span.size)
        raise OutOfReach(f"the formula is not proved to be defined near {widest.place()}")


def _half_width(span: Span) -> arb:
    with span.precision(64):
        return span.centre_and_half_width()[1]


def stretches(parts: Sequence[Resolved]) -> list[Branch]:
    """Join consecutive parts that have the same graph."""
    joined = []
    for root, group in groupby(parts, key=lambda part: part.root):
        spans = [part.span for part in group]
        left, right = spans[0].left, spans[-1].right
        joined.append(Branch(between(spans[0].name, left, right).anchored(left, right), root))
    return joined
