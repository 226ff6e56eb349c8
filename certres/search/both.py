"""The method "both": discs from the sharp method, and boxes from the resolvent method wherever it can decide them."""

from collections.abc import Callable
from typing import Any

from certres.input.problem import Problem, question_of
from certres.kernel.check.agreement import disputed_count, joined
from certres.kernel.check.findings import Enclosure, Findings
from certres.kernel.check.locations import Locator
from certres.kernel.errors import Contradiction, InputError
from certres.kernel.geometry.region import Area
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.resolvent.evidence import METHOD
from certres.kernel.surface import Surface
from certres.output.text import counted, place_text

Search = Callable[[Problem, list[Area]], Findings]


def search_both(problem: Problem, areas: list[Area], sharp_method: str, search: Search) -> Findings:
    """`search` uses the method that its problem names. The sharp method goes first, in case time runs out."""
    if sharp_method == METHOD:
        alone = search(problem.replace(method=METHOD), areas)
        alone.notes.append("No box is proved twice: only the resolvent method takes this problem.")
        return alone
    sharp = search(problem.replace(method=sharp_method), areas)
    try:
        wide = search(problem.replace(method=METHOD), areas)
    except InputError as error:
        sharp.notes.append(f"No box is proved twice, since the resolvent method does not take this problem: {error}.")
        return sharp
    _require_agreement(problem, {sharp_method: sharp, METHOD: wide})
    unmatched = _unmatched(problem, sharp, wide)
    if unmatched and problem.variable == "energy":  # Its evidence is about wavenumbers, so it goes as a whole.
        sharp.notes.append("No box is proved twice: a wide disc of the resolvent method crosses the region's edge.")
        return sharp
    return joined(_without(wide, unmatched, question_of(problem).surface), sharp)


def _require_agreement(problem: Problem, findings: dict[str, Findings]) -> None:
    for one, other in findings, reversed(findings):
        if dispute := disputed_count(question_of(problem), findings[one], findings[other]):
            box, sheet, count, fault = dispute
            bound = f"at least {fault.least}" if count < fault.least else f"at most {fault.most}"
            place = place_text(box, problem.variable) + f" on sheet {sheet}" * problem.surface.has_sheets
            raise Contradiction(
                f"the two methods contradict each other, so no certificate is written: within {place} the {one} method "
                f"counts {counted(count, 'pole')}, and the {other} method {bound}. This is a fault in certres; "
                "please report it with the problem"
            )


def _unmatched(problem: Problem, sharp: Findings, wide: Findings) -> list[Enclosure]:
    """The wide discs that would be listed beside the sharp ones. Those that fill a gap of the sharp method may be."""

    def fills_gap(one: Enclosure) -> bool:
        meets_gap = any(gap.sheet == one.sheet and gap.box.meets(one.hull) for gap in sharp.gaps)
        return meets_gap and not any(other.disc.meets(one.disc) for other in sharp.enclosures)

    listed = Locator(question_of(problem), sharp.enclosures + wide.enclosures).in_region
    return [one for location in listed if (one := location.enclosure).method == METHOD and not fills_gap(one)]


def _without(wide: Findings, dropped: list[Enclosure], surface: Surface) -> Findings:
    """What the resolvent method proves without these enclosures, and the evidence for just that."""
    if not dropped:
        return wide
    evidence = wide.evidence[METHOD]

    def sheet_in(hint: dict[str, Any], part: Box) -> int:
        return surface.sheet_reached(Box.from_json(hint["contour"]).centre, hint.get("sheet", 0), part.centre)

    def rests_on_dropped(hint: dict[str, Any]) -> bool:
        contour = Box.from_json(hint["contour"])
        common = ((one, one.hull.clipped(contour)) for one in dropped if contour.meets(one.hull))
        return any(surface.sheet_at(one, part.centre) == sheet_in(hint, part) for one, part in common)

    discs = {(one.disc, one.sheet) for one in dropped}
    poles = [hint for hint in evidence["poles"] if (Disc.from_json(hint["disc"]), hint.get("sheet", 0)) not in discs]
    hints = evidence.get("counted", [])
    lost = [(box := Box.from_json(hint["box"]), sheet_in(hint, box)) for hint in hints if rests_on_dropped(hint)]
    return Findings(
        [one for one in wide.enclosures if one not in dropped],
        [one for one in wide.clearings if not any(on == one.sheet and box.overlaps(one.box) for box, on in lost)],
        evidence={METHOD: evidence | {"poles": poles, "counted": [one for one in hints if not rests_on_dropped(one)]}},
    )
