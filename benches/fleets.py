"""`membership` on 300 weighted backends in 3 zones, with 16,384 keys and 3 replicas.

The function is a ring in each zone, which gives a key one of its owners. Arguments scale the run down: BACKENDS KEYS.
"""

import json
import math
import os
import subprocess
import sys

from harness import ROOT, SCRATCH, THREADS, Timed, agree, program, target, timed

BACKENDS, KEYS = map(int, sys.argv[1:] or (300, 16384))
WEIGHTS = {f"node{number}": 1 + number % 4 for number in range(BACKENDS)}
ZONES = {name: f"zone{number % 3}" for number, name in enumerate(WEIGHTS)}
# It builds its rings anew for each line, as a filter around a library does, and logs its own processor time.
SCRIPT = """\
import os, sys, time
from bisect import bisect
from zlib import crc32
def place(text):
    return crc32(text.encode()) ** 2 >> 16 & 0xFFFFFFFF
names = os.environ["WTA_BACKENDS"].split(",")
weights = dict(zip(names, os.environ["WTA_WEIGHTS"].split(",")))
zones = dict(zip(names, os.environ["WTA_ZONES"].split(",")))
keys = [place(f"key{slot}") for slot in range(int(os.environ["WTA_SLOTS"]))]
for line in sys.stdin:
    rings, columns = {}, []
    for name, _, weight in (word.partition("=") for word in line.split()):
        points = range(int(16 * float(weight or weights[name])))
        rings.setdefault(zones[name], []).extend((place(f"{name}#{point}"), name) for point in points)
    rings = [sorted(ring) for _, ring in sorted(rings.items())]
    for ring in rings:
        points, owners = zip(*ring)
        owners += owners[:1]
        columns.append([owners[bisect(points, key)] for key in keys])
    if len(rings) == 2:
        # With a zone lost, the third owner is the next backend on the first ring.
        points, owners = zip(*rings[0])
        owners *= 2
        def second(at):
            first = owners[at]
            while owners[at] == first:
                at += 1
            return owners[at]
        columns.append([second(bisect(points, key)) for key in keys])
    sys.stdout.write(" ".join(map("+".join, zip(*columns))) + "\\n")
with open("seconds", "a") as log:
    print(time.process_time(), file=log)
"""
# -E, because PYTHONUNBUFFERED would slow the script and flatter us. -S, so that the time
# to start does not depend on which packages are installed.
FILTER = [sys.executable, "-E", "-S", "script.py"]


def verify(*flags: object) -> tuple[Timed, int]:
    """A run with its certificate, and how many states it had."""
    (SCRATCH / "seconds").write_text("")
    fleet = ["--fleet", "fleet.csv", "--slots", KEYS, "--replicas", 3, "--spread", "--max-down", 1, "--max-excess", 0]
    ours = timed([program(), "membership", *fleet, *flags, "--json", "--exec", " ".join(FILTER)])
    return ours, json.loads(ours.stdout)["states"]


def own_work() -> None:
    ours, states = verify("--lose-zones")
    agree("the states", states, 1 + BACKENDS + 3)
    own = ours.cpu_seconds - sum(map(float, (SCRATCH / "seconds").read_text().split()))
    print(f"--max-down 1 --lose-zones, {states:,} states: {own:.2f} s of processor time that is not the filter's")
    print(f"  under 2 s: {target(own < 2)}")


def closure() -> None:
    if not (example := os.environ.get("WTA_BENCH_EXAMPLE")):
        subprocess.run(["cargo", "build", "--release", "--locked", "-q", "--example", "zones"], cwd=ROOT, check=True)
        example = str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "examples" / "zones")
    ours = timed([example, BACKENDS, KEYS])
    result, states = json.loads(ours.stdout), 1 + BACKENDS + math.comb(BACKENDS, 2)
    agree("the closure's result", [result["states"], result["verdict"]], [states, "holds"])
    print(f"--max-down 2 with a Rust closure, {states:,} states: {ours.seconds:.1f} s, {ours.peak_mib:.0f} MiB at most")
    print(f"  within the default 1,024 MiB: {target(ours.peak_mib <= 1024)}")


def long_run() -> None:
    """Each factor adds a state for each backend, so more of them make the run long enough."""
    factors = [2, 0.5]
    ours, states = verify("--reweight", ",".join(map(str, factors)))
    if ours.seconds < 10:
        factors += range(3, min(17, math.ceil(3 * 12 / ours.seconds)))
        ours, states = verify("--reweight", ",".join(map(str, factors)))

    # The longest-lived processes answer each state once, and the others are the rechecks. Taking both
    # times from one run keeps a machine's changing speed out of their ratio.
    alone = sum(sorted(map(float, (SCRATCH / "seconds").read_text().split()))[-THREADS:])
    ratio, cores = ours.cpu_seconds / alone, ours.cpu_seconds / ours.seconds
    print(f"a Python filter, {states:,} states: {ours.seconds:.1f} s")
    print(f"  10 s or more: {target(ours.seconds >= 10)}")
    print(f"  processor time {ratio:.2f} times the filter's {alone:.1f} s alone, at most 1.2: {target(ratio <= 1.2)}")
    print(f"  {cores:.2f} cores busy, at least 1.5: {target(cores >= 1.5)}")


def main() -> None:
    (SCRATCH / "script.py").write_text(SCRIPT)
    rows = (f"{name},{weight},{ZONES[name]}\n" for name, weight in WEIGHTS.items())
    (SCRATCH / "fleet.csv").write_text("name,weight,zone\n" + "".join(rows))
    own_work()
    closure()
    long_run()


if __name__ == "__main__":
    main()
