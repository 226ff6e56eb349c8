"""Exact formulas: parsing, tracing, and rigorous evaluation."""

from certres.formula.expression import Formula, constant, parse, uncertain
from certres.formula.tracing import NotTraceable, trace

__all__ = ["Formula", "NotTraceable", "constant", "parse", "trace", "uncertain"]
