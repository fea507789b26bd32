# Table 1 of Gunji, Tomita and Wakatsuki: three methods on seven instances, with ten seeds each.
#
#   make -j4 TSPLIB_DIR=/path/to/tsplib           full/table.md and full/convergence.png; 2 min of CPU
#   make -j4 TSPLIB_DIR=/path/to/tsplib QUICK=1   the same in quick/, in seconds

PYTHON ?= python3
METHODS := ratsp ga0 ga

ifdef QUICK
OUT := quick
INSTANCES := eil51 rat99
SEEDS := 2
else
OUT := full
INSTANCES := eil51 eil101 pr107 pr124 pr136 pr152 rat99
SEEDS := 10
endif

RUNS := $(foreach method,$(METHODS),$(INSTANCES:%=$(OUT)/%.$(method).jsonl))

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(OUT)/table.md $(OUT)/convergence.png

$(OUT)/table.md: $(OUT)/gaps.jsonl table.py
	$(PYTHON) table.py < $< > $@
	@cat $@

$(OUT)/gaps.jsonl: $(RUNS)
	tsp-eval $^ -o $@

$(OUT)/convergence.png: $(RUNS)
	tsp-render --style convergence $^ -o $@

# The stem is INSTANCE.METHOD.
$(RUNS): $(OUT)/%.jsonl:
	$(if $(TSPLIB_DIR),,$(error set TSPLIB_DIR to a folder with TSPLIB's instances))
	@mkdir -p $(OUT)
	tsp-ratsp "$(TSPLIB_DIR)/$(basename $*).tsp" --method $(subst .,,$(suffix $*)) \
		--runs $(SEEDS) --jobs 1 --trace -o $@

clean:
	rm -rf full quick
