package problem

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// maxInputs bounds the inputs, with one for each category, and the outcomes.
const maxInputs = 5000

// A declaration is an entry of variables, context or learned.
type declaration struct {
	node               text.Node
	keys               map[string]text.Node
	name, column, kind string
}

// stated tells the bounds that the user gave from those that follow the data.
type stated struct {
	min, max bool
	// allowed reports that the categories allowed were given.
	allowed bool
	place   string
	// followed holds the bounds as they were last set from the data, to tell if a caller has changed them.
	followed [2]float64
}

func (l *loader) declare() error {
	for _, section := range []struct {
		key, needed string
		keys, kinds []string
		add         func(declaration) error
	}{
		{"variables", "the columns that you can choose", []string{"min", "max", "values", "step", "scale", "blank"}, variableTypes, l.addDecision},
		{"context", "", []string{"value", "scale", "blank"}, variableTypes, l.addContext},
		{"learned", "the columns that were measured", []string{"min", "max", "scale", "learner", "options"}, []string{"continuous", "binary"}, l.addOutcome},
	} {
		list := l.keys[section.key]
		if len(list.List()) == 0 && section.needed != "" {
			return list.Errorf("%s is missing or empty; list %s, as in `%[1]s: [a, b]`", section.key, section.needed)
		}
		for _, node := range list.List() {
			d, err := l.declaration(node, section.keys, section.kinds)
			if err == nil {
				err = section.add(d)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

var variableTypes = []string{string(Continuous), string(Integer), string(Categorical)}

func (l *loader) declaration(node text.Node, keys, kinds []string) (d declaration, err error) {
	d = declaration{node: node, keys: map[string]text.Node{"name": node}}
	if node.IsMap() {
		if d.keys, err = node.Fields(append([]string{"name", "column", "type"}, keys...)...); err != nil {
			return d, err
		}
	}
	name, nameErr := d.keys["name"].Text()
	column, columnErr := d.keys["column"].Text()
	kind, kindErr := d.keys["type"].Text()
	if err := cmp.Or(nameErr, columnErr, kindErr); err != nil {
		return d, err
	}
	d.name, d.column, d.kind = table.Clean(name), cmp.Or(column, name), strings.ToLower(table.Clean(kind))
	if d.kind != "" && !slices.Contains(kinds, d.kind) {
		return d, d.keys["type"].Errorf("unknown type %s under %s; %s", text.Quote(kind), node.Key(), fault.Suggest(kind, kinds))
	}
	return d, l.claim(d.name, node)
}

// claim reserves a name for expressions.
func (l *loader) claim(name string, node text.Node) error {
	const longest = 200
	switch first, taken := l.declared[name]; {
	case name == "":
		return node.Errorf("an entry of %s has no name; give it one, as in `- {name: ash, column: Fly ash}`", node.Key())
	case taken:
		return node.Errorf("the name %s is already used at %s; give each a name of its own", text.Quote(name), first)
	case len([]rune(name)) > longest || strings.ContainsFunc(name, func(r rune) bool { return r == '`' || unicode.IsControl(r) }):
		return node.Errorf("%s cannot be a name, which has at most %d characters and no backtick or control character; give it as `column`, beside a short `name`", text.Quote(name), longest)
	case len(l.declared) == maxInputs:
		return node.Errorf("the problem passes the limit of %d names; use fewer columns", maxInputs)
	}
	l.declared[name] = node.Place()
	return nil
}

func (l *loader) addVariable(d declaration, v Variable, s stated) (err error) {
	v.Name, v.Column = d.name, d.column
	s.allowed, s.place = v.Allowed != nil, d.node.Place()
	if v.Type == Categorical && d.keys["scale"].Given() {
		return d.keys["scale"].Errorf("%s is categorical, so it has no scale; remove `scale`", d.name)
	}
	if v.Type == Categorical && d.keys["blank"].Given() {
		return d.keys["blank"].Errorf("%s is categorical, and `blank` is for numbers; write a word such as none in its empty cells", d.name)
	}
	if v.Blank, err = optional(d.keys["blank"]); err != nil {
		return err
	}
	v.Scale, err = d.scale()
	l.Variables, l.inputs, l.stated = append(l.Variables, v), append(l.inputs, d), append(l.stated, s)
	return err
}

// typeOf returns the declared type. Without one, values that are words, such as toluene or 2-MeTHF, make it categorical.
func (d declaration) typeOf(values []text.Node) Type {
	if d.kind != "" {
		return Type(d.kind)
	}
	for _, node := range values {
		word, _ := node.Text()
		if _, err := node.Float(); strings.IndexFunc(word, unicode.IsLetter) == 0 || err != nil && word != "" && !table.LooksNumeric(word) {
			return Categorical
		}
	}
	return Continuous
}

func labels(nodes []text.Node) ([]string, error) {
	var words []string
	for _, node := range nodes {
		word, err := node.Text()
		if err != nil {
			return nil, err
		}
		words = append(words, table.Clean(word))
	}
	return words, nil
}

func (l *loader) addDecision(d declaration) (err error) {
	values := d.keys["values"].List()
	v := Variable{Type: d.typeOf(values)}
	s := stated{min: d.keys["min"].Given(), max: d.keys["max"].Given()}
	if d.keys["values"].Given() && len(values) == 0 {
		return d.keys["values"].Errorf("the values of %s are empty; list some, or leave the key out", d.name)
	}
	if v.Step, err = d.step(v.Type); err != nil {
		return err
	}
	if v.Type == Categorical {
		if s.min || s.max {
			return d.node.Errorf("%s is categorical, so it has no min or max; list the categories allowed in `values`", d.name)
		}
		v.Allowed, err = labels(values)
		slices.Sort(v.Allowed)
		v.Allowed = slices.Compact(v.Allowed)
		return cmp.Or(err, l.addVariable(d, v, s))
	}
	if s.min {
		v.Min, err = finite(d.keys["min"])
	}
	if s.max && err == nil {
		v.Max, err = finite(d.keys["max"])
	}
	if err == nil && len(values) > 0 {
		if v.Values, err = d.numbers(values, v, s); err == nil {
			v.Min, v.Max, s = v.Values[0], v.Values[len(v.Values)-1], stated{min: true, max: true}
		}
	}
	return cmp.Or(err, l.addVariable(d, v, s))
}

// numbers reads the allowed values, in rising order.
func (d declaration) numbers(nodes []text.Node, v Variable, s stated) ([]float64, error) {
	var values []float64
	for _, node := range nodes {
		value, err := finite(node)
		switch {
		case err != nil:
			return nil, err
		case s.min && value < v.Min, s.max && value > v.Max:
			return nil, node.Errorf("the value %v of %s is outside its min and max; remove the value, or the bound", value, d.name)
		case v.Type == Integer && !whole(value):
			return nil, node.Errorf("the value %v of %s is not a whole number; correct it, or remove `type: integer`", value, d.name)
		}
		values = append(values, value)
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}

func (l *loader) addContext(d declaration) error {
	value := d.keys["value"]
	if !value.Given() {
		return d.node.Errorf("the context %s has no value; give it one, as in `- {name: %[1]s, value: 20}`", d.name)
	}
	one := []text.Node{value}
	v := Variable{Type: d.typeOf(one), Context: true}
	if v.Type == Categorical {
		var err error
		if v.Allowed, err = labels(one); err != nil {
			return err
		}
	} else {
		numbers, err := d.numbers(one, v, stated{})
		if err != nil {
			return err
		}
		v.Min, v.Max = numbers[0], numbers[0]
	}
	return l.addVariable(d, v, stated{min: true, max: true})
}

func (l *loader) addOutcome(d declaration) error {
	o := Outcome{Name: d.name, Column: d.column, Binary: d.kind == "binary"}
	for _, key := range []string{"scale", "min", "max"} {
		if o.Binary && d.keys[key].Given() {
			return d.keys[key].Errorf("%s is a pass or a fail, so it has no %s; remove `%[2]s`", d.name, key)
		}
	}
	var minErr, maxErr, scaleErr, learnerErr error
	o.Learner, learnerErr = l.learner(d)
	o.Min, minErr = optional(d.keys["min"])
	o.Max, maxErr = optional(d.keys["max"])
	o.Scale, scaleErr = d.scale()
	if err := cmp.Or(minErr, maxErr, scaleErr, learnerErr); err != nil {
		return err
	}
	if o.Min != nil && o.Max != nil && *o.Min >= *o.Max {
		return d.node.Errorf("the min of %s, %v, is not below its max, %v; swap or correct them", d.name, *o.Min, *o.Max)
	}
	l.Outcomes, l.outputs = append(l.Outcomes, o), append(l.outputs, d)
	return nil
}

// optional reads a finite number, or gives nil if there is none.
func optional(node text.Node) (*float64, error) {
	if !node.Given() {
		return nil, nil
	}
	v, err := finite(node)
	return &v, err
}

// scale reads the scale, and checks that the numbers stated lie on it.
func (d declaration) scale() (Scale, error) {
	node := d.keys["scale"]
	word, err := node.Text()
	if err != nil || !node.Given() {
		return "", err
	}
	scale := Scale(strings.ToLower(table.Clean(word)))
	if scale != Linear && scale != Log {
		return "", node.Errorf("unknown scale %s of %s; write linear or log, or leave the key out to have it chosen from the data", text.Quote(word), d.name)
	}
	for _, key := range []string{"min", "max", "values", "value", "blank"} {
		for _, number := range d.keys[key].List() {
			if v, err := number.Float(); scale == Log && err == nil && v < 0 {
				return "", number.Errorf("%s has a log scale, so its %s cannot hold the negative number %v; correct it, or remove `scale: log`", d.name, key, v)
			}
		}
	}
	return scale, nil
}
