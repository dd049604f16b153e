# Needs only Python 3.11 or later, and make. README.md has the same steps for Windows.
PYTHON ?= python3
BIN := .venv/bin
STUDY ?= wapa-190
DEPENDENCIES = $(shell $(PYTHON) -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'])")
BUNDLED := $(notdir $(wildcard params/*))

.PHONY: study test lint floors references docs benchmarks

study: .venv/for-runs
	$(BIN)/ratestudy run "$(STUDY)"

test: .venv/installed
	$(BIN)/pytest -n 2 --dist loadscope --nbval tests $(addprefix outputs/,$(BUNDLED))

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

references: .venv/installed
	$(BIN)/ratestudy run $(BUNDLED)

docs: .venv/installed
	$(BIN)/python docs/generate.py

benchmarks: .venv/installed
	$(BIN)/python benchmarks/run.py

# The tests on the oldest version of each dependency that pyproject.toml allows.
floors:
	$(PYTHON) -m venv --clear .venv/floors
	.venv/floors/bin/python -m pip install --quiet $(subst >=,==,$(DEPENDENCIES)) -e ".[dev]"
	.venv/floors/bin/pytest -n 2 --dist loadscope tests

# Without JupyterLab, nbval and the developers' tools.
.venv/for-runs: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt $(patsubst %,"%",$(filter-out jupyterlab% nbval%,$(DEPENDENCIES)))
	$(BIN)/python -m pip install --quiet --no-deps -e .
	$(BIN)/python -m compileall -q ratestudy
	touch $@

.venv/installed: .venv/for-runs
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
