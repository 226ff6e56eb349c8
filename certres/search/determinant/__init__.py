"""The determinant method's search: lay out patches, find the zeros, and hand the kernel's counts back to it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from certres import work
from certres.certificates.evidence.determinant import write_determinant
from certres.input.problem import Problem, accuracy_unit, question_of
from certres.kernel.check.findings import Findings, Gap
from certres.kernel.deadline import unhurried
from certres.kernel.determinant.completeness import METHOD, settle
from certres.kernel.determinant.evidence import DeterminantEvidence, WaveEvidence
from certres.kernel.determinant.partial_waves import PartialWaves
from certres.kernel.errors import OutOfReach
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box
from certres.kernel.geometry.tiling import hull
from certres.planning.guide import Guide
from certres.planning.survey import survey_of
from certres.search.determinant import layout
from certres.search.determinant.goal import Goal
from certres.search.determinant.inexact import InexactSearch, inexact_accuracy
from certres.search.determinant.layout import Layout
from certres.search.determinant.ledger import Ledger
from certres.search.determinant.pruning import Pruner
from certres.search.determinant.sharp import SharpSearch, survey_accuracy
from certres.work.log import log

_BRANCH_SIDE = Fraction(1, 2 * 3**18)


@dataclass(frozen=True)
class _Task:
    number: int
    waves: PartialWaves
    guide: Guide
    blocks: list[Area]
    goal: Goal


def search(problem: Problem, areas: list[Area]) -> Findings:
    question = question_of(problem)
    surface = question.surface
    gaps = [
        Gap(_round(point), "branch-point", "z = 0 is a branch point in even dimensions", sheet)
        for point in (surface.branch_points() if surface.has_sheets else ())
        for sheet in {sheet for box, sheet in areas if box.meets(point)}
    ]
    searched = [(part, sheet) for box, sheet in areas for part in box.without(gap.box for gap in gaps)]
    try:
        waves = PartialWaves(question, survey_of(question, searched))
        ledgers = [Ledger() for _ in waves.josts]
        tasks = _tasks(problem, waves, searched, tuple(box for box, _ in areas), ledgers)
    except OutOfReach as error:
        return Findings(gaps=[Gap(box, "size-limit", str(error), sheet) for box, sheet in areas])
    except work.OutOfTime:
        return Findings()

    with suppress(work.OutOfTime):
        for task, ledger in zip(tasks, work.run_tasks(_run, tasks, "patches"), strict=False):
            ledgers[task.number].extend(ledger)
            gaps += ledger.gaps
            if surface.is_mirrored:
                gaps += [replace(gap, box=gap.box.mirrored()) for gap in ledger.gaps]
    evidence = DeterminantEvidence(tuple(searched), waves.survey, tuple(ledger.evidence() for ledger in ledgers))
    with unhurried():
        findings = settle(waves, [ledger.facts for ledger in ledgers], searched, _figures(evidence.waves))
    findings.gaps = _explained(findings, gaps, areas)
    findings.evidence[METHOD] = write_determinant(evidence)
    return findings


def _round(point: Box) -> Box:
    return Box(point.left - _BRANCH_SIDE, point.right + _BRANCH_SIDE, -_BRANCH_SIDE, _BRANCH_SIDE)


def _figures(waves: tuple[WaveEvidence, ...]) -> dict[str, str | int]:
    patches = [patch for wave in waves for patch in wave.patches if patch.cells]
    return {"channels": len(waves), "patches": len(patches), "bits": max((p.bits[-1] for p in patches), default=0)}


def _tasks(
    problem: Problem, waves: PartialWaves, areas: list[Area], boxes: tuple[Box, ...], ledgers: list[Ledger]
) -> list[_Task]:
    """What needs no task goes into the ledgers."""
    surface, tasks = waves.question.surface, []
    edges = boxes + tuple(box.mirrored() for box in boxes) if surface.is_mirrored else boxes
    side, one_channel = waves.question.region.tiles.side, problem.operator.channels == 1
    goal = Goal(problem.digits, tuple(sorted(set(edges))), surface, accuracy_unit(problem), side, one_channel)
    parts = layout.parts_to_search(surface, areas)
    for number, jost in enumerate(waves.josts):
        guide = Guide(jost, boxes)
        rest = _pruned(waves, guide, parts, ledgers[number])
        blocks = [(block, sheet) for box, sheet in rest for block in layout.blocks(guide, box, sheet)]
        blocks.sort(key=lambda block: _remoteness(block[0]))
        groups = [blocks] if guide.is_inexact else [[block] for block in blocks]
        tasks += [(place, _Task(number, waves, guide, group, goal)) for place, group in enumerate(groups)]
    # Block by block, so that a run that is cut short has finished some part for every angular momentum.
    return [task for _, task in sorted(tasks, key=lambda pair: pair[0])]


def _pruned(waves: PartialWaves, guide: Guide, areas: list[Area], ledger: Ledger) -> Iterator[Area]:
    for box, sheet in areas:
        pruner = Pruner(waves, guide.jost, sheet, layout.block_side(guide))
        yield from ((rest, sheet) for rest in (pruner.rest if guide.is_uniform else pruner.rest_below)(box))
        ledger.facts.cleared += pruner.cleared


def _remoteness(box: Box) -> tuple[Fraction, Fraction]:
    """With a short budget, the poles nearest the real axis come first, and of those the lowest."""
    return max(box.low, -box.high, Fraction(0)), max(box.left, -box.right, Fraction(0))


def _run(task: _Task) -> Ledger:
    guide, goal, ledger, bounds = task.guide, task.goal, Ledger(), hull(list(task.goal.boxes))
    cutter = Layout(task.waves, guide, ledger, max(bounds.width, bounds.height))
    accuracy = (inexact_accuracy if guide.is_inexact else survey_accuracy)(guide, goal)
    groups = (group for box, sheet in task.blocks for group in cutter.groups(box, sheet, accuracy))
    try:
        if guide.is_inexact:
            InexactSearch(cutter, goal).run(list(groups))
        else:
            sharp = SharpSearch(cutter, goal)
            for group in groups:
                sharp.cover(group)
            sharp.refine()
    except OutOfReach as error:
        log.debug("giving up %d blocks: %s", len(task.blocks), error)
        operator = guide.jost.equation.operator
        reason = "uncertain-input" if operator.is_uncertain and not operator.is_symmetric else "size-limit"
        ledger.gaps += [Gap(box, reason, str(error), sheet) for box, sheet in task.blocks]
    except work.OutOfTime:
        pass
    return ledger


def _apart(box: Box, others: list[Box]) -> list[Box]:
    """The box, cut along the hull of those others that overlap it."""
    shared = [part for other in others if other.meets(box) and (part := other.clipped(box)).area]
    return [hull(shared), *box.without([hull(shared)])] if shared else [box]


def _explained(findings: Findings, failures: list[Gap], areas: list[Area]) -> list[Gap]:
    """Give each part that is not cleared the reason of a failure there. Without one, the time ran out."""
    gaps = []
    for area, sheet in areas:
        rest = area.without(clearing.box for clearing in findings.clearings if clearing.sheet == sheet)
        reasons = [failure for failure in failures if failure.sheet == sheet]
        # A branch point keeps its own reason beside the cut that starts there.
        points = [failure.box for failure in reasons if failure.reason == "branch-point"]
        for part in (piece for whole in rest for piece in _apart(whole, points)):
            near = [failure for failure in reasons if failure.box.meets(part)]
            if work.seconds_left() > 0:
                cause = max(near, key=lambda failure: failure.box.clipped(part).area, default=None)
                gaps.append(replace(cause, box=part) if cause else Gap(part, "precision-limit", "", sheet))
            else:
                gaps += [replace(failure, box=part) for failure in near if failure.box.contains(part)][:1]
    return gaps
