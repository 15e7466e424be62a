# Needs only make and Python 3.11 or newer. Choose another with: make demo PYTHON=/path/to/python
RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python; do \
	$$python -c '$(RECENT)' 2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet -c constraints.txt

TEST_WORKERS ?= 2

.PHONY: help demo test lint stubs promises tools kernels

help:
	@echo "make demo      plan a working day from an export, and write its report"
	@echo "make test      run the tests"
	@echo "make lint      check style, types, layers and schemas"
	@echo "make stubs     write the Python stubs again after a change in proto/"
	@echo "make promises  at a release, record its names, schema and files for later tests"
	@echo "make tools     install what test and lint need, and run neither"

demo: .venv/installed
	@mkdir -p build
	$(BIN)/pickwave solve examples/wms/orders.csv --site examples/wms/site.toml --time-limit 10 \
		--output build/plan.json --report build/plan.html

# By file, so that the tests of one file share its servers.
test: kernels
	$(BIN)/python -m pytest --numprocesses $(TEST_WORKERS) --dist loadfile

# A first solve compiles them, so that no test's patience has to cover that.
kernels: .venv/installed-test
	@echo "Loading the kernels. After an install or a change they compile, in a minute or two."
	@$(BIN)/pickwave generate tiny 2 | \
		PICKWAVE_SERVER= $(BIN)/pickwave solve - --time-limit 1 --progress none > /dev/null

tools: .venv/installed-test .venv/installed-lint

lint: .venv/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/buf lint
	$(BIN)/buf breaking --against tests/promises/released/schema.binpb

stubs: .venv/installed-test
	$(BIN)/python scripts/generate_stubs.py

promises: kernels
	$(BIN)/python -m tests.promises.record

# pip arrives last in a new environment, so a set-up that was cut short starts again.
$(BIN)/pip:
	@$(or $(PYTHON),false) -c '$(RECENT)' || { echo "Pickwave needs Python 3.11 or newer." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Pickwave into .venv. The first time takes a minute or two."
	$(INSTALL) --editable .
	@$(BIN)/python -m compileall -q client service
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Pickwave and its $* tools into .venv. The first time takes a minute or two."
	$(INSTALL) --editable '.[$*]'
	@$(BIN)/python -m compileall -q client service
	@touch .venv/installed $@
