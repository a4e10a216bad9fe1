"""What lives inside an OpenSees model. `ops` is `openseespy.opensees`, imported safely."""

from typing import TYPE_CHECKING

from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta.elements._column import Column
    from pdelta.elements._domain import ops
    from pdelta.elements._sustain import sustain
    from pdelta.elements._sustain_history import CreepHistory

__all__ = [
    "Column",
    "CreepHistory",
    "ops",
    "sustain",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_column": ("Column",),
        "_domain": ("ops",),
        "_sustain": ("sustain",),
        "_sustain_history": ("CreepHistory",),
    },
)
