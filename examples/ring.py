"""A consistent-hash ring: a key goes to the live backend that has the next point on a circle. Slot 1 is key0.

wta-verify membership --slots 271 --backends east,west,north,south --exec 'python3 examples/ring.py'
"""

import hashlib
import os
import sys
from bisect import bisect
from functools import cache

POINTS = 40


@cache
def place(text: str) -> bytes:
    # Not hash(), which Python salts anew in each process.
    return hashlib.sha256(text.encode()).digest()


keys = [place(f"key{slot}") for slot in range(int(os.environ["WTA_SLOTS"]))]
for line in sys.stdin:
    ring = sorted((place(f"{name}#{point}"), name) for name in line.split() for point in range(POINTS))
    print(*(ring[bisect(ring, (key, "")) % len(ring)][1] for key in keys))
