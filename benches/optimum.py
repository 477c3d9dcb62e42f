#!/usr/bin/env python3
"""`optimum` beside Debian's `cadical` on the plain encoding, on two threads beside one, and at its limits.

usage: benches/optimum.py [--runs N] [PART...]   (`cadical` needs cadical and python-sat)
"""

import argparse
import json
import sys
from collections.abc import Callable

from harness import PEERS, ROOT, SCRATCH, THREADS, agree, median, program, target, timed

UNSATISFIABLE = 20
INCONCLUSIVE = 3
TABLES = {
    3: [(4, 16), (5, 7), (6, 7), (7, 7), (8, 6), (9, 6), (10, 6), (16, 5), (8, 7), (9, 7), (10, 7)],
    4: [(5, 20), (6, 14), (7, 11), (8, 8), (10, 8), (10, 10)],
}
# w, t, domain, seconds, MiB
EXTREMES = [
    (9, 9, "multisets", 3, 64),
    (7, 8, "multisets", 2, 1024),
    (8, 8, "multisets", 3, 256),
    (4, 40, "multisets", 1, 1024),
    (255, 4, "multisets", 1, 8192),
    (253, 255, "sets", 1, 1024),
]


def optimum(w: int, t: int, *flags: object, threads: int = 1) -> list[object]:
    return [program(), "optimum", "--w", w, "--t", t, "--threads", threads, "--json", *flags]


def against_cadical(runs: int) -> None:
    """Ours is the whole command: searching, solving, trimming, compressing, checking and signing.
    The peer only solves: it writes no proof, and making its formula is not timed."""
    formula = SCRATCH / "plain.cnf"
    formula.write_text(timed([sys.executable, PEERS / "plain-encoding.py", 9, 4, 2]).stdout)
    theirs = [timed(["cadical", "-q", formula], statuses=[UNSATISFIABLE]) for _ in range(runs)]
    ours = [timed(optimum(9, 4)) for _ in range(runs)]
    agree("s(9, 4)", json.loads(ours[0].stdout)["lower"], 3)
    ratio = median(theirs) / median(ours)
    print(f"s(9, 4) >= 3, one thread, median of {runs}")
    print(f"  cadical, plain encoding {median(theirs):7.2f} s")
    print(
        f"  optimum                 {median(ours):7.2f} s   {ratio:.1f} times as fast; target 3: {target(ratio >= 3)}"
    )


def tables() -> None:
    print("finding a table, one thread")
    for cost, sizes in TABLES.items():
        for w, t in sizes:
            run = timed(optimum(w, t, "--cost", cost), statuses=[INCONCLUSIVE])
            agree(f"the cost at ({w}, {t})", json.loads(run.stdout)["upper"], cost)
            print(f"  s({w}, {t}) <= {cost}".ljust(25), f"{run.seconds:7.2f} s")


def proofs(sizes: list[tuple[int, int]]) -> None:
    print("both bounds, one thread")
    for w, t in sizes:
        run = timed(optimum(w, t))
        result = json.loads(run.stdout)
        megabytes = (SCRATCH / result["proof"]["file"]).stat().st_size / 1e6
        claim = f"  s({w}, {t}) = {result['lower']}".ljust(25)
        print(claim, f"{run.seconds:7.2f} s {run.peak_mib:6.0f} MiB   proof {megabytes:.1f} MB")


def threads() -> None:
    """The whole command, with the certificates compared."""
    one, two = (timed(optimum(6, 8, "--out", f"on{n}.json", threads=n)) for n in (1, 2))
    agree("s(6, 8)", json.loads(one.stdout)["lower"], 4)
    agree("the certificate", (SCRATCH / "on1.json").read_text(), (SCRATCH / "on2.json").read_text())
    ratio = one.seconds / two.seconds
    print(f"s(6, 8) = 4: {one.seconds:.1f} s on one thread, {two.seconds:.1f} s on two")
    print(f"  {ratio:.2f} times as fast; target 1.6: {target(ratio >= 1.6)}")


def limits() -> None:
    """Each shape is in another phase when its time is up."""
    print("seconds past --time-limit, and peak memory")
    for w, t, domain, seconds, mib in EXTREMES:
        flags = ["--domain", domain, "--time-limit", seconds, "--memory", f"{mib}M"]
        run = timed(optimum(w, t, *flags, threads=2), statuses=[0, INCONCLUSIVE])
        late = max(0, run.seconds - seconds)
        size = f"  ({w}, {t})".ljust(14)
        print(size, f"{late:5.2f} s {run.peak_mib:6.0f} of {mib:4} MiB: {target(late < 1 and run.peak_mib <= mib)}")


def committed() -> None:
    folder = ROOT / "certificates"
    megabytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
    seconds = timed([program(), "check", folder, "--trust", folder / "trusted-keys"]).seconds
    print(f"certificates/ is {megabytes:.1f} MB; target 60: {target(megabytes < 60)}")
    print(f"  its check takes {seconds:.1f} s on {THREADS} threads; target 120: {target(seconds < 120)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="cadical, tables, proofs, threads, limits or committed"
    )
    arguments = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "cadical": lambda: against_cadical(arguments.runs),
        "tables": tables,
        "proofs": lambda: proofs([(10, 4), (5, 8)]),
        "threads": threads,
        "limits": limits,
        "committed": committed,
    }
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
