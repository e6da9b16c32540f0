# Needs Python 3.11 or later and a Rust toolchain. Everything else goes into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := pytest --numprocesses auto --dist worksteal
# The slowest tests, which check the Rust core, the energies or scripts in a browser.
SLOW := tests/routing tests/test_mutations.py tests/vehicles/test_vehicle_presets.py \
	tests/readers/test_osm_real.py tests/readers/test_osmnx.py tests/outputs/test_page.py \
	tests/server/test_map.py
CORE := Cargo.toml Cargo.lock $(shell find rust -name '*.rs')

.PHONY: demo serve test test-oldest check-install lint format bench

demo: $(VENV)/installed
	$(BIN)/eoprofile demo --html demo.html --plot demo.png

serve: $(VENV)/installed
	$(BIN)/eoprofile serve example

test: $(VENV)/installed $(VENV)/tools
	cargo test --locked
	$(BIN)/$(PYTEST)

# All but the slow tests on each dependency's lower bound, in an environment of their own.
test-oldest: $(VENV)/installed $(VENV)/oldest/tools
	PYTHONPATH=$(abspath python) $(VENV)/oldest/bin/$(PYTEST) $(SLOW:%=--ignore %)

check-install: $(VENV)/tools
	$(BIN)/python tests/check_install.py

lint: $(VENV)/installed $(VENV)/tools
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN))/python cargo clippy --locked --all-targets --all-features -- -D warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

format: $(VENV)/tools
	cargo fmt
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

bench:
	cargo bench --locked

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade "pip>=25.1"

# An editable install: Python changes show at once, and Rust changes rebuild the core.
$(VENV)/installed: $(VENV)/pyvenv.cfg pyproject.toml $(CORE)
	@echo "Building eoprofile; the first time takes a few minutes."
	$(BIN)/pip install --quiet --editable ".[server]"
	touch $@

$(VENV)/tools: $(VENV)/pyvenv.cfg pyproject.toml
	$(BIN)/pip install --quiet --group dev
	touch $@

# It shares the core that the editable install has built.
$(VENV)/oldest/tools: $(VENV)/pyvenv.cfg pyproject.toml
	$(PYTHON) -m venv --clear --without-pip $(@D)
	sed -n '/^dependencies/,/^\[dependency-groups/p' pyproject.toml \
		| sed -En 's/.*"([a-z-]+)(\[.*\])?>=([0-9.]+)".*/\1==\3/p' > $(@D)/bounds.txt
	$(BIN)/pip --python $(@D) install --quiet --requirement $(@D)/bounds.txt --group test
	touch $@
