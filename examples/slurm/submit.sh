#!/usr/bin/env bash
# Submits a run as a Slurm job array, and a job that merges its parts into FOLDER/certificate.json.
#
#   submit.sh SHARDS FOLDER ARGUMENT...
#   submit.sh 100 run --w 10 --t 64 --algo balls-to-bins
#   ONLY=3,17-19 submit.sh 100 run --w 10 --t 64 --algo balls-to-bins    # the shards that merge asked for
#
# FOLDER must be on storage that every node sees. CPUS is the cores for each shard, and WTA_VERIFY the program.
# sbatch takes its other options from the environment: SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: submit.sh SHARDS FOLDER ARGUMENT..." >&2
    exit 2
fi
shards=$1 folder=$2
shift 2
here=$(dirname "$0")
export WTA_VERIFY=${WTA_VERIFY:-wta-verify}

# Bad arguments are found here, and not by every shard.
"$WTA_VERIFY" "$@" --checkpoint "$folder/checkpoints/" --dry-run --quiet
mkdir -p "$folder"/{parts,checkpoints,logs}
# Slurm reads % in a log's name as a pattern.
logs=${folder//%/%%}/logs

array=$(sbatch --parsable --array="${ONLY:-1-$shards}" --cpus-per-task="${CPUS:-1}" \
    --output="$logs/shard-%a.log" "$here/shard.sbatch" "$shards" "$folder" "$@")
array=${array%%;*}
# After any outcome: a shard that finds a violation exits with 1, and merge is what reports a missing one.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$logs/merge.log" "$here/merge.sbatch" "$folder")
echo "array job $array and merge job ${merge%%;*} submitted; the verdict will be in $folder/logs/merge.log"
