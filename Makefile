# Each target sets up what it needs in .venv. All that they ask for is Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
SCRIPTS := pipeline/publish/report/scripts
export DENO_NO_UPDATE_CHECK := 1

.PHONY: demo install test lint benchmarks constraints

demo: .venv/.installed
	$(BIN)/bugtide demo

install: .venv/.installed
	@echo "The command is $(BIN)/bugtide"

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deno lint --quiet $(SCRIPTS)
	$(BIN)/deno check --quiet --config $(SCRIPTS)/deno.json $(SCRIPTS)
	$(BIN)/deno fmt --quiet --check $(SCRIPTS)

benchmarks: .venv/.installed-benchmark
	$(BIN)/python -m benchmarks $(ONLY)

# Pins what is installed now. `pip list` is used since it prints no addresses.
constraints: .venv/.installed-test .venv/.installed-benchmark
	$(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bugtide needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing bugtide into .venv; the first time takes a minute or two."
	$(PIP) --editable .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@ .venv/.installed
