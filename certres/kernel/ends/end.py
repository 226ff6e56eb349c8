"""What the Jost function needs of an end."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from flint import acb, acb_poly

from certres.kernel.arithmetic.exact import real_ball
from certres.kernel.arithmetic.matrices import Matrix
from certres.kernel.formula import Formula
from certres.kernel.ode.blocks import Path
from certres.kernel.ode.energies import Energies
from certres.kernel.plan import Effort, Plan
from certres.kernel.surface import View

CellData = Callable[[View, acb_poly, Effort], Matrix | None]
"""Gives an end's solutions on a view, from that and its mu, as models in w; None where they are not proved."""


@dataclass(frozen=True)
class Boundary:
    """An end on one patch: N solutions at the far end of `path`, which joins it to `place` and runs left to right.

    `data` has U above dU/dx, and is right up to an invertible analytic factor on the right. A matrix has models in the
    patch's mu. At the right end the solutions are those of the transposed equation.
    """

    place: Formula
    data: Matrix | CellData
    path: Path = field(default_factory=list)
    bits: int = 0  # of the view that `data` needs, if that is more than the patch's
    is_plane_wave: bool = False  # The data is (I, diag(ik)) going outwards, and every k^2 is λ.
    ceiling: Fraction | None = None  # The data is right only where Re λ is at most this.
    singular: Callable[[View], Iterable[acb]] = lambda view: ()  # each w at which `data` may vanish (Theorem X9)
    must_decay: bool = False  # It is right only where every wavenumber at this end has 0 < arg k < pi.

    def holds_on(self, view: View, side: int, channels: int) -> bool:
        """Whether the view meets `ceiling` and `must_decay`."""
        if self.ceiling is not None and not view.highest_energy() <= real_ball(self.ceiling):
            return False
        return not self.must_decay or all(view.wavenumber(side, k).decays for k in range(channels))


class End(ABC):
    @abstractmethod
    def on(self, energies: Energies, plan: Plan, other: Formula | None) -> Boundary:
        """Do the costly work of a patch. A left end is told the right one's place. May raise OutOfReach."""
