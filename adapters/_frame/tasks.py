"""What goes to a worker and what comes back. Only the worker imports OpenSees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from pdelta._types import Array
from pdelta.adapters._frame.frame import Frame
from pdelta.adapters._frame.loads import Combination, Loading, Part, PartName
from pdelta.adapters._results import Held


@dataclass(frozen=True, eq=False)
class ElasticTask:
    frame: Frame
    parts: Mapping[PartName, Part]
    loadings: Sequence[Loading]
    second_order: bool = False


@dataclass(frozen=True, eq=False)
class ElasticState:
    """The elastic frame under one loading."""

    x: list[Array]
    forces: list[Array]
    """For each member, rows of (P, Mz, My) at `x`."""
    above: Array
    """For each level, the resultant of the loads above its cut."""
    through: Array
    """The same, less what rigid supports above the cut take from it."""
    drifts: Array
    """For each level, the mean over its columns of drift over height."""


@dataclass(frozen=True, eq=False)
class Imperfection:
    lean: Array
    """Horizontal, for each unit of height."""
    bows: Array
    """For each member, the bow over the length of its reach, along its y and its z."""


@dataclass(frozen=True, eq=False)
class FiberTask:
    frame: Frame
    combination: Combination
    imperfection: Imperfection
    stations: Sequence[Array]
    """For each member, where its nodes stand, as shares of its length."""
    second_order: bool


@dataclass(frozen=True, eq=False)
class MemberState:
    x: Array
    forces: Array
    displacements: Array
    crushed: bool


@dataclass(frozen=True, eq=False)
class FiberResult:
    outcome: str
    """One of "ok", "collapse", "creep-buckling" or "unresolved"."""
    members: list[MemberState] = field(default_factory=list)
    displacements: Array | None = None
    held: list[Held] | None = None
    paths: list[Array] | None = None
    """For each member, its largest (P, Mz, My) at every step."""
    load_factor: float | None = None
    message: str | None = None


def prepare(_: object) -> None:
    """Import what the analyses need, while the script is still being recorded."""
    import_module("pdelta.adapters._frame.nonlinear")


def run_elastic(task: ElasticTask) -> list[ElasticState | None]:
    from pdelta.adapters._frame.first_order import solve_elastic

    return solve_elastic(task)


def run_fibers(task: FiberTask) -> FiberResult:
    from pdelta.adapters._frame.nonlinear import solve_fibers

    return solve_fibers(task)
