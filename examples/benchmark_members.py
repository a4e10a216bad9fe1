"""The speed of `pdelta member`, as ratios within one run: to plain OpenSeesPy, to libdenavit, and to itself.

python benchmark_members.py [COUNT]     1,000 members by default; libdenavit is timed if it is installed
"""

import contextlib
import importlib.util
import io
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np

import pdelta
from pdelta.elements import ops

ARM = 7.561  # 20 x 20 in with 8 #9 bars, f'c = 5 ksi
BARS = [[y, z, 1.0] for y in (-ARM, 0, ARM) for z in (-ARM, 0, ARM) if y or z]
HELD, FIFTY_YEARS = 200.0, 18250
ELEMENTS = 8


def cases(count: int) -> list[tuple[float, float]]:
    """Lengths and eccentricities."""
    random = np.random.default_rng(0)
    lengths = random.uniform(200, 520, count)
    return list(zip(lengths.tolist(), random.uniform(1, 10, count).tolist(), strict=True))


def by_command(count: int, *flags: str) -> tuple[float, float, list[float]]:
    """Seconds with start-up and JSON, the megabytes of the largest process, and the capacities."""
    lines = ['units = "kip-in"', "options = { imperfection = 0 }"]
    lines.append(f'sections.C = {{ shape = "rectangle", h = 20, b = 20, fc = 5, bars = {BARS} }}')
    for n, (length, e) in enumerate(cases(count)):
        lines.append(f'members.m{n} = {{ section = "C", length = {length}, e_top = {e}, e_bottom = {e} }}')
    with tempfile.TemporaryDirectory() as folder:
        job, results = Path(folder, "job.toml"), Path(folder, "results.json")
        job.write_text("\n".join(lines))
        command = [Path(sysconfig.get_path("scripts"), "pdelta"), "member", job, "--json", results, *flags]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit("pdelta member did not finish cleanly")
        members = json.loads(results.read_text())["members"]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return seconds, megabytes, [members[f"m{n}"]["capacity"]["P"] for n in range(count)]


def by_opensees(length: float, e: float) -> float:
    """As an analyst would: eight corotational fiber elements, an end turned in small steps until the load drops."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Concrete04", 1, -5.0, -0.00193, -0.02, 4030.0, 0.53, 0.0013)
    ops.uniaxialMaterial("Steel01", 2, 60.0, 29000.0, 1e-5)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 20, 1, -10, -10, 10, 10)
    for bar in BARS:
        ops.fiber(*bar, 2)
    ops.beamIntegration("Lobatto", 1, 1, 3)
    ops.geomTransf("Corotational", 1)
    for node, height in enumerate(np.linspace(0, length, ELEMENTS + 1).tolist()):
        ops.node(node, 0.0, height)
        if node:
            ops.element("dispBeamColumn", node, node - 1, node, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, held_along, load in ((0, 1, (0.0, -e)), (ELEMENTS, 0, (-1.0, e))):
        ops.fix(node, 1, held_along, 0)
        ops.load(node, 0.0, *load)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Newton")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.integrator("DisplacementControl", ELEMENTS, 3, 1.5e-6 * length)
    ops.analysis("Static")
    loads = [0.0]
    while ops.analyze(1) == 0 and (load := ops.getLoadFactor(1)) > 0.99 * loads[-1]:
        loads.append(max(load, loads[-1]))
    return loads[-1]


def by_libdenavit(length: float, e: float, held: bool) -> tuple[float, str]:
    """Seconds, and how it ended. The steps are ten times its default, which gives the same peak sooner."""
    from libdenavit import NonSwayColumn2d
    from libdenavit.section import RC, Rectangle, ReinfRect

    # Its clock counts the sustained load as days. So that the hold can start, the concrete must be two days old at
    # zero, and be loaded on a day after HELD.
    ages = {"tcast": -2, "Tcr": HELD + 10}
    section = RC(Rectangle(20, 20), ReinfRect(2 * ARM, 2 * ARM, 3, 3, 1.0), 5, 60, "US", 0.375, 12, 60, **ages)
    column = NonSwayColumn2d(section, length, e, e, axis="x", dxo=0.0, creep=held, P_sus=HELD, t_sus=FIFTY_YEARS)
    fibers = [1, "ElasticPP", f"Concrete0{2 if held else 4}_no_confinement", 20, 20]
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        found = column.run_ops_analysis(
            "proportional_limit_point", section_args=fibers, disp_incr_factor=1e-4, try_smaller_steps=not held
        )
    return time.perf_counter() - start, f"{found.exit_message} at {found.applied_axial_load_at_limit_point:.0f} kip"


def held_batch(count: int) -> tuple[float, list[pdelta.MemberResult]]:
    """Seconds for each member's fifty years and later capacity, in this process."""
    start = time.perf_counter()
    section = pdelta.Section(pdelta.Rectangle(20, 20), pdelta.Concrete(5), BARS, units="kip-in")
    hold = pdelta.Sustained(HELD, 28, FIFTY_YEARS)
    members = [pdelta.Member(section, length, e_top=e, e_bottom=e, sustained=hold) for length, e in cases(count)]
    results = pdelta.analyze_members(members, pdelta.Options(imperfection=0))
    return (time.perf_counter() - start) / count, results


def main(count: int = 1000) -> None:
    start = time.perf_counter()
    peaks = [by_opensees(*case) for case in cases(count)]
    yardstick = time.perf_counter() - start
    print(f"Plain OpenSeesPy, {count} members: {yardstick:.1f} s")
    for flags in (["--workers", "1"], []):
        seconds, megabytes, capacities = by_command(count, *flags)
        print(
            f"pdelta member {' '.join(flags)}: {seconds:.1f} s, {seconds / yardstick:.3f} of that, {megabytes:.0f} MB"
        )
    print(f"Largest difference in capacity: {np.abs(np.divide(capacities, peaks) - 1).max():.1%}")
    longer, megabytes, _ = by_command(10 * count)
    print(f"Ten times the members: {longer:.1f} s, {longer / seconds:.1f} times as long, {megabytes:.0f} MB")
    batch = max(count // 10, 1)
    each, results = held_batch(batch)
    print(f"Fifty years and the later capacity, in a batch of {batch}: {1e3 * each:.1f} ms a member")
    if importlib.util.find_spec("libdenavit"):
        theirs = np.mean([by_libdenavit(*case, held=False)[0] for case in cases(count)[:5]])
        print(f"libdenavit, a peak load: {theirs:.2f} s, {theirs / (seconds / count):.0f} times ours")
        theirs, ending = by_libdenavit(*cases(batch)[0], held=True)
        print(f"libdenavit, fifty years: {theirs:.1f} s, {theirs / each:.0f} times ours")
        print(f"Its later loading: {ending}. Ours: {results[0].capacity.P:.0f} kip")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
