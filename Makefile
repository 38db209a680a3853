PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find solver -name '*_kernel.p*' -not -name '*.pyc') $(wildcard solver/slc/kernels/*.p*)
# Installing copies the examples and the manual and compiles the kernels, so a change to one installs again.
INSTALLED_FROM := pyproject.toml constraints.txt $(wildcard examples/* docs/*) $(KERNELS)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# The tests start hundreds of processes, which would each compile the source again.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses 3 --dist loadgroup

.PHONY: install demo test test-system test-all test-lowest coverage lint docs bench

install: .venv/installed

demo: .venv/installed
	$(BIN)/slc solve examples/alloys.csv --workers 2

test: .venv/installed-dev
	$(PYTEST) -m 'not system and not slow' $(ARGS)

test-system: .venv/installed-dev
	$(PYTEST) -m 'system and not slow' $(ARGS)

test-all: .venv/installed-dev
	$(PYTEST) $(ARGS)

test-lowest: BIN := .venv-lowest/bin
test-lowest: .venv-lowest/installed
	$(PYTEST) -m 'not system and not slow' $(ARGS)

coverage: .venv/installed-dev
	$(PYTEST) -m 'not slow' --cov $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/mkdocs build

bench: .venv/installed-dev .venv-peers/installed
	$(BIN)/python -m benchmarks --peers .venv-peers/bin/python $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "slc needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/installed: $(INSTALLED_FROM) | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/installed-dev: $(INSTALLED_FROM) | $(BIN)/python
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/installed

# Each dependency at the lowest version that pyproject.toml allows, which only uv can resolve.
.venv-lowest/installed: $(INSTALLED_FROM)
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check uv
	.venv-lowest/bin/uv pip compile --quiet --python .venv-lowest --resolution lowest-direct --no-deps --extra flower \
		pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt --editable '.[dev]'
	@touch $@

# HiGHS and OR-Tools cannot share a process, so the peers have an environment of their own.
.venv-peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@
