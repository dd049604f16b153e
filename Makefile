# Needs only Python 3.11 or later, and make. README.md has the same steps for Windows.
PYTHON ?= python3
BIN := .venv/bin
STUDY ?= wapa-190
BUNDLED := $(notdir $(wildcard params/*))

.PHONY: study test lint references docs benchmarks

study: .venv/installed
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

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
