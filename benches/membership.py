"""What `membership --exec` adds to the processor time of a Python filter alone. Target: at most 20%.

On one thread, the first process is asked every state once, so its time is that of the filter alone. Taking both
times from one run keeps a machine's changing speed out of their ratio. Arguments pick sizes by number, from 1.
"""

import json
import sys

from harness import SCRATCH, agree, program, target, timed

# Slots, backends, and the least that are live.
SIZES = [(65537, 10, 1), (271, 20, 1), (1024, 200, 198)]
# Rendezvous hashing with every hash worked out beforehand, which is about as quick as a real filter gets.
SCRIPT = """\
import os, random, sys, time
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
with open("seconds", "a") as log:
    print(time.process_time(), file=log)
"""


def main() -> None:
    (SCRATCH / "script.py").write_text(SCRIPT)
    # -E, because PYTHONUNBUFFERED would slow the script and flatter us. -S, so that the time
    # to start does not depend on which packages are installed.
    script = [sys.executable, "-E", "-S", "script.py"]
    print(f"{'slots':>6}{'backends':>9}{'states':>11}{'filter, s':>10}{'in all, s':>12}{'added':>7}{'MiB':>6}")
    for slots, backends, least in [SIZES[int(number) - 1] for number in sys.argv[1:]] or SIZES:
        (SCRATCH / "seconds").write_text("")
        flags = ["--slots", slots, "--backends", backends, "--min-live", least, "--no-certificate", "--json"]
        ours = timed([program(), "membership", *flags, "--threads", 1, "--exec", " ".join(script)])
        result, alone = json.loads(ours.stdout), float((SCRATCH / "seconds").read_text().split()[0])
        agree("the excess of rendezvous hashing", result["excess"], 0)
        added = ours.cpu_seconds / alone - 1
        print(
            f"{slots:6}{backends:9}{result['states']:11,}{alone:10.2f}{ours.cpu_seconds:12.2f}"
            f"{added:7.0%}{ours.peak_mib:6.0f}  {target(added <= 0.2)}"
        )


if __name__ == "__main__":
    main()
