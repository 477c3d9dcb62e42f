"""pymemcache's rendezvous hash, where slot 1 is key0."""

import os
import sys

from pymemcache.client.rendezvous import RendezvousHash  # type: ignore[import]

for line in sys.stdin:
    hasher = RendezvousHash(line.split())
    print(*(hasher.get_node(f"key{slot}") for slot in range(int(os.environ["WTA_SLOTS"]))))
