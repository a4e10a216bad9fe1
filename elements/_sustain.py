"""Holding the loads of the user's own model while its columns creep and shrink."""

import contextlib
import io
import math
from collections.abc import Iterable
from dataclasses import replace

from pdelta._creep.summary import require_hold
from pdelta._errors import AnalysisError, InputError, require_number
from pdelta._keys import as_list
from pdelta.elements._column import Column
from pdelta.elements._domain import ops
from pdelta.elements._sustain_fibers import fiber_section, held_age
from pdelta.elements._sustain_history import CreepHistory
from pdelta.elements._sustain_hold import hold
from pdelta.elements._sustain_settings import borrowed_analysis

USUAL_AGE = 28.0
_OTHERS = "Only these columns creep and shrink; the model's other elements do not."
_UNCHECKED = (
    "With Lagrange constraints a tangent cannot be checked for stability, so a straight column may stand where it "
    "would buckle."
)
_STRAIGHT = "Column {} starts straight. Creep buckling grows from a bow, so give it an imperfection to learn of that."


def sustain(
    columns: Column | Iterable[Column], *, days: float, age: float | None = None, fineness: float = 1.0
) -> CreepHistory:
    """Hold the present loads for `days`, while the columns creep and shrink and their tendons relax.

    `age` is the concrete's, in days, as the hold begins. By default it is the age that each column has been held to, or
    was given, or else 28. A `fineness` of 2 halves the steps. The clock, patterns and analysis are left as they were.
    Check `failed_after_days` in the result: the hold stops there, if the columns buckle or crush.
    """
    given = [columns] if isinstance(columns, Column) else as_list(columns, "columns")
    if not given or not all(isinstance(column, Column) for column in given):
        raise InputError(f"sustain takes a list of one or more Column objects, not {given!r:.60}")
    require_hold(USUAL_AGE if age is None else age, days)
    require_number("fineness", fineness, 0.5, 64)
    chains = {column.tag: column._chain for column in given}
    ages = {column.tag: _age_of(column, age) for column in given}
    tolerance = 1e-8 * min(column.section.r() for column in given)

    def settle() -> bool:
        with contextlib.redirect_stderr(io.StringIO()):
            ops.test("NormDispIncr", tolerance, 20)
            for algorithm in ("Newton", "NewtonLineSearch"):
                ops.algorithm(algorithm)
                if ops.analyze(1) == 0:
                    return True
        return False

    def stable() -> bool:
        with contextlib.redirect_stderr(io.StringIO()):
            ops.algorithm("Linear")
            return bool(ops.analyze(1) == 0)

    with borrowed_analysis() as constraints:
        checked = constraints[0] != "Lagrange"
        ops.constraints(*constraints)
        ops.numberer("RCM")
        ops.system("BandSPD" if checked else "UmfPack")  # Cholesky's method refuses an unstable tangent
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static", "-noWarnings")
        if not settle():
            raise AnalysisError(
                "sustain found no stable equilibrium to start from: the present loads buckle the model, or it is a "
                "mechanism, or they have not been applied by ops.analyze"
            )
        history = hold(
            chains, ages, days, settle, stable, 2 * fineness
        )  # a user's one hold can afford finer steps than a check's many
    straight = [column.tag for column in given if history.deflection[column.tag][0] < 1e-9 * column.length]
    notes = [_OTHERS, *([] if checked else [_UNCHECKED]), *map(_STRAIGHT.format, straight[:1])]
    return replace(history, assumptions=(*history.assumptions, *notes))


def _age_of(column: Column, age: float | None) -> float:
    held, defined = held_age(column._chain), fiber_section(column._chain).age
    if age is None:
        return held or defined or USUAL_AGE
    if held and not math.isclose(age, held, rel_tol=1e-6):
        cure = "leave age out to go on from there" + (", and hold any load between as a stage" if age > held else "")
        raise InputError(f"age = {age:g}, but column {column.tag} has been held to an age of {held:g} days; {cure}")
    if defined and age < defined:
        raise InputError(f"age = {age:g}, but column {column.tag} was made with age = {defined:g}; leave one out")
    return held or float(age)
