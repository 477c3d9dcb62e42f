"""What checkpoints cost, how even shards are, and what merging 10,000 of them takes."""

import json
import statistics
from concurrent.futures import ThreadPoolExecutor

from harness import SCRATCH, THREADS, agree, median, program, target, timed

SHARDS = 10_000
SAMPLED = 24
TURNS = 30
SAVE_EVERY = 3


def job(w: int, t: int, *flags: object) -> list[object]:
    return [program(), "--w", w, "--t", t, "--algo", "balls-to-bins", "--json", *flags]


def checkpoints() -> None:
    costs = []
    for turn in range(TURNS):
        # Each goes first in turn, so that a drift in the machine's speed cancels.
        flags = [(), ("--checkpoint", f"turn{turn}")][:: (-1) ** turn]
        seconds = {bool(given): timed(job(8, 42, *given)).seconds for given in flags}
        costs.append(seconds[True] / seconds[False] - 1)
    cost, error = statistics.mean(costs), statistics.stdev(costs) / TURNS**0.5
    print(
        f"(8, 42) with a checkpoint, {TURNS} pairs of runs: {cost:+.1%}, standard error {error:.1%}; 2% {target(cost < 0.02)}"
    )
    # Resuming a finished run saves once, at the greatest size, so it bounds a save without that noise.
    save = median([timed(job(8, 42, "--checkpoint", "turn0")) for _ in range(TURNS)])
    size = (SCRATCH / "turn0").stat().st_size
    print(
        f"  a save of {size:,} bytes takes at most {save * 1e3:.0f} ms: {save / SAVE_EVERY:.1%} of the time between saves"
    )


def balance(w: int, t: int, shards: int) -> None:
    sample = [1 + (shards - 1) * n // (SAMPLED - 1) for n in range(SAMPLED)]
    runs = [timed(job(w, t, "--shard", f"{k}/{shards}", "--no-certificate")) for k in sample]
    pairs, seconds = [json.loads(run.stdout)["pairs"] for run in runs], [run.seconds for run in runs]
    mean = statistics.mean(seconds)
    print(
        f"({w}, {t}), {SAMPLED} of {shards:,} shards: {min(pairs):,} to {max(pairs):,} pairs; {mean:.2f} s on {THREADS} threads,"
        f" from {min(seconds) / mean:.2f} to {max(seconds) / mean:.2f} of that"
    )


def merge() -> None:
    timed(job(8, 42, "--out", "whole.json"))
    with ThreadPoolExecutor(THREADS) as pool:
        shards = (
            job(8, 42, "--shard", f"{k}/{SHARDS}", "--threads", 1, "--out", "parts/") for k in range(1, SHARDS + 1)
        )
        # The outputs are dropped, since this script's own size counts towards a child's peak memory.
        done = sum(1 for _ in pool.map(lambda command: timed(command).seconds, shards))
    runs = [timed([program(), "merge", "parts", "--out", "merged.json"]) for _ in range(3)]
    agree("the merged certificate", (SCRATCH / "merged.json").read_bytes(), (SCRATCH / "whole.json").read_bytes())
    size = sum(part.stat().st_size for part in (SCRATCH / "parts").iterdir())
    print(
        f"merging {done:,} parts of {size / 1e6:.1f} MB in all: {median(runs):.2f} s, peak at most {runs[0].peak_mib:.0f} MiB"
    )


def main() -> None:
    timed(job(1, 1))  # The first run makes a key.
    checkpoints()
    balance(10, 56, SHARDS)
    balance(10, 95, 1_000_000)
    plan = json.loads(timed(job(10, 95, "--dry-run")).stdout)
    print(f"  its dry run: {plan['pairs']:,} pairs, {plan['estimated_seconds']:,.0f} s, {plan['memory_bytes']:,} bytes")
    merge()


if __name__ == "__main__":
    main()
