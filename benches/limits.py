"""How long each command goes on past --time-limit and past Ctrl-C, at its extreme shapes."""

import shlex

from harness import ROOT, SCRATCH, program, target, timed

LIMIT = 1.5
ALLOWED = 1.0


def main() -> None:
    tasks = SCRATCH / "tasks"
    tasks.write_text("1 " * 2**20)
    (SCRATCH / "certificates").symlink_to(ROOT / "certificates")
    lines = (ROOT / "tests" / "fixtures" / "extremes.txt").read_text().splitlines()
    worst = 0.0
    print("seconds past the limit, and past Ctrl-C; peak MiB")
    for line in (line for line in lines if not line.startswith("#")):
        command = [program(), *shlex.split(line, comments=True)]
        interrupt = ["timeout", "--preserve-status", "--signal=INT", LIMIT]
        runs = [
            timed(words, stdin=tasks, statuses=(0, 2, 3))
            for words in ([*command, "--time-limit", LIMIT], [*interrupt, *command])
        ]
        late = [max(run.seconds - LIMIT, 0.0) for run in runs]
        worst = max(worst, *late)
        print(f"{late[0]:5.2f} {late[1]:5.2f} {runs[0].peak_mib:5.0f}  {line}", flush=True)
    print(f"the latest ended {worst:.2f} s after it was told to: {target(worst <= ALLOWED)}")


if __name__ == "__main__":
    main()
