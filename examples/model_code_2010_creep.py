"""Any creep law as a Python function: fib Model Code 2010, from the structuralcodes package."""

from structuralcodes.codes import mc2010

import pdelta

FCM, HUMIDITY, CEMENT, CURING = 48.0, 50.0, "42.5 N", 7.0
SIZE = 200.0  # 2 Ac / u, in mm. A function is not told of the section.


def phi(t: float, t0: float) -> float:
    adjusted = mc2010.t0_adj(t0, CEMENT)
    basic = mc2010.phi_bc(mc2010.beta_bc_fcm(FCM), mc2010.beta_bc_t(t, t0, adjusted))
    growth = mc2010.beta_dc_t(t, t0, mc2010.beta_h(SIZE, mc2010.alpha_fcm(FCM)), mc2010.gamma_t0(adjusted))
    factors = mc2010.beta_dc_fcm(FCM), mc2010.beta_dc_RH(HUMIDITY, SIZE), mc2010.beta_dc_t0(adjusted)
    return float(basic + mc2010.phi_dc(*factors, growth))


def shrinkage(t: float) -> float:
    basic = mc2010.eps_cbs(mc2010.eps_cbs0(FCM, CEMENT), mc2010.beta_bs(t) - mc2010.beta_bs(CURING))
    humidity = mc2010.beta_RH(HUMIDITY, mc2010.beta_s1(FCM))
    drying = mc2010.eps_cds(mc2010.eps_cds0(FCM, CEMENT), mc2010.beta_ds(t, CURING, SIZE), humidity)
    return -float(basic + drying)  # the Model Code's shortening is negative


models = {
    "MC2010": pdelta.CreepFunction(phi, shrinkage, reference="28-day", curing=CURING),
    "MC90": pdelta.MC90(humidity=HUMIDITY, curing=CURING),
    "ACI 209": pdelta.ACI209(humidity=HUMIDITY, curing=CURING),
}
bars = pdelta.BarLayout("25 mm", cover=40, along_h=3, along_b=3)
held = {}
for name, creep in models.items():
    section = pdelta.Section(pdelta.Rectangle(400, 400), pdelta.Concrete(fc=40), bars, units="N-mm", creep=creep)
    member = pdelta.Member(section, 8000, e_top=40, e_bottom=40, sustained=pdelta.Sustained(1.5e6, 28, 18250))
    held[name] = member.analyze().sustained
    print(f"{name}: phi = {creep.coefficient(section, 18278, 28):.2f}, deflection {held[name].deflection_end:.1f} mm")
