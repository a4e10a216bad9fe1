"""Jobs in and reports out: whole frames, batches of members, and the command."""

from typing import TYPE_CHECKING

from pdelta._lazy import lazy_names

if TYPE_CHECKING:
    from pdelta.adapters._frame.check import check_frame
    from pdelta.adapters._members import check_members
    from pdelta.adapters._output.fibers import write_fiber_history, write_fibers
    from pdelta.adapters._results import AxisCheck, Check, Report

__all__ = [
    "AxisCheck",
    "Check",
    "Report",
    "check_frame",
    "check_members",
    "write_fiber_history",
    "write_fibers",
]

__getattr__ = lazy_names(
    __name__,
    {
        "_frame.check": ("check_frame",),
        "_members": ("check_members",),
        "_output.fibers": ("write_fiber_history", "write_fibers"),
        "_results": ("AxisCheck", "Check", "Report"),
    },
)
