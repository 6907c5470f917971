#!/usr/bin/env bash
#SBATCH --job-name=bezam-fuzz
#SBATCH --cpus-per-task=1
#
# One libFuzzer process for each task of the array; `cluster/fuzz` submits it.
# Arguments: the fuzz target's binary, the campaign's folder, the shared corpus, and seconds.
set -euo pipefail
binary=$1 campaign=$2 corpus=$3 seconds=$4

# New inputs go to the first folder, so no two tasks write to the same one.
found="$campaign/found/$SLURM_ARRAY_TASK_ID"
mkdir -p "$found" "$campaign/failures"
exec "$binary" "$found" "$corpus" -seed=$((SLURM_ARRAY_JOB_ID * 1000 + SLURM_ARRAY_TASK_ID)) \
    -max_total_time="$seconds" -len_control=0 -timeout=60 -artifact_prefix="$campaign/failures/"
