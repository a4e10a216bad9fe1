"""A 3D frame with rigid floors, Z up. Units: kip, in. BAYS and STOREYS in the environment change its 80 columns."""

import os
from itertools import product

import openseespy.opensees as ops

BAYS, STOREYS = int(os.environ.get("BAYS", "3")), int(os.environ.get("STOREYS", "5"))
BAY, LEVELS = 288.0, [0.0, *(240.0 + 150.0 * n for n in range(STOREYS))]
COLUMN = (400.0, 4030.0, 1680.0, 4500.0, 9333.0, 9333.0)  # A, E, G, J, Iy, Iz
BEAM = (500.0, 4030.0, 1680.0, 2000.0, 12000.0, 4000.0)
GRID = list(product(range(BAYS + 1), repeat=2))

ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("PDelta", 1, 0.0, 1.0, 0.0)
ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
beams: list[int] = []
centres = []
for floor, height in enumerate(LEVELS):
    nodes = {(i, j): 10000 * floor + 100 * j + i + 1 for i, j in GRID}
    for (i, j), node in nodes.items():
        ops.node(node, BAY * i, BAY * j, height)
        if floor == 0:
            ops.fix(node, 1, 1, 1, 1, 1, 1)
            continue
        ops.element("elasticBeamColumn", node, node - 10000, node, *COLUMN, 1)
        for behind in filter(None, [nodes.get((i - 1, j)), nodes.get((i, j - 1))]):
            beams.append(1_000_000 + len(beams))
            ops.element("elasticBeamColumn", beams[-1], behind, node, *BEAM, 2)
    if floor:
        centres.append(10000 * floor)
        ops.node(centres[-1], BAY * BAYS / 2, BAY * BAYS / 2, height)
        ops.fix(centres[-1], 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, centres[-1], *nodes.values())

ops.timeSeries("Linear", 1)
for pattern, w in [(1, 0.09), (2, 0.04)]:  # dead, live
    ops.pattern("Plain", pattern, 1)
    ops.eleLoad("-ele", *beams, "-type", "-beamUniform", 0.0, -w)
for pattern, wind in [(3, (len(GRID), 0)), (4, (0, len(GRID)))]:  # a kip for each column, on each floor
    ops.pattern("Plain", pattern, 1)
    for centre in centres:
        ops.load(centre, *wind, 0, 0, 0, 0)
