package sdk

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCutKeepsTheNodesDownToADepth(t *testing.T) {
	nested := vectorModels()["nested"]
	root := TreeNode{Input: 0, Threshold: 0.1, Left: 1, Right: 2}
	for degree, want := range []Tree{
		{{Value: 1}},
		{root, {Value: -2}, {Value: 3}},
		{{Input: 0, Threshold: 0.1, Left: 1, Right: 4}, {Input: 1, Threshold: 0, Left: 2, Right: 3}, {Value: -5}, {Value: 0.5}, {Value: 3}},
	} {
		plain := Model{Degree: degree, Mean: &Ensemble{Bias: 0.25, Trees: []Tree{want, {{Value: 10}}}}}
		if diff := cmp.Diff(plain, nested.Cut(degree)); diff != "" {
			t.Errorf("degree %d: %s", degree, diff)
		}
	}
	if plain := vectorModels()["ensemble"]; plain.Cut(1) != plain {
		t.Error("a model that is not nested was cut")
	}
}
