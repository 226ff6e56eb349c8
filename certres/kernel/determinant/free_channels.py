"""The free channels of a potential on the line, which decide whether z = 0 is a pole (proofs/coupled-channels.md)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from certres.kernel.arithmetic.exact import precision, real_ball
from certres.kernel.arithmetic.taylor import epsilon
from certres.kernel.coefficients.pieces import FormulaPiece
from certres.kernel.coefficients.profile import Profile
from certres.kernel.deadline import checkpoint
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.linear import linear_terms
from certres.kernel.operator import Entries

_ZERO = constant(0)
_PIVOT_BITS = 512
_RANK_BITS = (128, 1280)
_SPARE_BITS = 32


def rank(q: Entries, witnesses: Sequence[Fraction]) -> int:
    """A lower bound of N - m for every admitted q, from its spikes and its values beside these places (Theorem M2)."""
    best = 0
    for bits in _RANK_BITS:
        with precision(bits):
            best = max(best, _rank_of(_rows(q, witnesses, bits - _SPARE_BITS), len(q)))
        if best == len(q):
            break
    return best


def _rows(q: Entries, witnesses: Sequence[Fraction], bits: int) -> Iterator[list[acb]]:
    for place in witnesses:
        # A ball, and not a point, since q is known almost everywhere only.
        near = real_ball(place) + arb(0, (abs(real_ball(place or 1)) * epsilon(bits)).upper())
        yield from ([entry.enclose(near) for entry in row] for row in q)
    for k in range(len(q[0][0].spikes)):
        yield from ([entry.spikes[k].strength.enclose() for entry in row] for row in q)


def _rank_of(rows: Iterator[list[acb]], size: int) -> int:
    pivots: dict[int, list[acb]] = {}
    for row in rows:
        checkpoint()
        for column, pivot in pivots.items():
            row = [value - row[column] * other for value, other in zip(row, pivot, strict=True)]
        if all(value.is_finite() for value in row):
            column = max(range(size), key=lambda k: row[k].abs_lower())
            if row[column].abs_lower() > 0:
                pivots[column] = [value / row[column] for value in row]
        if len(pivots) == size:
            break
    return len(pivots)


def without_free_channels(q: Entries) -> Entries:
    """The potential modulo those constant vectors v for which algebra proves q v = 0 (Theorem M2)."""
    first = q[0][0]
    pieces = [piece for row in q for entry in row for piece in entry.pieces]
    if any(entry.is_uncertain for row in q for entry in row) or not all(isinstance(p, FormulaPiece) for p in pieces):
        return q
    values = [[[_formula(entry, k) for entry in row] for row in q] for k in range(len(first.pieces))]
    strengths = [[[entry.spikes[k].strength for entry in row] for row in q] for k in range(len(first.spikes))]
    pivots = _echelon_form(_coefficient_rows(values + strengths))
    if pivots is None or len(pivots) == len(q):
        return q
    free = [k for k in range(len(q)) if k not in pivots]

    def entry(i: int, j: int) -> Profile:
        def of(matrix: list[list[Formula]]) -> Formula:
            return sum((pivots[i][k] / pivots[i][i] * matrix[k][j] for k in free), matrix[i][j])

        parts = (
            FormulaPiece(of(m), first.variable, p.left, p.right) for p, m in zip(first.pieces, values, strict=True)
        )
        spikes = (replace(spike, strength=of(m)) for spike, m in zip(first.spikes, strengths, strict=True))
        return replace(first, pieces=tuple(parts), spikes=tuple(spikes))

    return tuple(tuple(entry(i, j) for j in pivots) for i in pivots)


def _formula(profile: Profile, index: int) -> Formula:
    formula = profile.pieces[index].formula
    assert formula is not None
    return formula


def _coefficient_rows(matrices: list[list[list[Formula]]]) -> Iterator[list[Formula]]:
    """Constant rows, of which each row of each value of the potential is a combination."""
    for matrix in matrices:
        for row in matrix:
            terms = list(map(linear_terms, row))
            for monomial in dict.fromkeys(monomial for entry in terms for monomial in entry):
                yield [entry.get(monomial, _ZERO) for entry in terms]


def _echelon_form(rows: Iterator[list[Formula]]) -> dict[int, list[Formula]] | None:
    """Rows with the same span, by their pivot's column, in which the others vanish. None if a zero is not proved."""
    pivots: dict[int, list[Formula]] = {}
    for row in rows:
        checkpoint()
        for column, pivot in pivots.items():
            row = _eliminated(row, pivot, column)
        with precision(_PIVOT_BITS):
            sizes = [value.enclose().abs_lower() for value in row]
        column = max(range(len(row)), key=sizes.__getitem__)
        if sizes[column] > 0:
            pivots = {k: _eliminated(pivot, row, column) for k, pivot in pivots.items()} | {column: row}
        elif any(value.exact() != 0 for value in row):
            return None
    return pivots


def _eliminated(row: list[Formula], pivot: list[Formula], column: int) -> list[Formula]:
    """The algebra of constants sees through products better than quotients, so it divides only by rationals."""
    scale = constant(1 / (pivot[column].exact() or Fraction(1)))
    values = [(a * pivot[column] - b * row[column]) * scale for a, b in zip(row, pivot, strict=True)]
    values[column] = _ZERO
    return [value if (exact := value.exact()) is None else constant(exact) for value in values]
