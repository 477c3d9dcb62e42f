"""The Python package beside a plain loop that only calls the function on each state. Target: at most 1.2 times.

Run it with a Python that has the package from `pip install .`. The target is for runs of 10 s or more.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, combinations_with_replacement, count
from math import comb
from zlib import crc32

import wta_verify as wta
from harness import agree, target

LOOP_SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 11.0
ROUNDS = 3
NODES = [f"node-{number}" for number in range(13)]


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


def rendezvous(keys: int) -> Callable[[dict[str, int]], list[list[str]]]:
    words = [f"shard-{number}".encode() for number in range(keys)]

    def place(live: dict[str, int]) -> list[list[str]]:
        nodes = {crc32(node.encode()): node for node in live}
        return [[nodes[salt] for salt in sorted(nodes, key=partial(crc32, word))[:3]] for word in words]

    return place


def fleet_loop(keys: int) -> int:
    place = rendezvous(keys)
    for live in range(1, len(NODES) + 1):
        for state in combinations(NODES, live):
            place(dict.fromkeys(state, 1))
    return (1 << len(NODES)) - 1


def race(
    name: str, small: int, work: Callable[[int], int], loop: Callable[[int], int], ours: Callable[[int], wta.Report]
) -> None:
    """At the least size whose loop should take `LOOP_SECONDS`, going by the `work` of the size `small`."""
    start = time.perf_counter()
    loop(small)
    each = (time.perf_counter() - start) / work(small)
    size = next(size for size in count(small) if work(size) * each >= LOOP_SECONDS)
    # They take turns, since a machine's speed drifts.
    turns = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        states = loop(size)
        middle = time.perf_counter()
        report = ours(size)
        turns.append((middle - start, time.perf_counter() - middle))
    plain, whole = map(statistics.median, zip(*turns))
    agree(name, (report.verdict, report.states, "fresh interpreters" in str(report)), ("holds", states, True))
    verdict = target(whole <= 1.2 * plain) if plain >= 10 else "under 10 s"
    print(f"{name:24}{states:12,}{plain / states * 1e6:10.2f}{plain:8.2f}{whole:8.2f}{whole / plain:7.2f}  {verdict}")


def race_tasks(function: Callable[[list[int]], list[int]], w: int, small: int) -> None:
    def states(t: int) -> int:
        return comb(t + w - 1, w)

    def loop(t: int) -> int:
        for state in combinations_with_replacement(range(1, t + 1), w):
            function(list(state))
        return states(t)

    name = f"verify {function.__name__}, w = {w}"
    race(name, small, states, loop, lambda t: wta.verify(function, w=w, t=t, quiet=True))


def main() -> None:
    print(f"{'with the rechecks':24}{'states':>12}{'us each':>10}{'loop s':>8}{'ours s':>8}{'ratio':>7}")
    race_tasks(by_key, 8, 14)
    race_tasks(in_turn, 6, 13)
    race(
        "membership, 3 replicas",
        60,
        lambda keys: keys + 1,
        fleet_loop,
        lambda keys: wta.membership(rendezvous(keys), backends=NODES, keys=range(keys), replicas=3, quiet=True),
    )


if __name__ == "__main__":
    main()
