# The experiment of Katada, Watanabe and Ohkura: 3, 4 and 5 salesmen on fnl4461, and three depot settings.
#
#   make -j4 TSPLIB_DIR=/path/to/tsplib           full/table.txt and pictures
#   make -j4 TSPLIB_DIR=/path/to/tsplib QUICK=1   one setting in quick/, in seconds

METHODS := kmeans moead search
DEPOT.out := 5500,5500
DEPOT.inc := center
DEPOT.each := none

ifdef QUICK
OUT := quick
SETTINGS := out-3
OPTIONS.kmeans := --effort 0.1
OPTIONS.moead := --evaluations 1000 --effort 0.2
OPTIONS.search := --effort 0.3
else
OUT := full
SETTINGS := $(foreach depot,out inc each,$(depot)-3 $(depot)-4 $(depot)-5)
OPTIONS.search := --effort 3
endif

RUNS := $(foreach setting,$(SETTINGS),$(METHODS:%=$(OUT)/$(setting)-%.jsonl))

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(OUT)/table.txt $(OUT)/fronts.png $(OUT)/routes.png

$(OUT)/table.txt: $(RUNS)
	tsp-eval $^ -o $@
	@cat $@

$(OUT)/fronts.png: $(filter %-moead.jsonl,$(RUNS))
	tsp-render --style front $^ -o $@

$(OUT)/routes.png: $(RUNS)
	tsp-render $^ -o $@

# The stem is DEPOT-SALESMEN-METHOD. The record is named after the first two.
part = $(word $1,$(subst -, ,$*))
$(RUNS): $(OUT)/%.jsonl:
	$(if $(TSPLIB_DIR),,$(error set TSPLIB_DIR to a folder with TSPLIB's instances))
	@mkdir -p $(OUT)
	sed 's/^NAME.*/NAME : $(call part,1)-$(call part,2)/' "$(TSPLIB_DIR)/fnl4461.tsp" | \
		tsp-mtsp --metric euclidean --depot $(DEPOT.$(call part,1)) --salesmen $(call part,2) \
		--method $(call part,3) $(OPTIONS.$(call part,3)) -o $@

clean:
	rm -rf full quick
