"""A column in an OpenSees model of your own: a year under its first load, then more load for fifty years."""

import pdelta
from pdelta.elements import Column, ops, sustain

creep = pdelta.ACI209(humidity=60, slump="4 in")
bars = pdelta.BarLayout("#9", cover=1.5, along_h=3, along_b=3)
section = pdelta.Section(pdelta.Rectangle(18, 18), pdelta.Concrete(fc=5), bars, units="kip-in", creep=creep)

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, 180.0)
ops.fix(1, 1, 1, 1)
column = Column(1, 1, 2, section, age=28)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -300.0, 600.0)
ops.system("BandGeneral")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static", "-noWarnings")

assert ops.analyze(10) == 0
first_year = sustain([column], days=365)
assert ops.analyze(3) == 0  # the pattern still follows its series, now to 1.3 times the load
fifty_years = sustain([column], days=18250)

print(repr(first_year))
print(fifty_years)
print(f"The largest moment is {column.max_moment():.0f} kip-in, from a first-order 780")
