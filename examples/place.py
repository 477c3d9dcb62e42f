"""Weighted rendezvous hashing, with replicas spread over zones. An argument names a key file with `eligible`.

wta-verify membership --fleet examples/fleet.csv --slots 256 --exec 'python3 examples/place.py' --replicas 3 --spread
"""

import csv
import hashlib
import math
import os
import sys
from functools import cache


@cache
def distance(key: str, name: str) -> float:
    digest = hashlib.sha256(f"{key} {name}".encode()).digest()
    return -math.log((int.from_bytes(digest[:6], "big") + 1) / 2**48)


def owners(key: str, able: dict[str, float]) -> list[str]:
    """The nearest backend of each zone comes first, then the others."""
    order = sorted(able, key=lambda name: (distance(key, name) / able[name], name))
    firsts: dict[str | None, str] = {}
    for name in order:
        firsts.setdefault(zones.get(name), name)
    return list(dict.fromkeys([*firsts.values(), *order]))[: int(os.environ.get("WTA_REPLICAS", "1"))]


backends = os.environ["WTA_BACKENDS"].split(",")
weights = dict(zip(backends, os.environ["WTA_WEIGHTS"].split(",")))
zones = dict(zip(backends, os.environ.get("WTA_ZONES", "").split(",")))
keys = {f"key{slot}": backends for slot in range(int(os.environ["WTA_SLOTS"]))}
if len(sys.argv) > 1:
    with open(sys.argv[1], newline="") as file:
        keys = {row["key"]: row["eligible"].split() or backends for row in csv.DictReader(file)}

for line in sys.stdin:
    words = (word.partition("=") for word in line.split())
    # Under --history an empty line means "start afresh", and gets no answer.
    if live := {name: float(weight or weights[name]) for name, _, weight in words}:
        lists = (owners(key, {name: live[name] for name in keys[key] if name in live}) for key in keys)
        print(*("+".join(names) or "-" for names in lists))
