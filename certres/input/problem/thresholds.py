"""The thresholds of a problem: the limits of its potential at the open ends, channel by channel."""

from dataclasses import dataclass, replace

from certres.input.problem.matrix_input import require_one_for_each_channel
from certres.input.problem.media_input import Media
from certres.input.problem.scope import Scope
from certres.kernel.arithmetic.exact import precision
from certres.kernel.coefficients.pieces import FormulaPiece
from certres.kernel.coefficients.places import ball, compare
from certres.kernel.coefficients.profile import Profile
from certres.kernel.errors import InputError
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.trends import trend
from certres.kernel.medium import outward
from certres.kernel.operator import LEFT, RIGHT, Entries, Operator

_ZERO = constant(0)
_SIDE_NAMES = ("-infinity", "infinity")

Limits = tuple[Formula, ...]  # for each channel; empty at an end that is not open


@dataclass(frozen=True)
class Thresholds:
    """E = origin + kinetic λ. `sides` has the thresholds in E at the left and at the right end."""

    origin: Formula
    kinetic: Formula
    sides: tuple[Limits, Limits]

    @property
    def distinct(self) -> list[Formula]:
        """Equal thresholds are one formula."""
        return list(dict.fromkeys(self.sides[LEFT] + self.sides[RIGHT]))


def with_thresholds(
    operator: Operator, texts: list[str] | None, scope: Scope, media: Media
) -> tuple[Operator, Thresholds]:
    """The operator with the given thresholds on its diagonal, measured from its threshold if it has only one."""
    texts, kinetic, medium = texts or ["0"] * operator.channels, media.kinetic, operator.medium
    require_one_for_each_channel(texts, "thresholds", operator)
    given = [scope.certain(text, f"threshold {number}") / media.p.unit for number, text in enumerate(texts, 1)]
    known: list[Formula] = []
    left, right = (
        tuple(
            _known_as((limit + shift) / medium.outside[side].w if medium else limit + shift, known)
            for limit, shift in zip(_limits(operator, side), given, strict=False)
        )
        for side in (LEFT, RIGHT)
    )
    origin = known[0] if len(known) == 1 else _ZERO
    sides = tuple(_simple(limit * kinetic) for limit in left), tuple(_simple(limit * kinetic) for limit in right)
    thresholds = Thresholds(_simple(origin * kinetic), kinetic, sides)
    if operator.entries is None:
        return operator, thresholds
    operator = replace(
        operator,
        q=_shifted(operator.entries, [_simple(shift - origin) for shift in given]),
        limits=(left or right, right or left) if len(known) > 1 else None,
        medium=medium and replace(medium, shift=origin if media.w.pieces else _ZERO),
    )
    for side in (LEFT, RIGHT):
        operator = _without_constant_end(operator, side)
    return operator, thresholds


def _limits(operator: Operator, side: int) -> Limits:
    """Those of q as typed. A limit that is not found is taken as 0, and the proof then says what is wrong."""
    if side not in operator.open_sides:
        return ()
    if operator.entries is None or operator.entries[0][0].support[side] is not None:
        return (_ZERO,) * operator.channels
    limits = []
    for i, row in enumerate(operator.entries):
        for j, entry in enumerate(row):
            found = trend(outward(entry.pieces[-side].formula, side))
            limit = _simple(found.limit or _ZERO)
            where = f"{'the potential' if len(row) == 1 else f'entry ({i + 1}, {j + 1})'} at {_SIDE_NAMES[side]}"
            if i != j and limit.exact() != 0:
                raise InputError(
                    f"the limit of {where} is not 0; give the matrix in a basis in which its limit is diagonal"
                )
            if limit.is_uncertain or not limit.is_real:
                raise InputError(f"the limit of {where} is a threshold, so it must be real and exact: subtract it")
            limits += [limit] * (i == j)
    return tuple(limits)


def _simple(value: Formula) -> Formula:
    return value if (exact := value.exact()) is None else constant(exact)


def _known_as(value: Formula, known: list[Formula]) -> Formula:
    """The first formula that had this value."""
    value = _simple(value)
    for other in known:
        with precision(64):
            is_apart = ball(value) != ball(other)
        if not is_apart and ((value - other).exact() == 0 or compare(value, other) == 0):
            return other
    known.append(value)
    return value


def _shifted(q: Entries, shifts: list[Formula]) -> Entries:
    def entry(i: int, j: int) -> Profile:
        if i != j or shifts[i].exact() == 0:
            return q[i][j]
        return replace(q[i][i], pieces=tuple(piece.plus(shifts[i]) for piece in q[i][i].pieces))

    return tuple(tuple(entry(i, j) for j in range(len(q))) for i in range(len(q)))


def _without_constant_end(operator: Operator, side: int) -> Operator:
    """A constant piece that reaches infinity is its own limit, so the support ends before it."""
    q, medium = operator.entries, operator.medium
    assert q is not None
    ends = [entry.pieces[-side] for row in q for entry in row]
    if q[0][0].support[side] is not None or len(q[0][0].pieces) == 1:
        return operator
    if not all(isinstance(piece, FormulaPiece) and not piece.formula.variables for piece in ends):
        return operator
    if medium and medium.varies_at_infinity(side):
        return operator

    def shortened(profile: Profile) -> Profile:
        return replace(profile, pieces=profile.pieces[:-1] if side == RIGHT else profile.pieces[1:])

    if medium:
        p, w = (one._replace(profile=shortened(one.profile)) for one in (medium.p, medium.w))
        medium = replace(medium, p=p, w=w)
    return replace(operator, q=tuple(tuple(map(shortened, row)) for row in q), medium=medium)
