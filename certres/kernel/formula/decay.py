"""Following a formula to infinity: its analytic continuation into a sector, and a bound there (proofs/decay.md)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from flint import acb, arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import OutOfReach
from certres.kernel.formula import nodes, sums
from certres.kernel.formula.calculus import LOCAL
from certres.kernel.formula.expansions import Arithmetic, Expansion
from certres.kernel.formula.expression import Formula
from certres.kernel.formula.factoring import exponentials_out
from certres.kernel.formula.growth import UNIT, Sector, Term, box, dominant, total, total_bound
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import HALF, IMAGINARY_UNIT, MINUS_ONE, ONE, PI, TWO, Node
from certres.kernel.formula.powers import by_squaring
from certres.kernel.formula.sums import LINEAR, LOGARITHM, Order

FAR = Sector.real_axis(2**60)  # where the form of a formula at infinity is read
FAR_BITS = 192
_DEPTHS = 0, 1, 2, 4, 8, 16
_SMOOTH = {"exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "atan", "asinh", "erf", "erfc"}
_SMOOTH |= {"lambertw", "wrightomega"}
_OMEGA_ANGLE = arb("1.71")  # bounds |arg omega(u)| for Re u >= 1 (Lemma D5)
_LAMBERTW = nodes.call("lambertw", LOCAL)
_ONE = Expansion.constant(ONE)


class Followed(NamedTuple):
    """A graph whose principal branches continue a function from the real axis into the sector, and its form there."""

    node: Node
    value: Expansion


def continued(formula: Formula, sector: Sector) -> tuple[Formula, Term | None]:
    """A formula whose principal branches continue this one from the real axis into the sector, and its form there.

    None stands for 0. The sector's apex is real and one edge is the real axis. The formula is proved analytic round
    the sector, for every value of its uncertain parameters (Theorem D3). Raises OutOfReach.
    """
    follower = Follower(formula.node, sector, depth_for(formula.node))
    node, value = follower.follow(follower.root)
    term = total(terms, sector) if (terms := value.terms) else None
    if term is not None and any(not part.exponent for part in value.rest):
        term = replace(term, farther=cache(partial(_farther, formula.node, sector)))
    return Formula(exponentials_out(node, follower.t)), term


def _farther(root: Node, sector: Sector, radius: int) -> Term | None:
    """The graph's form on the points of the sector with |t| >= radius."""
    if not radius > sector.apex.real:
        return None
    far = replace(sector, beyond=radius)
    try:
        follower = Follower(root, far, depth_for(root))
        return total(terms, far) if (terms := follower.follow(follower.root).value.terms) else None
    except OutOfReach:
        return None


def far_forms(root: Node) -> Iterator[tuple["Follower", Expansion]]:
    """The values far along the real axis, with ever more of them exact. Use it at the precision FAR_BITS."""
    for depth in _DEPTHS:
        follower = Follower(root, FAR, depth, values_only=True)
        with suppress(OutOfReach):
            yield follower, follower.follow(follower.root).value


@remembered(256)
def depth_for(root: Node) -> int:
    """The least depth at which no cancellation hides the leading term. Any depth would be sound."""
    losses: list[tuple[bool, Order, int]] = []
    with precision(FAR_BITS):
        for follower, form in far_forms(root):
            hidden = _hidden_order(form)
            if hidden is None and not follower.lost_exponent:
                return follower.depth
            losses.append((follower.lost_exponent, hidden or sums.CONSTANT, follower.depth))
    return min(losses)[-1] if losses else 0


def _hidden_order(a: Expansion) -> Order | None:
    """The order of the leading power of t, if its coefficient may have cancelled."""
    if (order := a.resolution) is None or (a.exact and a.exact[0][0] > order):
        return None
    whole = dominant([term for term in a.terms if not term.exponent], FAR)
    return None if whole and whole.factor != 0 else order


class Follower(Arithmetic):
    """Follows graphs in the variable of `root` through one sector.

    With `values_only`, on the real axis, kinks may go on for ever: nothing is then proved analytic (Theorem D6).
    """

    def __init__(self, root: Node, sector: Sector, depth: int, values_only: bool = False) -> None:
        super().__init__(sector, depth)
        self._values_only = values_only and sector.is_real
        if len(root.variables) > 1:
            raise OutOfReach("only a formula in one variable can be followed to infinity")
        self.t = nodes.variable(min(root.variables, default=""))
        if depth:  # exponentials cancel exactly only in the graph, as in exp|t|/(1 + exp|t|)
            with suppress(OutOfReach):
                root = Follower(root, sector, 0, values_only).follow(root).node
            root = exponentials_out(root, self.t)
        self.root = root
        self._known: dict[Node, Followed] = {}
        self._reciprocals: dict[Node, Expansion] = {}

    def follow(self, root: Node) -> Followed:
        if root not in self._known:
            for node in nodes.walk(root):
                if node not in self._known:
                    self._known[node] = self._step(node, *(self._known[arg] for arg in node.args))
        return self._known[root]

    def _step(self, node: Node, *args: Followed) -> Followed:
        if not node.variables:
            if not sums.tight_ball(node).is_finite():
                raise OutOfReach("a constant is not proved to have a value")
            return Followed(node, Expansion.constant(node))
        if node.op == "variable":
            return Followed(node, Expansion(sums.monomial(ONE, LINEAR)))
        if node.op in nodes.KINKS:
            try:
                return self._branch(node.op, *args)
            except OutOfReach:
                if not self._values_only:
                    raise OutOfReach("the kinks of abs, sign, min or max are not proved to end") from None
            return Followed(nodes.rebuild(node, *(arg.node for arg in args)), self._either(node.op, *args))
        if node.op == "pow":
            return self._power(node, *args)
        if node.op == "log":
            return self._log(*args)
        same, a, b = nodes.rebuild(node, *(arg.node for arg in args)), args[0].value, args[-1].value
        if node.op in ("add", "sub"):
            return Followed(same, self.add(a, b) if node.op == "add" else self.subtract(a, b))
        if node.op in ("mul", "div"):
            return Followed(same, self.multiply(a, b if node.op == "mul" else self.reciprocal(node.args[1])))
        if node.op == "ipow":
            return Followed(same, by_squaring(self.multiply, a, node.value))
        if node.op not in _SMOOTH:
            raise OutOfReach(f"{node.op} is not followed to infinity")
        if node.op == "exp":
            return Followed(same, self.exp(a))
        if near := self.near_limit(nodes.call(node.op, LOCAL), a):
            return Followed(same, near)
        if (value := self._unbounded(node.op, a)) is not None:
            return Followed(same, value)
        return self.follow(self._rewritten(node.op, node.args[0]))

    def reciprocal(self, root: Node) -> Expansion:
        """1/root, factor by factor: a product of balls may hold 0 where no factor does."""
        stack, known = [root], self._reciprocals
        while stack:
            node = stack[-1]
            factors = node.args if node.variables and node.op in ("mul", "ipow") else ()
            if missing := [factor for factor in factors if factor not in known]:
                stack += missing
            elif stack.pop() in known:
                continue
            elif not factors:
                known[node] = self.invert(self.follow(node).value)
            elif node.op == "mul":
                known[node] = self.multiply(known[factors[0]], known[factors[1]])
            else:
                known[node] = by_squaring(self.multiply, known[factors[0]], node.value)
        return known[root]

    def _unbounded(self, op: str, a: Expansion) -> Expansion | None:
        """Functions of a large argument, whose principal branches are their continuations."""
        if op in ("sinh", "cosh", "sin", "cos"):
            turn = ONE if op.endswith("h") else IMAGINARY_UNIT
            up, down = (self.exp(self.scale(a, sign)) for sign in (turn, nodes.neg(turn)))
            if op.startswith("cos"):
                return self.scale(self.add(up, down), HALF)
            return self.scale(self.subtract(up, down), nodes.div(HALF, turn))
        if op == "wrightomega":
            return self._omega(a)
        if op not in ("tanh", "erf", "erfc"):
            return None
        # Both identities hold for either sign, so it may be guessed.
        leading = a.terms[0] if sums.growing_part(a.exact) else self.collapsed(a)
        sign = ONE if leading.factor.real.mid() > 0 else MINUS_ONE
        a = self.scale(a, sign)
        if op == "tanh":
            fraction = self.invert(self.add(_ONE, self.exp(self.scale(a, nodes.number(-2)))))
            return self.scale(self.subtract(self.scale(fraction, TWO), _ONE), sign)
        erf = self.scale(self.subtract(_ONE, self._erfc(a)), sign)
        return erf if op == "erf" else self.subtract(_ONE, erf)

    def _erfc(self, u: Expansion) -> Expansion:
        """|erfc u| <= |exp(-u^2)| for Re u >= 0."""
        if not self.floor(u) >= 0:
            raise OutOfReach("the argument of erf is not proved to stay in one half-plane")
        return Expansion.of(self.collapsed(self.exp(self.scale(self.multiply(u, u), MINUS_ONE))).scaled(box(arb(1))))

    def _omega(self, u: Expansion) -> Expansion | None:
        """|omega(u) - u| <= C |u|^(1/2) for Re u >= rho >= 1, with C = |log rho + 1.71 i|/rho^(1/2) (Lemma D5)."""
        if not (rho := self.floor(u)) >= 1:
            return None
        whole = self.collapsed(u)
        if not whole.is_positive_shape(self.sector):
            return None
        C = abs(acb(rho.log(), _OMEGA_ANGLE)) / rho.sqrt()
        return self.add(u, Expansion.of(whole.shape_to(HALF).scaled(box(C * whole.factor.abs_upper().sqrt()))))

    def _rewritten(self, op: str, u: Node) -> Node:
        """The function of a large real u in terms of others, on the real edge."""
        if not u.real or op not in ("atan", "asinh", "lambertw", "wrightomega"):
            raise OutOfReach(f"the argument of {op} is not proved to avoid its singularities")
        value = self.follow(u).value
        sign = nodes.number(self.sign(value))
        if op == "asinh":
            root = nodes.sqrt(nodes.add(ONE, nodes.ipow(u, 2)))
            return nodes.mul(sign, nodes.call("log", nodes.add(nodes.mul(sign, u), root)))
        # Each guard keeps the rewritten function from being rewritten back.
        if op == "atan" and self.near_limit(nodes.call(op, LOCAL), self.reciprocal(u)):
            return nodes.sub(nodes.mul(sign, nodes.mul(HALF, PI)), nodes.call(op, nodes.div(ONE, u)))
        if op == "lambertw" and sign is ONE and self._omega(self.log(value)[1]):
            return nodes.call("wrightomega", nodes.call("log", u))
        if op == "wrightomega" and sign is MINUS_ONE and self.near_limit(_LAMBERTW, self.exp(value)):
            return nodes.call("lambertw", nodes.call("exp", u))
        raise OutOfReach(f"the argument of {op} is not proved to avoid its singularities")

    def _branch(self, op: str, a: Followed, b: Followed | None = None) -> Followed:
        if b is not None:
            return a if (self.sign(self.subtract(a.value, b.value)) > 0) == (op == "max") else b
        sign = nodes.number(self.sign(a.value))
        if op == "sign":
            return Followed(sign, Expansion.constant(sign))
        return Followed(nodes.mul(sign, a.node), self.scale(a.value, sign))

    def _either(self, op: str, a: Followed, b: Followed | None = None) -> Expansion:
        """Both branches of a kink: max(a, b) = b + (a - b + |a - b|)/2, and |u| = u sign u."""
        sign = Expansion.of(UNIT.scaled(arb(0, 1)))
        if op == "sign":
            return sign
        u = a.value if b is None else self.subtract(a.value, b.value)
        B = total_bound(u.terms, self.sector)
        if B.is_finite() and not all(term.tends_to_zero(self.sector) for term in u.terms):
            size = Expansion.of(UNIT.scaled(arb(0).union(B)))
        else:
            size = self.multiply(u, sign)
        if b is None:
            return size
        return self.add(b.value, self.scale((self.add if op == "max" else self.subtract)(u, size), HALF))

    def _power(self, node: Node, base: Followed, exponent: Followed) -> Followed:
        if node.args[1].variables:
            return self.follow(nodes.call("exp", nodes.mul(nodes.call("log", node.args[0]), node.args[1])))
        if not (b := exponent.node).real:
            raise OutOfReach("a complex power is not followed to infinity")
        if (whole := nodes.rebuild(node, base.node, b)).op == "number":  # as for sqrt(max(x, 0)) on the left
            return Followed(whole, Expansion.constant(whole))
        shape, value = self.raised(base.value, b)
        if shape is UNIT or base.node is self.t:
            return Followed(whole, value)
        # The base may wind round 0, but its bounded factor stays off the cut.
        unit = nodes.rebuild(node, nodes.div(base.node, shape.shape_graph(self.t)), b)
        return Followed(nodes.mul(unit, shape.shape_to(b).shape_graph(self.t)), value)

    def _log(self, a: Followed) -> Followed:
        shape, value = self.log(a.value)
        if shape is UNIT or a.node is self.t:
            return Followed(nodes.call("log", a.node), value)
        large = sums.as_graph(sums.plus(shape.exponent, sums.monomial(shape.power, LOGARITHM)), self.t)
        return Followed(nodes.add(large, nodes.call("log", nodes.div(a.node, shape.shape_graph(self.t)))), value)
