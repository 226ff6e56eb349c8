"""One attempt at a state: where its ends are met, how it is normalised, and its partial widths."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from certres.input.problem import Problem
from certres.kernel.arithmetic.exact import log2_size, precision, round_up
from certres.kernel.arithmetic.matrices import transposed
from certres.kernel.check.records import Pole
from certres.kernel.closures import Condition
from certres.kernel.coefficients.places import ball, compare, rough
from certres.kernel.determinant.partial_waves import jost_of
from certres.kernel.ends.asymptotics import Asymptote, Reach
from certres.kernel.errors import InputError, OutOfReach
from certres.kernel.formula import Formula, constant
from certres.kernel.jost import Jost
from certres.kernel.ode.energies import Energies, working_bits
from certres.kernel.operator import LEFT, RIGHT
from certres.kernel.plan import Route, Zone
from certres.kernel.solutions import BY_PLACE, State, branching_ratios, outside, plain_origin, wavenumber_ball
from certres.kernel.surface import View
from certres.planning.domains import image
from certres.planning.guide import Guide, highest_of
from certres.planning.planner import Planner
from certres.planning.rays import fan_of
from certres.planning.reaches import ray_for
from certres.tools.scattering.accuracy import GUARD_BITS
from certres.tools.scattering.points import value_of

_TWO = constant(2)
_SIDES = "left", "right"
_BARRIER_SHOWN = 8  # bits, on top of a zone's own guard
_DEEPEST = 10**5  # e-folds of the solutions, about
_TAIL_SHOWN = Fraction(1, 2)  # of the distance in which a tail falls by 2^-16


class Shape(NamedTuple):
    columns: dict[str, list[acb]]
    notes: tuple[str, ...]
    partial_widths: dict[str, arb]


def usual_range(guide: Guide, pole: Pole | None) -> tuple[Formula, Formula]:
    """The support and a margin at each open end. A tail or a barrier is shown while it counts."""
    ends = [guide.edge(LEFT), guide.edge(RIGHT)]
    margin = (ends[RIGHT] - ends[LEFT]) / _TWO
    for side in guide.jost.equation.operator.open_sides:
        scale = fan_of(guide.tails[side]).scale if side in guide.tails else None
        extra = margin if scale is None else constant(round_up(_TAIL_SHOWN * scale))
        ends[side] = ends[side] + extra if side == RIGHT else ends[side] - extra
    for side, flank in guide.flanks.items():
        if pole is not None and flank.end.behind is None:
            zone = flank.zone(highest_of(image(guide.surface, pole.disc)), _BARRIER_SHOWN)
            ends[side] = ends[side] if zone is None else constant(zone.places[zone.guard + 1])
    return ends[LEFT], ends[RIGHT]


def admitted_places(guide: Guide, places: list[Formula], is_range: bool) -> list[Formula]:
    """A range leaves out a singular end: a core, or r = 0 with several channels or a medium."""
    equation = guide.jost.equation
    if equation.operator.dimension > 1 and any(compare(r, constant(0)) < 0 for r in places):
        raise InputError("a radius cannot be negative")
    for side, end in enumerate(equation.support):
        if end is not None and side not in guide.jost.equation.operator.open_sides:
            depths = [0 if (x - end).exact() == 0 else compare(x, end) * (1 - 2 * side) for x in places]
            is_regular = side == LEFT and plain_origin(guide.jost) is not None
            least = 0 if is_regular or isinstance(equation.operator.closures[side], Condition) else 1
            if min(depths) < (0 if is_range else least):
                raise InputError(f"each place must lie on the inner side of the end at {rough(end):.6g}")
            places = [x for x, depth in zip(places, depths, strict=True) if depth >= least]
    if not places:
        raise InputError("the range has no place inside the support")
    return places


def shape_of(problem: Problem, pole: Pole, places: list[Formula], bits: int) -> Shape:
    """Raises OutOfReach."""
    operator, surface = problem.operator, problem.surface
    jost = mirror = jost_of(operator, surface, pole.angular_momentum)
    if not operator.is_symmetric:
        flipped = replace(operator, q=tuple(map(tuple, transposed(jost.equation.q))))
        mirror = jost_of(flipped, surface, pole.angular_momentum)
    guide = Guide(jost)
    if (outlook := guide.outlook(pole, bits)) is None:
        raise OutOfReach("no ray reaches the pole")
    with precision(working_bits(max(outlook.bits, pole.bits(), *_route_bits(outlook.routes, outlook.bits)))):
        if (view := surface.view(pole.disc, pole.sheet)) is None:
            raise OutOfReach("the pole is too near a branch point")
        exits = _exits(jost, view)
        wanted = {side: [j for at, j in exits if at == side] for side in jost.equation.operator.open_sides}
        if operator.channels == 1 and LEFT in wanted:
            wanted[LEFT] = [0]
        reaches = _reaches({LEFT: guide, RIGHT: Guide(mirror) if mirror is not jost else guide}, view, wanted, bits)
        inside = [x for x in places if operator.dimension == 1 or x.exact() != 0]
        stops = inside + [constant(one.place if side == RIGHT else -one.place) for side, one in reaches.items()]
        routes = {side: _moved_out(guide, view, side, route, stops) for side, route in outlook.routes.items()}
        energies, match = Energies(outlook.domain, outlook.bits), _match(guide)
        zones = {side: _moved_in(guide, side, zone, stops, outlook.bits) for side, zone in outlook.zones.items()}
        plan = Planner(routes, zones={side: zone for side, zone in zones.items() if zone})
        state = State(jost, mirror, view, energies, plan, stops, _inner(guide, stops), match)
        amplitudes: dict[tuple[int, int], acb] = {}
        for side, channels in wanted.items():
            if channels and (side in reaches or side not in guide.tails):
                with suppress(OutOfReach):
                    amplitudes |= {(side, j): a for j, a in state.amplitudes(side, channels, reaches.get(side)).items()}
        at_origin = [acb(int(pole.angular_momentum == 0))]
        rows = [state.values(x) if operator.dimension == 1 or x.exact() != 0 else at_origin for x in places]
        names = ["u"] if operator.channels == 1 else [f"u_{j + 1}" for j in range(operator.channels)]
        if state.is_regular:
            notes = ["The state is u(r) Y_l, and u(r) / r^l tends to 1 at r = 0."]
        elif operator.channels == 1 and (LEFT, 0) in amplitudes:
            rows, notes = [[u / amplitudes[LEFT, 0]] for (u,) in rows], [_left_note(guide, view, reaches.get(LEFT))]
        else:
            rows, notes = _with_peak_one(rows, names, places, jost.equation.q[0][0].variable)
        widths = {}
        if exits and all(channel in amplitudes for channel in exits):
            ks = {(at, j): wavenumber_ball(view.wavenumber(at, j)) * outside(jost.equation, at)[1] for at, j in exits}
            width = -2 * ball(problem.kinetic) * view.energy(acb(arb(0, 1), arb(0, 1))).imag
            ratios = branching_ratios(ks, {channel: amplitudes[channel] for channel in exits})
            widths = {_exit_name(jost, *channel): ratio * width for channel, ratio in ratios.items()}
        elif exits:
            notes.append("There are no partial widths, since the outgoing waves could not be normalised at this pole.")
    return Shape(dict(zip(names, transposed(rows), strict=True)), tuple(notes), widths)


def _route_bits(routes: dict[int, Route], bits: int) -> list[int]:
    return [bits + extra for route in routes.values() for extra in route.extra_bits]


def _exits(jost: Jost, view: View) -> list[tuple[int, int]]:
    """The sides and channels into which a resonance next to the physical axis decays, if there are several."""
    waves = {
        (side, j): view.wavenumber(side, j)
        for side in jost.equation.operator.open_sides
        for j in range(jost.equation.channels)
    }
    ks = {channel: wavenumber_ball(k) for channel, k in waves.items() if not k.sheet}
    exits = [channel for channel, k in ks.items() if 0 < -k.imag < k.real]
    closed = [channel for channel, k in ks.items() if 0 < -k.real < k.imag]
    return exits if len(exits) > 1 and len(exits) + len(closed) == len(waves) else []


def _exit_name(jost: Jost, side: int, channel: int) -> str:
    if jost.equation.channels == 1:
        return _SIDES[side]
    return f"{_SIDES[side]}_{channel + 1}" if len(jost.equation.operator.open_sides) == 2 else f"channel_{channel + 1}"


def _reaches(guides: dict[int, Guide], view: View, wanted: dict[int, list[int]], bits: int) -> dict[int, Reach]:
    reaches = {}
    for side, channels in wanted.items():
        if channels and (tail := guides[side].tails.get(side)) is not None:
            ks = [wavenumber_ball(k) for k in tail.wavenumbers(view)]
            logs = [k.log() if j in channels else None for j, k in enumerate(ks)]
            with suppress(OutOfReach):
                reaches[side] = ray_for(tail, (ks, logs), bits - GUARD_BITS)
    return reaches


def _moved_out(guide: Guide, view: View, side: int, route: Route, places: list[Formula]) -> Route:
    """A wave that decays is stable only on the way in, so its ray starts beyond every place."""
    farthest = max((value_of(x if side == RIGHT else -x) for x in places), default=route.origin)
    if farthest < route.origin + route.apex / 2 or all(k.disc.im <= 0 for k in guide.tails[side].wavenumbers(view)):
        return route
    return replace(route, apex=route.apex * ((farthest - route.origin) // route.apex + 2))


def _moved_in(guide: Guide, side: int, zone: Zone, places: list[Formula], bits: int) -> Zone | None:
    """Likewise, a barrier is entered beyond every place."""
    flank = guide.flanks[side]
    deepest = min(map(value_of, places), key=lambda x: x * flank.end.inward, default=zone.places[-1])
    if (deepest - zone.places[-1]) * flank.end.inward >= 0:
        return zone
    if flank.end.behind is not None:
        return None
    top = max(float(flank.end.floor(deepest, deepest)), float(zone.ceiling))
    if math.sqrt(top - zone.ceiling) * abs(deepest - zone.places[-1]) > _DEEPEST:
        raise OutOfReach(f"the place {float(deepest):.6g} lies too deep in a barrier")
    return flank.zone(top, bits)


def _match(guide: Guide) -> Formula | None:
    """Where the two ends meet, if the right one has been moved."""
    if RIGHT in guide.flanks:
        return constant(guide.flanks[RIGHT].foot.place)
    return guide.edge(RIGHT) if RIGHT in guide.tails else None


def _inner(guide: Guide, places: list[Formula]) -> Formula:
    """A place in the first piece, with none of the others between it and the left end."""
    start, piece = guide.edge(LEFT), guide.jost.equation.q[0][0].pieces[0]
    middle = (start + (guide.edge(RIGHT) if piece.right is None else piece.right)) / _TWO
    return min([middle, *(x for x in places if compare(x, start) > 0)], key=BY_PLACE)


def _left_note(guide: Guide, view: View, reach: Reach | None) -> str:
    z = "z" if guide.surface.variable == "wavenumber" else "k"
    if outside(guide.jost.equation, LEFT)[0] != 1:
        return "Left of the support, u = exp(-ikx) with the wavenumber k of that side."
    if reach is None:
        return f"Left of the support, u = exp(-i{z}x)."
    k = wavenumber_ball(view.wavenumber(LEFT, 0))
    (eta,) = Asymptote(guide.tails[LEFT], reach).waves([k], [k.log()]).etas
    if eta.is_zero():
        return f"Far to the left, u / exp(-i{z}x) tends to 1."
    return f"Far to the left, u / exp(-i{z}x - i eta log(2{z}|x|)) tends to 1, where 2{z} eta is the limit of |x| q."


def _with_peak_one(
    rows: list[list[acb]], names: list[str], places: list[Formula], variable: str
) -> tuple[list[list[acb]], list[str]]:
    """Of values that are equally large, the first is taken."""
    sizes = [(log2_size(u.abs_lower()), i, j) for i, row in enumerate(rows) for j, u in enumerate(row) if u.is_finite()]
    largest = max((size for size, _, _ in sizes), default=0.0)
    i, j = next(((i, j) for size, i, j in sizes if size >= largest - 1e-6), (0, 0))
    scaled = [[u / rows[i][j] for u in row] for row in rows]
    if scaled[i][j].is_finite():
        scaled[i][j] = acb(1)
    return scaled, [f"{names[j]} = 1 at {variable} = {rough(places[i]):.12g}, the point where the state is largest."]
