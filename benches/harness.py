"""What the benchmarks share: a release build, and whole-process timing."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "benches" / "peers"
THREADS = len(os.sched_getaffinity(0))
_SCRATCH = tempfile.TemporaryDirectory(prefix="wta-bench-")
SCRATCH = Path(_SCRATCH.name)


@dataclass(frozen=True)
class Timed:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    stdout: str


@cache
def program() -> str:
    """`wta-verify` from a plain release build, unless WTA_BENCH_PROGRAM names another."""
    if given := os.environ.get("WTA_BENCH_PROGRAM"):
        return str(Path(given).resolve())
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "wta-verify")


def timed(
    command: Sequence[object],
    *,
    stdin: Path | None = None,
    env: Mapping[str, str] | None = None,
    statuses: Sequence[int] = (0,),
) -> Timed:
    """Runs a command in the scratch folder, with a throwaway signing key. Any other exit status is fatal."""
    words = [str(word) for word in command]
    environment = {**os.environ, "XDG_CONFIG_HOME": str(SCRATCH), "WTA_VERIFY_KEY": "", **(env or {})}
    with open(stdin or os.devnull, "rb") as source, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        child = subprocess.Popen(words, cwd=SCRATCH, env=environment, stdin=source, stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode not in statuses:
            sys.exit(f"{' '.join(words)[:200]} exited with {child.returncode}:\n{err.read().decode()}")
        # The peak counts this script's own size at the fork, so it is never below that.
        return Timed(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, out.read().decode())


def median(runs: Sequence[Timed]) -> float:
    return statistics.median(run.seconds for run in runs)


def agree(what: str, ours: object, theirs: object) -> None:
    """A ratio between programs that disagree means nothing."""
    if ours != theirs:
        sys.exit(f"{what}: the answers differ:\n  {ours}\n  {theirs}")


def target(met: bool) -> str:
    return "met" if met else "MISSED"
