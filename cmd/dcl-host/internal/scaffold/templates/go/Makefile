# The folder is a module of its own, whatever workspace it lies in.
export GOWORK := off

.PHONY: build test
build:
	go build -o dcl-plugin-scaffold-name$(shell go env GOEXE) .

test:
	go test .
