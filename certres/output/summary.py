"""The sentences round a table of poles: what was asked, whether the list is complete, and what is left open."""

from collections import Counter
from fractions import Fraction

from certres.claims import Claims
from certres.kernel.check.records import FREE, POLE, UNDECIDED, MarkedBox
from certres.kernel.geometry.shapes import Box
from certres.kernel.geometry.tiling import hull
from certres.output.bound_states import bound_state_lines
from certres.output.notes import remarks
from certres.output.operator import operator_line
from certres.output.text import counted, place_text, plain

NOT_VERIFIED = "NOT VERIFIED: these are the claims of a saved certificate, which `certres verify` can check."
_NEAR_ZERO = Fraction(1, 10)
_NEAR_THRESHOLD = Fraction(1, 1000)  # of the region's longer side


def region_line(claims: Claims) -> str:
    region, variable, units = claims.region, claims.problem.variable, claims.problem.units
    places = " and ".join(place_text(box, variable) for box in region.boxes)
    if variable == "energy":
        line = f"Poles with {places}" + (f" in {units.energy}" if units else "")
    else:
        line = f"Poles in {places} (Re z x Im z{f', in {units.wavenumber}' if units else ''})"
    line += f", dimension {claims.problem.dimension}"
    if claims.has_sheets:
        line += f", sheet{'s' * (len(region.sheets) > 1)} {', '.join(map(str, region.sheets))}"
    return line


def pole_tally(claims: Claims) -> str:
    total = sum(pole.multiplicity for pole in claims.poles)
    if total == len(claims.poles):
        return counted(total, "pole")
    return f"{total} poles (with multiplicity) in {counted(len(claims.poles), 'disc')}"


def completeness_line(claims: Claims) -> str:
    scope = "" if claims.problem.angular_momenta is None else " of the chosen angular momenta"
    if not claims.complete:
        return f"INCOMPLETE: {pole_tally(claims)} proved; there may be more {_open_place(claims)}."
    if not claims.poles:
        return f"Complete: the region has no pole{scope}."
    return f"Complete: {pole_tally(claims)}, and the region has no other{scope}."


def _open_place(claims: Claims) -> str:
    """It is read from the boxes, since nothing checks a stated reason."""
    bounds, in_energy = claims.region.bounds(), claims.problem.variable == "energy"
    reach = _NEAR_THRESHOLD * max(bounds.width, bounds.height) if in_energy else _NEAR_ZERO
    near = [Box(at.left - reach, at.right + reach, -reach, reach) for at in claims.surface.branch_points()]
    left_open = [marked.box for marked in claims.boxes if marked.is_open]
    if not left_open or not all(any(one.contains(box) for one in near) for box in left_open):
        return "in the undecided boxes"
    return "next to a threshold" if in_energy else "next to the branch point z = 0"


def claim_line(claims: Claims) -> str:
    """The completeness line, as hearsay if nothing has proved it."""
    line = completeness_line(claims)
    return line if claims.proved else f"The file says: {line.replace(' proved;', ' listed;')}"


def box_tally(claims: Claims) -> str:
    statuses = Counter(marked.status for marked in claims.boxes)
    methods = sorted({marked.method for marked in claims.boxes if marked.method})
    tally = ", ".join(f"{statuses[status]} {status}" for status in (POLE, FREE, UNDECIDED))
    return f"Boxes: {tally}" + (f" (method: {', '.join(methods)})." if methods else ".")


def twice_lines(claims: Claims) -> list[str]:
    """Which boxes two methods have proved."""
    twice = [marked for marked in claims.boxes if marked.confirmed_by]
    if not twice:
        return []
    methods = sorted({name for marked in twice for name in (marked.method, marked.confirmed_by) if name})
    once = [marked.box for marked in claims.boxes if marked.status != UNDECIDED and not marked.confirmed_by]
    share = "every box" if len(twice) == len(claims.boxes) else f"{len(twice)} of the {len(claims.boxes)} boxes"
    line = f"Proved twice, by the {' and '.join(methods)} methods: {share}"
    if len(twice) < len(claims.boxes):
        line += f", within {place_text(hull([marked.box for marked in twice]), claims.problem.variable)}"
    if once:
        line += f". Proved once: {counted(len(once), 'box')} within {place_text(hull(once), claims.problem.variable)}"
    return [line + "."]


def figures_line(marked: MarkedBox, variable: str) -> str:
    """The paper's figures for a box of the resolvent method."""
    names = {"n": "n =", "a_n": "a_n =", "C": "C =", "norm_bound": "|(I + K_n)^-1| <=", "criterion": "criterion"}
    figures = marked.figures or {}
    values = ", ".join(f"{name} {figures[key]}" for key, name in names.items() if key in figures)
    where = "On a contour round the box" if "space" in figures else "On the box"
    return f"{where} {place_text(marked.box, variable)}: {values}."


def shown_box(claims: Claims) -> MarkedBox | None:
    """The box whose figures a report gives: of those with the paper's figures, the first with a pole, if any."""
    boxes = [marked for marked in claims.boxes if marked.method == "resolvent" and "a_n" in (marked.figures or {})]
    return min(boxes, key=lambda marked: (marked.status != POLE, marked.box.right <= 0, marked.tile), default=None)


def undecided_lines(claims: Claims) -> list[str]:
    lines = []
    groups: dict[str | None, list[MarkedBox]] = {}
    for marked in claims.boxes:
        if marked.status == UNDECIDED:
            groups.setdefault(marked.reason, []).append(marked)
    for reason, group in groups.items():
        place = place_text(hull([one.box for one in group]), claims.problem.variable)
        line = f"Undecided, {reason}: {counted(len(group), 'box')} within {place}"
        details = list(dict.fromkeys(one.detail.rstrip(".") for one in group if one.detail))
        if len(details) > 1:
            line += f"; for example, {details[0]}"
        elif details:
            line += f"; {details[0]}"
        lines.append(line + ".")
    return lines


def caveat_lines(claims: Claims) -> list[str]:
    """What limits the meaning of the claims. Every report and export carries these."""
    assumptions = dict.fromkeys([*claims.problem.assumptions, *claims.assumptions])
    lines = [f"Assumption: {one}" for one in assumptions] + [f"Note: {one}" for one in remarks(claims)]
    return [plain(line) for line in lines]


def closing_lines(claims: Claims) -> list[str]:
    boxes = [box_tally(claims), *twice_lines(claims), *undecided_lines(claims)]
    return [
        claim_line(claims),
        *bound_state_lines(claims),
        *map(plain, boxes),
        operator_line(claims.problem),
        *caveat_lines(claims),
    ]
