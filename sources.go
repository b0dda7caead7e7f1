// Package dcl holds the sources that a plugin is built against. The module is
// not published, so `dcl-host plugins new` copies them into each new plugin,
// which then builds without a clone. The library itself is in core and sdk.
package dcl

import "embed"

// Sources holds the Go and Python SDKs, and the embedded solver for plugins that build on it.
//
//go:embed go.mod go.sum sdk/*.go sdk/approximate sdk/conformance sdk/internal sdk/lower
//go:embed internal/simd plugins/internal plugins/solver/simplex
//go:embed sdk/python/pyproject.toml sdk/python/dcl_sdk/py.typed sdk/python/dcl_sdk/*.py sdk/python/dcl_sdk/*/*.py*
var Sources embed.FS
