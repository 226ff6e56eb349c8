"""What the searches, the kernel and the tools take from a problem."""

from __future__ import annotations

import os
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from certres.input.files.text import quoted
from certres.input.problem.problem import Problem
from certres.kernel.errors import InputError
from certres.kernel.geometry.region import Region
from certres.kernel.geometry.shapes import Box
from certres.kernel.operator import Question

if TYPE_CHECKING:
    from certres.kernel.spectrum.claim import Spectrum


def as_problem(problem: Problem | str | os.PathLike[str]) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"expected a Problem or the path of a problem file, not {quoted(problem)}")
    return Problem.load(problem)


def region_of(problem: Problem) -> Region:
    if problem.region is None:
        raise InputError("the problem has no region: give re and im, energy, or tiles")
    return problem.region


def on_rectangle(problem: Problem, box: Box, **changes: Any) -> Problem:
    """The problem with this rectangle of its variable as the region."""
    if problem.variable == "energy":
        return problem.replace(energy=[box.left, box.right], width=[-2 * box.high, -2 * box.low], **changes)
    return problem.replace(re=[box.left, box.right], im=[box.low, box.high], **changes)


def accuracy_unit(problem: Problem) -> Fraction:
    """s in radius <= 10^-digits max(s, |centre|): 1, or in energy the largest size of a side if that is less."""
    if problem.variable == "wavenumber":
        return Fraction(1)
    box = region_of(problem).bounds()
    return min(Fraction(1), max(map(abs, (box.left, box.right, box.low, box.high))))


def question_of(problem: Problem) -> Question:
    return Question(problem.operator, problem.surface, region_of(problem), problem.angular_momenta)


def spectrum_of(problem: Problem) -> Spectrum:
    from certres.kernel.spectrum.claim import Spectrum

    return Spectrum(question_of(problem), problem.thresholds.origin, problem.thresholds.kinetic)
