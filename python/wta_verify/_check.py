"""`check`. The checker cannot be stopped halfway, so it gets a process of its own, which can."""

import json
import os
import pickle
import re
import sys
from collections.abc import Iterable

from ._options import File
from ._report import Report
from ._watcher import Watcher

_CHILD = """\
import pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:], words = pickle.load(sys.stdin.buffer)
from wta_verify._native import check
try:
    outcome = check(words)
except (TypeError, ValueError) as error:
    outcome = error
pickle.dump(outcome, sys.stdout.buffer)
"""


def _flag(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    elif isinstance(value, Iterable) and not isinstance(value, str):
        value = ",".join(map(str, value))
    return [f"{flag}={value}"]


def _as_keywords(message: str) -> str:
    return re.sub(r"(?<![\w/.-])--([a-z][a-z0-9-]*)( <[^>]*>)?", lambda flag: f"{flag[1].replace('-', '_')}=", message)


def check(
    path: File | Iterable[File],
    *,
    trust: File | None = None,
    quick: bool = False,
    audit: int | None = None,
    shard: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    quiet: bool = False,
    **wanted: object,
) -> Report:
    """Checks certificates, or folders of them, with the independent checker.

    Args:
        trust: A file of public keys. Any other signer is rejected.
        quick: Check only signatures and witnesses. The verdict is then never "holds".
        audit: Recompute only so many random ranges of each. The verdict is then never "holds".
        shard: Do one share of a full check, such as "3/16".
        quiet: Show no progress.
        **wanted: What one of the results must be, such as `w=6, t=10, max_cost=5`: any such flag of `wta-check`.

    Returns:
        A report whose `certificates` has a dict for each, and whose `matches` lists those that are as wanted.
    """
    import subprocess

    paths = [os.fspath(one) for one in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not paths:
        raise ValueError("check() needs at least one path")
    for file in paths if trust is None else [*paths, trust]:
        os.stat(file)
    if "json" in wanted:
        raise TypeError("check() got an unexpected keyword argument 'json'")
    given = {"trust": trust, "quick": quick, "audit": audit, "shard": shard, "time_limit": time_limit, **wanted}
    flags = [word for name, value in {**given, "threads": threads}.items() for word in _flag(name, value)]
    request: bytes | None = pickle.dumps((sys.path, [*flags, "--", *paths]))
    with Watcher(quiet) as watcher:
        # On a terminal the checker draws its own bar.
        errors, pipe = None if watcher.on_terminal else subprocess.PIPE, subprocess.PIPE
        with subprocess.Popen([sys.executable, "-BPc", _CHILD], stdin=pipe, stdout=pipe, stderr=errors) as child:
            try:
                while True:
                    try:
                        output, complaints = child.communicate(request, timeout=0.1)
                        break
                    except subprocess.TimeoutExpired:
                        request = None
                        if not watcher.on_terminal:
                            watcher.show(remark="checking")
            finally:
                child.kill()
                child.wait()
        said = (complaints or b"").decode(errors="replace")
        if child.returncode != 0:
            raise RuntimeError(f"the checker ended with status {child.returncode}\n{said}")
        for warning in re.findall(r"^warning: (.*)", said, re.MULTILINE):
            watcher.say("warning", warning)
    outcome = pickle.loads(output)
    if isinstance(outcome, Exception):
        raise type(outcome)(_as_keywords(str(outcome)))
    fields, text = outcome
    return Report(json.loads(fields)["verdict"], fields, text, watcher.said)
