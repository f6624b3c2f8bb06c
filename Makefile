# Needs only Python 3.11+ and make. Choose another interpreter with: make test PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
PY := $(VENV)/bin/python
OLDEST ?= build/oldest
BROWSER_TESTS := tests/app/test_browser.py
QUICK_TESTS := tests/simulation/test_reference*.py tests/kernel tests/records \
	tests/model tests/calibration/test_fitting.py

# pip would compile every module of every package, which takes longer than installing them. Python
# compiles the few that are used, and must be allowed to keep them.
PIP := $(PY) -m pip install --quiet --disable-pip-version-check --no-compile
INSTALL := $(PIP) --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test slow-test lint docs notebooks install-check oldest benchmark fuzz

demo: $(VENV)/.installed
	$(PY) -m bondsim.cli.demo

# pytest has a worker on every core, so threads in the linear algebra would only compete.
test slow-test oldest: export OMP_NUM_THREADS = 1

test: $(VENV)/.installed-test
	$(PY) .ci/compile_kernels.py
	$(PY) -m pytest -q -n auto --dist worksteal -m "not slow" --ignore $(BROWSER_TESTS)

# What `make test` leaves out: `bondsim app` in Chromium, which must be on the PATH, and the tests
# that are marked slow.
slow-test: $(VENV)/.installed-test $(VENV)/.installed-browser
	$(PY) .ci/compile_kernels.py
	$(PY) -m pytest -q $(BROWSER_TESTS)
	$(PY) -m pytest -q -n auto -m slow

lint: $(VENV)/.installed-dev
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

docs: $(VENV)/.installed-docs
	$(PY) -m mkdocs build --strict

notebooks: $(VENV)/.installed-notebooks
	$(PY) notebooks/execute.py

install-check: $(VENV)/.installed-dev
	$(PY) .ci/check_install.py

# Every dependency and extra at its lower bound. Use Python 3.11: the oldest have no later wheels.
# PYTHONSAFEPATH makes the app that the tests start use the installed copy, which is compiled.
oldest:
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/lower_bounds.py > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --prefer-binary \
		--constraint $(OLDEST)/pins.txt ".[dev,browser,docs,notebooks]"
	$(OLDEST)/bin/python .ci/check_install.py --installed $(OLDEST)
	$(OLDEST)/bin/pytest -q $(QUICK_TESTS)
	$(OLDEST)/bin/pytest -q tests/axisymmetric -k PA25
	PYTHONSAFEPATH=1 $(OLDEST)/bin/pytest -q tests/app

benchmark: $(VENV)/.installed-benchmark
	$(PY) benchmarks/opensees_ratio.py

# Outside CI. For one parser, or another time: make fuzz FUZZ="tables --seconds 60"
fuzz: $(VENV)/.installed-fuzz
	nice $(PY) fuzz/run.py $(FUZZ)

# pip, not python, marks a finished environment: a venv that failed half way has only python.
$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bondsim needs Python 3.11 or later. Name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/bin/pip
	$(INSTALL) .
	@touch $@

# pip keeps only one core busy, so the kernel is compiled beside it.
$(VENV)/.installed-test: pyproject.toml | $(VENV)/bin/pip
	$(PIP) numba
	$(PY) .ci/compile_kernels.py & $(INSTALL) ".[test]"; status=$$?; wait; exit $$status
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-%: pyproject.toml | $(VENV)/bin/pip
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/.installed
