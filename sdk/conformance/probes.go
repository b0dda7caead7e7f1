package conformance

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

// answersProbes checks what the host relies on when it repeats a fit to check a copy at its answer.
func (s learnerSuite) answersProbes(ctx context.Context) error {
	const probes = 50
	// Half of any errors are below √2 times their root mean square. The rest allows for an author's other points.
	const maxExcess = 4
	req := s.sample(60, 3)
	plain, _, err := s.fit(ctx, req)
	if err != nil {
		return err
	}
	req.Probes = around.Draw(req.X, req.Inputs, probes, rand.New(rand.NewPCG(5, 5)))
	probed, _, err := s.fit(ctx, req)
	if err != nil {
		return err
	}
	_, deviation := around.Moments(req.Y)
	bare := slices.Clone(probed)
	for k, model := range probed {
		if model.Copy == nil {
			continue
		}
		bare[k].Copy = &sdk.Copy{Error: model.Copy.Error}
		gaps := make([]float64, probes)
		for i, value := range model.Copy.Values {
			copied := model.Mean.Eval(req.Probes.Row(i))
			if req.Binary && !model.Probit {
				copied, value = min(max(copied, 0), 1), min(max(value, 0), 1)
			}
			gaps[i] = math.Abs(value - copied)
		}
		if gap := median(gaps); gap > maxExcess*model.Copy.Error+rounding*(deviation+math.Abs(req.Y[0])) {
			return fmt.Errorf("the copy of degree %d claims an error of %.3g, but lies about %.3g from the values that it gives for its original", model.Degree, model.Copy.Error, gap)
		}
	}
	before, err1 := json.Marshal(plain)
	after, err2 := json.Marshal(bare)
	if err := cmp.Or(err1, err2); err != nil || bytes.Equal(before, after) {
		return err
	}
	return errors.New("a request with probes got other models than without; use them only for the values of a copy")
}
