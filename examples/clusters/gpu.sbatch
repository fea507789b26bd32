#!/bin/bash
# Trains a network on GPUs, over as many Slurm jobs as it takes:
#
#     tsp-gen -n 50:200 --count 50000 | tsp-solve -o set.jsonl
#     sbatch gpu.sbatch set.jsonl --preset full --batches 200000 -o my.model
#
# Five minutes before its time limit, the job writes a checkpoint and goes back into the queue.
# A job that Slurm requeues after preemption or a node failure also goes on from its checkpoint.
# The arguments go to tsp-train-cnn. For more GPUs, use sbatch --gres=gpu:4 --cpus-per-task=16.

#SBATCH --job-name=tsp-train
#SBATCH --nodes=1
#SBATCH --gres=gpu:1
#SBATCH --cpus-per-task=4
#SBATCH --mem=16G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=tsp-train-%j.log

set -u

requeue() {
    kill -TERM $!
    wait $!
    code=$?
    if ((code == 143)); then # Stopped by our signal: neither finished nor failed.
        scontrol requeue "$SLURM_JOB_ID"
    fi
    exit $code
}
trap requeue USR1
# Slurm sends SIGTERM to the training too. The job must live until the checkpoint is written.
trap 'wait $!; exit $?' TERM

# In the background, because bash runs no trap while a command is in the foreground.
tsp-train-cnn "$@" --device gpu --resume &
wait $!
