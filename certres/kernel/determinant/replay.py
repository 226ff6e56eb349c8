"""Proving the determinant method's findings again from its evidence."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from certres.kernel.check.findings import Findings
from certres.kernel.deadline import checkpoint
from certres.kernel.determinant.completeness import Facts, settle
from certres.kernel.determinant.evidence import DeterminantEvidence, PatchEvidence
from certres.kernel.determinant.partial_waves import PartialWaves, cleared_by
from certres.kernel.errors import OutOfReach
from certres.kernel.jost import Jost, Patch
from certres.kernel.operator import Question
from certres.kernel.plan import Recorded
from certres.kernel.zeros import count_zeros

Task = tuple[Jost, PatchEvidence]
Prover = Callable[[Task], Facts]
Workers = Callable[[Prover, Sequence[Task]], Iterable[Facts]]
"""Runs the function on each task, in order, here or elsewhere."""


def prove_recorded(task: Task) -> Facts:
    """What a patch gives at the first of its precisions that proves all, or else at the last."""
    jost, evidence = task
    facts = Facts()
    for bits in evidence.bits:
        with suppress(OutOfReach):
            facts = prove_on(Patch(jost, evidence.domain, bits, Recorded(evidence.record)), evidence)
        if facts.size == evidence.size:
            break
    return facts


def prove_on(patch: Patch, evidence: PatchEvidence) -> Facts:
    facts = Facts(cleared=[cleared for area in evidence.cleared if (cleared := cleared_by(patch, *area))])
    for hints in evidence.cells:
        checkpoint()
        if (cell := patch.cell(hints.disc, hints.sheet, hints.effort)) is not None:
            facts.zeros += [count for disc in hints.zeros if (count := count_zeros(cell, disc))]
            facts.contours += [(count, box) for disc, box in hints.contours if (count := count_zeros(cell, disc))]
    return facts


def replay(
    question: Question, evidence: DeterminantEvidence, workers: Workers = map, prover: Prover = prove_recorded
) -> Findings:
    """Prove what the evidence points to. Whatever fails is left out. A prover can return only what is proved."""
    try:
        waves = PartialWaves(question, evidence.survey)
        facts = [Facts() for _ in waves.josts]
        owners: list[Facts] = []
        tasks: list[Task] = []
        for jost, known, hints in zip(waves.josts, facts, evidence.waves, strict=False):
            known.cleared = [cleared for area in hints.cleared if (cleared := waves.cleared(jost, *area))]
            owners += [known] * len(hints.patches)
            tasks += [(jost, patch) for patch in hints.patches]
        for known, proved in zip(owners, workers(prover, tasks), strict=True):
            known.extend(proved)
        return settle(waves, facts, list(evidence.areas), {})
    except OutOfReach:
        return Findings()
