# DCL beside its Python peers and its own release. PEERS picks parts and options of the driver, as in
#   make bench-peers PEERS="release --only=default --seeds=3"

PEERS_VENV    := $(CACHE)/peers
BRIDGE        := $(CACHE)/bin/bridge
# The release has a folder of its own, since it looks for plugins and HiGHS beside itself.
RELEASED_HOST := $(RELEASED)-bin/dcl-host

$(PEERS_VENV)/ready: examples/peers/requirements.txt
	python3 -m venv "$(PEERS_VENV)"
	"$(PEERS_VENV)/bin/pip" install --quiet --requirement $<
	touch $@

$(RELEASED_HOST): $(RELEASED)/ready
	CGO_ENABLED=0 go -C "$(RELEASED)" build -trimpath -buildvcs=false -o "$@" ./cmd/dcl-host

.PHONY: bridge bench-peers
bridge:
	CGO_ENABLED=0 go build -trimpath -o "$(BRIDGE)" ./examples/peers/bridge

bench: bench-peers
bench-peers: build bridge $(RELEASED_HOST) $(PEERS_VENV)/ready
	@$(call copy-highs,$(dir $(RELEASED_HOST)))
	"$(PEERS_VENV)/bin/python" -B examples/peers/compare.py --host=bin/dcl-host --released="$(RELEASED_HOST)" --bridge="$(BRIDGE)" $(PEERS)
