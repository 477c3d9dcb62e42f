#!/bin/sh
# Finds every table and proof in this folder anew, and redraws docs/atlas.svg.
#
#   WTA_VERIFY_KEY=path/to/secret.key certificates/optimum/regenerate.sh
#
# The key must be in certificates/trusted-keys. WTA_VERIFY_PROGRAM names a program to use in place
# of a release build. Nothing is replaced until all the new evidence has been checked.
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$root/certificates/optimum
: "${WTA_VERIFY_KEY:?set it to a secret key whose public half is in certificates/trusted-keys}"
program=${WTA_VERIFY_PROGRAM:-}
if [ -z "$program" ]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml"
    program=${CARGO_TARGET_DIR:-$root/target}/release/wta-verify
fi

new=$(mktemp -d)
trap 'rm -rf "$new"' EXIT
trap 'exit 130' INT TERM

# Both bounds of s(W, T).
exact() {
    echo "s($1, $2)"
    "$program" optimum --w "$1" --t "$2" --out "$new" --quiet
}

# One bound, by whether cost K at (W, T) has the given answer. The atlas has the other bound from
# another size, so status 3 is expected.
decide() {
    echo "s($1, $2): cost $3 $4"
    report=$("$program" optimum --w "$1" --t "$2" --cost "$3" --out "$new") || [ $? -eq 3 ]
    case $report in
        *"cost $3 $4"*) ;;
        *) echo "$report" >&2; exit 1 ;;
    esac
}

table() {
    decide "$1" "$2" "$3" suffices
}

check() {
    "$program" check "$new" --trust "$root/certificates/trusted-keys" --quiet
}

exact 2 3
check # An untrusted key is better found now.

for w in 3 4 5 6 7 8 9 10; do exact "$w" 3; exact "$w" 4; done
for w in 3 4 5 6 7 8 16; do exact "$w" 5; done
for w in 5 6 7 8 9 10; do table "$w" 7 3; done
for w in 8 9 10; do table "$w" 10 4; done
table 4 16 3
table 5 20 4
table 6 14 4
table 7 11 4
exact 5 8
exact 6 8
decide 7 8 3 "does not suffice"

check
rm -f "$folder"/*.wta.json "$folder"/*.wta.json.minisig "$folder"/table-*.csv
# The program embeds this proof for `claims`, so it stays.
find "$folder" -name 'proof-*.lrat.xz' ! -name proof-c297a558ff45c52a.lrat.xz -delete
mv "$new"/* "$folder"
# From the root, so that the picture names its evidence by relative paths.
program=$(realpath "$(command -v "$program")")
cd "$root"
"$program" atlas certificates/optimum --format svg --out docs/atlas.svg
