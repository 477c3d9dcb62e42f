#!/usr/bin/env bash
# Joins the parts that shard.sbatch left: merge.sbatch PROGRAM FOLDER ARGUMENT...
#SBATCH --job-name=wta-merge
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

program=$1 folder=$2
shift 2
exec "$program" merge "$folder/parts" --out "$folder/certificate.json" "$@"
