# `make` builds all the plugins into this folder; `make rbf` builds one.
# The Python ones run in .venv, or with `make PYTHON=path/to/python` in an
# environment that has requirements.txt installed.
OUT = .
PYTHON = .venv/bin/python
ENVIRONMENT = $(if $(filter .venv/bin/python,$(PYTHON)),.venv/ready)

.PHONY: all rbf neighbours sklearn scip
all: rbf neighbours sklearn scip

rbf:
	out="$$(cd "$(OUT)" && pwd)" && cd rbf && go build -o "$$out/dcl-plugin-rbf" .

neighbours:
	go build -o "$(OUT)/dcl-plugin-neighbours" ./neighbours

sklearn: $(ENVIRONMENT)
	"$(PYTHON)" -m dcl_sdk scikit-learn/learners.py "$(OUT)/dcl-plugin-sklearn"

scip: $(ENVIRONMENT)
	"$(PYTHON)" -m dcl_sdk scip/scip.py "$(OUT)/dcl-plugin-scip"

.venv/ready: requirements.txt
	python3 -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@
