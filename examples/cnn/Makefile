# The experiments of Miki, Yamamoto and Ebara, from generation to table. The rules for full/graph.model
# and full/unet.model are the recipe of the shipped models. Training needs the extra cnn.
#
#   make -j2 TSPLIB_DIR=/path/to/tsplib            full/table.md, from models trained anew; hours of CPU
#   make TSPLIB_DIR=/path/to/tsplib SHIPPED=1      shipped/table.md, from the shipped models
#   make -j2 reinforce                             full/reinforce.png; 15 min of CPU
#   make QUICK=1 all reinforce                     all of it in quick/, small and on random instances
#
# A training that was stopped goes on from its checkpoint.

PYTHON ?= python3

ifdef QUICK
OUT := quick
SIZES := 20:30
count.uniform := 30
count.clustered := 5
count.grid := 5
count.more := 20
batches.graph := 8
batches.first := 2
batches.second := 1
batches.unet := 1
batches.brief := 2
batches.reinforce := 2
UNLABELLED := 10
RUNS := 1
TESTS := $(OUT)/tests.jsonl
else
OUT := $(if $(SHIPPED),shipped,full)
SIZES := 50:200
count.uniform := 35000
count.clustered := 13000
count.grid := 2000
count.more := 25000
batches.graph := 24000
batches.first := 35000
batches.second := 14000
batches.unet := 8000
batches.brief := 600
batches.reinforce := 5000
UNLABELLED := 1000
RUNS := 10
NAMES := eil51 berlin52 st70 eil76 pr76 rat99 kroA100 kroC100 rd100 eil101 lin105 bier127 ch130 \
	kroA150 kroA200
TESTS = $(NAMES:%=$(or $(TSPLIB_DIR),$(error set TSPLIB_DIR to a folder with TSPLIB's instances))/%.tsp)
endif

METHODS := ev-greedy ev-greedy+2opt ev-2opt ev-2opt+2opt matching+2opt
LABELLED := $(patsubst %,$(OUT)/%.jsonl,uniform clustered grid)
ROWS := distance unet unet-8 graph graph-8
model = $(if $(SHIPPED),$1,$(OUT)/$1.model)
trained = $(if $(SHIPPED),,$(OUT)/$1.model)
TRAIN = tsp-train-cnn --resume -o $@ > $(@:.model=.log)

.PHONY: all reinforce clean
.DELETE_ON_ERROR:
.SECONDARY:
SHELL := bash
.SHELLFLAGS := -o pipefail -c

all: $(OUT)/table.md
reinforce: $(OUT)/reinforce.png

$(OUT):
	mkdir -p $@

$(LABELLED): $(OUT)/%.jsonl: | $(OUT)
	tsp-gen -n $(SIZES) --kind $* --count $(count.$*) --seed 1 | tsp-solve -o $@

$(OUT)/more.jsonl: | $(OUT)
	tsp-gen -n $(SIZES) --count $(count.more) --seed 2 | tsp-solve -o $@

$(OUT)/graph.model: $(LABELLED)
	$(TRAIN) $^ --arch graph --batches $(batches.graph) --validate-every 1000

# The U-Net learns in three stages, each with its own rise and fall of the learning rate.
$(OUT)/first.model: $(LABELLED)
	$(TRAIN) $^ --arch unet --batches $(batches.first) --validate-every 1000

$(OUT)/second.model: $(OUT)/first.model $(LABELLED)
	$(TRAIN) --init $^ --seed 1 --learning-rate 0.0015 --batches $(batches.second) --validate-every 1000

$(OUT)/unet.model: $(OUT)/second.model $(OUT)/more.jsonl $(OUT)/clustered.jsonl $(OUT)/grid.jsonl
	$(TRAIN) --init $^ --seed 2 --learning-rate 0.001 --batch-size 16 --batches $(batches.unet) \
		--validate-every 1000

# The quick mode uses these instead of TSPLIB: instances with their optima, but without tours.
$(OUT)/tests.jsonl: | $(OUT)
	tsp-gen -n 30 --count 3 --seed 3 | tsp-solve --exact | tsp-convert --to ml4co | tsp-convert -o $@

flags.distance = --model distance
flags.unet = --model $(call model,unet)
flags.graph = --model $(call model,graph)
flags.unet-8 = $(flags.unet) --symmetries
flags.graph-8 = $(flags.graph) --symmetries
$(OUT)/unet.gaps $(OUT)/unet-8.gaps: $(call trained,unet)
$(OUT)/graph.gaps $(OUT)/graph-8.gaps: $(call trained,graph)

# Only EV-2opt depends on the seed.
$(ROWS:%=$(OUT)/%.gaps): $(OUT)/%.gaps: $(if $(QUICK),$(TESTS)) | $(OUT)
	for method in $(METHODS); do \
		runs=$$([[ $$method == ev-2opt* ]] && echo $(RUNS) || echo 1); \
		tsp-cnn $(TESTS) $(flags.$*) --method $$method --runs $$runs || exit; \
	done | tsp-eval --to json -o $@

$(OUT)/table.md: $(ROWS:%=$(OUT)/%.gaps) report.py
	$(PYTHON) report.py table $(filter %.gaps,$^) > $@
	@cat $@

# As in the paper, reinforcement follows supervised training by the squared error, on 20 to 100 cities.
$(OUT)/brief.model: | $(OUT)
	tsp-gen -n 20:100 --count $(UNLABELLED) --seed 4 | tsp-solve | \
		$(TRAIN) --arch unet --loss squared --batches $(batches.brief) --validation 20

$(OUT)/paper.model $(OUT)/stable.model: $(OUT)/%.model: $(OUT)/brief.model
	tsp-gen -n 20:100 --count $(UNLABELLED) --seed 5 | $(TRAIN) --init $< --reinforce --rule $* \
		--batches $(batches.reinforce) --batch-size 2 --validate-every 250

$(OUT)/reinforce.png: $(OUT)/paper.model $(OUT)/stable.model report.py
	$(PYTHON) report.py curves $(OUT)/paper.log $(OUT)/stable.log $@

clean:
	rm -rf full quick shipped
