"""A minimum-cost matching, where each worker has a fixed random cost for each task.

wta-verify --w 5 --t 8 --exec 'python3 examples/matching.py'
"""

import hashlib
import sys
from functools import cache


@cache
def cost(worker: int, task: int) -> int:
    # Not hash(), which Python salts anew in each process.
    return int.from_bytes(hashlib.sha256(f"{worker}:{task}".encode()).digest()[:8], "big")


@cache
def cheapest(tasks: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    """The least total cost of giving `tasks` to the first workers, and that assignment.

    States share their subproblems, which suits a pass over all of them. For one large state, use
    the Hungarian method.
    """
    if not tasks:
        return 0, ()
    choices = []
    for place, task in enumerate(tasks):
        total, others = cheapest(tasks[:place] + tasks[place + 1 :])
        choices.append((total + cost(len(others), task), (*others, task)))
    return min(choices)


for line in sys.stdin:
    print(*cheapest(tuple(int(word) for word in line.split()))[1])
