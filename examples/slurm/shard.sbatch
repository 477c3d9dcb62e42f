#!/usr/bin/env bash
# One shard of the array that submit.sh starts. Whenever Slurm runs it again, it resumes from its checkpoint.
#SBATCH --job-name=wta-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

shards=$1 folder=$2
shift 2

# Naming the whole array keeps the shares the same when only a few indices are submitted again.
"$WTA_VERIFY" "$@" --shard "auto:1-$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --out "$folder/parts/" --checkpoint "$folder/checkpoints/" &
run=$!

# Slurm requeues a pre-empted job itself, but not one that reaches its time limit. USR1 warns of that.
trap 'kill -TERM $run; wait $run; scontrol requeue "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"; exit 3' USR1
trap 'kill -TERM $run; wait $run; exit' TERM
wait $run
