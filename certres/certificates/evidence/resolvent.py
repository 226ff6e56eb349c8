"""The resolvent method's evidence as JSON."""

from typing import Any

from certres.certificates.evidence.reader import Reader
from certres.input import limits
from certres.kernel.arithmetic.exact import from_text, to_text
from certres.kernel.check.findings import Findings
from certres.kernel.coefficients.mesh import Mesh
from certres.kernel.errors import InputError
from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.operator import Question
from certres.kernel.resolvent.evidence import METHOD, CountedHint, FreeHint, MatrixChoice, PoleHint, ResolventEvidence
from certres.kernel.resolvent.neumann import Cuts
from certres.kernel.resolvent.prover import replay

_READ = Reader(METHOD)
_LISTS = ("meshes", "small", "free", "poles", "counted")
_FARTHEST = 10 * limits.COORDINATE
_LARGEST_N = 10**100
_MOST_CUTS = 2000


def replay_resolvent(question: Question, data: object) -> Findings:
    """Prove what a certificate's entry points to. One of version 1 has no key "meshes"."""
    evidence = read_resolvent(data, question)
    if isinstance(data, dict) and "meshes" in data:
        return replay(question, evidence)
    from certres.certificates.evidence.unplanned import plan_and_replay_resolvent

    return plan_and_replay_resolvent(question, evidence)


def write_resolvent(evidence: ResolventEvidence) -> dict[str, Any]:
    lists = {
        "small": [box.to_json() for box in evidence.small],
        "free": [_entry(hint.choice, {"box": hint.box}) for hint in evidence.free],
        "poles": [
            _entry(
                hint.choice,
                {"hull": hint.hull, "disc": hint.disc},
                hull_cuts=hint.hull_cuts,
                square_cuts=hint.square_cuts,
            )
            for hint in evidence.poles
        ],
        "counted": [
            _entry(hint.choice, {"box": hint.box, "contour": hint.contour}, cuts=hint.cuts) for hint in evidence.counted
        ],
    }
    return {"meshes": [mesh.to_json() for mesh in evidence.meshes]} | {key: one for key, one in lists.items() if one}


def _entry(choice: MatrixChoice, shapes: dict[str, Box | Disc], **cuts: Cuts) -> dict[str, Any]:
    entry: dict[str, Any] = {key: shape.to_json() for key, shape in shapes.items()}
    entry |= {key: list(map(to_text, places)) for key, places in cuts.items() if places}
    if choice.window is None:
        return entry | {"n": choice.n, "sheet": choice.sheet, "order": choice.order}
    entry |= {"n": choice.n, "window": choice.window.to_json(), "power": choice.power, "order": choice.order}
    return entry | {"centred": True} if choice.centred else entry


def read_resolvent(data: object, question: Question) -> ResolventEvidence:
    """Raises InputError for anything malformed."""
    if not isinstance(data, dict) or not all(type(data.get(key, [])) is list for key in _LISTS):
        raise InputError("the resolvent method's evidence is not an object of lists")
    meshes, small, free, poles, counted = (data.get(key, []) for key in _LISTS)
    on_line = question.operator.dimension == 1

    def choice(entry: Any) -> MatrixChoice:
        n = _READ.integer(entry, "n", 1, _LARGEST_N)
        order = _READ.integer({"order": 1} | entry, "order", 1, 2)
        if on_line:
            power, centred = (
                _READ.integer(entry, "power", 1, 2),
                _READ.entry({"centred": False} | entry, "centred", bool),
            )
            return MatrixChoice(n, 0, _box(entry.get("window")), power, order, centred)
        farthest = limits.SHEET if question.surface.has_sheets else 0
        return MatrixChoice(n, _READ.integer(entry, "sheet", -farthest, farthest), order=order)

    return ResolventEvidence(
        tuple(map(Mesh.from_json, meshes)),
        tuple(map(_box, small)),
        () if on_line else tuple(FreeHint(choice(one), _box(one.get("box"))) for one in free),
        tuple(
            PoleHint(
                choice(one),
                _box(one.get("hull")),
                _disc(one.get("disc")),
                _cuts(one, "hull_cuts"),
                _cuts(one, "square_cuts"),
            )
            for one in poles
        ),
        tuple(
            CountedHint(choice(one), _box(one.get("box")), _box(one.get("contour")), _cuts(one, "cuts"))
            for one in counted
        ),
    )


def _cuts(entry: dict[str, Any], key: str) -> Cuts:
    return tuple(map(from_text, _READ.entries({key: []} | entry, key, _MOST_CUTS)))


def _box(texts: Any) -> Box:
    box = Box.from_json(texts)
    _require_near(box)
    return box


def _disc(texts: Any) -> Disc:
    disc = Disc.from_json(texts)
    _require_near(disc.bounds())
    return disc


def _require_near(box: Box) -> None:
    if max(-box.left, box.right, -box.low, box.high) > _FARTHEST:
        raise InputError("the resolvent method's evidence reaches past every possible region")
