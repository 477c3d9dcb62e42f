"""The one way from a public function to the native half."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

from . import _native
from ._parcel import LOADING, UNSEEN, Callee, pack
from ._report import Report
from ._watcher import Watcher

# The names under which the native half takes what the public functions convert.
_INTERNAL = ("algo", "callable", "weights", "against_table", "per_worker")


def named(function: object) -> dict[str, Any]:
    """The setting for a construction's name or a callable."""
    if function is None or isinstance(function, str):
        return {"algo": function}
    if isinstance(function, Callee):
        return {"callable": function}
    if callable(function):
        return {"callable": Callee(function)}
    raise TypeError(f"a function is a callable or the name of a construction, not {function!r:.60}; a file is table=")


def call(command: str, options: Mapping[str, Any], **settings: Any) -> Report:
    """Runs a command with the user's shared `options` and its own `settings`."""
    if LOADING in os.environ and any(isinstance(value, Callee) for value in settings.values()):
        # Each fresh interpreter would start fresh interpreters of its own, without end.
        raise SystemExit("importing its module runs a check")
    for name in options.keys() & _INTERNAL:
        raise TypeError(f"{command}() got an unexpected keyword argument {name!r}")
    settings.update(options)
    callees = {name: value for name, value in settings.items() if isinstance(value, Callee)}
    fresh = settings.pop("fresh", True)
    if not fresh and not callees:
        raise ValueError("fresh= applies only to a callable")
    with Watcher(settings.pop("quiet", False)) as watcher, ExitStack() as stack:
        for name, callee in callees.items():
            settings[name] = stack.enter_context(pack(callee, fresh, watcher))
        outcome = _native.call(command, settings, watcher)
        for kind, text in outcome["remarks"]:
            watcher.say(kind, text)
        report = Report(outcome["verdict"], outcome["json"], outcome["text"], watcher.said, outcome["svg"])
    varied = getattr(report, "not_memoryless", None)
    if (
        varied
        and not varied.get("by_order")
        and fresh
        and callees
        and not any(UNSEEN in text for _, text in watcher.said)
    ):
        advice = (
            "the second answer came from a fresh interpreter with another hash seed, which imported the function's "
            "modules again. Look for hash(), the order of a set, and values that were random or patched in this "
            "process. fresh=False asks in this process only."
        )
        report.remarks.append(("note", advice))
    return report
