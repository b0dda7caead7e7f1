# `make test` and `make build` fetch what they need into $(CACHE), which git ignores.

CACHE  := $(CURDIR)/.cache
PREFIX ?= /usr/local
RACE   ?= -race
PACKAGES = ./...
HIGHS  := $(CACHE)/highs
LINTER := $(CACHE)/bin/golangci-lint
GOTESTSUM := $(CACHE)/bin/gotestsum
# The build tag of test files whose imports take long to compile.
SLOW_TAG := slow
# Every Go module of ours; those under tools/ hold no code.
MODULES := . $(patsubst %/go.mod,%,$(wildcard examples/plugins/*/go.mod))

ifneq ($(DCL_DATA_DIR),)
override DCL_DATA_DIR := $(abspath $(DCL_DATA_DIR))
export DCL_DATA_DIR
endif

.PHONY: build static test test-all test-go lint lint-go bench bench-go highs studies install dist clean

build: highs
	CGO_ENABLED=0 go build -trimpath -o bin/dcl-host ./cmd/dcl-host
	@$(call copy-highs,bin)

# On Linux this executable needs no loader and no library. It cannot load HiGHS.
STATIC ?= bin/static/dcl-host
static:
	CGO_ENABLED=0 go build -trimpath -tags static -o "$(STATIC)" ./cmd/dcl-host

# Without HiGHS everything still works, on the embedded solver.
highs:
	@scripts/fetch-highs.sh "$(HIGHS)" || echo "Could not get HiGHS: dcl-host will use its embedded solver, simplex." >&2

copy-highs = if ls "$(HIGHS)"/libhighs.* >/dev/null 2>&1; then mkdir -p "$(1)" && cp -f "$(HIGHS)"/* "$(1)"; fi

# gotestsum reports each package as it ends; go test alone holds them back to keep their order.
# Vetting is left to `make lint`, since it would analyse every dependency again.
go-test = DCL_HIGHS_LIB="$${DCL_HIGHS_LIB:-$$(ls "$(HIGHS)"/libhighs.* 2>/dev/null | head -n 1)}" \
	"$(GOTESTSUM)" --format standard-quiet --hide-summary skipped --jsonfile "$(CACHE)/$@.json" -- -vet=off $(1) \
	$$(go list -e -tags $(SLOW_TAG) -f '{{if or .TestGoFiles .XTestGoFiles .Error}}{{.ImportPath}}{{end}}' $(PACKAGES))

# The quick tier compiles as `go run` does, and so shares its build cache. Add no build flag here.
test: highs $(GOTESTSUM)
	@echo "Running the quick tests. For every test, run: make test-all"
	@$(call go-test,-short)

test-all: test-go
test-go: highs $(GOTESTSUM)
	GORACE=atexit_sleep_ms=0 $(call go-test,$(RACE) -tags $(SLOW_TAG) -count 1 -timeout 30m)
	@if [ "$$DCL_TEST_STRICT" = 1 ] && grep '"Action":"skip".*"Test":' "$(CACHE)/$@.json"; then \
		echo "The tests above were skipped, and DCL_TEST_STRICT=1 allows no skip." >&2; exit 1; \
	fi

$(GOTESTSUM): tools/test/go.mod
	cd tools/test && GOBIN="$(CACHE)/bin" go install tool
	@touch "$@"

lint: lint-go
lint-go: $(LINTER)
	for module in $(MODULES); do \
		(cd $$module && go vet -tags $(SLOW_TAG) ./... && "$(LINTER)" run --build-tags $(SLOW_TAG) --config "$(CURDIR)/.golangci.yml" ./...) || exit 1; \
	done
	go vet -tags static ./plugins/solver/highs
	go mod tidy -diff
	for target in linux/arm64 darwin/arm64 windows/amd64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} go build -o /dev/null ./cmd/dcl-host || exit 1; \
	done

$(LINTER): tools/lint/go.mod
	cd tools/lint && GOBIN="$(CACHE)/bin" go install tool
	@touch "$@"

bench: bench-go
bench-go: highs
	DCL_HIGHS_LIB="$$(ls "$(HIGHS)"/libhighs.* | head -n 1)" go test -run '^$$' -bench . -timeout 2h ./...

# The comparisons behind the README, docs/confidence.md and docs/regions.md.
studies: build
	for suite in confidence learners real suggest regions rough noise; do \
		bin/dcl-host bench examples/suites/$$suite.yaml --out runs/$$suite && bin/dcl-host report runs/$$suite || exit 1; \
	done
	for suite in rough noise; do \
		python3 scripts/by_kind.py runs/$$suite > runs/$$suite/kinds.md && cat runs/$$suite/kinds.md || exit 1; \
	done

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install bin/dcl-host "$(DESTDIR)$(PREFIX)/bin/dcl-host"
	@$(call copy-highs,$(DESTDIR)$(PREFIX)/lib/dcl)

# An archive for this platform, which runs wherever it is unpacked.
RELEASE = dcl-$(shell bin/dcl-host --version | cut -d ' ' -f 3)-$(shell go env GOOS)-$(shell go env GOARCH)
DIST ?= dist
dist: build
	@$(MAKE) --no-print-directory archive
.PHONY: archive
archive:
	rm -rf "$(DIST)/$(RELEASE)"
	$(MAKE) --no-print-directory --assume-old=build install DESTDIR= PREFIX="$(abspath $(DIST))/$(RELEASE)"
	cp -R README.md docs "$(DIST)/$(RELEASE)"
	tar -C "$(DIST)" -czf "$(DIST)/$(RELEASE).tar.gz" "$(RELEASE)"
	rm -rf "$(DIST)/$(RELEASE)"

clean:
	rm -rf bin dist "$(CACHE)"

include $(wildcard make/*.mk)
