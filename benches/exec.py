"""Our overhead on `--exec`, beside the script's own time on the same states. Target: under 20%."""

import json
import statistics
import sys
from itertools import combinations_with_replacement

from harness import SCRATCH, THREADS, Timed, agree, median, program, target, timed

W, T = 8, 18
ROUNDS = 5
SCRIPT = """\
import sys
for line in sys.stdin:
    tasks = [int(word) for word in line.split()]
    tasks.sort(key=lambda task: task * 7 % 19)
    sys.stdout.write(" ".join(map(str, tasks)) + "\\n")
"""


def cpu(runs: list[Timed]) -> float:
    return statistics.median(run.cpu_seconds for run in runs)


def main() -> None:
    (SCRATCH / "script.py").write_text(SCRIPT)
    states = SCRATCH / "states.txt"
    with states.open("w") as out:
        for state in combinations_with_replacement(range(1, T + 1), W):
            print(*state, file=out)

    # -E, because PYTHONUNBUFFERED would slow the script and flatter us.
    script = [sys.executable, "-E", "script.py"]
    ours = [program(), "--w", W, "--t", T, "--exec", " ".join(script), "--json", "--threads"]
    alone, single, parallel = [], [], []
    for _ in range(ROUNDS):
        alone.append(timed(script, stdin=states))
        single.append(timed([*ours, 1]))
        parallel.append(timed([*ours, THREADS]))

    (SCRATCH / "answers.txt").write_text(alone[0].stdout)
    expected = json.loads(timed([program(), "--table", "answers.txt", "--json"]).stdout)
    for run in single + parallel:
        agree("the result", {key: json.loads(run.stdout)[key] for key in expected}, expected)

    print(f"{expected['states']:,} states (w = {W}, t = {T}), with the certificate; median of {ROUNDS}")
    print(f"{'':26}{'wall s':>8}{'CPU s':>8}")
    for name, runs in [("the script alone", alone), ("--threads 1", single), (f"--threads {THREADS}", parallel)]:
        print(f"{name:26}{median(runs):8.2f}{cpu(runs):8.2f}")
    # CPU time counts the work that an idle core hides from the clock.
    for name, overhead in [("wall", median(single) / median(alone) - 1), ("CPU", cpu(single) / cpu(alone) - 1)]:
        print(f"overhead in {name} time on one child: {overhead:.1%}, target under 20%: {target(overhead < 0.2)}")


if __name__ == "__main__":
    main()
