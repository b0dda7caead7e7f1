# The code generated from sdk/proto is committed; run `make generate` after changing it.

PROTOC_PLUGINS := $(CACHE)/bin/protoc-gen-go
BUF = cd sdk/proto && PATH="$(abspath $(CACHE)/bin):$$PATH" "$(abspath $(CACHE)/venv/bin/buf)"

$(PROTOC_PLUGINS): tools/proto/go.mod
	cd tools/proto && GOBIN="$(abspath $(CACHE)/bin)" go install tool
	@touch $@

.PHONY: generate lint-proto
generate: $(PROTOC_PLUGINS) $(CACHE)/venv/ready
	$(BUF) generate
	"$(CACHE)/venv/bin/python" sdk/python/generate.py

lint: lint-proto
lint-proto: $(CACHE)/venv/ready
	$(BUF) lint
	$(BUF) format --diff --exit-code
