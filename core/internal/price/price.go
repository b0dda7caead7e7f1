// Package price says which limits hold an answer back, and what it would cost to
// ask for a little more. It takes finite steps on models at hand,
// and judges them by the answer's audit. So it fits nothing, and needs no slopes.
package price

import (
	"context"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// The kinds of limit, as core.Price describes them.
const (
	Learned    = "learned"
	Known      = "known"
	Bound      = "bound"
	Data       = "data"
	Confidence = "confidence"
)

const (
	// nearRows is how many rows around the answer size a step, and may stand in for the answer.
	nearRows = 50
	// mostKnown is how many known constraints and bounds get a step. A diet binds a dozen.
	mostKnown = 4
	// atBound is the distance from a bound, as a share of the range, that is none.
	atBound = 1e-4
	// edgeReach is how far beyond the region its edge is tested, as a share of each range.
	edgeReach = 0.05
	// clearGain is the least gain that shows a limit to bind, in deviations of the objective over the table.
	clearGain = 0.01
)

// A Price is about one limit.
type Price struct {
	Kind, Name, Words string
	Step              *Step
}

// A Step makes a limit stricter. Its X is nil if no design was found that meets it.
type Step struct {
	From, To, Cost float64
	X              []float64
}

// A Pricer prices one answer.
type Pricer struct {
	Solver *subproblem.Solver
	// Enumerate is the most designs that are tried one by one.
	Enumerate int
	// Answer is accepted, and Pool holds all candidates.
	Answer *candidate.Candidate
	Pool   candidate.Pool
	// Models has the region of a step near the answer. Without any, only the pool and the rows are tried.
	Models     *subproblem.Relaxation
	Confidence float64
	// Workers is the most steps that are taken at once. It changes no result.
	Workers int

	limits []limit
	near   []int
	// base returns the best design that a step finds with no limit moved, or nil.
	base func() (*constraint.Point, error)
}

// List returns the prices. After an error it returns those before the one that failed.
func (p *Pricer) List(ctx context.Context) ([]Price, error) {
	d := p.Solver.Domain
	for _, neighbour := range d.Table.Index.Graded(d.Table.Transforms.To(p.Answer.Point.X), min(nearRows, d.Table.Size())) {
		p.near = append(p.near, neighbour.Row)
	}
	p.limits = limits(d.Table, d.Goals, p.near)
	p.base = sync.OnceValues(func() (*constraint.Point, error) {
		return question{Pricer: p, goals: d.Goals, limits: p.limits}.best(ctx)
	})
	binding, err := p.binding(ctx)
	if err != nil {
		return nil, err
	}
	tasks := p.tasks(ctx, binding)
	found, errs := make([][]Price, len(tasks)), make([]error, len(tasks))
	var group errgroup.Group
	group.SetLimit(max(p.Workers, 1))
	for i, task := range tasks {
		group.Go(func() error {
			found[i], errs[i] = task()
			return errs[i]
		})
	}
	if group.Wait() != nil {
		failed := slices.IndexFunc(errs, func(err error) bool { return err != nil })
		return slices.Concat(found[:failed]...), errs[failed]
	}
	return slices.Concat(found...), nil
}

// A task works out some prices. It shares nothing that changes with any other.
type task func() ([]Price, error)

// tasks returns those for the binding limits, the confidence, the bounds and the data, in the order of the list.
func (p *Pricer) tasks(ctx context.Context, binding []limit) (tasks []task) {
	bounds, edges := p.bounds()
	learned := 0
	for i, l := range append(binding, bounds...) {
		if l.kind == Learned {
			learned++
		}
		stepped := i < learned+mostKnown && !l.rule
		tasks = append(tasks, func() (_ []Price, err error) {
			var step *Step
			if stepped {
				step, err = p.stricter(ctx, l)
			}
			return []Price{{Kind: l.kind, Name: l.name, Step: step, Words: p.limitWords(l, step)}}, err
		})
	}
	if learned > 0 && p.Answer.Finding != nil {
		tasks = slices.Insert(tasks, learned, func() ([]Price, error) {
			step, err := p.surer(ctx)
			return []Price{{Kind: Confidence, Step: step, Words: p.confidenceWords(step)}}, err
		})
	}
	return append(tasks, func() ([]Price, error) {
		if len(edges) > 0 {
			return edges, nil
		}
		if edge, err := p.atEdge(ctx); !edge {
			return nil, err
		}
		return []Price{{Kind: Data, Words: edgeWords}}, nil
	})
}

// binding returns the constraints that are tight. A discrete design can also stop well
// short of one, so it adds those that a better design breaks once all loose ones are dropped.
func (p *Pricer) binding(ctx context.Context) ([]limit, error) {
	answer, free := p.Answer.Point, *p.Solver
	free.Domain.Goals = p.aligned(free.Domain.Goals, p.limits, answer)
	loose := slices.DeleteFunc(slices.Clone(p.limits), func(l limit) bool { return l.tight(answer) })
	for _, l := range loose {
		free.Domain.Goals = l.moved(free.Domain.Goals, math.Inf(int(l.side)))
	}
	if slices.ContainsFunc(loose, func(l limit) bool { return l.kind == Known }) {
		free.Domain.Goals.Known = slices.DeleteFunc(free.Domain.Goals.Known, func(c problem.Constraint) bool { return math.IsInf(c.Lower, 0) && math.IsInf(c.Upper, 0) })
		if free.Finite != nil {
			free.Finite = free.Domain.Finite(p.Enumerate)
		}
	}
	var better *constraint.Point
	if len(loose) > 0 && p.Models != nil {
		var err error
		if better, err = p.gain(ctx, &free, p.Models.Region); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(slices.Clone(p.limits), func(l limit) bool {
		return !l.tight(answer) && (better == nil || l.room(better.X, better.Estimates) >= -stepCushion*l.step)
	}), nil
}

// gain returns the best point in a region, judged as the answer was, if that is clearly better than the answer.
func (p *Pricer) gain(ctx context.Context, s *subproblem.Solver, region []sdk.Set) (*constraint.Point, error) {
	x, err := p.solve(ctx, s, region)
	if x == nil {
		return nil, err
	}
	g := p.Solver.Domain.Goals
	if point := p.read(g, x); point.Score < p.read(g, p.Answer.Point.X).Score-clearGain*g.ObjectiveScale {
		return &point, nil
	}
	return nil, nil
}

// bounds sorts the numbers that are at an end of their range: by a bound that
// the user chose within the data, or by the data's own end. An amount of zero has no more to give.
func (p *Pricer) bounds() (bounds []limit, edges []Price) {
	t, x := p.Solver.Domain.Table, p.Answer.Point.X
	first, last := t.Z.Range()
	for _, v := range t.Problem.Variables {
		if v.Type == problem.Categorical || v.Min == v.Max {
			continue
		}
		j := v.Input
		scale, near := t.Transforms.At(j), atBound*t.Width[j]
		for end, bound := range []float64{v.Min, v.Max} {
			l := limit{kind: Bound, name: v.Name, expr: sdk.Var(j), side: float64(2*end - 1), bound: bound}
			switch measured := []float64{first[j], last[j]}[end]; {
			case math.Abs(x[j]) <= atBound*(v.Max-v.Min) && v.Min == 0 && !scale.Log, x[j] == 0 && end == 0:
			case l.side*(scale.To(x[j])-measured) >= -near:
				edges = append(edges, Price{Kind: Data, Name: v.Name, Words: endWords(l, x[j])})
			case math.Abs(scale.To(x[j])-scale.To(bound)) <= near:
				l.step = max(l.stepWithin(t, p.near, v.Max-v.Min), v.Step)
				bounds = append(bounds, l)
			}
		}
	}
	return bounds, edges
}

// atEdge reports whether the models promise a clear gain just outside the region.
func (p *Pricer) atEdge(ctx context.Context) (bool, error) {
	if p.Models == nil || p.Solver.Finite != nil {
		return false, nil
	}
	free, t := *p.Solver, p.Solver.Domain.Table
	free.Domain.Goals = p.aligned(free.Domain.Goals, p.limits, p.Answer.Point)
	z := t.Transforms.To(p.Answer.Point.X)
	around := &sdk.Box{Lower: slices.Clone(z), Upper: slices.Clone(z)}
	for j := range z {
		around.Lower[j], around.Upper[j] = z[j]-edgeReach*t.Width[j], z[j]+edgeReach*t.Width[j]
	}
	better, err := p.gain(ctx, &free, []sdk.Set{around})
	return better != nil && !p.inRegion(better.X), err
}
