package core

import (
	"context"

	"github.com/dcl-project/dcl/core/internal/probe"
	"github.com/dcl-project/dcl/core/problem"
)

// Package bench needs the probe, and users do not. To export it would promise them every type of the loop.
func init() { probe.Open = openProbe }

// openProbe sets the method up as a run does, to judge given points instead of searching.
func openProbe(ctx context.Context, p *problem.Problem, c Components, s Settings) (*probe.Probe, error) {
	m, err := openMethod(ctx, p, c, &s)
	if err != nil {
		return nil, err
	}
	judge := &probe.Probe{
		Domain: m.domain, Around: m.around, Selection: m.rules.selection, Trainer: m.trainer, Region: m.region, Rand: m.stream(streamStarts),
	}
	if m.rules.audited {
		judge.Auditor = m.judge.Auditor
	}
	return judge, nil
}
