"""`assign` and `embed` at w = 10,000: time, and peak memory at t = 10^6 and t = 10^9."""

import json
import random
from collections.abc import Sequence
from pathlib import Path

from harness import SCRATCH, THREADS, Timed, agree, median, program, timed

W = 10_000
VECTORS = 20
RUNS = 3


def write_vectors(name: str, count: int, t: int) -> Path:
    """A line at a time, since this script's own size counts towards a child's peak."""
    path, draw = SCRATCH / name, random.Random(0)
    with path.open("w") as out:
        for _ in range(count):
            print(*sorted(draw.randint(1, t) for _ in range(W)), file=out)
    return path


def cell(runs: Sequence[Timed]) -> str:
    return f"{median(runs):.3f} s, {max(run.peak_mib for run in runs):.0f} MiB"


def main() -> None:
    floor = timed([program(), "--version"]).peak_mib
    print(f"w = {W:,} on {THREADS} threads, median of {RUNS} runs; no peak can read below {floor:.0f} MiB\n")
    print(f"| function | t | `assign` | `embed`, {VECTORS} vectors | `embed --inverse` |")
    print("|---|---|---|---|---|")
    for algo in ["sorted", "random-permutation", "balls-to-bins", "disperser", "network"]:
        for t in [10**6, 10**9]:
            one, many = write_vectors("one.txt", 1, t), write_vectors("many.txt", VECTORS, t)
            function = ["--w", W, "--t", t, "--algo", algo, "--threads", THREADS]
            assign = [timed([program(), "assign", *function, "--tasks", "-", "--json"], stdin=one) for _ in range(RUNS)]
            embed = [timed([program(), "embed", *function, many, "--out", "images.txt"]) for _ in range(RUNS)]
            back = [program(), "embed", *function, "images.txt", "--inverse", "--out", "back.txt"]
            inverse = [timed(back) for _ in range(RUNS)]
            with (SCRATCH / "images.txt").open() as images:
                first = [int(task) for task in images.readline().split()]
            agree("the first image and the assignment", first, json.loads(assign[0].stdout)["assignment"])
            agree("the vectors mapped back", (SCRATCH / "back.txt").read_bytes() == many.read_bytes(), True)
            print(f"| `{algo}` | {t:,} | {cell(assign)} | {cell(embed)} | {cell(inverse)} |", flush=True)


if __name__ == "__main__":
    main()
