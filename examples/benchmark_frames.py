"""The speed of `pdelta check`, as ratios within one run: to plain OpenSeesPy, to a small building, to a short load.

python benchmark_frames.py [--quick]     --quick takes one bay and one storey, and leaves the large building out
"""

import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from itertools import count, pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

from pdelta.elements import ops

HERE = Path(__file__).parent
COMBINATIONS = [{1: 1.2, 2: 1.6}, {1: 1.2, 2: 1.0, 3: 1.0}, {1: 1.2, 2: 1.0, 4: 1.0}, {1: 0.9, 3: -1.0}]


def by_command(*arguments: str | Path, **size: str) -> tuple[float, float]:
    """Seconds with start-up, and the megabytes of the largest process."""
    command = [Path(sysconfig.get_path("scripts"), "pdelta"), *arguments]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | size) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit("pdelta did not finish")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def by_opensees(factors: dict[int, float]) -> None:
    """As an analyst would: each column as eight force-based elements of 12 x 12 fibers, loaded in ten steps."""
    element, pattern, tags = ops.element, ops.pattern, count(5_000_000)

    def fiber_column(kind: str, tag: int, i: int, j: int, *rest: Any) -> None:
        if rest[-1] != 1:
            element(kind, tag, i, j, *rest)
            return
        if not ops.getEleTags():
            ops.uniaxialMaterial("Concrete04", 1, -5.0, -0.00193, -0.02, 4030.0, 0.53, 0.0013)
            ops.uniaxialMaterial("Steel01", 2, 60.0, 29000.0, 1e-5)
            ops.section("Fiber", 1, "-GJ", 7.5e6)
            ops.patch("rect", 1, 12, 12, -10, -10, 10, 10)
            for place in filter(any, product((-7.561, 0, 7.561), repeat=2)):
                ops.fiber(*place, 1.0, 2)
            ops.beamIntegration("Lobatto", 1, 1, 3)
        nodes = [i]
        for point in np.linspace(ops.nodeCoord(i), ops.nodeCoord(j), 9)[1:-1].tolist():
            nodes.append(next(tags))
            ops.node(nodes[-1], *point)
        for ends in pairwise([*nodes, j]):
            element("forceBeamColumn", next(tags), *ends, 1, 1)

    ops.element = fiber_column
    ops.pattern = lambda kind, tag, series: pattern(kind, tag, series, "-fact", factors.get(tag, 0.0))
    runpy.run_path(str(HERE / "office_building.py"))
    ops.element, ops.pattern = element, pattern
    ops.constraints("Transformation")
    ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static", "-noWarnings")
    if ops.analyze(10):
        sys.exit("the plain model did not converge")


def main() -> None:
    quick, job = "--quick" in sys.argv, HERE / "office_building.toml"
    if quick:
        os.environ.update(BAYS="1", STOREYS="1")
    print(f"pdelta --help: {min(by_command('--help')[0] for _ in range(3)):.2f} s")
    start = time.perf_counter()
    for factors in COMBINATIONS:
        by_opensees(factors)
    plain = time.perf_counter() - start
    ops.wipe()
    short, megabytes = by_command("check", job)
    print(f"short-term: {short:.1f} s, {megabytes:.0f} MB, {short / plain:.2f} of plain OpenSeesPy's {plain:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(HERE / "office_building.py", folder)
        (held := Path(folder, job.name)).write_text(job.read_text().replace("days = 0", "days = 18250"))
        seconds, megabytes = by_command("check", held)
    print(f"50 years: {seconds:.1f} s, {megabytes:.0f} MB, {seconds / short:.1f} times short-term")
    if not quick:
        seconds, megabytes = by_command("check", job, BAYS="8", STOREYS="10")
        print(f"810 columns: {seconds:.1f} s, {megabytes:.0f} MB, {seconds / short:.1f} times 80 columns")


if __name__ == "__main__":
    main()
