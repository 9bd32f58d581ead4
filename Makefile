# Each target makes the environment that it needs. README.md has the same steps for Windows.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test test-no-posix test-oldest lint docs bench fuzz kills release-evidence

demo: $(VENV)/.installed
	$(BIN)/rpcore demo

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# What can be tried of Windows elsewhere: tests/support/no_posix.py says how much that is.
test-no-posix: $(VENV)/.installed-test
	$(BIN)/python -m pytest --quiet -p support.no_posix -k "not postgresql" \
		tests/adapters/test_outputs.py tests/db/test_store.py \
		tests/adapters/seismic/test_volume_jobs.py tests/adapters/seismic/test_resume_and_cluster.py \
		tests/test_manual.py::test_the_tutorial

# A quick test of each dependency's lower bound, in an environment that is made afresh.
OLDEST := build/oldest
test-oldest:
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/lower_bounds.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --only-binary :all: \
		--constraint $(OLDEST)/constraints.txt --editable ".[test]"
	$(OLDEST)/bin/python -m pytest --quiet --disable-warnings \
		tests/test_dependencies.py tests/core/test_quality.py tests/db/test_store.py \
		tests/adapters/formats/test_logs.py tests/adapters/formats/test_tables.py \
		tests/adapters/wells/test_project.py tests/adapters/test_report.py \
		tests/adapters/polygons/test_polygon_commands.py tests/adapters/seismic/test_arrays.py \
		tests/adapters/studio/test_studio_editing.py \
		tests/adapters/seismic/test_resume_and_cluster.py::test_a_cluster_writes_the_same_bytes_as_threads

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

docs: $(VENV)/.installed-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env \
		--conf-dir docs --doctree-dir build/doctrees . build/docs
	@echo "Open build/docs/index.html"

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
