"""Jenkins and Frosch's study of the stiffness equations for prestressed columns, on a grid of 9,504 cases."""

import math
import time
from itertools import product

import numpy as np

import pdelta
from pdelta import aci

GRID = {
    "sizes": [12, 18, 24, 30],
    "strand_ratios": [0.00125, 0.0035, 0.006],
    "slendernesses": range(25, 96, 10),
    "e_over_h": np.linspace(0.05, 0.5, 11),
    "P_over_P0": np.linspace(0.05, 0.85, 9),
}
PUBLISHED = {"jenkins-analysis": 1.03, "jenkins-design": 1.04, "aci-a": 1.14, "pci": 1.41}
FC, FSE, EP = 7, 175.5, 28_500


def members(sizes: list, strand_ratios: list, slendernesses: list, e_over_h: list, P_over_P0: list) -> list:
    """Square, with the strand in the corners, 1.5 in from the faces, as in their worked example."""
    cases = []
    for h, ratio in product(sizes, strand_ratios):
        area, inset = ratio * h * h, h / 2 - 1.5
        strand = pdelta.Prestress([(y, z, area / 4) for y in (-inset, inset) for z in (-inset, inset)], FSE, Ep=EP)
        concrete = pdelta.Concrete(FC, law="jenkins")
        section = pdelta.Section(pdelta.Rectangle(h, h), concrete, units="kip-in", prestress=strand)
        P0 = 0.85 * FC * (h * h - area) - (FSE - 0.003 * EP) * area
        cases += [
            pdelta.Member(section, slenderness * section.r(), e_top=e * h, e_bottom=e * h, P=load * P0, beta_dns=0)
            for slenderness, e, load in product(slendernesses, e_over_h, P_over_P0)
        ]
    return cases


def moment_ratios(cases: list[pdelta.Member]) -> dict[str, list[float]]:
    """Magnified over nonlinear moment, without the 0.75, where the member carries P and P is under 0.75 Pc."""
    ratios = {name: [] for name in PUBLISHED}
    for member, found in zip(cases, pdelta.analyze_members(cases, pdelta.Options(imperfection=0)), strict=True):
        if found.outcome == "unresolved":
            raise pdelta.AnalysisError(f"{member}: {found.message}")
        stiffnesses = member.code_stiffnesses() if found.moments else {}
        for name in ratios.keys() & stiffnesses.keys():
            share = member.P / aci.critical_load(stiffnesses[name], member.k, member.length)
            if share < 0.75:
                ratios[name].append(member.P * member.e_top / (1 - share) / found.moments.max_moment)
    return ratios


if __name__ == "__main__":
    start = time.perf_counter()
    for name, ratios in moment_ratios(members(**GRID)).items():
        mean, spread = np.mean(ratios), np.std(ratios, ddof=1)
        print(f"{name:17} {len(ratios)} cases, mean {mean:.2f} (published {PUBLISHED[name]}), deviation {spread:.2f}")
    print(f"{math.prod(map(len, GRID.values()))} cases in {time.perf_counter() - start:.0f} s")
