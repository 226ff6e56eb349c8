"""Power series of the solutions of u'' = (a(t) - rho mu) u, in exact fixed-point arithmetic (Theorem P3).

The coefficient of t^k is a polynomial in mu. All its coefficients, for all the starting values, sit side by side in the
slots of one long integer, so that the recurrence costs one machine multiplication a term. `ball_series` is the
same recurrence in plain balls, against which this one is tested.
"""

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

from flint import arb, arb_poly, fmpz, fmpz_mat, fmpz_poly

from certres.kernel.arithmetic.taylor import epsilon
from certres.kernel.deadline import checkpoint
from certres.kernel.errors import OutOfReach

_MOST_TERMS = 20_000
_HEAVY = 10**11  # bit operations for two terms, from which each product heeds the deadline


class _Slots:
    """`count` signed numbers of `width` bits in one integer. Each must stay below 2^(width - 1) in modulus."""

    def __init__(self, count: int, width: int, point: int) -> None:
        self.count, self.width, self.point = count, width, point
        ones = fmpz(int.from_bytes((1).to_bytes(width // 8, "little") * count, "little"))
        self._bias = ones << (width - 1)
        self._mask = (ones << (width - point)) - ones
        self._shifted_bias = self._bias >> point

    def rescaled(self, packed: fmpz) -> fmpz:
        """Divide each number by 2^point, rounding down. Slots past the last are dropped."""
        return (((packed + self._bias) >> self.point) & self._mask) - self._shifted_bias

    def unpacked(self, packed: fmpz) -> list[int]:
        size, half = self.width // 8, 1 << (self.width - 1)
        data = int(packed + self._bias).to_bytes(size * self.count, "little")
        return [int.from_bytes(data[at : at + size], "little") - half for at in range(0, len(data), size)]

    def norm_of_last(self, series: list[fmpz], count: int) -> int:
        """The sum of the moduli of the numbers in the last `count` slots of each integer."""
        first, mask, half = (self.count - count) * self.width, (1 << self.width) - 1, 1 << (self.width - 1)
        tops = [int((packed + self._bias) >> first) for packed in series]
        return sum([abs((top >> at & mask) - half) for at in range(0, count * self.width, self.width) for top in tops])


@dataclass(frozen=True)
class EndValues:
    """Values and slopes at t = -1 and 1. Entry [end][derivative][component][start] is a polynomial in mu."""

    ends: list[list[list[list[arb_poly]]]]
    size: arb  # bounds the sum of the moduli of all coefficients
    residual: arb  # bounds how far the truncated series is from solving the equation


def solve(coupling: list[list[list[int]]], rho: int, point: int, excited: int, tolerance: int) -> EndValues:
    """Solve a real system with a = coupling[row][column](t). Inputs are in units of 2^-point.

    The starts are u = e_j, u' = 0 for each of the first `excited` components, and then u = 0, u' = e_j.
    """
    unit, components, starts = 1 << point, len(coupling), 2 * excited
    sizes, powers = _column_norms(coupling), _powers_needed(rho / unit, math.log2(tolerance) - point)
    sizes[0] += rho
    norms, residual, largest = _majorant(sizes, excited * unit, components * starts * powers, point, tolerance)
    slots = _Slots(starts * powers, 8 * (largest.bit_length() // 8 + 1), point)
    first = [fmpz(unit << (j + n) * slots.width if j < excited else 0) for n in (0, excited) for j in range(components)]
    terms = _terms(coupling, fmpz(rho), first, len(norms), slots, starts)
    # The term of t^k has no power of mu above k/2.
    residual += rho * slots.norm_of_last(terms[(2 * powers - 2) * components : -2 * components], starts)
    ends = _ends([terms[j::components] for j in range(components)], slots, starts)
    return EndValues(ends, arb(sum(norms)) / unit, arb(residual) / unit / unit)


def _majorant(sizes: list[int], start: int, noise: int, point: int, tolerance: int) -> tuple[list[int], int, int]:
    """An even number of bounds n_k; Theorem P3's f without the powers that are cut off; and the largest number met.

    Rounding every slot once adds at most `noise` units to a norm.
    """
    tails, unit = list(accumulate(reversed(sizes)))[::-1], 1 << point
    newest_first, residual, largest = [start, start], 0, 0
    for k in range(_MOST_TERMS):
        K, X = (k + 1) * (k + 2), sum(map(mul, sizes, newest_first[1 : len(sizes) + 1])) + (noise << point)
        newest_first.insert(0, (X >> point) // K + 1 + noise)
        residual, largest = residual + ((K + 1) * noise << point) + (K * X >> point) + 1, max(largest, X)
        if k % 2 and (newest_first[0] + newest_first[1]) * tails[0] < tolerance * unit:
            unmatched = newest_first[0] * tails[0] + sum(map(mul, newest_first[1:], tails))
            if unmatched < tolerance * unit:
                return newest_first[::-1], residual + unmatched, max(largest, len(newest_first) * sum(newest_first))
        if k % 64 == 63:
            checkpoint()
    raise OutOfReach("a step would need too many terms")


def _terms(
    coupling: list[list[list[int]]], rho: fmpz, first: list[fmpz], count: int, slots: _Slots, starts: int
) -> list[fmpz]:
    """The components of u_0, then those of u_1, and so on. Neither of two neighbours needs the other."""
    components, unit, step = len(coupling), 1 << slots.point, starts * slots.width
    length = max(len(entry) for row in coupling for entry in row)
    rows = [
        [entry[j] if 0 <= j < len(entry) else 0 for j in range(length - lag, -1 - lag, -1) for entry in row]
        for lag in (1, 0)
        for row in coupling
    ]
    window, padding = len(rows[0]), max(length - 1, 0) * components
    is_heavy = len(rows) * window * slots.count * slots.width * slots.point > _HEAVY
    matrix, terms = fmpz_mat(rows), [fmpz(0)] * padding + first
    for k in range(0, count - 2, 2):
        recent = terms[-window:]
        if is_heavy:
            sums = [sum(map(_checked, map(mul, recent, row)), fmpz(0)) for row in rows]
        else:
            sums = (matrix * fmpz_mat(window, 1, recent)).entries()
        reciprocals = [fmpz(unit // ((n + 1) * (n + 2))) for n in (k, k + 1)]
        for at, (total, own) in enumerate(zip(sums, terms[-2 * components :], strict=True)):
            terms.append(slots.rescaled(slots.rescaled(total - ((rho * own) << step)) * reciprocals[at // components]))
        if k % 16 == 14:
            checkpoint()
    return terms[padding:]


def _checked(product: fmpz) -> fmpz:
    checkpoint()
    return product


def _column_norms(coupling: list[list[list[int]]]) -> list[int]:
    """For each power of t, the largest column sum of moduli."""
    length = max(1, *(len(entry) for row in coupling for entry in row))
    if len(coupling) == 1:
        return list(map(abs, coupling[0][0])) or [0]
    columns = list(zip(*coupling, strict=True))
    return [max(sum(abs(e[j]) for e in column if j < len(e)) for column in columns) for j in range(length)]


def _powers_needed(rho: float, log2_tolerance: float) -> int:
    """The term in mu^m is about rho^m / (2m)!, and cutting the next one leaves rho times that."""
    count, log2_rho = 1, math.log2(max(rho, 1e-300))
    while count * log2_rho - math.lgamma(2 * count - 1) / math.log(2) > log2_tolerance - 4:
        count += 1
    return count


def _ends(series: list[list[fmpz]], slots: _Slots, starts: int) -> list[list[list[list[arb_poly]]]]:
    unit = arb_poly([epsilon(slots.point)])

    def read(packed: fmpz) -> list[arb_poly]:
        numbers = slots.unpacked(packed)
        return [arb_poly(fmpz_poly(numbers[start::starts])) * unit for start in range(starts)]

    ends: list[list[list[list[arb_poly]]]] = [[[], []], [[], []]]
    for terms in series:
        checkpoint()
        weighted = list(map(mul, terms, range(len(terms))))
        even, odd, even_slope, odd_slope = (sum(part[k::2], fmpz(0)) for part in (terms, weighted) for k in (0, 1))
        for end, sign in zip(ends, (-1, 1), strict=True):
            end[0].append(read(even + sign * odd))
            end[1].append(read(odd_slope + sign * even_slope))
    return ends
