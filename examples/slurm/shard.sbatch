#!/usr/bin/env bash
# One shard of the array that submit.sh starts: shard.sbatch PROGRAM SHARDS FOLDER ARGUMENT...
# Whenever Slurm runs it again, it resumes from its checkpoint.
#SBATCH --job-name=wta-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

program=$1 shards=$2 folder=$3
shift 3

"$program" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$folder/parts/" --checkpoint "$folder/checkpoints/" &
run=$!

# Slurm requeues a pre-empted job itself, but not one that reaches its time limit. USR1 warns of that.
trap 'kill -TERM $run; wait $run; scontrol requeue "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"; exit 3' USR1
trap 'kill -TERM $run; wait $run; exit' TERM
wait $run
