"""Draw a case from a seed. Each choice has a name, and its first option is its plainest."""

import random
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from campaign.model import ONE, STEEP, UNCERTAINTY, ZERO, Case, End, Layer, Number, Term

_WALLS = {"dirichlet": 1, "neumann": 1, "robin": 1}
_DECAYING = {"coulomb": "Coulomb", "gauss": "Gaussian tail", "power": "power tail"}
_DECAYING |= dict.fromkeys(("exp", "sech", "fermi"), "tail")
# The weights of (method, dimension, whether the potential is off centre), beside 100 for the determinant method.
_OTHER_METHODS = {
    ("resolvent", 1, False): 0.4,
    ("both", 1, False): 0.4,
    ("spectral", 2, False): 0.25,
    ("spectral", 3, False): 0.15,
    ("auto", 2, True): 0.35,
    ("auto", 3, True): 0.27,
}
_HBAR_SQUARED_OVER_2 = "0.038099821"  # eV nm^2 m_e


class Dice:
    """A choice depends on the seed and its name alone, so making one plain leaves the others as they were."""

    def __init__(self, seed: int, plain: Collection[str] = ()) -> None:
        self.seed, self.plain = seed, plain
        self.names: dict[str, None] = {}  # of the choices that could be plainer

    def pick(self, name: str, weights: dict[Any, float]) -> Any:
        options = [option for option, weight in weights.items() if weight]
        [chosen] = random.Random(f"{self.seed} {name}").choices(options, [weights[option] for option in options])
        if name in self.plain or chosen == options[0]:
            return options[0]
        self.names[name] = None
        return chosen

    def chance(self, name: str, probability: float) -> bool:
        return self.pick(name, {False: 1 - probability, True: probability})

    def real(self, name: str, low: float, high: float, parts: int = 10) -> Fraction:
        """A multiple of 1/parts other than 0."""
        steps = sorted(filter(None, range(round(low * parts), round(high * parts) + 1)), key=lambda n: abs(n - parts))
        return Fraction(self.pick(name, dict.fromkeys(steps, 1)), parts)


def draw(dice: Dice, attempt: int = 0) -> Case:
    """Another attempt gives the same operator another region."""
    drawing = _Drawing(dice, attempt)
    other = dice.pick("method", {None: 100, **_OTHER_METHODS})
    return drawing.for_method(*other) if other else drawing.case()


class _Drawing:
    def __init__(self, dice: Dice, attempt: int) -> None:
        self.dice, self.features, self.attempt = dice, set(), attempt

    def set_dimension(self, dimension: int) -> None:
        self.dimension, self.is_line = dimension, dimension == 1
        self.features.add("line" if self.is_line else "odd dimension" if dimension % 2 else "even dimension")

    def outline(self) -> None:
        dice = self.dice
        self.set_dimension(dice.pick("dimension", {1: 12, 3: 4, 2: 2, 4: 0.6, 5: 0.6}))
        self.bound_states = self.has("bound states", 0.04)
        self.size = dice.pick("size", {2: 4, 3: 1}) if self.has("channels", 0.12) else 1
        self.is_complex = not self.bound_states and self.has("complex", 0.25)
        self.is_medium = self.has("medium", 0.12)
        self.ends = self.end("left"), self.end("right")
        self.has_pieces = any(end.formula("x") for end in self.ends)
        may_differ = self.size > 1 and not self.is_line and "tail" not in self.features
        self.has_own_momenta = may_differ and self.has("channel momenta", 0.5)

    def has(self, feature: str, probability: float) -> bool:
        if found := self.dice.chance(feature, probability):
            self.features.add(feature)
        return found

    def number(self, name: str, largest: float) -> Number:
        imaginary = self.dice.real(f"Im {name}", -largest / 4, largest / 4) if self.is_complex else ZERO
        return self.dice.real(name, -largest, largest), imaginary

    def end(self, side: str) -> End:
        dice, is_scalar = self.dice, self.size == 1
        if side == "left" and not self.is_line:
            kinds = {"origin": 12, **_WALLS}
        else:
            tails = (not self.bound_states) * (1 if side == "right" else 0.3)
            kinds = {"outgoing": 20, **_WALLS, "harmonic": tails * is_scalar, "coulomb": tails * 0.8}
            kinds |= {"gauss": tails * 0.3, "power": tails * 0.2} | dict.fromkeys(STEEP, tails * 0.15 * is_scalar)
            kinds |= dict.fromkeys(("exp", "sech", "fermi"), tails * 0.6 * (self.dimension in (1, 3)))
            kinds |= {"origin": is_scalar * (side == "left") * (not self.is_medium)}
        end = End(dice.pick(side, kinds))
        if end.is_wall:
            self.features.add("wall")
            return replace(end, height=self.number(f"{side} h", 2))
        if end.kind in ("harmonic", *STEEP):
            self.features.add("steep growth" if end.kind in STEEP else "growth")
            return replace(end, height=(dice.real(f"{side} growth", 1, 6), ZERO), a=dice.real(f"{side} rate", 1, 2))
        if end.kind in _DECAYING:
            self.features |= {_DECAYING[end.kind]} | (set() if is_scalar else {"channels with tails"})
            end = replace(end, height=self.number(f"{side} tail", 4), a=dice.real(f"{side} rate", 2, 4))
        if end.kind == "power":
            end = replace(end, a=dice.pick(f"{side} exponent", {2: 1, 3: 1, 4: 1, 6: 1}))
        if end.kind == "gauss" and not is_scalar:
            end = replace(end, coupling=self.number(f"{side} tail coupling", 3))
        if end.is_open and is_scalar and dice.chance(f"{side} has a limit", 0.1):
            self.features.add("thresholds")
            end = replace(end, limit=dice.real(f"{side} limit", -3, 3))
        return end

    def breaks(self, count: int) -> list[Fraction]:
        widths = [self.dice.real(f"width {k}", 0.3, 1) for k in range(count)]
        if self.has_pieces:
            widths[0] += 1
        if self.ends[0].kind == "origin":
            start = ZERO
        elif not self.is_line:
            start = self.dice.real("start", 0.6, 1.2)
        else:
            start = -sum(widths) / 2 if self.has_pieces else self.dice.real("start", -2, 1)
        return list(accumulate(widths, initial=start))

    def terms(self, name: str, form: str, is_diagonal: bool) -> list[Term]:
        dice, terms = self.dice, []
        is_symmetric = not self.is_complex or not dice.chance("asymmetric", 0.3)
        for row in range(self.size):
            terms.append(Term(self.number(f"{name} height {row}", 16), entry=(row, row)))
            for column in range(0 if is_diagonal else row):
                coupling = self.number(f"{name} coupling {row} {column}", 3)
                other = coupling if is_symmetric else self.number(f"{name} coupling {column} {row}", 3)
                terms += [Term(coupling, entry=(row, column)), Term(other, entry=(column, row))]
        if form != "steps":
            shape = dice.pick(f"{name} shape", {"power": 3, "exp": 1, "cos": 1, "gauss": 1})
            a = dice.pick(f"{name} power", {1: 1, 2: 1, 3: 0.5}) if shape == "power" else dice.real(f"{name} a", 0.5, 3)
            terms.append(
                Term(
                    self.number(f"{name} size", 2 if shape in ("power", "exp") else 8),
                    shape,
                    a / -3 if shape == "exp" else a,
                )
            )
        return terms

    def table(self, form: str) -> list[Layer]:
        """The natural spline is drawn by its second derivatives, so that no system has to be solved for it."""
        dice, count = self.dice, self.dice.pick("rows", {3: 1, 4: 1, 6: 1})
        start, h = self.breaks(1)[0], dice.real("spacing", 0.2, 0.4)
        values = [dice.real(f"row {k}", -12, 12) for k in range(count + 1)]
        bends = [ZERO] * (count + 1)
        if form == "spline table":
            bends[1:-1] = [3 * dice.real(f"bend {k}", -8, 8) for k in range(1, count)]
            values[1] = values[0] + values[1] / 10
            for k in range(1, count):
                values[k + 1] = 2 * values[k] - values[k - 1] + h * h * (bends[k - 1] + 4 * bends[k] + bends[k + 1]) / 6
        layers = []
        for k in range(count):
            x, square, cube = start + k * h, bends[k] / 2, (bends[k + 1] - bends[k]) / (6 * h)
            slope = (values[k + 1] - values[k]) / h - square * h - cube * h * h
            constant = values[k] - slope * x + square * x**2 - cube * x**3
            powers = constant, slope - 2 * square * x + 3 * cube * x**2, square - 3 * cube * x, cube
            layers.append(Layer(x, x + h, [Term((c, ZERO), a=n) for n, c in enumerate(powers) if c]))
        return layers

    def layers(self, form: str) -> list[Layer]:
        if "table" in form:
            return self.table(form)
        count = 1 if form == "expression" else self.dice.pick("layers", {1: 2, 2: 2, 3: 1}) + self.has_own_momenta
        at_origin = self.ends[0].kind == "origin"
        # Coupling different l at the origin brings in logarithms, which the independent series lacks.
        layers = [
            Layer(a, b, self.terms(f"layer {k}", form, k == 0 and at_origin and self.has_own_momenta))
            for k, (a, b) in enumerate(pairwise(self.breaks(count)))
        ]
        if at_origin and form != "steps" and not self.is_medium:
            if self.size == 1 and (self.is_line or self.has("core", 0.2)):
                self.features.add("core")
                is_steep = not self.bound_states and self.has("steep core", 0.15)
                power = self.dice.pick("core power", {4: 1, 6: 1, 12: 1}) if is_steep else 2
                g = self.dice.real("g", 0.1, 4) * (layers[0].right / 2) ** (power - 2)
                layers[0].terms.append(Term((g, ZERO), a=-power))
            if self.has("1/r at the origin", 0.3):
                layers[0].terms.append(Term(self.number("charge", 4), a=-1))
        elif self.is_line and not self.has_pieces and form != "expression" and self.has("even", 0.2):
            layers = _folded(layers)
        return layers

    def dress(self, layers: list[Layer]) -> None:
        """Add spikes and media."""
        dice = self.dice
        if self.has("spikes", 0.2):
            for k, layer in enumerate(layers[: -1 if self.is_medium or "even" in self.features else None]):
                place = min(k, len(layers) - 2 - k) if "even" in self.features else k
                layer.spike = self.number(f"spike {place}", 3)
        if self.is_medium:
            for k, layer in enumerate(layers):
                name = dice.pick("coefficient", {"weight": 1, "kinetic": 1, "both": 1})
                loss = dice.real(f"loss {k}", -0.2, 0.2) if self.is_complex else ZERO
                if name != "kinetic":
                    layer.weight = dice.real(f"weight {k}", 0.5, 3), loss
                if name != "weight":
                    layer.kinetic = dice.real(f"kinetic {k}", 0.5, 2), loss
                if self.has("graded", 0.12):
                    layer.weight_rate = dice.real(f"weight rate {k}", -0.8, 0.8) * (name != "kinetic")
                    layer.kinetic_rate = dice.real(f"kinetic rate {k}", -0.8, 0.8) * (name != "weight")

    def for_method(self, method: str, dimension: int, is_shifted: bool) -> Case:
        """A short, bounded potential of one channel and a small region, as the methods with matrices need."""
        dice, self.size = self.dice, 1
        self.set_dimension(dimension)
        self.features.add(f"no symmetry in {dimension}D" if is_shifted else f"method {method}")
        self.is_complex = self.has("complex", 0.25)
        if self.is_line:
            form, self.ends, self.has_pieces = dice.pick("form", {"steps": 2, "pieces": 1}), (End(), End()), False
            breaks = enumerate(pairwise(self.breaks(dice.pick("layers", {1: 1, 2: 1}))))
            layers = [Layer(a, b, self.terms(f"layer {k}", form, False)) for k, (a, b) in breaks]
        else:
            form, self.ends, radius = "pieces", (End("origin"), End()), dice.real("radius", 0.7, 1.1)
            re, im = -dice.real("depth", 3, 20), self.number("depth", 8)[1]
            curved = 0.05 if is_shifted and dimension == 3 else 1  # it costs ten times as much there
            powers = dice.pick("profile", {(1,): 1, (1, -1): curved, (1, -2, 1): curved})
            sizes = [(2 * n, c / radius ** (2 * n)) for n, c in enumerate(powers)]
            layers = [Layer(ZERO, radius, [Term((re * size, im * size), a=n) for n, size in sizes])]
        centre = tuple(dice.real(f"centre {k}", -0.15, 0.15, 20) for k in range(dimension * is_shifted))
        digits = 2 if is_shifted or method == "resolvent" else dice.pick("digits", {4: 1, 7: 1})
        re_side, im_side = self.side("re", -1.2, 3, 5), self.side("im", -1.8, -1, 3)
        if self.dice.chance(f"on the axis {self.attempt}", 0.3 if self.is_line else 0.5):
            re_side, im_side = self.side("re", -0.5, -0.3, 1.6), self.side("im", 0.3, 2, 2.4)
        elif not self.is_line:
            re_side, im_side = self.side("re", 0.3, 2, 2), self.side("im", -1, -0.6, 1.6)
        region = {"re": list(map(str, re_side)), "im": list(map(str, im_side))}
        keys = {"digits": digits, "method": method, "region": region}
        return Case(dimension, layers, self.ends, [ZERO], ONE, form, keys, centre=centre, features=self.features)

    def case(self) -> Case:
        self.outline()
        dice, needs_core = self.dice, self.is_line and self.ends[0].kind == "origin"
        plain = not self.has_pieces and not needs_core
        tables = 0.6 * plain * (self.size == 1)
        forms = {"steps": 5 * plain, "pieces": 2, "expression": 2 * (not self.has_pieces and not self.has_own_momenta)}
        form = dice.pick("form", forms | {"linear table": tables, "spline table": tables})
        self.features.add(form)
        layers = self.layers(form)
        self.dress(layers)
        thresholds = [ZERO] * self.size
        if self.size > 1 and self.has("thresholds", 0.6):
            thresholds[1:] = [dice.real(f"threshold {k}", 0.5, 6) for k in range(1, self.size)]
        keys: dict[str, Any] = {"digits": dice.pick("digits", {8: 3, 15: 5, 4: 1, 30: 0.5})}
        kinetic = dice.real("kinetic", 0.5, 2) if self.has("kinetic", 0.15) else ONE
        if not self.is_medium and self.has("units", 0.08):
            mass = dice.real("mass", 0.02, 0.07, 1000)
            units = {"energy": "eV", "length": "nm", "mass": "m_e", "hbar_squared_over_2": _HBAR_SQUARED_OVER_2}
            keys, kinetic = keys | {"mass": str(mass), "units": units}, Fraction(_HBAR_SQUARED_OVER_2) / mass
        case = Case(self.dimension, layers, self.ends, thresholds, kinetic, form, keys, features=self.features)
        if "table" not in form and not self.bound_states and self.has("uncertain", 0.08):
            if not self.has_pieces and "core" not in self.features and dice.chance("error", 0.4):
                case.error = UNCERTAINTY
            else:
                layers[0].terms[0] = replace(layers[0].terms[0], is_uncertain=True)
        keys |= self.momenta()
        case.bound_states = self.bound_states
        if not self.bound_states:
            keys["region"] = self.region(case)
        return case

    def momenta(self) -> dict[str, Any]:
        if self.is_line:
            return {}
        if self.has_own_momenta:
            return {"channel_momenta": [self.dice.pick(f"l {k}", {0: 1, 1: 1, 2: 1}) for k in range(self.size)]}
        if "tail" in self.features:
            return {"angular_momenta": [0]}  # the independent series for a tail has no centrifugal term
        needs_list = self.size > 1 or self.has_pieces or self.features & {"medium", "core", "bound states"}
        if not needs_list and self.ends[1].is_open and self.has("every l", 0.08):
            return {}
        return {"angular_momenta": [self.dice.pick("l", {0: 3, 1: 2, 2: 2, 3: 1, 7: 0.5})]}

    def side(self, name: str, low: float, high: float, longest: float) -> list[Fraction]:
        start = self.dice.real(name + "'" * self.attempt, low, high) + Fraction(13, 1000)
        return [start, start + self.dice.real(f"{name} length", longest / 2, longest)]

    def region(self, case: Case) -> dict[str, Any]:
        """Its sides are odd numbers, on which no pole is likely to lie. With a tail it keeps off the cut."""
        dice, side, limits = self.dice, self.side, case.limits
        has_cut = bool(self.features & set(_DECAYING.values()))
        if len(limits) != 1 or self.has("energy", 0.2):
            self.features.add("energy")
            lowest = float(max(limits)) + 1 if has_cut and limits else -12
            region: dict[str, Any] = {"energy": side("energy from", lowest, lowest + 20, 14)}
            low, high = region["energy"]
            inside = [limit for limit in limits if low <= limit <= high]
            if inside and not self.has("threshold inside", 0.2 / self.size**2):
                # A branch point costs ten times as much as the rest.
                gap = Fraction(513, 1000)
                start = (
                    max(limits) + gap if dice.chance(f"above {self.attempt}", 0.6) else min(limits) - gap - (high - low)
                )
                region["energy"] = [start, start + high - low]
            region["width"] = (
                side("width from", -4, -1, 16) if dice.chance("wide", 0.5) else [0, dice.real("width to", 4, 16)]
            )
            if has_cut:
                region["width"][1] = min(region["width"][1], 6)
            if limits and not has_cut and self.has("flipped", 0.25):
                is_two_sided = self.is_line and self.size == 1
                channels = (
                    [k + 1 for k, end in enumerate(self.ends) if end.is_open]
                    if is_two_sided
                    else [1, 2, 3][: self.size]
                )
                region["flipped"] = [k for k in channels[1:] if dice.chance(f"flip {k}", 0.6)]
                region["flipped"] = channels[: not region["flipped"] or dice.chance("flip 1", 0.5)] + region["flipped"]
        elif has_cut:
            region = {"re": side("re", 1.2, 3, 3), "im": side("im", -1.4, -0.8, 2)}
        elif "every l" not in self.features and self.has("deep", 0.06):
            region = {"re": side("re", -3, 25, 4), "im": side("im", -9, -4, 5)}
        else:
            region = {"re": side("re", -4, 1 if "every l" in self.features else 4, 4), "im": side("im", -2.5, -0.5, 4)}
            if self.dimension % 2 == 0 and self.has("sheets", 0.4):
                region["sheets"] = [dice.pick("sheet", {1: 2, -1: 2, 2: 1})]
        return {key: value if key in ("flipped", "sheets") else list(map(str, value)) for key, value in region.items()}


def _folded(layers: list[Layer]) -> list[Layer]:
    """The layers moved to start at 0, and their mirror image."""

    def mirrored(term: Term) -> Term:
        if term.shape == "power" and term.a % 2:
            return replace(term, height=(-term.height[0], -term.height[1]))
        return replace(term, a=-term.a) if term.shape == "exp" else term

    start = layers[0].left
    right = [Layer(one.left - start, one.right - start, one.terms) for one in layers[:2]]
    return [Layer(-one.right, -one.left, list(map(mirrored, one.terms))) for one in reversed(right)] + right
