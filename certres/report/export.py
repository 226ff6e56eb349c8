"""Poles as CSV and as a LaTeX table. Every exported disc or interval contains the certified one."""

import csv
import io
import re

from certres.balls.exact import decimal_exponent, round_down, round_to_place, round_up, to_text
from certres.claims.records import Claims
from certres.errors import InputError
from certres.geometry.shapes import Disc
from certres.geometry.sheets import sheet_reached
from certres.report.digits import bound_text, decimal_text
from certres.report.quantities import quantities
from certres.report.summary import caveat_lines, completeness_line, region_line
from certres.report.table import label_columns

_CSV_HEADER = (
    "re im radius multiplicity kind angular_momentum sheet crosses_edge "
    "energy_low energy_high width_low width_high complete remarks"
)
_LATEX_LETTERS = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def outward(disc: Disc, digits: int, has_sheets: bool = False) -> list[str]:
    """Re z, Im z and a radius, as decimals, of a disc that contains this one.

    Each part keeps at most `digits` digits, and none that are far below the radius. But a sheet is that of the
    centre, so a disc stays as it is if rounding would carry its centre over the cut or its rim round 0.
    """
    texts, radius = [], disc.radius
    for value in (disc.re, disc.im):
        place = decimal_exponent(value) - digits + 1 if value else 0
        if disc.radius:
            place = max(place, decimal_exponent(disc.radius) - 1)
        rounded = round_to_place(value, place)
        texts.append(decimal_text(rounded, place))
        radius += abs(rounded - value)
    texts.append(bound_text(radius))
    if has_sheets:
        wider = Disc.from_json(texts)
        if wider.holds(0, 0) or sheet_reached((disc.re, disc.im), 0, (wider.re, wider.im)):
            return disc.to_json()
    return texts


def csv_text(claims: Claims) -> str:
    """One row a disc, exactly as certified, with its energy and width rounded outward."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_CSV_HEADER.split())
    digits = claims.problem.digits + 2
    # Each caveat begins with a fixed word, so a spreadsheet cannot take the cell for a formula.
    closing = [str(claims.complete).lower(), " ".join(caveat_lines(claims))]
    for pole, values in zip(claims.poles, quantities(claims), strict=True):
        row = [*pole.disc.to_json(), pole.multiplicity, pole.kind, pole.angular_momentum]
        row += [pole.sheet if claims.has_sheets else None, str(pole.crosses_edge).lower()]
        for low, high in (values.energy, values.width):
            row += [to_text(round_down(low, digits)), to_text(round_up(high, digits))]
        writer.writerow(row + closing)
    return stream.getvalue()


def latex_text(claims: Claims, digits: int | None = None) -> str:
    """A tabular that needs no package, followed by the sentences that say what it claims."""
    if digits is None:
        digits = claims.problem.digits + 2
    if not isinstance(digits, int) or digits < 1:
        raise InputError("digits must be a whole number, at least 1")
    labels = label_columns(claims)
    header = [r"$\ell$" if name == "l" else name for name in labels]
    header += [r"$\mathrm{Re}\,z$", r"$\mathrm{Im}\,z$", "radius", "multiplicity", "kind"]
    lines = [rf"\begin{{tabular}}{{{'r' * len(labels)}lllrl}}", r"\hline", " & ".join(header) + r" \\", r"\hline"]
    for row, pole in enumerate(claims.poles):
        cells = [_maths(column[row]) for column in labels.values()]
        cells += map(_maths, outward(pole.disc, digits, claims.has_sheets))
        cells += [str(pole.multiplicity), (pole.kind or "") + r"$^*$" * pole.crosses_edge]
        lines.append(" & ".join(cells) + r" \\")
    sentences = [completeness_line(claims), *caveat_lines(claims)]
    lines += [r"\hline", r"\end{tabular}", "", _latex_region(claims)]
    lines += [one.translate(str.maketrans(_LATEX_LETTERS)) for one in sentences]
    lines.append("Each disc contains the poles counted in its row.")
    if any(pole.crosses_edge for pole in claims.poles):
        lines.append("$^*$The disc crosses the edge of the region.")
    return "\n".join(lines) + "\n"


def _latex_region(claims: Claims) -> str:
    def rectangle(found: re.Match[str]) -> str:
        return _maths(found[0].replace(" x ", r" \times ").replace("~", r"{\approx}"))

    line = re.sub(r"\[[^]]*\] x \[[^]]*\]|(?<= )-\d+(?=,|$)", rectangle, region_line(claims))
    return line.replace("Re z x Im z", r"$\mathrm{Re}\,z \times \mathrm{Im}\,z$") + "."


def _maths(number: str) -> str:
    return number if number == "all" else "$" + re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", number) + "$"
