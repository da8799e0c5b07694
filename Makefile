PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint benchmark reference

run: $(READY)
	$(BIN)/python -m harness experiment=kadison_singer $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(READY)
	$(BIN)/python -m harness experiment=benchmark $(ARGS)

# The baseline that CI compares with. Make it again when results change on purpose.
reference: $(READY)
	$(BIN)/python -m harness experiment=all output=results/all/reference
	mkdir -p results/reference
	cp results/all/reference/checks.csv results/all/reference/run.json results/reference

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
