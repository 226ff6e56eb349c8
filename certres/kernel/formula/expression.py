"""The Formula type, through which the rest of certres uses this package."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb

from certres.kernel.arithmetic.exact import precision
from certres.kernel.errors import InputError
from certres.kernel.formula import analytic, enclosure, nodes, polynomials
from certres.kernel.formula.algebra import simplify
from certres.kernel.formula.balls import real_constant
from certres.kernel.formula.calculus import guarded_derivative
from certres.kernel.formula.enclosure import Domain, deviation_of
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import Node
from certres.kernel.formula.parser import parse_text


@dataclass(frozen=True)
class Formula:
    """An exact expression in real variables. It is immutable and picklable, and evaluates at the current precision."""

    node: Node
    domain: Domain | None = None

    @property
    def variables(self) -> frozenset[str]:
        return self.node.variables

    @property
    def is_uncertain(self) -> bool:
        return "uncertain" in self.node.ops

    @property
    def is_real(self) -> bool:
        """Whether every value is proved real."""
        return self.node.real

    def nominal(self) -> "Formula":
        """The formula with every uncertain parameter at its midpoint."""
        return Formula(enclosure.nominal(self.node), self.domain) if self.is_uncertain else self

    def exact(self) -> Fraction | None:
        """The value, if the formula is proved to be a rational constant."""
        if self.variables or self.node.op == "number":
            return nodes.rational(self.node)
        return _rational(self.node)

    def restrict(self, variables: str | Sequence[str], left: "Formula | None", right: "Formula | None") -> "Formula":
        """The same formula, of which `enclose` and `deviation` cover only left <= each variable <= right."""
        names = (variables,) if isinstance(variables, str) else tuple(variables)
        return Formula(self.node, Domain(names, left.node if left else None, right.node if right else None))

    def substitute(self, **formulas: "Formula") -> "Formula":
        """Put formulas in place of variables."""
        return Formula(nodes.substitute(self.node, {nodes.variable(name): f.node for name, f in formulas.items()}))

    def with_radius(self, coordinates: Sequence[str]) -> "Formula":
        """The same function, with r^2 wherever it has the sum of the squares of the coordinates."""
        return Formula(polynomials.with_radius(self.node, coordinates))

    def enclose(self, **balls: arb) -> acb:
        """Contains every value on the real balls, for every admitted parameter; not finite where that fails."""
        return acb(enclosure.enclose(self.node, balls, self.domain))

    def deviation(self, **balls: arb) -> arb:
        """An upper bound of |f - f.nominal()| on the real balls; not finite where that fails."""
        return deviation_of(self.node).bound(balls, self.domain) if self.is_uncertain else arb(0)

    def derivative(self, variable: str) -> "Formula":
        """The derivative almost everywhere. It encloses finitely only where f is proved Lipschitz in the variable."""
        return Formula(guarded_derivative(self.node, variable), self.domain)

    def taylor(self, variable: str, centre: acb, radius: arb, terms: int) -> tuple[acb_poly, arb] | None:
        """(p, error) with |f(centre + radius t) - p(t)| <= error for complex |t| <= 1; None unless proved analytic."""
        if not self.variables <= {variable}:
            return None
        return analytic.taylor(self.node, acb(centre), radius, terms)

    def polynomial(self, variables: Sequence[str]) -> dict[tuple[int, ...], acb] | None:
        """Coefficients by exponents, if it is written as a polynomial. r^2 counts as the sum of the squares."""
        return polynomials.multiplied_out(self.node, variables)

    def _combine(self, operation: Callable[[Node, Node], Node], other: "Formula") -> "Formula":
        return Formula(operation(self.node, other.node), self.domain or other.domain)

    def __add__(self, other: "Formula") -> "Formula":
        return self._combine(nodes.add, other)

    def __sub__(self, other: "Formula") -> "Formula":
        return self._combine(nodes.sub, other)

    def __mul__(self, other: "Formula") -> "Formula":
        return self._combine(nodes.mul, other)

    def __truediv__(self, other: "Formula") -> "Formula":
        return self._combine(nodes.div, other)

    def __neg__(self) -> "Formula":
        return Formula(nodes.neg(self.node), self.domain)


@remembered(1024)
def _rational(root: Node) -> Fraction | None:
    with precision(128):
        return nodes.rational(simplify(root) or root)


def parse(
    text: str,
    variables: Iterable[str] = ("x",),
    parameters: Mapping[str, Formula] | None = None,
    drops_zero_i: bool = False,
) -> Formula:
    """Read a formula in the variables. Each parameter's name stands for its formula, and hides a constant's."""
    names = {name: formula.node for name, formula in (parameters or {}).items()}
    return Formula(parse_text(text, names | {name: nodes.variable(name) for name in variables}, drops_zero_i))


def constant(value: Fraction | int) -> Formula:
    return Formula(nodes.number(value))


def uncertain(low: Formula, high: Formula) -> Formula:
    """A real parameter known only to lie between two constants. Each call makes an independent one."""
    if any(end.variables or end.is_uncertain or not end.is_real for end in (low, high)):
        raise InputError("the ends of an interval must be exact real constants")
    with precision(256):
        if real_constant(low.node) > real_constant(high.node):
            raise InputError("the lower end of an interval is above its upper end")
    return (
        low
        if low.node is high.node
        else Formula(nodes.make("uncertain", low.node, high.node, value=os.urandom(16).hex()))
    )
