# The Python SDK, its tests and the Python linters, in an environment of pinned versions.

VENV := $(CACHE)/venv
PIP  := "$(VENV)/bin/python" -m pip install --quiet --disable-pip-version-check
# Go tests of Python plugins run them with this interpreter.
export DCL_TEST_PYTHON := $(VENV)/bin/python

$(VENV)/ready: sdk/python/requirements-dev.txt scripts/requirements.txt sdk/python/pyproject.toml
	python3 -m venv "$(VENV)"
	$(PIP) -r sdk/python/requirements-dev.txt -r scripts/requirements.txt
	$(PIP) --no-build-isolation --editable sdk/python
	@# A test sets up a new plugin's own environment from these, with no network.
	"$(VENV)/bin/python" -m pip download --quiet --disable-pip-version-check --dest "$(VENV)/wheels" \
		--constraint sdk/python/requirements-dev.txt flit_core grpcio numpy protobuf pytest
	@touch "$@"

# The SDK with the host and HiGHS, for users who have no Go.
.PHONY: wheel
wheel:
	DCL_WHEEL_HIGHS="$(HIGHS)" python3 -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$(DIST)" .
	@ls "$(DIST)"/*.whl

.PHONY: test-python lint-python
test-all: test-python
test-go: $(VENV)/ready
test-python: $(VENV)/ready build
	DCL_HOST="$(CURDIR)/bin/dcl-host" "$(VENV)/bin/python" -m pytest -q -o empty_parameter_set_mark=fail_at_collect sdk/python/tests

# Scripts import their neighbours and folders may repeat a name, so mypy takes one folder at a time.
PYTHON_FOLDERS = $(sort $(dir $(shell find cmd core examples scripts -name '*.py' -not -path '*/.venv/*')))

lint: lint-python
lint-python: $(VENV)/ready
	"$(VENV)/bin/ruff" check .
	"$(VENV)/bin/ruff" format --check .
	"$(VENV)/bin/mypy" sdk/python/dcl_sdk sdk/python/generate.py
	for folder in $(PYTHON_FOLDERS); do "$(VENV)/bin/mypy" --exclude '/test_[^/]*$$' $$folder || exit 1; done
