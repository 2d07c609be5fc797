PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
OPENSEARCH ?= $(abspath $(VENV))/opensearch
SUDO ?= $(shell [ $$(id -u) = 0 ] || echo sudo)

.PHONY: demo test test-lowest test-install test-lucene test-opensearch test-zetasql lint generate bench

demo: $(VENV)/.installed
	$(BIN)/sqlsel demo

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses auto --dist loadgroup --no-loadscope-reorder

# The same tests, with the oldest version that pyproject.toml allows of each dependency.
test-lowest: $(VENV)/.installed-dev
	$(BIN)/python -m scripts.lowest > $(VENV)/lowest.txt
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest -r $(VENV)/lowest.txt -e '.[dev]'
	$(VENV)/lowest/bin/python -m pytest --numprocesses auto --dist loadgroup --no-loadscope-reorder $(ONLY)

# An install from wheels alone, and the demo, on the newest Python. Set NEWEST if it has another name.
NEWEST ?= python3.14
test-install:
	rm -rf $(VENV)/newest && $(NEWEST) -m venv $(VENV)/newest
	CC=false CXX=false $(VENV)/newest/bin/python -m pip install --quiet --only-binary :all: '.[cjk,pdf]'
	$(VENV)/newest/bin/sqlsel demo
	$(VENV)/newest/bin/python -m scripts.wheels

# Exports on real engines. Each target installs its engine; `make test` skips one that is absent.
ENGINES = $(BIN)/python -m pytest tests/aggregators/test_engines.py -k

test-lucene: $(VENV)/.installed-dev
	dpkg -s liblucene8-java default-jdk-headless >/dev/null || $(SUDO) apt-get install -y liblucene8-java default-jdk-headless
	$(ENGINES) lucene

test-opensearch: $(VENV)/.installed-dev
	test -d $(OPENSEARCH) || micromamba create --quiet --yes --prefix $(OPENSEARCH) --channel conda-forge opensearch
	SQLSEL_OPENSEARCH=$(OPENSEARCH) $(ENGINES) opensearch

test-zetasql: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet zetasql
	$(ENGINES) zetasql

generate: $(VENV)/.installed-dev
	$(BIN)/python -m scripts.generate

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev,spark]'
	touch $@
