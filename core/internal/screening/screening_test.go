package screening_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/screening"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/robust"
	"github.com/dcl-project/dcl/sdk"
)

const mix = "{variables: [a, b], learned: [y], minimize: a + b, constraints: [y >= 40]}"

// lab has a and b from 100 to 300, and y from 20 to 70 with noise of 0.5.
func lab(seed uint64, rows int) *problem.Table {
	return tp.Edit(tp.Square(seed, rows, 0.01), func(_ int, row []float64) {
		row[2] = 20 + 15*row[0] + 10*row[1] + 25*row[2]
		row[0], row[1] = 100+200*row[0], 100+200*row[1]
	})
}

func screen(t *testing.T, text string, table *problem.Table) (*screening.Sheet, dataset.Rows) {
	t.Helper()
	sheet := tp.Must(screening.Screen(t.Context(), tp.Parse(t, text, table), true))
	return sheet, tp.Must(sheet.Rows(t.Context(), sheet.Chosen))
}

func named(sheet *screening.Sheet) (cells []string) {
	for _, s := range sheet.Suspects {
		cells = append(cells, fmt.Sprint(s.Row, " ", s.Column, " ", s.Used))
	}
	return cells
}

func TestFaultyCellsAreNamedAndLeftOut(t *testing.T) {
	for name, test := range map[string]struct {
		column int
		spoil  func(float64) float64
		reason string
	}{
		"an outcome ten times too large": {2, func(v float64) float64 { return 10 * v }, "was meant"},
		"an outcome ten times too small": {2, func(v float64) float64 { return v / 10 }, "was meant"},
		"an input ten times too large":   {0, func(v float64) float64 { return 10 * v }, "was meant"},
		"an input ten times too small":   {0, func(v float64) float64 { return v / 10 }, "was meant"},
		"an input in other units":        {1, func(v float64) float64 { return v / 1000 }, "was meant"},
		"a code in an input":             {1, func(float64) float64 { return -999 }, "missing value"},
		"a code in an outcome":           {2, func(float64) float64 { return 9999 }, "missing value"},
		"minus one in an outcome":        {2, func(float64) float64 { return -1 }, "missing value"},
		"a code that repeats":            {2, func(float64) float64 { return 99 }, "missing value"},
		"a stray value that flatters":    {2, func(v float64) float64 { return v + 90 }, "far from"},
	} {
		for _, size := range []int{40, 1000} {
			table := lab(1, size)
			for _, row := range []int{5, 17} {
				table.Values.Row(row)[test.column] = test.spoil(table.Values.At(row, test.column))
			}
			sheet, rows := screen(t, mix, table)
			column := table.Columns[test.column]
			if want := []string{"5 " + column + " false", "17 " + column + " false"}; !slices.Equal(named(sheet), want) {
				t.Errorf("%s, %d rows: got %v, want %v", name, size, sheet.Suspects, want)
				continue
			}
			tp.Contains(t, sheet.Suspects[0].Reason, test.reason)
			if v := rows.Problem.Variables; rows.X.Rows != size-2 || min(v[0].Min, v[1].Min) < 100 || max(v[0].Max, v[1].Max) > 300 || !sheet.Chosen.Equal(sheet.Stated) {
				t.Errorf("%s: %d rows are left, with %+v on %+v", name, rows.X.Rows, v, sheet.Chosen)
			}
		}
	}
}

func TestAStrayValueThatCountsAgainstAnAnswerIsStillUsed(t *testing.T) {
	table := lab(1, 60)
	table.Values.Row(9)[2] -= 15
	if sheet, rows := screen(t, mix, table); !slices.Equal(named(sheet), []string{"9 y true"}) || rows.X.Rows != 60 {
		t.Errorf("got %v, and %d rows", sheet.Suspects, rows.X.Rows)
	}
}

func TestSoundTablesLoseNothing(t *testing.T) {
	for name, edit := range map[string]func(int, []float64){
		"plain": func(int, []float64) {},
		"a real peak": func(_ int, row []float64) {
			r := math.Hypot(row[0]-200, row[1]-200) / 20
			row[2] += 200 * math.Exp(-r*r)
		},
		"a cliff": func(_ int, row []float64) { row[2] *= math.Ceil((row[0] - 180) / 1000) },
		"an input that is sometimes left out": func(i int, row []float64) {
			if i%15 == 0 {
				row[2] -= (10 + 25*(row[0]-100)/200) * row[1] / 200 // The same plane, down to b = 0.
				row[1] = 0
			}
		},
	} {
		for seed := range uint64(4) {
			if sheet, rows := screen(t, mix, tp.Edit(lab(seed, 150), edit)); rows.X.Rows != 150 {
				t.Errorf("%s, seed %d: it left out %v", name, seed, sheet.Suspects)
			}
		}
	}
}

func TestAValueWellPastALimitIsLeftOut(t *testing.T) {
	table := lab(1, 40)
	table.Values.Row(3)[2], table.Values.Row(4)[2] = 90, math.NaN()
	sheet, _ := screen(t, "{variables: [a, b], learned: [{name: y, max: 65}], maximize: y}", table)
	tp.Contains(t, sheet.Suspects, "[{3 y 90 is above the max of 65 false}]")
}

func TestScalesFollowTheData(t *testing.T) {
	decades := func(_ int, row []float64) { row[0] = math.Pow(10, row[0]/50-6) }
	for name, test := range map[string]struct {
		text           string
		edit           func(int, []float64)
		input, outcome bool
	}{
		"an input":         {mix, decades, true, false},
		"an outcome":       {mix, func(_ int, row []float64) { row[2] = math.Pow(10, row[2]/10) }, false, true},
		"overruled":        {"{variables: [{name: a, scale: linear}, b], learned: [{name: y, scale: log}], minimize: a}", decades, false, true},
		"linear after all": {mix, func(i int, row []float64) { decades(i, row); row[2] = 50*row[0] + row[3]/10 - 5 }, false, false},
		"with zeros": {mix, func(i int, row []float64) {
			if decades(i, row); row[0] < 2e-4 {
				row[0] = 0
			}
		}, true, false},
	} {
		sheet, _ := screen(t, test.text, tp.Edit(lab(2, 80), test.edit))
		if got := sheet.Chosen; got.Inputs.At(0).Log != test.input || got.Inputs.At(1).Log || got.Outcomes[0].Log != test.outcome {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	negative := tp.Edit(lab(2, 20), func(_ int, row []float64) { row[0] -= 200 })
	_, err := screening.Screen(t.Context(), tp.Parse(t, "{variables: [{name: a, scale: log}, b], learned: [y], minimize: a}", negative), true)
	tp.Contains(t, err, "has no logarithm")
}

func TestAnInputWithZerosMustEarnItsLogScale(t *testing.T) {
	for name, test := range map[string]struct {
		spread, effect func(float64) float64
		log            bool
	}{
		"an ingredient that is often left out": {func(u float64) float64 { return 6 * u * u }, func(float64) float64 { return 0 }, false},
		"decades that do not matter":           {func(u float64) float64 { return math.Pow(10, 4*u) }, func(float64) float64 { return 0 }, false},
		"decades that matter":                  {func(u float64) float64 { return math.Pow(10, 4*u) }, func(b float64) float64 { return 5 * math.Log10(b+1) }, true},
	} {
		for seed := range uint64(4) {
			rng := rand.New(rand.NewPCG(seed, 3))
			table := tp.Edit(lab(seed, 120), func(i int, row []float64) {
				if row[1] = test.spread((row[1] - 100) / 200); i%5 < 2 {
					row[1] = 0
				}
				row[2] = row[0]/5 + test.effect(row[1]) + 0.5*rng.NormFloat64()
			})
			if sheet, _ := screen(t, mix, table); sheet.Chosen.Inputs.At(1).Log != test.log {
				t.Errorf("%s, seed %d: got %+v", name, seed, sheet.Chosen.Inputs)
			}
		}
	}
}

func TestReplicatesAreMergedAndCopiesAreNot(t *testing.T) {
	sheet, pasted := screen(t, mix, tp.Repeat(lab(1, 30), 3))
	tp.Contains(t, sheet.Warnings, "60 of 90 rows repeat")
	rng := rand.New(rand.NewPCG(1, 1))
	table := tp.Edit(tp.Repeat(lab(1, 30), 4), func(_ int, row []float64) { row[2] += 0.05 * rng.NormFloat64() })
	sheet, batches := screen(t, mix, table)
	if c := batches.Columns[0]; pasted.X.Rows != 30 || pasted.Columns[0].Counts != nil || batches.X.Rows != 30 || c.Count(7) != 4 || len(sheet.Warnings) > 0 {
		t.Errorf("got %+v and %+v", pasted.Columns, c)
	}
	mean := (table.Values.At(4, 2) + table.Values.At(5, 2) + table.Values.At(6, 2) + table.Values.At(7, 2)) / 4
	tp.Within(t, "a design's value", batches.Y.At(1, 0), mean-1e-12, mean+1e-12)
	tp.Within(t, "the scatter", math.Sqrt(batches.Columns[0].Noise.Scatter), 0.04, 0.06)
	tp.Within(t, "the batches' deviation", math.Sqrt(batches.Columns[0].Noise.Design), 0.17, 0.4)
}

func TestTrialsThatAllAgreeAreNoCopies(t *testing.T) {
	const text = "{variables: [a, b], learned: [{name: y, type: binary}], minimize: a}"
	passes := tp.Edit(tp.Square(1, 10, 0), func(_ int, row []float64) { row[2] = math.Round(row[0]) })
	for times, want := range map[int]int{2: 1, 20: 20} {
		if _, rows := screen(t, text, tp.Repeat(passes, times)); rows.Columns[0].Count(0) != want {
			t.Errorf("%d equal rows count as %d, want %d", times, rows.Columns[0].Count(0), want)
		}
	}
}

func TestEachOutcomeHasItsOwnRowsAndBounds(t *testing.T) {
	table := tp.Square(1, 60, 0.01)
	table.Columns[3], table.Labels = "spare", map[string][]string{}
	tp.Edit(table, func(i int, row []float64) {
		cell := strconv.FormatFloat(row[3], 'g', -1, 64)
		if row[3] < -0.2 {
			cell = "<-0.2"
		}
		if table.Labels["z"] = append(table.Labels["z"], cell); i%2 == 0 {
			row[2] = math.NaN()
		}
	})
	_, rows := screen(t, "{variables: [a, b], learned: [y, z], minimize: a}", table)
	if y, z := rows.Columns[0], rows.Columns[1]; len(y.Rows) != 30 || y.Has(0) || z.Rows != nil || !slices.Contains(z.Censored, -1) {
		t.Fatalf("got %+v", rows.Columns)
	}
	for row := range rows.X.Rows {
		x := rows.X.Row(row)
		tp.Within(t, "the error of y", rows.Y.At(row, 0)-x[0]*x[1], -0.06, 0.06)
		tp.Within(t, "the error of z", rows.Y.At(row, 1)-(x[0]-x[1]), -0.05, 0.25)
	}
}

func TestWeightsFollowNoiseThatVaries(t *testing.T) {
	if _, even := screen(t, tp.Product, tp.Square(1, 200, 0.02)); even.Columns[0].Weights != nil {
		t.Error("even noise got weights")
	}
	noise := func(a float64) float64 { return 0.01 * math.Pow(10, a) }
	_, rows := screen(t, tp.Product, tp.Edit(tp.Square(1, 200, 1), func(_ int, row []float64) {
		row[2] = row[0]*row[1] + noise(row[0])*(row[2]-row[0]*row[1])
	}))
	for row := range rows.X.Rows {
		tp.Within(t, "the ratio to the true noise", rows.Columns[0].Deviation(row)/noise(rows.X.At(row, 0)), 0.6, 1.6)
	}
}

func TestOnlyAComponentThatAllowsItGetsChosenScales(t *testing.T) {
	p := tp.Parse(t, mix, tp.Edit(lab(2, 80), func(_ int, row []float64) { row[0] = math.Pow(10, row[0]/50) }))
	users := screening.Users{Search: []sdk.Info{{Kind: sdk.KindLearner, Name: "physics"}}, Auditor: sdk.Info{Name: "gp", AnyScale: true}}
	tables := tp.Must(screening.Reading{Screen: true}.Tables(t.Context(), p, users))
	if tables.Search.Transforms != nil || !tables.Audit.Transforms.At(0).Log {
		t.Errorf("the search has %v, and the audit %v", tables.Search.Transforms, tables.Audit.Transforms)
	}
	tp.Contains(t, tables.Sheet.Warnings, "log scale in a", "learner physics")
}

func TestReplicatesWhoseInputsDifferSlightly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	weighed := tp.Edit(tp.Repeat(lab(1, 15), 8), func(_ int, row []float64) {
		row[0], row[1], row[2] = row[0]+0.5*rng.NormFloat64(), row[1]+0.5*rng.NormFloat64(), row[2]+0.05*rng.NormFloat64()
	})
	rounded := tp.Edit(tp.Repeat(lab(1, 15), 2), func(i int, row []float64) {
		if i%2 == 1 {
			row[0], row[1] = math.Round(10*row[0])/10, math.Round(10*row[1])/10
		}
	})
	for count, table := range map[int]*problem.Table{8: weighed, 1: rounded} {
		sheet, rows := screen(t, mix, table)
		if tp.Contains(t, sheet.Warnings, "nearly the same inputs"); rows.X.Rows != 15 || rows.Columns[0].Count(0) != count {
			t.Errorf("got %d designs, of %v rows", rows.X.Rows, rows.Columns[0].Counts)
		}
	}
	// Levels that rise tenfold are apart, however small the first are.
	ladder := tp.Edit(lab(1, 30), func(i int, row []float64) { row[0], row[1] = math.Pow10(i%6), float64(i/6) })
	if sheet, rows := screen(t, mix, ladder); rows.X.Rows != 30 {
		t.Errorf("%d designs are left: %v", rows.X.Rows, sheet.Warnings)
	}
}

func TestSlipsInASmallTableDoNotWinItALogScale(t *testing.T) {
	table := tp.Edit(lab(1, 14), func(i int, row []float64) {
		if i < 2 {
			row[2] *= 10
		}
	})
	if sheet, _ := screen(t, mix, table); !slices.Equal(named(sheet), []string{"0 y false", "1 y false"}) || sheet.Chosen.Outcomes[0].Log {
		t.Errorf("got %v on %+v", sheet.Suspects, sheet.Chosen)
	}
	if sheet := tp.Must(screening.Screen(t.Context(), tp.Parse(t, mix, table), false)); len(sheet.Suspects) > 0 {
		t.Errorf("trusted cells are doubted: %v", sheet.Suspects)
	}
}

func TestABoundCanBeASlip(t *testing.T) {
	table := lab(1, 40)
	table.Columns[2], table.Labels = "spare", map[string][]string{}
	tp.Edit(table, func(_ int, row []float64) { table.Labels["y"] = append(table.Labels["y"], fmt.Sprint(row[2])) })
	table.Labels["y"][7], table.Labels["y"][8] = ">200", ">10"
	if sheet, _ := screen(t, mix, table); !slices.Equal(named(sheet), []string{"7 y false"}) {
		t.Errorf("got %v", sheet.Suspects)
	}
}

func TestACategoryThatStandsOutIsNoSlip(t *testing.T) {
	table := lab(1, 60)
	table.Columns[3], table.Labels = "spare", map[string][]string{}
	tp.Edit(table, func(i int, row []float64) {
		row[2] = 40 + row[2]/10
		if table.Labels["ligand"] = append(table.Labels["ligand"], fmt.Sprint("L", i%12)); i%12 == 3 {
			row[2] *= 10
		}
	})
	if sheet, rows := screen(t, "{variables: [a, b, {name: ligand, type: categorical}], learned: [y], maximize: y}", table); rows.X.Rows != 60 {
		t.Errorf("it left out %v", sheet.Suspects)
	}
}

func TestAFarInputDoesNotShieldASlipInItsRow(t *testing.T) {
	table := lab(1, 14)
	row := table.Values.Row(7)
	row[1], row[2] = 3, 10*(20+15*(row[0]-100)/200+10*(3-100)/200.0)
	if sheet, rows := screen(t, mix, table); rows.X.Rows != 13 || sheet.Suspects[len(sheet.Suspects)-1].Row != 7 {
		t.Errorf("got %v, and %d rows", sheet.Suspects, rows.X.Rows)
	}
}

func TestAFailedRunBesideACliffIsNotLeftOutAsASlip(t *testing.T) {
	for seed := range uint64(8) {
		table := tp.Edit(lab(seed, 60), func(_ int, row []float64) {
			if row[2] = 60 + row[2]/5; row[0]+row[1] < 380 {
				row[2] /= 10
			}
		})
		if sheet, _ := screen(t, mix, table); slices.ContainsFunc(sheet.Suspects, func(s screening.Suspect) bool { return !s.Used && table.Values.At(s.Row, 2) < 10 }) {
			t.Errorf("seed %d: it left out %v", seed, sheet.Suspects)
		}
	}
}

func TestARoughPartIsNotTakenForANoisyOne(t *testing.T) {
	for seed := range uint64(3) {
		_, rows := screen(t, tp.Product, tp.Edit(tp.Square(seed, 120, 0.002), func(_ int, row []float64) {
			row[2] += math.Pow(row[0], 4) * math.Sin(14*row[0]) * math.Sin(14*row[1])
		}))
		for row := range rows.X.Rows {
			tp.Within(t, "the noise, beside waves of height 1", rows.Columns[0].Deviation(row), 0, 0.06)
		}
	}
}

func TestAHitOnAnErraticScreenIsNotLeftOutAsASlip(t *testing.T) {
	// Yields are near 8 where a is small, and anything up to 100 elsewhere.
	screenWith := func(hit float64) *screening.Sheet {
		rng := rand.New(rand.NewPCG(1, 1))
		const text = "{variables: [a, b], learned: [{name: y, scale: linear}], maximize: y}"
		sheet, _ := screen(t, text, tp.Edit(tp.Square(1, 150, 0), func(i int, row []float64) {
			if row[2] = max(8+2*rng.NormFloat64(), 0); row[0] > 0.6 {
				row[2] = 100 * rng.Float64()
			}
			if i == 0 {
				row[0], row[2] = 0.2, hit
			}
		}))
		return sheet
	}
	tp.Contains(t, named(screenWith(84)), "[0 y true")
	tp.Contains(t, named(screenWith(840)), "[0 y false")
}

func TestNoiseMayBeQuietInPatches(t *testing.T) {
	// The noise grows with a, but one corner of that side is as quiet as the other side.
	quiet := func(x []float64) bool { return x[0] < 0.4 || x[1] < 0.35 }
	_, rows := screen(t, tp.Product, tp.Edit(tp.Square(1, 300, 1), func(_ int, row []float64) {
		row[2] = 0.3*row[0] + map[bool]float64{true: 0.03, false: 0.3}[quiet(row)]*(row[2]-row[0]*row[1])
	}))
	for corner, want := range map[[2]float64]float64{{0.9, 0.1}: 0.03, {0.1, 0.9}: 0.03, {0.8, 0.8}: 0.3} {
		var near []float64
		for row := range rows.X.Rows {
			if math.Hypot(rows.X.At(row, 0)-corner[0], rows.X.At(row, 1)-corner[1]) < 0.15 {
				near = append(near, rows.Columns[0].Deviation(row))
			}
		}
		tp.Within(t, fmt.Sprint("the ratio to the true noise near ", corner), robust.Median(near)/want, 0.5, 2)
	}
}

func TestSparseRecipesAreNotTakenForReplicates(t *testing.T) {
	rng, table := rand.New(rand.NewPCG(1, 1)), &problem.Table{Columns: []string{"a", "b", "c", "d", "y"}, Values: sdk.NewMatrix(90, 5)}
	for i := range 90 {
		row, parts, share := table.Values.Row(i), rng.Perm(4), rng.Float64()
		row[parts[0]], row[parts[1]] = share, 1-share
		row[4] = row[0] + 2*row[1] + 0.05*rng.NormFloat64()
	}
	_, rows := screen(t, "{variables: [a, b, c, d], learned: [y], maximize: y}", table)
	tp.Within(t, "the designs", float64(rows.X.Rows), 90, 90)
}

func TestAScreeningThatBeganEarlyServesOnlyItsOwnProblem(t *testing.T) {
	slipped := lab(1, 40)
	slipped.Values.Row(5)[2] *= 10
	own, other := tp.Parse(t, mix, slipped), tp.Parse(t, mix, lab(1, 40))
	reading := screening.Reading{Screen: true}
	for name, test := range map[string]struct {
		problem *problem.Problem
		reading screening.Reading
		want    []string
	}{
		"the same":        {own, reading, []string{"5 y false"}},
		"another problem": {other, reading, nil},
		"trusted cells":   {own, screening.Reading{Screen: true, TrustCells: true}, nil},
	} {
		ctx, stop := reading.Begin(t.Context(), own)
		first := tp.Must(test.reading.Tables(ctx, test.problem, screening.Users{})).Sheet
		second := tp.Must(test.reading.Tables(ctx, test.problem, screening.Users{})).Sheet
		if stop(); !slices.Equal(named(first), test.want) || !slices.Equal(named(second), test.want) || first == second {
			t.Errorf("%s: got %v, and then %v", name, first.Suspects, second.Suspects)
		}
	}
}

func TestALongTableGivesOneResultOnAnyNumberOfCores(t *testing.T) {
	table := tp.Edit(lab(1, 12_000), func(i int, row []float64) { row[2] += row[0] * math.Sin(float64(i*i)) / 200 })
	for _, row := range []int{5, 7000, 11_999} {
		table.Values.Row(row)[2] *= 10
	}
	var results []string
	for _, cores := range []int{1, 4} {
		before := runtime.GOMAXPROCS(cores)
		sheet, rows := screen(t, mix, table)
		runtime.GOMAXPROCS(before)
		if want := []string{"5 y false", "7000 y false", "11999 y false"}; !slices.Equal(named(sheet), want) || rows.Columns[0].Weights == nil {
			t.Errorf("on %d cores it doubts %v, or misses that the noise varies", cores, sheet.Suspects)
		}
		results = append(results, fmt.Sprint(sheet.Suspects, rows.Columns))
	}
	if results[0] != results[1] {
		t.Error("the results differ")
	}
}
