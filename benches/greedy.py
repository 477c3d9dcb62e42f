"""One state of `greedy` at a load balancer's size, as a whole process: time and peak memory."""

import json
from collections import Counter

from harness import SCRATCH, agree, median, program, target, timed

RUNS = 5
SLOTS, BACKENDS = 65_537, 100


def main() -> None:
    print(f"{SLOTS:,} slots on {BACKENDS} backends, median of {RUNS} runs")
    for t in (BACKENDS, 10**9):
        tasks = [(slot % BACKENDS + 1) * (t // BACKENDS) for slot in range(SLOTS)]
        state = SCRATCH / "state.txt"
        state.write_text(" ".join(map(str, tasks)))
        command = [program(), "assign", "--w", SLOTS, "--t", t, "--algo", "greedy", "--tasks", "-", "--json"]
        runs = [timed(command, stdin=state) for _ in range(RUNS)]
        agree("the loads", Counter(json.loads(runs[0].stdout)["assignment"]), Counter(tasks))
        peak = max(run.peak_mib for run in runs)
        print(f"  t = {t:<10} {median(runs):.3f} s; 1 s {target(median(runs) <= 1)}; at most {peak:.0f} MiB")


if __name__ == "__main__":
    main()
