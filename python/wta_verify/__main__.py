"""The commands `wta-verify` and `wta-check`. `python -m wta_verify` is the first."""

import signal
import sys

from . import _native


def _become(name: str) -> None:
    # Python's own handler would only note the signal, and nothing would look at the note.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.become_program(name == "wta-check", [name, *sys.argv[1:]])


def wta_verify() -> None:
    _become("wta-verify")


def wta_check() -> None:
    _become("wta-check")


if __name__ == "__main__":
    wta_verify()
