"""A fiber model as analysts have them, with a recorder, a gravity analysis and a pushover. Units: kip, in."""

import openseespy.opensees as ops

HEIGHT, SPAN, COVER = 240.0, 360.0, 2.5

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
for node, point in enumerate([(0.0, 0.0), (SPAN, 0.0), (0.0, HEIGHT), (SPAN, HEIGHT)], 1):
    ops.node(node, *point)
ops.fixY(0.0, 1, 1, 1)

ops.uniaxialMaterial("Concrete01", 1, -6.2, -0.004, -5.0, -0.014)  # the confined core
ops.uniaxialMaterial("Concrete01", 2, -5.0, -0.002, 0.0, -0.006)  # the cover
ops.uniaxialMaterial("Steel01", 3, 60.0, 29000.0, 0.01)
core = 9.0 - COVER
ops.section("Fiber", 1)
ops.patch("rect", 1, 12, 1, -core, -core, core, core)
for side in (-1, 1):
    ops.patch("rect", 2, 16, 1, -9.0, min(side * core, side * 9.0), 9.0, max(side * core, side * 9.0))
    ops.patch("rect", 2, 2, 1, min(side * core, side * 9.0), -core, max(side * core, side * 9.0), core)
    ops.layer("straight", 3, 3, 0.79, side * core, -core, side * core, core)

ops.geomTransf("PDelta", 1)
ops.beamIntegration("Lobatto", 1, 1, 5)
ops.element("forceBeamColumn", 1, 1, 3, 1, 1)
ops.element("forceBeamColumn", 2, 2, 4, 1, 1)
ops.element("elasticBeamColumn", 3, 3, 4, 540.0, 4030.0, 14000.0, 1)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.eleLoad("-ele", 3, "-type", "-beamUniform", -0.25)
for node in (3, 4):
    ops.load(node, 0.0, -320.0, 0.0)
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 20)
ops.integrator("LoadControl", 0.1)
ops.analysis("Static", "-noWarnings")
ops.analyze(10)
ops.loadConst("-time", 0.0)

ops.recorder("Node", "-file", "pushover.txt", "-time", "-node", 3, "-dof", 1, "disp")
ops.pattern("Plain", 2, 1)
ops.load(3, 1.0, 0.0, 0.0)
ops.integrator("DisplacementControl", 3, 1, 0.05)
ops.analyze(60)
ops.wipe()
