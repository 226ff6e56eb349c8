"""What the user asks: a potential, a region and settings, read exactly."""

from certres.input.problem.problem import Problem, describes_waves, recorded_survey, references_of, surveyed_problem
from certres.input.problem.questions import accuracy_unit, as_problem, on_rectangle, question_of, region_of, spectrum_of

__all__ = [
    "Problem",
    "accuracy_unit",
    "as_problem",
    "describes_waves",
    "on_rectangle",
    "question_of",
    "recorded_survey",
    "references_of",
    "region_of",
    "spectrum_of",
    "surveyed_problem",
]
