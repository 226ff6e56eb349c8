"""A graph of one variable as a holomorphic function: bounds on boxes, Taylor series, and Cauchy's remainder.

See proofs/potential-models.md, Lemma F3 and Theorem F4. A kink continues the branch that the real part selects.
"""

from operator import mul
from typing import Any, TypeAlias

from flint import acb, acb_poly, acb_series, arb, arb_series, ctx

from certres.kernel.arithmetic.exact import as_real, precision
from certres.kernel.formula import lambert
from certres.kernel.formula.balls import ARITHMETIC, METHODS, NAN, UNIT_BOX, Ball, Rules, off_cut, run, run_finite
from certres.kernel.formula.memory import remembered
from certres.kernel.formula.nodes import HALF, Node, fold, make, walk
from certres.kernel.formula.powers import by_squaring

Series: TypeAlias = arb_series | acb_series


def _branch(test: Ball, above: Any, below: Any, otherwise: Any = NAN) -> Any:
    return above if test.real > 0 else below if test.real < 0 else otherwise


def _box_ipow(node: Node, a: acb) -> acb:
    """Repeated products of boxes grow far beyond |a|^n, and may come to hold 0. The exponent may be negative."""
    n = node.value
    value = a**n if n > 0 else 1 / a**-n
    if n == 2:
        return value
    size = arb(0, (a.abs_upper() if n > 0 else a.abs_lower()) ** n)
    if not (value.is_finite() and size.is_finite()):
        return acb(size, size)
    return acb(value.real.intersection(size), value.imag.intersection(size))


def _box_pow(node: Node, a: acb, b: acb) -> Ball:
    if not off_cut("log", a):
        return NAN
    return a.sqrt() if node.args[1] is HALF else (b * _box_log(a)).exp()


def _box_log(a: acb) -> acb:
    return acb(a.abs_lower().log().union(a.abs_upper().log()), a.arg())


def _box_inverse(node: Node, a: acb) -> Ball:
    if not off_cut(node.op, a):
        return NAN
    value = getattr(a, node.op)()
    if value.is_finite() or node.op == "atan":
        return value
    # Arb gives up on wide boxes, though |z + sqrt(z^2 + 1)| and its inverse are at most 2|z| + 1.
    angle, size = arb(0, arb.pi() / 2), arb(0, (2 * a.abs_upper()).log1p())
    return acb(angle, size) if node.op == "asin" else acb(size, angle)


def _box_quotient(node: Node, a: acb) -> Ball:
    template, order = node.value
    direct = on_box(template, a) / a**order
    return direct if direct.is_finite() else divided_difference(template, order, a)


_BOX: Rules = {
    **ARITHMETIC,
    **dict.fromkeys(METHODS, lambda node, a: getattr(a, node.op)()),
    **dict.fromkeys(("asin", "atan", "asinh"), _box_inverse),
    **dict.fromkeys(("lambertw", "wrightomega"), lambda node, a: lambert.on_ball(node.op, a)),
    "log": lambda node, a: _box_log(a) if off_cut("log", a) else NAN,
    "ipow": _box_ipow,
    "pow": _box_pow,
    "abs": lambda node, a: _branch(a, a, -a),
    "min": lambda node, a, b: _branch(a - b, b, a),
    "max": lambda node, a, b: _branch(a - b, a, b),
    "sign": lambda node, a: _branch(a, acb(1), acb(-1)),
    "impulse": lambda node, a: _branch(a, acb(0), acb(0)),
    "real": lambda node, a: a,
    "hump": lambda node, a: a * (-a).exp(),
    "conj": lambda node, a: a.conjugate(),
    "quotient": _box_quotient,
}


@remembered(1024)
def _for_boxes(root: Node) -> tuple[Node, bool]:
    """The graph with a u^-n for each a/u^n, and whether it conjugates something that varies."""

    def rule(node: Node, *args: Node) -> Node:
        if node.op == "div" and args[1].op == "ipow" and args[1].variables:
            return make("mul", args[0], make("ipow", *args[1].args, value=-args[1].value))
        return make(node.op, *args, value=node.value)

    graph = fold(root, rule) if {"div", "ipow"} <= root.ops else root
    return graph, any(node.op == "conj" and node.variables for node in walk(root))


def on_box(root: Node, box: acb) -> Ball:
    """Enclose the values on a complex box. A finite result proves the graph holomorphic round the box."""
    graph, conjugates = _for_boxes(root)
    # conj(u(x)) continues as conj(u(conj z)), which needs u on the mirror image of the box.
    if conjugates and not box.imag.mid().is_zero():
        return NAN
    return run_finite(graph, _BOX, dict.fromkeys(root.variables, box), acb)


def bound_on_disc(root: Node, centre: Ball, radius: arb, cuts: int = 0) -> arb:
    """An upper bound of the modulus on the closed disc, finite only if the graph is holomorphic round it.

    The square round the disc is quartered where it fails, at most `cuts` times over.
    """
    bound, squares = arb(0), [(0j, 0)]
    while squares:
        middle, level = squares.pop()
        half = 0.5**level
        size = on_box(root, centre + radius * (acb(middle) + arb(half) * UNIT_BOX)).abs_upper()
        if size.is_finite():
            bound = bound.max(size)
        elif level == cuts:
            return NAN
        else:
            # These short binary fractions are exact in floating point.
            for part in (middle + half * corner / 2 for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)):
                if max(0, abs(part.real) - half / 2) ** 2 + max(0, abs(part.imag) - half / 2) ** 2 <= 1:
                    squares.append((part, level + 1))
    return bound


def divided_difference(template: Node, order: int, y: Ball) -> Ball:
    """Enclose g(y)/y^order, where the template g is known to vanish to that order at 0 (Lemma F6)."""
    hull = y.union(0)
    if not on_box(template, acb(hull)).is_finite():
        return NAN
    return series(template, hull, arb(1), order + 1)[order]


def _constant(ball: Ball, like: Series) -> Series:
    return acb_series([ball]) if isinstance(like, acb_series) else arb_series([as_real(ball)])


def _undefined(a: Series) -> Series:
    return type(a)([NAN] * ctx.cap)


def _divide(node: Node, a: Series, b: Series) -> Series:
    # python-flint would cancel leading zeros, or raise.
    return a * b.inv() if b[0] != 0 else _undefined(b)


def _hyperbolic(node: Node, a: Series) -> Series:
    if node.op == "tanh":
        side = -1 if a[0].real.mid() < 0 else 1
        small = (a * (-2 * side)).exp()
        return side * _divide(node, 1 - small, 1 + small)
    return (a.exp() + (-a).exp() if node.op == "cosh" else a.exp() - (-a).exp()) * arb(0.5)


def _inverse_sine(node: Node, a: Series) -> Series:
    under_root = 1 - a * a if node.op == "asin" else 1 + a * a
    if isinstance(a, acb_series) and not off_cut("log", under_root[0]):
        return _undefined(a)
    return (a.derivative() * under_root.rsqrt()).integral() + getattr(a[0], node.op)()


def _series_quotient(node: Node, a: Series) -> Series:
    template, order = node.value
    if a[0] != 0:
        return _compose(template, a) * by_squaring(mul, a.inv(), order)
    # The j-th Taylor coefficient of g(y)/y^k is a mean of the (k + j)-th of g between 0 and y.
    hull = a[0].union(0)
    if not on_box(template, acb(hull)).is_finite():
        return _undefined(a)
    coefficients = series(template, hull, arb(1), order + ctx.cap)[order:]
    offset, result = type(a)([0, *a.coeffs()[1:]]), type(a)([0])
    for coefficient in reversed(coefficients):
        result = result * offset + coefficient
    return result


_SERIES: Rules = {
    **ARITHMETIC,
    **dict.fromkeys((*METHODS, "log", "atan", "lambertw"), lambda node, a: getattr(a, node.op)()),
    **dict.fromkeys(("sinh", "cosh", "tanh"), _hyperbolic),
    **dict.fromkeys(("asin", "asinh"), _inverse_sine),
    "wrightomega": lambda node, a: lambert.omega_series(a),
    "div": _divide,
    "ipow": lambda node, a: by_squaring(mul, a, node.value),
    "pow": lambda node, a, b: a.sqrt() if node.args[1] is HALF else (b * a.log()).exp(),
    "abs": lambda node, a: _branch(a[0], a, -a, _undefined(a)),
    "min": lambda node, a, b: _branch((a - b)[0], b, a, _undefined(a)),
    "max": lambda node, a, b: _branch((a - b)[0], a, b, _undefined(a)),
    "sign": lambda node, a: _branch(a[0], type(a)([1]), type(a)([-1]), _undefined(a)),
    "impulse": lambda node, a: type(a)([0]) if a[0].real != 0 else _undefined(a),
    "real": lambda node, a: a,
    "hump": lambda node, a: a * (-a).exp(),
    "conj": lambda node, a: acb_series([coefficient.conjugate() for coefficient in a.coeffs()], prec=a.prec),
    "quotient": _series_quotient,
}


def _compose(root: Node, argument: Series) -> Series:
    if isinstance(argument, arb_series) and ("i" in root.ops or "quotient" in root.ops):
        result = _compose(root, acb_series(argument))
        return arb_series([coefficient.real for coefficient in result.coeffs()]) if root.real else result
    return run(root, _SERIES, dict.fromkeys(root.variables, argument), lambda ball: _constant(ball, argument))


def series(root: Node, centre: Ball, radius: arb, terms: int) -> list[Ball]:
    """The first Taylor coefficients of f(centre + radius t), for a graph known to be holomorphic at the centre."""
    # One spare term, since differentiating a series loses one.
    with precision(ctx.prec, terms + 1):
        result = _compose(
            root, arb_series([centre, radius]) if isinstance(centre, arb) else acb_series([centre, radius])
        )
    coefficients = result.coeffs()[:terms]
    if result.prec < terms:
        return [NAN] * terms
    return coefficients + [arb(0) if isinstance(result, arb_series) else acb(0)] * (terms - len(coefficients))


def cauchy_tail(bound: arb, reach: float, terms: int) -> arb:
    """Bound the Taylor series from t^terms on, for |t| <= 1, given |f| <= bound on |t| <= reach (Theorem F4)."""
    ratio = 1 / arb(reach)
    return (bound * ratio**terms / (1 - ratio)).abs_upper()


REACHES = (1.25, 1.6, 2.0, 2.5, 2.875, 4.0, 6.0, 12.0, 32.0, 256.0)


def taylor(root: Node, centre: acb, radius: arb, terms: int) -> tuple[acb_poly, arb] | None:
    """A polynomial in t within the returned error of f(centre + radius t) on |t| <= 1, if f is holomorphic there."""
    error = None
    for reach in (1.0625, *REACHES):
        bound = bound_on_disc(root, centre, radius * arb(reach), cuts=0 if error is not None else 2)
        if not bound.is_finite():
            break
        tail = cauchy_tail(bound, reach, terms)
        error = tail if error is None else error.min(tail)
    if error is None:
        return None
    coefficients = series(root, centre, radius, terms)
    return (acb_poly(coefficients), error) if all(value.is_finite() for value in coefficients) else None
