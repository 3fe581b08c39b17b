PYTHON ?= python3
BIN := .venv/bin
CORES ?= 8

.PHONY: all install lab site test test-code test-workflow test-notebooks test-oldest lint benchmark lock

all: install
	$(BIN)/python -m workflow.scripts.fetch
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.lock --editable .
	$(BIN)/python -m compileall -q compendium workflow # as pip does for any package that is not editable
	touch $@

lab: install
	$(BIN)/jupyter lab --config=workflow/lab/config.py $(LAB_OPTIONS)

site: install
	$(BIN)/python -m workflow.scripts.build_site

# In three parts, so that neither of two cores is idle for long.
test: install
	$(MAKE) --jobs 2 --keep-going test-code test-workflow test-notebooks

test-code:
	$(BIN)/pytest --quiet --ignore tests/workflow

test-workflow:
	$(BIN)/pytest --quiet -p no:cacheprovider tests/workflow

test-notebooks:
	$(BIN)/pytest --quiet -p no:cacheprovider --nbval --nbval-current-env notebooks/rendered/full

# The command and the estimators, with the lowest versions that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv --clear build/oldest
	build/oldest/bin/pip install --quiet --editable ".[formats]" hypothesis openpyxl pytest \
		$$(sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml)
	build/oldest/bin/pytest --quiet tests/reading tests/report tests/test_reference.py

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
	build/lock/bin/pip install --quiet --editable ".[formats,workflow,site,dev]"
	build/lock/bin/pip freeze --exclude-editable > requirements.lock
