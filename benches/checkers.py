"""General model checkers on `sorted` at w = 8, t = 14. Spin's search has one thread, so all three get one."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable

from harness import PEERS, ROOT, SCRATCH, Timed, agree, median, program, timed

W, T = 8, 14
ROUNDS = 3

# Given a bound on the cost: the run, the states it saw, and whether the bound held.
Checker = Callable[[int], tuple[Timed, int, bool]]


def stateright(bound: int) -> tuple[Timed, int, bool]:
    built = ROOT / "target" / "stateright"
    build = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", str(built)]
    subprocess.run(build, cwd=PEERS / "stateright", check=True)
    run = timed([built / "release" / "stateright-peer", bound, 1])
    states, holds = run.stdout.split()
    return run, int(states), holds == "true"


def spin(bound: int) -> tuple[Timed, int, bool]:
    pan = SCRATCH / f"pan{bound}"
    if not pan.exists():
        shutil.copy(PEERS / "sorted.pml", SCRATCH)
        (SCRATCH / "moves.h").write_text("".join(f":: step({x}, {y})\n" for x in range(T) for y in range(T) if x != y))
        timed(["spin", f"-DW={W}", f"-DT={T}", f"-DBOUND={bound}", "-a", "sorted.pml"])
        timed(["cc", "-O3", "-DSAFETY", "-DBFS", "-o", pan, "pan.c"])
    run = timed([pan])
    found = re.search(r"errors: (\d+)\s+(\d+) states, stored", run.stdout)
    if not found:
        sys.exit(f"cannot read Spin's report:\n{run.stdout}")
    # Spin also stores the state before the first demand is set.
    return run, int(found[2]) - 1, found[1] == "0"


def main() -> None:
    if not shutil.which("spin"):
        sys.exit("this needs Spin: apt-get install spin")
    ours = [timed([program(), "--w", W, "--t", T, "--algo", "sorted", "--threads", 1, "--json"]) for _ in range(9)]
    result = json.loads(ours[0].stdout)
    cost = result["switching_cost"]
    print(f"\nsorted at w = {W}, t = {T}, one thread: wta-verify {median(ours):.4f} s")
    checkers: dict[str, Checker] = {"Stateright": stateright, "Spin": spin}
    for name, checker in checkers.items():
        runs = [checker(cost) for _ in range(ROUNDS)]
        agree(f"{name}'s states and verdict at cost {cost}", (result["states"], True), runs[0][1:])
        agree(f"{name}'s verdict at cost {cost - 1}", False, checker(cost - 1)[2])
        seconds = median([run[0] for run in runs])
        print(f"  {name:<11}{seconds:7.2f} s  {seconds / median(ours):6.0f} times")


if __name__ == "__main__":
    main()
