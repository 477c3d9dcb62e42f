"""uhashring's weighted ring, where slot 1 is key0. The argument `ketama` selects that mode."""

import os
import sys

from uhashring import HashRing  # type: ignore[import]

weights = dict(zip(os.environ["WTA_BACKENDS"].split(","), os.environ["WTA_WEIGHTS"].split(",")))
mode = sys.argv[1] if len(sys.argv) > 1 else None
for line in sys.stdin:
    ring = HashRing({name: {"weight": int(weights[name])} for name in line.split()}, hash_fn=mode)
    print(*(ring.get_node(f"key{slot}") for slot in range(int(os.environ["WTA_SLOTS"]))))
