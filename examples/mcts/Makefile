# The experiment of Shimomura and Takashima: open paths through TSPLIB's Euclidean instances, by tree
# search and by annealing, in equal time. Give make no more jobs than there are idle cores.
#
#   make -j4 TSPLIB_DIR=/path/to/tsplib           full/table.md and full/lengths.png; 3 min of CPU
#   make -j4 TSPLIB_DIR=/path/to/tsplib QUICK=1   the same in quick/, in seconds

PYTHON ?= python3

ifdef QUICK
OUT := quick
LIMIT ?= 0.05
FILES = $(patsubst %,$(TSPLIB_DIR)/%.tsp,eil51 kroA100 a280 pr1002)
else
OUT := full
LIMIT ?= 0.25
# The paper's sizes end at 15,112 cities; linhp318 repeats lin318.
FILES = $(filter-out %/d18512.tsp %/linhp318.tsp,$(shell grep -l EUC_2D $(TSPLIB_DIR)/*.tsp))
endif

TIMED := --time-limit $(LIMIT)
UCT := $(TIMED) --method uct

flags.anneal := $(TIMED) --method anneal --stretch
flags.anneal-1000 := --method anneal
flags.uniform := $(UCT) --rollout uniform
flags.mst-0 := $(UCT) --cp 0
flags.mst-2 := $(UCT)
flags.mst-4 := $(UCT) --cp 4
flags.sd-2 := $(UCT) --cp-rule sd
flags.sd-4 := $(UCT) --cp-rule sd --cp 4
flags.power-4 := $(UCT) --power 4
flags.kopt := $(TIMED)

VARIANTS := anneal anneal-1000 uniform mst-0 mst-2 mst-4 sd-2 sd-4 power-4 kopt
RESULTS := $(VARIANTS:%=$(OUT)/%.jsonl)

.PHONY: all clean
.DELETE_ON_ERROR:
SHELL := bash
.SHELLFLAGS := -o pipefail -c

all: $(OUT)/table.md $(OUT)/lengths.png

$(OUT)/table.md: $(RESULTS) report.py
	$(PYTHON) report.py table $(OUT) > $@
	@cat $@

$(OUT)/lengths.png: $(RESULTS) report.py
	$(PYTHON) report.py figure $(OUT)

$(RESULTS): $(OUT)/%.jsonl:
	$(if $(TSPLIB_DIR),,$(error set TSPLIB_DIR to a folder with TSPLIB's instances))
	@mkdir -p $(OUT)
	@echo tsp-mcts --open $(flags.$*)
	@tsp-mcts $(FILES) --open $(flags.$*) --jobs 1 --threads 1 | tsp-eval -o $@

clean:
	rm -rf full quick
