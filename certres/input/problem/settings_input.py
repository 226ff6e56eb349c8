"""Whether the method, the sheets and the angular momenta of a problem fit its operator."""

from fractions import Fraction

from certres.input.problem import keys
from certres.input.problem.normal_form import Data
from certres.kernel.closures import InverseSquare
from certres.kernel.coefficients.places import compare, rough
from certres.kernel.determinant.harmonics import bessel_order
from certres.kernel.errors import InputError
from certres.kernel.formula import constant
from certres.kernel.operator import LEFT, Operator
from certres.kernel.surface import Surface


def require_fitting_settings(data: Data, operator: Operator, surface: Surface) -> None:
    if tuple(data.get("region", {}).get("sheets", (0,))) != (0,) and not surface.has_sheets:
        raise InputError(f"dimension {operator.dimension} is odd and has one sheet: 'sheets' is for even dimensions")
    if "angular_momenta" in data and not operator.is_radial:
        raise InputError("'angular_momenta' needs a radial potential in dimension 2 or more")
    keys.refuse_together(data, "channel_momenta", ("angular_momenta",))
    _require_settings_for_ends(operator, data["method"], data.get("angular_momenta"))


def _require_settings_for_ends(operator: Operator, method: str, angular_momenta: list[int] | None) -> None:
    if any(operator.closures) and method in ("resolvent", "spectral"):
        raise InputError(
            f"the {method} method is about a bounded potential on the whole space; "
            "walls, cores and potentials that grow need the determinant method"
        )
    if (operator.medium or operator.momenta) and method in ("resolvent", "spectral"):
        raise InputError(
            f"coefficients that vary, and channel_momenta, need the determinant method, not the {method} one"
        )
    for side, closure in enumerate(operator.closures):
        if isinstance(closure, InverseSquare) and operator.entries is not None:
            end, degree = operator.entries[0][0].support[side], min(angular_momenta or operator.momenta or (0,))
            is_origin = operator.is_radial and side == LEFT and end is not None and compare(end, constant(0)) == 0
            least = -(bessel_order(operator.dimension, degree) ** 2) if is_origin else Fraction(-1, 4)
            if compare(closure.g, constant(least)) < 0:
                raise InputError(
                    f"the core attracts like g/r^2 with g = {rough(closure.g):.6g} in units of the kinetic "
                    f"coefficient; below {least}{f', for angular momentum {degree},' * is_origin} the operator has "
                    "no lowest energy"
                )
