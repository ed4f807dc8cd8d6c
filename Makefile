# Everything installs into .venv. ROS is the one that is sourced; or else Jazzy's wheels, which exist for
# x86-64 Linux only; or else none, which leaves the library and `vitals-ros analyze`.

PYTHON ?= python3
VENV := $(CURDIR)/.venv
BIN := .venv/bin

# Set by another environment's wheels, it would keep this one's from finding their libraries.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
# The tests start hundreds of processes, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

ifdef ROS_DISTRO
  ROS := $(ROS_DISTRO)
  VENV_OPTIONS := --system-site-packages
  export LD_LIBRARY_PATH := $(VENV)/lib:$(LD_LIBRARY_PATH)
else ifeq ($(shell uname -sm),Linux x86_64)
  ROS := wheels
  ROS_EXTRA := ,jazzy
endif

PACKAGES := .venv/.packages-$(ROS)
LINTERS := .venv/.linters
INTERFACES := $(if $(ROS),.venv/.interfaces-$(ROS))
INTERFACE_SOURCES := $(wildcard msg srv action msg/*.msg srv/*.srv action/*.action)

.PHONY: install demo test lint reference

install: $(PACKAGES) $(INTERFACES)

demo: install
	@$(BIN)/vitals-ros demo $(ARGS)

test: install
	$(if $(ARGS),$(BIN)/python -m pytest $(ARGS),test/run $(BIN)/python)

lint: install $(LINTERS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/shellcheck .ci/* test/run docker/*.sh
	$(BIN)/hadolint docker/Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker/*.compose.yaml

# Rewrites config/ and the tables of docs/ros.md from the declarations.
reference: install
	$(BIN)/python -m vitals_ros.graph.reference

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV_OPTIONS) .venv

$(PACKAGES): pyproject.toml setup.py package.xml | $(BIN)/pip
	@echo "Installing Python packages into .venv (ROS: $(or $(ROS),none))"
	@UV_COMPILE_BYTECODE=1 .ci/pip-install .venv --editable ".[test$(ROS_EXTRA)]"
	@touch $@

$(LINTERS): $(PACKAGES)
	@.ci/pip-install .venv --editable ".[lint]"
	@touch $@

$(INTERFACES): CMakeLists.txt package.xml vitals_ros/__init__.py $(INTERFACE_SOURCES) | $(PACKAGES)
	@test -x $(BIN)/cmake || command -v cmake >/dev/null || .ci/pip-install .venv "cmake>=3.21,<4"
	@$(BIN)/python -m vitals_ros.interfaces .venv
	@touch $@
