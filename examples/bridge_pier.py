"""A slender round pier in SI units: checked from Python, and then pushed over with plain OpenSees."""

import pdelta
from pdelta.adapters import check_frame
from pdelta.elements import Column, ops

HEIGHT, DEAD, WIND = 9.0, 2500.0, 60.0  # m, kN
bars = pdelta.BarLayout("32 mm", cover=0.05, count=16)
section = pdelta.Section(pdelta.Circle(1.0), pdelta.Concrete(fc=40e3), bars, units="kN-m")


def pier() -> Column:
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, HEIGHT)
    ops.fix(1, 1, 1, 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 0.0, -DEAD, 0.0)
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    ops.load(2, WIND, 0.0, 0.0)
    return Column(1, 1, 2, section)


report = check_frame(pier, cases={"D": 1, "W": 2})
print(report)

column = pier()
ops.test("NormDispIncr", 1e-8, 30)
ops.integrator("LoadControl", 0.0)
ops.analysis("Static", "-noWarnings")
ops.analyze(1)
ops.integrator("DisplacementControl", 2, 1, 0.002)
peak = 0.0
while ops.analyze(1) == 0 and ops.getLoadFactor(2) * WIND > peak:
    peak, drift, moment = ops.getLoadFactor(2) * WIND, ops.nodeDisp(2, 1), column.max_moment()
print(f"Pushover: {peak:.0f} kN at a drift of {drift:.3f} m, with {moment:.0f} kN-m at the base")
