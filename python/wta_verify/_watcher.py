"""Progress, notes and warnings, on a terminal and in a notebook."""

import os
import sys
import time
import warnings
from typing import Any, Self

# A run shows no progress until it has taken this many seconds.
_PATIENCE = 1.0


class ReportWarning(UserWarning):
    """The verdict alone would mislead. The command prints these as `warning:`."""


def _notebook_display() -> Any:
    """IPython's `display`, if this is a notebook's kernel."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    return __import__("IPython.display").display.display


def _callers_level() -> int:
    """The `stacklevel` of the code that called this package."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


class Watcher:
    """Told what one call does, on the caller's thread."""

    def __init__(self, quiet: bool) -> None:
        self.said: list[tuple[str, str]] = []
        self._quiet = quiet
        self._display = None if quiet else _notebook_display()
        self.on_terminal = not quiet and self._display is None and sys.stderr is not None and sys.stderr.isatty()
        self._began = time.monotonic()
        self._handle: Any = None
        self._drawn = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()
        if self._handle is not None:
            self._handle.update({"text/plain": "", "text/html": ""}, raw=True)

    def _clear(self) -> None:
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn = False

    def say(self, kind: str, text: str) -> None:
        """`kind` is warning, note or finding. A finding is the reason for the verdict, and waits in the report."""
        self.said.append((kind, text))
        self._clear()
        if kind == "warning":
            warnings.warn(text, ReportWarning, stacklevel=_callers_level())
        elif kind == "note" and not self._quiet:
            print(f"note: {text}", file=sys.stderr)

    def show(self, unit: str = "", done: int = 0, total: int = 0, remark: str = "") -> None:
        """A `total` of 0 means that the end is not known."""
        seconds = time.monotonic() - self._began
        if seconds < _PATIENCE:
            return
        count = f"{min(done / total, 1):.0%} of {total:,} {unit}" if total else f"{done:,} {unit}" if unit else ""
        line = "  ".join(filter(None, [f"{seconds:.0f} s", count, remark]))
        if self._display is not None:
            import html

            share = f' value="{done}" max="{total}"' if total else ""
            bundle = {"text/plain": line, "text/html": f"<progress{share}></progress> {html.escape(line)}"}
            if self._handle is None:
                self._handle = self._display(bundle, raw=True, display_id=True)
            else:
                self._handle.update(bundle, raw=True)
        elif self.on_terminal:
            try:
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            except (OSError, ValueError):
                columns = 80
            print(f"\r{line[: columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn = True
