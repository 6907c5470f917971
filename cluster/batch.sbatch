#!/usr/bin/env bash
#SBATCH --job-name=bezam-batch
#SBATCH --cpus-per-task=1
#
# One shard of a batch for each task of the array, whatever its indices:
#
#     sbatch --array=1-8 cluster/batch.sbatch --list jobs.txt --out results
#
# The arguments are those of `bezam batch`, and BEZAM names the binary if it is not on the path.
# The shards share the folder, and whichever ends last leaves the whole of results.jsonl.
set -euo pipefail

shard=$(((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN) / ${SLURM_ARRAY_TASK_STEP:-1} + 1))
exec "${BEZAM:-bezam}" batch "$@" --shard "$shard/$SLURM_ARRAY_TASK_COUNT" --jobs "${SLURM_CPUS_PER_TASK:-1}"
