"""Whether the sections and the script speak of the same frame, in the same units."""

from collections.abc import Mapping, Sequence

from pdelta._errors import InputError
from pdelta._units import Units
from pdelta.adapters._frame.elastic import Elastic
from pdelta.adapters._frame.members import FrameMember

_DEPTHS_LONG = (1, 300)
_STIFFNESS_APART = 50  # the nearest slips of units give 144 (feet for inches) and 1000


def require_agreement(members: Sequence[FrameMember], scripted: Mapping[int, Elastic], units: Units) -> None:
    cure = f"put the script and the sections in the same units ({units})"
    length = units.label("length")
    longest = max(members, key=lambda member: member.length / member.section.shape.depth("z"))
    depth = longest.section.shape.depth("z")
    if not _DEPTHS_LONG[0] <= longest.length / depth <= _DEPTHS_LONG[1]:
        raise InputError(
            f"column {longest.name} is {longest.length:g} {length} long in the script, but its section "
            f"{longest.section_name} is {depth:g} {length} deep; {cure}"
        )
    for member in members:
        if (given := scripted.get(int(member.name))) is None:
            continue
        EI, gross = given.E * given.Iz, member.section.Ec * member.section.Ig("z")
        if not gross / _STIFFNESS_APART < EI < gross * _STIFFNESS_APART:
            raise InputError(
                f"element {member.name} has EI = {EI:.4g} in the script, but its section {member.section_name} has "
                f"Ec Ig = {gross:.4g} {units.label('force')}-{length}²; {cure}"
            )


def member_warnings(member: FrameMember, given: Elastic | None, ndm: int) -> list[str]:
    section, found = member.section, []
    if ndm == 2 and section.r("y") < 0.999 * section.r("z"):
        found.append(
            f"more slender out of the plane, which a 2D model cannot check: l/r = {member.length / section.r('y'):.0f} "
            f"against {member.length / section.r('z'):.0f}; brace it, or check it in 3D or as a single member"
        )
    if given and not given.fiber:
        share = given.E * given.Iz / (section.Ec * section.Ig("z"))
        proportions = sorted([given.Iy / given.Iz, section.Ig("y") / section.Ig("z")])
        if ndm == 3 and proportions[0] < 0.9 and proportions[1] > 1.1:
            found.append("the script has it stiffer about one axis, its section about the other: h lies along local y")
        elif not 0.15 < share < 2:
            found.append(f"the script gives it {share:.3g} times its section's Ec Ig; the section's is used")
    return found
