package core

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/screening"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
)

// Each use of randomness has its own stream of the seed. Start i has streamStarts + i.
const (
	streamAudit = iota
	streamGlobal
	streamStack
	streamStarts
	// streamSuggest lies beyond every start's.
	streamSuggest = 1 << 30
)

// A method is the loop's parts, set up for one table. It does not change while
// starts use it, and is replaced whole when more rows arrive.
type method struct {
	settings *Settings
	rules    rules
	// sheet is nil if the rows were taken as they stand.
	sheet   *screening.Sheet
	table   *dataset.Table
	goals   *constraint.Goals
	domain  subproblem.Domain
	ranking func() []multistart.Row

	trainer *surrogate.Trainer
	region  subproblem.Region
	solver  *subproblem.Solver
	judge   candidate.Judge
	// auditing lacks only a risk.
	auditing surrogate.Trainer
}

// newMethod derives all that follows from a problem's rows. The search keeps the
// scales of an earlier table, if there is one. A deadline of zero means none.
func newMethod(ctx context.Context, p *problem.Problem, s *Settings, c bound, deadline time.Time, earlier *dataset.Table) (*method, error) {
	if component.ByName(append(c.searchers(len(p.Outcomes)), c.auditor.Info)) {
		p = p.Sorted()
	}
	tables, err := readingFor(s).Tables(context.WithoutCancel(ctx), p, screening.Users{
		Search: c.searchers(len(p.Outcomes)), Auditor: c.auditor.Info, Earlier: earlier,
	})
	if err != nil {
		return nil, err
	}
	t := tables.Search
	m := &method{settings: s, rules: rulesFor(s, t.Size(), t.Inputs(), subproblem.Combinations(t.Problem)), sheet: tables.Sheet, table: t, region: c.region}
	if m.goals, err = constraint.New(t.Problem, t.Points(t.Survey), s.Confidence, m.rules.candidates); err != nil {
		return nil, err
	}
	m.rules.assure(s, m.ownRisk())
	m.domain = subproblem.Domain{Table: t, Goals: m.goals}
	m.ranking = sync.OnceValue(func() []multistart.Row { return multistart.Rank(t, m.goals) })
	m.trainer = &surrogate.Trainer{Table: t, Learner: c.learner, Own: c.own, Rules: m.rules.training, Risk: m.goals.Risk}
	m.solver = &subproblem.Solver{Domain: m.domain, Component: c.solver, TimeLimit: duration(s.SolveTimeLimit), Deadline: deadline, Seed: s.Seed}
	m.solver.Finite = m.domain.Finite(s.Enumerate)
	m.auditing = surrogate.Trainer{Table: tables.Audit, Learner: c.auditor, Rules: m.rules.training, Workers: s.workers()}
	m.judge = candidate.Judge{Domain: m.domain, Auditor: m.auditor(m.goals.Risk)}
	return m, component.Accepts(c.solver.Info, "the problem", m.domain.Features())
}

// ownRisk is that of each end of an interval, for a design that no search has chosen.
func (m *method) ownRisk() float64 { return m.goals.Risk * float64(m.rules.candidates) }

// auditor returns a new one, whose intervals for the expected outcome have a risk at each end.
func (m *method) auditor(risk float64) *audit.Auditor {
	trainer := m.auditing
	trainer.Risk, trainer.Rules.Margin = risk, m.rules.auditMargin
	return audit.New(&trainer, m.rules.audit, func() *rand.Rand { return m.stream(streamAudit) })
}

func (m *method) stream(number int) *rand.Rand {
	return rand.New(rand.NewPCG(m.settings.Seed, uint64(number)))
}

// around returns the neighbourhood of a point.
func (m *method) around(center []float64) *dataset.Neighbourhood {
	if !m.rules.weigh {
		return m.table.Around(center, m.rules.neighbours, nil)
	}
	return m.table.Around(center, m.rules.neighbours, m.region.Weigher())
}
