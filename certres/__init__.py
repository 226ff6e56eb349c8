"""Proved enclosures of the scattering resonances of Schrödinger operators."""

from certres.certificate import Certificate
from certres.certify import certify
from certres.errors import InputError
from certres.problem import Problem

__all__ = ["Certificate", "InputError", "Problem", "certify"]
