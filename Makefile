PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN = $(VENV)/bin

.PHONY: serve lab lint check test test-browser bench pictures signatures

serve: $(VENV)/installed
	$(BIN)/qmc-workbench serve --port $(PORT)

lab: $(VENV)/installed
	cd notebooks && $(abspath $(BIN))/qmc-workbench lab

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: lint
	$(BIN)/pytest -n 2 --dist loadgroup -m "not (slow or browser)"

test: lint
	$(BIN)/python -m compileall -q workbench
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -n 2 --dist loadgroup

test-browser: $(VENV)/installed-test
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -n 2 --dist loadgroup -m "browser or panel"

bench: $(VENV)/installed-bench
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m benchmarks $(ONLY)

pictures: $(VENV)/installed-test
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m docs.take_pictures

signatures: $(VENV)/installed-test
	$(BIN)/python -m tests.signatures
	$(BIN)/ruff format --quiet workbench/common/signatures.pyi

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12 …")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
