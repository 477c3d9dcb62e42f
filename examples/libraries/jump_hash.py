"""Jump consistent hash, on the keys 0, 1, ... It picks a place in the sorted list of live backends."""

import os
import sys

import jump  # type: ignore[import]

for line in sys.stdin:
    live = sorted(line.split())
    print(*(live[jump.hash(key, len(live))] for key in range(int(os.environ["WTA_SLOTS"]))))
