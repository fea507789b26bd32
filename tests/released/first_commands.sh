#!/usr/bin/env bash
# A user's script for the first release, commit 5298a6d. It gives every flag to every command that
# had it. Later releases must run it as it is, so add to it only what that commit can run too.
#
# Usage, in an empty folder: first_commands.sh ADDRESS_OF_A_DASK_SCHEDULER
set -euo pipefail
trap 'echo "line $LINENO failed" >&2' ERR

scheduler=$1
here=$(dirname "${BASH_SOURCE[0]}")
models=$here/../cnn/data

# has FILE TEXT...: the file holds each of the texts.
has() {
    local text
    for text in "${@:2}"; do
        grep -qaF -- "$text" "$1" || { echo "$1 lacks $text" >&2; exit 1; }
    done
}

# exits CODE COMMAND...: the command ends with that code. Its messages go to the file `said`.
exits() {
    local code=0
    "${@:2}" 2> said || code=$?
    [ "$code" = "$1" ] || { cat said >&2; echo "$2 gave $code, not $1" >&2; exit 1; }
}

# The shortest closed tour is 18 long, and the shortest path from A to F is 15.
printf 'Name,east,north\nA,0,0\nB,3,0\nC,6,0\nD,6,3\nE,3,3\nF,0,3\n' > six.csv
mkdir solved

sheet=(six.csv --from csv --columns east,north --metric euclidean)
path=("${sheet[@]}" --open --start A --end F)
long=(--quiet --verbose --debug --output)
short=(-q -v -o)
search=(--seed 3 --threads 1 --restart --trace --jobs 1 --runs 2 --shard 0/1 --resume --keep-going
    --to json)
remote=(-j 1 --scheduler "$scheduler")

# Help

for name in gen convert solve mtsp ratsp mcts hopfield cnn train-cnn eval render; do
    "tsp-$name" -h --help --version > help
    has help "Usage: tsp-$name"
done
tsptools -h --help > help
has help solve train-cnn
tsptools --version > help
has help "tsptools "
for shell in bash zsh fish; do
    tsptools --completion $shell > help
    has help tsp-solve
done

# Instances and formats

tsp-gen -n 8 --count 2 --kind uniform --seed 5 --to json "${long[@]}" two.jsonl
has two.jsonl '"schema":1' '"name":"uniform8-s5-1"' '"name":"uniform8-s5-2"' '"metric":"euclidean"'
tsp-gen -n 7:9 --kind clustered --to tsplib "${short[@]}" clustered.tsp
has clustered.tsp EUC_2D NODE_COORD_SECTION
tsptools gen -n 9 --kind grid --to ml4co > grid.ml4co
tsp-gen -n 4 --kind grid --to csv > grid.csv
has grid.csv city,x,y
tsp-convert "${path[@]}" --to json "${long[@]}" path.jsonl.gz
gzip -dc path.jsonl.gz > path.jsonl
has path.jsonl '"open":true' '"start":1' '"end":6' '"labels":["A","B"' '"table":'
tsp-convert six.csv --columns lat=3,lon=2,label=Name --to geojson "${short[@]}" six.geojson
has six.geojson FeatureCollection

# tsp-solve

tsp-solve "${path[@]}" --effort 0.5 --bound --time-limit 9 "${search[@]}" "${long[@]}" solved/path
has solved/path '"tour":[1,2,3,4,5,6]' '"length":15' '"lower_bound":' '"seed":4' '"trace":'
tsp-solve clustered.tsp --from tsplib --exact --backend highs "${remote[@]}" "${short[@]}" solved/exact
has solved/exact '"optimal":true' '"tool":"tsp-solve"' '"stopped":"converged"'
tsp-solve - --from ml4co --stop-gap 5 --to tour < grid.ml4co > grid.tour
has grid.tour TOUR_SECTION
SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=2 \
    tsp-solve two.jsonl --from json --shard auto > solved/shard
[ "$(grep -o 'uniform8-s5-.' solved/shard)" = uniform8-s5-2 ]
tsp-solve six.csv --columns 2,3 --exact --backend concorde > solved/concorde 2> said ||
    has said "pyconcorde is not installed"
exits 1 tsp-solve missing.tsp
exits 2 tsp-solve two.jsonl --seed -1

# tsp-mtsp

tsp-mtsp "${sheet[@]}" --open --start A --salesmen 2 --method search --objective minmax \
    --max-length 20 --min-stops 1 --max-stops 4 --time-limit 0.05 "${search[@]}" "${long[@]}" solved/routes
has solved/routes '"routes":[[1,' '"route_lengths":' '"depot":1' '"open":true'
exits 1 tsp-mtsp "${path[@]}" -k 2
tsp-mtsp "${sheet[@]}" -k 2 --depot C --objective minsum --effort 0.05 "${remote[@]}" "${short[@]}" solved/sum
has solved/sum '"depot":3' '"length":22.24'
tsp-mtsp "${sheet[@]}" -k 2 --method kmeans --depot none > solved/kmeans
for choice in preferred:center f1:1,1 f2:2; do
    tsp-mtsp "${sheet[@]}" -k 2 --method moead --evaluations 200 --pick "${choice%:*}" \
        --depot "${choice#*:}" > "solved/${choice%:*}"
done
has solved/preferred '"front":[' '"f1":' '"f2":' '"network":' '"depot":7'
tsp-mtsp two.jsonl --method assign --network solved/preferred > solved/assign

# The papers' methods

tsp-ratsp "${path[@]}" --method fast --relaxation 2 --walkers 3 --rounds 5 --time-limit 9 \
    "${search[@]}" "${long[@]}" solved/fast
tsp-ratsp two.jsonl --method ratsp --temperature 0.1 --patience 50 "${remote[@]}" "${short[@]}" solved/ratsp
tsp-ratsp two.jsonl --method ga0 --switch-1 9 --cross-wait 20 > solved/ga0
tsp-ratsp two.jsonl --method ga --switch-2 9 --switch-3 9 --temperature-step 0.1 > solved/ga

tsp-mcts "${path[@]}" --method kopt --simulations 50 --depth 4 --alpha 2 --beta 0.5 --time-limit 9 \
    "${search[@]}" "${long[@]}" solved/kopt
tsp-mcts two.jsonl --method uct --simulations 50 --rollout roulette --power 2 --cp 1 --cp-rule mst \
    --tree-size 500 "${remote[@]}" "${short[@]}" solved/uct
tsp-mcts two.jsonl --method uct --simulations 50 --rollout uniform --cp-rule sd > solved/uniform
tsp-mcts two.jsonl --method anneal --temperature 1 --final-temperature 0.1 --cooling 0.5 --steps 20 \
    > solved/anneal
tsp-mcts two.jsonl --method anneal --stretch --time-limit 0.02 > solved/stretch

tsp-hopfield "${path[@]}" --method auto --updates 20000 --time-limit 9 "${search[@]}" "${long[@]}" solved/auto
has solved/auto '"stable_lambda":'
tsp-hopfield two.jsonl --method hopfield --lambda 3 --starts 20 "${remote[@]}" "${short[@]}" solved/hopfield
tsp-hopfield two.jsonl --method boltzmann --temperature 0.1 --observe 50 > solved/boltzmann

# Networks

cp "$models/supervised-1.checkpoint" my.model.checkpoint
tsp-train-cnn "$models/labelled.jsonl" --from json --init "$models/graph-1.model" --batches 6 \
    --batch-size 2 --learning-rate 0.006 --validation 200 --validate-every 2 --seed 0 --resume \
    --tensorboard board "${long[@]}" my.model > log
has log '"batches":4,"samples":8' '"batches":6' '"loss":' '"ev-greedy+2opt":'
has board/events* gap/ev-greedy
[ "$(grep -c '"batches":2,' log)" = 0 ]  # It went on from batch 3.

# TensorFlow is slow to load. So these stop after the options are checked, for want of records.
for options in "--arch graph --preset light --rule stable" \
    "--arch unet --preset full --loss entropy --rule paper --epsilon 0.1" \
    "--arch unet --loss squared --time-limit 9"; do
    exits 1 tsp-train-cnn "${sheet[@]}" --reinforce $options "${short[@]}" other.model
    has said "two records"
done

tsp-cnn "${path[@]}" --method ev-greedy+2opt --model graph --symmetries --time-limit 9 \
    "${search[@]}" "${long[@]}" solved/graph
has solved/graph '"edges":[[' '"model":"graph"' '"digest":'
tsp-cnn two.jsonl --method ev-greedy --model distance "${remote[@]}" "${short[@]}" solved/distance
tsp-cnn two.jsonl --method ev-2opt --model my.model > solved/mine
tsp-cnn "${sheet[@]}" --method ev-2opt+2opt --model unet > solved/unet
tsp-cnn two.jsonl --method none > heat.jsonl
has heat.jsonl '"edges":[['

# tsp-eval, which fails on any solution that is missing or invalid

cat solved/* | tsp-eval --summary --by n --by seed --to csv "${short[@]}" summary.csv
has summary.csv mean_length mean_gap mean_longest solve:auto mtsp:{search,kmeans,moead,assign} \
    ratsp:{fast,ratsp,ga0,ga} mcts:{kopt,uct,anneal} hopfield:{auto,hopfield,boltzmann} \
    cnn:{ev-greedy,ev-2opt}{,+2opt}
echo 1 2 3 4 5 6 > six.tour
printf 'name,optimum\nsix,12\n' > optima.csv
tsp-eval "${path[@]}" --tour six.tour --optima optima.csv --bound --max-gap 30 --cross-check \
    --to json "${long[@]}" verdict
has verdict '"name":"six","n":6,"valid":true,"length":15' '"optimum":12' '"gap":25' '"bound_gap":'
exits 1 tsp-eval "${sheet[@]}" --tour six.tour --optima optima.csv --max-gap 30 --to table > verdict
has verdict six 18

# tsp-render

tsp-render "${path[@]}" --style tour --no-labels --width 400 --to png "${long[@]}" six.png
has six.png PNG
tsp-render heat.jsonl --style heat --to svg "${short[@]}" '{name}.svg'
has uniform8-s5-2.svg '<svg'
tsp-render solved/preferred --style front --to pdf > front.pdf
has front.pdf %PDF
tsp-render solved/shard --style raster --width 400 > raster.png
has raster.png PNG
tsp-render solved/kopt --style convergence --to text > convergence
has convergence kopt
