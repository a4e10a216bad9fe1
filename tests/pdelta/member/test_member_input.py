"""What a member accepts, what it refuses, and how its results show themselves."""

import math

import pytest
from matplotlib.figure import Figure
from pytest import approx

import pdelta
from pdelta import InputError, Member


def test_job_keys_may_name_their_units(square):
    table = {"length": "25 ft", "M_top": ["100 kip-ft", 0], "e_bottom": "1 in", "P": "400000 lb", "w": "1.2 klf"}
    member = Member.from_dict(table | {"sustained": {"P": 250, "days": "50 years"}}, square())
    assert (member.length, *member.M_top, member.e_bottom, member.P, member.w) == approx((300, 1200, 0, 1, 400, 0.1))
    assert member.sustained == pdelta.Sustained(250, 28, 18250)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"lenght": 300}, "did you mean 'length'"),
        ({"length": 0}, "length must be greater than zero"),
        ({"length": math.nan}, "length must be a finite number"),
        ({"length": 1e6}, "which no column has"),
        ({"k": -1}, "k must be between"),
        ({"e_top": [1, 2, 3]}, "e_top must be one number, or two"),
        ({"e_top": {"y": 1}}, "e_top must be a finite number"),
        ({"M_top": 100}, "M_top needs the axial load"),
        ({"P": 1, "M_top": 100, "e_top": 1}, "both given"),
        ({"e_top": [1, 1], "braced": True}, "a pair lets it bend"),
        ({"braced": "yes"}, "true or false"),
        ({"beta_dns": -0.1}, "beta_dns"),
        ({"sustained": 250}, "sustained: must be a table"),
        ({"sustained": {"P": 250}}, "sustained: the key 'days' is missing"),
        ({"sustained": {"P": -1, "days": 1}}, "sustained: P must be"),
        ({"P": -10, "sustained": {"P": 5, "days": 1}}, "P is not positive"),
    ],
)
def test_bad_input_is_refused_by_name(square, keys, words):
    with pytest.raises(InputError, match=words):
        Member.from_dict({"length": 300} | keys, square())


def test_a_question_without_an_answer_raises(square):
    with pytest.raises(InputError, match="needs a load in compression"):
        Member(square(), 300, P=-10).capacity()
    with pytest.raises(InputError, match="has no P"):
        Member(square(), 300).moments()
    with pytest.raises(pdelta.AnalysisError, match="of the factored load"):
        Member(square(), 300).moments(5000)
    with pytest.raises(pdelta.AnalysisError, match="as the sustained load goes on"):
        Member(square(), 300, sustained=pdelta.Sustained(5000, 28, 10)).capacity()
    with pytest.raises(InputError, match="cannot carry P"):
        pdelta.moment_curvature(square(), 5000)


def test_another_load_keeps_the_eccentricities_of_given_moments(square):
    by_moments, by_arms = Member(square(), 300, P=200, M_top=800), Member(square(), 300, e_top=4)
    assert by_moments.moments(500).second_order == approx(by_arms.moments(500).second_order)


def test_curves_plot_themselves_with_units(square):
    member = Member(square(), 400, e_top=(3, 1), P=300, sustained=pdelta.Sustained(200, 28, 30))
    result = member.analyze()
    curves = [result.path, result.moments, result.sustained, pdelta.moment_curvature(square(), 300)]
    for curve in [*curves, pdelta.interaction_diagram(square())]:
        ax = Figure().subplots()
        assert curve.plot(ax) is ax
        assert len(ax.lines[0].get_xdata()) > 3
        assert all(label.endswith(("in)", "kip)", "days)")) for label in (ax.get_xlabel(), ax.get_ylabel()))
        assert len(repr(curve)) < 120
        assert " in" in repr(curve) or "kip" in repr(curve)
