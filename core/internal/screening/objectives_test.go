package screening_test

import (
	"testing"

	tp "github.com/dcl-project/dcl/core/internal/testproblem"
)

func TestAStrayValueThatFlattersAnyObjectiveIsLeftOut(t *testing.T) {
	for sense, want := range map[string]string{"maximize": "[5 y false]", "minimize": "[5 y true]"} {
		table := lab(1, 40)
		table.Values.Row(5)[2] += 90
		sheet, _ := screen(t, "{variables: [a, b], learned: [y], objectives: [minimize: a + b, "+sense+": y]}", table)
		tp.Contains(t, named(sheet), want)
	}
}
