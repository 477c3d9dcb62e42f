"""Exhaustive checks of what moves when the input of a stateless assignment function changes.

Each function does what the `wta-verify` command of its name does, and returns a `Report`. A keyword is that command's
flag, with underscores. A function that fails a check gets a report that says so: call `assert_holds()` on it.
Bad input raises `ValueError` or `TypeError`, a size past a limit `LimitError`, and a file that cannot be used `OSError`.
"""

from ._check import check
from ._commands import assign, compare, optimum, search, verify
from ._membership import Ring, membership
from ._native import VERSION as _VERSION
from ._native import LimitError
from ._report import Report
from ._watcher import ReportWarning

__all__ = [
    "LimitError",
    "Report",
    "ReportWarning",
    "Ring",
    "assign",
    "check",
    "compare",
    "membership",
    "optimum",
    "search",
    "verify",
]
__version__ = _VERSION
