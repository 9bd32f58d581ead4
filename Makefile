# Each target makes the environment that it needs. README.md has the same steps for Windows.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test lint bench fuzz kills release-evidence

demo: $(VENV)/.installed
	$(BIN)/rpcore demo

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python benchmarks/run.py

# Each reader gets 5,000 damaged files. Those that fail are kept in build/fuzz.
fuzz: $(VENV)/.installed-test
	PYTHONPATH=tests $(BIN)/python -m faults.fuzz --keep build/fuzz $(FUZZ)

kills: $(VENV)/.installed
	$(BIN)/python tests/faults/kills.py

release-evidence: $(VENV)/.installed-test
	$(BIN)/python tests/releases/record.py $(or $(COMMIT),HEAD)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	touch $@
