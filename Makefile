PYTHON ?= python3
BIN := .venv/bin
CORES ?= 8

.PHONY: all install test test-code test-notebooks lint benchmark lock

all: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.lock --editable .
	touch $@

test: install
	$(MAKE) --jobs 2 --keep-going test-code test-notebooks

test-code:
	$(BIN)/pytest --quiet

test-notebooks:
	$(BIN)/pytest --quiet -p no:cacheprovider --nbval --nbval-current-env notebooks/rendered

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/snakefmt --check Snakefile
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: install
	$(BIN)/python benchmarks/run.py

# Pin the newest versions that pyproject.toml allows.
lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/pip install --quiet --editable ".[formats,workflow,dev]"
	build/lock/bin/pip freeze --exclude-editable > requirements.lock
