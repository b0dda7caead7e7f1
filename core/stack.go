package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// mostMembers is the most local models in a stack.
	mostMembers = 16
	// stackRidge pulls a stack towards the plain weighted mean of its members,
	// with the weight of this many rows.
	stackRidge = 10
)

// A Stack joins the local models of one outcome into one predictor, by subset
// stacking: Σ wₖ(x)·(Gainₖ·ŷₖ(x) + Offsetₖ). The weights wₖ sum to 1 and fall
// with the distance from model k's rows; gains and offsets are fitted to the table.
type Stack struct {
	Members []Member `json:"members"`
	// Near and All compare the stack with a global model of the same learner:
	// on the held-out rows that some member covers, and on all held-out rows.
	Near StackError `json:"near"`
	All  StackError `json:"all"`
}

// A Member is one local model in a stack.
type Member struct {
	// Step is a position in [Trace.Steps].
	Step int `json:"step"`
	// Center and Radius give the ball that holds the model's rows, and Clip the
	// range of their outcomes, which its predictions are kept within.
	Center []float64 `json:"center"`
	Radius float64   `json:"radius"`
	Clip   Range     `json:"clip"`
	Gain   float64   `json:"gain"`
	Offset float64   `json:"offset"`
}

// StackError holds root mean square errors, in the outcome's units, on rows
// that were held out while the members, the stack and the global model were all
// fitted again.
type StackError struct {
	Rows    int     `json:"rows"`
	Stacked float64 `json:"stacked"`
	Global  float64 `json:"global"`
}

// A Prediction is the value of a stack at a point.
type Prediction struct {
	Value float64
	// Covered reports that the point is among the rows of some local model.
	// Elsewhere the run has learned nothing, and Value is a guess.
	Covered bool
}

// Predict returns each outcome's prediction at x, which holds inputs as
// [problem.Encode] gives them. The result must have a trace.
func (r *Result) Predict(x []float64) ([]Prediction, error) {
	if r.Trace == nil || len(r.Trace.Stacks) == 0 {
		return nil, fault.Inputf("the run (stopped: %s) kept no models to predict with; run it to its end with --out", r.Stop)
	}
	if len(x) != len(r.Trace.Scale) {
		return nil, fault.Inputf("the point has %d inputs, but the run had %d", len(x), len(r.Trace.Scale))
	}
	predictions := make([]Prediction, len(r.Trace.Stacks))
	for j, stack := range r.Trace.Stacks {
		p := predictor{members: stack.Members, scale: r.Trace.Scale, binary: r.Problem.Outcomes[j].Binary}
		for _, member := range stack.Members {
			p.means = append(p.means, r.Trace.Steps[member.Step].Models[j].Model.Mean)
		}
		predictions[j] = p.predict(x)
	}
	return predictions, nil
}

// A predictor is a stack's members with their functions.
type predictor struct {
	members []Member
	means   []sdk.Function
	scale   []float64
	binary  bool
}

// consult returns each member's weight and prediction at x.
func (p *predictor) consult(x []float64) (weights, values []float64, covered bool) {
	weights, values = make([]float64, len(p.members)), make([]float64, len(p.members))
	for k, member := range p.members {
		reach := scaledDistance(x, member.Center, p.scale) / member.Radius
		covered = covered || reach <= 1
		weights[k] = -4 * reach * reach
		if values[k] = p.means[k].Eval(x); math.IsNaN(values[k]) {
			values[k] = (member.Clip.Min + member.Clip.Max) / 2
		}
		values[k] = min(max(values[k], member.Clip.Min), member.Clip.Max)
	}
	total := floats.LogSumExp(weights)
	for k := range weights {
		weights[k] = math.Exp(weights[k] - total)
	}
	return weights, values, covered
}

func (p *predictor) predict(x []float64) Prediction {
	weights, values, covered := p.consult(x)
	value := 0.0
	for k, member := range p.members {
		value += weights[k] * (member.Gain*values[k] + member.Offset)
	}
	return Prediction{clip(value, p.binary), covered}
}

func scaledDistance(a, b, scale []float64) float64 {
	gap := floats.SubTo(make([]float64, len(a)), a, b)
	floats.Div(gap, scale)
	return floats.Norm(gap, 2)
}

// stack builds the stack of one outcome, and measures it.
func (r *run) stack(ctx context.Context, iterates []*candidate, outcome int) (Stack, error) {
	rng := rand.New(rand.NewPCG(r.settings.Seed, streamStack))
	held := split{}
	train, test := held.divide(sample{rows: spaced(r.size(), backgroundRows)}, rng)
	global, err := r.validate(ctx, r.learner, outcome, train, nil, rng)
	if err == nil {
		err = r.refit(ctx, r.learner, global, rng.Uint64())
	}
	if err != nil {
		return Stack{}, err
	}
	var steps []int
	var models, blind []*surrogate
	for _, step := range r.distinctSteps(iterates, outcome) {
		model := iterates[step].step.models[outcome]
		again := &surrogate{Model: model.Model, outcome: outcome}
		for k, row := range model.rows {
			if !held[row] && model.weight(k) > 0 {
				again.add(&model.sample, k)
			}
		}
		steps, models = append(steps, step), append(models, model)
		if len(again.rows) == 0 {
			continue
		}
		if err := r.refit(ctx, r.learner, again, rng.Uint64()); err != nil {
			return Stack{}, err
		}
		blind = append(blind, again)
	}
	stack := Stack{Members: r.combine(models, slices.Concat(train.rows, test.rows)).members}
	for k, step := range steps {
		stack.Members[k].Step = step
	}
	if len(blind) > 0 {
		stack.Near, stack.All = r.measure(r.combine(blind, train.rows), global, test.rows)
	}
	return stack, nil
}

// distinctSteps picks steps whose centres lie far apart, the last one first.
func (r *run) distinctSteps(iterates []*candidate, outcome int) []int {
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(iterates))
	var steps []int
	for next := len(iterates) - 1; gaps[next] > 0 && len(steps) < mostMembers; next = floats.MaxIdx(gaps) {
		steps = append(steps, next)
		chosen := iterates[next].step
		for i, c := range iterates {
			if gaps[i] = min(gaps[i], r.index.Distance(c.step.center, chosen.center)); len(chosen.models[outcome].rows) == r.size() {
				gaps[i] = 0
			}
		}
	}
	return steps
}

// combine fits the gains and offsets of a stack by ridge regression.
func (r *run) combine(models []*surrogate, rows []int) *predictor {
	outcome := models[0].outcome
	p := &predictor{scale: r.scale, binary: r.Outcomes[outcome].Binary}
	for _, model := range models {
		member := Member{Center: make([]float64, r.inputs), Clip: emptyRange()}
		for _, row := range model.rows {
			floats.AddScaled(member.Center, 1/float64(len(model.rows)), r.Data.X.Row(row))
			member.Clip = member.Clip.with(r.Data.Y.At(row, outcome))
		}
		for _, row := range model.rows {
			member.Radius = max(member.Radius, r.index.Distance(member.Center, r.Data.X.Row(row)))
		}
		member.Radius = positive(member.Radius)
		p.members, p.means = append(p.members, member), append(p.means, model.Mean)
	}
	// The unknowns are each member's departure from a gain of 1 and an offset of 0.
	n, unit := 2*len(models), r.deviation[outcome]
	middle := sum(column(r.Data.Y, outcome, rows)) / float64(len(rows))
	gram, moment, features := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		gram.SetSym(i, i, stackRidge)
	}
	for _, row := range rows {
		weights, values, _ := p.consult(r.Data.X.Row(row))
		for k, w := range weights {
			features.SetVec(2*k, w*(values[k]-middle)/unit)
			features.SetVec(2*k+1, w)
		}
		gram.SymRankOne(gram, 1, features)
		moment.AddScaledVec(moment, (r.Data.Y.At(row, outcome)-floats.Dot(weights, values))/unit, features)
	}
	departure := mat.NewVecDense(n, nil)
	if err := departure.SolveVec(gram, moment); err != nil {
		departure.Zero()
	}
	for k := range p.members {
		p.members[k].Gain = 1 + departure.AtVec(2*k)
		p.members[k].Offset = unit*departure.AtVec(2*k+1) - middle*departure.AtVec(2*k)
	}
	return p
}

func (r *run) measure(p *predictor, global *surrogate, rows []int) (near, all StackError) {
	for _, row := range rows {
		x, y := r.Data.X.Row(row), r.Data.Y.At(row, global.outcome)
		prediction := p.predict(x)
		all.add(prediction.Value-y, global.predict(x)-y)
		if prediction.Covered {
			near.add(prediction.Value-y, global.predict(x)-y)
		}
	}
	return near, all
}

// add takes one more pair of residuals into the root mean squares.
func (e *StackError) add(stacked, global float64) {
	before := math.Sqrt(float64(e.Rows))
	e.Rows++
	after := math.Sqrt(float64(e.Rows))
	e.Stacked = math.Hypot(before*e.Stacked, stacked) / after
	e.Global = math.Hypot(before*e.Global, global) / after
}
