"""Jobs in and reports out: whole frames, batches of members, and the command."""

from typing import TYPE_CHECKING

from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta.adapters._members import check_members
    from pdelta.adapters._results import AxisCheck, Check, Report

__all__ = [
    "AxisCheck",
    "Check",
    "Report",
    "check_members",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_members": ("check_members",),
        "_results": ("AxisCheck", "Check", "Report"),
    },
)
