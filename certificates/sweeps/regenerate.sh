#!/usr/bin/env bash
# Writes this folder's certificates anew, signed with WTA_VERIFY_KEY or your own key.
set -euo pipefail
cd "$(dirname "$0")"

sweep() {
    ${WTA_VERIFY:-cargo run --release --locked --quiet --} --algo "$1" --w "$2" --t "$3" --domain "$4" --quiet
}

for algo in sorted random-permutation balls-to-bins disperser; do
    for domain in multisets sets up-to; do
        sweep $algo 6 10 $domain
    done
    sweep $algo 3 40 multisets
    sweep $algo 8 12 multisets
    sweep $algo 20 5 multisets
    sweep $algo 8 18 sets
    sweep $algo 4 20 up-to
done
