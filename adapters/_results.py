"""What a run finds. A value that does not exist is None, never NaN, infinity or zero."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdelta._options import Options
from pdelta._section import Section
from pdelta._types import Array, Axis
from pdelta._units import Units
from pdelta.adapters import _output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REASONS = (
    "limit-aci",
    "limit-nonlinear",
    "strength-aci",
    "strength-nonlinear",
    "buckling-aci",
    "collapse",
    "creep-buckling",
)


@dataclass(frozen=True)
class Storey:
    """One storey in one direction under one combination: Q = sum_Pu drift / (Vus lc)."""

    Q: float
    sum_Pu: float
    drift: float
    Vus: float
    lc: float
    load: str
    """The lateral case that gave the drift, or "probe"."""
    sway: bool
    method: str | None
    """How delta_s was found: "Q", "sum-Pc" or "elastic". None in a nonsway storey."""
    delta_s: float | None
    """None where the storey would buckle."""
    sum_Pc: float | None = None
    beta_ds: float = 0.0


@dataclass(frozen=True)
class Working:
    """The rest of the magnifier's inputs and steps about one axis, so that a checker can follow it."""

    lu: float
    r: float
    Pu: float
    """The largest compression within `lu`."""
    k_nonsway: float
    k_sway: float | None
    psi: tuple[float | None, float | None] | None
    """At the two ends, None at a pin. Absent for a single member."""
    slenderness_limit: float
    M1ns: float
    M1s: float
    M2ns: float
    M2s: float
    """The parts of the end moments, signed so that M1 = M1ns + delta_s M1s, and M2 likewise.

    Under a transverse load M2 is the largest moment anywhere.
    """
    transverse_load: bool
    equation: str
    beta_dns: float
    creep_reduction: float | None
    """phi/alpha, where it takes the place of beta_dns."""
    storey: Storey | None


@dataclass(frozen=True)
class AxisCheck:
    """Bending about one axis. Moments are magnitudes, but for M1, which has ACI's sign."""

    M1: float | None
    M2: float | None
    M_first: float
    M_min: float | None
    slenderness: float
    slender: bool
    Q: float | None
    sway: bool
    k: float
    Cm: float | None
    EI: float | None
    Pc: float | None
    delta_s: float | None
    delta_ns: float | None
    M_aci: float | None
    ratio_aci: float | None
    end_ratio_aci: float | None
    """The ratio of end moments alone, which is how ACI 318-25 words the limit."""
    working: Working
    M_nonlinear: float | None = None
    M_linear_geometry: float | None = None
    ratio_nonlinear: float | None = None
    end_ratio_nonlinear: float | None = None
    EI_implied: float | None = None
    beta_dns_implied: float | None = None
    """With these in place of 0.75 EI, or of beta_dns, the magnifier would give the nonlinear ratio."""


@dataclass(frozen=True, eq=False)
class Curves:
    """What the plots draw; not part of the JSON. Moments are signed, as rows of (Mz, My), with Mz = P ey."""

    x_first: Array
    """Distances from the bottom of the member."""
    M_first: Array
    x: Array | None = None
    M_nonlinear: Array | None = None
    displacements: Array | None = None
    """In a frame: global (X, Y, Z) at each `x`, in the nonlinear analysis."""
    path: Array | None = None
    """Rows of (P, Mz, My) as the load rises, each moment being the largest along the member."""


@dataclass(frozen=True)
class Held:
    """A member under its sustained load. Stresses are the largest magnitudes at the end of the hold."""

    deflection_start: float | None
    deflection_end: float | None
    failed_after_days: float | None
    bar_stress: float | None
    tendon_stress: float | None
    history: tuple[tuple[float, float], ...] = ()
    """(days under load, deflection)."""
    least_steel_ratio: float | None = None
    """That keeps the bars from yielding under the same load, concentric and held for ever (Ziehl et al.)."""


@dataclass(frozen=True)
class Check:
    """One member under one combination."""

    member: str
    combination: str
    P: float | None
    status: str
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    utilization_aci: float | None
    utilization_nonlinear: float | None
    z: AxisCheck | None
    """None, with P, only where not even the first-order analysis could be finished."""
    y: AxisCheck | None = None
    load_factor: float | None = None
    """At a collapse, the share of the factored load that was carried."""
    message: str | None = None
    """What happened, for `collapse`, `creep-buckling` and `unresolved`."""
    sustained: Held | None = None
    curves: Curves | None = field(default=None, compare=False, repr=False)

    @property
    def axes(self) -> dict[Axis, AxisCheck]:
        both: dict[Axis, AxisCheck | None] = {"z": self.z, "y": self.y}
        return {axis: check for axis, check in both.items() if check}


@dataclass(frozen=True)
class Subject:
    """A member that was checked."""

    section_name: str
    section: Section
    length: float
    ends: tuple[tuple[float, float, float], tuple[float, float, float]] | None = None
    """In a frame: bottom and top, in global (X, Y, Z). Z is zero in 2D."""
    inputs: Mapping[str, Any] = field(default_factory=dict)
    """What else describes it, as plain data: eccentricities, element tags."""


@dataclass(frozen=True, eq=False)
class FrameView:
    """The frame, for drawing."""

    ndm: int
    up: Array
    """The unit vector against gravity, as (X, Y, Z)."""
    points: Array
    """The model's nodes, as rows of (X, Y, Z)."""
    lines: tuple[tuple[int, int], ...]
    """The edges of every element that is not a checked column, as rows of `points`."""
    displacements: Mapping[str, Array]
    """Of `points`, for each combination whose nonlinear analysis reached the factored load."""


@dataclass(frozen=True, eq=False)
class Report:
    """The result of `check_frame` or `check_members`."""

    units: Units
    options: Options
    checks: tuple[Check, ...]
    subjects: Mapping[str, Subject] = field(repr=False)
    members: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For single members: each one's capacities and hold, as plain data in the JSON's own form."""
    frame: FrameView | None = field(default=None, repr=False)
    inputs: Mapping[str, Any] = field(default_factory=dict)
    """Files, cases, combinations and durations, as plain data."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """About the whole run. A member's own are in its checks."""
    rejected: tuple[str, ...] = ()
    """A message for each row of a schedule that could not be read."""
    creep_sensitivity: Mapping[str, Any] | None = None
    """{"scale": 2.0, "changes": [{member, combination, status, reasons, scaled_status, scaled_reasons}]}."""

    @property
    def exit_status(self) -> int:
        """0 all pass, 1 some fail, 2 some rows were bad, 3 some analysis was not finished."""
        statuses = {check.status for check in self.checks} | {each.get("status") for each in self.members.values()}
        return 2 if self.rejected else 3 if "unresolved" in statuses else 1 if "fails" in statuses else 0

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""
        return _output.to_dict(self)

    def records(self) -> list[dict[str, Any]]:
        """One flat row for each check, as `pandas.DataFrame` takes them."""
        return _output.records(self)

    def to_json(self, path: str | Path) -> None:
        _output.write_json(self, path)

    def to_csv(self, path: str | Path) -> None:
        _output.write_csv(self, path)

    def to_html(self, path: str | Path) -> None:
        """The report to check and sign: one file that needs no network."""
        _output.write_html(self, path)

    def to_vtu(self, path: str | Path) -> None:
        """The deformed frame with its checks, for ParaView."""
        _output.write_vtu(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The two methods' second-order ratios against each other, or their capacities where no load is given."""
        return _output.plot_report(self, ax)

    def __str__(self) -> str:
        return _output.as_text(self)

    def _repr_html_(self) -> str:
        return _output.notebook_html(self)
