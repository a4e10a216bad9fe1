"""Stepping chains through time at constant load, in the user's own model or a replayed one."""

import contextlib
import io
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Literal

import numpy as np

from pdelta._creep.clock import Clock
from pdelta._creep.state import CreepState, Step, joined
from pdelta._creep.summary import describe
from pdelta._errors import AnalysisError
from pdelta._laws import CRUSHING_STRAIN
from pdelta._types import Array
from pdelta.elements._chain import Chain
from pdelta.elements._domain import ops
from pdelta.elements._fiber_section import is_scaled
from pdelta.elements._sustain_fibers import Group, fiber_section, largest_deflection, peak_strain
from pdelta.elements._sustain_history import CreepHistory

_SLOW_ITERATIONS, _RUNAWAY = (100, 1000, 10_000), 10
_STRAIN_A_STEP = CRUSHING_STRAIN / 10
ONE_FACTOR = (
    "OpenSees scales a fiber's strength and its short-term stiffness by one factor, so aging and strength loss give "
    "both the lower of their two ratios. Deformation during the hold is corrected for this; stability and the "
    "response to later loads are not, and are approximate."
)


def hold(
    chains: Mapping[int, Chain],
    age: float | Mapping[int, float],
    days: float,
    settle: Callable[[], bool],
    stable: Callable[[], bool],
    fineness: float = 1.0,
) -> CreepHistory:
    """Let the chains creep under the loads now on them. The domain is left at the last equilibrium.

    `settle` restores equilibrium at constant load, and is true, having committed, only for a stable one. `stable` says
    whether the present tangent is positive definite. Each sets its own `test` and `algorithm`, which are changed here.
    A chain that was held before goes on from its own age.
    """
    ages = age if isinstance(age, Mapping) else dict.fromkeys(chains, age)
    alike = defaultdict(list)
    for tag, chain in chains.items():
        alike[chain.fiber_section, len(chain.elements)].append(tag)
    groups = [Group([chains[tag] for tag in tags], [ages[tag] for tag in tags]) for tags in alike.values()]
    run = _Run([tag for tags in alike.values() for tag in tags], groups, settle, stable)
    assumptions = _assumptions(groups, days)
    try:
        if run.start():
            run.go_on(days, fineness)
    finally:
        for group in groups:
            group.remember()
    return run.history(assumptions)


class _Run:
    def __init__(
        self, tags: Sequence[int], groups: Sequence[Group], settle: Callable[[], bool], stable: Callable[[], bool]
    ) -> None:
        self.tags, self.groups, self.settle, self.stable = tags, groups, settle, stable
        self.chains = [chain for group in groups for chain in group.chains]
        self.days: list[float] = []
        self.readings: list[Array] = []
        """For each day, rows of (deflection, bar stress, tendon stress, peak strain)."""
        self.limit: Literal["instability", "crushing"] | None = None
        self.failed_after: float | None = None

    def start(self) -> bool:
        """Take the present loads as applied just now. False if they cannot be carried."""
        stresses = [group.stresses() for group in self.groups]
        if sum(group.catch_up() for group in self.groups):
            ops.updateElementDomain()
            if self.settle() or self._settle_slowly(0.0):
                stresses = [group.stresses() for group in self.groups]
        for group, (concrete, _, tendons) in zip(self.groups, stresses, strict=True):
            group.state = group.state.loaded(concrete, tendons)
        self._read(0.0, stresses)
        return self.limit is None

    def go_on(self, days: float, fineness: float) -> None:
        starts = [group.state.age for group in self.groups]
        distinct = [group.state.take(np.unique(group.state.age, return_index=True)[1]) for group in self.groups]
        clock = Clock(joined(distinct), days, fineness, together=True)
        while (rows := clock.running).size and self.limit is None:
            day = float(clock.next_days[0])
            steps = [group.state.toward(start + day) for group, start in zip(self.groups, starts, strict=True)]
            self._impose(steps)
            settled = self.settle()
            if not settled and not clock.is_shortest[0]:
                clock.record(rows, False, np.zeros(1))
                continue
            try:
                settled = settled or self._settle_slowly(day)
            finally:
                if not settled:
                    self._impose([group.state for group in self.groups])
            if not settled:
                return
            stresses = [group.stresses() for group in self.groups]
            for group, step, (concrete, _, tendons) in zip(self.groups, steps, stresses, strict=True):
                group.state = step.reached(concrete, tendons)
            self._read(day, stresses)
            nearer_crushing = (self.readings[-1] - self.readings[-2])[:, 3].max() / _STRAIN_A_STEP
            effort = max(nearer_crushing, *(group.state.effort.max() for group in self.groups))
            clock.record(rows, True, np.array([effort]))

    def _impose(self, strains: Sequence[CreepState | Step]) -> None:
        for group, each in zip(self.groups, strains, strict=True):
            group.impose(each)
        ops.updateElementDomain()

    def _settle_slowly(self, day: float) -> bool:
        """Newton's method has failed, which proves nothing. Find out whether the structure stands, or why it does not.

        Iterating with the initial stiffness lets the structure sink as if through syrup. It passes the small snap of a
        new crack and comes to rest; past a limit point it gathers speed instead.
        """
        tolerance = 1e-7 * min(fiber_section(chain).section.r() for chain in self.chains)
        for iterations in _SLOW_ITERATIONS:
            with contextlib.redirect_stderr(io.StringIO()):
                ops.test("NormDispIncr", tolerance, iterations)
                ops.algorithm("ModifiedNewton", "-initial")
                at_rest = ops.analyze(1) == 0
            if at_rest and (self.settle() or self.stable()):
                return True
            if at_rest or _ran_away(np.array(ops.testNorms()), self.chains):
                self.limit, self.failed_after = "instability", day
                return False
        raise AnalysisError(
            f"no equilibrium was found {day:.4g} days into the hold, and no sign of collapse either; "
            "look for an element or material in the model that does not converge"
        )

    def _read(self, day: float, stresses: Sequence[tuple[Array, Array, Array]]) -> None:
        steel = [
            np.stack([np.abs(each).max(axis=(1, 2), initial=0) for each in group[1:]], axis=1) for group in stresses
        ]
        deflections = [largest_deflection(chain) for chain in self.chains]
        strains = np.array([peak_strain(chain) for chain in self.chains])
        if strains.max() > CRUSHING_STRAIN and self.limit is None:
            self.limit, self.failed_after = "crushing", day
            if self.days:
                between = [self.readings[-1][:, 3].max(), strains.max()]
                self.failed_after = float(np.interp(CRUSHING_STRAIN, between, [self.days[-1], day]))
        self.days.append(day)
        self.readings.append(np.column_stack([deflections, np.concatenate(steel), strains]))

    def history(self, assumptions: tuple[str, ...]) -> CreepHistory:
        deflection, bars, tendons, strains = np.array(self.readings).T
        sections = [fiber_section(chain).section for chain in self.chains]
        return CreepHistory(
            days=np.array(self.days),
            deflection=dict(zip(self.tags, deflection, strict=True)),
            bar_stress={tag: bars[n] for n, tag in enumerate(self.tags) if sections[n].bars},
            tendon_stress={tag: tendons[n] for n, tag in enumerate(self.tags) if sections[n].prestress},
            failed_after_days=self.failed_after,
            limit=self.limit,
            failed_column=self.tags[int(strains[:, -1].argmax())] if self.limit else None,
            assumptions=assumptions,
            units=sections[0].units,
        )


def _ran_away(moves: Array, chains: Sequence[Chain]) -> bool:
    """Whether the iterations gathered speed smoothly, as a fall does, and went further than a column can bend."""
    moves = moves[: np.argmax(np.append(~(moves > 0) | np.isinf(moves), True))]
    far = np.flatnonzero(np.cumsum(moves) > max(chain.x[-1] for chain in chains))
    if not far.size or far[0] < _RUNAWAY:
        return False
    return bool(moves[far[0]] > _RUNAWAY * moves[: far[0]].min())


def _assumptions(groups: Sequence[Group], days: float) -> tuple[str, ...]:
    sentences = []
    for group in groups:
        for age in np.unique(group.state.age).tolist():
            sentences += describe(group.defined.section, age, days)
        if is_scaled(group.defined.section):
            sentences.append(ONE_FACTOR)
    return tuple(dict.fromkeys(sentences))
