#!/bin/bash
# Solves a file of instances with GNU parallel, with one process per shard:
#
#     tsp-gen -n 100 --count 10000 -o instances.jsonl
#     ./parallel.sh instances.jsonl | tsp-eval --summary
#
# If it is stopped, run it again. For several machines with a shared file system, give parallel
# --sshloginfile and --workdir, and raise SHARDS.

set -euo pipefail
shards=${SHARDS:-$(nproc)}
mkdir -p tours

seq 0 $((shards - 1)) |
    parallel --quote tsp-solve "$@" --shard "{}/$shards" --jobs 1 --threads 1 --resume \
        -o "tours/{}-of-$shards.jsonl"

# Taking one line from each shard in turn restores the input's order.
seq -f "tours/%.0f-of-$shards.jsonl" 0 $((shards - 1)) | xargs paste -d '\n' | sed '/^$/d'
