"""The member solver against formulas, and where a solver could pass a member that would fall."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import pdelta
from pdelta import Member

STRAIGHT = pdelta.Options(imperfection=0)
LENGTH = 900


@pytest.fixture
def elastic(square):
    return square(bars=[], concrete_law="elastic", Ec=4000)


def euler(section, length=LENGTH):
    return math.pi**2 * section.Ec * section.Ig() / length**2


def test_equal_eccentricities_follow_the_secant_formula(elastic):
    P, secant = euler(elastic) / 2, 1 / math.cos(math.pi / 2 * math.sqrt(0.5))
    found = Member(elastic, LENGTH, e_top=2, e_bottom=2).moments(P, STRAIGHT)
    assert found.max_moment == approx(2 * P * secant, rel=1e-5)
    assert found.max_deflection == approx(2 * (secant - 1), rel=1e-5)


def test_unequal_end_moments_follow_the_beam_column_equation(elastic):
    P = 0.7 * euler(elastic)
    found = Member(elastic, LENGTH, P=P, M_top=900, M_bottom=-300).moments(options=STRAIGHT)
    u = math.pi * math.sqrt(0.7)
    share = found.x / LENGTH
    exact = (900 * np.sin(u * share) - 300 * np.sin(u * (1 - share))) / math.sin(u)
    assert found.second_order[:, 0] == approx(exact, abs=0.1)


@pytest.mark.parametrize("share", [0.5, -0.2])
def test_a_load_across_the_member_is_magnified_by_compression_and_eased_by_tension(elastic, share):
    u = math.pi / 2 * np.sqrt(complex(share))
    found = Member(elastic, LENGTH, P=share * euler(elastic), w=0.005).moments(options=STRAIGHT)
    assert found.max_moment == approx(0.005 * LENGTH**2 / 4 * ((1 / np.cos(u) - 1) / u**2).real, rel=1e-5)


def test_with_no_axial_load_it_is_a_beam(elastic):
    found = Member(elastic, LENGTH, P=0, w=0.005).moments()
    assert found.max_moment == approx(0.005 * LENGTH**2 / 8)
    assert found.max_deflection == approx(5 * 0.005 * LENGTH**4 / (384 * 4000 * elastic.Ig()), rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bow_is_on_the_harmful_side_and_is_not_a_deflection(elastic, sign):
    P, secant = euler(elastic) / 2, 1 / math.cos(math.pi / 2 * math.sqrt(0.5))
    found = Member(elastic, LENGTH, e_top=2 * sign, e_bottom=2 * sign).moments(P)
    assert found.max_moment == approx(P * (2 * secant + 2 * 0.9), rel=1e-5)
    assert found.max_deflection == approx(2 * (secant - 1) + 0.9, rel=1e-5)


def test_unequal_faces_get_the_bow_toward_the_weaker_one(square):
    bars = [(7.5, 0, 6.0), (-7.5, 0, 1.0)]
    one, mirrored = (Member(square(bars=[(sign * y, z, a) for y, z, a in bars]), 500) for sign in (1, -1))
    assert approx(mirrored.capacity().P, rel=1e-3) == one.capacity().P
    assert one.capacity().P < 0.95 * one.capacity(STRAIGHT).P


def test_the_implied_stiffness_of_a_bowed_elastic_member_is_its_own(elastic):
    assert Member(elastic, LENGTH).implied_stiffness(300) == approx(4000 * elastic.Ig(), rel=1e-4)
    assert Member(elastic, 100, e_top=5, e_bottom=-5).implied_stiffness(300) is None


def test_k_and_the_stiffness_factor_act_as_length_and_modulus(elastic):
    options = pdelta.Options(imperfection=0, stiffness_factor=0.8)
    assert approx(0.8 * euler(elastic), rel=2e-4) == Member(elastic, LENGTH / 2, k=2).capacity(options).P


def tangent_modulus_load(section, length, axis):
    def carried(strain):
        return section.law.respond(strain)[0] * (section.Ag - section.Ast) + section.Es * strain * section.Ast

    def buckling(strain):
        EI = section.law.respond(strain)[1] * (section.Ig(axis) - section.Ise(axis)) + section.Es * section.Ise(axis)
        return math.pi**2 * EI / length**2

    return carried(brentq(lambda strain: carried(strain) - buckling(strain), 0, 0.002))


@pytest.mark.parametrize("length", [250, 500, 850])
def test_a_straight_concentric_member_gets_its_tangent_modulus_load(square, length):
    found = Member(square(), length).capacity(STRAIGHT)
    assert approx(tangent_modulus_load(square(), length, "z"), rel=3e-4) == found.P
    assert found.limit == "instability"


def test_a_straight_member_above_its_buckling_load_collapses(square):
    found = Member(square(), 850, P=1.02 * tangent_modulus_load(square(), 850, "z")).analyze(STRAIGHT)
    assert (found.outcome, found.moments) == ("collapse", None)
    assert found.load_factor == approx(1 / 1.02, rel=1e-3)


def test_a_member_loaded_about_its_strong_axis_buckles_about_its_weak_one(square):
    section = square(h=30, b=10, bars=[(y, z, 1.0) for y in (-12, 12) for z in (-3, 3)])
    free = Member(section, 400, e_top=(0.1, 0), e_bottom=(0.1, 0)).capacity(STRAIGHT)
    assert approx(tangent_modulus_load(section, 400, "y"), rel=2e-3) == free.P
    assert Member(section, 400, e_top=0.1, e_bottom=0.1).capacity(STRAIGHT).P > 2 * free.P


def test_exact_double_curvature_unwraps(elastic, square):
    assert approx(euler(elastic), rel=3e-4) == Member(elastic, LENGTH, e_top=1, e_bottom=-1).capacity(STRAIGHT).P
    exact, nearly = (Member(square(), 700, e_top=6, e_bottom=e).capacity(STRAIGHT) for e in (-6, -5.999))
    assert exact.limit == "instability"
    assert approx(nearly.P, rel=0.01) == exact.P


def test_the_path_passes_the_peak(square):
    member = Member(square(), 500, e_top=4, e_bottom=4)
    path = member.path()
    peak = path.P.argmax()
    assert path.P[peak] == approx(member.capacity().P, rel=3e-4)
    assert path.P[-1] < 0.9 * path.P[peak]
    assert (np.diff(path.deflection) > 0).all()


def test_a_snap_at_cracking_is_not_the_capacity_if_the_load_rises_again(square):
    section = square(fc=10, bars=[(y, 0, 1.6) for y in (-7.5, 7.5)])
    curve = pdelta.moment_curvature(section)
    first_peak = curve.M[np.flatnonzero(np.diff(curve.M) < 0)[0]]
    beam = Member(section, 60, e_top=1e5, e_bottom=1e5).capacity(STRAIGHT)
    assert curve.M.max() > 1.05 * first_peak
    assert approx(curve.M.max(), rel=0.01) == beam.P * 1e5


@pytest.mark.parametrize("area", [0, 0.2])
def test_too_little_steel_leaves_the_cracking_peak_as_the_capacity(square, area):
    section = square(bars=[(y, 0, area) for y in (-7.5, 7.5) if area])
    curve = pdelta.moment_curvature(section)
    assert approx(curve.M.max(), rel=0.01) == Member(section, 60, e_top=1e5).capacity().P * 1e5


def test_concrete_with_no_tension_carries_nothing_outside_its_face(square):
    section = square(bars=[], concrete_law="kent-park")
    assert Member(section, 100, e_top=11, P=1).analyze().outcome == "collapse"
    assert Member(section, 100, e_top=7, P=100).analyze().outcome == "ok"


@pytest.mark.parametrize("e", [0.5, 6, 40])
def test_a_stocky_member_has_its_sections_strength(square, e):
    found = Member(square(), 20, e_top=e, e_bottom=e).capacity(STRAIGHT)
    assert found.limit == "crushing"
    assert pdelta.moment_curvature(square(), 0.999 * found.P).M.max() == approx(
        found.P * e, rel=0.04 if e < 1 else 0.01
    )


def test_a_tie_holds_until_its_bars_yield(square):
    assert Member(square(), 300, P=-470).analyze(STRAIGHT).outcome == "ok"
    assert Member(square(), 300, P=-600).analyze(STRAIGHT).load_factor == approx(480 / 600, rel=0.01)


def test_moment_curvature_starts_at_the_transformed_stiffness_and_ends_near_the_stress_block(square):
    section = square(h=24, b=18)
    for angle, axis in ((0, "z"), (90, "y")):
        curve = pdelta.moment_curvature(section, 0, angle)
        EI = section.Ec * section.Ig(axis) + (section.Es - section.Ec) * section.Ise(axis)
        assert curve.M[2] / curve.curvature[2] == approx(EI, rel=2e-3)
        strength = pdelta.interaction_diagram(section, axis=axis, design=False)
        assert curve.M[-1] == approx(abs(strength.M[np.abs(strength.P).argmin()]), rel=0.03)


def test_the_slender_diagram_lies_inside_the_stocky_one_and_meets_it_in_bending(square):
    stocky, slender = (Member(square(), length).interaction_diagram(STRAIGHT, count=8) for length in (60, 600))
    assert (slender.P <= stocky.P).all()
    assert slender.P[0] == approx(tangent_modulus_load(square(), 600, "z"), rel=1e-3)
    assert slender.M[-1] == approx(stocky.M[-1], rel=0.01)


def test_eccentric_prestress_is_no_load_but_its_camber_acts_in_p_delta(elastic):
    section = pdelta.Section(
        elastic.shape, elastic.concrete, units="kip-in", prestress=pdelta.Prestress([(5, 0, 0.2)], fse=160)
    )
    member = Member(section, LENGTH)
    assert member.moments(0, STRAIGHT).max_moment == member.moments(0, STRAIGHT).max_deflection == approx(0, abs=1e-9)
    P, secant = euler(section) / 2, 1 / math.cos(math.pi / 2 * math.sqrt(0.5))
    assert member.moments(P, STRAIGHT).max_moment == approx(32 * 5 * (secant - 1), rel=0.06)
    assert member.itaya(P).deflection == approx(member.moments(P, STRAIGHT).max_deflection, rel=0.1)


def test_linear_creep_ends_at_the_secant_formula_with_the_effective_modulus(square):
    section = square(bars=[], concrete_law="elastic", Ec=4000, creep={"model": "measured", "phi_u": 2, "psi": 1})
    P = euler(section) / 6
    member = Member(section, LENGTH, e_top=1, e_bottom=1, sustained=pdelta.Sustained(P, 28, 1e5))
    held = member.analyze(STRAIGHT).sustained
    start, end = (1 / math.cos(math.pi / 2 * math.sqrt(share)) - 1 for share in (1 / 6, 3 / 6))
    assert held.deflection_start == approx(start, rel=1e-4)
    assert held.deflection_end == approx(end, rel=0.01)


def test_a_concentric_reinforced_column_follows_direct_superposition(square):
    creep = {"model": "measured", "phi_u": 2.5, "phi_age": 28}
    section, P = square(concrete_law="elastic", creep=creep), 700
    ages = 28 + np.concatenate([[0], np.geomspace(1e-3, 3000, 400)])
    Ac, steel = section.Ag - section.Ast, section.Es * section.Ast
    starts, changes = np.concatenate([[28], (ages[1:] + ages[:-1]) / 2]), []
    for n, age in enumerate(ages):
        J = (1 + section.creep.coefficient(section, age, starts[: n + 1])) / section.Ec
        changes.append((P - Ac * sum(changes) - steel * J[:n] @ changes) / (Ac + steel * J[n]))
    held = Member(section, 60, sustained=pdelta.Sustained(P, 28, 3000)).analyze(STRAIGHT).sustained
    assert held.bar_stress == approx((P - Ac * sum(changes)) / section.Ast, rel=0.01)
    assert held.tendon_stress is None


def test_the_largest_sustained_load_divides_survival_from_creep_buckling(square):
    member = Member(square(), 600, e_top=2, e_bottom=2)
    P = member.largest_sustained_load(28, 3650)
    below, above, beyond = (
        replace(member, sustained=pdelta.Sustained(load, 28, 3650)).analyze()
        for load in (P, 1.01 * P, 1.1 * member.capacity().P)
    )
    assert [below.outcome, above.outcome, beyond.outcome] == ["ok", "creep-buckling", "collapse"]
    assert P <= below.capacity.P < below.short_term_capacity.P
    assert 0 == beyond.sustained.failed_after_days < above.sustained.failed_after_days < 3650
    assert above.capacity is above.sustained.deflection_end is above.sustained.bar_stress is None
