package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dcl-project/dcl/internal/fault"
)

// A Node is a value in a [Document]. Keys keep their case and their dots, and
// values are never converted behind the reader's back: "no" is text unless
// [Node.Bool] is asked, and 2.9 is not a whole number. The zero Node is absent.
type Node struct {
	file string
	line int
	key  string
	yaml *yaml.Node
}

func (n Node) child(key string, value *yaml.Node) Node {
	child := Node{file: n.file, line: value.Line, key: key, yaml: value}
	if value.Kind == yaml.AliasNode {
		child.yaml = value.Alias
	}
	return child
}

// Key returns the key that the value, or the list that holds it, stands under.
func (n Node) Key() string { return n.key }

// Place returns the file and the line, as in "mix.yaml:7".
func (n Node) Place() string { return fmt.Sprintf("%s:%d", n.file, n.line) }

// Errorf returns an input error that begins with the value's place.
func (n Node) Errorf(format string, args ...any) error {
	return fault.Inputf("%s: %w", n.Place(), fmt.Errorf(format, args...))
}

// Given reports whether there is a value: its key is present and not left empty.
func (n Node) Given() bool { return n.yaml != nil && n.yaml.Tag != "!!null" }

// IsMap reports whether the value holds keys.
func (n Node) IsMap() bool { return n.yaml != nil && n.yaml.Kind == yaml.MappingNode }

// IsList reports whether the value is a list.
func (n Node) IsList() bool { return n.yaml != nil && n.yaml.Kind == yaml.SequenceNode }

// List returns the items of a list. Any other value counts as a list of one,
// and an absent value as a list of none.
func (n Node) List() []Node {
	if !n.Given() {
		return nil
	}
	if !n.IsList() {
		return []Node{n}
	}
	items := make([]Node, len(n.yaml.Content))
	for i, item := range n.yaml.Content {
		items[i] = n.child(n.key, item)
	}
	return items
}

// Entries returns the values of a map in the order written, with those that
// "<<" merges in last. It refuses a repeated key. An absent value has none.
func (n Node) Entries() ([]Node, error) {
	if !n.Given() {
		return nil, nil
	}
	if !n.IsMap() {
		return nil, n.mismatch(`lines of the form "key: value"`)
	}
	var entries, merged []Node
	lines := map[string]int{}
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		key := n.child("", pair[0])
		if key.yaml.Kind != yaml.ScalarNode {
			return nil, key.Errorf("a key must be a word; check the brackets here")
		}
		value := n.child(strings.TrimSpace(key.yaml.Value), pair[1])
		if value.IsMap() || value.IsList() || !value.Given() {
			value.line = key.line
		}
		if first, repeated := lines[value.key]; repeated {
			return nil, key.Errorf("the key %s is already on line %d; keep one of them", Quote(value.key), first)
		}
		lines[value.key] = key.line
		if key.yaml.Tag == "!!merge" {
			merged = value.List()
		} else {
			entries = append(entries, value)
		}
	}
	for _, base := range merged {
		inherited, err := base.Entries()
		if err != nil {
			return nil, err
		}
		for _, entry := range inherited {
			if _, overridden := lines[entry.key]; !overridden {
				entries, lines[entry.key] = append(entries, entry), entry.line
			}
		}
	}
	return entries, nil
}

// Fields returns a value for each known key of a map, and refuses any other
// key. The value of a key that is missing is absent, and has the map's place.
func (n Node) Fields(known ...string) (map[string]Node, error) {
	entries, err := n.Entries()
	if err != nil {
		return nil, err
	}
	fields := make(map[string]Node, len(known))
	for _, key := range known {
		fields[key] = Node{file: n.file, line: n.line, key: key}
	}
	for _, entry := range entries {
		if _, ok := fields[entry.key]; ok {
			fields[entry.key] = entry
			continue
		}
		cure := fault.Suggest(entry.key, known)
		if !entry.Given() && n.yaml.Style&yaml.FlowStyle != 0 && !strings.HasSuffix(cure, "?") {
			cure = `between { and }, quote a value that holds a comma, write decimals with a point, and put a space after each ":"`
		}
		return nil, entry.Errorf("unknown key %s; %s", Quote(entry.key), cure)
	}
	return fields, nil
}

// Text returns a single value as it was written, or "" if it is absent.
func (n Node) Text() (string, error) {
	if !n.Given() {
		return "", nil
	}
	if n.yaml.Kind != yaml.ScalarNode {
		return "", n.mismatch("a single value")
	}
	return n.yaml.Value, nil
}

// Float returns a number, which may be infinite but is not NaN.
func (n Node) Float() (float64, error) {
	s := strings.Replace(strings.ToLower(n.scalar()), ".inf", "inf", 1)
	v, err := strconv.ParseFloat(strings.Replace(s, "\u2212", "-", 1), 64)
	if err != nil || math.IsNaN(v) {
		return 0, n.mismatch("a number such as 2.5")
	}
	return v, nil
}

// Int returns a whole number.
func (n Node) Int() (int, error) {
	if v, err := strconv.Atoi(n.scalar()); err == nil {
		return v, nil
	}
	if v, err := n.Float(); err == nil && v == math.Trunc(v) && math.Abs(v) <= math.MaxInt32 {
		return int(v), nil
	}
	return 0, n.mismatch("a whole number")
}

// Bool returns true for true, yes and on, and false for false, no and off.
func (n Node) Bool() (bool, error) {
	switch strings.ToLower(n.scalar()) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, n.mismatch("true or false")
}

func (n Node) scalar() string {
	if n.yaml == nil {
		return ""
	}
	return strings.TrimSpace(n.yaml.Value)
}

func (n Node) mismatch(wanted string) error {
	subject, found := n.key, "is "+Quote(n.scalar())
	if subject == "" {
		subject = "the file"
	}
	switch {
	case !n.Given():
		found = "has no value"
	case n.IsList():
		found = "holds a list here"
	case n.IsMap():
		found = `holds "key: value" here`
	}
	return n.Errorf("%s %s; give %s", subject, found, wanted)
}
