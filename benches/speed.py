"""The sweep beside its peers, as whole processes. Run it on an idle machine.

usage: speed.py [SECTION...]    The default is every section but `huge`.
"""

import json
import random
import statistics
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial

import checkers
from harness import PEERS, ROOT, SCRATCH, THREADS, Timed, agree, median, program, target, timed

ROUNDS = 3
# w, t and the seed.
SHAPES = [(4, 128, 0), (8, 32, 0), (16, 12, 0), (32, 8, 0)]
BETWEEN = [(5, 70, 1), (7, 37, 2), (12, 16, 3), (24, 9, 4)]
# Times the baseline: the geometric mean, and the least on any shape.
TARGETS = {"avx512": (12, 9), "avx2": (8, 3), "portable": (1, 1)}


@cache
def baseline_program(w: int) -> str:
    built = str(SCRATCH / f"baseline{w}")
    timed(["cc", "-O3", "-march=native", "-fopenmp", f"-DW={w}", "-o", built, PEERS / "baseline.c"])
    return built


def baseline(w: int, t: int, seed: int = 0, threads: int = THREADS) -> Timed:
    return timed([baseline_program(w), w, t, seed], env={"OMP_NUM_THREADS": str(threads)})


def ours(w: int, t: int, *flags: object, algo: str = "balls-to-bins", threads: int = THREADS) -> Timed:
    return timed([program(), "--w", w, "--t", t, "--algo", algo, "--threads", threads, "--json", *flags])


def race(*entrants: Callable[[], Timed], rounds: int = ROUNDS) -> list[Sequence[Timed]]:
    """The runs of each entrant. They take turns, so that a drift in the machine's speed hits all alike."""
    return list(zip(*([entrant() for entrant in entrants] for _ in range(rounds))))


def per_pair(runs: Sequence[Timed]) -> float:
    """In picoseconds of wall time."""
    return median(runs) / int(json.loads(runs[0].stdout)["pairs"]) * 1e12


def ratio(theirs: Sequence[Timed], mine: Sequence[Timed]) -> float:
    for run in mine:
        agree("the histogram", json.loads(run.stdout)["histogram"], json.loads(theirs[0].stdout))
    return median(theirs) / median(mine)


@cache
def kernels() -> list[str]:
    """Those that this processor can run."""
    probe = [program(), "--w", 1, "--t", 1, "--algo", "sorted", "--json", "--kernel"]
    return [kernel for kernel in TARGETS if timed([*probe, kernel], statuses=(0, 2)).stdout]


def shape(w: int, t: int, seed: int) -> list[float]:
    """Prints a line of the table, and returns how many times as fast as the baseline each kernel is."""

    def on(kernel: str) -> Callable[[], Timed]:
        return lambda: ours(w, t, "--seed", seed, "--kernel", kernel)

    theirs, *mine = race(lambda: baseline(w, t, seed), *map(on, kernels()))
    for case in json.loads((ROOT / "tests/fixtures/expected.json").read_text())["large"]:
        if (case["w"], case["t"], 0) == (w, t, seed):
            agree("the baseline's histogram", case["histogram"], json.loads(theirs[0].stdout))
    ratios = [ratio(theirs, runs) for runs in mine]
    cells = (f"{kernel} {median(runs):6.3f} {times:5.1f}x" for kernel, runs, times in zip(kernels(), mine, ratios))
    print(f"  ({w:2}, {t:3}) seed {seed}  baseline {median(theirs):6.2f}", *cells, sep="  ", flush=True)
    return ratios


def against_targets(shapes: Sequence[tuple[int, int, int]]) -> None:
    print(f"\nballs-to-bins on {THREADS} threads: seconds, and times the baseline")
    for kernel, found in zip(kernels(), zip(*[shape(*case) for case in shapes])):
        mean, (least_mean, least) = statistics.geometric_mean(found), TARGETS[kernel]
        print(
            f"  {kernel}: geometric mean {mean:.1f}; {least_mean} {target(mean >= least_mean)}."
            f" Least {min(found):.1f}; {least} {target(min(found) >= least)}"
        )


def targets() -> None:
    against_targets(SHAPES)


def between() -> None:
    against_targets(BETWEEN)


def others() -> None:
    """The baseline does only balls-to-bins on multisets, so these stand beside its time for a pair."""
    w, t = 8, 24
    theirs, built = race(lambda: baseline(w, t), lambda: ours(w, t))
    yardstick = per_pair(built) * ratio(theirs, built)
    print(f"\nps a pair at w = {w}; the baseline takes {yardstick:.0f} at t = {t}")
    cases = [
        (algo, "multisets", t) for algo in ("balls-to-bins", "sorted", "random-permutation", "disperser", "greedy")
    ]
    for algo, domain, tasks in cases + [("balls-to-bins", "sets", t + w - 1), ("balls-to-bins", "up-to", t - 1)]:
        (runs,) = race(lambda: ours(w, tasks, "--domain", domain, algo=algo))
        print(f"  {algo:<20}{domain:<10} t = {tasks}  {per_pair(runs):6.0f} {yardstick / per_pair(runs):5.1f}x")


def network() -> None:
    print("\nnetwork: seconds of CPU time, and times those of balls-to-bins")
    greatest = 0.0
    for w, t, seed in SHAPES + BETWEEN:
        cells, histograms = [], []
        for kernel in kernels():
            sweep = partial(ours, w, t, "--kernel", kernel)
            both = race(partial(sweep, "--seed", seed), partial(sweep, algo="network"))
            theirs, mine = (statistics.median(run.cpu_seconds for run in runs) for runs in both)
            histograms.append(json.loads(both[1][0].stdout)["histogram"])
            agree("the kernels' histograms", histograms[-1], histograms[0])
            greatest = max(greatest, mine / theirs)
            cells.append(f"{kernel} {mine:6.3f} {mine / theirs:4.2f}x")
        print(f"  ({w:2}, {t:3})", *cells, sep="  ", flush=True)
    print(f"  greatest {greatest:.2f}; 1.5 {target(greatest <= 1.5)}")

    w, t = 2**20, 2**32 - 1
    tasks = sorted(random.Random(0).choices(range(1, t + 1), k=w))
    (SCRATCH / "state.txt").write_text(" ".join(map(str, tasks)))
    command = [program(), "assign", "--w", w, "--t", t, "--algo", "network", "--tasks", "-", "--json"]
    (runs,) = race(lambda: timed(command, stdin=SCRATCH / "state.txt"))
    agree("the tasks", sorted(json.loads(runs[0].stdout)["assignment"]), tasks)
    print(f"  assign at w = 2^20, t = 2^32 - 1: {median(runs):.2f} s; 1 s {target(median(runs) <= 1)}")


def tables() -> None:
    w, t = 8, 24
    timed([program(), "export", "--w", w, "--t", t, "--algo", "balls-to-bins", "--out", "table.csv"])
    table = [program(), "--table", "table.csv", "--threads", THREADS, "--json"]
    theirs, whole, plans = race(lambda: baseline(w, t), lambda: timed(table), lambda: timed([*table, "--dry-run"]))
    swept = statistics.median(json.loads(plan.stdout)["estimated_seconds"] for plan in plans)
    print(f"\nballs-to-bins at ({w}, {t}) as a table of {(SCRATCH / 'table.csv').stat().st_size / 1e6:.0f} MB")
    print(f"  baseline {median(theirs):.2f} s; whole process {median(whole):.2f} s, {ratio(theirs, whole):.1f}x")
    print(f"  the sweep alone, by --dry-run: {swept:.3f} s, {median(theirs) / swept:.1f}x")


def scaling() -> None:
    one, two = race(lambda: ours(8, 32, threads=1), lambda: ours(8, 32, threads=2), rounds=5)
    gain = median(one) / median(two)
    print(
        f"\ntwo threads at (8, 32): {median(one):.2f} s to {median(two):.2f} s, {gain:.2f} times; 1.8 {target(gain >= 1.8)}"
    )
    print("at least ten times the pairs, in --memory 64M: ps a pair")
    for small, large in [((4, 128), (4, 204)), ((8, 32), (8, 43)), ((16, 12), (16, 15)), ((32, 8), (32, 10))]:
        before, after = race(lambda: ours(*small, "--memory", "64M"), lambda: ours(*large, "--memory", "64M"), rounds=1)
        growth, peak = per_pair(after) / per_pair(before), after[0].peak_mib
        print(
            f"  {small} {per_pair(before):5.0f} to {large} {per_pair(after):5.0f}: {growth:.2f} times {target(growth <= 1.5)};"
            f" peak at most {peak:.0f} MiB {target(peak <= 64)}"
        )


def instant() -> None:
    job, version = race(lambda: ours(6, 10), lambda: timed([program(), "--version"]), rounds=101)
    over = (median(job) - median(version)) * 1e3
    print(f"\n(6, 10): {median(job) * 1e3:.1f} ms, {over:.1f} ms over --version; 10 {target(over <= 10)}")


def huge() -> None:
    run = ours(8, 58, "--out", "huge.json")
    result = json.loads(run.stdout)
    print(
        f"\n(8, 58): {result['pairs']:,} pairs in {run.seconds:.0f} s, cost {result['switching_cost']}, {result['verdict']}"
    )


def main() -> None:
    functions = (targets, between, others, tables, scaling, instant, network, huge)
    sections = {section.__name__: section for section in functions}
    sections["checkers"] = checkers.main
    names = sys.argv[1:] or [name for name in sections if name != "huge"]
    if not set(names) <= set(sections):
        sys.exit(f"{__doc__}sections: {' '.join(sections)}")
    ours(1, 1)  # The first run makes a key.
    for name in names:
        sections[name]()


if __name__ == "__main__":
    main()
