PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
ENGINE_PYTHON = $(BIN)/python
# The versions that CI tests. Some have no build for Python 3.10. Set it to nothing for the newest.
CONSTRAINTS ?= $(shell $(PYTHON) -c 'import sys; print("constraints.txt" * (sys.version_info >= (3, 11)))')
PIP = $(ENGINE_PYTHON) -m pip install --quiet --disable-pip-version-check $(addprefix --constraint ,$(CONSTRAINTS))
EXTRAS = dev,play,hardware,learning,rl,cluster,envs,mcap
TORCH ?= torch==2.13.0
# Tests end processes with Ctrl-C and SIGHUP, which a background job's children would ignore.
WITH_SIGINT = env --default-signal=INT,HUP
SYSTEM_PACKAGES = chromium cmake g++ iproute2 xvfb xdotool libsdformat-dev sdformat-sdf ignition-tools

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help demo setup test lint format engine-test version clean

-include mk/*.mk

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 18

demo: $(VENV)/.engine ## Install the engine, play a capture and write out/demo.gif
	$(BIN)/ambush run --gif out/demo.gif --log out/demo.jsonl $(ARGS)

setup: $(VENV)/.extras ## Install all that the tests need
	mk/system-packages.sh $(SYSTEM_PACKAGES)

# The workspace is built while the linters run, since each takes only one core.
test: setup ## Set up, then run every check and test
	$(MAKE) ros-build & build=$$!; $(MAKE) lint ros-lint; linted=$$?; wait $$build && exit $$linted
	$(MAKE) --assume-old=ros-build engine-test ros-test

lint: $(VENV)/.extras ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src/ambush
	PYTHONPATH=ambush_bringup:ambush_planner:ambush_sim $(BIN)/lint-imports

format: $(VENV)/.extras ## Fix what ruff can
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# The kernels are compiled first, or each of pytest's workers would compile them.
engine-test: $(VENV)/.extras ## Test the engine
	$(ENGINE_PYTHON) -c 'import ambush.sim; ambush.sim.warm_up_all()'
	OMP_NUM_THREADS=1 $(WITH_SIGINT) $(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

version: ## Copy the version from src/ambush/__init__.py to every package.xml and CITATION.cff
	version=$$(sed -nE 's/^__version__ = "([^"]+)".*/\1/p' src/ambush/__init__.py); \
	sed -i -E "s|<version>.*</version>|<version>$$version</version>|; s|^version: .*|version: $$version|" */package.xml CITATION.cff

clean: ## Remove builds and outputs, but not the environments
	rm -rf build install log dist out .hypothesis .*_cache

ros-build: | $(VENV)/.engine
ros-lint: | $(VENV)/.extras

$(ENGINE_PYTHON):
	$(PYTHON) -m venv $(VENV) || { rm -f $@; echo "On Debian and Ubuntu: sudo apt install python3-venv"; exit 1; }

$(VENV)/.engine: pyproject.toml constraints.txt | $(ENGINE_PYTHON)
	$(PIP) --editable .
	@touch $@

# Torch goes first, or the extras would pull in the newest CUDA build in place of one that is already at hand.
$(VENV)/.extras: pyproject.toml constraints.txt | $(ENGINE_PYTHON)
	$(PIP) $(TORCH)
	$(PIP) --editable '.[$(EXTRAS)]'
	@touch $@ $(VENV)/.engine
