"""What a verified certificate has proved, kept apart from the file's own words, which nothing checks."""

from dataclasses import replace
from typing import Any

from certres.claims.records import Claims
from certres.problem import Problem
from certres.report.summary import box_tally, caveat_lines, completeness_line, region_line, undecided_lines
from certres.report.text import plain

_LONGEST_LIST = 12


def split_caveats(claims: Claims) -> tuple[list[str], list[str]]:
    """The caveats that follow from the problem and the discs, and those that the file only states."""
    derived = caveat_lines(replace(claims, assumptions=(), notes=()))
    return derived, [line for line in caveat_lines(claims) if line not in derived]


def verified_lines(claims: Claims) -> list[str]:
    derived, unchecked = split_caveats(claims)
    lines = [*_operator_lines(claims.problem), region_line(claims) + ".", completeness_line(claims), box_tally(claims)]
    lines += derived
    if stated := undecided_lines(claims) + unchecked:
        lines += ["", "Remarks in the file, NOT CHECKED:", *(f"  {line}" for line in stated)]
    return list(map(plain, lines))


def _operator_lines(problem: Problem) -> list[str]:
    """The operator that the proof was about, in the keys of a problem file."""
    data = problem.to_dict()
    sections = {
        "Potential": data["potential"],
        "Parameters": data.get("parameters"),
        "Units": {key: data[key] for key in ("mass", "hbar", "kinetic") if key in data},
    }
    return [f"{title}: {_settings(section)}" for title, section in sections.items() if section]


def _settings(section: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {_value(value)}" for key, value in section.items())


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{_settings(value)}}}"
    if isinstance(value, list):
        return f"[{len(value)} entries]" if len(value) > _LONGEST_LIST else f"[{', '.join(map(_value, value))}]"
    return str(value)
