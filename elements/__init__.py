"""What lives inside an OpenSees model. `ops` is `openseespy.opensees`, imported safely."""

from typing import TYPE_CHECKING

from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta.elements._column import Column
    from pdelta.elements._domain import ops

__all__ = [
    "Column",
    "ops",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_column": ("Column",),
        "_domain": ("ops",),
    },
)
