package sdk

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"google.golang.org/grpc/mem"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func TestNewerFunctionsHaveTheirFormulas(t *testing.T) {
	x, models := []float64{0.1, 1}, vectorModels()
	// The squared distances from x to the two centres of the vectors' basis are 0.16 and 2.96.
	expansion := func(k func(r float64) float64) float64 { return 1 + 2*k(0.4) - 3*k(math.Sqrt(2.96)) }
	for name, want := range map[string]float64{
		"matern12":  expansion(func(r float64) float64 { return math.Exp(-r) }),
		"matern32":  expansion(func(r float64) float64 { return (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r) }),
		"rational":  expansion(func(r float64) float64 { return math.Pow(1+r*r/1.5, -0.75) }),
		"composite": max(expansion(func(r float64) float64 { return math.Exp(-r * r / 2) }), -1),
	} {
		if got := models[name].Mean.Eval(x); math.Abs(got-want) > 1e-14 {
			t.Errorf("%s gives %v, want %v", name, got, want)
		}
	}
	for _, f := range []Function{models["matern12"].Mean, models["matern32"].Mean, models["rational"].Mean, models["rational"].Spread, models["smooth_composite"].Mean} {
		smooth, _ := AsSmooth(f)
		for _, way := range []Smooth{smooth, smooth.Expr()} {
			grad, want := make([]float64, 2), fd.Gradient(nil, f.Eval, x, &fd.Settings{Formula: fd.Central})
			if value := way.Gradient(x, grad); math.Abs(value-f.Eval(x)) > 1e-14 || !floats.EqualApprox(grad, want, 1e-7) {
				t.Errorf("%T as %T: %v with the gradient %v, want %v and %v", f, way, value, grad, f.Eval(x), want)
			}
		}
	}
	if _, ok := AsSmooth(models["composite"].Mean); ok {
		t.Error("a composite with a tree is smooth")
	}
	grad := make([]float64, 2)
	if models["matern12"].Mean.(Smooth).Gradient([]float64{0.5, 1}, grad); math.IsNaN(floats.Sum(grad)) {
		t.Error("the gradient at a kernel's peak is NaN")
	}
}

func nest(depth int) Function {
	var f Function = Var(0)
	for range depth {
		f = &Composite{Inner: []Function{f}, Outer: Var(0)}
	}
	return f
}

func TestMalformedCompositesAreRefused(t *testing.T) {
	cycle := &Composite{Outer: Var(0)}
	cycle.Inner = []Function{cycle}
	large := vectorModels()["gaussian"].Mean.(*Kernel)
	large.Basis.Centers, large.Weights = NewMatrix(5000, 2), make([]float64, 5000)
	withAlpha := func(name string, alpha float64) Function {
		k := vectorModels()[name].Mean.(*Kernel)
		k.Basis.Alpha = alpha
		return k
	}
	for _, c := range []struct {
		f    Function
		want string
	}{
		{&Composite{Inner: []Function{Var(0), Var(2)}, Outer: Var(0)}, "inner function 1 of the composite: the expression uses variable 2, but there are 2"},
		{&Composite{Inner: []Function{Var(0)}, Outer: Var(1)}, "the outer function of the composite: the expression uses variable 1, but there are 1"},
		{&Composite{Inner: []Function{nil}, Outer: Var(0)}, "inner function 0 of the composite: it is missing"},
		{&Composite{}, "the outer function of the composite: it is missing"},
		{cycle, "more than 32 composites"},
		{nest(maxCompositeDepth + 1), "more than 32 composites"},
		{&Composite{Inner: slices.Repeat([]Function{large}, MaxModelSize/len(large.Weights)), Outer: Var(0)}, "the limit on model size"},
		{withAlpha("rational", 0), "alpha is 0, but must be positive"},
		{withAlpha("gaussian", 1), `only the shape "rational"`},
	} {
		if err := c.f.Validate(2); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestCompositesNestOnlySoFarOnTheWire(t *testing.T) {
	for depth, valid := range map[int]bool{maxCompositeDepth: true, maxCompositeDepth + 1: false} {
		text, _ := json.Marshal(Model{Mean: nest(depth)})
		var model Model
		if err := json.Unmarshal(text, &model); (err == nil) != valid || valid && model.Validate(1) != nil {
			t.Errorf("%d composites in each other gave %v", depth, err)
		}
	}
	wire, err := (&pb.FitResponse{Models: []*pb.Model{encodeModel(Model{Mean: nest(60_000)})}}).MarshalVT()
	if err != nil {
		t.Fatal(err)
	}
	if (codec{}).Unmarshal(mem.BufferSlice{mem.SliceBuffer(wire)}, &pb.FitResponse{}) == nil {
		t.Errorf("a message of %d bytes of nesting was read", len(wire))
	}
}

func TestFormsOfFunctions(t *testing.T) {
	models := vectorModels()
	for f, want := range map[Function][]Form{
		models["process"].Spread:  nil,
		models["rational"].Spread: {FormKernelShapes},
		models["composite"].Mean:  {FormComposite},
		&Composite{Inner: []Function{nest(2), models["matern12"].Mean}, Outer: Var(0)}: {FormComposite, FormKernelShapes},
	} {
		inSet, _ := Needs(&Level{Inputs: 2, F: f})
		if got := FormsOf(f); !slices.Equal(got, want) || !slices.Equal(inSet, want) {
			t.Errorf("%T has the forms %v, and its level set %v; want %v", f, got, inSet, want)
		}
	}
}

// A loader is an echo whose option names a file that can run code.
type loader struct{ echo }

func (loader) Info() Info {
	return Info{Kind: KindLearner, Name: "loader", Options: []Option{{Name: "path", Type: OptionString, File: true, RunsCode: true}}}
}

func TestProbesCopiesAndFileOptionsCrossTheWire(t *testing.T) {
	served := loader{make(echo, 1)}
	learner := overTheWire[Learner](t, served)
	if diff := cmp.Diff(served.Info().Options, learner.Info().Options); diff != "" {
		t.Error(diff)
	}
	sent := Model{Mean: Var(0), Spread: Const(1), SpreadAbove: Const(2), Copy: &Copy{Error: 0.25, Values: []float64{3, 4}}}
	req := FitRequest{X: MatrixOf([]float64{1}), Y: []float64{1}, Warm: &sent, Probes: MatrixOf([]float64{5}, []float64{6})}
	models, err := learner.Fit(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]any{req.Probes, sent}, []any{(<-served.echo).Probes, models[0]}, cmp.Transformer("nodes", (*Expr).Nodes)); diff != "" {
		t.Error(diff)
	}
	for want, spoil := range map[string]func(*Model){
		"values at the probes": func(m *Model) { m.Copy = &Copy{Values: []float64{3}} },
		"copy is -1":           func(m *Model) { m.Copy = &Copy{Error: -1} },
		"but none below":       func(m *Model) { m.Spread = nil },
		"its spread":           func(m *Model) { m.SpreadAbove = Const(-1) },
	} {
		model := sent
		if spoil(&model); req.Check([]Model{sent}) != nil || req.Check([]Model{model}) == nil || !strings.Contains(req.Check([]Model{model}).Error(), want) {
			t.Errorf("got %v, want %q", req.Check([]Model{model}), want)
		}
	}
}
