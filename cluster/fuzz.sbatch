#!/usr/bin/env bash
#SBATCH --job-name=bezam-fuzz
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Runs one libFuzzer process in each task of the array; `cluster/fuzz` submits it.
# Arguments: the fuzz target's binary, the campaign's folder, the shared corpus, and seconds.
#
# A task that has fuzzed for its whole time writes the number of its new inputs to tried/INDEX,
# and the merge counts no other task as passed.
set -euo pipefail
binary=$1 campaign=$2 corpus=$3 seconds=$4

# New inputs go to the first folder, so no two tasks write to the same one.
found="$campaign/found/$SLURM_ARRAY_TASK_ID" tried="$campaign/tried/$SLURM_ARRAY_TASK_ID"
mkdir -p "$found" "$campaign/failures" "$campaign/tried"
rm -f "$tried"

# libFuzzer says "#N INITED" when it has replayed the corpus, and "#M DONE" when its time is up.
# shellcheck disable=SC2016
count_new_inputs='
    { print >"/dev/stderr" }
    $2 == "INITED" { replayed = substr($1, 2) }
    $2 == "DONE" { executed = substr($1, 2) }
    END { printf "%.0f\n", executed - replayed }'
new_inputs=$(
    "$binary" "$found" "$corpus" -seed=$((SLURM_ARRAY_JOB_ID * 1000 + SLURM_ARRAY_TASK_ID)) \
        -max_total_time="$seconds" -len_control=0 -timeout=60 \
        -artifact_prefix="$campaign/failures/" 2>&1 | awk "$count_new_inputs"
)
if ((new_inputs <= 0)); then
    echo "error: the fuzzer ended without trying a new input" >&2
    exit 1
fi
echo "$new_inputs" >"$tried"
