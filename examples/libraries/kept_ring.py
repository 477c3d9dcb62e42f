"""One uhashring object, changed with add_node and remove_node, for `--history`. Slot 1 is key0. Weights are whole."""

import os
import sys

from uhashring import HashRing  # type: ignore[import]

weights = dict(zip(os.environ["WTA_BACKENDS"].split(","), os.environ["WTA_WEIGHTS"].split(",")))
ring = HashRing()
for line in sys.stdin:
    words = (word.partition("=") for word in line.split())
    live = {name: int(weight or weights[name]) for name, _, weight in words}
    if not live:
        ring = HashRing()
        continue
    for name in ring.get_nodes() - live.keys():
        ring.remove_node(name)
    for name, weight in live.items():
        # This changes nothing if the node is there with that weight.
        ring.add_node(name, {"weight": weight})
    print(*(ring.get_node(f"key{slot}") for slot in range(int(os.environ["WTA_SLOTS"]))))
