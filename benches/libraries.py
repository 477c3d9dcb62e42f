"""Published load balancers beside the built-in constructions.

Rewrites the table in docs/membership.md, and docs/membership.svg. The packages are installed in target/libraries.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, program, timed

FILTERS = ROOT / "examples" / "libraries"
VENV = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "libraries"
PYTHON = VENV / "bin" / "python"
MATPLOTLIB = "matplotlib==3.10.7"
# Each with its filter, and whether it takes weights.
LIBRARIES = [
    ("pymemcache rendezvous", "memcache_rendezvous.py", False),
    ("uhashring default", "hash_ring.py", True),
    ("uhashring ketama", "hash_ring.py ketama", True),
    ("jump hash", "jump_hash.py", False),
    ("kafka-python range", "kafka_assignor.py range", False),
    ("kafka-python round-robin", "kafka_assignor.py roundrobin", False),
]
ALGOS = ["greedy", "random-permutation", "balls-to-bins", "disperser", "network", "sorted"]
EQUAL, WEIGHTED = (271, [1] * 8), (48, [1, 1, 2, 6])


@dataclass(frozen=True)
class Row:
    name: str
    is_built_in: bool
    excess: int
    mean_excess: float
    imbalance: int


def row(name: str, is_built_in: bool, output: str) -> Row:
    result = json.loads(output)
    if result["verdict"] != "holds":
        sys.exit(f"{name}: {output}")
    return Row(name, is_built_in, result["excess"], result["total_excess"] / result["pairs"], result["imbalance"])


def measure(slots: int, weights: list[int]) -> list[Row]:
    names = ",".join(f"node{number + 1}" for number in range(len(weights)))
    size = ["--slots", slots, "--backends", names, "--weights", ",".join(map(str, weights))]
    command = [program(), "membership", *size, "--json", "--no-certificate"]
    rows = [
        row(
            name,
            False,
            timed([*command, "--exec", f"{shlex.quote(str(PYTHON))} {shlex.quote(str(FILTERS))}/{script}"]).stdout,
        )
        for name, script, takes_weights in LIBRARIES
        if takes_weights or len(set(weights)) == 1
    ]
    if (slots, weights) == EQUAL:
        example = ["cargo", "run", "--locked", "--quiet", "--example", "maglev"]
        rows.append(row("maglev-hash", False, subprocess.check_output(example, cwd=ROOT, text=True)))
    return rows + [row(algo, True, timed([*command, "--algo", algo]).stdout) for algo in ALGOS]


def table(equal: list[Row], weighted: list[Row]) -> str:
    lines = [
        "| function | worst excess | mean excess | imbalance | weighted: worst excess | weighted: imbalance |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for one in equal:
        name = f"`--algo {one.name}`" if one.is_built_in else one.name
        other = next((f"{other.excess} | {other.imbalance}" for other in weighted if other.name == one.name), "- | -")
        lines.append(f"| {name} | {one.excess} | {one.mean_excess:.1f} | {one.imbalance} | {other} |")
    return "\n".join(lines) + "\n"


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib import pyplot  # type: ignore[import]

    # Text stays text, and the same figures give the same file.
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.family": "sans-serif"})
    figure, axes = pyplot.subplots(figsize=(7.5, 6.5), layout="constrained")
    for is_built_in, marker, label in [(False, "o", "published library"), (True, "s", "built-in construction")]:
        points = [(one.imbalance, one.excess) for one in rows if one.is_built_in == is_built_in]
        axes.scatter(*zip(*points), marker=marker, label=label, zorder=3, s=36 if is_built_in else 80)
    # Points too close for a label each share one.
    near = max(one.excess for one in rows) / 40
    labels: dict[tuple[int, int], list[str]] = defaultdict(list)
    for one in sorted(rows, key=lambda one: one.excess):
        close = (at for at in labels if at[0] == one.imbalance and one.excess - at[1] <= near)
        labels[next(close, (one.imbalance, one.excess))].append(one.name)
    for at, names in labels.items():
        is_level = at[1] == 0
        style = {"rotation": 60, "rotation_mode": "anchor"} if is_level else {}
        offset = (4, 8) if is_level else (9, 0)
        axes.annotate(", ".join(names), at, xytext=offset, textcoords="offset points", va="center", **style)
    axes.set_title(f"{EQUAL[0]} slots on {len(EQUAL[1])} backends: the worst of every state and every loss")
    axes.set_xlabel("imbalance: slots away from a fair share")
    axes.set_ylabel("excess: slots moved that need not have")
    axes.set_xlim(right=1.25 * max(one.imbalance for one in rows))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(loc="center right", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None, "Type": None, "Format": None})


def main() -> None:
    if Path(sys.prefix).resolve() != VENV.resolve():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
        install = ["-m", "pip", "install", "--quiet", "--requirement", str(FILTERS / "requirements.txt"), MATPLOTLIB]
        subprocess.run([str(PYTHON), *install], check=True)
        sys.exit(subprocess.run([str(PYTHON), __file__], check=False).returncode)
    equal = measure(*EQUAL)
    text, page = table(equal, measure(*WEIGHTED)), ROOT / "docs" / "membership.md"
    rewritten, count = re.subn(r"\| function \| worst excess .*\n(\|.*\n)*", text, page.read_text())
    if count != 1:
        sys.exit(f"{page} must have the table once")
    page.write_text(rewritten)
    plot(equal, page.with_suffix(".svg"))
    print(text, end="")


if __name__ == "__main__":
    main()
