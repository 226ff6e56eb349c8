"""Hold each disc, each box and completeness against replayed findings. See proofs/marking.md, Theorem 6."""

from collections.abc import Iterator

from certres.claims.kinds import is_real, proved_kind
from certres.claims.places import Place
from certres.claims.records import FREE, UNDECIDED, Claims, Pole
from certres.findings import Findings
from certres.report.text import counted
from certres.verify.knowledge import DiscCount, Knowledge
from certres.verify.verdict import FALSE, UNPROVED, Verdict, box_name, pole_name

_COMPLETE = "the list of poles is complete"


def proof_faults(claims: Claims, findings: Findings) -> Iterator[Verdict]:
    """The claims that fail, in order. The layout must have passed."""
    known = Knowledge(claims, findings)
    real = bool(claims.poles) and is_real(claims.problem)
    listed: dict[Place, int] = {}
    for position, pole in enumerate(claims.poles, 1):
        count = known.count_in_disc(pole)
        if not count.least == count.most == pole.multiplicity:
            claim = f"{pole_name(position, pole)} holds exactly {counted(pole.multiplicity, 'pole')}"
            yield _count_fault(
                claim, pole.multiplicity, count.least, count.most, known.obstacle(pole.disc.bounds(), pole.sheet)
            )
        elif pole.kind is not None:
            yield from _kind_faults(position, pole, count, claims.has_sheets, real)
        for place in count.inside:
            if listed.setdefault(place, position) != position:
                claim = f"{pole_name(position, pole)} is a new entry"
                yield Verdict(FALSE, claim, f"It repeats a pole that is listed as pole {listed[place]}")
    yield from _box_faults(claims, known)
    if claims.complete:
        yield from _completeness_faults(claims, known, listed)


def _count_fault(claim: str, stated: int, least: int, most: float, obstacle: str) -> Verdict:
    if stated < least:
        return Verdict(FALSE, claim, f"It holds {'' if least == most else 'at least '}{counted(least, 'pole')}")
    if stated > most:
        amount = f"{'' if least == most else 'at most '}{counted(int(most), 'pole')}" if most else "no pole"
        return Verdict(FALSE, claim, f"It holds {amount}")
    if most == float("inf"):
        return Verdict(UNPROVED, claim, f"The evidence does not lead to a count there{obstacle}")
    return Verdict(
        UNPROVED, claim, f"The evidence only shows that it holds from {least} to {counted(int(most), 'pole')}"
    )


def _kind_faults(position: int, pole: Pole, count: DiscCount, has_sheets: bool, real: bool) -> Iterator[Verdict]:
    if all(proved_kind(place, has_sheets, real) == pole.kind for place in count.sources):
        return
    claim = f"{pole_name(position, pole)} is of the kind {pole.kind}"
    if others := {proved_kind(place, has_sheets, real) or "" for place in count.inside} - {"", pole.kind}:
        yield Verdict(FALSE, claim, f"It holds a pole of the kind {min(others)}")
    else:
        yield Verdict(UNPROVED, claim, "The enclosure is too near an axis to show its kind")


def _box_faults(claims: Claims, known: Knowledge) -> Iterator[Verdict]:
    for position, marked in enumerate(claims.boxes, 1):
        if marked.status == UNDECIDED:
            continue
        least, most = known.count_in_box(marked)
        counts_agree = least == most == marked.pole_count
        if counts_agree and known.is_cleared(marked, marked.method):
            continue
        name = box_name(position, marked)
        cleared = known.is_cleared(marked, None)
        if counts_agree and cleared:
            yield Verdict(
                UNPROVED, f"{name} is decided by the {marked.method} method", "Another method's evidence does"
            )
            continue
        amount = "no pole" if marked.status == FREE else f"exactly {counted(marked.pole_count, 'pole')}"
        obstacle = known.obstacle(marked.box, marked.sheet)
        yield _count_fault(
            f"{name} holds {amount}", marked.pole_count, least, most if cleared else float("inf"), obstacle
        )


def _completeness_faults(claims: Claims, known: Knowledge, listed: dict[Place, int]) -> Iterator[Verdict]:
    for place in known.locator.in_region:
        if place not in listed:
            yield _unlisted_fault(claims, place)
    # The decided boxes were found cleared already, and with the undecided ones they cover the region.
    for position, marked in enumerate(claims.boxes, 1):
        if marked.status == UNDECIDED and not known.is_cleared(marked, None):
            obstacle = known.obstacle(marked.box, marked.sheet)
            reason = f"The evidence does not rule out further poles in {box_name(position, marked)}{obstacle}"
            yield Verdict(UNPROVED, _COMPLETE, reason)


def _unlisted_fault(claims: Claims, place: Place) -> Verdict:
    one, region = place.enclosure, claims.region
    channel = "" if one.angular_momentum is None else f" with l = {one.angular_momentum}"
    pole = f"the pole at {one.disc.point.real:.10g}{one.disc.point.imag:+.10g}i{channel}"
    pole += f" on sheet {one.sheet}" * claims.has_sheets
    in_region = all(part.sheet in region.sheets and region.covers(part.box) for part in place.parts)
    maybe_listed = any(
        place.may_meet_disc(entry.disc, entry.sheet, claims.has_sheets)
        for entry in claims.poles
        if one.angular_momentum is None or entry.angular_momentum in (None, one.angular_momentum)
    )
    if in_region and not maybe_listed and not place.doubtful:
        return Verdict(FALSE, _COMPLETE, f"It lacks {pole}")
    return Verdict(UNPROVED, _COMPLETE, f"It may lack {pole}")
