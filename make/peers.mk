# DCL beside its Python peers. PEERS picks parts and options of the driver, as in
#   make bench-peers PEERS="accuracy loop --seeds=10"

PEERS_VENV := $(CACHE)/peers

$(PEERS_VENV)/ready: examples/peers/requirements.txt
	python3 -m venv "$(PEERS_VENV)"
	"$(PEERS_VENV)/bin/pip" install --quiet --requirement $<
	touch $@

.PHONY: bench-peers
bench: bench-peers
bench-peers: build $(PEERS_VENV)/ready
	go build -o "$(PEERS_VENV)/bin/bridge" ./examples/peers/bridge
	"$(PEERS_VENV)/bin/python" -B examples/peers/compare.py --host=bin/dcl-host --bridge="$(PEERS_VENV)/bin/bridge" $(PEERS)
