"""Scattering at real energies: which points share a patch, and how many bits they get."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import Any

from certres import work
from certres.input.problem import Problem, as_problem
from certres.kernel.amplitudes import Scattered, Scatterer, incoming, logarithms, wavenumbers
from certres.kernel.arithmetic.exact import MOST_BITS, log2_size, lower, precision, round_up, upper
from certres.kernel.arithmetic.lock import one_at_a_time
from certres.kernel.coefficients.places import ball, compare, rough
from certres.kernel.ends.asymptotics import Asymptote, Reach
from certres.kernel.errors import InputError, OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.formula.balls import Ball
from certres.kernel.geometry.shapes import Disc
from certres.kernel.ode.energies import Energies, working_bits
from certres.kernel.operator import LEFT, RIGHT
from certres.output.progress import progress_bar
from certres.planning.guide import Guide, highest_of
from certres.planning.planner import Planner
from certres.planning.reaches import Wanted, reach_for
from certres.tools.scattering.accuracy import GUARD_BITS, goal_bits, missing_bits, more_bits_help
from certres.tools.scattering.curves import Curves
from certres.tools.scattering.names import Values, naming_of, tables_of
from certres.tools.scattering.points import guide_of, read_points, require_one_variable
from certres.tools.scattering.resonances import momenta_of, with_resonances

_PATCH_PHASE = 40  # the span of a patch's wavenumbers times the length of its path
_RELATIVE_ROUNDS = 3  # A value may be exactly 0, so relative accuracy is pursued only this often.
_MOST_ROUNDS = 7
_ROUGH_BITS = 128
_LONG_TAIL_RATIO = 2  # of a patch's wavenumbers, since a long tail is cut at a multiple of the wavelength
_COULOMB = "Phases are measured against the Coulomb functions, whose own phase shifts are sigma."
_STOPPED = "The time budget ran out, so points or angular momenta may be left out."
_UNCERTAIN = "The enclosures hold for every admitted potential."


@one_at_a_time
def scatter(
    problem: Problem | str | PathLike[str],
    at: Any = None,
    *,
    between: Any = None,
    points: int | None = None,
    time_budget: float | None = None,
    progress: bool = False,
) -> Curves:
    """Enclose transmission and reflection on the line, phase shifts, or the S-matrix of coupled channels.

    The points are wavenumbers k > 0, or energies if that is the problem's `variable`. They are those listed in `at`, or
    `points` equally spaced ones (default 201) from end to end of the pair `between`, less any at a threshold. The
    angular momenta are the problem's, by default 0, 1 and 2. After `time_budget` seconds, the points and the angular
    momenta that are enclosed so far come back, with a note.
    """
    budget = work.Budget(time_budget)
    problem = as_problem(problem)
    require_one_variable(problem, "scattering amplitudes")
    if not problem.thresholds.distinct:
        raise InputError("the problem has no open end, so nothing scatters")
    with progress_bar(progress) as bar, work.whole_job(bar, budget.left()), suppress(work.OutOfTime):
        return _scatter(problem, at, between, points)
    return Curves.unreached(problem, "Scattering", "line")


def _scatter(problem: Problem, at: Any, between: Any, points: int | None) -> Curves:
    guides = [guide_of(problem, degree) for degree in momenta_of(problem)]
    listed = read_points(problem, at, between, points)
    if at is None and points is None and not problem.operator.is_uncertain:
        with work.job(max(0, work.seconds_left() / 2)):
            listed = with_resonances(problem, listed, guides[0])
    listed, energies = _energies(problem, listed, is_range=at is None)
    naming, goal, sharp = naming_of(problem, guides[0].jost), goal_bits(problem.digits), True
    quantities: dict[str, list[Ball]] = {}
    stopped = False
    for number, guide in enumerate(guides):
        rows: dict[int, Values] = {}
        try:
            for group in _groups(guide, energies, goal):
                sharp &= _sharpen(guide, partial(naming.values, guide.jost), group, goal, rows)
                work.report((number + len(rows) / len(energies)) / len(guides), "points")
        except OutOfReach as error:
            raise InputError(f"the points are out of reach: {error}") from None
        except work.OutOfTime:
            if not (number or rows):
                raise
            stopped, sharp = True, False
            if number:
                break
            listed, energies = ([whole[index] for index in sorted(rows)] for whole in (listed, energies))
        # A closed channel has no Coulomb phase.
        for name, one in {name: one for row in rows.values() for name, one in row.items()}.items():
            quantities[name] = [rows[index].get(name, type(one)(0)) for index in sorted(rows)]
        if stopped:
            break
    notes = [naming.note, *[_COULOMB] * any(name.startswith("sigma") for name in quantities)]
    tables = tables_of(naming.kind, list(quantities), problem.operator.is_real)
    with precision(working_bits(goal)):
        balls = _with_axes(problem, listed, energies, quantities)
    if problem.variable == "wavenumber":
        tables[0] = [*tables[0], "energy"]
    notes += [_UNCERTAIN] * problem.operator.is_uncertain + [_STOPPED] * stopped
    return Curves(problem, naming.title, tuple(notes), sharp, naming.kind, balls, tables)


def _energies(problem: Problem, listed: list[Formula], is_range: bool) -> tuple[list[Formula], list[Formula]]:
    """The points that are kept, and the λ of each."""
    if problem.variable == "wavenumber":
        listed = [k for k in listed if not (is_range and k.exact() == 0)]
        if not listed or any(compare(k, constant(0)) <= 0 for k in listed):
            raise InputError("each wavenumber must be positive")
        return listed, [k * k for k in listed]
    origin, thresholds = problem.thresholds.origin, problem.thresholds.distinct
    signs = [[0 if (E - t).exact() == 0 else compare(E, t) for t in thresholds] for E in listed]
    kept = [E for E, own in zip(listed, signs, strict=True) if 0 not in own and 1 in own]
    if not kept or (len(kept) < len(listed) and not is_range):
        lowest = min(map(rough, thresholds))
        raise InputError(f"each energy must lie above the lowest threshold, {lowest:.6g}, and on no threshold")
    return kept, [(E - origin) / problem.kinetic for E in kept]


def _with_axes(
    problem: Problem, listed: list[Formula], energies: list[Formula], quantities: dict[str, list[Ball]]
) -> dict[str, list[Ball]]:
    if problem.variable == "energy":
        return {"energy": list(map(ball, listed)), **quantities}
    origin, kinetic = ball(problem.thresholds.origin), ball(problem.kinetic)
    return {"k": list(map(ball, listed)), **quantities, "energy": [origin + kinetic * ball(one) for one in energies]}


def _groups(guide: Guide, energies: list[Formula], goal: int) -> Iterator[dict[int, Formula]]:
    """Neighbouring energies that share a patch, by their places in the list. They have the same open channels."""
    group: dict[int, Formula] = {}
    start: list[complex] = []
    length, is_long = 0.0, False
    for _, index in sorted((rough(energy), index) for index, energy in enumerate(energies)):
        ks = _rough_wavenumbers(guide, energies[index])
        if group and (guide.is_uncertain or not all(map(partial(_is_near, length, is_long), start, ks))):
            yield group
            group = {}
        if not group:
            with precision(working_bits(goal)):
                reaches = _reaches(guide, [energies[index]], goal)
                is_long = not all(Asymptote(guide.tails[side], reach).is_short for side, reach in reaches.items())
            start, length = ks, _length(guide, reaches)
        group[index] = energies[index]
    yield group


def _is_near(length: float, is_long: bool, one: complex, other: complex) -> bool:
    small, large = sorted([abs(one), abs(other)])
    is_alike = bool(one.imag) == bool(other.imag) and not (is_long and large > _LONG_TAIL_RATIO * small)
    return is_alike and (large - small) * length <= _PATCH_PHASE


def _rough_wavenumbers(guide: Guide, energy: Formula) -> list[complex]:
    with precision(_ROUGH_BITS):
        return [
            complex(k)
            for side in guide.jost.equation.operator.open_sides
            for k in wavenumbers(guide.jost, side, energy)
        ]


def _length(guide: Guide, reaches: dict[int, Reach]) -> float:
    """From end to end."""
    left, right = (rough(guide.edge(side)) for side in (LEFT, RIGHT))
    return float(reaches[RIGHT].place if RIGHT in reaches else right) + float(
        reaches[LEFT].place if LEFT in reaches else -left
    )


def _reaches(guide: Guide, energies: list[Formula], bits: int) -> dict[int, Reach]:
    def wanted(side: int) -> Iterator[Wanted]:
        for ks in (wavenumbers(guide.jost, side, energy) for energy in dict.fromkeys([energies[0], energies[-1]])):
            yield ks, logarithms(ks)
            if not guide.jost.equation.operator.is_real:
                yield incoming(ks), logarithms(ks)

    return {side: reach_for(tail, list(wanted(side)), bits) for side, tail in guide.tails.items()}


def _sharpen(
    guide: Guide, named: Callable[[Scattered], Values], pending: dict[int, Formula], goal: int, rows: dict[int, Values]
) -> bool:
    """Fill the rows, with more bits for those that need them. The result says whether all reach the goal."""
    bits, worst = goal + GUARD_BITS, math.inf
    # With tails more bits cost far more, and a matrix often has entries that are 0.
    relative_rounds = 1 if guide.jost.equation.channels > 1 else _RELATIVE_ROUNDS - bool(guide.tails)
    for done in range(1, _MOST_ROUNDS + 1):
        try:
            rows.update((index, named(one)) for index, one in _on_one_patch(guide, pending, bits))
        except OutOfReach:
            if done == 1:
                raise
            break
        short = {j: missing for j in pending if (missing := _missing(rows[j], goal, done < relative_rounds)) > 0}
        pending = {j: pending[j] for j in short}
        before, worst = worst, max((_missing(rows[j], goal, relative=False) for j in short), default=0)
        stalled = 0 < worst < math.inf and worst > before - 8
        if not pending or stalled or bits >= MOST_BITS or not more_bits_help(guide):
            break
        # A ball that holds 0 does not show how much is missing.
        missing = max(short.values())
        bits = min(
            bits + math.ceil(missing) + GUARD_BITS if missing < goal - 8 else (2 if guide.tails else 3) * bits,
            MOST_BITS,
        )
    return worst <= 0


def _missing(values: Values, goal: int, relative: bool) -> float:
    floor = -math.inf if relative else 0
    return max(missing_bits(value, max(log2_size(value), floor), goal) for value in values.values())


def _on_one_patch(guide: Guide, energies: dict[int, Formula], bits: int) -> Iterator[tuple[int, Scattered]]:
    listed = list(energies.values())
    with precision(working_bits(bits)):
        reaches = _reaches(guide, listed, bits - GUARD_BITS // 2)
    first, last = (_rough_wavenumbers(guide, listed[index]) for index in (0, -1))
    loss = max(abs(one - other) for one, other in zip(first, last, strict=True))
    if guide.jost.equation.channels > 1:  # A closed channel swamps the others by its growth.
        loss += max(k.imag for k in first) / math.log(2)
    bits = min(16 * math.ceil((bits + loss * _length(guide, reaches)) / 16), MOST_BITS)
    with precision(working_bits(bits)):
        balls = list(map(ball, listed))
        low, high = min(map(lower, balls)), max(map(upper, balls))
        # The disc holds every energy, so |mu| <= 1.
        domain = Disc(
            (low + high) / 2, Fraction(0), round_up((high - low) / 2 + (max(high, -low) or 1) / Fraction(2**40))
        )
        top = highest_of(domain)
        flanks = {side: flank for side, flank in guide.flanks.items() if top < flank.highest}
        zones = {side: zone for side, flank in flanks.items() if (zone := flank.zone(top, bits))}
        scatterer = Scatterer(guide.jost, Energies(domain, bits), Planner(zones=zones), reaches)
        for index, energy in energies.items():
            work.check()
            yield index, scatterer.at(energy)
