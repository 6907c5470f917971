#!/usr/bin/env bash
#SBATCH --job-name=bezam-merge
#
# Adds to the corpus those inputs of a campaign that reach new code, and fails if a task found a
# failure. Arguments: the fuzz target's binary, the campaign's folder, and the shared corpus.
set -euo pipefail
binary=$1 campaign=$2 corpus=$3

"$binary" -merge=1 "$corpus" "$campaign"/found/*
failures=$(find "$campaign/failures" -type f ! -name 'slow-unit-*')
echo "the corpus has $(find "$corpus" -type f | wc -l) inputs; failures: ${failures:-none}"
[[ -z $failures ]]
