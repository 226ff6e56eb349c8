"""Closed rectangles and discs with rational coordinates. Every predicate here is exact."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from flint import acb

from certres.kernel.arithmetic.exact import complex_ball, from_text, interval, record_repr, to_text
from certres.kernel.errors import InputError


def _read_numbers(texts: object, count: int) -> list[Fraction]:
    if not isinstance(texts, list) or len(texts) != count:
        raise InputError(f"expected a list of {count} numbers, not {repr(texts)[:60]}")
    return [from_text(text) for text in texts]


def _evenly(start: Fraction, stop: Fraction, parts: int) -> list[Fraction]:
    (a, b), (c, d) = start.as_integer_ratio(), stop.as_integer_ratio()
    return [Fraction(a * d * (parts - k) + c * b * k, b * d * parts) for k in range(parts + 1)]


@dataclass(frozen=True, order=True, slots=True)
class Box:
    """[left, right] x [low, high]. It may be a segment or a point."""

    left: Fraction
    right: Fraction
    low: Fraction
    high: Fraction

    __repr__ = record_repr

    def __hash__(self) -> int:
        return hash(self.ratios())

    @property
    def width(self) -> Fraction:
        return self.right - self.left

    @property
    def height(self) -> Fraction:
        return self.high - self.low

    @property
    def area(self) -> Fraction:
        return self.width * self.height

    @property
    def centre(self) -> tuple[Fraction, Fraction]:
        (a, b), (c, d), (e, f), (g, h) = self.ratios()
        return Fraction(a * d + c * b, 2 * b * d), Fraction(e * h + g * f, 2 * f * h)

    def ratios(self) -> tuple[tuple[int, int], ...]:
        """The sides as pairs of integers, which hash and divide many times faster than fractions."""
        left, right, low, high = self.left, self.right, self.low, self.high
        return left.as_integer_ratio(), right.as_integer_ratio(), low.as_integer_ratio(), high.as_integer_ratio()

    def corners(self) -> list[tuple[Fraction, Fraction]]:
        """Counterclockwise from the lower left."""
        return [(self.left, self.low), (self.right, self.low), (self.right, self.high), (self.left, self.high)]

    def ball(self) -> acb:
        return acb(interval(self.left, self.right), interval(self.low, self.high))

    def holds(self, re: Fraction | int, im: Fraction | int) -> bool:
        return self.left <= re <= self.right and self.low <= im <= self.high

    def contains(self, other: Box) -> bool:
        return self.holds(other.left, other.low) and self.holds(other.right, other.high)

    def meets(self, other: Box) -> bool:
        return (
            self.left <= other.right and other.left <= self.right and self.low <= other.high and other.low <= self.high
        )

    def overlaps(self, other: Box) -> bool:
        """Whether the boxes share more than edge points."""
        return self.left < other.right and other.left < self.right and self.low < other.high and other.low < self.high

    def clipped(self, other: Box) -> Box:
        """The intersection with a box that this one meets."""
        return Box(
            max(self.left, other.left),
            min(self.right, other.right),
            max(self.low, other.low),
            min(self.high, other.high),
        )

    def mirrored(self) -> Box:
        return Box(-self.right, -self.left, self.low, self.high)

    def split(self, columns: int, rows: int) -> list[Box]:
        xs, ys = _evenly(self.left, self.right, columns), _evenly(self.low, self.high, rows)
        return [Box(xs[i], xs[i + 1], ys[j], ys[j + 1]) for j in range(rows) for i in range(columns)]

    def thirds(self) -> list[Box]:
        """Split the long sides in three; halves would put the imaginary axis on an edge."""
        return self.split(3 if 2 * self.width > self.height else 1, 3 if 2 * self.height > self.width else 1)

    def without(self, holes: Iterable[Box]) -> list[Box]:
        """Boxes that do not overlap and cover the closure of what the holes leave of this one."""
        remaining, pending = [], [(self, list(holes))]
        while pending:
            part, near = pending.pop()
            near = [hole for hole in near if part.meets(hole)]
            if not near:
                remaining.append(part)
                continue
            # Holes come in spatial order, so the middle one divides the rest about evenly.
            hole = near.pop(len(near) // 2)
            pending += [(rest, near) for rest in part._around(hole)]
        return remaining

    def _around(self, hole: Box) -> list[Box]:
        if hole.contains(self):
            return []
        cut = self.clipped(hole)
        if (cut.left == cut.right and self.left != self.right) or (cut.low == cut.high and self.low != self.high):
            return [self]
        sides = [
            (self.left < cut.left, Box(self.left, cut.left, self.low, self.high)),
            (cut.right < self.right, Box(cut.right, self.right, self.low, self.high)),
            (self.low < cut.low, Box(cut.left, cut.right, self.low, cut.low)),
            (cut.high < self.high, Box(cut.left, cut.right, cut.high, self.high)),
        ]
        return [side for remains, side in sides if remains]

    def to_json(self) -> list[str]:
        return [to_text(side) for side in (self.left, self.right, self.low, self.high)]

    @classmethod
    def from_json(cls, texts: object) -> Box:
        box = cls(*_read_numbers(texts, 4))
        if box.width < 0 or box.height < 0:
            raise InputError("a box has its sides in the wrong order")
        return box


@dataclass(frozen=True, order=True)
class Disc:
    """|z - (re + i im)| <= radius."""

    re: Fraction
    im: Fraction
    radius: Fraction

    __repr__ = record_repr

    def __hash__(self) -> int:
        return hash(self._whole())

    @property
    def point(self) -> complex:
        """The centre, rounded to floating point."""
        x, y, _, n = self._whole()
        return complex(x / n, y / n)

    def centre(self) -> acb:
        return complex_ball(self.re, self.im)

    def bounds(self) -> Box:
        if (box := self.__dict__.get("_bounds")) is None:
            x, y, r, n = self._whole()
            box = self.__dict__["_bounds"] = Box(*(Fraction(side, n) for side in (x - r, x + r, y - r, y + r)))
        return box

    def holds(self, re: Fraction | int, im: Fraction | int) -> bool:
        (x, y, r, n), (a, b), (c, d) = self._whole(), re.as_integer_ratio(), im.as_integer_ratio()
        return ((a * n - x * b) * d) ** 2 + ((c * n - y * d) * b) ** 2 <= (r * b * d) ** 2

    def contains(self, other: Disc | Box) -> bool:
        if isinstance(other, Box):
            left, right, low, high, r = self._relative(other)
            return max(-left, right) ** 2 + max(-low, high) ** 2 <= r * r
        square, r, s = self._apart(other)
        return s <= r and square <= (r - s) ** 2

    def meets(self, other: Disc | Box) -> bool:
        if isinstance(other, Box):
            left, right, low, high, r = self._relative(other)
            return max(left, -right, 0) ** 2 + max(low, -high, 0) ** 2 <= r * r
        square, r, s = self._apart(other)
        return square <= (r + s) ** 2

    def mirrored(self) -> Disc:
        return Disc(-self.re, self.im, self.radius)

    def _whole(self) -> tuple[int, int, int, int]:
        """re, im and radius times n, and n. Fractions would spend most of their time on cancelling."""
        if (whole := self.__dict__.get("_numbers")) is None:
            (x, a), (y, b), (r, c) = (number.as_integer_ratio() for number in (self.re, self.im, self.radius))
            n = lcm(a, b, c)
            whole = self.__dict__["_numbers"] = x * (n // a), y * (n // b), r * (n // c), n
        return whole

    def _relative(self, box: Box) -> tuple[int, int, int, int, int]:
        """The box's sides from the centre, and the radius, in a unit that makes them whole."""
        (x, y, r, n), ((a, b), (c, d), (e, f), (g, h)) = self._whole(), box.ratios()
        m = lcm(b, d, f, h)
        x, y = x * m, y * m
        return a * n * (m // b) - x, c * n * (m // d) - x, e * n * (m // f) - y, g * n * (m // h) - y, r * m

    def _apart(self, other: Disc) -> tuple[int, int, int]:
        """The squared distance of the centres, and the two radii, in a unit that makes them whole."""
        (x, y, r, n), (u, v, s, m) = self._whole(), other._whole()
        return (x * m - u * n) ** 2 + (y * m - v * n) ** 2, r * m, s * n

    def to_json(self) -> list[str]:
        return [to_text(number) for number in (self.re, self.im, self.radius)]

    @classmethod
    def from_json(cls, texts: object) -> Disc:
        disc = cls(*_read_numbers(texts, 3))
        if disc.radius < 0:
            raise InputError("a disc has a negative radius")
        return disc
