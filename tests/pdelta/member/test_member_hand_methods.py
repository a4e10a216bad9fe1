"""Prestress losses, Bresler and Itaya, against arithmetic done here."""

import math

import pytest
from pytest import approx

import pdelta


@pytest.fixture
def pile():
    strand = pdelta.Prestress([(y, z, 0.153) for y in (-4, 4) for z in (-4, 4)], fse=160)
    return pdelta.Section(pdelta.Rectangle(12, 12), pdelta.Concrete(6, Ec=4500), units="kip-in", prestress=strand)


def test_elastic_shortening_by_hand(square):
    section = square(bars=[], tendons=[(y, 0, 0.6) for y in (-6, 6)], fpj=200, Eci=3000)
    n = 28_500 / 3000
    assert section.losses.elastic == approx(n * 1.2 * 200 / (400 + (n - 1) * 1.2))


def test_bresler_is_the_reciprocal_formula_and_near_the_surface(square):
    found = pdelta.Member(square(), 100, e_top=(4, 3), e_bottom=(4, 3)).bresler()
    assert approx(0.85 * 5 * 392 + 60 * 8, rel=2e-3) == found.P0
    assert 1 / found.Pn == approx(1 / found.Pnz + 1 / found.Pny - 1 / found.P0)
    assert found.Pnz < found.Pny
    assert found.Pn == approx(found.Pn_surface, rel=0.05)
    assert pdelta.Member(square(), 100, e_top=(40, 30)).bresler().Pn is None


def test_itayas_stresses_and_cracking_load(pile):
    added = (28_500 / 4500 - 1) * 0.612
    At, It, F = 144 + added, 1728 + added * 16, 0.612 * 160

    def by_hand(P):
        D = 3 * (1 / math.cos(math.sqrt(P * 240**2 / (4 * 4500 * It))) - 1)
        return D, (F + P) / At + P * (3 + D) * 6 / It, (F + P) / At - P * (3 + D) * 6 / It

    member = pdelta.Member(pile, 240, e_top=3, e_bottom=3)
    found = member.itaya(100)
    assert (found.deflection, found.largest_stress, found.least_stress) == approx(by_hand(100))
    assert by_hand(found.cracking_load)[2] == approx(-7.5 * math.sqrt(6000) / 1000, rel=1e-4)
    assert member.itaya(5000).largest_stress is None
    assert pdelta.Member(pile, 240).itaya(100).cracking_load is None


def test_itayas_working_stress_check(square):
    section = square(tendons=[(0, 0, 2.5)], fse=160, transverse="spiral")
    found = pdelta.Member(section, 100, e_top=2, e_bottom=2).itaya(300)
    excess = 1.0 - 0.15 * 5
    assert found.allowable_P == approx(400 * (0.25 * (5 - 0.6 * excess) + 24 * 0.02))
    Fa = 0.34 * (1 + 0.02 * 60 / (0.85 * 5)) * 5
    assert found.working_stress_ratio == approx((0.75 + 0.15 * excess) / Fa + 600 / (20**3 / 6) / 2.25)
