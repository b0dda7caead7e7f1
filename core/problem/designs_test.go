package problem_test

import (
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core/problem"
)

func TestReadDesignsKeepsEveryRowAndColumn(t *testing.T) {
	variables := parse(t, full, piped(runs)).Variables
	d, err := problem.ReadDesigns("-", variables, piped("id;ligand;x;n;temp\nA;L9;1,5;2;9\nunits;;-;-;\nB;;;3;\n"))
	if err != nil {
		t.Fatal(err)
	}
	same(t, d, &problem.Designs{
		Points: []map[string]any{{"ligand": "L9", "x": 1.5, "n": 2.0, "temp": 9.0}, {"n": 3.0}},
		Lines:  []int{2, 4}, Others: []string{"id"}, Cells: [][]string{{"A"}, {"B"}},
		Warnings: []string{"standard input: left out the rows with no value for any variable: 1, first on line 3"},
	})
}

func TestRowsAreWrittenAsTheTableIs(t *testing.T) {
	const text = "{data: '-', variables: [{name: x, column: Dose}, {name: kind, type: categorical}], learned: y, minimize: x}"
	for _, c := range []struct {
		table string
		x     float64
		want  string
	}{
		{"run,y,kind,Dose\n1,2,a,0.5\n2,3,\"-b, c\",2\n", 1.25, `,,"-b, c",1.25`},
		{"run;y;kind;Dose\n1;2;a;0,5\n2;3;-b, c;2\n", 1.25, ";;-b, c;1,25"},
		{"run;y;kind;Dose\n1;2;a;1\n2;3;-b, c;2\n", 1.125, ";;-b, c;1,1250"},
		{"run\ty\tkind\tDose\n1\t2\ta\t5%\n2\t3\t-b, c\t9.5%\n", 0.07, "\t\t-b, c\t7%"},
		{"run;y;kind;Dose\n1;2.5;a;1 kg\n2;3;-b, c;2 kg\n", 1.5, ";;-b, c;1.5 kg"},
		{"run  y  kind  Dose\n1 2 a 1\n2 3 \"-b, c\" 2\n", 1.5, `NA  NA  "-b, c"  1.5`},
	} {
		var out strings.Builder
		if err := parse(t, text, piped(c.table)).WriteRows(&out, []map[string]any{{"x": c.x, "kind": "-b, c"}}); err != nil {
			t.Fatal(err)
		}
		header, _, _ := strings.Cut(c.table, "\n")
		same(t, out.String(), header+"\n"+c.want+"\n")
		// With its outcome filled in, the row reads back as it was.
		filled := strings.Replace(c.want, "NA  NA", "NA  4", 1)
		if filled == c.want {
			filled = c.want[:1] + "4" + c.want[1:]
		}
		p := parse(t, text, piped(c.table+filled+"\n"))
		same(t, problem.Decode(p.Variables, p.Data.X.Row(2)), map[string]any{"x": c.x, "kind": "-b, c"})
	}
}
