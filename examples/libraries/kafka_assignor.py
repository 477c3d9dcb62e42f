"""kafka-python's `range` or `roundrobin` assignor, as the argument says, where slot 1 is partition 0."""

import os
import sys
from types import SimpleNamespace

from kafka.coordinator.assignors import range as by_range  # type: ignore[import]
from kafka.coordinator.assignors import roundrobin

assignor = {"range": by_range.RangePartitionAssignor, "roundrobin": roundrobin.RoundRobinPartitionAssignor}[sys.argv[1]]
partitions = range(int(os.environ["WTA_SLOTS"]))
# What the group's leader would learn from the broker.
cluster = SimpleNamespace(partitions_for_topic=lambda topic: set(partitions))
subscription = assignor.metadata(["topic"])
for line in sys.stdin:
    members = [SimpleNamespace(member_id=name, group_instance_id=None, metadata=subscription) for name in line.split()]
    owners = {
        held.partition: name for name, share in assignor.assign(cluster, members).items() for held in share.partitions()
    }
    print(*map(owners.get, partitions))
