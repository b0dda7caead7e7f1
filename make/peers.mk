# DCL beside its Python peers and its own release. PEERS picks parts and options of the driver, as in
#   make bench-peers PEERS="release --only=default --seeds=3"
# BayBE brings torch, which takes several GB, so it has an environment and a target of its own:
#   make bench-baybe BAYBE="barrel-best --seeds=4"

PEERS_VENV    := $(CACHE)/peers
BAYBE_VENV    := $(CACHE)/baybe
BRIDGE        := $(CACHE)/bin/bridge
# The release has a folder of its own, since it looks for plugins and HiGHS beside itself.
RELEASED_HOST := $(RELEASED)-bin/dcl-host

$(PEERS_VENV)/ready: examples/peers/requirements.txt
$(BAYBE_VENV)/ready: examples/peers/requirements-baybe.txt
$(PEERS_VENV)/ready $(BAYBE_VENV)/ready:
	python3 -m venv "$(@D)"
	"$(@D)/bin/pip" install --quiet --requirement $^
	touch $@

$(RELEASED_HOST): $(RELEASED)/ready
	CGO_ENABLED=0 go -C "$(RELEASED)" build -trimpath -buildvcs=false -o "$@" ./cmd/dcl-host

.PHONY: bridge bench-peers bench-baybe
bridge:
	CGO_ENABLED=0 go build -trimpath -o "$(BRIDGE)" ./examples/peers/bridge

bench: bench-peers bench-baybe
bench-peers: build bridge $(RELEASED_HOST) $(PEERS_VENV)/ready
	@$(call copy-highs,$(dir $(RELEASED_HOST)))
	"$(PEERS_VENV)/bin/python" -B examples/peers/compare.py --host=bin/dcl-host --released="$(RELEASED_HOST)" --bridge="$(BRIDGE)" $(PEERS)

bench-baybe: build bridge $(BAYBE_VENV)/ready
	"$(BAYBE_VENV)/bin/python" -B examples/peers/beside_baybe.py --host=bin/dcl-host --bridge="$(BRIDGE)" $(BAYBE)
