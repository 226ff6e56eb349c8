"""A second checker for certres certificates:  python recheck.py CERTIFICATE

It shares no code with certres and ignores a certificate's evidence. It evaluates the Jost function F at single points,
finds its zeros by the argument principle, and holds each claim against them. recheck.md proves Lemmas SC1 to SC5.

Status 0: every claim holds. 1: one is false or not proved. 2: the file is outside the scope, or is not understood.

A comparison of balls is true only if it is proved. Floats choose sizes and places; no claim rests on them.
"""

import ast
import json
import math
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import combinations, count, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_poly, ctx, fmpq

SPARE_BITS = 56  # accuracy beyond the smallest radius
GUARD_BITS = 128  # working precision beyond the accuracy
ATTEMPTS = 4  # each doubles the accuracy
MOST_BITS = 200_000  # of a fraction in a formula, and of the accuracy
MOST_SAMPLES = 20_000  # for one patch
MOST_STEPS = 20_000  # for one piece
MOST_DIVISION = 2**30  # a piece's length over that of a step
STIFFNESS = 256  # the largest G of a Taylor step
PATCH_SPAN = 24  # the diameter of a patch, times the length of the support
OFF_CENTRE = fmpq(47, 101), fmpq(59, 103), fmpq(41, 107)  # so that new edges miss the zeros


class Outside(Exception):
    """The file is outside the scope, or is not understood."""


class Unproved(Exception):
    """A claim is neither proved nor refuted at this accuracy."""


class Refuted(Exception):
    """A claim is false."""


def require(condition: object, fault: type[Exception], reason: str) -> None:
    if not condition:
        raise fault(reason)


def typed(value: Any, kind: type, name: str) -> Any:
    require(type(value) is kind, Outside, f"{name} is not of type {kind.__name__}")
    return value


def record(value: Any, name: str, needed: str, optional: str = "") -> dict[str, Any]:
    """A JSON object with all the needed keys, and with no key that is unknown."""
    keys = set(typed(value, dict, name))
    odd = (keys - set(optional.split())) ^ set(needed.split())
    require(not odd, Outside, f"unknown or missing keys in {name}: {sorted(odd)}")
    return value


def without_repeats(pairs: list[tuple[Any, Any]], reason: str = "a key that occurs twice") -> dict[Any, Any]:
    require(len(dict(pairs)) == len(pairs), Outside, reason)
    return dict(pairs)


def exact(text: Any) -> fmpq:
    pattern = r"[-+]?([0-9]+/[0-9]+|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,5})?)"
    require(re.fullmatch(pattern, typed(text, str, "a number")), Outside, f"{text!r} is not a number")
    return fmpq(*Fraction(text).as_integer_ratio())


def within(radius: arb) -> acb:
    """A ball that holds every complex number up to this size."""
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


# ---- Formulas. A tree is a fraction, one of "x", "i" and "pi", or a tuple of an operation and its arguments. ----

Tree = Any
ZERO, ONE = fmpq(0), fmpq(1)
TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[ij]?|[A-Za-z_]\w*|\S")
MEROMORPHIC = {"exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"}
MEROMORPHIC |= {"expm1", "erf", "erfc"}
# The principal branch is analytic wherever this expression avoids the numbers <= 0.
CUTS: dict[str, Callable[[acb], acb]] = {
    **dict.fromkeys(["sqrt", "log"], lambda u: u),
    **dict.fromkeys(["asin", "acos", "atanh"], lambda u: 1 - u * u),
    **dict.fromkeys(["atan", "asinh"], lambda u: 1 + u * u),
    "acosh": lambda u: u - 1,
}
DERIVED = {"ln": "log(u)", "log1p": "log(1+u)", "log2": "log(u)/log(2)", "log10": "log(u)/log(10)"}
DERIVED |= {"abs": "u*sign(u)", "heaviside": "(1+sign(u))/2", "cbrt": "sign(u)*abs(u)^(1/3)"}
DERIVED_OF_TWO = {"pow": "u^v", "hypot": "sqrt(u^2+v^2)", "max": "(u+v+abs(u-v))/2", "min": "(u+v-abs(u-v))/2"}


def mentions(tree: Tree, leaf: str) -> bool:
    if isinstance(tree, tuple):
        return any(mentions(argument, leaf) for argument in tree[1:])
    return isinstance(tree, str) and tree == leaf


def node(operation: str, a: Tree, b: Tree) -> Tree:
    """The tree of a + b, a * b or a ^ b. Fractions are combined exactly."""
    if operation == "^" and not (isinstance(b, fmpq) and b.q == 1):
        return "exp", ("*", b, ("log", a))
    if isinstance(a, fmpq) and isinstance(b, fmpq):
        size = (a.p * a.q).bit_length() * (abs(b) if operation == "^" else 1)
        require(size < MOST_BITS, Outside, "a constant is too long")
        return a + b if operation == "+" else a * b if operation == "*" else a ** int(b.p)
    return operation, a, b


def call(name: str, arguments: list[Tree]) -> Tree:
    if name in ("min", "max") and len(arguments) > 2:
        return reduce(lambda u, v: call(name, [u, v]), arguments)
    if text := {1: DERIVED, 2: DERIVED_OF_TWO}.get(len(arguments), {}).get(name):
        return parse(text, dict(zip("uv", arguments, strict=False)))
    require(len(arguments) == 1 and name in {*MEROMORPHIC, *CUTS, "sign"}, Outside, f"the function {name!r}")
    require(name != "sign" or not mentions(arguments[0], "i"), Outside, "abs or sign of a complex argument")
    return name, arguments[0]


def parse(text: Any, names: dict[str, Tree]) -> Tree:
    """The tree of a formula. A name stands for a tree, or for a function that gives one.

    The precedence is Python's, whose parser sees only the operators: each other token is replaced by a label.
    """
    text = re.sub(r"\.(?=[*/^])", "", typed(text, str, "a formula or constant")).replace("**", "^")
    tokens = {f"t{k}": token for k, token in enumerate(TOKEN.findall(text))}
    source = " ".join(token if token in "+-*/^()," else label for label, token in tokens.items())
    known: dict[str, Tree] = {"pi": "pi", "e": ("exp", ONE), "i": "i", "j": "i"} | names

    def read(part: ast.expr) -> Tree:
        match part:
            case ast.UnaryOp(sign, a):
                return node("*", -ONE if isinstance(sign, ast.USub) else ONE, read(a))
            case ast.BinOp(a, ast.Add() | ast.Sub() as sign, b):
                return node("+", read(a), node("*", -ONE, read(b)) if isinstance(sign, ast.Sub) else read(b))
            case ast.BinOp(a, ast.Mult() | ast.Div() as sign, b):
                return node("*", read(a), node("^", read(b), -ONE) if isinstance(sign, ast.Div) else read(b))
            case ast.BinOp(a, ast.Pow(), b):
                return node("^", read(a), read(b))
            case ast.Call(ast.Name(label), arguments, []) if tokens[label] not in known:
                tree = call(re.sub("^arc", "a", tokens[label]), [read(a) for a in arguments])
                named = any(tokens[a.id] in names for a in ast.walk(part) if isinstance(a, ast.Name))
                imaginary = tokens[label] == "sqrt" and not named and not mentions(tree, "i") and real(tree[1]) < 0
                return ("*", "i", ("sqrt", node("*", -ONE, tree[1]))) if imaginary else tree
            case ast.Name(label) if (token := tokens[label])[0] in "0123456789." and token[-1] not in names:
                return node("*", exact(token[:-1]), "i") if token[-1] in "ij" else exact(token)
            case ast.Name(label) if (token := tokens[label]) in known:
                return known[token]() if callable(known[token]) else known[token]
        raise Outside(f"cannot read {text!r}")

    try:
        return read(ast.parse(source.replace("^", "**"), mode="eval").body)
    except SyntaxError:
        raise Outside(f"cannot read {text!r}") from None


def evaluate(tree: Tree, x: acb) -> acb:
    """The formula's values on a ball. If that meets the real axis, finite values prove the formula analytic on it."""
    if not isinstance(tree, tuple):
        return acb(tree) if isinstance(tree, fmpq) else x if tree == "x" else acb(0, 1) if tree == "i" else acb.pi()
    operation, u = tree[0], evaluate(tree[1], x)
    if not u.is_finite():
        return u
    if operation in ("+", "*"):
        v = evaluate(tree[2], x)
        return v if not v.is_finite() else u + v if operation == "+" else u * v
    if operation == "^":
        return u ** int(tree[2])
    if operation == "sign":
        return acb(1 if u.real > 0 else -1 if u.real < 0 else arb("nan"))
    if operation in CUTS and not ((w := CUTS[operation](u)).real > 0 or w.imag > 0 or w.imag < 0):
        return acb(arb("nan"))
    return (acb(0, 1) * u).sinc() if operation == "sinhc" else getattr(u, operation)()


def times_power(n: int, g: Tree) -> Tree:
    return ("*", ("^", "x", fmpq(n)), g) if n else g


def factor_out_x(tree: Tree) -> tuple[int, Tree]:
    """n and g such that the formula is x^n g. It uses sin u = u sinc u and sinh u = u sinhc u."""
    if not isinstance(tree, tuple):
        return (1, ONE) if tree == "x" else (0, tree)
    if len(tree) == 2:
        m, f = factor_out_x(tree[1])
        u = times_power(m, f)
        return (m, ("*", f, (tree[0] + "c", u))) if tree[0] in ("sin", "sinh") else (0, (tree[0], u))
    (m, f), (n, g) = factor_out_x(tree[1]), factor_out_x(tree[2])
    if tree[0] == "+":
        low = min(m, n)
        return low, ("+", times_power(m - low, f), times_power(n - low, g))
    return m + n if tree[0] == "*" else m * int(g), (tree[0], f, g)


def constant(tree: Tree) -> acb:
    value = evaluate(tree, acb(0))
    require(value.is_finite() and not mentions(tree, "x"), Outside, "a constant that cannot be evaluated")
    return value


def real(tree: Tree) -> arb:
    require(not mentions(tree, "i"), Outside, "a complex number where a real one is needed")
    return constant(tree).real


# ---- The problem ----


class Operator(NamedTuple):
    """q = V / kinetic is pieces[k] between places[k] and places[k + 1], and has spikes[k] at places[k]."""

    dimension: int
    places: list[Tree]
    pieces: list[Tree]
    spikes: list[Tree]


def read_operator(problem: dict[str, Any], names: dict[str, Tree]) -> Operator:
    dimension, potential = typed(problem["dimension"], int, "dimension"), problem["potential"]
    require(1 <= dimension <= 100, Outside, "the dimension")
    record(potential, "the potential", "", "expression support radius breaks values pieces spikes")
    form = " ".join(sorted(set(potential) - {"spikes"}))
    if form == "breaks values":
        supports = map(list, pairwise(typed(potential["breaks"], list, "breaks")))
        texts = list(zip(typed(potential["values"], list, "values"), supports, strict=True))
    elif form == "expression radius" and dimension > 1:
        texts = [(potential["expression"], ["0", potential["radius"]])]
    elif form == "expression support":
        texts = [(potential["expression"], potential["support"])]
    else:
        require(form in ("pieces", ""), Outside, f"a potential with the keys {form}")
        entries = typed(potential.get("pieces", []), list, "pieces")
        texts = [(record(one, "a piece", "expression support")["expression"], one["support"]) for one in entries]

    factors = {key: parse(problem[key], names) for key in ("kinetic", "mass", "hbar") if key in problem}
    require(all(real(tree) > 0 for tree in factors.values()), Outside, "kinetic, mass and hbar must be positive")
    require(set(factors) in ({"mass"}, {"mass", "hbar"}, {"kinetic"}, set()), Outside, f"the keys {sorted(factors)}")
    scale = parse("2*mass/hbar^2" if "mass" in factors else "1/kinetic", {"hbar": ONE, "kinetic": ONE} | factors)
    variable = {} if form == "breaks values" else {"x" if dimension == 1 else "r": "x"}
    given = []
    for text, support in texts:
        require(not {"inf", "-inf"} & set(typed(support, list, "a support")), Outside, "a support that is not compact")
        a, b = (parse(end, names) for end in support)
        given.append((a, b, node("*", scale, parse(text, names | variable))))
    strengths: dict[Tree, Tree] = defaultdict(lambda: ZERO)
    for spike in typed(potential.get("spikes", []), list, "spikes"):
        place = parse(record(spike, "a spike", "position strength")["position"], names)
        strengths[place] = node("+", strengths[place], node("*", scale, parse(spike["strength"], names)))

    ends = {*strengths, *(end for piece in given for end in piece[:2]), *([ZERO] if dimension > 1 else [])}
    places = sorted(ends, key=lambda place: real(place).mid())
    require(all(real(a) < real(b) for a, b in pairwise(places)), Outside, "two places that cannot be told apart")
    positive = dimension == 1 or (places[0] == ZERO != places[-1] and ZERO not in strengths)
    require(places and positive, Outside, "no potential, or a radius that is not positive")
    index = {place: k for k, place in enumerate(places)}
    require(all(index[a] < index[b] for a, b, _ in given), Outside, "an empty support")
    pieces = without_repeats([(k, q) for a, b, q in given for k in range(index[a], index[b])], "pieces that overlap")
    between = [pieces.get(k, ZERO) for k in range(len(places) - 1)]
    return Operator(dimension, places, between, [strengths[place] for place in places])


# ---- The Jost function at single points ----

Step = Callable[[acb], list[acb]]  # from lambda = z^2 to a transfer matrix, row by row, or to a start


def interpolate(f: Callable[[acb], acb], M: arb, ratio: int, N: int) -> tuple[list[acb], arb]:
    """Lemma SC1. If f is analytic with |f| <= M on |s| <= ratio, a polynomial and its error on |s| <= 1.

    The error is 2 M ratio^-N / (1 - 1/ratio). It bounds the error of each Taylor coefficient too.
    """
    samples = [f(acb(fmpq(2 * k, N)).exp_pi_i()) for k in range(N)]
    return [b / N for b in acb.dft(samples)], 2 * M / arb(ratio) ** N * ratio / (ratio - 1)


def taylor_tail(G: arb, n: int) -> arb:
    """Lemma SC2. What the terms from s^n on add to w(1) and to w'(1), for n >= 2."""
    return 8 * n * ((4 * G.sqrt()).cosh() - 1) / arb(4) ** n


def taylor_sum(g: list[acb_poly], start: list[int], c: int, tail: arb) -> tuple[acb_poly, acb_poly]:
    """w(1) and w'(1) as polynomials in lambda, where k (k + c) w_k is the coefficient of s^(k - len(start)) in g w."""
    w = [acb_poly([value]) for value in start]
    for k in range(len(start), len(g)):
        m = k - len(start)
        w.append(sum((g[j] * w[m - j] for j in range(m + 1)), acb_poly()) * acb(fmpq(1, k * (k + c))))
    error = acb_poly([within(tail)])
    return sum(w, error), sum((k * term for k, term in enumerate(w)), error)


def constant_step(q: acb, h: arb, lam: acb) -> list[acb]:
    y = lam - q
    k = y.sqrt() if y.real > 0 else acb(0, 1) * (-y).sqrt()  # either root will do; this one keeps off the cut
    cos, sin_over_k = (k * h).cos(), h * (k * h).sinc()
    return [cos, sin_over_k, -y * sin_over_k, cos]


def constant_start(q: acb, b: fmpq, h: arb, lam: acb) -> list[acb]:
    """f(h) and h f'(h) for the regular solution of a constant potential, where b = nu + 1."""
    y = (q - lam) * h * h / 4
    return [y.hypgeom_0f1(b), 2 * y / b * y.hypgeom_0f1(b + 1)]


def hankel_pair(twice_nu: int, w: Any, first: Any, second: Any) -> tuple[Any, Any]:
    """g_nu and g_(nu+1), where g_nu = w^nu K_nu(w), from the pair for nu = 0 or 1/2."""
    for twice in range(twice_nu % 2 + 2, twice_nu + 1, 2):
        first, second = second, twice * second + w * w * first
    return first, second


def in_turn(matrices: list[acb_mat]) -> acb_mat:
    """The product, with the first on the right. Taken one by one, each factor would widen the balls by half a bit."""
    half = len(matrices) // 2
    return in_turn(matrices[half:]) * in_turn(matrices[:half]) if half else matrices[0]


class Jost:
    """F for one angular momentum (None on the line), as an entire function of t: z, or log z in even dimensions.

    It serves for |z| <= reach, with an accuracy of about `bits`.
    """

    def __init__(self, operator: Operator, momentum: int | None, reach: float, bits: int) -> None:
        places, pieces = [real(place) for place in operator.places], operator.pieces
        self.bits, self.logarithmic, self.radial = bits, operator.dimension % 2 == 0, momentum is not None
        self.is_real = not any(mentions(tree, "i") for tree in pieces + operator.spikes)
        self.twice_nu = 1 if momentum is None else 2 * momentum + operator.dimension - 2
        self.R, self.L = places[-1], places[-1] - places[0] if len(places) > 1 else arb(1)
        self.span = min(PATCH_SPAN / float(self.L), 2 * reach)
        self.Lambda = (arb(reach + self.span) ** 2).upper()
        self.cached_patch = cache(self.patch)
        barrier = times_power(-2, fmpq(self.twice_nu**2 - 1, 4))
        self.spikes = spikes = [constant(alpha) for alpha in operator.spikes]
        self.sizes: list[tuple[arb, arb]] = []  # each step's h and Q, for Lemma SC3
        self.steps: list[Step | acb] = [spikes[0]]  # a number is the strength of a spike
        for k, q in enumerate(pieces):
            if not evaluate(q, acb(0)).is_finite():  # the singularity may be removable
                q = times_power(*factor_out_x(q))
            a = self.leave_origin(q, places[1]) if self.radial and k == 0 else places[k]
            if a is not places[k + 1]:
                self.add_steps(q if self.twice_nu == 1 else ("+", q, barrier), a, places[k + 1] - a)
            self.steps.append(spikes[k + 1])
        self.A = min(self.amplification(4**k / self.L).upper() for k in range(8))
        self.is_free = all(Q == 0 for _, Q in self.sizes) and all(alpha == 0 for alpha in spikes)
        probes = (evaluate(q, acb(a + b) / 2 + (b - a) / 7) for q, (a, b) in zip(pieces, pairwise(places), strict=True))
        nonzero = any(v.is_finite() and not v.contains(0) for v in [*probes, *spikes])
        require(self.radial or self.is_free or nonzero, Outside, "a potential on the line that may be zero")

    def amplification(self, floor: arb) -> arb:
        """Lemma SC3. The factor A, if each step has sigma = max(sqrt Q, floor)."""
        A = before = floor
        for h, Q in self.sizes:
            sigma = Q.sqrt().max(floor)
            A, before = A * (sigma / before).max(1) * (h * sigma).exp(), sigma
        return A * self.L * math.prod(1 + abs(alpha) / floor for alpha in self.spikes)

    def expand_formula(self, f: Tree, a: arb, h: arb, M: arb, G: arb) -> tuple[list[acb], arb]:
        """Enough Taylor coefficients of f(a + h s), which is at most M on |s| <= 4, and the tail that they leave."""
        n = next(n for n in count(4, 4) if not taylor_tail(G, n) > h / self.L / arb(2) ** self.bits)
        coefficients, error = interpolate(lambda s: evaluate(f, a + h * s), M, 4, n)
        balls = [b + within(error) for b in coefficients]
        return balls if mentions(f, "i") else [acb(b.real) for b in balls], taylor_tail(G, n)

    def add_steps(self, q: Tree, a: arb, length: arb) -> None:
        if not mentions(q, "x"):
            self.steps.append(partial(constant_step, constant(q), length))
            self.sizes.append((length, abs(constant(q)).upper()))
            return
        todo, mesh = [(a, length)], []
        while todo:
            a, h = todo.pop()
            Q = abs(evaluate(q, a + within(4 * h))).upper()
            if (G := (h * h * (Q + self.Lambda)).upper()) <= STIFFNESS:
                mesh.append((a, h, Q, G))
            else:
                require(h > length / MOST_DIVISION, Outside, f"a formula not shown analytic near {float(a):.6g}")
                require(len(mesh) < MOST_STEPS, Outside, "a formula that needs too many steps")
                todo += [(a + h / 2, h / 2), (a, h / 2)]
        for a, h, Q, G in mesh:
            coefficients, tail = self.expand_formula(q, a, h, Q, G)
            g = [acb_poly([h * h * b]) for b in coefficients]
            g[0] -= acb_poly([0, h * h])
            (A, C), (B, D) = taylor_sum(g, [1, 0], -1, tail), taylor_sum(g, [0, 1], -1, tail)
            matrix = A, B * acb(h), C * acb(1 / h), D
            self.steps.append(partial(lambda entries, lam: [entry(lam) for entry in entries], matrix))
            self.sizes.append((h, abs(evaluate(q, acb(a.union(a + h)))).upper()))

    def leave_origin(self, q: Tree, end: arb) -> arb:
        """Find the regular solution at a radius h <= end, and return h."""
        if not mentions(q, "x"):
            self.start: Step = partial(constant_start, constant(q), fmpq(self.twice_nu + 2, 2), end)
            self.h, self.P = end, (end * abs(constant(q))).upper()
            return end
        power, rest = factor_out_x(q)
        rq, h = times_power(power + 1, rest), end / 2
        while not (G := (h * (P := abs(evaluate(rq, within(4 * h))).upper()) + 4 * h * h * self.Lambda)) <= STIFFNESS:
            h /= 2
            require(h > end / MOST_DIVISION, Outside, "r V(r) is not shown analytic at 0")
        coefficients, tail = self.expand_formula(rq, arb(0), h, P, G)
        g = [acb_poly([h * b]) for b in coefficients]
        g[1] -= acb_poly([0, h * h])
        f, slope = taylor_sum(g, [1], self.twice_nu, tail)
        self.start, self.h, self.P = lambda lam: [f(lam), slope(lam)], h, P
        return h

    def value(self, t: acb) -> acb:
        z = t.exp() if self.logarithmic else t
        lam, iz = z * z, acb(0, 1) * z
        require(abs(lam) <= self.Lambda, Unproved, "a point is beyond the reach of the Taylor steps")
        u, du = acb(1), -iz
        if self.radial:
            u, slope = self.start(lam)
            du = (slope + u * (self.twice_nu + 1) / 2) / self.h
        matrices = [acb_mat(2, 2, step(lam) if callable(step) else [1, 0, step, 1]) for step in self.steps]
        u, du = in_turn([acb_mat([[u], [du]]), *matrices]).entries()
        if not self.radial:
            return u if self.is_free else du - iz * u  # q = 0 has no pole, by definition
        w = -iz * self.R
        g, g_next = acb(1), 1 + w  # without the factor exp(-w)
        if self.logarithmic:
            m = round(float(t.imag) / math.pi - 0.5)  # half-turns from the right half of the plane of w
            v, turn = -w if m % 2 else w, acb(0, m * arb.pi())
            require(abs(2 * t.imag / arb.pi() - 2 * m - 1) < 2, Unproved, "a point's sheet is not known")
            g = v.bessel_k(0) - turn * (I0 := v.bessel_i(0))
            g_next = (1 - v * v.bessel_i(1) * g) / I0  # the Wronskian spares K_1, which is slow
        g, g_next = hankel_pair(self.twice_nu, w, g, g_next)
        return g * (self.R * du - u * (self.twice_nu + 1) / 2) + g_next * u

    def bound(self, t: acb, rho: arb) -> arb:
        """Lemma SC3. A bound of |F| within rho of t."""
        Z = (t.real + rho).exp() if self.logarithmic else abs(t) + rho
        Y = Z if self.logarithmic else abs(t.imag) + rho
        kappa = Z + 1 / self.L
        if not self.radial:
            return (2 * (kappa + 1) * self.A * (self.L * Y).exp()).upper()
        half, root = arb(self.twice_nu + 1) / 2, (self.h * self.P).sqrt()
        growth = self.A * (2 * root + self.h * Z + (self.L - self.h) * Y).exp()
        norm = (kappa + Z + (root + half) / self.h) * growth
        W, T = Z * self.R, abs(t) + rho + abs(self.R.log()) + 2
        first = (1 + W) * ((1 + T + W) * W.exp() if self.logarithmic else 1)
        g, g_next = hankel_pair(self.twice_nu, W, first, first)
        return (self.R * norm * (g * (1 + half) + g_next)).upper()

    def patch(self, centre: complex, r: float) -> tuple[acb_poly, arb]:
        """A polynomial in s, and the most by which F(centre + r s) differs from it on |s| <= 1."""
        tolerance = abs(self.value(acb(centre + r * (0.3 + 0.2j)))).upper() / arb(2) ** self.bits
        M = {ratio: self.bound(acb(centre), ratio * arb(r)) for ratio in (2, 3, 4, 8, 16, 32, 64)}
        needed, ratio = min((float((M[ratio] / tolerance).log()) / math.log(ratio), ratio) for ratio in M)
        require(needed < MOST_SAMPLES, Unproved, "the Jost function needs too many samples")
        N = 8 * (int(max(needed, 0)) // 8 + 1)
        coefficients, error = interpolate(lambda s: self.value(acb(centre) + arb(r) * s), M[ratio], ratio, N)
        error += sum(b.rad() for b in coefficients)
        kept = [b.mid() for b in coefficients]
        negligible = tolerance + error / N
        while len(kept) > 1 and abs(kept[-1]) < negligible:
            error += abs(kept.pop())
        return acb_poly(kept), error.upper()

    def near(self, t: acb) -> tuple[list[acb], arb, arb, arb]:
        """Coefficients a_k, an error, r and room, with |F(t + r s) - sum a_k s^k| <= error for |s| <= room."""
        x, y, r = float(t.real), float(t.imag), 1.0 if self.logarithmic else self.span / 2
        while self.logarithmic and math.exp(x) * math.expm1(2 * r) > self.span:
            r /= 2
        centre = complex(round(x / r), round(y / r)) * r
        (polynomial, error), s = self.cached_patch(centre, r), (t - acb(centre)) / arb(r)
        return polynomial(acb_poly([s, 1])).coeffs() or [acb(0)], error, arb(r), 1 - abs(s)


# ---- The zeros ----


class Box(NamedTuple):
    """A closed rectangle."""

    left: fmpq
    right: fmpq
    low: fmpq
    high: fmpq

    def corners(self) -> list[tuple[fmpq, fmpq]]:
        return [(self.left, self.low), (self.right, self.low), (self.right, self.high), (self.left, self.high)]

    def centre(self) -> acb:
        return acb(arb((self.left + self.right) / 2), arb((self.low + self.high) / 2))

    def size(self) -> fmpq:
        return max(self.right - self.left, self.high - self.low)

    def area(self) -> fmpq:
        return (self.right - self.left) * (self.high - self.low)

    def widened(self, margin: fmpq) -> "Box":
        return Box(self.left - margin, self.right + margin, self.low - margin, self.high + margin)

    def gap(self, other: "Box") -> fmpq:
        """Positive if the two are disjoint, zero if they only touch."""
        return max(other.left - self.right, self.left - other.right, other.low - self.high, self.low - other.high)

    def holds(self, other: "Box") -> bool:
        return self.left <= other.left <= other.right <= self.right and self.low <= other.low <= other.high <= self.high

    def squared_distance(self, x: fmpq, y: fmpq) -> fmpq:
        return max(self.left - x, ZERO, x - self.right) ** 2 + max(self.low - y, ZERO, y - self.high) ** 2


ORIGIN = Box(ZERO, ZERO, ZERO, ZERO)


def lift(z: acb, anchor: acb, sheet: int) -> acb:
    """log z, continued along the segment from the anchor on its sheet."""
    return (z / anchor).log() + anchor.log() + acb(0, 2 * sheet * arb.pi())


class Zeros(NamedTuple):
    """A box with exactly `order` zeros, and in even dimensions a ball that holds their arguments."""

    box: Box
    order: int
    angle: arb | None

    def kind(self) -> str | None:
        box, _, angle = self
        if angle is not None:
            return "bound" if 0 < angle < arb.pi() else "resonance" if angle < 0 or angle > arb.pi() else None
        if box.high < 0:
            return "antibound" if box.left == box.right == 0 else "resonance" if box.left * box.right > 0 else None
        return "bound" if box.low > 0 else None


class Census:
    """All the zeros of F in a neighbourhood of a box, whose centre is on the given sheet. `known` has none twice."""

    def __init__(self, jost: Jost, box: Box, sheet: int, known: list[Zeros]) -> None:
        self.jost, self.anchor, self.sheet = jost, box.centre(), sheet
        self.known = [k for k in known if k.angle is None or abs(self.variable(k.box.centre()).imag - k.angle) < 3]
        margin = min(box.size(), arb(jost.span).fmpq()) / 16
        margin = min(margin, box.gap(ORIGIN) / 2) if jost.logarithmic else margin  # check_layout shows a gap
        for share in OFF_CENTRE:
            if (n := self.winding(wider := box.widened(margin * share))) is not None:
                self.zeros = list(self.isolate(wider, n))
                return
        raise Unproved("the Jost function cannot be told from zero on a contour")

    def variable(self, z: acb) -> acb:
        return lift(z, self.anchor, self.sheet) if self.jost.logarithmic else z

    def winding(self, box: Box) -> int | None:
        """Lemma SC4. The number of zeros in the box, with none on its edge; or None."""
        corners = [acb(arb(x), arb(y)) for x, y in box.corners()]
        todo, values = list(pairwise([*corners, corners[0]]))[::-1], []
        while todo:
            a, b = todo.pop()
            z, delta = (a + b) / 2, abs(b - a) / 2
            if self.jost.logarithmic:
                delta = -(-delta / abs(z)).log1p()  # not finite if the segment's disc holds 0
            coefficients, error, r, room = self.jost.near(self.variable(z))
            v = coefficients[0].mid()
            noise = error + coefficients[0].rad()
            if not abs(v) > 2 * noise:
                return None
            if delta / r < room and abs(v) > arb_poly([noise, *map(abs, coefficients[1:])])(delta / r):
                values.append(v)
            else:
                todo += [(z, b), (a, z)]
        turns = sum((w / v).arg() for v, w in pairwise([*values, values[0]])) / (2 * arb.pi())
        return None if (n := turns.unique_fmpz()) is None else int(n)

    def guess(self, box: Box, n: int) -> Box | None:
        """A far smaller box inside this one that may hold n zeros, from Newton's method on the derivative n - 1."""
        z = box.centre()
        for _ in range(12 + self.jost.bits.bit_length()):
            a, error, r, _ = self.jost.near(self.variable(z))
            if len(a) <= n or a[n].contains(0):
                return None
            unit = r * z if self.jost.logarithmic else acb(r)
            z = (z - unit * a[n - 1] / (n * a[n])).mid()
            x, y = z.real.fmpq(), z.imag.fmpq()
            if box.squared_distance(x, y) > 0:
                return None
            if abs(a[n - 1]) < 16 * error + abs(a[n]) / arb(2) ** self.jost.bits:
                radii = (((abs(a[k]) + error) / abs(a[n])).root(n - k) * abs(unit) for k in range(n))
                radius = 8 * max(radius.mid().fmpq() for radius in radii)
                x = ZERO if abs(x) < radius / 4 else x
                small = Box(x, x, y, y).widened(radius)
                return small if box.holds(small) and 4 * small.size() < box.size() else None
        return None

    def isolate(self, box: Box, n: int) -> Iterator[Zeros]:
        """Boxes, as small as the accuracy allows, for the n zeros of this one."""
        known = [zeros for zeros in self.known if box.holds(zeros.box)]
        if sum(zeros.order for zeros in known) == n:
            yield from known
            return
        if n <= 4 and (small := self.guess(box, n)) and self.winding(small) == n:
            yield from self.isolate(small, n) if n > 1 else [self.found(small, n)]
            return
        for share in OFF_CENTRE:
            x, y = box.left + share * (box.right - box.left), box.low + share * (box.high - box.low)
            wide = box.size() == box.right - box.left
            first = box._replace(right=x) if wide else box._replace(high=y)
            if (m := self.winding(first)) is not None:
                yield from self.isolate(first, m)
                yield from self.isolate(box._replace(left=x) if wide else box._replace(low=y), n - m)
                return
        yield self.found(box, n)

    def found(self, box: Box, n: int) -> Zeros:
        """Lemma SC5. A lone zero in a box that is its own mirror image is on the imaginary axis."""
        ball = box.centre() + within(arb(box.size() / 2))
        angle = self.variable(ball).imag if self.jost.logarithmic else None
        if self.jost.is_real and n == 1 and box.left == -box.right and (angle is None or 0 < angle < arb.pi()):
            box = box._replace(left=ZERO, right=ZERO)
        return Zeros(box, n, angle)


# ---- The claims ----


class Disc:
    def __init__(self, entry: Any) -> None:
        record(entry, "a pole", "re im radius multiplicity crosses_edge", "kind angular_momentum sheet method")
        self.x, self.y, self.radius = (exact(entry[key]) for key in ("re", "im", "radius"))
        self.multiplicity = typed(entry["multiplicity"], int, "multiplicity")
        self.crosses_edge = typed(entry["crosses_edge"], bool, "crosses_edge")
        self.sheet, self.kind = typed(entry.get("sheet", 0), int, "sheet"), entry.get("kind")
        self.momentum = typed(entry["angular_momentum"], int, "l") if "angular_momentum" in entry else None
        require(self.kind in (None, "bound", "antibound", "resonance", "threshold"), Outside, f"the kind {self.kind!r}")
        require(self.radius > 0 and self.multiplicity > 0, Outside, "a radius or multiplicity that is not positive")
        self.square = Box(self.x, self.x, self.y, self.y).widened(self.radius)
        self.name = f"the disc at ({entry['re']}, {entry['im']})"

    def holds(self, zeros: Zeros) -> bool:
        """Whether all these zeros are in the disc. Otherwise none is."""
        if zeros.box.squared_distance(self.x, self.y) > self.radius**2:
            return False
        inside = all((x - self.x) ** 2 + (y - self.y) ** 2 <= self.radius**2 for x, y in zeros.box.corners())
        require(inside, Unproved, f"a pole is too near the edge of {self.name}")
        if zeros.angle is None:
            return True
        apart = abs(lift(zeros.box.centre(), self.square.centre(), self.sheet).imag - zeros.angle)  # 0, 2 pi, ...
        require(apart < 3 or apart > 3, Unproved, f"the sheet of a pole in {self.name}")
        return apart < 3


class Cell:
    """One of the certificate's boxes. `count` is None if it is undecided."""

    def __init__(self, entry: Any, complete: bool) -> None:
        status = typed(entry, dict, "a box").get("status")
        keys = {"certified-free": "method", "certified-pole": "method count", "undecided": "reason"}
        require(status in keys, Outside, f"the status {status!r}")
        record(entry, "a box", f"tile re im status {keys[status]}", "sheet figures detail")
        (left, right), (low, high) = (map(exact, typed(entry[key], list, key)) for key in ("re", "im"))
        self.box, self.sheet = Box(left, right, low, high), typed(entry.get("sheet", 0), int, "sheet")
        self.tile = typed(entry["tile"], int, "tile")
        self.count = None if status == "undecided" else typed(entry.get("count", 0), int, "count")
        require(status != "certified-pole" or entry["count"] > 0, Outside, "a count that is not positive")
        self.listed = complete or status != "undecided" or entry["reason"] == "pole-on-edge"
        self.name = f"the box [{', '.join(entry['re'])}] x [{', '.join(entry['im'])}] on sheet {self.sheet}"


def tile(column: int, row: int) -> tuple[int, Box]:
    """The number and the box of the tile whose lower left corner is (column - 1/2, row)."""
    x, y = column, row + 1
    k = max(abs(x), abs(y))
    along = k + x if y == -k and x > -k else 3 * k + y if x == k else 5 * k - x if y == k else 7 * k - y
    return (2 * k - 1) ** 2 + along, Box(x - ONE / 2, x + ONE / 2, fmpq(row), fmpq(row + 1))


def side(tree: Tree, outward: int, cells: list[Cell]) -> fmpq:
    """A side of the region. An irrational one is rounded outward to 15 places. No box ends at its unrounded value."""
    if isinstance(tree, fmpq):
        return tree
    units = (outward * (value := real(tree)) * 10**15).ceil()
    clear = units.is_exact() and all(value != edge or outward * edge * 10**15 == units for c in cells for edge in c.box)
    require(clear, Outside, "a side of the region that may be rational, but is not written as a fraction")
    return outward * units.fmpq() / 10**15


def check_layout(region: Any, names: dict[str, Tree], even: bool, discs: list[Disc], cells: list[Cell]) -> None:
    """The boxes cover the region exactly, each in its tile, and the discs' flags are right."""
    record(region, "the region", "tiles" if "tiles" in region else "re im", "sheets" if even else "")
    sheets = {typed(sheet, int, "a sheet") for sheet in typed(region.get("sheets", [0]), list, "sheets")}
    if "tiles" in region:
        last = area = typed(region["tiles"], int, "tiles")
        whole = ORIGIN.widened(fmpq(math.isqrt(last) + 2))
    else:
        (left, right), (low, high) = ([parse(end, names) for end in typed(region[k], list, k)] for k in ("re", "im"))
        whole = Box(side(left, -1, cells), side(right, 1, cells), side(low, -1, cells), side(high, 1, cells))
        last, area = math.inf, whole.area()
    require(sheets and area > 0 and whole.size() > 0, Outside, "an empty region")

    by_tile = defaultdict(list)
    for cell in cells:
        number, square = tile(int((cell.box.left + ONE / 2).floor()), int(cell.box.low.floor()))
        require(cell.tile == number and square.holds(cell.box), Refuted, f"{cell.name} is not in its tile")
        inside = whole.holds(cell.box) and number <= last and cell.sheet in sheets
        require(inside and cell.box.area() > 0, Refuted, f"{cell.name} is empty, or not in the region")
        require(not (even and cell.listed) or cell.box.gap(ORIGIN) > 0, Unproved, f"{cell.name} holds the branch point")
        by_tile[cell.sheet, number].append(cell.box)
    apart = all(a.gap(b) >= 0 for boxes in by_tile.values() for a, b in combinations(boxes, 2))
    covered = sum(cell.box.area() for cell in cells) == area * len(sheets)
    require(apart and covered, Refuted, "the boxes do not cover the region exactly")

    for disc in discs:
        require(even or disc.sheet == 0, Outside, "a sheet in an odd dimension")
        require(not even or disc.square.gap(ORIGIN) > 0, Unproved, f"{disc.name} is too near the branch point")
        inside, (left, right, low, high) = whole.holds(disc.square) and disc.sheet in sheets, disc.square
        if even and disc.x < 0 and low < 0 <= high:
            inside &= disc.sheet + (1 if disc.y >= 0 else -1) in sheets
        if inside and "tiles" in region:
            near = product(range(left.floor(), right.ceil() + 1), range(low.floor(), high.ceil()))
            others = (square for number, square in (tile(*place) for place in near) if number > last)
            inside = all(square.squared_distance(disc.x, disc.y) >= disc.radius**2 for square in others)
        require(disc.crosses_edge != inside, Refuted, f"{disc.name} has the wrong crosses_edge")


def areas(cells: list[Cell], even: bool) -> Iterator[tuple[int, Box, list[tuple[Box, Cell]]]]:
    """Sheets and rectangles to search, each with the parts of cells that it holds. None crosses the cut."""
    groups = defaultdict(list)
    for cell in cells:
        box = cell.box
        cut = even and box.left < 0 and box.low < 0 <= box.high
        for part in [box._replace(high=ZERO), box._replace(low=ZERO)] if cut else [box]:
            signs = tuple((edge > 0) - (edge < 0) for edge in part)  # parts that share them have a hull that does
            groups[cell.sheet, even and signs].append((part, cell))
    for (sheet, _), parts in groups.items():
        lefts, rights, lows, highs = zip(*(part for part, _ in parts), strict=True)
        yield sheet, Box(min(lefts), max(rights), min(lows), max(highs)), parts


def check_poles(operator: Operator, momenta: list[Any], discs: list[Disc], cells: list[Cell], bits: int) -> None:
    """Each disc's count and kind, that no pole is listed twice or left out, and each decided box's count."""
    shapes = [disc.square for disc in discs] + [cell.box for cell in cells]
    reach = 1.25 * max(math.hypot(x, y) for shape in shapes for x, y in shape.corners())
    counts: dict[Cell, int] = defaultdict(int)
    for momentum in momenta:
        jost, d = Jost(operator, momentum, reach, bits), operator.dimension
        weight = math.comb(momentum + d - 1, d - 1) - math.comb(momentum + d - 3, d - 1) if momentum else 1
        listed, known = [disc for disc in discs if disc.momentum == momentum], []
        for disc in listed:
            held = [zeros for zeros in Census(jost, disc.square, disc.sheet, []).zeros if disc.holds(zeros)]
            total = weight * sum(zeros.order for zeros in held)
            require(total == disc.multiplicity, Refuted, f"{disc.name} holds {total} poles")
            known += held
            for zeros in held:
                twice = any(other.holds(zeros) for other in listed if other is not disc)
                require(not twice, Refuted, f"a pole of {disc.name} is listed twice")
                fault = Refuted if zeros.kind() else Unproved
                require(disc.kind in (None, zeros.kind()), fault, f"the kind {disc.kind!r} of {disc.name}")
        for sheet, hull, parts in areas(cells, jost.logarithmic):
            for zeros in Census(jost, hull, sheet, known).zeros:
                box = zeros.box
                near = (pair for pair in parts if pair[0].left <= box.right and box.left <= pair[0].right)
                for part, cell in (pair for pair in near if pair[0].gap(box) <= 0):
                    on_cut = jost.logarithmic and box.left < 0 and box.low <= 0 <= box.high
                    inside, where = part.holds(box) and not on_cut, f"near {complex(box.centre()):.6g} in {cell.name}"
                    is_listed = any(disc.holds(zeros) for disc in listed)
                    require(is_listed, Refuted if inside else Unproved, f"a pole {where} is not listed")
                    require(inside or cell.count is None, Unproved, f"a pole {where} is too near the edge")
                    counts[cell] += weight * zeros.order
    for cell in cells:
        require(cell.count in (None, counts[cell]), Refuted, f"{cell.name} holds {counts[cell]} poles")


def check(document: Any) -> None:
    """Prove every claim, or raise Outside, Refuted or Unproved."""
    unused = "assumptions notes evidence survey"
    record(document, "the certificate", "format version problem complete poles boxes", f"variable {unused}")
    known = document["format"] == "certres-certificate" and typed(document["version"], int, "version") in (1, 2)
    require(known, Outside, "the format or its version")
    require(document.get("variable", "wavenumber") == "wavenumber", Outside, "a region that is not in wavenumbers")
    options = "digits method angular_momenta parameters kinetic mass hbar"
    problem = record(document["problem"], "the problem", "dimension potential region", options)
    complete = typed(document["complete"], bool, "complete")
    discs = [Disc(entry) for entry in typed(document["poles"], list, "poles")]
    cells = [Cell(entry, complete) for entry in typed(document["boxes"], list, "boxes")]
    bits = SPARE_BITS + max([0, *((1 / disc.radius).ceil().bit_length() for disc in discs)])
    require(bits < MOST_BITS, Outside, "a radius that is too small")

    ctx.prec = bits + GUARD_BITS
    names: dict[str, Tree] = {}
    for name, text in typed(problem.get("parameters", {}), dict, "parameters").items():
        require(name.isidentifier() and name not in ("x", "r", "π"), Outside, f"a parameter named {name!r}")
        names[name] = cache(partial(parse, typed(text, str, f"the parameter {name!r}"), names))
    operator = read_operator(problem, names)
    momenta: list[Any] = [None]
    if operator.dimension > 1 or "angular_momenta" in problem:
        chosen = typed(problem.get("angular_momenta", []), list, "angular_momenta")
        momenta = sorted({typed(momentum, int, "an angular momentum") for momentum in chosen})
        sound = momenta and operator.dimension > 1 and 0 <= momenta[0] <= momenta[-1] <= 100_000
        require(sound, Outside, "angular_momenta must be chosen, from 0 to 100000, and only for a radial potential")
    require(all(disc.momentum in momenta for disc in discs), Outside, "a disc without a chosen angular momentum")
    check_layout(problem["region"], names, operator.dimension % 2 == 0, discs, cells)

    cells = [cell for cell in cells if cell.listed]
    for attempt in range(ATTEMPTS if discs or cells else 0):
        ctx.prec = (bits + GUARD_BITS) << attempt
        try:
            return check_poles(operator, momenta, discs, cells, bits << attempt)
        except Unproved:
            if attempt == ATTEMPTS - 1:
                raise


def verdict(source: Path | bytes | str) -> tuple[int, str]:
    """The status and one line for a certificate's file or JSON."""
    try:
        text = source.read_bytes() if isinstance(source, Path) else source
        with ctx.workprec(ctx.prec):
            check(json.loads(text, object_pairs_hook=without_repeats))
    except (Refuted, Unproved) as fault:
        return 1, f"{'FALSE' if isinstance(fault, Refuted) else 'COULD NOT BE PROVED'}: {fault}"
    except Outside as fault:
        return 2, f"OUTSIDE THE SCOPE: {fault}"
    except (ArithmeticError, LookupError, MemoryError, OSError, RecursionError, TypeError, ValueError) as fault:
        return 2, f"NOT UNDERSTOOD: the file is unreadable, malformed or too large ({fault})"
    return 0, "Every claim holds."


if __name__ == "__main__":
    sys.set_int_max_str_digits(100_000)
    status, line = 2, "usage: python recheck.py CERTIFICATE"
    if len(sys.argv) == 2:
        status, line = verdict(Path(sys.argv[1]))
    print(line.encode("ascii", "backslashreplace").decode())
    sys.exit(status)
