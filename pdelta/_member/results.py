"""What the analysis of a member finds."""

from dataclasses import dataclass, field

from pdelta._member.curves import CreepHistory, LoadPath, MomentDiagram


@dataclass(frozen=True)
class Capacity:
    P: float
    limit: str
    """Either "instability" or "crushing"."""


@dataclass(frozen=True, eq=False)
class MemberResult:
    """What does not exist, or could not be found, is None."""

    outcome: str
    """One of "ok", "collapse" (under P or the sustained load), "creep-buckling" and "unresolved"."""
    message: str | None = None
    capacity: Capacity | None = None
    """After the hold, if there is one."""
    short_term_capacity: Capacity | None = None
    """Where there is a hold: the capacity at the age of loading."""
    path: LoadPath | None = None
    """Up to the capacity; from the end of the hold, if there is one."""
    moments: MomentDiagram | None = None
    """Under the member's P."""
    load_factor: float | None = None
    """At a collapse under P, the share of it that was carried."""
    sustained: CreepHistory | None = None
    _bows: tuple[MomentDiagram, ...] = field(default=(), repr=False)
    """The moments for every side of the bow that was tried."""


UNRESOLVED = MemberResult("unresolved", "the member solver found neither an equilibrium nor a collapse")
