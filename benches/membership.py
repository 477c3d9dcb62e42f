"""What `membership --exec` adds to the processor time of a Python filter alone. Target: at most 20%.

Arguments pick sizes by their number, from 1.
"""

import json
import sys
from itertools import combinations

from harness import SCRATCH, agree, program, target, timed

# Slots, backends, and the least that are live.
SIZES = [(65537, 10, 1), (271, 20, 1), (1024, 200, 198)]
# Rendezvous hashing with every hash worked out beforehand, which is about as quick as a real filter gets.
SCRIPT = """\
import os, random, sys
backends = os.environ["WTA_BACKENDS"].split(",")
draw = random.Random(0)
tastes = [draw.sample(backends, len(backends)) for _ in range(257)]
slots = draw.choices(tastes, k=int(os.environ["WTA_SLOTS"]))
for line in sys.stdin:
    live, owners = set(line.split()), []
    for taste in slots:
        for backend in taste:
            if backend in live:
                owners.append(backend)
                break
    sys.stdout.write(" ".join(owners) + "\\n")
"""


def main() -> None:
    (SCRATCH / "script.py").write_text(SCRIPT)
    # -E, because PYTHONUNBUFFERED would slow the script and flatter us.
    script = [sys.executable, "-E", "script.py"]
    print(f"{'slots':>6}{'backends':>9}{'states':>11}{'alone, s':>10}{'with us, s':>12}{'added':>7}{'MiB':>6}")
    for slots, backends, least in [SIZES[int(number) - 1] for number in sys.argv[1:]] or SIZES:
        names, states = [str(number + 1) for number in range(backends)], 0
        with (SCRATCH / "states.txt").open("w") as out:
            for count in range(least, backends + 1):
                for live in combinations(names, count):
                    states += 1
                    out.write(" ".join(live) + "\n")
        size = {"WTA_SLOTS": str(slots), "WTA_BACKENDS": ",".join(names)}
        alone = timed(["sh", "-c", f"exec {' '.join(script)} > /dev/null"], stdin=SCRATCH / "states.txt", env=size)
        flags = ["--slots", slots, "--backends", backends, "--min-live", least, "--no-certificate", "--json"]
        ours = timed([program(), "membership", *flags, "--exec", " ".join(script)])
        result = json.loads(ours.stdout)
        agree("the states and the excess", (result["states"], result["excess"]), (states, 0))
        added = ours.cpu_seconds / alone.cpu_seconds - 1
        print(
            f"{slots:6}{backends:9}{states:11,}{alone.cpu_seconds:10.2f}{ours.cpu_seconds:12.2f}"
            f"{added:7.0%}{ours.peak_mib:6.0f}  {target(added <= 0.2)}"
        )


if __name__ == "__main__":
    main()
