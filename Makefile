PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTHONS ?= $(PYTHON)
KERNELS := src/tsptools/kernels
UV := build/uv/bin/uv
FUZZ_CORPUS ?= build/fuzz
FUZZ_SECONDS ?= 600
DEBUG_TESTS ?= tests/kernels tests/solvers/test_gains.py tests/solvers/mcts

.PHONY: install commands kernels demo test test-debug test-install test-lowest test-slurm lint sanitize fuzz race clean

# Installs the requirements, with the extra $(1), and leaves the kernels as they are.
define require
$(BIN)/python scripts/requirements.py $(1) > $(VENV)/requirements.txt
$(BIN)/python -m pip install --quiet --requirement $(VENV)/requirements.txt
endef

install: commands $(VENV)/installed-dev

# The commands alone, without TensorFlow, Dask and the linters.
commands: $(VENV)/installed
	@$(MAKE) --silent $(VENV)/built
	$(BIN)/python -m compileall -q src

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(call require)
	$(BIN)/python -m pip install --quiet --no-build-isolation --editable .
	touch $@ $(VENV)/built

$(VENV)/installed-dev: $(VENV)/installed
	$(call require,dev)
	touch $@

$(VENV)/built: setup.py $(wildcard $(KERNELS)/*/*.pyx $(KERNELS)/*/*.pxd)
	$(MAKE) kernels

kernels: $(VENV)/installed
	find src -name '*.so' -delete
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $(VENV)/built

demo: commands
	$(BIN)/tsp-gen -n 2000 --kind clustered | $(BIN)/tsp-solve --time-limit 1 -o demo.jsonl
	$(BIN)/tsp-eval --bound --to table demo.jsonl
	$(BIN)/tsp-render -o demo.png demo.jsonl
	@echo 'The tour is in demo.png. To use the commands: . $(BIN)/activate'

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/cython-lint $(KERNELS)

# In the order of the files: the slow ones have few tests, and would otherwise be left to the end.
test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
	@$(MAKE) --silent test-debug

# The quick tests of the searches, on kernels that check their bounds and the gain of each move.
test-debug: $(VENV)/installed-dev
	TSPTOOLS_BUILD=debug $(BIN)/python setup.py --quiet build --build-lib build/debug/lib
	PYTHONPATH=$(abspath build/debug/lib) $(BIN)/pytest --numprocesses 2 $(DEBUG_TESTS)

$(UV):
	$(PYTHON) -m venv build/uv
	build/uv/bin/python -m pip install --quiet uv

test-install: $(UV)
	PATH="$(abspath $(dir $(UV))):$$PATH" scripts/check_install.sh $(PYTHONS)

test-lowest: $(UV)
	PATH="$(abspath $(dir $(UV))):$$PATH" scripts/check_lowest.sh $(PYTHON) $(TESTS)

# The cluster examples on a real Slurm: see tests/batch/slurm.sh for what it needs.
test-slurm: install
	$(BIN)/python -m pip install --quiet dask-jobqueue
	PATH="$(abspath $(BIN)):$$PATH" tests/batch/slurm.sh

# The tests on kernels that check their bounds and gains, under AddressSanitizer and UBSan. Needs GCC.
sanitize: $(VENV)/installed-dev
	TSPTOOLS_BUILD=sanitize $(BIN)/python setup.py --quiet build --build-lib build/sanitize/lib
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		PYTHONPATH=$(abspath build/sanitize/lib) $(BIN)/pytest

# Ten minutes for each parser. The corpus is kept, so that a later run goes on from it.
fuzz: install
	$(BIN)/python -m pip install --quiet atheris
	for parser in tsplib solomon tsptw json csv ml4co xml binary returned tours sol; do \
		PYTHONPATH=tests $(BIN)/python -m formats.fuzz $$parser $(FUZZ_CORPUS)/$$parser \
			-max_total_time=$(FUZZ_SECONDS) || exit; \
	done

# Some 15 minutes on an idle machine. The peers have licences of their own, and a venv too.
race: install
	$(PYTHON) -m venv build/peers
	build/peers/bin/python -m pip install --quiet elkai fast-tsp numpy
	$(BIN)/python -m pip install --quiet scipy
	$(BIN)/python benchmarks/race.py --peers build/peers/bin/python
	$(BIN)/python benchmarks/race.py --peers build/peers/bin/python --matrices

clean:
	rm -rf $(VENV)/built build demo.jsonl demo.png src/*.egg-info
	find src -name '*.so' -delete
