"""cassandra-driver's NetworkTopologyStrategy in one datacenter, where zones are racks and slot 1 is key0.

The argument is the number of tokens of a host. Nothing connects to anything.
"""

import os
import sys
from bisect import bisect_left
from typing import NamedTuple

from cassandra.metadata import Murmur3Token, NetworkTopologyStrategy  # type: ignore[import]


class Host(NamedTuple):
    name: str
    rack: str
    datacenter: str = "dc"


racks = dict(zip(os.environ["WTA_BACKENDS"].split(","), os.environ["WTA_ZONES"].split(",")))
strategy = NetworkTopologyStrategy({"dc": os.environ["WTA_REPLICAS"]})
keys = [Murmur3Token.from_key(f"key{slot}".encode()) for slot in range(int(os.environ["WTA_SLOTS"]))]
for line in sys.stdin:
    hosts = {
        Murmur3Token.from_key(f"{name}#{token}".encode()): Host(name, racks[name])
        for name in line.split()
        for token in range(int(sys.argv[1]))
    }
    ring = sorted(hosts)
    replicas = strategy.make_token_replica_map(hosts, ring)
    print(*("+".join(host.name for host in replicas[ring[bisect_left(ring, key) % len(ring)]]) for key in keys))
