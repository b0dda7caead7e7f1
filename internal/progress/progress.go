// Package progress lets long work say how far it is, to whoever listens through its context.
package progress

import (
	"context"
	"fmt"
)

type key struct{}

// With returns a context whose reports go to listen. That must be quick, and safe for concurrent use.
func With(ctx context.Context, listen func(doing string)) context.Context {
	return context.WithValue(ctx, key{}, listen)
}

// Reportf says what is being done now, as in "examining the table". It must hold none of the user's text.
func Reportf(ctx context.Context, format string, args ...any) {
	if listen, ok := ctx.Value(key{}).(func(string)); ok {
		listen(fmt.Sprintf(format, args...))
	}
}
