"""The Python package beside a plain loop that only calls the function on each state. Target: at most 1.2 times.

Run it with a Python that has the package from `pip install .`. The target is for runs of 10 s or more.
"""

import sys
import time
from collections.abc import Callable
from itertools import combinations, combinations_with_replacement
from math import comb
from zlib import crc32

import wta_verify as wta
from harness import agree, target

LOOP_SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 11.0
W = 8
KEYS = [f"shard-{number}".encode() for number in range(271)]


def by_key(tasks: list[int]) -> list[int]:
    """About as cheap as a real function can be."""
    return sorted(tasks, key=lambda task: task * 7 % 19)


def in_turn(tasks: list[int]) -> list[int]:
    """Each worker takes the task that it likes best of those left."""
    left, taken = list(tasks), []
    for worker in range(len(tasks)):
        taken.append(min(left, key=lambda task: (worker * 31 + task * 17) ** 3 % 101))
        left.remove(taken[-1])
    return taken


def rendezvous(live: dict[str, int]) -> list[list[str]]:
    salts = {crc32(node.encode()): node for node in live}
    return [[salts[salt] for salt in sorted(salts, key=lambda salt: crc32(key, salt))[:3]] for key in KEYS]


def task_loop(function: Callable[[list[int]], object], t: int) -> int:
    for state in combinations_with_replacement(range(1, t + 1), W):
        function(list(state))
    return comb(t + W - 1, W)


def nodes(count: int) -> list[str]:
    return [f"node-{number}" for number in range(count)]


def fleet_loop(count: int) -> int:
    for live in range(1, count + 1):
        for state in combinations(nodes(count), live):
            rendezvous(dict.fromkeys(state, 1))
    return (1 << count) - 1


def race(
    name: str, small: int, states: Callable[[int], int], loop: Callable[[int], int], ours: Callable[[int], wta.Report]
) -> None:
    """At the least size whose loop should take `LOOP_SECONDS`, going by the size `small`."""
    start = time.perf_counter()
    each = 1 / loop(small) * (time.perf_counter() - start)
    size = next(size for size in range(small, 99) if states(size) * each >= LOOP_SECONDS)
    start = time.perf_counter()
    count = loop(size)
    middle = time.perf_counter()
    report = ours(size)
    plain, whole = middle - start, time.perf_counter() - middle
    agree(name, (report.verdict, report.states, "fresh interpreters" in str(report)), ("holds", count, True))
    verdict = target(whole <= 1.2 * plain) if plain >= 10 else "under 10 s"
    print(f"{name:22}{count:12,}{plain / count * 1e6:10.2f}{plain:8.2f}{whole:8.2f}{whole / plain:7.2f}  {verdict}")


def race_tasks(function: Callable[[list[int]], list[int]], small: int) -> None:
    race(
        f"verify, {function.__name__}",
        small,
        lambda t: comb(t + W - 1, W),
        lambda t: task_loop(function, t),
        lambda t: wta.verify(function, w=W, t=t, quiet=True),
    )


def main() -> None:
    print(f"{'with the rechecks':22}{'states':>12}{'us each':>10}{'loop s':>8}{'ours s':>8}{'ratio':>7}")
    race_tasks(by_key, 12)
    race_tasks(in_turn, 9)
    race(
        "membership, 3 replicas",
        9,
        lambda count: 1 << count,
        fleet_loop,
        lambda count: wta.membership(rendezvous, backends=nodes(count), keys=KEYS, replicas=3, quiet=True),
    )


if __name__ == "__main__":
    main()
