"""Rendezvous hashing with quotas: the highest scores are served first, while a task has room.

wta-verify --w 5 --t 8 --exec 'python3 examples/rendezvous.py'
"""

import hashlib
import sys
from collections import Counter
from functools import cache
from itertools import product


@cache
def score(worker: int, task: int) -> bytes:
    # Not hash(), which Python salts anew in each process.
    return hashlib.sha256(f"{worker}:{task}".encode()).digest()


def assign(tasks: list[int]) -> list[int]:
    quota = Counter(tasks)
    assignment = [0] * len(tasks)
    for worker, task in sorted(product(range(len(tasks)), quota), key=lambda bid: score(*bid), reverse=True):
        if assignment[worker] == 0 and quota[task] > 0:
            assignment[worker] = task
            quota[task] -= 1
    return assignment


for line in sys.stdin:
    print(*assign([int(word) for word in line.split()]))
