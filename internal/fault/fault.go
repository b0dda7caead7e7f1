// Package fault words the errors that are the user's to mend, and tells them
// apart from faults of the program, its plugins and the machine.
package fault

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// ErrInput is matched, through [errors.Is], by every error in usage or input.
var ErrInput = errors.New("bad usage or input")

type inputError struct{ error }

func (e inputError) Unwrap() error      { return e.error }
func (inputError) Is(target error) bool { return target == ErrInput }

// Inputf returns an error in usage or input. Its text should give the place,
// the cause and the cure.
func Inputf(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// Suggest returns the cure for an unknown name: the nearest known name if there
// is a near one, else the choices.
func Suggest(name string, known []string) string {
	const mostListed = 12
	best, least := "", 1+max(1, len([]rune(name))/3)
	for _, candidate := range known {
		if d := distance(name, candidate); d < least {
			best, least = candidate, d
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("did you mean %q?", best)
	case len(known) == 0:
		return "there are none to choose from"
	case len(known) > mostListed:
		return fmt.Sprintf("choose from %s and %d more", strings.Join(known[:mostListed], ", "), len(known)-mostListed)
	}
	return "choose from " + strings.Join(known, ", ")
}

// distance counts edits, ignoring case. Two swapped neighbours count as one.
func distance(typed, known string) int {
	typed, known = strings.ToLower(typed), strings.ToLower(known)
	d := levenshtein.ComputeDistance(typed, known)
	if d != 2 {
		return d
	}
	letters := []rune(typed)
	for i := 1; i < len(letters); i++ {
		letters[i-1], letters[i] = letters[i], letters[i-1]
		if string(letters) == known {
			return 1
		}
		letters[i-1], letters[i] = letters[i], letters[i-1]
	}
	return d
}
