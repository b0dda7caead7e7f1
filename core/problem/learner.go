package problem

import "strings"

// learner reads an outcome's own learner and options, or gives nil if it has neither.
func (l *loader) learner(d declaration) (*Learner, error) {
	name, options := d.keys["learner"], d.keys["options"]
	if !name.Given() && !options.Given() {
		return nil, nil
	}
	written, err := name.Text()
	own := &Learner{Name: strings.TrimSpace(written), Options: map[string]string{}, Place: d.node.Place(), Folder: l.folder}
	if err != nil || !options.Given() {
		return own, err
	}
	if !options.IsMap() {
		return nil, options.Errorf("the options of %s must be a map, as in `options: {trees: 50}`", d.name)
	}
	entries, err := options.Entries()
	for _, entry := range entries {
		if err == nil {
			own.Options[entry.Key()], err = entry.Text()
		}
	}
	return own, err
}
