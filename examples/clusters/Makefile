# A sweep: how much does more effort help on each kind of instance? It ends in a table and a plot.
#
#     make -j 2
#
# Stop it at any moment, and `make` goes on from there.

KINDS := uniform clustered
EFFORTS := 0.01 0.1 1
CITIES := 500
COUNT := 4
RUNS := 2

SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:

SWEEP := $(foreach kind,$(KINDS),$(EFFORTS:%=sweep/$(kind)-%))

all: table.csv convergence.png

sweep/%.instances:
	mkdir -p sweep
	tsp-gen --kind $* -n $(CITIES) --count $(COUNT) -o $@

# Make runs the jobs, so each solver uses only one core. The stem is KIND-EFFORT.
sweep/%.jsonl: sweep/$$(firstword $$(subst -, ,$$*)).instances
	tsp-solve $< --effort $(lastword $(subst -, ,$*)) --runs $(RUNS) --trace --jobs 1 --resume -o $@

sweep/%.csv: sweep/%.jsonl
	tsp-eval $< --summary --to csv | sed '1s/^/run,/; 2,$$s/^/$*,/' > $@

table.csv: $(SWEEP:=.csv)
	awk 'NR == 1 || FNR > 1' $^ | tee $@

convergence.png: $(KINDS:%=sweep/%-$(lastword $(EFFORTS)).jsonl)
	tsp-render $^ --style convergence -o $@

.PHONY: all
