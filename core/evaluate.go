package core

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/dcl-project/dcl/core/internal/appraise"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/progress"
)

// An Evaluation is the audit's judgement of one design.
type Evaluation struct {
	X map[string]any `json:"x"`
	// Objective is nil if it is undefined. Objectives is as in a [Solution].
	Objective  *float64  `json:"objective"`
	Objectives []float64 `json:"objectives,omitempty"`
	// Verdict is [Violated] if anything is Broken, and never [Supported] unless the design is Inside.
	Verdict Verdict `json:"verdict"`
	// Outcomes is empty if there is no prediction, as for a category that the table lacks.
	Outcomes map[string]Estimate `json:"outcomes"`
	// Inside reports that the data covers the design.
	Inside bool `json:"inside"`
	// Broken names the known constraints and the rules of variables that the design
	// breaks, and Reasons says what else keeps it from being supported.
	Broken  []string `json:"broken"`
	Reasons []string `json:"reasons"`
}

// Evaluations holds one for each design, in order, with what a [Result] would say of the table.
type Evaluations struct {
	Designs  []Evaluation
	Warnings []string
	Suspect  []Suspect
}

// Evaluate judges designs, given as for [problem.Encode], with the auditor. Each is judged
// on its own at the settings' confidence, so the others do not change its result.
// One that does not fit the problem is no error: its reason says what is wrong.
func Evaluate(ctx context.Context, p *problem.Problem, c Components, s Settings, designs []map[string]any) (*Evaluations, error) {
	if err := s.needAudit(); err != nil {
		return nil, err
	}
	m, err := openMethod(ctx, p, c, &s)
	if err != nil {
		return nil, err
	}
	a, err := m.appraiser(ctx)
	if err != nil {
		return nil, err
	}
	all := &Evaluations{Warnings: m.table.Problem.Warnings, Suspect: suspects(m)}
	if m.sheet != nil {
		all.Warnings = slices.Concat(all.Warnings, slices.Compact(m.sheet.Warnings))
	}
	all.Designs, err = m.evaluate(ctx, a, designs)
	return all, err
}

func (s *Settings) needAudit() error {
	if !s.audited() {
		return fault.Inputf("designs are judged by the audit, which a confidence of 0 turns off; give a confidence such as 0.95")
	}
	return nil
}

// openMethod sets the method up as a run does, for work that needs no search.
func openMethod(ctx context.Context, p *problem.Problem, c Components, s *Settings) (*method, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	components, err := bind(ctx, c, s, p.Outcomes)
	if err != nil {
		return nil, err
	}
	progress.Reportf(ctx, "examining the table")
	return newMethod(ctx, p, s, components, time.Time{}, nil)
}

func (m *method) appraiser(ctx context.Context) (*appraise.Appraiser, error) {
	t, auditor := m.table, m.judge.Auditor
	if m.ownRisk() != m.goals.Risk {
		auditor = m.auditor(m.ownRisk())
	}
	coverage, err := appraise.NewCoverage(ctx, t, m.region, m.settings.Seed)
	return &appraise.Appraiser{
		Table: t, Auditor: auditor, Coverage: coverage, Own: appraise.Goals{Goals: m.goals, Problem: t.Problem},
		Any: sync.OnceValues(func() (g appraise.Goals, err error) {
			if g.Problem, err = t.Problem.AnyContext(); err == nil {
				g.Goals, err = constraint.New(g.Problem, t.Points(t.Survey), m.settings.Confidence, 1)
			}
			return g, err
		}),
	}, err
}

func (m *method) evaluate(ctx context.Context, a *appraise.Appraiser, designs []map[string]any) ([]Evaluation, error) {
	all := make([]Evaluation, len(designs))
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(m.settings.workers())
	for i, design := range designs {
		progress.Reportf(ctx, "judging design %d of %d", i+1, len(designs))
		e := &all[i]
		*e = Evaluation{X: design, Verdict: Uncertain, Outcomes: map[string]Estimate{}, Broken: []string{}, Reasons: []string{}}
		x, misfit := problem.Encode(m.table.Problem.Variables, design)
		if misfit != nil {
			e.Reasons = append(e.Reasons, misfit.Error())
			continue
		}
		group.Go(func() error {
			found, err := a.At(inner, x)
			e.X, e.Verdict, e.Outcomes, e.Inside = m.table.Decode(x), Verdict(found.Verdict), byOutcome(m, found.Estimates), found.Inside
			if e.Broken, e.Reasons = append(e.Broken, found.Broken...), append(e.Reasons, found.Reasons...); found.Objectives != nil {
				e.Objective = &found.Objectives[0]
			}
			if len(found.Objectives) > 1 {
				e.Objectives = found.Objectives
			}
			return err
		})
		if inner.Err() != nil {
			break
		}
	}
	return all, cmp.Or(group.Wait(), ctx.Err())
}
