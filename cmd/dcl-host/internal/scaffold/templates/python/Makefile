# `make` sets up .venv from requirements.txt, and writes an executable that runs
# plugin.py there, so edits need no rebuild. To use an environment that already
# has those packages, run `make PYTHON=path/to/python`.
PYTHON = .venv/bin/python
ENVIRONMENT = $(if $(filter .venv/bin/python,$(PYTHON)),.venv/ready)

.PHONY: build test
build: $(ENVIRONMENT)
	"$(PYTHON)" -m dcl_sdk plugin.py dcl-plugin-scaffold-name

test: $(ENVIRONMENT)
	"$(PYTHON)" -m pytest -q --rootdir . test_plugin.py

.venv/ready: requirements.txt
	python3 -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@
