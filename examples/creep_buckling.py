"""A slender prestressed column under a load that stays on: what fifty years leave of its capacity."""

from dataclasses import replace

import pdelta

strands = pdelta.Prestress([(y, z, 0.153) for y in (-5, 5) for z in (-5, 5)], fpj=202.5, release_age=1)
section = pdelta.Section(
    pdelta.Rectangle(14, 14), pdelta.Concrete(fc=7), units="kip-in", prestress=strands, creep=pdelta.ACI209(humidity=60)
)
FIFTY_YEARS = 18250
member = pdelta.Member(section, 300, e_top=1.4, e_bottom=1.4, sustained=pdelta.Sustained(200, 28, FIFTY_YEARS))

held = member.analyze()
largest = member.largest_sustained_load(age=28, days=FIFTY_YEARS)
overloaded = replace(member, sustained=pdelta.Sustained(1.2 * largest, 28, FIFTY_YEARS)).analyze()

print(f"Short-term capacity {held.short_term_capacity.P:.0f} kip; after the hold {held.capacity.P:.0f} kip")
print(f"The deflection grows from {held.sustained.deflection_start:.2f} to {held.sustained.deflection_end:.2f} in")
print(f"It can hold {largest:.0f} kip for fifty years; under a fifth more, {overloaded.message}")
print(f"By Itaya's elastic formula its largest stress under 200 kip is {member.itaya(P=200).largest_stress:.2f} ksi")
