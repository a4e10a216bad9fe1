"""A fiber portal, as analysts write them: star import, viewer, recorders, gravity, then a pushover. Units: kip, in."""

# ruff: noqa: F403, F405, PTH103
import os

import opsvis
from openseespy.opensees import *

os.chdir("D:\\projects\\portal")
os.makedirs("results", exist_ok=True)
wipe()
model("basic", "-ndm", 2, "-ndf", 3)
for tag, x, y in [(1, 0, 0), (2, 300, 0), (3, 0, 200), (4, 300, 200)]:
    node(tag, x, y)
fixY(0.0, 1, 1, 1)

uniaxialMaterial("Concrete02", 1, -6.2, -0.004, -4.0, -0.02, 0.1, 0.5, 250.0)
uniaxialMaterial("Concrete02", 2, -5.0, -0.002, 0.0, -0.006, 0.1, 0.5, 250.0)
uniaxialMaterial("Steel02", 3, 60.0, 29000.0, 0.01)
for tag, y, z in [(1, 9, 8), (2, 12, 7)]:
    drawing = [["section", "Fiber", tag, "-Gj", 1e6], ["patch", "rect", 1, 10, 1, 2 - y, 2 - z, y - 2, z - 2]]
    for side in (-1, 1):
        drawing.append(["patch", "rect", 2, 2, 1, side * (y - 2), -z, side * y, z])
        drawing.append(["patch", "rect", 2, 10, 1, 2 - y, side * (z - 2), y - 2, side * z])
        drawing.append(["layer", "straight", 3, 3, 1.0, side * (y - 2.5), 2.5 - z, side * (y - 2.5), z - 2.5])
    opsvis.fib_sec_list_to_cmds(drawing)
    opsvis.plot_fiber_section(drawing)
    beamIntegration("Lobatto", tag, tag, 5)

geomTransf("Linear", 1)
element("forceBeamColumn", 1, 1, 3, 1, 1)
element("nonlinearBeamColumn", 2, 4, 2, 5, 1, 1)
element("forceBeamColumn", 3, 3, 4, 1, 2)
recorder("Node", "-file", "results/roof.out", "-time", "-node", 3, "-dof", 1, "disp")

timeSeries("Linear", 1)
pattern("Plain", 1, 1)
load(3, 0.0, -200.0, 0.0)
load(4, 0.0, -200.0, 0.0)
eleLoad("-ele", 3, "-type", "-beamUniform", -0.1, 0.0, 0.0)
integrator("LoadControl", 0.1)
analysis("Static")
analyze(12)
print("settlement", nodeDisp(3, 2))
loadConst("-time", 0.0)

pattern("Plain", 2, 1)
load(3, 1.0, 0.0, 0.0)
integrator("LoadControl", 1.0, 4, 0.05, 2.0)
while nodeDisp(3, 1) < 8.0 and analyze(1) == 0:
    pass
opsvis.plot_defo()
wipe()
