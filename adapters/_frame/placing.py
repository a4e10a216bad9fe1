"""Putting the checked columns into a replayed frame, with their imperfections, joint offsets and pins."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from pdelta._types import AXES, Array
from pdelta.adapters._frame.elastic import Elastic, releases
from pdelta.adapters._frame.frame import Frame, cracked_column
from pdelta.adapters._frame.members import FrameMember
from pdelta.adapters._frame.tasks import Imperfection
from pdelta.elements._axes import crookedness, local_axes
from pdelta.elements._chain import Chain, place_chain
from pdelta.elements._domain import current_domain, ops
from pdelta.elements._fiber_section import FiberSection, torsional_stiffness

_RIGID = 1e4  # times the column's own stiffness


class Shape:
    """Where things stand in the unloaded frame."""

    def __init__(self, frame: Frame, imperfection: Imperfection | None = None, cambers: Array | None = None) -> None:
        none = np.zeros((len(frame.members), 2))
        self.frame, self.cambers = frame, none if cambers is None else cambers
        self.imperfection = imperfection or Imperfection(np.zeros(3), none)
        self._base = min(point @ frame.up for point in frame.model.points.values())
        self.points = {node: self._leaned(point) for node, point in frame.model.points.items()}
        for n, member in enumerate(frame.members):
            for node, shift in zip(member.nodes, self._shifts(n, member.x), strict=True):
                if np.abs(shift).max() > 1e-9 * member.length:
                    self.points |= {
                        each: self._leaned(frame.model.points[each]) + shift for each in frame.clusters[node]
                    }

    def _leaned(self, points: Array) -> Array:
        return points + np.multiply.outer(points @ self.frame.up - self._base, self.imperfection.lean)

    def _shifts(self, n: int, x: Array) -> Array:
        member = self.frame.members[n]
        across = crookedness(x / member.length, member.length, np.zeros(2), self.cambers[n])
        for axis, reach in self.frame.reaches[n].items():
            index = AXES.index(axis)
            bow = self.imperfection.bows[n, index] * reach.length
            across[:, index] += bow * np.sin(math.pi * (reach.before + x) / reach.length)
        return across @ member.axes[1:]

    def along(self, n: int, x: Array) -> Array:
        member = self.frame.members[n]
        return self._leaned(member.start + np.outer(x, member.axes[0])) + self._shifts(n, x)


def place_member(shape: Shape, n: int, segments: int, second_order: bool, fibers: FiberSection | None = None) -> Chain:
    """As fiber elements, or else as elastic ones at the code's stiffness. The script's own nodes stay in it."""
    member, ndm = shape.frame.members[n], shape.frame.model.ndm
    nodes: list[int | None] = [member.nodes[0]]
    x = [0.0]
    for (low, high), node in zip(pairwise(member.x), member.nodes[1:], strict=True):
        pieces = math.ceil(segments * (high - low) / member.length - 1e-6)
        nodes += [*[None] * (pieces - 1), node]
        x += np.linspace(low, high, pieces + 1)[1:].tolist()
    points, geometry = shape.along(n, np.array(x)), "PDelta" if second_order else "Linear"
    elastic = cracked_column(member.section, member.GJ or torsional_stiffness(member.section))
    for side in (0, 1):
        nodes[-side] = _end_node(shape.points, member, side, points[-side], elastic, ndm, geometry)
    section = fibers or elastic.arguments(ndm)
    return place_chain(current_domain(ndm), ndm, nodes, points, np.array(x), member.axes, geometry, section)


def _end_node(
    places: Mapping[int, Array], member: FrameMember, side: int, point: Array, elastic: Elastic, ndm: int, geometry: str
) -> int:
    """The node that the flexible length ends on: the joint, or the far side of a rigid offset and of a pin."""
    node = member.nodes[-side]
    arm = point - places[node]
    if (length := float(np.linalg.norm(arm))) > 1e-6 * member.length:
        stiff = Elastic(
            _RIGID * length / member.length * elastic.E,
            elastic.A,
            elastic.Iz,
            elastic.Iz,
            elastic.E * elastic.Iz * _RIGID,
        )
        axes = local_axes(arm, None if ndm == 2 else np.eye(3)[np.abs(arm).argmin()].tolist())
        ends, x = np.array([places[node], point]), np.array([0, length])
        node = place_chain(current_domain(ndm), ndm, [node, None], ends, x, axes, geometry, stiff.arguments(ndm)).nodes[
            1
        ]
    pinned_z, pinned_y = releases(*member.end(side))
    if not (pinned_z or pinned_y):
        return node
    domain = current_domain(ndm)
    inner, slide, turn = domain.tag(), domain.tag(), domain.tag()
    ops.node(inner, *ops.nodeCoord(node), "-ndf", 3 * (ndm - 1))
    ops.uniaxialMaterial("Elastic", slide, _RIGID * elastic.E * elastic.A / member.length)
    ops.uniaxialMaterial("Elastic", turn, _RIGID * elastic.E * elastic.Iz / member.length)
    springs = dict.fromkeys(range(1, ndm + 1), slide)
    springs |= {dof: turn for dof, free in [(4, False), (5, pinned_y), (6, pinned_z)] if ndm == 3 and not free}
    orientation = member.axes[:2].ravel().tolist()
    ops.element(
        "zeroLength", domain.tag(), node, inner, "-mat", *springs.values(), "-dir", *springs, "-orient", *orientation
    )
    return inner
