package screening

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/dcl-project/dcl/internal/kriging"
	"github.com/dcl-project/dcl/sdk"
)

// fits remembers the processes that were fitted to a sheet without a warm start.
// Choosing scales often comes back to the same rows on the same scales.
type fits struct {
	mu   sync.Mutex
	made []fitted
}

type fitted struct {
	req    sdk.FitRequest
	result *kriging.Fitted
}

// fit returns the process of all of a request's rows, which the caller must not change.
func (f *fits) fit(ctx context.Context, req sdk.FitRequest) (*kriging.Fitted, error) {
	f.mu.Lock()
	made := f.made
	f.mu.Unlock()
	for _, earlier := range made {
		if slices.Equal(earlier.req.Y, req.Y) && reflect.DeepEqual(earlier.req, req) {
			return earlier.result, nil
		}
	}
	result, err := kriging.Fit(ctx, req, kriging.Config{Shape: sdk.Matern52, Rows: req.X.Rows, Tuning: tuningRows})
	if err == nil && req.Warm == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.made = append(f.made, fitted{req, result})
	}
	return result, err
}
