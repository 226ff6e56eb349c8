"""Enclosures of resonant states, transmission, reflection and phase shifts."""

from certres.scattering.amplitudes import scatter
from certres.scattering.curves import Curves
from certres.scattering.states import resonant_state

__all__ = ["Curves", "resonant_state", "scatter"]
