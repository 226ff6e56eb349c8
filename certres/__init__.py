"""Proved enclosures of the scattering resonances of Schrödinger operators.

The names below, with the modules `certres.functions` and `certres.testing`, are the public interface.
"""

from certres.certificate import Certificate
from certres.certify import certify
from certres.crosscheck import Check, check
from certres.errors import InputError
from certres.gamma import LevelSet, attouch_wets, gamma_set, level_set, plot_level_sets, theta_set
from certres.green.kernel import green_function, green_gradient
from certres.problem import Problem
from certres.resolvent.norms import ResolventNorm, resolvent_norm
from certres.scattering import Curves, resonant_state, scatter
from certres.sweep import Sweep, sweep
from certres.verify import Verdict, verify

__all__ = [
    "Certificate",
    "Check",
    "Curves",
    "InputError",
    "LevelSet",
    "Problem",
    "ResolventNorm",
    "Sweep",
    "Verdict",
    "attouch_wets",
    "certify",
    "check",
    "gamma_set",
    "green_function",
    "green_gradient",
    "level_set",
    "plot_level_sets",
    "resolvent_norm",
    "resonant_state",
    "scatter",
    "sweep",
    "theta_set",
    "verify",
]
