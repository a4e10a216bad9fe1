from dataclasses import replace
from pathlib import Path

import pytest

import pdelta
from pdelta import BarLayout, Concrete, Member, Rectangle, Section, Sustained
from pdelta.adapters import Check, check_frame, check_members

SECTION = Section(Rectangle(18, 18), Concrete(5), BarLayout("#9", 1.5, count=8), units="kip-in")


@pytest.fixture(scope="session")
def members():
    """In order of severity: collapse, over the limit, passing, and two with no load."""
    return check_members(
        {
            "=1+1": Member(SECTION, 200, e_top=2, e_bottom=2, P=300, braced=True),
            "no load": Member(SECTION, 300, e_top=[3, 1], e_bottom=[3, 1]),
            "<b>[red]\x1b[2J": Member(SECTION, 330, e_top=3, e_bottom=3, P=300, sustained=Sustained(200, 28, 1000)),
            "Säule " + "x" * 150: Member(SECTION, 700, e_top=6, e_bottom=6, P=900),
            "held": Member(SECTION, 300, e_top=3, e_bottom=3, sustained=Sustained(200, 28, 1000)),
        },
        workers=1,
    )


@pytest.fixture(scope="session")
def frame():
    """Twelve columns in 2D, of which 102 and 103 pass the code's limit."""
    return check_frame(
        Path(__file__).parents[1] / "jobs" / "sway_frame.py",
        {"D": 1, "L": 2, "W": 3},
        sections={"C1": SECTION},
        columns={"C1": "vertical"},
        combinations={"gravity": {"D": 1.2, "L": 1.6}, 'wind "<ü>"': {"D": 1.2, "L": 1, "W": 1}},
        options=pdelta.Options(imperfection=0),
        workers=1,
    )


@pytest.fixture(scope="session")
def unresolved(frame):
    """The frame where not even the first-order analysis of one combination was finished."""
    lost = [Check(name, "lost", None, "unresolved", (), (), None, None, None, message="no") for name in frame.subjects]
    return replace(frame, checks=(*frame.checks, *lost))


def four_posts():
    import openseespy.opensees as ops

    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("PDelta", 1, 0, 1, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    for n, (x, y) in enumerate([(0, 0), (240, 0), (240, 200), (0, 200)], 1):
        ops.node(n, x, y, 0)
        ops.node(10 + n, x, y, 260)
        ops.fix(n, 1, 1, 1, 1, 1, 1)
        ops.element("elasticBeamColumn", n, n, 10 + n, 324, 4030, 1680, 3000, 6100, 6100, 1)
    for n in range(1, 5):
        ops.element("elasticBeamColumn", 20 + n, 10 + n, 11 + n % 4, 400, 4030, 1680, 2000, 9000, 4000, 2)
    ops.timeSeries("Linear", 1)
    for pattern, load in [(1, (0, 0, -300)), (2, (8, 3, 0))]:
        ops.pattern("Plain", pattern, 1)
        for n in range(11, 15):
            ops.load(n, *load, 0, 0, 0)


@pytest.fixture(scope="session")
def space_frame():
    return check_frame(
        four_posts,
        {"D": 1, "W": 2},
        sections={"C1": SECTION},
        columns={"C1": "vertical"},
        combinations={"1.2D+W": {"D": 1.2, "W": 1}},
        days=100,
        workers=1,
    )
