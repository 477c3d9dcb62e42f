"""Published load balancers beside the built-in constructions.

Rewrites the table in docs/membership.md, and docs/membership.svg. The packages are installed in target/libraries.
"""

import json
import os
import re
import shlex
import subprocess
import sys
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
    # Bars, since points of equal figures would hide each other.
    rows = sorted(rows, key=lambda one: (-one.excess, -one.imbalance))
    figure, panels = pyplot.subplots(1, 2, figsize=(8, 4.6), sharey=True, layout="constrained")
    titles = ["excess: slots moved needlessly", "imbalance: slots from a fair share"]
    for axes, title, values in zip(panels, titles, [[one.excess for one in rows], [one.imbalance for one in rows]]):
        for is_built_in, label in [(False, "published library"), (True, "built-in construction")]:
            places = [place for place, one in enumerate(rows) if one.is_built_in == is_built_in]
            axes.bar_label(axes.barh(places, [values[place] for place in places], height=0.65, label=label), padding=4)
        axes.set_title(title, loc="left", fontsize="medium")
        axes.set_xlim(0, 1.15 * max(values))
        axes.set_xticks([])
        axes.tick_params(left=False)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    panels[0].set_yticks(range(len(rows)), [one.name for one in rows])
    panels[1].legend(loc="lower right", frameon=False)
    figure.suptitle(f"{EQUAL[0]} slots on {len(EQUAL[1])} backends: the worst of every state and every loss")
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
