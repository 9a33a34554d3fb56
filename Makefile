PYTHON ?= python3
BIN := .venv/bin
INSTALLER ?= $(BIN)/python -m pip
INSTALL := $(INSTALLER) install --quiet --constraint constraints.txt $(INSTALL_FLAGS)

.PHONY: run test test-quick lint docs bench soak fuzz openapi warnings-page record-release constraints

run: .venv/.service
	$(BIN)/striation serve $(ARGS)

# tests/conftest.py groups and orders the tests.
test: .venv/.test
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

# The mechanics and the kinds, with no service, database or browser.
test-quick: .venv/.test
	$(BIN)/pytest --numprocesses 2 service/striation/mechanics tests/verification tests/properties $(ARGS)

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

soak: .venv/.test
	$(BIN)/python -m benchmarks.soak $(ARGS)

FUZZ_S ?= 1800
fuzz: .venv/.test .venv/.fuzz
	$(BIN)/python -m tests.fuzz.reader build/fuzz $(FUZZ_S)

openapi: .venv/.service
	$(BIN)/striation openapi > schemas/openapi.json

warnings-page: .venv/.service
	$(BIN)/python docs/make_warnings_page.py

record-release: .venv/.test
	$(BIN)/python -m tests.releases.record

constraints: .venv/.test
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--group test --group lint --group docs --group bench --group fuzz pyproject.toml --output-file constraints.txt

# Dependency groups need pip 25.1. The install holds a copy of the examples.
.venv/.service: pyproject.toml constraints.txt $(wildcard examples/*.* examples/*/*.*)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(INSTALL) --editable .
	touch $@

.venv/.test .venv/.lint .venv/.docs .venv/.bench .venv/.fuzz: .venv/.%: .venv/.service
	$(INSTALL) --group $*
	touch $@
