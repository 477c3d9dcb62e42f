"""A full clique count at w = 4, t = 100, beside the checker's plain loop on the same threads."""

import json

from harness import THREADS, agree, median, program, target, timed

RUNS = 3
CANDIDATES = 75_287_520
TARGET = 10


def main() -> None:
    print(f"w = 4, t = 100: {CANDIDATES:,} candidates on {THREADS} threads, median of {RUNS} runs\n")
    print(f"| function | cliques | `cliques` | checker | ratio | {TARGET} times |")
    print("|---|---|---|---|---|---|")
    for algo in ["balls-to-bins", "disperser", "greedy", "network", "random-permutation", "sorted"]:
        search = [program(), "cliques", "--w", 4, "--t", 100, "--algo", algo, "--json", "--out", "cliques.json"]
        ours = [timed([*search, "--threads", THREADS]) for _ in range(RUNS)]
        result = json.loads(ours[0].stdout)
        agree(f"candidates of {algo}", result["candidates"], CANDIDATES)
        # The checker exits with 0 only if its own loop gives the same counts.
        theirs = [timed([program(), "check", "cliques.json", "--threads", THREADS]) for _ in range(RUNS)]
        ratio = median(theirs) / median(ours)
        times = f"{median(ours):.2f} s | {median(theirs):.2f} s"
        print(f"| `{algo}` | {result['cliques']:,} | {times} | {ratio:.1f} | {target(ratio >= TARGET)} |", flush=True)


if __name__ == "__main__":
    main()
