package text

import (
	"strings"
	"testing"
)

func TestGain(t *testing.T) {
	for want, got := range map[string]string{
		"better by 20%": Gain(8, 10, false), "worse by 20%": Gain(8, 10, true), "better by 50%": Gain(-1, -2, true),
		"better by 3": Gain(1, -2, true), "worse by 0.5,": Gain(0.5, 0, false), "as good": Gain(2, 2, false), "is as good": Gain(2.000001, 2, true), "better by 1230": Gain(1334, 100, true),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestSeries(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for n, want := range []string{"", "a", "a and b", "a, b and c", "a, b and 2 more"} {
		if got := Series(names[:n], 3); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
