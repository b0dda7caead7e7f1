package sdk

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

var updateVectors = flag.Bool("update-vectors", false, "rewrite testdata/vectors.json; entries may be added, but never changed")

// A testVector is one value in every form that an SDK deals with. The Python
// tests read the same file.
type testVector struct {
	// Wire is the protocol's message, and JSON the form of saved runs.
	Wire []byte          `json:"wire"`
	JSON json.RawMessage `json:"json,omitempty"`
	// These are a model's values at the file's points.
	Mean      []float64   `json:"mean,omitempty"`
	Spread    []float64   `json:"spread,omitempty"`
	Gradients [][]float64 `json:"gradients,omitempty"`
}

type testVectors struct {
	Points [][]float64           `json:"points"`
	Models map[string]testVector `json:"models"`
	Sets   map[string]testVector `json:"sets"`
	Tasks  map[string]testVector `json:"tasks"`
}

func vectorModels() map[string]Model {
	scaling := Scaling{Center: []float64{1, -2}, Scale: []float64{2, 0.5}}
	basis := func(shape KernelShape) Basis {
		return Basis{Shape: shape, Origin: []float64{0.5, 1}, Metric: MatrixOf([]float64{1, 0.25}, []float64{0, 0.5}), Centers: MatrixOf([]float64{0, 0}, []float64{1, -1})}
	}
	x, y := Var(0), Var(1)
	shared := Add(Mul(x, x), Const(1))
	rational := basis(Rational)
	rational.Alpha = 0.75
	kernel := func(b Basis) *Kernel { return &Kernel{Basis: b, Bias: 1, Weights: []float64{2, -3}} }
	stump := &Ensemble{Trees: []Tree{{{Input: 1, Threshold: 0.2, Left: 1, Right: 2}, {Value: -1}, {Value: 2}}}}
	return map[string]Model{
		"matern12": {Degree: 1, Mean: kernel(basis(Matern12))},
		"matern32": {Degree: 1, Mean: kernel(basis(Matern32))},
		"rational": {Degree: 1, Mean: kernel(rational), Spread: &KernelSpread{Basis: rational, Amplitude: 1.5, Cholesky: []float64{1.1, 0.3, 1.05}}},
		// The first point lies on the split, where 2x = 0.2.
		"composite": {Degree: 1, Mean: &Composite{
			Inner: []Function{kernel(basis(Gaussian)), &Composite{Inner: []Function{y, Mul(Const(2), x)}, Outer: stump}}, Outer: Max(x, y),
		}},
		"smooth_composite": {Degree: 1, Mean: &Composite{Inner: []Function{Log(shared), y}, Outer: kernel(basis(Matern52))}},
		"lopsided":         {Degree: 1, Mean: x, Spread: Const(0.5), SpreadAbove: Exp(y)},
		"copy":             {Degree: 1, Mean: x, Copy: &Copy{Error: 0.25, Values: []float64{1.5, -2}}},
		"polynomial":       {Degree: 3, Mean: &Polynomial{Scaling: scaling, Terms: []Term{{5, nil}, {-0.1, []int{1}}, {3, []int{0, 0, 1}}}}},
		"ensemble": {Degree: 2, Mean: &Ensemble{Bias: 0.25, Scaling: scaling, Trees: []Tree{
			{{Input: 0, Threshold: 0.1, Left: 1, Right: 2}, {Value: -1}, {Input: 1, Threshold: 1e-35, Left: 3, Right: 4}, {Value: 2}, {Value: 4, Slope: []float64{1, -3}}},
			{{Value: 10}},
		}}},
		"nested": {Degree: 2, Nested: true, Mean: &Ensemble{Bias: 0.25, Trees: []Tree{
			{{Input: 0, Threshold: 0.1, Left: 1, Right: 4, Value: 1}, {Input: 1, Left: 2, Right: 3, Value: -2}, {Value: -5}, {Value: 0.5}, {Value: 3}},
			{{Value: 10}},
		}}},
		"network": {Degree: 1, Mean: &Network{Scaling: scaling, Layers: []Layer{
			{MatrixOf([]float64{1, 2}, []float64{-3, 0.5}, []float64{0, -1}), []float64{0, 1, 5}},
			{MatrixOf([]float64{1, -2, 0.5}), []float64{-7}},
		}}},
		"gaussian": {Degree: 1, Mean: &Kernel{Basis: basis(Gaussian), Bias: 1, Weights: []float64{2, -3}}},
		"process": {
			Degree: 1, Noise: 0.125, Mean: &Kernel{Basis: basis(Matern52), Bias: 1, Weights: []float64{2, -3}},
			Spread: &KernelSpread{Basis: basis(Matern52), Amplitude: 1.5, Cholesky: []float64{1.1, 0.3, 1.05}},
		},
		"probit": {Degree: 1, Probit: true, Mean: &Kernel{Basis: basis(Gaussian), Bias: -1, Weights: []float64{2, -3}}},
		"expression": {Degree: 4, Mean: Add(Div(y, shared), Pow(shared, y), Min(x, y), Max(x, Const(0.5)),
			Exp(y), Log(shared), Sqrt(shared), Abs(Sub(x, y)), Mul(Sin(x), Cos(y)), Tanh(x))},
	}
}

func vectorSets() map[string]Set {
	inf := math.Inf(1)
	enlarged := &EnlargedHull{Hull: Hull{Points: MatrixOf([]float64{0, 1}, []float64{2, 3})}, Balls: []Ball{
		{Center: []float64{0, 0}, Radii: []float64{1, 0}, P: inf}, {Center: []float64{0, 1}, Radii: []float64{0.5, 2}, P: 1.5},
	}}
	union := &Union{Members: []Set{enlarged, &Box{Lower: []float64{5, 6}, Upper: []float64{7, 8}}}}
	return map[string]Set{
		"enlarged_hull": enlarged,
		"union":         union,
		"projection":    &Projection{Inputs: 4, Coordinates: []int{3, 0}, Set: union},
		"box":           &Box{Lower: []float64{-inf, 0}, Upper: []float64{1, inf}},
		"hull":          &Hull{Points: MatrixOf([]float64{0, 1}, []float64{2, 3}, []float64{4, -5}), Caps: []float64{1, 0.5, 0.25}},
		"polyhedron":    &Polyhedron{A: MatrixOf([]float64{1, 2}), Lower: []float64{-inf}, Upper: []float64{3}},
		"ellipsoid":     &Ellipsoid{Center: []float64{1, 2}, Axes: MatrixOf([]float64{0.5, -0.25})},
		"ball":          &Ball{Center: []float64{1, 2}, Radii: []float64{3, 0}, P: inf},
		"level":         &Level{Inputs: 2, F: Mul(Var(0), Var(1)), Lower: 1, Upper: inf},
	}
}

func vectorTasks() (*Subproblem, *Program) {
	variables := []Variable{{Name: "größe", Lower: -1, Upper: 3, Integer: true}, {Name: "b", Upper: 1, Scale: 0.5}, {Name: "y", Lower: math.Inf(-1), Upper: math.Inf(1)}}
	constraints := []Constraint{{Name: "product", Expr: Mul(Var(0), Var(2)), Lower: math.Inf(-1), Upper: 6}}
	start := []float64{0, 0.5, 2}
	return &Subproblem{
			Variables: variables, Objective: Sub(Var(0), Var(2)), Constraints: constraints, Start: start,
			Surrogates: []Surrogate{{F: vectorModels()["polynomial"].Mean, Inputs: 2, Output: 2}}, Sets: []Set{vectorSets()["box"]},
		}, &Program{
			Columns: variables, Cost: []float64{1, 0, -1}, Offset: 2.5, Nonlinear: constraints, Start: start,
			Rows: []Row{{"first", []int{2, 0}, []float64{4, -1}, 1, math.Inf(1)}, {"empty", nil, nil, 0, 0}, {"last", []int{1}, []float64{3}, -2, 2}},
		}
}

func currentVectors(t *testing.T) testVectors {
	must := func(b []byte, err error) []byte {
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	subproblem, program := vectorTasks()
	v := testVectors{
		// Two points lie on a split, and the next just beyond it.
		Points: [][]float64{{0.1, 1}, {math.Nextafter(0.1, 1), 1e-35}, {2, 2e-35}, {-1.5, -0.75}},
		Models: map[string]testVector{}, Sets: map[string]testVector{},
		Tasks: map[string]testVector{
			"subproblem": {Wire: must(proto.Marshal(encodeSubproblem(subproblem)))},
			"program":    {Wire: must(proto.Marshal(encodeProgram(program)))},
		},
	}
	for name, model := range vectorModels() {
		vector := testVector{Wire: must(proto.Marshal(encodeModel(model))), JSON: must(json.Marshal(model))}
		for _, x := range v.Points {
			vector.Mean = append(vector.Mean, model.Mean.Eval(x))
			if model.Spread != nil {
				vector.Spread = append(vector.Spread, model.Spread.Eval(x))
			}
			if smooth, ok := AsSmooth(model.Mean); ok {
				gradient := make([]float64, len(x))
				smooth.Gradient(x, gradient)
				vector.Gradients = append(vector.Gradients, gradient)
			}
		}
		v.Models[name] = vector
	}
	for name, set := range vectorSets() {
		v.Sets[name] = testVector{Wire: must(proto.Marshal(encodeSet(set))), JSON: must(json.Marshal(Sets{set}))}
	}
	return v
}

func storedVectors(t *testing.T) (v testVectors) {
	text, err := os.ReadFile("testdata/vectors.json")
	if err == nil {
		err = json.Unmarshal(text, &v)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestEncodingsNeverChange(t *testing.T) {
	current := currentVectors(t)
	if *updateVectors {
		text, _ := json.Marshal(current)
		if err := os.WriteFile("testdata/vectors.json", append(bytes.ReplaceAll(text, []byte(`{"wire"`), []byte("{\n\"wire\"")), '\n'), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(storedVectors(t), current, cmpopts.EquateApprox(1e-13, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestStoredVectorsDecode(t *testing.T) {
	stored := storedVectors(t)
	var d decoder
	same := func(name string, want, got any) {
		t.Helper()
		if diff := cmp.Diff(want, got, cmp.Transformer("nodes", (*Expr).Nodes)); diff != "" || d.err != nil {
			t.Errorf("%s: %v\n%s", name, d.err, diff)
		}
	}
	read := func(vector testVector, message proto.Message, saved any) {
		d.err = codec{}.Unmarshal(mem.BufferSlice{mem.SliceBuffer(vector.Wire)}, message)
		// The codec may order fields in its own way, so protobuf itself reads what it writes.
		again := message.ProtoReflect().New().Interface()
		written, err := codec{}.Marshal(message)
		if err = errors.Join(err, proto.Unmarshal(written.Materialize(), again)); err != nil || !proto.Equal(message, again) {
			t.Errorf("%v was written as %v: %v", message, again, err)
		}
		if saved != nil {
			d.err = errors.Join(d.err, json.Unmarshal(vector.JSON, saved))
		}
	}
	for name, want := range vectorModels() {
		var message pb.Model
		var saved Model
		read(stored.Models[name], &message, &saved)
		same(name, want, d.model(&message))
		same(name+" from JSON", want, saved)
	}
	for name, want := range vectorSets() {
		var message pb.Set
		var saved Sets
		read(stored.Sets[name], &message, &saved)
		same(name, want, d.set(&message))
		same(name+" from JSON", Sets{want}, saved)
	}
	subproblem, program := vectorTasks()
	var structured pb.Subproblem
	var flat pb.Program
	read(stored.Tasks["subproblem"], &structured, nil)
	same("subproblem", subproblem, d.subproblem(&structured))
	read(stored.Tasks["program"], &flat, nil)
	same("program", program, d.program(&flat))
}

func TestSavedNumbersKeepEveryBit(t *testing.T) {
	values := []float64{math.Copysign(0, -1), 5e-324, 0.1 + 0.2, 1.7e9 + 1, -math.MaxFloat64, math.Inf(-1)}
	text, err := json.Marshal(Sets{&Box{Lower: values, Upper: filled(len(values), math.Inf(1))}})
	var back Sets
	if err := errors.Join(err, json.Unmarshal(text, &back)); err != nil {
		t.Fatal(err)
	}
	if got := back[0].(*Box).Lower; !bytes.Equal(packed.Bytes(got), packed.Bytes(values)) {
		t.Errorf("%v came back as %v from %s", values, got, text)
	}
}

func TestMalformedFramingIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{"mean":{}}`:                       "no form",
		`{"mean":{"spline":{}}}`:            `unknown key "spline"`,
		`{"degree":2.5}`:                    "degree",
		`{"noise":"loud"}`:                  "noise",
		`{"mean":{"expr":{"ops":["erf"]}}}`: `unknown operation "erf"`,
		`{"mean":{"expr":{"ops":["unspecified"],"sizes":[0]}}}`:                              "unknown operation 0",
		`{"mean":{"expr":{"ops":["const"],"sizes":[0]}}}`:                                    "no constant or variable left",
		`{"mean":{"expr":{"ops":["var"],"sizes":[0],"variables":[0,1]}}}`:                    "more constants or variables",
		`{"mean":{"expr":{"ops":["exp"],"sizes":[1],"args":[0]}}}`:                           "does not come before",
		`{"mean":{"polynomial":{"coefficients":[1,2],"sizes":[0]}}}`:                         "equally long",
		`{"mean":{"polynomial":{"coefficients":[1],"sizes":[-1]}}}`:                          "do not add up",
		`{"mean":{"polynomial":{"coefficients":[1],"sizes":[1],"factors":[0,0]}}}`:           "do not add up",
		`{"mean":{"ensemble":{"trees":[{"input":[0],"left":[0],"right":[0],"value":[1]}]}}}`: "equally long",
		`{"mean":{"network":{"layers":[{"weights":{"rows":65536,"cols":65536}}]}}}`:          "65536×65536 matrix holds 0 values",
	} {
		var model Model
		if err := json.Unmarshal([]byte(text), &model); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	var sets Sets
	if err := json.Unmarshal([]byte(`[{"ball":{"center":[0],"radii":[1],"p":0.5}}]`), &sets); err == nil {
		t.Error("a ball with p = 0.5 was read")
	}
	var d decoder
	if d.set(&pb.Set{Form: &pb.Set_Box{Box: &pb.Box{Lower: make([]byte, 12)}}}); d.err == nil {
		t.Error("twelve bytes were read as floats")
	}
}

func TestEndlessNestingIsRefused(t *testing.T) {
	var set Set = &Box{}
	for depth := range 150_000 {
		if set = (&Union{Members: []Set{set}}); depth == maxSetDepth {
			var d decoder
			if d.set(encodeSet(set)); d.err == nil {
				t.Errorf("%d unions in each other were read", depth+1)
			}
		}
	}
	wire, err := (&pb.BuildResponse{Sets: []*pb.Set{encodeSet(set)}}).MarshalVT()
	if err != nil {
		t.Fatal(err)
	}
	if (codec{}).Unmarshal(mem.BufferSlice{mem.SliceBuffer(wire)}, &pb.BuildResponse{}) == nil {
		t.Errorf("a message of %d bytes of nesting was read", len(wire))
	}
}

func TestADecodedExpressionHasNoNeedlessSteps(t *testing.T) {
	want := Mul(Const(2), Var(0)).Nodes()
	for name, text := range map[string]string{
		"none":      `"ops":["const","var","mul"],"sizes":[0,0,2],"args":[0,1],"constants":[2],"variables":[0]`,
		"unused":    `"ops":["var","const","var","mul"],"sizes":[0,0,0,2],"args":[1,2],"constants":[2],"variables":[7,0]`,
		"constant":  `"ops":["const","sqrt","var","mul"],"sizes":[0,1,0,2],"args":[0,1,2],"constants":[4],"variables":[0]`,
		"lone term": `"ops":["const","var","add","mul"],"sizes":[0,0,1,2],"args":[1,0,2],"constants":[2],"variables":[0]`,
		"empty sum": `"ops":["add","const","add","var","mul"],"sizes":[0,0,2,0,2],"args":[0,1,2,3],"constants":[2],"variables":[0]`,
	} {
		var model Model
		if err := json.Unmarshal([]byte(`{"mean":{"expr":{`+text+`}}}`), &model); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, model.Mean.(*Expr).Nodes()); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestHugeIndexDoesNotWrapIntoRange(t *testing.T) {
	for index, valid := range map[int]bool{0: true, math.MaxInt &^ 0xffff: false} {
		var d decoder
		model := d.model(encodeModel(Model{Mean: Var(index)}))
		if err := model.Validate(1); (err == nil) != valid {
			t.Errorf("variable %d of one input gave %v", index, err)
		}
	}
}

// FuzzDecode requires that whatever decodes and validates can be evaluated and saved.
func FuzzDecode(f *testing.F) {
	seeds := map[string]bool{}
	for _, model := range vectorModels() {
		wire, _ := proto.Marshal(encodeModel(model))
		seeds[string(wire)] = true
		f.Add(wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var message pb.Model
		d := decoder{err: message.UnmarshalVT(wire)}
		model := d.model(&message)
		if d.err != nil || model.Validate(2) != nil {
			if seeds[string(wire)] {
				t.Errorf("a sound model was refused: %v", d.err)
			}
			return
		}
		var back Model
		text, err := json.Marshal(model)
		if err := errors.Join(err, json.Unmarshal(text, &back)); err != nil {
			t.Fatal(err)
		}
		x := []float64{0.3, -2}
		if want, got := model.Mean.Eval(x), back.Mean.Eval(x); got != want && !math.IsNaN(want) {
			t.Errorf("it predicts %v, and %v once saved", want, got)
		}
	})
}
