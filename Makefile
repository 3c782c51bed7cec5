PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
QUICK := tests/checker tests/operators tests/search/test_quality.py

.PHONY: demo serve test quick kernels lint benchmark

demo: $(VENV)/installed-product
	$(BIN)/islands solve example:valley --out runs/demo --overwrite --time-limit 10
	$(BIN)/islands risk runs/demo

serve: $(VENV)/installed-product
	$(BIN)/islands serve $(ARGS)

test: kernels
	$(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal $(ARGS)

# The checker, each operator alone, and the search's standards of quality.
quick: kernels
	$(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal $(QUICK) $(ARGS)

# Once, and not in each of the tests' processes.
kernels: $(VENV)/installed-dev
	$(BIN)/python -c 'from islands.search.kernels import compile_kernels; compile_kernels()'

lint: $(VENV)/installed-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	touch $@

# For example: make benchmark ARGS="public --instances FOLDER --every 3"
benchmark: $(VENV)/installed-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --editable '.[$*]'
	touch $@ $(VENV)/installed-product
