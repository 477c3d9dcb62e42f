#!/usr/bin/env bash
# Joins the parts that shard.sbatch left. WTA_TRUST may name a file of the keys to accept.
#SBATCH --job-name=wta-merge
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

exec "$WTA_VERIFY" merge "$1/parts" --out "$1/certificate.json" ${WTA_TRUST:+--trust "$WTA_TRUST"}
