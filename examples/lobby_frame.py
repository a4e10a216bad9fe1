"""An ordinary OpenSeesPy script: two office floors over a lobby 22 ft high, three bays wide. Units: kip, in."""

import openseespy.opensees as ops

BAY, LEVELS = 312.0, [0.0, 264.0, 414.0, 564.0]
E = 4030.0
COLUMN, BEAM = (400.0, E, 9333.0), (560.0, E, 12000.0)  # A, E and a cracked I

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
beams = []
for floor, height in enumerate(LEVELS):
    for line in range(1, 5):
        node = 10 * floor + line
        ops.node(node, BAY * line, height)
        if floor == 0:
            ops.fix(node, 1, 1, 1)
            continue
        ops.element("elasticBeamColumn", node, node - 10, node, *COLUMN, 1)
        if line > 1:
            beams.append(100 + node)
            ops.element("elasticBeamColumn", beams[-1], node - 1, node, *BEAM, 1)

ops.timeSeries("Linear", 1)
for pattern, on_beams, from_the_roof_plant in [(1, 0.24, 130.0), (2, 0.10, 40.0)]:  # dead, live
    ops.pattern("Plain", pattern, 1)
    ops.eleLoad("-ele", *beams, "-type", "-beamUniform", -on_beams)
    for node in range(31, 35):
        ops.load(node, 0.0, -from_the_roof_plant, 0.0)

ops.pattern("Plain", 3, 1)  # wind
for node, force in [(11, 24.0), (21, 18.0), (31, 10.0)]:
    ops.load(node, force, 0.0, 0.0)
