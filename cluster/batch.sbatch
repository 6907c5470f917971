#!/usr/bin/env bash
#SBATCH --job-name=bezam-batch
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Runs one shard of a batch in each task of the array:
#
#     sbatch --array=1-8 cluster/batch.sbatch --list jobs.txt --out results
#
# Slurm does not tell a task how large an earlier array was. So to run some shards again, give their
# numbers, counted from 1, and say how many there are in all:
#
#     BEZAM_SHARDS=8 sbatch --array=1,2,5 cluster/batch.sbatch --list jobs.txt --out results
#
# The arguments are those of `bezam batch`, and BEZAM names the binary if it is not on the path.
# The shards share the folder, and whichever ends last leaves the whole of results.jsonl. A task
# that Slurm requeues goes on from the jobs that it had finished.
set -euo pipefail

refuse() {
    echo "error: $1" >&2
    exit 2
}

[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || refuse "submit this as a job array, as in --array=1-8"
first=${SLURM_ARRAY_TASK_MIN:?} last=${SLURM_ARRAY_TASK_MAX:?} count=${SLURM_ARRAY_TASK_COUNT:?}

if [[ -n ${BEZAM_SHARDS:-} ]]; then
    [[ $BEZAM_SHARDS =~ ^[1-9][0-9]*$ ]] || refuse "BEZAM_SHARDS must be the number of shards"
    ((first >= 1 && last <= BEZAM_SHARDS)) ||
        refuse "with BEZAM_SHARDS=$BEZAM_SHARDS, the indices must be from 1 to $BEZAM_SHARDS"
    shard="$SLURM_ARRAY_TASK_ID/$BEZAM_SHARDS"
elif ((first <= 1 && last - first + 1 == count)); then
    shard="$((SLURM_ARRAY_TASK_ID - first + 1))/$count"
else
    refuse "this array is not the whole of 1-N; to run only these shards, set BEZAM_SHARDS=N"
fi

echo "shard $shard" >&2
exec "${BEZAM:-bezam}" batch "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}"
