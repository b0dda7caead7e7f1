package conformance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/approximate"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

func eachModel(change func(sdk.FitRequest, *sdk.Model)) badLearner {
	return learnerThat(nil, func(req sdk.FitRequest, models *[]sdk.Model) {
		for k := range *models {
			change(req, &(*models)[k])
		}
	})
}

// wedge is the gap between two quantile lines that are apart at every row, and cross just beyond them.
func wedge(req sdk.FitRequest) sdk.Function {
	lower, upper := req.X.Range()
	return sdk.Div(sdk.Sub(sdk.Var(0), sdk.Const(lower[0])), sdk.Const(max(upper[0]-lower[0], 1)/4))
}

func TestWrongSpreadsAndCopiesFail(t *testing.T) {
	copying := func(claimed float64, value func(float64) float64) badLearner {
		return eachModel(func(req sdk.FitRequest, m *sdk.Model) {
			m.Copy = &sdk.Copy{Error: claimed}
			for i := 0; value != nil && i < req.Probes.Rows; i++ {
				m.Copy.Values = append(m.Copy.Values, value(m.Mean.Eval(req.Probes.Row(i))))
			}
		})
	}
	for want, component := range map[string]sdk.Component{
		`between and around the rows: on 100 noisy rows: the spread of degree 1 is -\S+ at temperature=`: eachModel(func(req sdk.FitRequest, m *sdk.Model) {
			m.Spread = wedge(req)
		}),
		`the spread above of degree 1 is -`: eachModel(func(req sdk.FitRequest, m *sdk.Model) { m.Spread, m.SpreadAbove = sdk.Const(2), wedge(req) }),
		`the mean of degree 1 is NaN at`: eachModel(func(req sdk.FitRequest, m *sdk.Model) {
			m.Mean = sdk.Add(m.Mean.(sdk.Smooth).Expr(), sdk.Sqrt(wedge(req).(*sdk.Expr)))
		}),
		`fresh points: on 100 noisy rows: its spread is about 1e-06, and its errors are`: eachModel(func(_ sdk.FitRequest, m *sdk.Model) { m.Spread = sdk.Const(1e-6) }),
		`fresh points: on 100 noisy rows: its spread is about 1e\+04, but`:               eachModel(func(_ sdk.FitRequest, m *sdk.Model) { m.Spread = sdk.Const(1e4) }),
		`probes: a request with probes got other models`:                                 eachModel(func(req sdk.FitRequest, m *sdk.Model) { m.Noise = float64(req.Probes.Rows) }),
		`probes: .*values at the probes has 0 values, but needs 50`:                      copying(1, nil),
		`probes: the copy of degree 1 claims an error of 0.01, but lies about 1 `:        copying(0.01, func(v float64) float64 { return v + 1 }),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			if _, err := Check(t.Context(), component); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
				t.Errorf("got:\n%v", err)
			}
		})
	}
}

// TestCoverageIsMeasured has errors that are standard normal, so the shares are known.
func TestCoverageIsMeasured(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	fresh := sdk.FitRequest{X: sdk.NewMatrix(20000, 1)}
	for range fresh.X.Rows {
		fresh.Y = append(fresh.Y, random.NormFloat64())
	}
	for _, c := range []struct {
		model    sdk.Model
		measured bool
		want     float64
	}{
		{sdk.Model{Spread: sdk.Const(1), Noise: 9}, false, 90},
		{sdk.Model{Spread: sdk.Const(0.674 / 1.645)}, false, 50},
		{sdk.Model{Spread: sdk.Const(1), SpreadAbove: sdk.Const(0.674 / 1.645)}, false, 70},
		{sdk.Model{Spread: sdk.Const(0.6), Noise: 0.8}, true, 90},
	} {
		c.model.Mean = sdk.Const(0)
		s := learnerSuite{figures: new(notes)}
		err := s.coversFreshPoints(&trial{fresh: fresh, measured: c.measured, deviation: 1, models: []sdk.Model{{Mean: sdk.Const(3)}, c.model}})
		figure := s.figures.all()[0]
		got, _ := strconv.ParseFloat(regexp.MustCompile(`cover (\d+)%`).FindStringSubmatch(figure)[1], 64)
		if err != nil || math.Abs(got-c.want) > 1 || c.want != 70 && strings.Contains(figure, "too few") != (c.want == 50) {
			t.Errorf("want %v%%, got %q, %v", c.want, figure, err)
		}
	}
}

func reactorTable() *Table {
	rows := reactorRows(150, 1, len(reactor), rand.New(rand.NewPCG(1, 1)))
	rows.Y[7] = math.NaN()
	return &Table{X: rows.X, Y: sdk.Matrix{Rows: 150, Cols: 1, Data: rows.Y}, Inputs: reactor, Outcomes: []sdk.Column{rows.Outcome}}
}

// pretrained knows the reactor, and nothing else.
func pretrained(predict func([]float64) float64, spread float64) badLearner {
	c := learnerThat(nil, nil)
	c.call = func(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
		if !slices.Equal(req.Inputs, reactor) {
			return nil, errors.New("these are not its columns")
		}
		model, err := approximate.Model(ctx, req, approximate.Original{Predict: approximate.Pointwise(predict)})
		model.Spread, model.Noise = sdk.Const(spread), 2.2
		return []sdk.Model{model}, err
	}
	return c
}

func TestAPretrainedLearnerPassesOnItsOwnTable(t *testing.T) {
	t.Parallel()
	learner := pretrained(reactorYield, 0.5)
	if _, err := Check(t.Context(), learner); err == nil {
		t.Error("it passes on other columns")
	}
	report, err := Suite{Table: reactorTable()}.Check(t.Context(), learner)
	skipped := strings.Join(report.Skipped, "\n")
	if err != nil || len(report.Passed) != 11 || !strings.Contains(skipped, "weights: its models hardly depend") || !strings.Contains(skipped, "units: it needs other columns") {
		t.Errorf("got %q, %v", report, err)
	}
	if len(report.Figures) != 2 || !regexp.MustCompile(`^100 rows of yield .* cover (8|9)\d% of 49 `).MatchString(report.Figures[0]) {
		t.Errorf("the figures are %q", report.Figures)
	}
}

func TestFaultsFailOnAnOwnTable(t *testing.T) {
	plane := func(x []float64) float64 { return 50 + (x[0]-370)/4 }
	for want, component := range map[string]sdk.Component{
		"fit: on its own rows":              pretrained(func(x []float64) float64 { return x[0] }, 1),
		"with its noise of 2.2 cannot show": pretrained(plane, 1e-6),
		"weights: of two outcomes":          learnerThat(func(req *sdk.FitRequest) { req.Weights = nil }, nil),
		"zero weights: moving the rows":     eachModel(func(req sdk.FitRequest, m *sdk.Model) { m.Mean = sdk.Const(req.Y[0]) }),
		"excludes far points: it holds":     regionThat(func(_ sdk.RegionRequest, sets *[]sdk.Set) { *sets = nil }),
		"contains some of its rows: it holds none": regionThat(func(req sdk.RegionRequest, sets *[]sdk.Set) {
			corner := around.Scaling(req.X, nil).Scale
			*sets = []sdk.Set{&sdk.Box{Lower: corner, Upper: corner}}
		}),
	} {
		if _, err := (Suite{Table: reactorTable()}).Check(t.Context(), component); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got:\n%v", want, err)
		}
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Table){
		"describes 2 and 1":            func(t *Table) { t.Inputs = t.Inputs[:2] },
		"equally many rows":            func(t *Table) { t.Y.Rows-- },
		"must be finite":               func(t *Table) { t.X.Data[3] = math.NaN() },
		"0 rows with a value of yield": func(t *Table) { t.Y.Data = slices.Repeat([]float64{math.NaN()}, t.Y.Rows) },
	} {
		table := reactorTable()
		spoil(table)
		if _, err := (Suite{Table: table}).Check(t.Context(), box.New()); !errors.Is(err, ErrTable) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
