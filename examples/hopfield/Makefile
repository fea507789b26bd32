# The two experiments of Nonaka and Kobayashi: which states a Boltzmann machine visits on four
# cities, and how lambda sets the quality of its first tour on a grid of sixteen.
#
#   make -j4           full/table.md, full/square.png and full/grid.png; 40 s of CPU
#   make -j4 QUICK=1   the same in quick/, from fewer runs

PYTHON ?= python3
SQUARE_LAMBDAS := 1.5 2.2 3.5
GRID_LAMBDAS := 0.90 0.70 0.45

ifdef QUICK
OUT := quick
SWEEPS := 5000
SEEDS := 3
TEMPERATURES := 0.1 0.4 1.6
else
OUT := full
SWEEPS := 100000
SEEDS := 30
TEMPERATURES := 0.05 0.1 0.2 0.4 0.8 1.6
endif

SQUARES := $(SQUARE_LAMBDAS:%=$(OUT)/square-%.jsonl)
HEATED := $(TEMPERATURES:%=$(OUT)/heated-%.jsonl)
GRIDS := $(GRID_LAMBDAS:%=$(OUT)/grid-%.jsonl)
MACHINE := tsp-hopfield --method boltzmann --jobs 1

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(OUT)/table.md $(OUT)/square.png $(OUT)/grid.png

$(OUT)/table.md: $(SQUARES) $(GRIDS) report.py
	$(PYTHON) report.py square $(SQUARES) > $@
	$(PYTHON) report.py grid $(GRIDS) >> $@
	@cat $@

$(OUT)/square.png: $(HEATED) report.py
	$(PYTHON) report.py figure $@ $(HEATED)

# The first seed's tour at each lambda.
$(OUT)/grid.png: $(GRIDS)
	for runs in $^; do head -n 1 $$runs; done | tsp-render -o $@

$(SQUARES): $(OUT)/square-%.jsonl: square.csv | $(OUT)
	$(MACHINE) $< --lambda $* --observe $(SWEEPS) -o $@

$(HEATED): $(OUT)/heated-%.jsonl: square.csv | $(OUT)
	$(MACHINE) $< --lambda 2.2 --temperature $* --observe $(SWEEPS) -o $@

$(GRIDS): $(OUT)/grid-%.jsonl: grid.csv | $(OUT)
	$(MACHINE) $< --lambda $* --runs $(SEEDS) -o $@

$(OUT):
	mkdir -p $@

clean:
	rm -rf full quick
