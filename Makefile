PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install kernels test lint clean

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

clean:
	rm -rf build src/*.egg-info src/tsptools/_native/*.so
