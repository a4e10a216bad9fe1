"""Choosing, from the first-order result, the imperfections that do harm and how finely each column is cut."""

import math

import numpy as np

from pdelta._types import AXES, Array, Axis
from pdelta.aci._magnifier import SECOND_ORDER_LIMIT
from pdelta.aci._surface import strength_surface
from pdelta.adapters._frame.frame import Frame
from pdelta.adapters._frame.loads import Combination, horizontal
from pdelta.adapters._frame.storeys import FirstOrder
from pdelta.adapters._frame.tasks import ElasticState, Imperfection
from pdelta.adapters._magnify import moment_noise
from pdelta.elements._axes import stations

_BRACED_Q = 0.002  # below this a lean only loads the bracing, and one side is as good as the other
# The most P/Pe for a number of elements. P-delta is then short by 0.82 (P/Pe)/((1 - P/Pe) n²): under half a percent.
_SEGMENTS = [(0.08, 4), (0.17, 6), (0.28, 8), (0.45, 12), (math.inf, 16)]
_LOADED_SEGMENTS = 12
_CREEP_ALLOWANCE = 2.5
_MAY_YIELD = 0.9  # the utilization of a column's ends, under 1.4 times their first-order moments


def imperfections(first: FirstOrder, combination: Combination, Q: Array) -> list[Imperfection]:
    """One for each nonlinear run. `Q` is the largest in each of the frame's directions.

    The frame leans the way that the lateral load pushes. Under gravity alone each way harms other columns, so it
    leans each way in turn.
    """
    frame, state = first.frame, first.state(combination.total)
    assert state
    net = sum((factor * frame.parts[name].resultant for name, factor in combination.total.items()), np.zeros(3))
    push = horizontal(net, frame.up)
    if any(name.lateral for name in combination.total) and np.linalg.norm(push) > 1e-9 * np.linalg.norm(net):
        ways = [push / np.linalg.norm(push)]
    else:
        free = frame.directions[(Q > _BRACED_Q) & (frame.options.lean > 0)]
        ways = [sign * way for way in free for sign in (1, -1)] or [frame.directions[0]]
    return [Imperfection(frame.options.lean * way, _bows(frame, state, way)) for way in ways]


def _bows(frame: Frame, state: ElasticState, way: Array) -> Array:
    bows = np.zeros((len(frame.members), 2))
    for n, reaches in enumerate(frame.reaches):
        for axis in reaches:
            bows[n, AXES.index(axis)] = frame.options.imperfection * _harmful_side(frame, state, n, axis, way)
    return bows


def _harmful_side(frame: Frame, state: ElasticState, n: int, axis: Axis, way: Array) -> float:
    """A bow toward +y adds -P y to the moment, so it lies opposite to the moment that is already there.

    With none there, it lies where it compresses the face with less steel; failing that, it follows the lean.
    """
    member, reach = frame.members[n], frame.reaches[n][axis]
    M, noise = reach.diagram(frame.members, state.forces), 100 * moment_noise(member.section, axis)
    steel = member.section.bar_points
    lopsided = steel[:, 2] @ steel[:, AXES.index(axis)] / (member.section.Ag * member.section.r(axis))
    for lead, least in [(-(M.max() + M.min()), noise), (lopsided, 1e-6), (way @ reach.direction, 1e-6)]:
        if abs(lead) > least:
            return math.copysign(1, lead)
    return math.copysign(1, np.cross(frame.up, way) @ reach.direction)


def mesh(first: FirstOrder) -> list[Array]:
    """Each member's nodes, as shares of its length. Pe takes 0.4 Ec Ig, and less where the load is held."""
    frame = first.frame
    states = [state for one in frame.combinations if (state := first.state(one.total))]
    loaded, found = frame.loaded_elements, []
    for n, member in enumerate(frame.members):
        section, P = member.section, max(float(state.forces[n][:, 0].max()) for state in states)
        EI = 0.4 * section.Ec * frame.options.stiffness_factor / (_CREEP_ALLOWANCE if frame.spec.days else 1)
        count = _LOADED_SEGMENTS if any(element.tag in loaded for element in member.elements) else _SEGMENTS[0][1]
        for axis, reach in frame.reaches[n].items():
            nearness = P * reach.length**2 / (math.pi**2 * EI * section.Ig(axis))
            needed = next(segments for most, segments in _SEGMENTS if nearness <= most)
            count = max(count, 2 * math.ceil(needed * member.length / reach.length / 2 - 1e-9))
        surface = strength_surface(section, frame.options.code, frame.options.strength)
        ends = np.concatenate([state.forces[n][[0, -1]] for state in states])
        magnified = ends * [1, SECOND_ORDER_LIMIT, SECOND_ORDER_LIMIT]
        found.append(stations(count, tips=surface.utilization(*magnified.T).max() > _MAY_YIELD))
    return found
