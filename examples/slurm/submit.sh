#!/usr/bin/env bash
# Submits a run as a Slurm job array, and a job that merges its parts into FOLDER/certificate.json.
#
#   submit.sh SHARDS FOLDER ARGUMENT...
#   submit.sh 100 run --w 10 --t 64 --algo balls-to-bins
#   ONLY=3,17-19 submit.sh 100 run --w 10 --t 64 --algo balls-to-bins    # the shards that merge asked for
#
# FOLDER, the program and the key must be on storage that every node sees. CPUS is the cores for each shard,
# WTA_VERIFY the program, and WTA_TRUST a file of the keys that merge accepts.
# sbatch takes its other options from the environment: SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE.
set -euo pipefail

refuse() {
    echo "$1" >&2
    exit 2
}

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    refuse "usage: submit.sh SHARDS FOLDER ARGUMENT..."
fi
shards=$1 folder=$2
shift 2
here=$(dirname "$0")

# The jobs get all that they need as arguments, since SBATCH_EXPORT can keep the environment from them.
program=$(command -v "${WTA_VERIFY:-wta-verify}") || refuse "cannot find wta-verify; set WTA_VERIFY"
key=${WTA_VERIFY_KEY:-} arguments=()
while (($#)); do
    case $1 in
    --key) key=${2:-} && shift ;;
    --key=*) key=${1#--key=} ;;
    *) arguments+=("$1") ;;
    esac
    shift || refuse "--key needs a file"
done
case ,${SBATCH_EXPORT:-ALL}, in
*,ALL,* | *,WTA_VERIFY_PASSWORD,*) ;;
*) unset WTA_VERIFY_PASSWORD ;;
esac

# A bad key or bad arguments are found here, and not by every shard. This also makes your own key, if that is missing.
trial=$(mktemp -d)
trap 'rm -r "$trial"' EXIT
WTA_VERIFY_KEY=$key "$program" --w 1 --t 2 --algo sorted --quiet --out "$trial" </dev/null ||
    refuse "the shards could not sign. They cannot ask for a password, and see WTA_VERIFY_PASSWORD only if SBATCH_EXPORT lets them"
key=${key:-${XDG_CONFIG_HOME:-$HOME/.config}/wta-verify/signing.key}
"$program" "${arguments[@]}" --shard "1/$shards" --out "$folder/parts/" --checkpoint "$folder/checkpoints/" --dry-run >&2
[[ -z ${WTA_TRUST:-} || -r $WTA_TRUST ]] || refuse "cannot read WTA_TRUST, $WTA_TRUST"

mkdir -p "$folder"/{parts,checkpoints,logs}
# Slurm reads % in a log's name as a pattern.
logs=${folder//%/%%}/logs

array=$(sbatch --parsable --array="${ONLY:-1-$shards}" --ntasks=1 --cpus-per-task="${CPUS:-1}" \
    --output="$logs/shard-%a.log" "$here/shard.sbatch" "$program" "$shards" "$folder" "${arguments[@]}" --key "$key")
array=${array%%;*}
# After any outcome: a shard that finds a violation exits with 1, and merge is what reports a missing one.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$logs/merge.log" \
    "$here/merge.sbatch" "$program" "$folder" --key "$key" ${WTA_TRUST:+--trust "$WTA_TRUST"})
echo "array job $array and merge job ${merge%%;*} submitted; the verdict will be in $folder/logs/merge.log"
