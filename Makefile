PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FUZZ_CORPUS ?= build/fuzz
FUZZ_SECONDS ?= 600

.PHONY: install kernels test test-slurm lint fuzz clean

install: $(VENV)/installed kernels

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

kernels: $(VENV)/installed
	$(BIN)/python setup.py --quiet build_ext --inplace

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/cython-lint cython

test: lint
	$(BIN)/pytest

# The cluster examples on a real Slurm: see tests/batch/slurm.sh for what it needs.
test-slurm: install
	$(BIN)/python -m pip install --quiet dask-jobqueue
	PATH="$(abspath $(BIN)):$$PATH" tests/batch/slurm.sh

# Ten minutes for each parser. The corpus is kept, so that a later run goes on from it.
fuzz: install
	$(BIN)/python -m pip install --quiet atheris
	for parser in tsplib json csv ml4co tours; do \
		$(BIN)/python tests/formats/fuzz.py $$parser $(FUZZ_CORPUS)/$$parser \
			-max_total_time=$(FUZZ_SECONDS) || exit; \
	done

clean:
	rm -rf build src/*.egg-info src/tsptools/_native/*.so
