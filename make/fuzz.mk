# `make test` runs each fuzz target on its seeds; `make fuzz` searches for more.
FUZZTIME ?= 30s

.PHONY: fuzz
fuzz:
	@for package in $$(go list ./internal/text ./core/problem/...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x $$package || exit 1; \
		done; \
	done
