PYTHON ?= python3
BIN := .venv/bin
DEVTOOLS := PYTHONPATH=tools $(BIN)/python -m devtools
READY := .venv/ready
DEV := .venv/dev-ready
STUBS := build/stubs/ready
PORTS := rp2 stm32 esp32

.PHONY: demo test test-fast lint flash bench soak accuracy generate tables figures setup

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv || { echo "On Debian: sudo apt-get install python3-venv"; exit 1; }
	$(BIN)/pip install --quiet --editable ".[tools]"
	@touch $@

# The export extra is large, so the demo and flashing do without it.
$(DEV): $(READY)
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@

# The ports' stubs share file names, so each has a folder of its own.
$(STUBS): $(DEV)
	for port in $(PORTS); do $(BIN)/pip install --quiet --upgrade --target build/stubs/$$port \
	    "micropython-$$port-stubs==1.25.*" "micropython-stdlib-stubs==1.29.*" || exit 1; done
	@touch $@

setup: $(DEV)
	@$(DEVTOOLS).setup

demo: $(READY)
	@$(DEVTOOLS).setup float32
	@$(BIN)/ctdo demo $(DEMO_ARGS)

test: setup $(STUBS)
	$(BIN)/pytest -n auto --dist worksteal $(PYTEST_ARGS)

test-fast: $(DEV)
	$(BIN)/pytest -n auto --dist worksteal --fast -rfE $(PYTEST_ARGS)

lint: $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=firmware:tools $(BIN)/lint-imports --no-cache
	bash .ci/typecheck

flash: $(READY)
	$(BIN)/ctdo flash $(or $(BOARD),$(error Name a folder of boards/: make flash BOARD=rpi_pico)) \
	    $(if $(PORT),--port "$(PORT)") $(FLASH_ARGS)

bench: setup
	$(DEVTOOLS).bench

soak: setup
	CTDO_SOAK_SAMPLES=1000000 CTDO_SOAK_DAYS=365 $(BIN)/pytest -s host_tests/emulated/test_soak.py

accuracy: setup
	PYTHONPATH=host_tests:tools $(BIN)/python -m helpers.accuracy

generate: $(DEV)
	$(DEVTOOLS).generate.fold
	$(BIN)/ctdo tables --fpu --output firmware/ctdo/kernels/fpu.py
	$(BIN)/ctdo tables --rp2040 --output firmware/ctdo/kernels/rp2040.py
	$(DEVTOOLS).generate.mip

tables: $(READY)
	for name in ocean coastal freshwater; do \
	    $(BIN)/ctdo tables --preset $$name --output firmware/ctdo/kernels/$$name.py || exit 1; done

figures: $(DEV)
	$(BIN)/ctdo solubility --unit umol/kg --chart docs/images/solubility.png --compare docs/images/fits.png
	$(BIN)/ctdo replay examples/simulated_cast.csv --on float32 --output /dev/null --plot docs/images/cast.png
	$(BIN)/python examples/make_live_picture.py docs/images/live.png
