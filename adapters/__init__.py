"""Jobs in and reports out: whole frames, batches of members, and the command."""

from typing import TYPE_CHECKING

from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta.adapters._results import AxisCheck, Check, Report

__all__ = [
    "AxisCheck",
    "Check",
    "Report",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_results": ("AxisCheck", "Check", "Report"),
    },
)
