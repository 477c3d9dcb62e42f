"""How bad a pair `search` finds: against a plain annealer at large sizes, and against sweeps at small ones."""

import json
import math
from typing import Any

from harness import THREADS, program, target, timed

SECONDS = 10
# What an annealer found at seed 0, changing one task at a time for at most 10 s on one core.
ANNEALER = {
    "balls-to-bins": {(32, 128): 17, (64, 256): 21, (256, 256): 26, (512, 2048): 26},
    "greedy": {(32, 128): 18, (64, 256): 27, (512, 2048): 30},
    "random-permutation": {(32, 128): 29, (64, 256): 45},
    "network": {(256, 256): 31},
}
# Sizes at which the cost is mostly below w, so that the worst pair is rare.
SWEPT = [(12, 10, "multisets"), (20, 7, "multisets"), (9, 16, "multisets"), (11, 22, "sets"), (14, 7, "up-to")]
SEEDS = {"random-permutation": 2, "balls-to-bins": 2, "greedy": 2, "disperser": 0, "network": 0}
EFFORT = 1000


def result(*flags: object) -> dict[str, Any]:
    done = timed([program(), *flags, "--json", "--no-certificate"], statuses=(0, 3))
    fields: dict[str, Any] = json.loads(done.stdout)
    return fields


def against_the_annealer() -> None:
    print(f"{SECONDS} s on {THREADS} threads. The target is to beat the annealer, by half again from w = 256.\n")
    print("| function | w, t | annealer | search | target |\n|---|---|--:|--:|---|")
    for algo, figures in ANNEALER.items():
        for (w, t), figure in figures.items():
            lower = result("search", "--w", w, "--t", t, "--algo", algo, "--time-limit", SECONDS)["lower"]
            least = math.ceil(1.5 * figure) if w >= 256 else figure + 1
            print(f"| `{algo}` | {w}, {t} | {figure} | {lower} | {least}: {target(lower >= least)} |", flush=True)


def against_sweeps() -> None:
    print(f"\nEffort {EFFORT}, against the exact cost.\n")
    print("| function | cases | exact | most missed by |\n|---|--:|--:|--:|")
    for algo, seeds in SEEDS.items():
        gaps = []
        for w, t, domain in SWEPT:
            for seed in [["--seed", str(seed)] for seed in range(seeds)] or [[]]:
                function = ["--w", w, "--t", t, "--domain", domain, "--algo", algo, *seed]
                exact = result(*function)["switching_cost"]
                gaps.append(exact - result("search", *function, "--effort", EFFORT)["lower"])
        if min(gaps) < 0:
            raise SystemExit(f"{algo}: the search found more than a sweep did")
        print(f"| `{algo}` | {len(gaps)} | {gaps.count(0)} | {max(gaps)} |", flush=True)


if __name__ == "__main__":
    against_the_annealer()
    against_sweeps()
