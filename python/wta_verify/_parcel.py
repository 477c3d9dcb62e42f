"""Packs a callable for fresh interpreters, which `_child.py` runs."""

import fcntl
import functools
import io
import os
import pickle
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from ._native import Caller
from ._watcher import Watcher

# Set while a fresh interpreter loads the function.
LOADING = "WTA_VERIFY_LOADING"
# The start of the warning that a function stays in this process.
UNSEEN = "a salted hash() would go unseen"
# The shell's redirections use the descriptors below this.
_LEAST_DESCRIPTOR = 10


class Callee(NamedTuple):
    """The arguments of a `Caller`."""

    function: Callable[..., object]
    backends: Sequence[object] | None = None
    keys: Sequence[object] | None = None
    is_ring: bool = False


class Parcel(NamedTuple):
    """What the native half needs to ask a callable, here and elsewhere."""

    caller: Caller
    command: str = ""
    kept_here: str | None = None
    caveat: str = ""


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _dump(callee: Callee) -> tuple[bytes, str | bytes | None]:
    """The pickle, and some text in it whose hash() is in it too."""
    import cloudpickle  # type: ignore[import-untyped, unused-ignore]

    texts: list[str | bytes] = []
    numbers: set[int] = set()

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc, unused-ignore]
        def persistent_id(self, value: object) -> None:
            if isinstance(value, str | bytes):
                texts.append(value)
            elif type(value) is int and abs(value) >> 32:
                numbers.add(value)

        def reducer_override(self, value: Any) -> object:
            # A cached function would go by its name, which a script or a notebook does not have there.
            if isinstance(value, functools._lru_cache_wrapper) and not _goes_by_name(value):
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    packed = io.BytesIO()
    Pickler(packed).dump(tuple(callee))
    hashes = ((text, hash(text)) for text in texts if numbers)
    salted = (text for text, salt in hashes if not numbers.isdisjoint((salt, abs(salt), salt % 2**64)))
    return packed.getvalue(), next(salted, None)


def _goes_by_name(function: object) -> bool:
    """Whether a fresh interpreter imports the function, and so computes all its data again."""
    module, name = (getattr(function, part, None) for part in ("__module__", "__name__"))
    if not (isinstance(module, str) and isinstance(name, str)) or module == "__main__":
        return False
    return getattr(sys.modules.get(module), name, None) is function


def _command(payload: bytes, stack: ExitStack) -> str:
    """Leaves the parcel in a file without a name, which the command inherits."""
    import tempfile

    if not sys.executable or getattr(sys, "frozen", False):
        raise RuntimeError("this Python cannot be started again")
    spaces = {name: _namespace(module) for name, module in list(sys.modules.items())}
    files = {name: file for name, space in spaces.items() if isinstance(file := space.get("__file__"), str)}
    with tempfile.TemporaryFile() as file:
        pickle.dump(([os.fspath(folder) for folder in sys.path], files, LOADING, payload), file)
        file.flush()
        descriptor = fcntl.fcntl(file, fcntl.F_DUPFD, _LEAST_DESCRIPTOR)
    stack.callback(os.close, descriptor)
    child = os.path.join(os.path.dirname(__file__), "_child.py")
    flags = ["-B", "-P", *["-O"] * sys.flags.optimize]
    # Questions and answers move to 3 and 4 before Python starts, so nothing that it prints or reads gets among them.
    return f"exec {shlex.join([sys.executable, *flags, child, str(descriptor)])} 3<&0 4>&1 </dev/null >&2"


def _namespace(module: object) -> dict[str, object]:
    """Read directly, since a lazy module loads itself when it is asked for an attribute."""
    try:
        return dict(object.__getattribute__(module, "__dict__"))
    except AttributeError:
        return {}


@contextmanager
def pack(callee: Callee, fresh: bool, watcher: Watcher) -> Iterator[Parcel]:
    """Call this before the function: a cache that it has filled here would answer for it there."""
    parcel = Parcel(Caller(*callee), kept_here="fresh=False was given")
    with ExitStack() as stack:
        if fresh:
            try:
                payload, salted = _dump(callee)
                command = _command(payload, stack)
            except Exception as error:  # noqa: BLE001  # An object's own __reduce__ may raise anything.
                cause = " ".join(f"{type(error).__name__}: {error}".split())
                why = f"the function cannot be sent to a fresh interpreter ({cause!r:.200})"
                watcher.say("warning", f"{UNSEEN}, since {why}")
                parcel = parcel._replace(kept_here=why)
            else:
                caveat = "" if _goes_by_name(callee.function) else "; what it captured was copied, not computed again"
                if salted is not None:
                    held = f"the function holds hash({salted!r:.60}), which is another number in each process"
                    watcher.say("warning", held)
                    caveat += f"; {held}"
                parcel = Parcel(parcel.caller, command, None, caveat)
        yield parcel
