"""An operator as exact data, from which both the problem file and the independent values are made."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

Number = tuple[Fraction, Fraction]
ZERO, ONE = Fraction(0), Fraction(1)
UNCERTAINTY = Fraction(1, 10**6)

_SHAPES = {"power": "{x}^({a})", "exp": "exp(({a})*{x})", "cos": "cos({a}*{x})", "gauss": "exp(-{a}*{x}^2)"}
_TAILS = {
    "exp": "exp(-{a}*{x})",
    "sech": "sech({a}*{x}/2)^2",
    "fermi": "1/(1+exp({a}*{x}))",
    "coulomb": "1/{x}",
    "harmonic": "{x}^2",
    "gauss": "exp(-{a}*{x}^2)",
    "power": "1/{x}^{a}",
    "quartic": "{x}^4",
    "rising": "exp({a}*{x})",
}
STEEP = ("quartic", "rising")


def text(number: Number) -> str:
    return f"({number[0]})+({number[1]})*i" if number[1] else str(number[0])


@dataclass(frozen=True)
class Term:
    """height * shape(a, x), in one entry of V. An uncertain height is within UNCERTAINTY of the one given."""

    height: Number
    shape: str = "power"
    a: Any = 0
    entry: tuple[int, int] = (0, 0)
    is_uncertain: bool = False

    def formula(self, x: str) -> str:
        height = text(self.height) + "+slack" * self.is_uncertain
        return f"({height})*{_SHAPES[self.shape].format(x=x, a=self.a)}" if self.a else f"({height})"

    def size(self, x: Fraction) -> float:
        """Of a power or an exponential."""
        return abs(complex(*self.height)) * (abs(float(x)) ** self.a if self.shape == "power" else math.exp(self.a * x))


@dataclass
class Layer:
    """`spike` stands at the right end, in every channel. `kinetic` is relative to its value outside.

    `kinetic` and `weight` are the values at the left end, from which each grows exponentially at its rate.
    """

    left: Fraction
    right: Fraction
    terms: list[Term]
    spike: Number = (ZERO, ZERO)
    kinetic: Number = (ONE, ZERO)
    weight: Number = (ONE, ZERO)
    kinetic_rate: Fraction = ZERO
    weight_rate: Fraction = ZERO


@dataclass(frozen=True)
class End:
    """`kind` is "outgoing", "origin", a wall or a tail. V beyond the layers is limit + height * tail(a, |x|)."""

    kind: str = "outgoing"
    height: Number = (ZERO, ZERO)  # of a Robin wall, its h
    a: Fraction = ZERO
    limit: Fraction = ZERO
    coupling: Number = (ZERO, ZERO)  # the height of a Gaussian tail between two channels

    @property
    def is_wall(self) -> bool:
        return self.kind in ("dirichlet", "neumann", "robin")

    @property
    def is_open(self) -> bool:
        return not self.is_wall and self.kind not in ("origin", "harmonic", *STEEP)

    def formula(self, distance: str, size: int = 1) -> Any:
        if any(self.coupling):
            own, other = self.formula_of(self.height, distance), self.formula_of(self.coupling, distance)
            return [[own if j == k else other for j in range(size)] for k in range(size)]
        if self.kind in _TAILS:
            return f"{self.limit}+{self.formula_of(self.height, distance)}"
        return str(self.limit) if self.limit else None

    def formula_of(self, height: Number, distance: str) -> str:
        return f"({text(height)})*{_TAILS[self.kind].format(x=distance, a=self.a)}"


@dataclass
class Case:
    """`form` says how the layers are typed. `keys` holds the keys of the problem file that go in as they are."""

    dimension: int
    layers: list[Layer]
    ends: tuple[End, End]
    thresholds: list[Fraction]
    kinetic: Fraction
    form: str
    keys: dict[str, Any]
    error: Fraction = ZERO
    bound_states: bool = False
    centre: tuple[Fraction, ...] = ()  # of the form "shifted", which hides that the potential is radial
    features: set[str] = field(default_factory=set)

    @property
    def channels(self) -> range:
        return range(len(self.thresholds))

    @property
    def limits(self) -> set[Fraction]:
        """The thresholds of the open ends."""
        return {end.limit + shift for end in self.ends if end.is_open for shift in self.thresholds}

    @property
    def has_partial_waves(self) -> bool:
        """Whether the poles are listed by angular momentum, if there is any."""
        return self.dimension == 1 or not (self.centre or self.keys.get("method") in ("spectral", "resolvent"))

    @property
    def is_uncertain(self) -> bool:
        return bool(self.error) or any(term.is_uncertain for layer in self.layers for term in layer.terms)

    def document(self) -> dict[str, Any]:
        """The problem file."""
        document = {"dimension": self.dimension, **self.keys, "potential": self._potential()}
        if any(self.thresholds):
            document["thresholds"] = [str(value) for value in self.thresholds]
        if self.is_uncertain and not self.error:
            document["parameters"] = {"slack": [str(-UNCERTAINTY), str(UNCERTAINTY)]}
        if any(layer.weight != (1, 0) or layer.weight_rate for layer in self.layers):
            values = [text(layer.weight) for layer in self.layers]
            document["weight"] = self._coefficient(values, [layer.weight_rate for layer in self.layers])
        if any(layer.kinetic != (1, 0) or layer.kinetic_rate for layer in self.layers):
            values = [f"{self.kinetic}*({text(layer.kinetic)})" for layer in self.layers]
            document["kinetic"] = self._coefficient(values, [layer.kinetic_rate for layer in self.layers])
            document["kinetic"]["outside"] = str(self.kinetic)
        elif "units" not in document and self.kinetic != 1:
            document["kinetic"] = str(self.kinetic)
        walls = {
            side: {"robin": text(end.height)} if end.kind == "robin" else end.kind
            for side, end in zip(("left", "right"), self.ends, strict=True)
            if end.is_wall
        }
        return document | ({"boundary": walls} if walls else {})

    def _breaks(self) -> list[str]:
        return [str(self.layers[0].left), *(str(layer.right) for layer in self.layers)]

    def _coefficient(self, values: list[str], rates: list[Fraction]) -> dict[str, Any]:
        if not any(rates):
            return {"breaks": self._breaks(), "values": values}
        x, supports = "x" if self.dimension == 1 else "r", pairwise(self._breaks())
        pieces = zip(values, rates, supports, strict=True)
        return {
            "pieces": [{"expression": f"({v})*exp(({c})*({x}-({a})))", "support": [a, b]} for v, c, (a, b) in pieces]
        }

    def _shifted(self) -> dict[str, Any]:
        """The layers, which hold even powers alone, as shapes round the centre."""
        square = "+".join(f"(x{k + 1}-({c}))^2" for k, c in enumerate(self.centre))
        shape = f"{'disc' if self.dimension == 2 else 'ball'}({', '.join(map(str, self.centre))}, {{}})"
        parts = []
        for layer in self.layers:
            value = "+".join(replace(term, a=term.a // 2).formula(f"({square})") for term in layer.terms)
            hole = f"-{shape.format(layer.left)}" if layer.left else ""
            parts.append(f"({value})*({shape.format(layer.right)}{hole})")
        radius = self.layers[-1].right + Fraction(math.floor(100 * math.hypot(*self.centre)) + 1, 100)
        return {"expression": "+".join(parts), "radius": str(radius)}

    def _potential(self) -> dict[str, Any]:
        if self.centre:
            return self._shifted()
        x, breaks = "x" if self.dimension == 1 else "r", self._breaks()
        formulas = [self._matrix(layer, x) for layer in self.layers]
        if self.form == "steps":
            potential: dict[str, Any] = {"breaks": breaks, "values": formulas}
        elif self.form == "expression":
            potential = {"expression": formulas[0], "support": breaks}
        elif self.form == "pieces":
            left, right = self.ends[0].formula("(-x)", len(self.channels)), self.ends[1].formula(x, len(self.channels))
            pieces = [(left, "-inf", breaks[0])]
            pieces += [*zip(formulas, breaks, breaks[1:], strict=False), (right, breaks[-1], "inf")]
            potential = {"pieces": [{"expression": one, "support": [a, b]} for one, a, b in pieces if one]}
        else:
            rows = [(self.layers[0], self.layers[0].left), *((layer, layer.right) for layer in self.layers)]
            values = [str(sum(term.height[0] * at**term.a for term in layer.terms)) for layer, at in rows]
            how = {"interpolation": "linear"} if self.form == "linear table" else {"ends": "natural"}
            potential = {"table": {"x": breaks, "values": values}, **how}
        spikes = [{"position": str(one.right), "strength": text(one.spike)} for one in self.layers if any(one.spike)]
        return potential | ({"spikes": spikes} if spikes else {}) | ({"error": str(self.error)} if self.error else {})

    def _matrix(self, layer: Layer, x: str) -> Any:
        def entry(*place: int) -> str:
            return "+".join(term.formula(x) for term in layer.terms if term.entry == place) or "0"

        rows = [[entry(row, column) for column in self.channels] for row in self.channels]
        return rows if len(rows) > 1 else rows[0][0]
