package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Names finds headers and labels. An exact name wins; otherwise padding is
// ignored, then case, and last the marks that some programs put round a header.
type Names struct {
	names []string
	tiers [len(spellings)]map[string][]int
}

var spellings = [...]func(string) string{
	func(s string) string { return s },
	Clean,
	fold,
	func(s string) string { return strings.Trim(strings.TrimLeft(fold(s), "#% "), "' ") },
}

// NewNames returns an index of the names.
func NewNames(names []string) *Names { return &Names{names: names} }

// Find returns the positions of the best matches for name.
func (n *Names) Find(name string) []int {
	for t, spell := range spellings {
		if n.tiers[t] == nil {
			n.tiers[t] = make(map[string][]int, len(n.names))
			for i, known := range n.names {
				if key := spell(known); key != "" {
					n.tiers[t][key] = append(n.tiers[t][key], i)
				}
			}
		}
		if found := n.tiers[t][spell(name)]; found != nil {
			return found
		}
	}
	return nil
}

func (n *Names) column(c Column) []int {
	if found := n.Find(c.Name); found != nil {
		return found
	}
	return n.Find(c.Alias)
}

// Clean removes the differences that a reader cannot see: padding, the kind and
// number of spaces between words, and the way accents are composed.
func Clean(s string) string {
	if simple(s) {
		return s
	}
	return norm.NFC.String(strings.Join(strings.FieldsFunc(s, invisible), " "))
}

func invisible(r rune) bool {
	return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\u200E' || r == '\u200F' || r == '\x1a' || r == 0
}

// simple reports whether s is ASCII without spaces, as most cells are.
func simple(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

func fold(s string) string {
	if simple(s) {
		return strings.ToLower(s)
	}
	return cases.Fold().String(Clean(s))
}
