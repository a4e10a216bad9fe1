"""One slender column: its capacity, its moment under a load, and what each stiffness equation gives away."""

import pdelta

bars = pdelta.BarLayout("#9", cover=1.5, along_h=3, along_b=3)
section = pdelta.Section(pdelta.Rectangle(20, 20), pdelta.Concrete(fc=5), bars, units="kip-in")
member = pdelta.Member(section, length=360, e_top=4, e_bottom=2)

capacity = member.capacity()
moments = member.moments(P=500)
by_code = member.magnifier_capacities()

print(f"Capacity {capacity.P:.0f} kip, limited by {capacity.limit}")
print(f"Under 500 kip the largest moment is {moments.max_moment:.0f} kip-in")
for equation, load in by_code.items():
    print(f"{equation:17} nominal {load.nominal:4.0f} kip, {load.nominal / capacity.P:.0%} of the capacity")
