package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"
)

func TestInputErrorsKeepTheirCause(t *testing.T) {
	err := fmt.Errorf("outer: %w", Inputf("mix.csv: %w", fs.ErrNotExist))
	if !errors.Is(err, ErrInput) || !errors.Is(err, fs.ErrNotExist) || err.Error() != "outer: mix.csv: file does not exist" {
		t.Errorf("got %v", err)
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"Cement", "cart", "hull"}
	for name, want := range map[string]string{
		"cemnt": `did you mean "Cement"?`, "crat": `did you mean "cart"?`, "water": "choose from Cement, cart, hull",
	} {
		if got := Suggest(name, known); got != want {
			t.Errorf("for %q: got %q, want %q", name, got, want)
		}
	}
}
