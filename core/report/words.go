package report

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core/internal/constraint"
)

// mostNamed is the most names that a sentence lists.
const mostNamed = 8

func number(v float64) string { return rounded(v, 5) }

func rounded(v float64, significant int) string {
	if math.Abs(v) >= constraint.Unbounded {
		return map[bool]string{true: "∞", false: "−∞"}[v > 0]
	}
	digits := text.Significant(v, significant)
	if strings.Contains(digits, ".") && !strings.Contains(digits, "e") {
		return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	return digits
}

func value(v any) string {
	if f, ok := v.(float64); ok {
		return number(f)
	}
	return fmt.Sprint(v)
}

// exact writes a variable's value so that it reads back as the same number.
// A design that lost a digit would not be the one that was audited.
func exact(v any) string {
	f, ok := v.(float64)
	if !ok {
		return fmt.Sprint(v)
	}
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func span(low, high float64) string {
	if number(low) == number(high) {
		return number(low)
	}
	return number(low) + " to " + number(high)
}

// words splits a formula into its names and numbers.
func words(formula string) []string {
	return strings.FieldsFunc(formula, func(r rune) bool { return r != '_' && !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) })
}

// sentences ends the run's messages with a full stop, and begins each with a
// capital unless its first word is a file's, a variable's or an outcome's name.
func (r run) sentences(messages []string) (all []string) {
	for _, message := range messages {
		if _, rest, found := strings.Cut(message, string(filepath.Separator)+r.review().Table+":"); found && r.review().Table != "" && filepath.IsAbs(message) {
			message = r.review().Table + ":" + rest // The reader may not have the folder.
		}
		first, _, _ := strings.Cut(message, " ")
		plain := first != "" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == ""
		if plain && !r.isName(first) {
			message = strings.ToUpper(message[:1]) + message[1:]
		}
		all = append(all, strings.TrimSuffix(message, ".")+".")
	}
	return all
}
