PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

# These start browsers, database servers or compilers, or try thousands of random cases.
SLOW := tests/console tests/production tests/api/test_contract.py tests/engine/compiling \
	tests/engine/algorithms/test_algorithms.py tests/engine/live/test_live_search.py \
	tests/formats/test_any_bytes.py tests/formats/test_file_limits.py \
	tests/formats/topologies/test_equipment.py tests/python_api/test_interrupting.py \
	tests/traffic/over_http tests/traffic/reproduction tests/traffic/simulation/test_theory.py \
	tests/traffic/sweeps/test_cluster.py

.PHONY: run install test test-slow test-plain lint openapi

run: .venv/installed
	$(BIN)/sparelight serve $(ARGS)

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/sparelight compile
	$(PYTEST) $(if $(ARGS),$(ARGS),$(addprefix --ignore=,$(SLOW)))

test-slow: .venv/installed-dev
	$(BIN)/sparelight compile
	$(PYTEST) $(SLOW) $(ARGS)

# The engine through Numba's public interface alone, with every index checked and more cases.
test-plain: export NUMBA_BOUNDSCHECK = 1
test-plain: export THOROUGH = 1
test-plain: .venv/installed-dev
	$(BIN)/pytest tests/engine tests/service/test_planning.py tests/service/test_state_machine.py \
		tests/service/test_advice.py -p no:cacheprovider $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: .venv/installed
	$(BIN)/sparelight openapi > openapi/openapi.json

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sparelight needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Sparelight into .venv"
	@$(PIP) -e .
	@$(BIN)/python -m compileall -q app
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Sparelight and its test tools into .venv"
	@$(PIP) -e '.[dev]'
	@$(BIN)/python -m compileall -q app
	@touch $@ .venv/installed
