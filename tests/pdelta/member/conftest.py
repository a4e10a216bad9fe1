"""Seeded random members, realistic but wide-ranging, in kip and inches."""

import math

import numpy as np
import pytest

import pdelta

SHAPES = ("rectangle", "circle", "tee", "ell", "box")


def _outline(shape, h, b):
    """The section's keys, and places for steel."""
    y, z = h / 2, b / 2
    inner_y, inner_z = y - 2, z - 2
    corners = [(sy * inner_y, sz * inner_z) for sy in (-1, 1) for sz in (-1, 1)]
    if shape == "rectangle":
        return {"shape": "rectangle", "h": h, "b": b}, [*corners, (inner_y, 0), (-inner_y, 0)]
    if shape == "circle":
        angles = np.arange(8) * math.pi / 4
        return {"shape": "circle", "diameter": h}, [(inner_y * math.cos(a), inner_y * math.sin(a)) for a in angles]
    if shape == "box":
        outline = [(-y, -z), (y, -z), (y, z), (-y, z)]
        return {"shape": "polygon", "outline": outline, "holes": [[(a / 2, c / 2) for a, c in outline]]}, corners
    if shape == "ell":
        outline = [(-y, -z), (y, -z), (y, 0), (0, 0), (0, z), (-y, z)]
        return {"shape": "polygon", "outline": outline}, [*corners[:3], (inner_y, -2), (-2, inner_z)]
    outline = [(y, -z), (y, z), (0, z), (0, z / 2), (-y, z / 2), (-y, -z / 2), (0, -z / 2), (0, -z)]
    return {"shape": "polygon", "outline": outline}, [*corners[2:], (-inner_y, z / 4), (-inner_y, -z / 4)]


def _section_table(random, shape, prestressed):
    h = random.uniform(12, 36)
    table, places = _outline(shape, h, max(10, h * random.uniform(0.5, 1.3)))
    table["fc"] = random.uniform(5 if prestressed else 3, 15)
    Ag = pdelta.Section.from_dict(table, "kip-in").Ag
    if not prestressed or random.random() < 0.3:
        ratio = math.exp(random.uniform(math.log(0.005), math.log(0.02 if prestressed else 0.08)))
        table["bars"] = [(y, z, ratio * Ag / len(places)) for y, z in places]
    if prestressed:
        places = places[: len(places) - (random.random() < 0.3)]
        area = random.uniform(0.00125, 0.006) * Ag / len(places)
        table["tendons"] = [(y, z, area) for y, z in places]
        table |= {"fse": random.uniform(140, 175)} if random.random() < 0.5 else {"fpj": 202.5}
    return table


def _tables(random, shape=None, prestressed=None, biaxial=None, slenderness=(10, 150)):
    """The job-file keys of a section and of a member that has eccentricities and no P."""
    shape = shape or SHAPES[random.integers(len(SHAPES))]
    table = _section_table(random, shape, random.random() < 0.3 if prestressed is None else prestressed)
    section = pdelta.Section.from_dict(table, "kip-in")
    biaxial = random.random() < 0.4 if biaxial is None else biaxial
    depths = np.array([section.shape.depth("z"), section.shape.depth("y")])
    top = depths * np.exp(random.uniform(math.log(0.02), math.log(2), 2)) * random.choice([-1, 1], 2)
    top[1] *= random.choice([0, 0.3, 1])
    bottom = top * random.choice([1, 1, 0, -1, *random.uniform(-1, 1, 2)], 2)
    ends = (top.tolist(), bottom.tolist()) if biaxial else (float(top[0]), float(bottom[0]))
    length = random.uniform(*slenderness) * min(section.r("z"), section.r("y") if biaxial else math.inf)
    return table, {"length": length, "e_top": ends[0], "e_bottom": ends[1]}


@pytest.fixture
def random_tables():
    return _tables


@pytest.fixture
def random_member():
    def make(random, **choices):
        section, member = _tables(random, **choices)
        return pdelta.Member.from_dict(member, pdelta.Section.from_dict(section, "kip-in"))

    return make


@pytest.fixture
def square():
    """20 x 20 in with 8 #9 bars, or with whatever keys replace these."""

    def make(**keys):
        bars = [(y, z, 1.0) for y in (-7.5, 0, 7.5) for z in (-7.5, 0, 7.5) if y or z]
        return pdelta.Section.from_dict(
            {"shape": "rectangle", "h": 20, "b": 20, "fc": 5, "bars": bars} | keys, "kip-in"
        )

    return make
