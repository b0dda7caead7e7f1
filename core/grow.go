package core

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/sdk"
)

// advance makes one iteration, on as large a neighbourhood as it takes to find a point.
func (s *start) advance(ctx context.Context, m *method) (*candidate.Candidate, error) {
	if s.borrowed != nil {
		if trial, err := s.retry(ctx, m); !errors.Is(err, errNoPoint) {
			return trial, err
		}
	}
	for near := m.around(s.x); ; {
		trial, err := s.iterate(ctx, m, near)
		if !errors.Is(err, errNoPoint) {
			return trial, err
		}
		// A region around the iterate may never reach, so once the centre may move.
		growth := subproblem.Growth{Solver: m.solver, Region: m.region, Seed: s.rng.Uint64, MayMove: slices.Equal(near.Center, s.x)}
		grown, err := growth.Grow(ctx, near, s.latest, s.status)
		switch {
		case err != nil:
			return nil, err
		case grown.Center != nil:
			near = m.around(grown.Center)
		case grown.Failure != "":
			if s.record.Stop, s.empty = stopWithoutPoint(grown.Failure), grown.Empty; s.empty {
				s.notes = append(s.notes, m.region.Emptiness())
			}
			return nil, nil
		}
	}
}

// stopWithoutPoint says "infeasible" only if the solver has proved it.
func stopWithoutPoint(status sdk.Status) Stop {
	return cmp.Or(map[sdk.Status]Stop{sdk.StatusInfeasible: StopInfeasible, sdk.StatusLimit: StopSolverLimit}[status], StopNotFound)
}
