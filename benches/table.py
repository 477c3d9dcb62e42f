"""Time and peak memory of `--table`, to ten million rows. Both should grow as the file does."""

import json
import subprocess

from harness import SCRATCH, agree, median, program, target, timed

W = 8
ROUNDS = 3
LIMIT_MIB, TIGHT_MIB = 256, 64


def main() -> None:
    table, rates = SCRATCH / "table.csv", []
    print(f"w = {W}, rows shuffled, --memory {LIMIT_MIB}M; median of {ROUNDS}")
    print(f"{'rows':>12}{'file MiB':>10}{'load s':>8}{'ns/row':>8}{'verify s':>10}{'peak MiB':>10}")
    for t in (18, 25):
        function = ["--w", W, "--t", t, "--algo", "balls-to-bins"]
        timed([program(), "export", *function, "--out", "ordered.csv"])
        subprocess.run("tail -n +2 ordered.csv | shuf > table.csv", shell=True, check=True, cwd=SCRATCH)

        given = ["--table", table, "--memory", f"{LIMIT_MIB}M"]
        loads = [timed([program(), "assign", *given, "--tasks", ",".join("1" * W)]) for _ in range(ROUNDS)]
        whole = [timed([program(), *given, "--json", "--no-certificate"]) for _ in range(ROUNDS)]
        expected = json.loads(timed([program(), *function, "--json", "--no-certificate"]).stdout)
        agree("the histogram", json.loads(whole[0].stdout)["histogram"], expected["histogram"])

        rows, peak = expected["states"], max(run.peak_mib for run in loads + whole)
        rates.append(median(loads) / table.stat().st_size)
        print(
            f"{rows:12,}{table.stat().st_size / 2**20:10.0f}{median(loads):8.2f}{median(loads) / rows * 1e9:8.0f}"
            f"{median(whole):10.2f}{peak:10.0f}  within --memory: {target(peak <= LIMIT_MIB)}"
        )
    print(f"load time per byte grows {rates[1] / rates[0]:.2f} times")
    refused = timed([program(), "--table", table, "--memory", f"{TIGHT_MIB}M"], statuses=[2])
    print(
        f"--memory {TIGHT_MIB}M: refused after {refused.seconds:.2f} s, at a peak of {refused.peak_mib:.0f} MiB:",
        target(refused.peak_mib <= TIGHT_MIB),
    )


if __name__ == "__main__":
    main()
