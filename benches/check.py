"""wta-check beside the C baseline, as whole processes on the same threads. Run it on an idle machine.

usage: check.py [SECTION...]    The default is every section but `audit`.
"""

import json
import os
import statistics
import sys
from pathlib import Path

from harness import ROOT, SCRATCH, THREADS, Timed, agree, median, program, target, timed
from speed import baseline, race


def checker(*arguments: object, status: int = 0) -> Timed:
    """The `wta-check` that was built with `wta-verify`, unless WTA_BENCH_CHECKER names another."""
    path = os.environ.get("WTA_BENCH_CHECKER") or Path(program()).with_name("wta-check")
    return timed([Path(path).resolve(), *arguments, "--threads", THREADS, "--json"], statuses=[status])


def certify(w: int, t: int, *flags: object) -> dict[str, object]:
    result: dict[str, object] = json.loads(
        timed([program(), "--w", w, "--t", t, *flags, "--out", "c.json", "--json"]).stdout
    )
    return result


def beside_baseline(shapes: list[tuple[int, int, int]]) -> None:
    print(f"\nballs-to-bins on {THREADS} threads: seconds, and times the baseline")
    ratios = []
    for w, t, seed in shapes:
        claim = certify(w, t, "--algo", "balls-to-bins", "--seed", seed)
        theirs, mine = race(lambda: baseline(w, t, seed), lambda: checker("c.json"))
        agree("the histogram", claim["histogram"], json.loads(theirs[0].stdout))
        ratios.append(median(theirs) / median(mine))
        print(
            f"  ({w:2}, {t:3})  baseline {median(theirs):5.2f}  checker {median(mine):5.2f} {ratios[-1]:5.2f}x"
            f"  peak at most {mine[0].peak_mib:.0f} MiB"
        )
    mean, least = statistics.geometric_mean(ratios), min(ratios)
    print(f"  geometric mean {mean:.2f}; 1 {target(mean >= 1)}. Least {least:.2f}; 0.5 {target(least >= 0.5)}")


def targets() -> None:
    beside_baseline([(4, 128, 0), (8, 32, 0), (16, 12, 0), (32, 8, 0)])


def between() -> None:
    beside_baseline([(5, 70, 1), (7, 37, 2), (12, 16, 3), (24, 9, 4)])


def others() -> None:
    """The baseline does only balls-to-bins on multisets, so these stand beside its time for a pair."""
    for w, t in [(4, 80), (8, 24), (16, 10), (32, 7)]:
        (theirs,) = race(lambda: baseline(w, t))
        yardstick = median(theirs) / sum(json.loads(theirs[0].stdout))
        print(f"\n({w}, {t}): times the baseline's {yardstick * 1e9:.2f} ns a pair")
        cases = [(algo, "multisets", t) for algo in ("sorted", "random-permutation", "disperser", "greedy", "network")]
        for algo, domain, tasks in [*cases, ("balls-to-bins", "sets", t + w - 1), ("balls-to-bins", "up-to", t - 1)]:
            pairs = int(str(certify(w, tasks, "--algo", algo, "--domain", domain)["pairs"]))
            (runs,) = race(lambda: checker("c.json"))
            print(f"  {algo:<20}{domain:<10} t = {tasks:<3} {yardstick * pairs / median(runs):5.2f}x")


def folder() -> None:
    run = checker(ROOT / "certificates")
    print(f"\ncertificates/: {run.seconds:.1f} s, {run.cpu_seconds:.1f} s of processor, peak {run.peak_mib:.0f} MiB")


def audit() -> None:
    """Making the certificate takes minutes."""
    pairs = int(str(certify(8, 58, "--algo", "balls-to-bins")["pairs"]))
    run = checker(SCRATCH / "c.json", "--audit", 40, status=3)
    rate = run.seconds * 1e9 / pairs / json.loads(run.stdout)["certificates"][0]["coverage"]["share"]
    print(
        f"\nan audit of (8, 58): {rate:.2f} ns a pair; 2.5 {target(rate <= 2.5)}; peak at most {run.peak_mib:.0f} MiB"
    )


def main() -> None:
    sections = {section.__name__: section for section in (targets, between, others, folder, audit)}
    names = sys.argv[1:] or [name for name in sections if name != "audit"]
    if not set(names) <= set(sections):
        sys.exit(f"{__doc__}sections: {' '.join(sections)}")
    for name in names:
        sections[name]()


if __name__ == "__main__":
    main()
