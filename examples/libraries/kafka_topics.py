"""kafka-python's assignors on several topics. Usage: kafka_topics.py range|roundrobin KEYS.csv [STATIC_MEMBER...]

A key is TOPIC-PARTITION, and a member subscribes to the topics for which it is eligible.
"""

import csv
import sys
from collections import defaultdict
from types import SimpleNamespace

from kafka.coordinator.assignors import range as by_range  # type: ignore[import]
from kafka.coordinator.assignors import roundrobin

assignor = {"range": by_range.RangePartitionAssignor, "roundrobin": roundrobin.RoundRobinPartitionAssignor}[sys.argv[1]]
static = {name: name for name in sys.argv[3:]}
with open(sys.argv[2], newline="") as file:
    rows = list(csv.DictReader(file))
partitions: dict[str, set[int]] = defaultdict(set)
topics: dict[str, set[str]] = defaultdict(set)
for row in rows:
    topic, _, number = row["key"].rpartition("-")
    partitions[topic].add(int(number))
    for member in row["eligible"].split():
        topics[member].add(topic)

cluster = SimpleNamespace(partitions_for_topic=partitions.get)
for line in sys.stdin:
    members = [
        SimpleNamespace(member_id=name, group_instance_id=static.get(name), metadata=assignor.metadata(topics[name]))
        for name in line.split()
    ]
    owners = defaultdict(list)
    for name, share in assignor.assign(cluster, members).items():
        for held in share.partitions():
            owners[f"{held.topic}-{held.partition}"].append(name)
    print(*("+".join(owners[row["key"]]) or "-" for row in rows))
