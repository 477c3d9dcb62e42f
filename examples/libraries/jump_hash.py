"""Jump consistent hash, where slot 1 is key 0. It picks a place in the list of live backends."""

import os
import sys

import jump  # type: ignore[import]

# The order of --backends numbers the shards. Sorting the names would put "10" before "2".
backends = os.environ["WTA_BACKENDS"].split(",")
for line in sys.stdin:
    live = sorted(line.split(), key=backends.index)
    print(*(live[jump.hash(key, len(live))] for key in range(int(os.environ["WTA_SLOTS"]))))
