"""A certificate for each value of a parameter, and the paths of the poles between them."""

from certres.sweep.result import Sweep
from certres.sweep.run import sweep

__all__ = ["Sweep", "sweep"]
