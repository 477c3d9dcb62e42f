"""A Maglev-style table fill: the workers are the slots, and the tasks take turns to claim one.

wta-verify --w 5 --t 8 --exec 'python3 examples/maglev.py'
"""

import hashlib
import math
import sys
from functools import cache


@cache
def preferences(task: int, slots: int) -> list[int]:
    """The order in which a task tries the slots: from an offset, in steps that reach them all."""
    # Not hash(), which Python salts anew in each process.
    digest = hashlib.sha256(str(task).encode()).digest()
    steps = [step for step in range(1, slots + 1) if math.gcd(step, slots) == 1]
    offset, step = int.from_bytes(digest[:8], "big"), steps[int.from_bytes(digest[8:16], "big") % len(steps)]
    return [(offset + turn * step) % slots for turn in range(slots)]


def assign(tasks: list[int]) -> list[int]:
    table = [0] * len(tasks)
    # A task that is wanted twice has a turn in each of the first two rounds.
    for _, task in sorted((place - tasks.index(task), task) for place, task in enumerate(tasks)):
        table[next(slot for slot in preferences(task, len(tasks)) if table[slot] == 0)] = task
    return table


for line in sys.stdin:
    print(*assign([int(word) for word in line.split()]))
