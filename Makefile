PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint docs pictures benchmark reference

run: $(READY)
	$(BIN)/python -m harness experiment=kadison_singer $(ARGS)

test: $(READY)
	$(BIN)/python -m compileall -q polynomials algorithms harness  # for the subprocesses
	$(BIN)/python -m pytest --numprocesses 2 $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site, which opens from its folder. Any warning is an error.
docs: $(READY)
	rm -rf docs/_site docs/reference
	$(BIN)/python -m sphinx --quiet --fail-on-warning --jobs auto docs docs/_site
	@echo "Open docs/_site/index.html"

# The tutorials' pictures are drawn by their own code.
pictures: $(READY)
	mkdir -p results/tutorials
	cd results/tutorials && $(abspath $(BIN))/python ../../docs/tools/run_tutorials.py ../../docs/tutorials/*.md
	cp results/tutorials/*.png docs/tutorials

benchmark: $(READY)
	$(BIN)/python -m harness experiment=benchmark $(ARGS)

# The baseline that CI compares with, and the index of theorems, which lists its claims.
# Make them again when results change on purpose.
reference: $(READY)
	$(BIN)/python -m harness experiment=all output=results/all/reference
	mkdir -p results/reference
	cd results/all/reference && cp checks.csv measurements.csv run.json ../../reference
	$(BIN)/python docs/tools/theorem_index.py

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
