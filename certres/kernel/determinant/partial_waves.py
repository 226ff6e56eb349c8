"""Which Jost functions have a question's poles as their zeros: one on the line, and one for each angular momentum."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from certres.kernel.arithmetic.exact import precision
from certres.kernel.closures import Condition, InverseSquare
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.determinant.cutoff import Cutoff
from certres.kernel.determinant.free_channels import rank, without_free_channels
from certres.kernel.determinant.harmonics import bessel_order, harmonic_count
from certres.kernel.determinant.reflections import REFLECTION_BITS, Reflections
from certres.kernel.ends.end import End
from certres.kernel.ends.floors import has_its_limits
from certres.kernel.ends.inverse_square import Core
from certres.kernel.ends.origin import Origin
from certres.kernel.ends.recessive import Recessive, ScreenedWave
from certres.kernel.ends.tail import Tail
from certres.kernel.ends.wall import Wall
from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.shapes import Box
from certres.kernel.jost import Jost, Patch
from certres.kernel.ode.equation import LINE_ORDER, Equation
from certres.kernel.operator import LEFT, RIGHT, Operator, Question
from certres.kernel.plan import Plan, Record, Recorded
from certres.kernel.proved import Proved, sealed
from certres.kernel.surface import Surface, WavenumberSurface

MOST_PARTIAL_WAVES = 5000


@dataclass(frozen=True)
class Survey:
    """The choices that are made once for a question.

    `witnesses` are places at which q shows its rank (Theorem M2), `meshes` model q for the cut-off (Theorem R2), and
    `first_free` is the angular momentum from which on that theorem is to take over. With `reflects`, the
    meshes are for Theorem FR2.
    """

    witnesses: tuple[Fraction, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    first_free: int = 0
    reflects: bool = False


@dataclass(frozen=True, init=False)
class Cleared(Proved):
    """The Jost function with this key has no zero in the closed box, lifted by its centre."""

    key: str
    box: Box
    sheet: int


def cleared_by(patch: Patch, box: Box, sheet: int) -> Cleared | None:
    return sealed(Cleared, key=patch.jost.key, box=box, sheet=sheet) if patch.avoids_zero(box, sheet) else None


def cutoff_of(question: Question, meshes: tuple[Mesh, ...]) -> Cutoff | None:
    """None where Theorem R2 does not apply."""
    operator, q = question.operator, question.operator.entries
    if operator.dimension == 1 or q is None or len(q) > 1 or operator.limits is not None or not q[0][0].is_compact:
        return None
    if operator.medium or operator.momenta:
        return None
    inner, outer = operator.closures
    if not isinstance(inner, Condition | None) or not isinstance(outer, Condition | None):
        return None
    return Cutoff(q[0][0], operator.dimension, question.surface, meshes, (inner, outer))


def reflections_of(question: Question, plan: Plan) -> Reflections | None:
    """None where Theorem FR2 does not apply."""
    operator = question.operator
    if operator.dimension > 1 or operator.profile is None:
        return None
    start, stop = operator.profile.support
    if start is None or stop is None:
        return None
    with precision(2 * REFLECTION_BITS):
        return Reflections(Equation(operator, (LINE_ORDER,)).path(start, stop, REFLECTION_BITS, plan))


def needs_witnesses(question: Question) -> bool:
    """Whether F may vanish at z = 0 for want of a potential, where there is no pole."""
    operator = question.operator
    return operator.dimension == 1 and operator.is_plain and isinstance(question.surface, WavenumberSurface)


class PartialWaves:
    """May raise OutOfReach."""

    def __init__(self, question: Question, survey: Survey) -> None:
        operator = question.operator
        if operator.entries is None:
            raise OutOfReach("the determinant method needs a potential on the line or a radial one")
        self.question, self.survey, self._cutoff = question, survey, cutoff_of(question, survey.meshes)
        self._is_free = operator.is_plain and all(entry.is_zero for row in operator.entries for entry in row)
        self._is_free &= question.surface.has_one_wavenumber  # Between opposite wavenumbers, F would be 0 everywhere.
        if self._is_free:
            self.josts: list[Jost] = []
        elif operator.dimension == 1:
            self.josts = _on_line(question, survey)
        elif operator.momenta:
            self.josts = [jost_of(operator, question.surface)]
        else:
            if not 0 <= survey.first_free <= MOST_PARTIAL_WAVES:
                raise OutOfReach(f"more than {MOST_PARTIAL_WAVES} angular momenta may have poles; name some of them")
            momenta = question.angular_momenta or range(survey.first_free)
            self.josts = [jost_of(operator, question.surface, degree) for degree in dict.fromkeys(momenta)]

    def cover(self, box: Box, sheet: int) -> bool:
        """Whether the zeros of `josts` are all the poles that are asked for in the box, on this sheet."""
        if self._is_free or not self.question.operator.has_angular_momenta or self.question.angular_momenta:
            return True
        return self._cutoff is not None and self._cutoff.clears_area(self.survey.first_free, box, sheet)

    def cleared(self, jost: Jost, box: Box, sheet: int) -> Cleared | None:
        """By an argument that needs no model of the Jost function."""
        is_clear = jost in self.josts and self._clears(jost, box, sheet)
        return sealed(Cleared, key=jost.key, box=box, sheet=sheet) if is_clear else None

    def _clears(self, jost: Jost, box: Box, sheet: int) -> bool:
        surface, has_flux = jost.surface, not any(isinstance(end, Tail) for end in (jost.left, jost.right))
        if surface.self_adjoint and surface.is_off_spectrum(box, sheet, has_flux) and self._has_its_limits:
            return True
        if self._cutoff is not None and jost.angular_momentum is not None:
            return self._cutoff.clears(jost.angular_momentum, box, sheet)
        if self.survey.reflects and self._reflections and (areas := surface.wavenumber_boxes(box, sheet)):
            return all(self._reflections.clears(area) for area, _ in areas)
        return False

    @cached_property
    def _has_its_limits(self) -> bool:
        return has_its_limits(self.question.operator)

    @cached_property
    def _reflections(self) -> Reflections | None:
        return reflections_of(self.question, Recorded(Record(meshes=self.survey.meshes)))


def _on_line(question: Question, survey: Survey) -> list[Jost]:
    operator, doubtful = question.operator, False
    assert operator.entries is not None
    if needs_witnesses(question) and (known := rank(operator.entries, survey.witnesses)) < operator.channels:
        if not (reduced := without_free_channels(operator.entries)):
            return []
        operator, doubtful = replace(operator, q=reduced), known < len(reduced)
    jost = replace(jost_of(operator, question.surface), doubtful_at_zero=doubtful)
    if operator.medium and len(operator.open_sides) == 2 and isinstance(question.surface, WavenumberSurface):
        has_no_q = operator.medium.shift.exact() == 0 and all(entry.is_zero for row in jost.equation.q for entry in row)
        return [replace(jost, divided_by_z=has_no_q, doubtful_at_zero=not has_no_q)]
    return [jost]


def jost_of(operator: Operator, surface: Surface, degree: int | None = None) -> Jost:
    """Of the line, of channels with their own angular momenta, or of one angular momentum. Free channels stay."""
    d, orders = operator.dimension, (LINE_ORDER,) * operator.channels
    if d > 1:
        momenta = operator.momenta if degree is None else (degree,) * operator.channels
        assert momenta is not None
        orders = tuple(bessel_order(d, one) for one in momenta)
    equation = Equation(operator, orders)
    left, right = (_end(equation, side, surface) for side in (LEFT, RIGHT))
    if isinstance(left, Tail) and isinstance(right, Tail):
        left = replace(left, latest=right.latest)
    return Jost(equation, surface, left, right, degree, 1 if degree is None else harmonic_count(d, degree))


def _end(equation: Equation, side: int, surface: Surface) -> End:
    edge, closure = equation.support[side], equation.operator.closures[side]
    if isinstance(closure, Condition):
        assert edge is not None, "a wall stands at a finite end"
        return Recessive(equation, side, Wall(equation, side, edge, closure.h))
    if isinstance(closure, InverseSquare):
        return Core(equation, side, closure.g)
    if side not in equation.operator.open_sides:
        return Recessive(equation, side, None if closure else Origin(equation))
    return Tail(equation, side, surface.logarithmic) if edge is None else ScreenedWave(equation, side, edge)
