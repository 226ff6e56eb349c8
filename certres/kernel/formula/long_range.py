"""A formula as a part without exponentially small terms, plus a bounded rest (proofs/decay.md, Theorem D7)."""

from contextlib import suppress
from typing import NamedTuple

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes, sums
from certres.kernel.formula.decay import FAR, FAR_BITS, Follower, continued, depth_for
from certres.kernel.formula.expansions import Expansion
from certres.kernel.formula.expression import Formula
from certres.kernel.formula.growth import Sector, Term, total
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.powers import by_squaring
from certres.kernel.formula.sums import tight_ball


class _Split(NamedTuple):
    """A node equals `slow` + `small` on the real axis, where `small` has only exponentially small terms."""

    slow: Node
    small: Expansion = Expansion()


def long_range_part(formula: Formula, sector: Sector) -> tuple[Formula, Term | None]:
    """(L, w) with formula = L + w on a sector of the real axis; None stands for 0. Raises OutOfReach.

    w is exponentially small. L keeps such a part only inside a function of a large argument, as in sqrt(x + exp(-x)).
    """
    follower = Follower(formula.node, sector, depth_for(formula.node))

    def split(node: Node, *args: _Split) -> _Split:
        value = follower.follow(node).value
        if _is_small(value):
            return _Split(sums.as_graph(value.exact, follower.t), Expansion((), value.rest))
        if any(arg.small.rest for arg in args):
            with suppress(OutOfReach):
                if (parts := _combined(follower, node, *args)) and _is_small(parts.small):
                    return parts
        return _Split(node)

    slow, small = nodes.fold(follower.root, split)
    return Formula(slow), total(list(small.rest), sector) if small.rest else None


@remembered(256)
def is_slow(formula: Formula) -> bool:
    """Whether the formula is followed to infinity, and its form there falls more slowly than any exponential."""
    with precision(FAR_BITS), suppress(OutOfReach):
        term = continued(formula, FAR)[1]
        return term is not None and not term.envelope(FAR)[1] > 0
    return False


def _is_small(a: Expansion) -> bool:
    return bool(a.rest) and all(term.exponent and tight_ball(term.exponent[0][1]).real < 0 for term in a.rest)


def _combined(follower: Follower, node: Node, *args: _Split) -> _Split | None:
    a, b = args[0], args[-1]
    slow = nodes.rebuild(node, *(arg.slow for arg in args))

    def value(node: Node) -> Expansion:
        return follower.follow(node).value

    def product(a: _Split, b: _Split) -> _Split:
        whole = follower.add(value(b.slow), b.small)
        small = follower.add(follower.multiply(a.small, whole), follower.multiply(value(a.slow), b.small))
        return _Split(nodes.mul(a.slow, b.slow), small)

    if node.op in ("add", "sub"):
        return _Split(slow, (follower.add if node.op == "add" else follower.subtract)(a.small, b.small))
    if node.op == "mul":
        return product(a, b)
    if node.op == "div":
        excess = follower.subtract(a.small, follower.multiply(value(slow), b.small))
        return _Split(slow, follower.multiply(excess, follower.reciprocal(node.args[1])))
    return _Split(slow, by_squaring(product, a, node.value).small) if node.op == "ipow" else None
