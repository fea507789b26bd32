#!/bin/bash
# Solves a file of instances as a Slurm job array, with one shard per task:
#
#     tsp-gen -n 1000 --count 400 -o instances.jsonl
#     sbatch array.sbatch instances.jsonl
#     cat tours/*.jsonl | tsp-eval --summary
#
# If tasks run out of time, submit the same array again. Finished work is not done twice.
# Further arguments go to tsp-solve.

#SBATCH --job-name=tsp
#SBATCH --array=0-3
#SBATCH --cpus-per-task=2
#SBATCH --time=00:30:00
#SBATCH --output=tsp-%A-%a.log

set -euo pipefail
mkdir -p tours

# With exec, Slurm's signals reach the solver and its exit code is the task's.
exec tsp-solve --shard auto "$@" --resume -o "tours/$SLURM_ARRAY_TASK_ID.jsonl"
