#!/usr/bin/env bash
#SBATCH --job-name=bezam-merge
#
# Adds to the corpus those inputs of a campaign that reach new code. It fails if a task has found a
# failure, or has not fuzzed for its whole time.
# Arguments: the fuzz target's binary, the campaign's folder, the shared corpus, and the number of
# tasks. Without that number, it expects those tasks that have started.
set -euo pipefail
shopt -s nullglob
binary=$1 campaign=$2 corpus=$3

found=("$campaign"/found/*)
tasks=("${found[@]##*/}")
if (($# > 3)); then
    mapfile -t tasks < <(seq "$4")
fi
if ((${#found[@]} == 0)); then
    echo "error: no task has started, so nothing was fuzzed" >&2
    exit 1
fi

inputs=0 unfinished=()
for task in "${tasks[@]}"; do
    if [[ -s $campaign/tried/$task ]]; then
        inputs=$((inputs + $(<"$campaign/tried/$task")))
    else
        unfinished+=("$task")
    fi
done
failures=$(find "$campaign/failures" -type f ! -name 'slow-unit-*')
echo "$inputs inputs were tried; failures: ${failures:-none}; unfinished tasks: ${unfinished[*]:-none}"

"$binary" -merge=1 "$corpus" "${found[@]}"
echo "the corpus has $(find "$corpus" -type f | wc -l) inputs"
[[ -z $failures && ${#unfinished[@]} == 0 ]]
