"""How soon --fail-fast finds a violation in a huge run, and what it costs where there is none."""

import os
import statistics
from concurrent.futures import ThreadPoolExecutor

from harness import program, target, timed

PAIRS_OF_RUNS = 9


def extra_time() -> float:
    """Both runs share one core at the same time, since the machine's drift is far more than their difference."""
    pinned = ["taskset", "--cpu-list", min(os.sched_getaffinity(0)), program(), "--threads", 1]
    whole = [*pinned, "--w", 8, "--t", 34, "--algo", "balls-to-bins", "--max-cost", 8, "--no-certificate"]
    with ThreadPoolExecutor() as pool:
        probed, plain = pool.map(timed, [[*whole, "--fail-fast"], whole])
    return probed.cpu_seconds / plain.cpu_seconds - 1


def main() -> None:
    huge = [program(), "--w", 12, "--t", 60, "--algo", "balls-to-bins", "--max-cost", 8, "--fail-fast"]
    times = [timed([*huge, "--seed", seed, "--time-limit", 20], statuses=(1,)).seconds for seed in range(10)]
    print("(12, 60), seeds 0 to 9:", *(f"{seconds:.2f}" for seconds in times), "s:", target(max(times) <= 1))

    extra = [extra_time() for _ in range(PAIRS_OF_RUNS)]
    mean, error = statistics.mean(extra), statistics.stdev(extra) / PAIRS_OF_RUNS**0.5
    print(f"(8, 34) with no violation: {mean:+.1%}, standard error {error:.1%}: {target(mean <= 0.02)}")


if __name__ == "__main__":
    main()
