"""Slender concrete columns: sections, creep, single members and the ACI 318 check. No OpenSees is needed here."""

from typing import TYPE_CHECKING

from pdelta._errors import AnalysisError, InputError, OpenSeesUnavailable, PdeltaError
from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta._bars import BarLayout
    from pdelta._materials import Concrete, Hoops, Prestress, Steel
    from pdelta._options import Options
    from pdelta._section import Section
    from pdelta._shapes import Circle, Polygon, Rectangle

__version__ = "0.1.0"

__all__ = [
    "AnalysisError",
    "BarLayout",
    "Circle",
    "Concrete",
    "Hoops",
    "InputError",
    "OpenSeesUnavailable",
    "Options",
    "PdeltaError",
    "Polygon",
    "Prestress",
    "Rectangle",
    "Section",
    "Steel",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_bars": ("BarLayout",),
        "_materials": ("Concrete", "Hoops", "Prestress", "Steel"),
        "_options": ("Options",),
        "_section": ("Section",),
        "_shapes": ("Circle", "Polygon", "Rectangle"),
    },
)
