package problem

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/core/internal/replicate"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// leastSample is the fewest designs that a model can be trained and tested on.
const leastSample = 4

// A Lookup is a fully measured table that serves as a truth, as one seed divides
// it. A design is a set of rows with the same inputs. One row of each design is
// set aside, and a run gets those of the designs that were drawn.
type Lookup struct {
	// X has a row for each design. Y holds the mean of its rows other than the
	// one set aside, or that row if it has no other.
	X, Y sdk.Matrix
	// Drawn says which designs the run gets.
	Drawn []bool
	// Variables are as the whole table has them. A sample may lack a category.
	Variables []Variable
	// Checksum covers the whole table, and is the same for every seed.
	Checksum string

	whole *Problem
	// designs lists the rows of whole.Data for each design.
	designs [][]int
	sample  int
}

// Draw returns the problem and the truth that a seed makes of the same table.
func (l *Lookup) Draw(seed uint64) (*Problem, *Truth) {
	all, next := l.whole.Data, *l
	next.Y, next.Drawn = sdk.NewMatrix(len(l.designs), all.Y.Cols), make([]bool, len(l.designs))
	rng := rand.New(rand.NewPCG(seed, uint64(l.sample)))
	for _, d := range rng.Perm(len(l.designs))[:l.sample] {
		next.Drawn[d] = true
	}
	var given []int
	for d, rows := range l.designs {
		// Drawn or not, a design loses one row, so that all truths are equally noisy.
		aside := rng.IntN(len(rows))
		if next.Drawn[d] {
			given = append(given, rows[aside])
		}
		if len(rows) > 1 {
			rows = slices.Concat(rows[:aside], rows[aside+1:])
		}
		for j := range all.Y.Cols {
			sum := 0.0
			for _, i := range rows {
				sum += all.Y.At(i, j)
			}
			next.Y.Row(d)[j] = sum / float64(len(rows))
		}
	}
	slices.Sort(given)
	return l.whole.Select(given), &Truth{Lookup: &next}
}

// namesTable tells a truth that is a table from one with a formula for each outcome.
func (l *loader) namesTable() bool {
	if !l.keys["truth"].IsMap() {
		return false
	}
	entries, _ := l.keys["truth"].Entries() // readTruth reports a faulty map.
	return slices.ContainsFunc(entries, func(entry text.Node) bool {
		key := entry.Key()
		return (key == "table" || key == "sample") && !slices.ContainsFunc(l.Outcomes, func(o Outcome) bool { return o.Name == key })
	})
}

// declareLookup makes the truth's table the one to read, if the truth is a table.
func (l *loader) declareLookup() error {
	if !l.namesTable() {
		return nil
	}
	truth := l.keys["truth"]
	keys, err := truth.Fields("table", "sample")
	switch {
	case err != nil:
		return err
	case !keys["table"].Given() || !keys["sample"].Given():
		return truth.Errorf("a truth that is looked up needs a table and the number of designs that a run gets, as in `truth: {table: screen.csv, sample: 100}`")
	case l.keys["data"].Given():
		return l.keys["data"].Errorf("the rows are drawn from the table under `truth`; remove `data`")
	case l.keys["optimum"].Given():
		return l.keys["optimum"].Errorf("the optimum is looked up in the table under `truth`; remove `optimum`")
	}
	l.keys["data"], l.sample = keys["table"], keys["sample"]
	return nil
}

// drawSample turns the table that was read into the truth, and leaves the problem
// a sample of it. A table from the options takes the sample's place, and has no truth.
func (l *loader) drawSample() error {
	if !l.sample.Given() || l.opts.Data != "" || l.opts.Table != nil {
		return nil
	}
	size, err := l.sample.Int()
	if err != nil {
		return err
	}
	whole := l.Problem
	if partial := whole.partialRows(); partial.x.Rows > 0 {
		whole.warn([]string{fmt.Sprintf("%s: a truth needs a measured value of every outcome, so rows with a gap or a bound are left out: %d, first on line %d",
			whole.Data.Source, partial.x.Rows, partial.lines[0])})
		whole.partial = nil
	}
	lookup := &Lookup{whole: whole, designs: replicate.Designs(whole.Data.X), sample: size, Checksum: whole.Measurements().Checksum}
	if size < leastSample || size > len(lookup.designs) {
		return l.sample.Errorf("sample is %d, but %s has %d fully measured designs (rows with the same inputs are one); give at least %d, and no more than the table has",
			size, whole.Data.Source, len(lookup.designs), leastSample)
	}
	firsts := make([]int, len(lookup.designs))
	for d, rows := range lookup.designs {
		firsts[d] = rows[0]
	}
	lookup.X = whole.Data.X.Select(firsts)
	if err := l.keepToMeasuredValues(lookup.X); err != nil {
		return err
	}
	lookup.Variables = whole.Variables
	l.Problem, l.truth = lookup.Draw(l.opts.Seed)
	return nil
}

// keepToMeasuredValues gives each number that lists no values those of its column.
func (l *loader) keepToMeasuredValues(designs sdk.Matrix) error {
	for j := range l.Variables {
		v := &l.Variables[j]
		if v.Type == Categorical || v.Context || v.Values != nil {
			continue
		}
		for d := range designs.Rows {
			if value := designs.At(d, v.Input); value >= v.Min && value <= v.Max && decimal.Step(v.Spacing()).Nearest(value) == value {
				v.Values = append(v.Values, value)
			}
		}
		if v.Values == nil {
			return l.inputs[j].node.Errorf("no %s value of %s within its min and max was measured, so no answer could be looked up; widen them", v.Type, v.Name)
		}
		slices.Sort(v.Values)
		v.Values = slices.Compact(v.Values)
		v.Min, v.Max, v.Step = v.Values[0], v.Values[len(v.Values)-1], 0
		l.stated[j].min, l.stated[j].max = true, true
	}
	return nil
}
